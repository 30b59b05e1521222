//! One round of the loop, for one connected system that the present point violates.

use std::collections::BTreeMap;

use super::flat::Flat;
use super::negative::{Local, is_deep};
use super::remainders::construct;
use super::system::System;
use super::tower::Tower;
use super::wander::wander;
use super::{Atom, Divisibility};
use crate::num::{Int, Linear, Point};
use crate::proof::Lemmas;
use crate::sat::Trail;
use crate::{Limits, Unknown};

/// The context of a round. Its methods are spread over the files of this module by their job.
pub struct Round<'a, 'l> {
    pub theory: &'a mut Divisibility,
    pub trail: &'a Trail,
    /// The point of linear arithmetic: it agrees with every assigned atom that is linear.
    pub point: &'a Point,
    pub lemmas: &'a mut Lemmas<'l>,
    pub limits: &'a Limits,
    /// The system's atoms with symbolic divisors that must hold.
    pub facts: Vec<Atom>,
}

impl<'a> Round<'a, '_> {
    /// The truth value that the search has given an atom, if it knows the atom.
    pub(super) fn value(&self, atom: &Atom) -> Option<bool> {
        let assigned = || self.trail.value(*self.theory.literals.get(&atom.normalised())?);
        atom.evident().or_else(assigned)
    }

    /// A number that grows with everything passed to the search.
    pub(super) fn progress(&self) -> usize {
        self.lemmas.clauses.len() + self.lemmas.splits.len()
    }

    /// The flat of the system's equalities.
    pub(super) fn base(&self, system: &System) -> Result<Flat<'a>, Unknown> {
        let mut flat = Flat::whole(self.point, &system.unknowns);
        for form in system.equalities() {
            flat.fix(form, self.limits)?;
        }
        Ok(flat)
    }

    pub(super) fn wander(
        &mut self,
        system: &System,
        directions: &[Linear],
    ) -> Result<Option<Point>, Unknown> {
        let random = &mut self.theory.random;
        wander(system, self.point, directions, self.lemmas.terms, random, self.limits)
    }

    /// Finds a model of the system, or adds something new for the search.
    pub(super) fn run(
        &mut self,
        system: &System,
        base: &Flat<'a>,
    ) -> Result<Option<Point>, Unknown> {
        let (point, start, slacks) = (self.point, self.progress(), system.slacks());
        let broken: Vec<Atom> = self.facts.iter().filter(|f| !f.holds(point)).cloned().collect();
        for fact in &broken {
            self.cut(fact, base)?;
        }
        let refined = self.fix_quotients(system, base.clone())?;

        let before_negative = self.progress();
        let (mut chosen, mut unsplit) = (Vec::new(), Vec::new());
        for literal in system.symbolic(false) {
            match self.choose(&literal) {
                Some(local) => chosen.push((literal, local)),
                None => unsplit.push(literal),
            }
        }
        let violated: Vec<&Atom> = unsplit.iter().filter(|atom| atom.holds(point)).collect();
        for &atom in &violated {
            self.split(atom, [base, &refined])?;
        }
        let locals: Vec<Local> = chosen.iter().map(|(_, local)| local.clone()).collect();
        let mut depths = self.step(&locals)?;
        self.add_depths_of_facts(&broken, &mut depths);
        for (prime, _) in depths.iter().filter(|(_, depth)| **depth >= 2) {
            self.descend_on(base, prime, &locals, &unsplit)?;
        }

        let very_deep: Vec<&Int> = depths.keys().filter(|&prime| depths[prime] >= 3).collect();
        let stalled = self.progress() == before_negative && !violated.is_empty();
        let is_due = broken.is_empty() || self.theory.rounds.is_multiple_of(4);
        let several: Vec<&Atom> = broken.iter().filter(|fact| fact.generators.len() > 1).collect();
        if (stalled && is_due) || !very_deep.is_empty() || !several.is_empty() {
            let mut tower = Tower::new(refined, &slacks, self.limits)?;
            for fact in several {
                self.cut_by_gcd(fact, &tower.flats)?;
            }
            for prime in very_deep {
                self.descend_on(&tower.flats[0], prime, &locals, &unsplit)?;
                self.descend_on(tower.top(), prime, &locals, &unsplit)?;
            }
            if self.progress() == start {
                tower.fix_divisors(&self.divisors(), &slacks, self.limits)?;
                if let Some(model) = self.model_on(&tower, system)? {
                    return Ok(Some(model));
                }
            }
            for &atom in &violated {
                self.split(atom, &tower.flats)?;
            }
        }

        if self.progress() == start {
            let Some((literal, local)) = chosen.iter().find(|(literal, _)| literal.holds(point))
            else {
                return Err(Unknown::Internal("no lemma about divisibility is new".into()));
            };
            self.crack(literal, local)?;
        }
        Ok(None)
    }

    /// An asserted atom that fails at a high power of a prime calls for a descent too.
    fn add_depths_of_facts(&self, broken: &[Atom], depths: &mut BTreeMap<Int, u32>) {
        for fact in broken {
            if let Some((prime, exponent)) = fact.small_witness(self.point) {
                let depth = depths.entry(prime).or_default();
                *depth = (*depth).max(exponent.saturating_sub(2).min(2));
            }
        }
    }

    /// Descends with all that is deep at a prime. The literals that are not yet split are split
    /// first, even those that hold, since the contradiction may lie with them.
    fn descend_on(
        &mut self,
        flat: &Flat,
        prime: &Int,
        chosen: &[Local],
        unsplit: &[Atom],
    ) -> Result<(), Unknown> {
        let point = self.point;
        for atom in unsplit.iter().filter(|atom| is_deep(atom, prime, point)) {
            self.split(atom, [flat])?;
        }
        let mut deep = self.localise_facts(prime);
        deep.extend(chosen.iter().filter(|local| local.factor == *prime).cloned());
        deep.retain(|local| is_deep(&local.atom, prime, point));
        self.descend(deep, prime, flat)
    }

    /// Looks for a model on the smallest flats where all violated literals are generic. If the top
    /// of the tower is among them, it has one.
    fn model_on(&mut self, tower: &Tower, system: &System) -> Result<Option<Point>, Unknown> {
        let mut directions = tower.flats[0].directions.clone();
        directions.extend((!tower.ray.is_zero()).then(|| tower.ray.clone()));
        if let Some(model) = self.wander(system, &directions)? {
            return Ok(Some(model));
        }
        let mut height = tower.flats.len();
        for atom in system.symbolic(false).iter().filter(|atom| atom.holds(self.point)) {
            while height > 0 && !self.is_generic(atom, &tower.flats[height - 1])? {
                height -= 1;
            }
        }
        let flats = tower.flats[..height].iter().rev().take(4);
        flats.filter_map(|flat| construct(system, flat, self.limits).transpose()).next().transpose()
    }
}
