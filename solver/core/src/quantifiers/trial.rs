//! Deciding a candidate: are there functions that satisfy its quantifiers, at its integer values?
//!
//! A private engine, over a copy of the store, is given the candidate's literals and values. Each
//! model that it finds is scanned for indices where a body fails, and the instances there are added.
//! An index is a new constant with a fixed value, not a numeral, so that the guards of a refutation
//! say how the indices relate to the rest. The quantifiers inside an instance are treated alike, so
//! trials do not nest.

use std::collections::BTreeSet;
use std::ops::Range;

use eufn_certs::Model;
use eufn_checker::Interpretation;
use eufn_syntax::{Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::GroundSearch;
use super::scan::{Scan, not_evaluated};
use super::suspects::Lookout;
use super::valuation::Valuation;
use super::{Bounded, Instance, Objection};
use crate::num::{Int, Linear, Point};
use crate::proof::{self, Literal};
use crate::side_search::Decision;
use crate::theory::Solution;
use crate::tuning::quantifiers::{
    DENSE_FAILURES, DENSE_GAP, GLANCE, MAX_INSTANCES, MAX_OPEN_INSTANCES, MAX_ROUNDS, MAX_SCAN,
    SHORT_RANGE, SUSPECT_ROUNDS,
};
use crate::{Limits, Unknown};

/// What the assertions rely on, in a full assignment that the ground theories accept.
pub struct Ground<'a> {
    /// True literals: equations between elements, predicates and quantifiers.
    pub literals: Vec<Literal>,
    /// The integer terms that are not numerals, sums or products.
    pub unknowns: Vec<Term>,
    pub point: &'a Point,
}

/// A model in which a candidate's literals are true. Its symbols are numbered as in the store.
pub struct Scanned {
    pub model: Model,
    /// Whether only the quantifiers are known to be true, and the other literals are in doubt.
    pub needs_evaluation: bool,
}

/// The outcome of a trial.
pub enum Finding {
    Model(Scanned),
    Refuted(Objection),
}

struct Trial<'a> {
    terms: Terms,
    limits: &'a Limits,
    engine: Box<dyn GroundSearch>,
    /// The candidate, as formulas.
    given: Vec<Term>,
    values: Valuation,
    /// The quantifiers and the values at which they have instances.
    visited: FxHashSet<(Term, Int)>,
    /// For each index, its offset from the lower bound of its quantifier.
    offsets: FxHashMap<Term, Int>,
    /// How many models have been scanned.
    round: usize,
}

/// A model of the instances so far, and the instances that it violates.
struct Inspection {
    model: Interpretation,
    point: Point,
    /// Each with the value of the index, and its offset from the lower bound.
    failures: Vec<(Term, Int, Int)>,
    /// Whether a failure was seen. It may be one whose instance is there, and has a quantifier.
    is_violated: bool,
    /// Whether a range was too long to scan to its end.
    is_unfinished: bool,
}

/// Decides a candidate. It is `Incomplete` if that takes too many instances or too long a scan.
pub fn check_model(
    terms: &mut Terms,
    candidate: &Ground,
    engine: Box<dyn GroundSearch>,
    limits: &Limits,
) -> Result<Finding, Unknown> {
    let mut trial = Trial::new(terms.clone(), candidate, engine, limits);
    while trial.round < MAX_ROUNDS {
        match trial.engine.decide(&mut trial.terms, &[], limits)? {
            Decision::Sat(point) => {
                let mut model = trial.engine.ground_model(&mut trial.terms, limits)?;
                if !trial.extend(&model, point)? {
                    model.tables.retain(|table| (table.symbol.0 as usize) < terms.symbols().len());
                    let needs_evaluation = trial.engine.needs_evaluation();
                    return Ok(Finding::Model(Scanned { model, needs_evaluation }));
                }
            }
            Decision::Unsat { step, .. } => {
                let (stores, steps) = ((terms, &mut trial.terms), trial.engine.refutation(step));
                let objection =
                    Objection::from_refutation(stores, &steps, trial.values, &trial.offsets);
                return Ok(Finding::Refuted(objection));
            }
        }
        trial.round += 1;
    }
    Err(too_large("to build a model for"))
}

fn too_large(purpose: &str) -> Unknown {
    Unknown::Incomplete(format!("the range of a quantifier is too large {purpose}"))
}

impl<'a> Trial<'a> {
    fn new(
        terms: Terms,
        candidate: &Ground,
        engine: Box<dyn GroundSearch>,
        limits: &'a Limits,
    ) -> Trial<'a> {
        let mut trial = Trial {
            terms,
            limits,
            engine,
            given: Vec::new(),
            values: Valuation::default(),
            visited: FxHashSet::default(),
            offsets: FxHashMap::default(),
            round: 0,
        };
        trial
            .given
            .extend(candidate.literals.iter().map(|literal| literal.to_term(&mut trial.terms)));
        for &unknown in &candidate.unknowns {
            let bounds = trial.fix(unknown, candidate.point.get(unknown));
            trial.given.extend(bounds);
        }
        trial.engine.assert_all(&mut trial.terms, &trial.given);
        trial
    }

    /// Records the value of an unknown, and returns the formulas that hold it there.
    fn fix(&mut self, unknown: Term, value: Int) -> [Term; 2] {
        let (excess, terms) = (Linear::unknown(unknown).plus_constant(-&value), &mut self.terms);
        self.values.set(unknown, value);
        [excess.at_least_zero(terms), excess.at_most_zero(terms)]
            .map(|literal| literal.to_term(terms))
    }

    /// How many failures of a quantifier one round looks for. Few at first keep a conflict small,
    /// and many later keep the rounds few.
    fn batch(&self) -> usize {
        MAX_INSTANCES.min(1 << (2 * self.round).min(20))
    }

    /// Adds instances that a model violates. It returns false if the model satisfies them all.
    fn extend(&mut self, model: &Model, point: Point) -> Result<bool, Unknown> {
        let certificate = proof::model_certificate(&self.terms, model.clone());
        let model = Interpretation::new(&self.terms, &certificate)
            .map_err(|rejection| not_evaluated(rejection, self.limits))?;
        let mut seen = Inspection {
            model,
            point,
            failures: Vec::new(),
            is_violated: false,
            is_unfinished: false,
        };
        let (quantifiers, applications) = self.engine.reliance(&self.terms);
        if self.instantiate_at_open_terms(&mut seen, &quantifiers, &applications)? {
            return Ok(true);
        }
        let mut long = Vec::new();
        for forall in quantifiers {
            let range = self.scan(&mut seen, forall).range()?;
            if &range.end - &range.start <= Int::new(SHORT_RANGE) {
                self.look_through(&mut seen, forall, &range)?;
            } else {
                self.look_at_suspects(&mut seen, forall, &range)?;
                long.push((forall, range));
            }
        }
        for (forall, range) in if seen.failures.is_empty() { long } else { Vec::new() } {
            self.look_through(&mut seen, forall, &range)?;
        }
        if seen.failures.is_empty() && seen.is_unfinished {
            return Err(too_large("to scan"));
        }
        if seen.failures.is_empty() && seen.is_violated {
            return Err(match self.engine.needs_evaluation() {
                true => Unknown::Incomplete(Solution::DOUBT.into()),
                false => Unknown::Internal("a model violates one of its own instances".into()),
            });
        }
        if self.visited.len() > MAX_INSTANCES {
            return Err(too_large("to build a model for"));
        }
        for (forall, value, offset) in seen.failures {
            self.limits.check()?;
            let at = self.terms.constant("index", Sort::INT);
            self.offsets.insert(at, offset);
            let bounds = self.fix(at, value);
            self.engine.assert_all(&mut self.terms, &bounds);
            self.engine.instantiate(&mut self.terms, Instance { forall, at })?;
        }
        Ok(seen.is_violated)
    }

    fn scan<'s>(&'s mut self, seen: &'s mut Inspection, forall: Term) -> Scan<'s> {
        Scan::new(&mut self.terms, (&mut seen.model, &seen.point), forall, self.limits)
    }

    /// Notes an index that needs an instance, unless it has one.
    fn note(&mut self, seen: &mut Inspection, forall: Term, range: &Range<Int>, index: Int) {
        seen.is_violated = true;
        if self.visited.insert((forall, index.clone())) {
            let offset = &index - &range.start;
            seen.failures.push((forall, index, offset));
        }
    }

    /// Notes up to a batch of new failures, or the whole range if the body fails nearly everywhere.
    fn look_through(
        &mut self,
        seen: &mut Inspection,
        forall: Term,
        range: &Range<Int>,
    ) -> Result<(), Unknown> {
        let size = &range.end - &range.start;
        let end =
            &range.start + if size > Int::new(MAX_SCAN) { GLANCE.into() } else { size.clone() };
        let (before, mut next) = (seen.failures.len(), range.start.clone());
        while seen.failures.len() < before + self.batch()
            && let Some(index) = self.scan(seen, forall).first_failure(&next..&end)?
        {
            next = &index + Int::ONE;
            self.note(seen, forall, range, index);
        }
        let Some((_, first, _)) = seen.failures.get(before).cloned() else {
            seen.is_unfinished |= end != range.end;
            return Ok(());
        };
        let found = seen.failures.len() - before;
        let is_dense = found >= DENSE_FAILURES && &next - &first <= Int::from(DENSE_GAP * found);
        if is_dense && size > Int::from(MAX_INSTANCES) {
            return Err(too_large("to build a model for"));
        }
        // Where each instance makes the next one fail, a model shows one failure at a time. So late
        // rounds take ever more of a failure's neighbours with it.
        let neighbours = (1 << self.round.saturating_sub(SUSPECT_ROUNDS).min(15)) - 1;
        let reach = if is_dense { size } else { Int::new(neighbours) };
        let mut index = (&first - &reach).max(range.start.clone());
        while index < range.end && index <= &first + &reach {
            self.note(seen, forall, range, index.clone());
            index += Int::ONE;
        }
        // The last instance names the whole stretch of an orbit that the others lie on.
        self.note(seen, forall, range, &range.end - Int::ONE);
        Ok(())
    }

    fn look_at_suspects(
        &mut self,
        seen: &mut Inspection,
        forall: Term,
        range: &Range<Int>,
    ) -> Result<(), Unknown> {
        if self.round >= SUSPECT_ROUNDS {
            return Ok(());
        }
        let lookout = Lookout {
            quantifier: Bounded::of(&self.terms, forall),
            terms: &mut self.terms,
            engine: &*self.engine,
            point: &seen.point,
            range: range.clone(),
            limits: self.limits,
        };
        for index in lookout.suspects(&self.given)? {
            // An inner range may be too long to scan. Its own suspects are then looked at next.
            let fails = self.scan(seen, forall).fails_at(&index);
            if fails.or_else(|_| self.limits.check().map(|()| true))? {
                self.note(seen, forall, range, index);
            }
        }
        Ok(())
    }

    /// Adds the violated instances at arguments and depths whose values the trial is free to choose,
    /// such as the witness inside another instance. A fixed index would only chase them through the
    /// range. It says whether there were any.
    fn instantiate_at_open_terms(
        &mut self,
        seen: &mut Inspection,
        quantifiers: &[Term],
        applications: &[Term],
    ) -> Result<bool, Unknown> {
        // A term with two open parts may stem from such an instance, and breed without end.
        let has_one_open_part = |&term: &Term| {
            let parts = self.terms.subterms(&[term]).into_iter();
            parts.filter(|&part| self.values.leaves_open(&self.terms, part)).count() == 1
        };
        let arguments = applications.iter().flat_map(|&term| self.terms.args(term)).copied();
        let numbers = arguments.filter(|&term| self.terms.sort(term) == Sort::INT);
        let open: BTreeSet<Term> = numbers.filter(has_one_open_part).collect();
        let mut any = false;
        for &forall in if open.is_empty() { &[] } else { quantifiers } {
            let range = self.scan(seen, forall).range()?;
            for &at in &open {
                let value = seen.point.value_of(&self.terms, at);
                if self.engine.instance_count() < MAX_OPEN_INSTANCES
                    && range.contains(&value)
                    && self.scan(seen, forall).fails_at(&value)?
                {
                    any |= self.engine.instantiate(&mut self.terms, Instance { forall, at })?;
                }
            }
        }
        Ok(any)
    }
}
