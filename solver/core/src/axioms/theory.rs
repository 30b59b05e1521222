//! The three moments at which instances are made: before the other theories see a candidate, after
//! they have accepted it, and after the checker has refused its model.

use std::collections::BTreeMap;
use std::sync::Arc;

use eufn_certs::Model;
use eufn_checker::Interpretation;
use eufn_syntax::{Op, Sort, Symbol, Term, Terms};
use rustc_hash::FxHashMap;

use super::generations::Generation;
use super::model;
use super::round::{Given, classes, no_answer};
use super::snapshot::Snapshot;
use super::triggers::Axiom;
use super::violates::Falsifier;
use crate::clauses::Encoding;
use crate::orbits::iterates_integers;
use crate::theory::{Candidate, Lemmas, Scoped, Theory};
use crate::tuning::axioms::{
    FILED_TERMS, FIRST_GENERATION, LAST_GENERATION, LAST_GENERATION_OF_STEP, MAX_VIOLATED, VIOLATED,
};
use crate::{Limits, Unknown};

/// What a search is after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aim {
    /// Any answer. Bounded quantifiers on their own are left to their own procedure.
    #[default]
    Either,
    /// A refutation, in which each false bounded quantifier holds below its witness.
    Induction,
    /// A model whose sorts an axiom keeps small. Matching would only add needless terms.
    FiniteModel,
}

/// The theory of quantifiers in general.
#[derive(Default)]
pub struct Axioms {
    pub(super) aim: Aim,
    seen: Scoped<Seen>,
    pub(super) given: Scoped<Given>,
    pub(super) axioms: FxHashMap<Term, Arc<Axiom>>,
    /// The generation up to which instances are made for now.
    pub(super) horizon: Generation,
    /// How many instances this query has made.
    pub(super) count: usize,
}

/// The quantifiers that have been registered.
#[derive(Clone, Default)]
struct Seen {
    has_quantifiers: bool,
    /// Whether the procedure for bounded quantifiers cannot take one of them.
    has_axioms: bool,
    /// A variable of each declared sort that one ranges over.
    variables: BTreeMap<Sort, Symbol>,
}

/// Whether the procedure for bounded quantifiers lacks an operator.
fn is_general(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::All | Op::Product | Op::Quotient | Op::Gcd)
        || iterates_integers(terms, term)
}

impl Theory for Axioms {
    fn register(&mut self, term: Term, _: &Encoding, lemmas: &mut Lemmas) {
        let terms = &*lemmas.terms;
        if terms.bound_variable(term).is_some() {
            self.see(terms, term);
        } else if self.seen.has_quantifiers
            && let Some(generation) = self.given.generations.inherited(terms, term)
        {
            self.given.generations.set(term, generation);
        }
    }

    fn start_query(&mut self, _: &Limits, _: &mut Lemmas) {
        self.horizon = FIRST_GENERATION.min(self.last_generation());
        self.count = 0;
    }

    /// Gives witnesses, and matches in the search's own e-graph.
    fn first_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !self.seen.has_quantifiers {
            return Ok(());
        }
        let (equality, limits) = (candidate.equality(), candidate.limits);
        let encoding = candidate.assignment.encoding;
        let (terms, relevant) = (&*lemmas.terms, candidate.relevant(lemmas.terms));
        // The checker also evaluates the quantifiers that are not relevant.
        let has_axioms = self.aim != Aim::Either
            || self.seen.has_axioms
            || !relevant.quantified.is_empty() && relevant.needed().any(|t| is_general(terms, t));
        if has_axioms {
            limits.spend(relevant.applications.len() as u64 / FILED_TERMS)?;
            for &literal in &relevant.quantified {
                self.introduce(literal, encoding, limits, lemmas)?;
            }
        }
        if has_axioms && lemmas.is_empty() {
            let class = |term| equality.class(term);
            let snapshot =
                Snapshot::new(lemmas.terms, relevant, &self.given.generations, &class, None);
            self.instantiate_matches(&snapshot, (relevant, encoding), limits, lemmas)?;
        }
        candidate.solution.has_axioms = has_axioms;
        Ok(())
    }

    /// Matches in the closure, which also knows iteration and the values of integers. If that gives
    /// nothing, it moves on to the next generation that does.
    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !candidate.solution.has_axioms {
            return Ok(());
        }
        candidate.solution.needs_evaluation = true;
        let (encoding, limits) = (candidate.assignment.encoding, candidate.limits);
        let (closure, relevant) = candidate.closure(lemmas.terms)?;
        let (class, point) = (|term| closure.class(term), Some(closure.point()));
        let snapshot =
            Snapshot::new(lemmas.terms, relevant, &self.given.generations, &class, point);
        while let Some(next) =
            self.instantiate_matches(&snapshot, (relevant, encoding), limits, lemmas)?
            && lemmas.is_empty()
            && next <= self.last_generation()
        {
            self.horizon = next.max(self.horizon + 1);
            log::debug!("on to generation {}, after {} instances", self.horizon, self.count);
        }
        Ok(())
    }

    fn extend_model(
        &self,
        candidate: &mut Candidate,
        terms: &mut Terms,
        model: &mut Model,
    ) -> Result<(), Unknown> {
        if candidate.solution.has_axioms {
            let (closure, relevant) = candidate.closure(terms)?;
            model::extend(terms, (closure, relevant), &self.seen.variables, model);
        }
        Ok(())
    }

    fn refine(
        &mut self,
        candidate: &mut Candidate,
        model: &mut Interpretation,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !candidate.solution.has_axioms {
            return Ok(());
        }
        let (encoding, limits) = (candidate.assignment.encoding, candidate.limits);
        let (closure, relevant) = candidate.closure(lemmas.terms)?;
        let (class, point) = (|term| closure.class(term), Some(closure.point()));
        let snapshot =
            Snapshot::new(lemmas.terms, relevant, &self.given.generations, &class, point);
        let terms = &mut *lemmas.terms;
        let arguments = relevant.applications.iter().flat_map(|&term| terms.args(term)).copied();
        let indices: Vec<Term> = arguments.filter(|&arg| terms.sort(arg) == Sort::INT).collect();
        let mut found = Vec::new();
        for forall in relevant.true_quantifiers() {
            let variables = self.axiom(terms, forall).variables.len();
            let (snapshot, generations, indices) = (&snapshot, &self.given.generations, &indices);
            let mut falsifier = Falsifier { terms, model, snapshot, generations, indices, limits };
            let (mut known, own) = (self.known(snapshot, forall), generations.of(forall));
            let violated = falsifier.violated(forall, variables)?.into_iter();
            let new = violated.filter(|(_, new)| known.insert(classes(snapshot, &new.at)));
            found.extend(new.take(MAX_VIOLATED).map(|(g, new)| (g.max(own) + VIOLATED, new)));
        }
        if self.aim != Aim::FiniteModel {
            found.retain(|&(generation, _)| generation <= self.last_generation());
        }
        if found.is_empty() {
            return Err(no_answer(lemmas.terms, relevant));
        }
        self.instantiate_all(found, (relevant, encoding), lemmas)
    }

    fn enter_scope(&mut self) {
        self.seen.enter();
        self.given.enter();
    }

    fn leave_scope(&mut self, _: usize) {
        self.seen.leave();
        self.given.leave();
        self.axioms.clear();
    }
}

impl Axioms {
    pub fn with_aim(aim: Aim) -> Axioms {
        Axioms { aim, ..Axioms::default() }
    }

    pub fn has_quantifiers(&self) -> bool {
        self.seen.has_quantifiers
    }

    pub fn has_axioms(&self) -> bool {
        self.seen.has_axioms
    }

    fn last_generation(&self) -> Generation {
        match self.aim {
            Aim::Either => LAST_GENERATION,
            Aim::Induction => LAST_GENERATION_OF_STEP,
            Aim::FiniteModel => 0,
        }
    }

    fn see(&mut self, terms: &Terms, quantifier: Term) {
        self.seen.has_quantifiers = true;
        // A quantifier that an instance has brought is made of parts that have been seen.
        if self.given.generations.of(quantifier) > 0 && self.seen.has_axioms {
            return;
        }
        for part in terms.subterms(&[quantifier]) {
            self.seen.has_axioms |= is_general(terms, part);
            if let (Op::Var(variable), sort) = (terms.op(part), terms.sort(part))
                && sort.is_uninterpreted()
            {
                self.seen.variables.entry(sort).or_insert(variable);
            }
        }
    }
}
