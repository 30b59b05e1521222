//! The final check of quantifiers, after every other theory has accepted the candidate.
//!
//! A candidate is accepted only if each true quantifier that the assertions rely on has an empty range,
//! is treated as a distance, or has been scanned in the model of a trial.

use std::collections::BTreeMap;

use eufn_certs::{Model, Rule};
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use super::avoidance::as_distance;
use super::budget::{Budget, Price};
use super::trial::{Finding, Ground, Scanned, check_model};
use super::{Bounded, GroundSearch, Instance, Objection};
use crate::clauses::{Encoding, Need, Relevant};
use crate::distances::learn_arrival;
use crate::num::{Int, Linear, Point};
use crate::proof::{Build, Literal, term_ref};
use crate::theory::{Candidate, Lemmas, Scoped, Solution, Theory};
use crate::tuning::quantifiers::{FEW_INDICES, ROOMY_SPREAD, SECOND_TRIAL_EFFORT, SHORT_RANGE};
use crate::{Limits, Unknown};

/// The true quantifiers that the assertions state, each with the size of its range if that is not empty.
type Sizes = BTreeMap<Term, Int>;

/// The theory of bounded quantifiers.
#[derive(Default)]
pub struct Quantifiers {
    /// Starts the search of a trial. It is none within a trial, which sees to true quantifiers itself.
    new_trial: Option<fn() -> Box<dyn GroundSearch>>,
    given: Scoped<Given>,
    budget: Budget,
    /// The model in which the true quantifiers of the last candidate were scanned.
    model: Option<Model>,
}

/// What the search has been told.
#[derive(Clone, Default)]
struct Given {
    has_quantifiers: bool,
    /// The quantifiers that have been false and got a witness, or true and shown their parameters.
    introduced: FxHashSet<Literal>,
    instances: FxHashSet<Instance>,
    /// The true quantifiers that have their instance at a distance, and need no other.
    as_distances: FxHashSet<Term>,
}

impl Theory for Quantifiers {
    fn register(&mut self, term: Term, _: &Encoding, lemmas: &mut Lemmas) {
        if lemmas.terms.op(term) == Op::Forall {
            self.given.has_quantifiers = true;
        }
    }

    fn start_query(&mut self, _: &Limits, _: &mut Lemmas) {
        self.budget = Budget::default();
    }

    fn assumptions(&self) -> Vec<Term> {
        self.budget.caps().collect()
    }

    fn withdraw(&mut self, core: &[Term]) -> Result<bool, Unknown> {
        self.budget.relax(|cap| core.contains(&cap))
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        self.model = None;
        if !self.given.has_quantifiers || candidate.solution.has_axioms {
            return Ok(());
        }
        for literal in candidate.relevant(lemmas.terms).quantified.clone() {
            self.introduce(literal, lemmas)?;
        }
        let (Some(new_trial), true) = (self.new_trial, lemmas.is_empty()) else { return Ok(()) };
        // Instances take no part in a trial, or their terms would breed more instances for ever.
        let (terms, limits) = (&mut *lemmas.terms, candidate.limits);
        let (stated, point) = (candidate.assignment.stated(terms), &candidate.solution.point);
        let mut sizes = Sizes::new();
        let is_settled = |literal: &&Literal| {
            !literal.negated && self.given.as_distances.contains(&literal.term)
        };
        for &literal in stated.quantified.iter().filter(|literal| !is_settled(literal)) {
            let size =
                point.value(&Bounded::of(terms, literal.term).scanned(terms, !literal.negated));
            lemmas.batch.changes_assumptions |= self.budget.restrain(terms, literal, &size);
            if !literal.negated && size.is_positive() {
                sizes.insert(literal.term, size);
            }
        }
        let longest = sizes.iter().max_by_key(|&(_, size)| size);
        let (Some((&longest, _)), false) = (longest, lemmas.batch.changes_assumptions) else {
            return Ok(());
        };
        let long = sizes.iter().filter(|&(_, size)| *size > Int::new(SHORT_RANGE));
        if self.treat_as_distances(long.map(|(&forall, _)| forall), lemmas)? {
            return Ok(());
        }
        let (terms, encoding) = (&mut *lemmas.terms, candidate.assignment.encoding);
        let trial = |terms: &mut Terms, point: &Point, limits: &Limits| {
            check_model(terms, &ground(terms, &stated, encoding, point), new_trial(), limits)
        };
        let objection = match trial(terms, point, limits) {
            Ok(Finding::Model(scanned)) => {
                self.accept(scanned, candidate.solution);
                return Ok(());
            }
            Ok(Finding::Refuted(objection)) => objection,
            Err(reason @ Unknown::Incomplete(_)) => {
                return self.give_up(longest, &sizes, reason, lemmas);
            }
            Err(reason) => return Err(reason),
        };
        if self.budget.deserves_second_trial()
            && let Some(roomy) = candidate.scattered(terms, ROOMY_SPREAD)
            && roomy != candidate.solution.point
            && let brief = limits.clone().with_effort(SECOND_TRIAL_EFFORT)
            && let Ok(Finding::Model(scanned)) = trial(terms, &roomy, &brief)
        {
            candidate.solution.point = roomy;
            self.accept(scanned, candidate.solution);
            return Ok(());
        }
        if self.learn(&objection, &sizes, lemmas)? {
            Ok(())
        } else if candidate.solution.needs_evaluation {
            // The trial has refuted what a theory that is not complete here let pass.
            self.give_up(longest, &sizes, Unknown::Incomplete(Solution::DOUBT.into()), lemmas)
        } else {
            Err(Unknown::Internal("a trial gave no new instance".into()))
        }
    }

    /// A trial's model covers all theories, so it takes the place of theirs.
    fn extend_model(
        &self,
        _: &mut Candidate,
        _: &mut Terms,
        model: &mut Model,
    ) -> Result<(), Unknown> {
        if let Some(scanned) = &self.model {
            model.clone_from(scanned);
        }
        Ok(())
    }

    fn enter_scope(&mut self) {
        self.given.enter();
    }

    fn leave_scope(&mut self, _: usize) {
        self.given.leave();
    }
}

impl Quantifiers {
    /// The theory, with a way to start the searches of its trials.
    pub fn with_trials(new_trial: fn() -> Box<dyn GroundSearch>) -> Quantifiers {
        Quantifiers { new_trial: Some(new_trial), ..Quantifiers::default() }
    }

    pub fn instance_count(&self) -> usize {
        self.given.instances.len()
    }

    /// Learns an instance, and says whether it is new.
    pub fn instantiate(
        &mut self,
        instance: Instance,
        lemmas: &mut Lemmas,
    ) -> Result<bool, Unknown> {
        if self.given.instances.contains(&instance) {
            return Ok(false);
        }
        let (Instance { forall, at }, clause) = (instance, instance.clause(lemmas.terms)?);
        self.given.instances.insert(instance);
        lemmas.batch.needs.push((forall, Need::Instance(clause.clone())));
        lemmas.learn(clause, || Rule::Instance { forall: term_ref(forall), at: term_ref(at) });
        Ok(true)
    }

    /// Keeps the model of a trial, and passes its doubt on to the solution.
    fn accept(&mut self, scanned: Scanned, solution: &mut Solution) {
        solution.needs_evaluation |= scanned.needs_evaluation;
        self.model = Some(scanned.model);
    }

    /// Gives a witness to a false quantifier, or shows the parameters of a true one to the search.
    fn introduce(&mut self, literal: Literal, lemmas: &mut Lemmas) -> Result<(), Unknown> {
        if self.given.introduced.contains(&literal) {
            return Ok(());
        }
        let (forall, quantifier) = (literal.term, Bounded::of(lemmas.terms, literal.term));
        if literal.negated {
            let witness = lemmas.terms.build(Op::Witness, &[forall]);
            let [above, below, body] = quantifier.at(lemmas.terms, witness)?;
            let clauses = [above, below, !body].map(|part| vec![forall.into(), part]);
            lemmas.define_about(forall, forall, 0, clauses);
        } else {
            let parameters = quantifier.parameters(lemmas.terms);
            parameters.into_iter().for_each(|parameter| lemmas.need(forall, parameter));
        }
        self.given.introduced.insert(literal);
        Ok(())
    }

    /// Gives each of these true quantifiers that bounds a distance its instance there, and says whether
    /// any does. That brings in divisibility, so it waits until a range is long or a period is
    /// symbolic.
    fn treat_as_distances(
        &mut self,
        all: impl Iterator<Item = Term>,
        lemmas: &mut Lemmas,
    ) -> Result<bool, Unknown> {
        let found: Vec<_> = all.filter_map(|forall| as_distance(lemmas.terms, forall)).collect();
        for &(distance, instance) in &found {
            self.given.as_distances.insert(instance.forall);
            self.instantiate(instance, lemmas)?;
            lemmas.need(instance.forall, distance);
            learn_arrival(distance, lemmas);
        }
        Ok(!found.is_empty())
    }

    fn instantiate_all(&mut self, all: &[Instance], lemmas: &mut Lemmas) -> Result<bool, Unknown> {
        all.iter().try_fold(false, |any, &instance| Ok(any | self.instantiate(instance, lemmas)?))
    }

    /// Learns the instances of an objection, and charges it to the outermost quantifiers in it. Says
    /// whether anything was new.
    fn learn(
        &mut self,
        objection: &Objection,
        sizes: &Sizes,
        lemmas: &mut Lemmas,
    ) -> Result<bool, Unknown> {
        let Objection { projected, offsets, is_nonlinear } = objection;
        let has_few = |instance: &Instance| {
            let size = Bounded::of(lemmas.terms, instance.forall).scanned(lemmas.terms, true);
            size.as_constant().is_some_and(|size| *size <= Int::new(FEW_INDICES))
        };
        if offsets.iter().all(has_few) && self.instantiate_all(offsets, lemmas)? {
            return Ok(true);
        }
        if *is_nonlinear && self.treat_as_distances(sizes.keys().copied(), lemmas)? {
            return Ok(true);
        }
        let is_projected = self.instantiate_all(projected, lemmas)?;
        if !is_projected && !self.instantiate_all(offsets, lemmas)? {
            return Ok(false);
        }
        let price = match projected.len() {
            _ if *is_nonlinear || !is_projected => Price::Guess,
            1 => Price::Single,
            _ => Price::Several,
        };
        for &forall in sizes.keys() {
            let count = offsets.iter().filter(|instance| instance.forall == forall).count();
            match self.budget.charge(forall, count, price) {
                Err(reason) => self.give_up(forall, sizes, reason, lemmas)?,
                Ok(unrolled) => {
                    let low = Linear::of(lemmas.terms, Bounded::of(lemmas.terms, forall).low);
                    for offset in 0..unrolled {
                        let at = low.plus_constant(offset).to_term(lemmas.terms);
                        self.instantiate(Instance { forall, at }, lemmas)?;
                    }
                }
            }
        }
        Ok(true)
    }

    fn give_up(
        &mut self,
        forall: Term,
        sizes: &Sizes,
        reason: Unknown,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if self.treat_as_distances([forall].into_iter(), lemmas)? {
            return Ok(());
        }
        lemmas.batch.changes_assumptions = true;
        self.budget.give_up(lemmas.terms, forall, &sizes[&forall], reason)
    }
}

/// The part of a candidate that its trial holds fixed.
fn ground<'a>(
    terms: &Terms,
    stated: &Relevant,
    encoding: &Encoding,
    point: &'a Point,
) -> Ground<'a> {
    let predicates = stated.applications.iter().filter(|&&term| terms.sort(term) == Sort::BOOL);
    let mut literals = [&stated.equations[..], &stated.distinct, &stated.quantified].concat();
    literals.extend(predicates.map(|&predicate| stated.literal(predicate)));
    // An `ite` inside a nest is needed, but has no value of its own.
    let is_unknown = |&term: &Term| {
        terms.sort(term) == Sort::INT
            && !matches!(terms.op(term), Op::Num(_) | Op::Add | Op::Mul)
            && encoding.is_encoded(term)
    };
    let mut unknowns: Vec<Term> = stated.needed().filter(is_unknown).collect();
    unknowns.sort_unstable();
    Ground { literals, unknowns, point }
}
