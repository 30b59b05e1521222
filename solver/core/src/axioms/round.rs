//! One round of instantiation: which instances are due, and the record that keeps each from coming twice.

use std::sync::Arc;

use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::generations::{Generation, Generations};
use super::instance::{Instantiation, learn_hypothesis, learn_witness};
use super::matching::Matcher;
use super::snapshot::{Class, Snapshot};
use super::triggers::Axiom;
use super::{Aim, Axioms};
use crate::clauses::{Encoding, Relevant};
use crate::distances::learn_arrival;
use crate::num::{Int, Linear};
use crate::print::show_within;
use crate::proof::{Build, Literal};
use crate::quantifiers::as_distance;
use crate::theory::Lemmas;
use crate::tuning::axioms::{MAX_INSTANCES, ROUND_INSTANCES, UNFOLDING};
use crate::{Limits, Unknown};

/// What the search has been told.
#[derive(Clone, Default)]
pub(super) struct Given {
    pub generations: Generations,
    /// The quantifiers that have been met with a truth value, and the iterations that are unfolded.
    introduced: FxHashSet<Literal>,
    instances: FxHashMap<Term, Vec<Vec<Term>>>,
    /// By quantifier, trigger and fingerprint: the first generation that may lack an instance, if any.
    matched: FxHashMap<(Term, usize, u64), Option<Generation>>,
}

pub(super) fn classes(snapshot: &Snapshot, values: &[Term]) -> Vec<Class> {
    values.iter().map(|&value| snapshot.class(value)).collect()
}

/// The reason to give when the instances have run out.
pub(super) fn no_answer(terms: &Terms, relevant: &Relevant) -> Unknown {
    let is_infinite = |forall: Term| {
        let sort = terms.sort(terms.args(forall)[0]);
        terms.op(forall) == Op::All && sort != Sort::BOOL && !sort.is_uninterpreted()
    };
    Unknown::Incomplete(if relevant.true_quantifiers().any(is_infinite) {
        "no proof was found, and no model can be checked against a quantifier over all integers \
         or arrays"
            .into()
    } else {
        "the quantifiers gave neither a proof nor a finite model".into()
    })
}

impl Axioms {
    pub(super) fn axiom(&mut self, terms: &Terms, forall: Term) -> Arc<Axiom> {
        Arc::clone(self.axioms.entry(forall).or_insert_with(|| Arc::new(Axiom::new(terms, forall))))
    }

    /// Gives witnesses to a false quantifier and those directly inside it, or gives a true one that
    /// bounds a distance its instance there.
    pub(super) fn introduce(
        &mut self,
        mut literal: Literal,
        encoding: &Encoding,
        limits: &Limits,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        let generation = self.given.generations.of(literal.term);
        while let (forall, true) = (literal.term, !self.given.introduced.contains(&literal))
            && lemmas.terms.bound_variable(forall).is_some()
        {
            limits.poll()?;
            if literal.negated {
                let body = learn_witness(forall, lemmas)?;
                self.given.generations.mark(lemmas.terms, encoding, body, generation);
                if self.aim == Aim::Induction
                    && generation == 0
                    && lemmas.terms.op(forall) == Op::Forall
                {
                    let step = learn_hypothesis(forall, lemmas);
                    self.instantiate(step, 1, encoding, lemmas)?;
                }
                self.given.introduced.insert(std::mem::replace(&mut literal, !Literal::from(body)));
                continue;
            } else if let Some((distance, instance)) = as_distance(lemmas.terms, forall) {
                let instance = Instantiation { forall, at: vec![instance.at] };
                self.instantiate(instance, generation, encoding, lemmas)?;
                lemmas.need(forall, distance);
                learn_arrival(distance, lemmas);
            }
            self.given.introduced.insert(literal);
        }
        Ok(())
    }

    /// The classes at which a quantifier has instances.
    pub(super) fn known(&self, snapshot: &Snapshot, forall: Term) -> FxHashSet<Vec<Class>> {
        let instances = self.given.instances.get(&forall).into_iter().flatten();
        instances.map(|at| classes(snapshot, at)).collect()
    }

    /// Makes the instances and unfoldings up to the horizon, and returns the next generation that may
    /// have any.
    pub(super) fn instantiate_matches(
        &mut self,
        snapshot: &Snapshot,
        (relevant, encoding): (&Relevant, &Encoding),
        limits: &Limits,
        lemmas: &mut Lemmas,
    ) -> Result<Option<Generation>, Unknown> {
        let (mut found, mut matched, mut later) = (Vec::new(), Vec::new(), Vec::new());
        for forall in relevant.true_quantifiers() {
            let axiom = self.axiom(lemmas.terms, forall);
            let (own, mut known) = (self.given.generations.of(forall), None);
            for (place, trigger) in axiom.triggers.iter().enumerate() {
                let key = (forall, place, snapshot.fingerprint(lemmas.terms, &trigger.patterns));
                let delay = trigger.delay.unwrap_or(0);
                let first = trigger.delay.map_or(0, |delay| own + delay);
                let due = self.given.matched.get(&key).copied().unwrap_or(Some(first));
                if due.is_none_or(|due| due > self.horizon) {
                    later.extend(due);
                    continue;
                }
                let last = trigger.delay.map_or(Generation::MAX, |delay| self.horizon - delay);
                let room = found.len() + ROUND_INSTANCES;
                let mut visit = |generation: Generation, at: &[Term]| {
                    let known = known.get_or_insert_with(|| self.known(snapshot, forall));
                    if known.insert(classes(snapshot, at)) {
                        let instance = Instantiation { forall, at: at.to_vec() };
                        found.push((generation.max(own) + delay, instance));
                    }
                    found.len() < room
                };
                let matcher = Matcher::new(lemmas.terms, snapshot, &axiom.variables, limits);
                let left_out = matcher.run(&trigger.patterns, last, &mut visit)?;
                let due = left_out.map(|generation| first.max(generation + delay));
                later.extend(due);
                matched.push((key, due));
            }
        }
        if found.len() <= ROUND_INSTANCES {
            self.given.matched.extend(matched);
        }
        if relevant.true_quantifiers().next().is_some() {
            later.extend(self.unfold(relevant, encoding, lemmas));
        }
        self.instantiate_all(found, (relevant, encoding), lemmas)?;
        Ok(later.into_iter().min())
    }

    /// Shows matching the first and the last application in each iteration up to the horizon, and
    /// returns the generation of the next.
    fn unfold(
        &mut self,
        relevant: &Relevant,
        encoding: &Encoding,
        lemmas: &mut Lemmas,
    ) -> Option<Generation> {
        let mut later = Vec::new();
        for &term in &relevant.applications {
            if !matches!(lemmas.terms.op(term), Op::Iter(_) | Op::IterArray)
                || self.given.introduced.contains(&term.into())
            {
                continue;
            }
            let generation = self.given.generations.of(term) + UNFOLDING;
            if generation > self.horizon {
                later.push(generation);
                continue;
            }
            self.given.introduced.insert(term.into());
            for unfolded in unfoldings(lemmas.terms, term) {
                self.given.generations.mark(lemmas.terms, encoding, unfolded, generation);
                lemmas.need(term, unfolded);
            }
        }
        later.into_iter().min()
    }

    /// Learns a round's worth of instances, the earliest generations first.
    pub(super) fn instantiate_all(
        &mut self,
        mut found: Vec<(Generation, Instantiation)>,
        (relevant, encoding): (&Relevant, &Encoding),
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        found.sort_by_key(|&(generation, _)| generation);
        for (generation, instance) in found.into_iter().take(ROUND_INSTANCES) {
            self.instantiate(instance, generation, encoding, lemmas)?;
        }
        if self.count > MAX_INSTANCES { Err(no_answer(lemmas.terms, relevant)) } else { Ok(()) }
    }

    fn instantiate(
        &mut self,
        instance: Instantiation,
        generation: Generation,
        encoding: &Encoding,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        let body = instance.learn(lemmas)?;
        log::trace!("generation {generation}: {}", show_within(lemmas.terms, body, 300));
        self.count += 1;
        self.given.generations.mark(lemmas.terms, encoding, body, generation);
        self.given.instances.entry(instance.forall).or_default().push(instance.at);
        Ok(())
    }
}

/// For `w^k(t)`: `w(w^(k-1)(t))` and `w^(k-1)(w(t))`. The orbits know when they equal it.
fn unfoldings(terms: &mut Terms, iteration: Term) -> [Term; 2] {
    let (op, args) = (terms.op(iteration), terms.args(iteration).to_vec());
    let [ref array @ .., depth, start] = args[..] else { unreachable!("an iteration has both") };
    let shorter = Linear::of(terms, depth).plus_constant(-Int::ONE).to_term(terms);
    let run = |terms: &mut Terms, from| terms.build(op, &[array, &[shorter, from]].concat());
    let step = |terms: &mut Terms, from| match op {
        Op::Iter(word) => {
            let letters = terms.letters(word).to_vec();
            letters.into_iter().fold(from, |inner, letter| terms.build(Op::App(letter), &[inner]))
        }
        _ => terms.build(Op::Select, &[array[0], from]),
    };
    let (all_but_last, second) = (run(terms, start), step(terms, start));
    [step(terms, all_but_last), run(terms, second)]
}
