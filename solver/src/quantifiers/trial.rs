//! Deciding a candidate: are there functions that satisfy its quantifiers, at its integer values?
//!
//! A private engine, over a copy of the store, is given the candidate's literals and values. Each
//! model that it finds is scanned for indices where a body fails, and the instances there are added.
//! An index is a new constant with a fixed value, not a numeral, so that the guards of a refutation
//! say how the indices relate to the rest.

use eufn_certs::{Evidence, Model, Refutation};
use eufn_checker::{Cause, Element, Interpretation};
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conflict::Conflict;
use super::projection::project;
use super::rewrite::{import, replace};
use super::valuation::Valuation;
use super::{Bounded, Instance};
use crate::engine::{Decision, Engine};
use crate::num::{Int, Linear, Point};
use crate::proof::{self, Build, Claim};
use crate::{Limits, Unknown};

/// The most instances that one trial takes.
const MAX_INSTANCES: usize = 1 << 15;
/// The most models that one trial scans.
const MAX_MODELS: usize = 128;
/// The most indices that are projected together. A larger conflict is about its indices' places in
/// their ranges, and little else.
const MAX_PROJECTED: usize = 24;

/// What the assertions rely on, in a full assignment that the ground theories accept.
pub struct Candidate<'a> {
    /// True literals: equations between elements, predicates and quantifiers.
    pub literals: Vec<Claim>,
    /// The integer terms that are not numerals, sums or products.
    pub unknowns: Vec<Term>,
    pub point: &'a Point,
}

/// The outcome of a trial.
pub enum Verdict {
    /// The candidate's literals are true in this model, whose symbols are numbered as in the store.
    Model(Model),
    /// Either list of instances contradicts the candidate.
    Refuted {
        /// At terms that are likely to contradict other candidates too.
        projected: Vec<Instance>,
        /// At fixed distances from the lower bounds.
        offsets: Vec<Instance>,
    },
}

struct Trial<'a> {
    terms: Terms,
    limits: &'a Limits,
    engine: Engine,
    values: Valuation,
    /// The quantifiers and the values at which they have instances.
    visited: FxHashSet<(Term, Int)>,
    /// For each index, its distance from the lower bound of its quantifier.
    offsets: FxHashMap<Term, Int>,
}

/// Decides a candidate. It is `Incomplete` if that takes too many instances or too long a scan.
pub fn put_on_trial(
    terms: &mut Terms,
    candidate: &Candidate,
    limits: &Limits,
) -> Result<Verdict, Unknown> {
    let mut trial = Trial::new(terms.clone(), candidate, limits);
    // Few instances at first keep a conflict small, and many later keep the rounds few.
    let mut batch = 1;
    for _ in 0..MAX_MODELS {
        match trial.engine.solve(&mut trial.terms, &[], limits)? {
            Decision::Sat(point) => {
                let mut model = trial.engine.model(&mut trial.terms, &[], &point, limits)?;
                if !trial.extend(&model, &point, batch)? {
                    model.tables.retain(|table| (table.symbol.0 as usize) < terms.symbols().len());
                    return Ok(Verdict::Model(model));
                }
            }
            Decision::Unsat { step, .. } => {
                let refutation = trial.engine.refutation(step);
                return Ok(trial.generalise(terms, &refutation));
            }
        }
        batch = MAX_INSTANCES.min(4 * batch);
    }
    Err(too_many_instances())
}

fn too_many_instances() -> Unknown {
    Unknown::Incomplete("a quantifier's range is too large to build a model for".into())
}

impl<'a> Trial<'a> {
    fn new(terms: Terms, candidate: &Candidate, limits: &'a Limits) -> Trial<'a> {
        let mut trial = Trial {
            terms,
            limits,
            engine: Engine::for_trial(),
            values: Valuation::default(),
            visited: FxHashSet::default(),
            offsets: FxHashMap::default(),
        };
        let mut claims = candidate.literals.clone();
        for &unknown in &candidate.unknowns {
            claims.extend(trial.fix(unknown, candidate.point.get(unknown)));
        }
        trial.assert(&claims);
        trial
    }

    /// Records the value of an unknown, and returns the claims that hold it there.
    fn fix(&mut self, unknown: Term, value: Int) -> [Claim; 2] {
        let excess = Linear::unknown(unknown).plus_constant(-&value);
        self.values.set(unknown, value);
        [excess.at_least_zero(&mut self.terms), excess.at_most_zero(&mut self.terms)]
    }

    fn assert(&mut self, claims: &[Claim]) {
        let formulas: Vec<Term> = claims.iter().map(|c| c.to_term(&mut self.terms)).collect();
        self.engine.prepare(&mut self.terms, &formulas, &[]);
    }

    /// Adds for each quantifier about `batch` instances that a model violates. It returns false if
    /// the model satisfies them all.
    fn extend(&mut self, model: &Model, point: &Point, batch: usize) -> Result<bool, Unknown> {
        let certificate = proof::certificate(&self.terms, Evidence::Sat(model.clone()));
        let mut model = Interpretation::new(&self.terms, &certificate)
            .map_err(|rejection| Unknown::Internal(rejection.to_string()))?;
        let (mut failures, mut all_hold) = (Vec::new(), true);
        for forall in self.engine.true_quantifiers(&self.terms) {
            let grounded = self.with_witnesses_at(point, forall);
            let mut scan = Scan::new(&mut self.terms, &mut model, grounded, self.limits)?;
            let (low, wanted) = (scan.next.clone(), failures.len() + batch);
            // The last instance names the whole stretch of an orbit that the others lie on.
            let mut last = None;
            while failures.len() < wanted
                && let Some(index) = scan.next_failure()?
            {
                all_hold = false;
                last = Some(&scan.end - Int::ONE);
                if self.visited.insert((forall, index.clone())) {
                    failures.push((forall, &index - &low, index));
                }
            }
            if let Some(index) = last.filter(|last| self.visited.insert((forall, last.clone()))) {
                failures.push((forall, &index - &low, index));
            }
        }
        if self.visited.len() > MAX_INSTANCES {
            return Err(too_many_instances());
        }
        if failures.is_empty() && !all_hold {
            return Err(Unknown::Internal("a model violates one of its own instances".into()));
        }
        for (forall, offset, value) in failures {
            self.limits.check()?;
            let at = self.terms.constant("index", Sort::INT);
            self.offsets.insert(at, offset);
            let claims = self.fix(at, value);
            self.assert(&claims);
            self.engine.instantiate(&mut self.terms, Instance { forall, at })?;
        }
        Ok(!all_hold)
    }

    /// The evaluator takes a witness to be the least failure, while the search may have chosen any.
    fn with_witnesses_at(&mut self, point: &Point, forall: Term) -> Term {
        let mut witnesses = self.terms.subterms(&[forall]);
        witnesses.retain(|&term| self.terms.op(term) == Op::Witness);
        let numerals: FxHashMap<Term, Term> =
            witnesses.into_iter().map(|term| (term, self.terms.int(&point.get(term)))).collect();
        replace(&mut self.terms, forall, |term| numerals.get(&term).copied())
    }

    /// The instances that a refutation used, as terms of the original store.
    fn generalise(self, home: &mut Terms, refutation: &Refutation) -> Verdict {
        let Trial { mut terms, values, offsets, .. } = self;
        let Conflict { instances, variables, guards, values } =
            Conflict::of(&mut terms, refutation, values, |term| offsets.contains_key(&term));
        let mut places: Places =
            variables.iter().map(|&v| (v, terms.int(&values.point.get(v)))).collect();
        for &Instance { forall, at } in &instances {
            let low = Bounded::of(&terms, forall).low;
            let low = replace(&mut terms, low, |term| places.get(&term).copied());
            let place = Linear::of(&terms, low).plus_constant(offsets[&at].clone());
            places.insert(at, place.to_term(&mut terms));
        }
        let offsets = bring_home(home, &mut terms, &instances, &places);
        let mut projected = Vec::new();
        if instances.len() <= MAX_PROJECTED {
            let forms = project(&mut terms, values, guards, variables).into_iter();
            places.extend(forms.map(|(variable, form)| (variable, form.to_term(&mut terms))));
            projected = bring_home(home, &mut terms, &instances, &places);
        }
        Verdict::Refuted { projected, offsets }
    }
}

/// A term of the original problem for each index.
type Places = FxHashMap<Term, Term>;

fn bring_home(
    home: &mut Terms,
    copy: &mut Terms,
    all: &[Instance],
    places: &Places,
) -> Vec<Instance> {
    let mut moved = |term| {
        let term = replace(copy, term, |index| places.get(&index).copied());
        import(home, copy, term)
    };
    all.iter()
        .map(|&Instance { forall, at }| Instance { forall: moved(forall), at: moved(at) })
        .collect()
}

/// A pass over the range of a quantifier, in a model.
struct Scan<'a> {
    terms: &'a mut Terms,
    model: &'a mut Interpretation,
    limits: &'a Limits,
    quantifier: Bounded,
    next: Int,
    end: Int,
}

impl<'a> Scan<'a> {
    fn new(
        terms: &'a mut Terms,
        model: &'a mut Interpretation,
        forall: Term,
        limits: &'a Limits,
    ) -> Result<Scan<'a>, Unknown> {
        let quantifier = Bounded::of(terms, forall);
        let mut scan = Scan { terms, model, limits, quantifier, next: Int::ZERO, end: Int::ZERO };
        (scan.next, scan.end) = (scan.integer(quantifier.low)?, scan.integer(quantifier.high)?);
        Ok(scan)
    }

    fn evaluate(&mut self, term: Term) -> Result<Element, Unknown> {
        let stop = || self.limits.check().is_err();
        self.model.evaluate_until(self.terms, term, &stop).map_err(|rejection| {
            match (rejection.cause, self.limits.check()) {
                (_, Err(reason)) => reason,
                (Cause::Limit, _) => Unknown::Incomplete(rejection.reason.to_string()),
                _ => Unknown::Internal(rejection.to_string()),
            }
        })
    }

    fn integer(&mut self, term: Term) -> Result<Int, Unknown> {
        let Element::Int(value) = self.evaluate(term)? else { unreachable!("it has sort Int") };
        Ok(value.into())
    }

    fn next_failure(&mut self) -> Result<Option<Int>, Unknown> {
        let Bounded { variable, high, body, .. } = self.quantifier;
        let low = self.terms.int(&self.next);
        let rest = self.terms.build(Op::Forall, &[variable, low, high, body]);
        if self.evaluate(rest)? == Element::Bool(true) {
            return Ok(None);
        }
        let witness = self.terms.build(Op::Witness, &[rest]);
        let index = self.integer(witness)?;
        self.next = &index + Int::ONE;
        Ok(Some(index))
    }
}
