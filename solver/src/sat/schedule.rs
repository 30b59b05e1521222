//! When to restart and when to forget clauses. Both go by conflicts, so runs are repeatable.

/// The fewest conflicts between two restarts.
const RESTART_GAP: u64 = 50;
/// Restart when recent clauses are this much worse than the long-run average.
const RESTART_MARGIN: f64 = 1.1;
const RECENT_WINDOW: f64 = 32.0;
const LONG_WINDOW: f64 = 4096.0;
const FIRST_REDUCTION: u64 = 2000;
const REDUCTION_GROWTH: u64 = 300;

#[derive(Debug, Default)]
pub(super) struct Schedule {
    pub conflicts: u64,
    /// Moving averages of the glue of learned clauses.
    recent_glue: f64,
    long_glue: f64,
    last_restart: u64,
    pub last_reduction: u64,
    reductions: u64,
}

impl Schedule {
    /// Counts a conflict that gave a clause of this glue.
    pub fn record(&mut self, glue: u32) {
        self.conflicts += 1;
        let (glue, seen) = (f64::from(glue), self.conflicts as f64);
        self.recent_glue += (glue - self.recent_glue) / seen.min(RECENT_WINDOW);
        self.long_glue += (glue - self.long_glue) / seen.min(LONG_WINDOW);
    }

    /// Whether to restart now. A yes counts as the restart.
    pub fn take_restart(&mut self) -> bool {
        let due = self.conflicts >= self.last_restart + RESTART_GAP
            && self.recent_glue > RESTART_MARGIN * self.long_glue;
        if due {
            self.last_restart = self.conflicts;
        }
        due
    }

    pub fn reduction_is_due(&self) -> bool {
        self.conflicts >= self.last_reduction + FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions
    }

    pub fn record_reduction(&mut self) {
        self.last_reduction = self.conflicts;
        self.reductions += 1;
    }
}
