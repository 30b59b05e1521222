//! Bounds on a run, and the reasons for answering `unknown`.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// The time limit passed.
    Timeout,
    /// The process outgrew the memory limit.
    Memory,
    /// The budget of [`Limits::with_effort`] was spent.
    Effort,
    /// The interrupt flag was raised.
    Interrupted,
    /// The problem lies outside what eufn decides, or past one of its fixed limits.
    Incomplete(String),
    /// eufn caught itself in an error, and withholds its answer.
    Internal(String),
}

impl fmt::Display for Unknown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unknown::Timeout => out.write_str("the time limit was reached"),
            Unknown::Memory => out.write_str("the memory limit was reached"),
            Unknown::Effort => out.write_str("the effort limit was reached"),
            Unknown::Interrupted => out.write_str("interrupted"),
            Unknown::Incomplete(reason) => out.write_str(reason),
            Unknown::Internal(error) => write!(out, "internal error: {error}"),
        }
    }
}

impl std::error::Error for Unknown {}

/// When to give up. The default is never. Clones share one deadline and one interrupt flag.
///
/// ```
/// use std::time::Duration;
///
/// let limits = eufn::Limits::default().with_timeout(Duration::ZERO);
/// assert_eq!(limits.check(), Err(eufn::Unknown::Timeout));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<Arc<MemoryGauge>>,
    interrupt: Option<Arc<AtomicBool>>,
    /// What is left of each budget of effort.
    budgets: Vec<Arc<AtomicU64>>,
}

impl Limits {
    /// Gives up this long from now, unless an earlier deadline is already set.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(timeout)).min();
        self
    }

    /// Gives up when the resident memory of the whole process exceeds this many bytes.
    #[must_use]
    pub fn with_memory(mut self, bytes: usize) -> Self {
        let gauge = MemoryGauge { bytes, since: Instant::now(), next_reading: AtomicU64::new(0) };
        self.memory = Some(Arc::new(gauge));
        self
    }

    /// Gives up once this flag is true.
    #[must_use]
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Gives up after this many more calls of [`Limits::check`], on this or its clones. Unlike a
    /// timeout, that happens at the same place in every run of one release.
    /// Earlier budgets still count down.
    #[must_use]
    pub fn with_effort(mut self, checks: u64) -> Self {
        self.budgets.push(Arc::new(AtomicU64::new(checks)));
        self
    }

    /// Says which limit has been reached, if any. It costs about one reading of the clock.
    pub fn check(&self) -> Result<(), Unknown> {
        self.spend(1)
    }

    /// As [`Limits::check`], but spends no effort.
    pub(crate) fn poll(&self) -> Result<(), Unknown> {
        self.spend(0)
    }

    /// As so many calls of [`Limits::check`], at the cost of one.
    pub(crate) fn spend(&self, checks: u64) -> Result<(), Unknown> {
        let is_spent = |budget: &Arc<AtomicU64>| {
            let spend = |left: u64| Some(left.saturating_sub(checks));
            budget
                .fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend)
                .is_ok_and(|had| had < checks)
        };
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Unknown::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Unknown::Timeout)
        } else if self.memory.as_ref().is_some_and(|gauge| gauge.exceeded()) {
            Err(Unknown::Memory)
        } else if self.budgets.iter().any(is_spent) {
            Err(Unknown::Effort)
        } else {
            Ok(())
        }
    }
}

/// Asks the operating system for the resident size, which is slow, so only now and then.
#[derive(Debug)]
struct MemoryGauge {
    bytes: usize,
    since: Instant,
    /// In milliseconds from `since`.
    next_reading: AtomicU64,
}

impl MemoryGauge {
    const INTERVAL_MS: u64 = 10;

    fn exceeded(&self) -> bool {
        let now = self.since.elapsed().as_millis() as u64;
        if now < self.next_reading.load(Ordering::Relaxed) {
            return false;
        }
        let over = memory_stats::memory_stats().is_some_and(|used| used.physical_mem > self.bytes);
        if !over {
            self.next_reading.store(now + Self::INTERVAL_MS, Ordering::Relaxed);
        }
        over
    }
}
