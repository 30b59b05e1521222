//! The assignment that all theories have just accepted: its model, and the checker's view of that.
//!
//! Each method needs the search to stand where it was accepted.

use eufn_certs::Model;
use eufn_checker::{Cause, Interpretation};
use eufn_syntax::{Term, Terms};

use super::Engine;
use crate::clauses::Assignment;
use crate::num::Point;
use crate::orbits::{Closure, clashes_in};
use crate::proof;
use crate::theory::{Candidate, Solution, Theories, Theory};
use crate::tuning::orbits::GENERAL_SPREAD;
use crate::{Limits, Unknown};

impl Engine {
    /// Says whether the accepted model stands. If a theory doubts it, it does only once the checker
    /// has found the facts and the assumptions true in it. If not, the search has new lemmas.
    pub(super) fn evaluate(&mut self, terms: &mut Terms, limits: &Limits) -> Result<bool, Unknown> {
        if !self.solution.needs_evaluation || self.is_for_trial {
            return Ok(true);
        }
        let model = self.model(terms, limits)?;
        let certificate = proof::model_certificate(terms, model);
        let (mut candidate, _) = self.accepted(limits);
        let roots = candidate.assignment.roots.concat();
        let relevant = candidate.relevant(terms);
        let roots: Vec<Term> =
            roots.into_iter().map(|root| relevant.literal(root).to_term(terms)).collect();
        let checked =
            eufn_checker::check_until(terms, &roots, &certificate, &|| limits.check().is_err());
        let Err(rejection) = checked else { return Ok(true) };
        limits.check()?;
        log::debug!("the checker refuses the model: {rejection}");
        if let Ok(mut model) = Interpretation::new(terms, &certificate)
            && !self.check(terms, |theories, assignment, solution, lemmas| {
                let mut candidate = Candidate::new(assignment, solution, limits);
                theories.refine(&mut candidate, &mut model, lemmas)
            })?
        {
            return Ok(false);
        }
        Err(Unknown::Incomplete(match rejection.cause {
            Cause::Limit => format!("the model cannot be checked: {rejection}"),
            _ => Solution::DOUBT.into(),
        }))
    }

    /// The candidate that was just accepted, and the theories.
    fn accepted<'a>(&'a mut self, limits: &'a Limits) -> (Candidate<'a>, &'a mut Theories) {
        let (roots, trail) = ([&self.facts[..], &self.assumed], &self.search.trail);
        let assignment = Assignment { encoding: &self.encoding, trail, roots };
        (Candidate::new(assignment, &mut self.solution, limits), &mut self.search.theory)
    }

    /// The model of the assignment that was just accepted, with symbols numbered as in the store.
    pub fn model(&mut self, terms: &mut Terms, limits: &Limits) -> Result<Model, Unknown> {
        let (mut candidate, theories) = self.accepted(limits);
        let mut model = Model::default();
        theories.extend_model(&mut candidate, terms, &mut model)?;
        model.tables.sort_by_key(|table| table.symbol);
        Ok(model)
    }

    /// A point in general position for the assignment that was just accepted, if one is at hand.
    pub fn general_point(&mut self, terms: &Terms, limits: &Limits) -> Option<Point> {
        let (mut candidate, theories) = self.accepted(limits);
        candidate.arithmetic = Some(&mut theories.arithmetic);
        candidate.scattered(terms, GENERAL_SPREAD)
    }

    /// The closure of the assignment that was just accepted, at a general point if nothing clashes
    /// there.
    pub fn general_closure(
        &mut self,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Closure, Unknown> {
        let general = self.general_point(terms, limits);
        let (mut candidate, _) = self.accepted(limits);
        let (closure, relevant) = candidate.closure_at(terms, general.as_ref())?;
        if clashes_in(closure, terms, relevant).is_empty() {
            return Ok(closure.clone());
        }
        Ok(candidate.closure(terms)?.0.clone())
    }
}
