//! Lemmas against a point at which a denied `G | M` holds.
//!
//! Where `G` spans a multiple of `M` or of 1, SPLIT says that the atom can fail only at the primes
//! of that multiple. The search picks one, and STEP turns the failure there into congruences, one
//! power of the prime at a time. So `gcd(n, 6) ∤ 1` becomes `2 | n` or `3 | n`.

use std::collections::BTreeMap;

use super::closure::{Closure, Derivation, Facts, Link, unit};
use super::factor::Factoring;
use super::flat::{Dependence, Flat};
use super::primes::valuation;
use super::{Atom, Local, Round};
use crate::Unknown;
use crate::num::{Int, Linear};

impl Round<'_, '_> {
    /// Derives an atom outright if its multiple is in its closure on the flat, which lies in `whole`.
    pub(super) fn derive(&mut self, atom: &Atom, flat: &Flat, whole: &Flat) -> Result<(), Unknown> {
        let closure = Facts::new(&self.facts, flat).close(&atom.generators, self.limits)?;
        let weights_on = |flat: &Flat| flat.span(&closure.members).weights(&atom.multiple);
        if let Some(weights) = weights_on(flat) {
            // A sum that needs none of the flat's equalities serves the other flats too.
            let weights = weights_on(whole).unwrap_or(weights);
            self.add_combination(&closure.derive(atom.multiple.clone(), weights));
        }
        Ok(())
    }

    /// Splits an atom on the first of the flats where it is not generic, if there is one.
    pub(super) fn split<'f>(
        &mut self,
        atom: &Atom,
        flats: impl IntoIterator<Item = &'f Flat<'f>>,
    ) -> Result<(), Unknown> {
        for flat in flats {
            if let Some(weights) = self.weights_for_gcd(atom, flat) {
                self.cut_value(atom, weights);
                return Ok(());
            }
            let closure = Facts::new(&self.facts, flat).close(&atom.generators, self.limits)?;
            if let Some(dependence) = flat.span(&closure.members).dependence(&atom.multiple) {
                return self.split_by(atom, closure, dependence);
            }
        }
        Ok(())
    }

    /// The weights that sum the generators to their gcd, if they are constant on the flat.
    fn weights_for_gcd(&self, atom: &Atom, flat: &Flat) -> Option<Vec<Int>> {
        let gcd = Linear::constant(atom.divisor_at(self.point));
        let is_constant = atom.generators.iter().all(|form| flat.is_constant(form));
        is_constant.then(|| flat.span(&atom.generators).weights(&gcd))?
    }

    /// Where these weights sum the generators to their present gcd, the atom holds if that number
    /// divides its multiple.
    fn cut_value(&mut self, atom: &Atom, weights: Vec<Int>) {
        let value = Linear::constant(atom.divisor_at(self.point));
        let premise = Atom::new([value], atom.multiple.clone());
        let links = vec![Link { atom: premise, scale: Int::ONE, matrix: vec![weights] }];
        let weights = unit(atom.generators.len(), atom.generators.len() + 1);
        self.add_combination(&Derivation { goal: atom.clone(), links, weights });
    }

    /// For an atom that holds at the point, with a number as its multiple and several generators, one
    /// of them bounded and not zero: names their gcd, whose values are far fewer than theirs together,
    /// and rules out its value.
    pub(super) fn cut_gcd(&mut self, atom: &Atom, bounded: &Flat) -> bool {
        let point = self.point;
        let bounds = |form: &Linear| bounded.is_constant(form) && !point.value(form).is_zero();
        let is_plain = atom.generators.len() > 1 && atom.multiple.as_constant().is_some();
        if !is_plain || !atom.generators.iter().any(bounds) {
            return false;
        }
        let gcd = self.gcd_of(&atom.generators);
        let size = point.value(&gcd);
        let missed = atom.generators.iter().filter(|form| !size.divides(&point.value(form)));
        match missed.max_by_key(|form| bounds(form)) {
            Some(form) if bounds(form) && !size.is_zero() => self.cut_quotient(&gcd, form),
            Some(form) => self.add_congruence(&Atom::new([gcd], form.clone()), &size),
            None => {
                let value = Atom::new([Linear::constant(size)], atom.multiple.clone());
                let count = atom.generators.len();
                let links = vec![Link::direct(Atom::new(&atom.generators[..], gcd), count)];
                self.add_combination(&Derivation::ending_in(atom.clone(), links, value));
            }
        }
        true
    }

    /// Splits an atom, extended to all members of its closure.
    fn split_by(
        &mut self,
        atom: &Atom,
        closure: Closure,
        Dependence { factor, constant, weights }: Dependence,
    ) -> Result<(), Unknown> {
        if factor.is_one() && !constant {
            self.add_combination(&closure.derive(atom.multiple.clone(), weights));
            return Ok(());
        }
        let extended = Atom::new(closure.members, atom.multiple.clone());
        if !closure.links.is_empty() {
            let extension = Derivation::ending_in(atom.clone(), closure.links, extended.clone());
            self.add_combination(&extension);
        }
        let factors = self.theory.primes.factors(&factor, Factoring::Quick, self.limits)?;
        self.add_split(&extended, &weights, constant, &factors);
        self.record(atom, &extended, factors);
        Ok(())
    }

    /// Notes that where `literal` fails, `atom` may be failing at one of these factors.
    fn record(&mut self, literal: &Atom, atom: &Atom, factors: Vec<Int>) {
        let locals = self.theory.given.locals.entry(literal.clone()).or_default();
        for local in factors.into_iter().map(|factor| Local { atom: atom.clone(), factor }) {
            if !locals.contains(&local) {
                locals.push(local);
            }
        }
    }

    /// One of a literal's local atoms that the search made false: one that is false at the point
    /// too if possible, and then one with the least factor.
    pub(super) fn choose(&self, literal: &Atom) -> Option<Local> {
        let locals = self.theory.given.locals.get(literal)?.iter();
        let failing = locals.filter(|local| self.value(&local.statement()) == Some(false));
        failing.min_by_key(|local| (local.statement().holds(self.point), &local.factor)).cloned()
    }

    /// Adds STEP for each local atom that holds at the point, if its factor can be certified with
    /// little effort. Returns for each prime the highest valuation that all forms of one atom have,
    /// less what the coefficients alone account for.
    pub(super) fn step(&mut self, locals: &[Local]) -> Result<BTreeMap<Int, u32>, Unknown> {
        let mut highest = BTreeMap::<Int, u32>::new();
        for local in locals.iter().filter(|local| local.statement().holds(self.point)) {
            let Local { atom, factor } = local;
            if self.point.value(&atom.multiple).is_zero() {
                self.add_zero(&local.statement());
            }
            let gcd = atom.gcd_at(self.point);
            if !gcd.is_zero()
                && self.theory.primes.certify(factor, Factoring::Quick, self.limits)?
            {
                let exponent = valuation(factor, &gcd);
                self.add_steps(local, exponent);
                let greatest = highest.entry(factor.clone()).or_default();
                let contents = atom.forms().map(|form| form.content().gcd(&form.constant));
                let content = Int::gcd_all(contents);
                *greatest = (exponent - valuation(factor, &content)).max(*greatest);
            }
        }
        Ok(highest)
    }

    /// Deals with a chosen local atom that holds at the point, and whose factor has resisted the quick
    /// effort: guesses that the factor divides the generators, and the next time spends the full effort.
    pub(super) fn factor_fully(&mut self, literal: &Atom, local: &Local) -> Result<(), Unknown> {
        let Local { atom, factor } = local;
        // A model may not need the primes: the whole factor can divide the generators.
        if self.theory.given.guessed.insert(local.statement()) {
            for generator in &atom.generators {
                let guess = self.multiple_of(factor, generator);
                self.lemmas.split(guess);
            }
            return Ok(());
        }
        let factors = self.theory.primes.factors(factor, Factoring::Full, self.limits)?;
        if factors.len() > 1 {
            let statement = local.statement();
            let count = statement.generators.len();
            self.add_split(&statement, &unit(count - 1, count), false, &factors);
            self.record(literal, &statement, factors);
        } else if self.theory.primes.certify(factor, Factoring::Full, self.limits)? {
            self.step(std::slice::from_ref(local))?;
        } else {
            let digits = factor.to_string().len();
            let reason =
                format!("a number of {digits} digits could not be factored or proved prime");
            return Err(Unknown::Incomplete(reason));
        }
        Ok(())
    }
}
