//! Whether some cubes cover another, wherever some facts hold.
//!
//! "Yes" is always right. A question that is not settled quickly gets "no", and so do all once a
//! budget is spent: the callers only lose brevity by it.

use eufn_syntax::{Op, Term, Terms};

use super::oracle::Oracle;
use super::{Cube, dnf_term};
use crate::num::Point;
use crate::proof::Build;
use crate::tuning::conditions::{QUESTION_EFFORT, TOTAL_EFFORT};
use crate::{Limits, Unknown};

pub(super) struct Cover<'a> {
    terms: &'a mut Terms,
    facts: Vec<Term>,
    /// The counterexamples to earlier questions. They answer most of the later ones.
    points: Vec<Point>,
    limits: &'a Limits,
    budget: Limits,
}

impl<'a> Cover<'a> {
    pub fn new(terms: &'a mut Terms, facts: &[Term], limits: &'a Limits) -> Self {
        let budget = limits.clone().with_effort(TOTAL_EFFORT);
        Cover { terms, facts: facts.to_vec(), points: Vec::new(), limits, budget }
    }

    /// Whether each point of the cube is in one of the `union`.
    pub fn includes(&mut self, union: &[Cube], cube: &Cube) -> Result<bool, Unknown> {
        self.limits.check()?;
        let opposites: Cube = cube.iter().map(|literal| literal.negated()).collect();
        let union = union.iter().filter(|other| other.is_disjoint(&opposites));
        let union: Vec<Cube> = union.map(|other| other - cube).collect();
        if !cube.is_disjoint(&opposites) || union.iter().any(Cube::is_empty) {
            return Ok(true);
        }
        let escapes = |point: &Point| {
            let has = |cube: &Cube| cube.iter().all(|l| l.guard.holds(point) == l.holds);
            has(cube) && !union.iter().any(has)
        };
        if self.points.iter().rev().any(escapes) || self.budget.check().is_err() {
            return Ok(false);
        }
        // A new search for each question has only the atoms that matter to it.
        let covered = dnf_term(self.terms, &union);
        let question = [
            dnf_term(self.terms, std::slice::from_ref(cube)),
            self.terms.build(Op::Not, &[covered]),
        ];
        let mut oracle = Oracle::new(self.terms, &[&self.facts[..], &question].concat());
        let limits = self.budget.clone().with_effort(QUESTION_EFFORT);
        let Ok(found) = oracle.point(self.terms, &[], &limits) else {
            return self.limits.check().map(|()| false);
        };
        let is_covered = found.is_none();
        self.points.extend(found);
        Ok(is_covered)
    }
}
