//! One round, for one connected system that the present point violates.
//!
//! [`Round::run`] goes through the five steps that the [module](super) lists. Invariant: it returns
//! without a model only if the search has been given a lemma or a split that it did not have.

use super::construct::Plan;
use super::flat::Flat;
use super::random_walk::random_walk;
use super::system::System;
use super::tower::Tower;
use super::{Atom, Divisibility, Local};
use crate::num::{Int, Linear, Point};
use crate::sat::Trail;
use crate::theory::Lemmas;
use crate::tuning::divisibility::{
    ATTEMPTS, ATTEMPTS_FOR_DENIED, FLATS_TRIED, GROWING_VALUATION, HEAD_START, HIGH_VALUATION,
    LONG_WALK, MOST_WALK_GROWTH, SHORT_WALK, SMALL_MODULUS,
};
use crate::{Limits, Unknown};

/// The context of a round. Its methods are spread over the files of this module by their job.
pub struct Round<'a, 'l> {
    pub theory: &'a mut Divisibility,
    pub trail: &'a Trail,
    /// The point of linear arithmetic: it agrees with every assigned atom that is linear.
    pub point: &'a Point,
    pub lemmas: &'a mut Lemmas<'l>,
    pub limits: &'a Limits,
    /// The system's asserted atoms whose divisors are not constant.
    pub facts: Vec<Atom>,
}

impl<'a> Round<'a, '_> {
    /// The truth value that the search has given an atom, if it knows the atom.
    pub(super) fn value(&self, atom: &Atom) -> Option<bool> {
        let assigned = || self.trail.value(*self.theory.given.literals.get(&atom.normalised())?);
        atom.evident().or_else(assigned)
    }

    /// A number that grows with everything passed to the search.
    pub(super) fn progress(&self) -> usize {
        self.lemmas.batch.clauses.len() + self.lemmas.batch.splits.len()
    }

    /// The flat of the system's equalities.
    pub(super) fn base(&self, system: &System) -> Result<Flat<'a>, Unknown> {
        let mut flat = Flat::whole(self.point, &system.unknowns);
        flat.fix_all(system.equalities(), self.limits)?;
        Ok(flat)
    }

    /// Whether this is one of the ever rarer rounds that spend much on lucky models.
    fn is_hopeful(&self) -> bool {
        (self.theory.failures + 1).is_power_of_two() && self.theory.cases.is_outermost()
    }

    /// Looks for a model near the point, on a flat through it.
    pub(super) fn walk(&mut self, system: &System, flat: &Flat) -> Result<Option<Point>, Unknown> {
        let growth = self.theory.rounds.min(MOST_WALK_GROWTH);
        let steps = if self.is_hopeful() { LONG_WALK * (1 + growth) } else { SHORT_WALK };
        let (terms, random) = (&*self.lemmas.terms, &mut self.theory.random);
        random_walk(system, self.point, &flat.directions, steps, terms, random, self.limits)
    }

    /// Finds a model of the system, or adds something new for the search.
    pub(super) fn run(
        &mut self,
        system: &System,
        base: &Flat<'a>,
    ) -> Result<Option<Point>, Unknown> {
        let (point, start) = (self.point, self.progress());
        // An outright contradiction makes all other lemmas a waste.
        let tries_all = !self.facts.is_empty() && self.is_hopeful();
        let whole = Flat::whole(point, &system.unknowns);
        for literal in system.denied().iter().filter(|it| tries_all || it.holds(point)) {
            self.derive(literal, base, &whole)?;
            if self.progress() > start {
                return Ok(None);
            }
        }
        let broken: Vec<Atom> = self.facts.iter().filter(|f| !f.holds(point)).cloned().collect();
        if let Some(fact) = broken.iter().find(|fact| fact.divisor_at(point).is_zero()) {
            self.add_congruence(fact, &Int::ZERO);
            return Ok(None);
        }
        // Steps 1 and 2.
        let slacks = system.slacks();
        let tower = Tower::new(base.clone(), &self.facts, &slacks, self.limits)?;
        let (dimension, is_fraction) = (tower.top().dimension(), tower.fraction.is_some());
        log::debug!("the tower ends in dimension {dimension}; at a fraction: {is_fraction}");
        // Step 3.
        let is_eager = !self.facts.is_empty() || self.theory.rounds > HEAD_START;
        let mut plan = None;
        if is_eager && !is_fraction {
            plan = self.plan(system, tower.top(), &slacks)?;
        }
        if is_eager && let Some(model) = self.construct_in(&tower, system, plan.as_ref())? {
            return Ok(Some(model));
        }
        // The lemmas of step 2, against the value of a quotient.
        if let Some(zero) = &tower.case {
            let model = self.decide_case(system, zero)?;
            if model.is_some() || self.progress() > start {
                return Ok(model);
            }
        }
        if let Some(fraction) = &tower.fraction {
            self.cut_fraction(fraction.clone(), tower.top())?;
            // A contradiction modulo a small number would spare all the values of the quotient.
            if self.theory.cases.is_outermost() {
                let witnesses = broken.iter().map(|fact| (fact, fact.witness(point)));
                for (fact, witness) in witnesses.filter(|(_, witness)| *witness <= SMALL_MODULUS) {
                    self.add_congruence(fact, &witness);
                }
            }
        }
        let hard =
            self.learn_at_primes(system, base, &tower, plan.as_ref().map(|p| &p.difficult[..]))?;
        if self.progress() > start {
            return Ok(None);
        }
        // The point is a solution at every difficult prime that could be found, so step 3 is repeated.
        let plan = plan.map_or_else(|| self.plan(system, tower.top(), &slacks), |p| Ok(Some(p)))?;
        let plan = plan.ok_or_else(|| Unknown::Internal("a tower ends in no order".into()))?;
        loop {
            if let Some(model) = self.construct(system, &plan, ATTEMPTS * ATTEMPTS)? {
                return Ok(Some(model));
            } else if let Some((literal, local)) = &hard {
                return self.factor_fully(literal, local).map(|()| None);
            }
            broken.iter().for_each(|fact| self.add_congruence(fact, &fact.witness(point)));
            if self.progress() > start {
                return Ok(None);
            }
        }
    }

    /// Tries to construct a model on the top of the tower, if that has a plan. Now and then it tries
    /// on larger flats too, in the hope that the far side of a bounded range will not matter.
    fn construct_in(
        &mut self,
        tower: &Tower<'a>,
        system: &System,
        plan: Option<&Plan>,
    ) -> Result<Option<Point>, Unknown> {
        let attempts = if self.facts.is_empty() { ATTEMPTS_FOR_DENIED } else { ATTEMPTS };
        if let Some(plan) = plan
            && let Some(model) = self.construct(system, plan, attempts)?
        {
            return Ok(Some(model));
        }
        let is_due = self.facts.is_empty() || self.is_hopeful();
        let lower = &tower.flats[..tower.flats.len() - usize::from(plan.is_some())];
        for flat in lower.iter().take(if is_due { FLATS_TRIED } else { 0 }) {
            let mut slacks = system.slacks();
            let mut widths = flat.survey(&slacks, self.limits)?.widths.into_iter();
            let twice = |slack: &Linear| self.point.value(slack) * Int::new(2);
            slacks.retain(|slack| widths.next().flatten().is_none_or(|all| twice(slack) <= all));
            if let Some(plan) = self.plan(system, flat, &slacks)?
                && let Some(model) = self.construct(system, &plan, attempts)?
            {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// Steps 4 and 5. Adds lemmas against the denied atoms that hold, and against the asserted ones that
    /// fail at one of the difficult primes, if these are known. Returns a denied atom that holds and is
    /// split already, if there is one, with the local atom that the search chose for it.
    fn learn_at_primes(
        &mut self,
        system: &System,
        base: &Flat<'a>,
        tower: &Tower<'a>,
        difficult: Option<&[Int]>,
    ) -> Result<Option<(Atom, Local)>, Unknown> {
        let (point, start) = (self.point, self.progress());
        let (mut chosen, mut unsplit) = (Vec::new(), Vec::new());
        for literal in system.denied() {
            match self.choose(&literal) {
                Some(local) => chosen.push((literal, local)),
                None => unsplit.push(literal),
            }
        }
        let violated: Vec<&Atom> = unsplit.iter().filter(|atom| atom.holds(point)).collect();
        for &atom in &violated {
            self.split(atom, [base])?;
        }
        let locals: Vec<Local> = chosen.iter().map(|(_, local)| local.clone()).collect();
        let mut valuations = self.step(&locals)?;
        let is_stalled = self.progress() == start;
        if let Some(primes) = difficult {
            for fact in self.facts.clone().iter().filter(|fact| !fact.holds(point)) {
                match fact.generators.iter().all(|form| tower.top().is_constant(form)) {
                    true => self.add_congruence(fact, &fact.divisor_at(point)),
                    false => self.cut_residues(fact, primes, &mut valuations),
                }
            }
        }
        for (prime, &valuation) in &valuations {
            let flats = [
                (GROWING_VALUATION, base),
                (HIGH_VALUATION, &tower.flats[0]),
                (HIGH_VALUATION, tower.top()),
            ];
            for (_, flat) in flats.into_iter().filter(|&(least, _)| valuation >= least) {
                self.descend(flat, prime, &locals, &unsplit)?;
            }
        }
        if is_stalled || valuations.values().any(|&valuation| valuation >= HIGH_VALUATION) {
            for atom in violated {
                if !self.cut_gcd(atom, &tower.flats[tower.narrow]) {
                    self.split(atom, &tower.flats)?;
                }
            }
        }
        Ok(chosen.into_iter().find(|(literal, _)| literal.holds(point)))
    }
}
