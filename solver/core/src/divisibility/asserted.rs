//! Lemmas against a point at which an asserted `G | M` is false.
//!
//! GAP excludes the quotients between two integers, so it settles an atom whose quotient is bounded.
//! Congruences settle one whose divisor is constant, and one that fails at a difficult prime.

use std::collections::BTreeMap;

use super::closure::{Derivation, Link, unit};
use super::factor::Factoring;
use super::flat::Flat;
use super::primes::{power, valuation};
use super::{Atom, Local, Round};
use crate::Unknown;
use crate::num::{Int, Linear};
use crate::tuning::divisibility::{FACTORING_PATIENCE, WORTH_FACTORING};

impl Round<'_, '_> {
    /// Adds lemmas against a consequence `L | M` on a flat whose quotient is a fraction at the point.
    pub(super) fn cut_fraction(&mut self, mut why: Derivation, flat: &Flat) -> Result<(), Unknown> {
        // Against a number, all quotients are bounds on one form.
        if flat.is_constant(&why.goal.multiple) {
            why.goal.multiple = Linear::constant(self.point.value(&why.goal.multiple));
        }
        if !self.facts.contains(&why.goal.normalised()) {
            self.add_combination(&why);
        }
        let Atom { generators, multiple } = &why.goal;
        self.cut_quotient(&generators[0], multiple);
        multiple.as_constant().map_or(Ok(()), |number| self.cut_by_factors(&generators[0], number))
    }

    /// GAP at the quotient of the point, where the divisor is not zero.
    pub(super) fn cut_quotient(&mut self, divisor: &Linear, multiple: &Linear) {
        let size = self.point.value(divisor);
        let upright = if size.is_negative() { &-divisor } else { divisor };
        self.add_gap(upright, multiple, &self.point.value(multiple).div_floor(&size.abs()));
    }

    /// Adds congruences against an atom that must hold and does not, at each of these primes where it
    /// fails, and notes there the valuation of its multiple, less one, if that is the highest so far.
    pub(super) fn cut_residues(
        &mut self,
        atom: &Atom,
        primes: &[Int],
        valuations: &mut BTreeMap<Int, u32>,
    ) {
        let (divisor, multiple) = (atom.divisor_at(self.point), self.point.value(&atom.multiple));
        for prime in primes {
            let exponent = valuation(prime, &multiple);
            let witness = power(prime, exponent + 1);
            if witness.divides(&divisor) {
                self.add_congruence(atom, &witness);
                let highest = valuations.entry(prime.clone()).or_default();
                *highest = exponent.saturating_sub(1).max(*highest);
            }
        }
    }

    /// `G | M and modulus | G -> modulus | M`.
    pub(super) fn add_congruence(&mut self, atom: &Atom, modulus: &Int) {
        let divided = |form: &Linear| Atom::new([Linear::constant(modulus.clone())], form.clone());
        let links = atom.generators.iter().enumerate().map(|(place, generator)| Link {
            atom: divided(generator),
            scale: Int::ONE,
            matrix: vec![unit(0, place + 1)],
        });
        let goal = divided(&atom.multiple);
        self.add_combination(&Derivation::ending_in(goal, links.collect(), atom.clone()));
    }

    /// For a false `L | number`: `L` divides `number / p`, or else it has as many factors `p` as the
    /// number has. Follows the search's choices down to the least such number.
    fn cut_by_factors(&mut self, divisor: &Linear, number: &Int) -> Result<(), Unknown> {
        let (size, mut number) = (self.point.value(divisor), number.abs());
        if number < WORTH_FACTORING {
            return Ok(());
        }
        let divides = |number: Int| Atom::new([divisor.clone()], Linear::constant(number));
        let effort = if self.theory.rounds > FACTORING_PATIENCE {
            Factoring::Full
        } else {
            Factoring::Quick
        };
        let mut factors = self.theory.primes.factors(&number, effort, self.limits)?;
        factors.dedup();
        while let Some(factor) = factors.iter().find(|factor| {
            factor.divides(&number) && self.value(&divides(number.div_floor(factor))) == Some(true)
        }) {
            self.limits.check()?;
            number = number.div_floor(factor);
        }
        self.cut_quotient(divisor, &Linear::constant(number.clone()));
        for factor in factors.into_iter().filter(|factor| factor.divides(&number)) {
            let rest = number.div_floor(&factor);
            let exponent = valuation(&factor, &rest);
            if valuation(&factor, &size) <= exponent
                && self.theory.primes.certify(&factor, effort, self.limits)?
            {
                let local = Local { atom: divides(rest), factor };
                let links = vec![Link::direct(divides(number.clone()), 1)];
                let derivation =
                    Derivation::ending_in(local.atom.clone(), links, local.statement());
                self.add_combination(&derivation);
                self.add_steps(&local, exponent);
            }
        }
        Ok(())
    }
}
