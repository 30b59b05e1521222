//! The value that a decision gives a variable.
//!
//! It is the last that the variable had. But from the first restart on, in every other period it is the
//! one from the longest trail of that period without a conflict, which draws the search towards a
//! solution (Biere and Fleury, "Chasing Target Phases", 2020). That ends at a query's first full
//! assignment, since from then on the theories' lemmas repair one candidate, and the last values keep
//! the search near it.

use super::{Lit, Var};
use crate::tuning::sat::{PHASE_PERIOD, RESTART_UNIT};

#[derive(Debug, Default)]
pub(super) struct Phases {
    /// By variable.
    last: Vec<bool>,
    target: Vec<Option<bool>>,
    /// The length of the longest trail, while targets are in use.
    longest: Option<usize>,
    has_candidate: bool,
}

impl Phases {
    pub fn resize(&mut self, variables: usize) {
        self.last.resize(variables, false);
        self.target.resize(variables, None);
    }

    #[inline]
    pub fn get(&self, var: Var) -> bool {
        self.longest.and(self.target[var.index()]).unwrap_or(self.last[var.index()])
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.last[lit.var().index()] = !lit.is_negated();
    }

    /// Notes whether the query has had a full assignment.
    pub fn note_candidate(&mut self, has_candidate: bool) {
        (self.has_candidate, self.longest) = (has_candidate, None);
    }

    /// Notes a conflict, given how many there have been, and the trail before its level.
    pub fn note_conflict(&mut self, conflicts: u64, consistent: &[Lit]) {
        if self.has_candidate || conflicts < RESTART_UNIT || conflicts / PHASE_PERIOD % 2 == 1 {
            self.longest = None;
        } else if Some(consistent.len()) > self.longest {
            self.longest = Some(consistent.len());
            consistent
                .iter()
                .for_each(|lit| self.target[lit.var().index()] = Some(!lit.is_negated()));
        }
    }
}
