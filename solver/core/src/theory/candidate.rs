//! A full assignment on its way to being a model.

use eufn_syntax::{Term, Terms};

use crate::arith::Arithmetic;
use crate::clauses::{Assignment, Relevant};
use crate::divisibility::holds;
use crate::egraph::Equality;
use crate::num::Point;
use crate::orbits::Closure;
use crate::{Limits, Unknown};

/// What the theories have made of a full assignment. It outlives the final check that accepts it.
#[derive(Default)]
pub struct Solution {
    /// The values of the integer unknowns.
    pub point: Point,
    /// Whether some arithmetic literal may fail at a point that the linear ones allow.
    pub is_nonlinear: bool,
    /// Whether the model counts only once the checker has evaluated the assertions in it.
    pub needs_evaluation: bool,
    /// Whether its quantifiers are beyond the procedure for bounded ones, and are taken as axioms.
    pub has_axioms: bool,
    relevant: Option<Relevant>,
    closure: Option<Closure>,
}

impl Solution {
    /// Why there is no answer, if a model that needed evaluation has failed it.
    pub const DOUBT: &str = "no model was found: one may need distances beside an iterated word of \
                             several functions, or arrays of a kind that a model cannot list";
}

/// The subject of a final check. Its costly parts are made when a theory first asks for them.
pub struct Candidate<'a> {
    pub assignment: Assignment<'a>,
    pub limits: &'a Limits,
    pub solution: &'a mut Solution,
    /// The two theories that the others build on lend themselves, once they have accepted it.
    pub equality: Option<&'a Equality>,
    pub arithmetic: Option<&'a mut Arithmetic>,
}

impl<'a> Candidate<'a> {
    pub fn new(assignment: Assignment<'a>, solution: &'a mut Solution, limits: &'a Limits) -> Self {
        Candidate { assignment, limits, solution, equality: None, arithmetic: None }
    }

    pub fn equality(&self) -> &'a Equality {
        self.equality.expect("equality is first in the list of theories")
    }

    /// The part of the assignment that the assertions and the lemmas about them rely on.
    pub fn relevant(&mut self, terms: &Terms) -> &Relevant {
        self.solution.relevant.get_or_insert_with(|| self.assignment.relevant(terms))
    }

    /// Makes more terms relevant.
    pub fn require(&mut self, terms: &Terms, more: Vec<Term>) {
        let relevant =
            self.solution.relevant.get_or_insert_with(|| self.assignment.relevant(terms));
        self.assignment.extend(terms, more, relevant);
        self.solution.closure = None;
    }

    /// The closure of the relevant terms and equations at the candidate's point.
    pub fn closure(&mut self, terms: &mut Terms) -> Result<(&mut Closure, &Relevant), Unknown> {
        self.closure_at(terms, None)
    }

    /// The same at another point, if one is given. One closure serves all points.
    pub fn closure_at(
        &mut self,
        terms: &mut Terms,
        other: Option<&Point>,
    ) -> Result<(&mut Closure, &Relevant), Unknown> {
        let Solution { point, relevant, closure, .. } = &mut *self.solution;
        let relevant = relevant.get_or_insert_with(|| self.assignment.relevant(terms));
        let point = other.unwrap_or(point);
        let closure = closure.get_or_insert_with(|| Closure::of(terms, relevant, point));
        closure.move_to(point);
        closure.saturate(terms, self.limits)?;
        Ok((closure, relevant))
    }

    /// Another point for the assignment, if scattering the values happens to respect divisibility.
    pub fn scattered(&mut self, terms: &Terms, spread: u64) -> Option<Point> {
        let point = self.arithmetic.as_mut()?.scattered_point(spread);
        let fits = !self.solution.is_nonlinear
            || self.relevant(terms).arithmetic.iter().all(|&literal| holds(terms, literal, &point));
        fits.then_some(point)
    }
}
