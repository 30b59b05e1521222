//! From a rational solution of the assigned bounds to an integer one, or to a lemma against them.
//!
//! Each component of the bounds is copied out and decided on its own, within a budget. A refutation
//! comes back as one clause over atoms that the search already has. When the budget does not
//! suffice, the search is asked to split on an unknown instead, since it learns from its conflicts,
//! and the next attempt, with a larger budget, waits until the splits have cost as much.
//!
//! The number of such splits is limited. After that the budget doubles until there is an answer,
//! which Cooper's elimination guarantees. So finitely many atoms and lemmas are ever added.

mod branch;
mod cases;
mod certify;
mod component;
mod cooper;
mod derivation;
mod equations;
mod lenstra;
mod lll;
mod reduce;
mod relaxation;
mod system;
#[cfg(test)]
mod tests;

use eufn_certs::Rule;

use cases::Strategy;
use component::Component;
use cooper::Cooper;
use derivation::Derivation;
use lenstra::Lenstra;
use system::{Context, End};

use super::Arithmetic;
use super::bounds::Side;
use super::effort::Effort;
use super::tableau::Variable;
use crate::num::Int;
use crate::sat::Trail;
use crate::theory::Lemmas;
use crate::tuning::arith::{BASIC_SHARES, COOPER_RATE, LENSTRA_RATE, MOST_SPLITS};
use crate::{Limits, Unknown};

/// How the time is shared between deciding components and splitting in the search.
#[derive(Debug)]
pub struct Schedule {
    /// The work that the main strategy may do on a component, for each of its shares.
    rate: u64,
    /// The same for Cooper's elimination.
    last_resort_rate: u64,
    /// The work that splitting may do before the next attempt on the components.
    pause: u64,
    splits_left: u64,
}

impl Default for Schedule {
    fn default() -> Self {
        Schedule {
            rate: LENSTRA_RATE,
            last_resort_rate: COOPER_RATE,
            pause: 0,
            splits_left: MOST_SPLITS,
        }
    }
}

impl Schedule {
    /// After a failed attempt, lets splitting do as much work, and doubles the next budgets.
    fn escalate(&mut self) {
        self.pause = self.rate.saturating_mul(BASIC_SHARES);
        self.rate = self.rate.saturating_mul(2);
        self.last_resort_rate = self.last_resort_rate.saturating_mul(2);
    }
}

/// What came of an attempt on a component.
enum Outcome {
    Solved(Vec<Int>),
    Refuted,
    Undecided,
}

impl Arithmetic {
    /// Looks for an integer solution of the assigned atoms. If it adds nothing to `lemmas`, then
    /// [`Arithmetic::point`] is such a solution.
    pub(super) fn check_integers(
        &mut self,
        trail: &Trail,
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        match self.simplex.solve(&mut Effort::unbounded(limits)) {
            Ok(Ok(())) => {}
            Ok(Err(farkas)) => {
                let bounds = farkas.iter().filter_map(|&(lit, _)| self.atoms.bound(lit));
                let clause = bounds
                    .map(|(v, side, limit)| !self.atoms.literal(v, side, &limit, lemmas.terms));
                let clause = clause.collect();
                lemmas.learn(clause, || {
                    Rule::Farkas(farkas.iter().map(|(_, by)| by.into()).collect())
                });
                return Ok(());
            }
            Err(stop) => return stop.limit(),
        }
        if self.simplex.patch() {
            return Ok(());
        }
        loop {
            let may_split = self.schedule.splits_left > 0;
            if may_split && self.schedule.pause > 0 {
                let work = 20 * (trail.literals().len() + self.simplex.tableau.rows().len()) as u64;
                self.schedule.pause = self.schedule.pause.saturating_sub(work + 20_000);
                self.schedule.splits_left -= 1;
                self.split(lemmas);
                return Ok(());
            }
            if self.decide_components(lemmas, limits)? {
                return Ok(());
            }
            self.schedule.escalate();
            if may_split {
                self.name_bits(lemmas);
            }
        }
    }

    /// Says whether it found an integer solution or a lemma.
    fn decide_components(&mut self, lemmas: &mut Lemmas, limits: &Limits) -> Result<bool, Unknown> {
        let variables = self.simplex.tableau.variables();
        let mut values: Vec<Int> = variables.map(|v| self.simplex.tableau.floor(v)).collect();
        let mut refuted = false;
        for (index, component) in self.fractional_components().into_iter().enumerate() {
            let shares = BASIC_SHARES + component.unknowns.len() as u64;
            let effort = |rate: u64| Effort::new(rate.saturating_mul(shares), limits);
            let Schedule { rate, last_resort_rate, .. } = self.schedule;
            let outcome = match self.decide(&component, Lenstra::default(), effort(rate), lemmas)? {
                Outcome::Undecided => {
                    self.decide(&component, Cooper::default(), effort(last_resort_rate), lemmas)?
                }
                decided => decided,
            };
            match outcome {
                Outcome::Solved(solution) => {
                    component
                        .unknowns
                        .iter()
                        .zip(solution)
                        .for_each(|(v, x)| values[v.index()] = x);
                }
                Outcome::Refuted => refuted = true,
                Outcome::Undecided => return Ok(refuted),
            }
            // Small components never look at the limits themselves.
            if index % 64 == 63 {
                limits.check()?;
            }
        }
        if !refuted {
            let variables = self.simplex.tableau.variables();
            self.simplex.adopt(variables.map(|v| (v, self.atoms.definition(v).dot(&values))));
        }
        Ok(true)
    }

    fn decide(
        &self,
        component: &Component,
        strategy: impl Strategy,
        effort: Effort,
        lemmas: &mut Lemmas,
    ) -> Result<Outcome, Unknown> {
        let mut context =
            Context { derivation: Derivation::default(), equations: Vec::new(), effort };
        let system = self.system(component, &mut context.derivation);
        match cases::search(system, strategy, &mut context) {
            End::Solved(values) => Ok(Outcome::Solved(values)),
            End::Refuted(contradiction) => {
                context.derivation.learn(contradiction, &self.atoms, lemmas);
                Ok(Outcome::Refuted)
            }
            End::Stopped(stop) => stop.limit().map(|()| Outcome::Undecided),
        }
    }

    /// Gives an atom to each unknown that has just two values, so that sums can propagate to it.
    fn name_bits(&self, lemmas: &mut Lemmas) {
        let bounds = &self.simplex.bounds;
        for variable in
            self.simplex.tableau.variables().filter(|&v| self.atoms.unknown(v).is_some())
        {
            if let Some(low) = bounds.limit(variable, Side::Lower)
                && bounds.width(variable) == Some(Int::ONE)
            {
                let literal = self.atoms.literal(variable, Side::Upper, low, lemmas.terms);
                lemmas.split(literal);
            }
        }
    }

    /// Has the search split on a fractional unknown, one with the narrowest bounds.
    fn split(&mut self, lemmas: &mut Lemmas) {
        let mut random = self.random.clone();
        let rank = |&unknown: &Variable| {
            let width = self.simplex.bounds.width(unknown);
            (width.is_none(), width, random.below(1 << 32))
        };
        let unknown = self.fractional_unknowns().min_by_key(rank).expect("patching failed");
        self.random = random;
        let floor = self.simplex.tableau.floor(unknown);
        let below = self.atoms.literal(unknown, Side::Upper, &floor, lemmas.terms);
        lemmas.split(below.signed(!floor.is_negative()));
    }
}
