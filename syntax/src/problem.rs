//! A problem as a reader delivers it.

use crate::{Term, Terms};

/// The question whether some closed formulas can all be true.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The store that owns every term below.
    pub terms: Terms,
    /// The formulas. A goal stands last, negated.
    pub assertions: Vec<Term>,
    /// Whether there is a goal, so that `unsat` reads `valid` and `sat` reads `invalid`.
    pub has_goal: bool,
}
