//! Judging the quantifiers of a full assignment, after all else has accepted it. The method is
//! described in [`crate::quantifiers`].

use std::collections::BTreeMap;

use eufn_certs::{Model, Rule};
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::definitions::learn_definition;
use super::relevance::Relevant;
use crate::num::{Int, Point};
use crate::proof::{Claim, Lemmas, term_ref};
use crate::quantifiers::{Bounded, Budget, Candidate, Instance, Verdict, put_on_trial};
use crate::sat::Lit;
use crate::{Limits, Unknown};

/// What an engine knows of its quantifiers.
#[derive(Debug, Default)]
pub(super) struct Quantifiers {
    /// Whether true quantifiers are left to the caller, which is a trial.
    are_left_open: bool,
    /// For each quantifier that has been true, the closed integer terms in it. They are encoded.
    pub parameters: FxHashMap<Term, Vec<Term>>,
    /// By quantifier: the clauses of its instances.
    pub clauses: FxHashMap<Term, Vec<Vec<Claim>>>,
    instances: FxHashSet<Instance>,
    pub budget: Budget,
    /// The model in which the true quantifiers of the last candidate were scanned.
    pub model: Option<Model>,
}

impl Engine {
    /// An engine that knows of a true quantifier only the instances that it is given.
    pub fn for_trial() -> Engine {
        let quantifiers = Quantifiers { are_left_open: true, ..Quantifiers::default() };
        Engine { quantifiers, ..Engine::new(true) }
    }

    /// The true quantifiers that the assertions rely on, in the assignment just accepted.
    pub fn true_quantifiers(&self, terms: &Terms) -> Vec<Term> {
        let quantified = self.relevant(terms, &[]).quantified.into_iter();
        quantified.filter(|claim| !claim.negated).map(|claim| claim.term).collect()
    }

    /// Learns an instance, and says whether it is new.
    pub fn instantiate(&mut self, terms: &mut Terms, instance: Instance) -> Result<bool, Unknown> {
        if self.quantifiers.instances.contains(&instance) {
            return Ok(false);
        }
        let (Instance { forall, at }, clause) = (instance, instance.clause(terms)?);
        self.quantifiers.instances.insert(instance);
        self.quantifiers.clauses.entry(forall).or_default().push(clause.clone());
        let mut lemmas = Lemmas::new(terms, &mut self.search.proof);
        lemmas.learn(clause, || Rule::Instance { forall: term_ref(forall), at: term_ref(at) });
        let lesson = lemmas.finish();
        self.learn(terms, lesson);
        Ok(true)
    }

    /// The literals of the caps. If there is a new one, the search is at the root.
    pub(super) fn caps(&mut self, terms: &mut Terms) -> Vec<Lit> {
        let caps: Vec<Term> = self.quantifiers.budget.caps().collect();
        let literals = caps.into_iter().map(|cap| self.literal(terms, cap.into())).collect();
        self.define_new_terms(terms);
        literals
    }

    /// Lifts the caps in a core of assumptions, and says whether there were any.
    pub(super) fn lift_caps(&mut self, core: &[Lit]) -> Result<bool, Unknown> {
        let is_in_core = |cap| self.literals.get(cap).is_some_and(|lit| core.contains(&lit));
        let lifted = self.quantifiers.budget.relax(is_in_core)?;
        if lifted {
            self.search.backtrack(0);
        }
        Ok(lifted)
    }

    /// Either accepts the quantifiers at this point, or adds something that the search must heed.
    pub(super) fn judge_quantifiers(
        &mut self,
        terms: &mut Terms,
        assumed: &[Term],
        relevant: &Relevant,
        point: &Point,
        limits: &Limits,
    ) -> Result<bool, Unknown> {
        if self.introduce(terms, &relevant.quantified)? {
            return Ok(false);
        }
        if self.quantifiers.are_left_open {
            return Ok(true);
        }
        // Instances take no part in a trial, or their terms would breed more instances for ever.
        let stated = self.stated(terms, assumed);
        let (mut sizes, mut restrained) = (BTreeMap::new(), false);
        for &claim in &stated.quantified {
            let size = point.value(&Bounded::of(terms, claim.term).scanned(terms, !claim.negated));
            restrained |= self.quantifiers.budget.restrain(terms, claim, &size);
            if !claim.negated && size.is_positive() {
                sizes.insert(claim.term, size);
            }
        }
        if restrained {
            self.search.backtrack(0);
            return Ok(false);
        }
        let Some((&longest, _)) = sizes.iter().max_by_key(|&(_, size)| size) else {
            return Ok(true);
        };
        let exhausted = match put_on_trial(terms, &candidate(terms, &stated, point), limits) {
            Ok(Verdict::Model(model)) => {
                self.quantifiers.model = Some(model);
                return Ok(true);
            }
            Ok(Verdict::Refuted { projected, offsets }) => {
                if !self.instantiate_all(terms, &projected)?
                    && !self.instantiate_all(terms, &offsets)?
                {
                    return Err(Unknown::Internal("a trial gave no new instance".into()));
                }
                self.charge(&offsets, &sizes)
            }
            Err(reason @ Unknown::Incomplete(_)) => Some((longest, reason)),
            Err(reason) => return Err(reason),
        };
        if let Some((forall, reason)) = exhausted {
            self.search.backtrack(0);
            self.quantifiers.budget.give_up(terms, forall, &sizes[&forall], reason)?;
        }
        Ok(false)
    }

    /// Gives a witness to each false quantifier, and shows the parameters of each true one to the
    /// search. It says whether any was new.
    fn introduce(&mut self, terms: &mut Terms, quantified: &[Claim]) -> Result<bool, Unknown> {
        let mut any = false;
        for &Claim { term, negated } in quantified {
            let quantifier = Bounded::of(terms, term);
            if negated && !self.definitions.contains_key(&term) {
                let clauses = quantifier.definition(terms)?;
                self.definitions.insert(term, clauses.clone());
                let mut lemmas = Lemmas::new(terms, &mut self.search.proof);
                learn_definition(term, clauses, &mut lemmas);
                let lesson = lemmas.finish();
                self.learn(terms, lesson);
                any = true;
            } else if !negated && !self.quantifiers.parameters.contains_key(&term) {
                let parameters = quantifier.parameters(terms);
                for &parameter in &parameters {
                    self.count_uses(terms, parameter);
                    self.encode(terms, parameter);
                }
                self.define_new_terms(terms);
                self.quantifiers.parameters.insert(term, parameters);
                any = true;
            }
        }
        Ok(any)
    }

    fn instantiate_all(&mut self, terms: &mut Terms, all: &[Instance]) -> Result<bool, Unknown> {
        all.iter().try_fold(false, |any, &instance| Ok(any | self.instantiate(terms, instance)?))
    }

    /// Charges a conflict to its outermost quantifiers, and returns one that can pay no more.
    fn charge(
        &mut self,
        conflict: &[Instance],
        outermost: &BTreeMap<Term, Int>,
    ) -> Option<(Term, Unknown)> {
        outermost.keys().find_map(|&forall| {
            let count = conflict.iter().filter(|instance| instance.forall == forall).count();
            let charged = (count > 0).then(|| self.quantifiers.budget.charge(forall, count))?;
            Some((forall, charged.err()?))
        })
    }
}

fn candidate<'a>(terms: &Terms, stated: &Relevant, point: &'a Point) -> Candidate<'a> {
    let predicates = stated.applications.iter().filter(|&&term| terms.sort(term) == Sort::BOOL);
    let mut literals = [&stated.equations[..], &stated.quantified].concat();
    literals.extend(predicates.map(|&predicate| stated.literal(predicate)));
    let is_unknown = |&term: &Term| {
        terms.sort(term) == Sort::INT
            && !matches!(terms.op(term), Op::Num(_) | Op::Add | Op::Mul)
            && stated.needs(term)
    };
    let all = (0..terms.count()).filter_map(|index| terms.term_at(index));
    Candidate { literals, unknowns: all.filter(is_unknown).collect(), point }
}
