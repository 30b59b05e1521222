//! Instances from a model: the terms at which the checker's evaluator finds a quantifier false.
//!
//! A variable of a declared sort is tried at one term of each class. An integer is tried where a
//! comparison in the body changes its value, at the arguments of functions, and along its range.

use eufn_checker::{Element, Interpretation};
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use super::generations::{Generation, Generations};
use super::instance::{Instantiation, body_of};
use super::snapshot::{Key, Snapshot};
use super::triggers::open_subterms;
use crate::num::{Int, Linear};
use crate::proof::Build;
use crate::quantifiers::put;
use crate::tuning::axioms::{MAX_PERIOD, MAX_RANGE_VALUES, MAX_TUPLES};
use crate::{Limits, Unknown};

/// A search of one model for counterexamples to quantifiers.
pub struct Falsifier<'a> {
    pub terms: &'a mut Terms,
    pub model: &'a mut Interpretation,
    pub snapshot: &'a Snapshot<'a>,
    pub generations: &'a Generations,
    /// The relevant integers that are arguments of functions.
    pub indices: &'a [Term],
    pub limits: &'a Limits,
}

impl Falsifier<'_> {
    /// The instances at so many variables that are not true in the model, as far as it looks. Each
    /// comes with the latest generation of its terms.
    pub fn violated(
        &mut self,
        forall: Term,
        variables: usize,
    ) -> Result<Vec<(Generation, Instantiation)>, Unknown> {
        // Each variable gets an equal share of the tuples, unless an outer one has left more.
        let (mut partial, mut found) = (vec![(0, Vec::new(), forall)], Vec::new());
        for left in (1..=variables).rev() {
            let room = (MAX_TUPLES / partial.len().max(1)) as f64;
            let width = (room.powf(1.0 / left as f64).round() as usize).max(1);
            for (generation, at, formula) in std::mem::take(&mut partial) {
                for (own, value) in self.values(formula)?.into_iter().take(width) {
                    self.limits.check()?;
                    let variable = self.terms.args(formula)[0];
                    let body = put(self.terms, body_of(self.terms, formula), &[(variable, value)])?;
                    partial.push((own.max(generation), [&at[..], &[value]].concat(), body));
                }
            }
        }
        for (generation, at, body) in partial {
            if self.evaluate(body)? != Some(Element::Bool(true)) {
                found.push((generation, Instantiation { forall, at }));
            }
        }
        found.sort_unstable();
        Ok(found)
    }

    fn evaluate(&mut self, term: Term) -> Result<Option<Element>, Unknown> {
        let value = self.model.evaluate_until(self.terms, term, &|| self.limits.check().is_err());
        value.map(Some).or_else(|_| self.limits.check().map(|()| None))
    }

    /// Terms of different values to try for the variable of a closed quantifier, the best first.
    fn values(&mut self, forall: Term) -> Result<Vec<(Generation, Term)>, Unknown> {
        let sort = self.terms.sort(self.terms.args(forall)[0]);
        if sort != Sort::INT {
            return Ok(match self.snapshot.list(Key::Sort(sort)) {
                // No sort is empty, and the witness is a term of it.
                [] => vec![(0, self.terms.build(Op::Witness, &[forall]))],
                classes => classes.to_vec(),
            });
        }
        let mut values = self.boundaries(forall);
        values.extend(self.indices.iter().map(|&index| (self.generations.of(index), index)));
        values.sort_by_key(|&(generation, _)| generation);
        let (mut range, mut first, mut count) = (None, Linear::default(), 2);
        if let [_, low, high, _] = *self.terms.args(forall)
            && let (Some(start), Some(end)) = (self.evaluate(low)?, self.evaluate(high)?)
        {
            first = Linear::of(self.terms, low);
            let last = Linear::of(self.terms, high).plus_constant(-Int::ONE);
            values.splice(..0, [&first, &last].map(|end| self.candidate(end)));
            (range, count) = (Some(start..end), MAX_RANGE_VALUES);
        }
        let (mut seen, mut kept) = (FxHashSet::default(), Vec::new());
        for offset in 0..count {
            let candidate = self.candidate(&first.plus_constant(offset));
            if range.as_ref().map(|range| &range.end) == self.evaluate(candidate.1)?.as_ref() {
                break;
            }
            values.push(candidate);
        }
        for (generation, term) in values {
            let Some(value) = self.evaluate(term)?.or_else(|| self.guess(term)) else { continue };
            if range.as_ref().is_none_or(|range| range.contains(&value)) && seen.insert(value) {
                kept.push((generation, term));
            }
        }
        Ok(kept)
    }

    /// The candidate's value for an integer that has a witness in it, which the model leaves open.
    fn guess(&self, term: Term) -> Option<Element> {
        Some(Element::Int(self.snapshot.point?.value_of(self.terms, term).to_big()))
    }

    fn candidate(&mut self, form: &Linear) -> (Generation, Term) {
        let generations = form.monomials().iter().map(|&(unknown, _)| self.generations.of(unknown));
        (generations.max().unwrap_or(0), form.to_term(self.terms))
    }

    /// The integers around each one at which the sides of a comparison in the body meet.
    fn boundaries(&mut self, forall: Term) -> Vec<(Generation, Term)> {
        let (variable, mut found) = (self.terms.args(forall)[0], Vec::new());
        let parts = open_subterms(self.terms, &[body_of(self.terms, forall)]);
        // A remainder may have the wanted value only some way off.
        let divides =
            |&&part: &&Term| matches!(self.terms.op(part), Op::Divides | Op::Div | Op::Mod);
        let divisors =
            parts.iter().filter(divides).filter_map(|&part| self.terms.args(part).last());
        let periods =
            divisors.filter_map(|&divisor| Int::from(self.terms.as_int(divisor)?).to_i64());
        let reach = periods.max().unwrap_or(1).clamp(1, MAX_PERIOD);
        for atom in parts {
            let terms = &mut *self.terms;
            let (Op::Le | Op::Eq, &[s, t]) = (terms.op(atom), terms.args(atom)) else { continue };
            if terms.sort(s) != Sort::INT {
                continue;
            }
            let form = Linear::difference(terms, s, t);
            let coefficient = form.coefficient(variable);
            let rest = &Linear::unknown(variable).times(&coefficient) - &form;
            let is_open = |(unknown, _): &(Term, Int)| !terms.free_variables(*unknown).is_empty();
            if coefficient.is_zero() || rest.monomials().iter().any(is_open) {
                continue;
            }
            let root = if coefficient.abs().is_one() {
                rest.times(&coefficient)
            } else {
                let parts = [rest.to_term(terms), terms.int(&coefficient)];
                Linear::unknown(terms.build(Op::Div, &parts))
            };
            let offsets = (1..=reach).flat_map(|offset| [offset, -offset]);
            for offset in [0].into_iter().chain(offsets) {
                found.push(self.candidate(&root.plus_constant(offset)));
            }
        }
        found
    }
}
