//! Finding where the body of a quantifier fails in a model, with the checker's evaluator.

use std::ops::Range;

use eufn_checker::{Cause, Element, Interpretation, Rejection};
use eufn_syntax::{Op, Term, Terms};
use rustc_hash::FxHashMap;

use super::Bounded;
use super::rewrite::replace;
use crate::num::{Int, Point};
use crate::proof::Build;
use crate::{Limits, Unknown};

/// Why a trial ends, given that the checker would not read or evaluate its model.
pub(super) fn not_evaluated(rejection: Rejection, limits: &Limits) -> Unknown {
    match (rejection.cause, limits.check()) {
        (_, Err(reason)) => reason,
        (Cause::Stopped, _) => Unknown::Memory,
        (Cause::Limit, _) => Unknown::Incomplete(rejection.reason),
        _ => Unknown::Internal(rejection.reason),
    }
}

/// One closed quantifier, and a model of a trial.
pub struct Scan<'a> {
    terms: &'a mut Terms,
    model: &'a mut Interpretation,
    limits: &'a Limits,
    quantifier: Bounded,
}

impl<'a> Scan<'a> {
    /// The evaluator takes a witness to be the least failure, while the search may have chosen any.
    /// So the witnesses inside the quantifier are given their values at the model's point.
    pub fn new(
        terms: &'a mut Terms,
        (model, point): (&'a mut Interpretation, &Point),
        forall: Term,
        limits: &'a Limits,
    ) -> Scan<'a> {
        let mut witnesses = terms.subterms(&[forall]);
        witnesses.retain(|&term| terms.op(term) == Op::Witness);
        let numerals: FxHashMap<Term, Term> =
            witnesses.into_iter().map(|term| (term, terms.int(&point.get(term)))).collect();
        let forall = replace(terms, forall, &numerals);
        Scan { quantifier: Bounded::of(terms, forall), terms, model, limits }
    }

    pub fn range(&mut self) -> Result<Range<Int>, Unknown> {
        Ok(self.integer(self.quantifier.low)?..self.integer(self.quantifier.high)?)
    }

    /// The least index in `part` at which the body fails.
    pub fn first_failure(&mut self, part: Range<&Int>) -> Result<Option<Int>, Unknown> {
        let forall = self.over(part.clone());
        let witness = self.terms.build(Op::Witness, &[forall]);
        // The witness is zero also if there is no failure.
        let index = self.integer(witness)?;
        let fails = !index.is_zero() || part.contains(&&index) && self.fails_at(&index)?;
        Ok(fails.then_some(index))
    }

    pub fn fails_at(&mut self, index: &Int) -> Result<bool, Unknown> {
        let forall = self.over(index..&(index + Int::ONE));
        Ok(self.evaluate(forall)? == Element::Bool(false))
    }

    /// The quantifier with another range.
    fn over(&mut self, part: Range<&Int>) -> Term {
        let [low, high] = [part.start, part.end].map(|bound| self.terms.int(bound));
        self.terms.build(Op::Forall, &[self.quantifier.variable, low, high, self.quantifier.body])
    }

    fn evaluate(&mut self, term: Term) -> Result<Element, Unknown> {
        let stop = || self.limits.check().is_err();
        let value = self.model.evaluate_until(self.terms, term, &stop);
        value.map_err(|rejection| not_evaluated(rejection, self.limits))
    }

    fn integer(&mut self, term: Term) -> Result<Int, Unknown> {
        let Element::Int(value) = self.evaluate(term)? else { unreachable!("it has sort Int") };
        Ok(value.into())
    }
}
