//! The log of all steps taken, needed or not.

use eufn_certs::{Rule, Step, StepRef};

use super::Claim;

/// The steps so far. While logging is off it stays empty, and no rule is ever built.
#[derive(Debug)]
pub struct Proof {
    logging: bool,
    pub(super) steps: Vec<Step>,
}

impl Proof {
    /// Stands for every step while logging is off.
    pub const UNLOGGED: StepRef = StepRef(u32::MAX);

    pub fn new(logging: bool) -> Proof {
        Proof { logging, steps: Vec::new() }
    }

    #[inline]
    pub fn is_logging(&self) -> bool {
        self.logging
    }

    /// Records that `clause` follows by `rule`.
    #[inline]
    pub fn derive(
        &mut self,
        clause: impl IntoIterator<Item = Claim>,
        rule: impl FnOnce() -> Rule,
    ) -> StepRef {
        if !self.logging {
            return Proof::UNLOGGED;
        }
        self.steps
            .push(Step { clause: clause.into_iter().map(Into::into).collect(), rule: rule() });
        StepRef(self.steps.len() as u32 - 1)
    }
}
