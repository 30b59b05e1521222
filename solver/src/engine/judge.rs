//! Judging a full assignment: integrality first, then divisibility, then iteration and functions of
//! integers. Each stage may assume that the earlier ones had no objection.

use eufn_certs::Model;
use eufn_syntax::{Op, Sort, Term, Terms};

use super::Engine;
use super::relevance::Relevant;
use crate::divisibility::{Candidate, holds};
use crate::egraph::EGraph;
use crate::num::Point;
use crate::orbits::{Closure, ConditionalEdge, Guard, Provenance};
use crate::proof::{Build, Lemmas};
use crate::sat::Lit;
use crate::{Limits, Unknown};

/// How far values are scattered to reach a point where hardly any two sums agree by accident.
const GENERAL_SPREAD: u64 = 1 << 24;
/// The spreads tried, in order, for a model with smaller values than a general point has.
const SMALL_SPREADS: [u64; 4] = [2, 8, 128, 4096];
/// The longest walk that is worth learning without a conflict.
const SHORT_WALK: usize = 6;

impl Engine {
    /// Either returns the point of a model, or adds something that the assignment violates.
    pub(super) fn judge(
        &mut self,
        terms: &mut Terms,
        assumed: &[Term],
        limits: &Limits,
    ) -> Result<Option<Point>, Unknown> {
        self.candidates += 1;
        self.quantifiers.model = None;
        let mut lemmas = Lemmas::new(terms, &mut self.search.proof);
        self.search.theory.arithmetic.check_integers(&self.search.trail, &mut lemmas, limits)?;
        if !lemmas.is_empty() {
            let lesson = lemmas.finish();
            self.learn(terms, lesson);
            return Ok(None);
        }
        let (mut point, features) = (self.search.theory.arithmetic.point(), &self.features);
        let needs_closure = features.integer_functions || !features.iterations.is_empty();
        if !(needs_closure || features.symbolic_divisors || features.quantifiers) {
            return Ok(Some(point));
        }
        let relevant = self.relevant(terms, assumed);
        if features.symbolic_divisors {
            let mut lemmas = Lemmas::new(terms, &mut self.search.proof);
            let candidate = Candidate { trail: &self.search.trail, relevant: &relevant.arithmetic };
            self.divisibility.check(&candidate, &mut point, &mut lemmas, limits)?;
            if !lemmas.is_empty() {
                let lesson = lemmas.finish();
                self.learn(terms, lesson);
                return Ok(None);
            }
        }
        if needs_closure {
            let Some(consistent) = self.judge_closure(terms, &relevant, point, limits)? else {
                return Ok(None);
            };
            point = consistent;
        }
        if relevant.quantified.is_empty() {
            return Ok(Some(point));
        }
        self.judge_quantifiers(terms, assumed, &relevant, point, limits)
    }

    /// Small values make a good model but poor lemmas: where all depths are zero, everything is
    /// equal for reasons that hold nowhere else. So lemmas come from a point in general position.
    fn judge_closure(
        &mut self,
        terms: &mut Terms,
        relevant: &Relevant,
        small: Point,
        limits: &Limits,
    ) -> Result<Option<Point>, Unknown> {
        let mut closure = close(terms, relevant, &small, limits)?;
        let mut clashes = clashes_in(&closure, terms, relevant);
        if clashes.is_empty() {
            return Ok(Some(small.clone()));
        }
        let general =
            self.scattered(terms, relevant, GENERAL_SPREAD).filter(|point| *point != small);
        if let Some(general) = &general {
            closure = close(terms, relevant, general, limits)?;
            clashes = clashes_in(&closure, terms, relevant);
        }
        if clashes.is_empty() {
            for spread in SMALL_SPREADS {
                if let Some(point) = self.scattered(terms, relevant, spread)
                    && clashes_in(&close(terms, relevant, &point, limits)?, terms, relevant)
                        .is_empty()
                {
                    return Ok(Some(point));
                }
            }
            return Ok(general.clone());
        }

        let equality = &self.search.theory.equality;
        let mut support =
            closure.support(terms, &clashes, |s, t| equality.are_equal(s, t), limits)?;
        support.edges.extend(self.unconditional_edges(
            terms,
            general.as_ref().unwrap_or(&small),
            limits,
        )?);
        // The e-graph finds the clash once it has the edges and an atom for each pair of integers.
        clashes.retain(|&(s, _)| terms.sort(s) == Sort::INT);
        let before = (self.search.variable_count(), self.edges.len());
        self.learn_edges(terms, support.edges);
        for (s, t) in support.coincidences.into_iter().chain(clashes) {
            let equation = terms.equation(s, t);
            self.literal(terms, equation);
        }
        self.define_new_terms(terms);
        if before == (self.search.variable_count(), self.edges.len()) {
            return Err(Unknown::Internal("a clash gave nothing new to learn".into()));
        }
        Ok(None)
    }

    /// A point in general position for the assignment that was just accepted, if one is at hand.
    pub fn general_point(&mut self, terms: &Terms, assumed: &[Term]) -> Option<Point> {
        self.scattered(terms, &self.relevant(terms, assumed), GENERAL_SPREAD)
    }

    /// Another point for the present assignment, if scattering happens to respect divisibility.
    pub(super) fn scattered(
        &mut self,
        terms: &Terms,
        relevant: &Relevant,
        spread: u64,
    ) -> Option<Point> {
        let point = self.search.theory.arithmetic.scattered_point(spread);
        let fits = !self.features.symbolic_divisors
            || relevant.arithmetic.iter().all(|&claim| holds(terms, claim, &point));
        fits.then_some(point)
    }

    /// Short edges such as `f^a(f^b(x)) = f^b(f^a(x))`, which need no assumption. Learning them all
    /// at once saves a round for each branch of the problem that they would be met in.
    fn unconditional_edges(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        limits: &Limits,
    ) -> Result<Vec<ConditionalEdge>, Unknown> {
        // Waiting until their number has doubled keeps the total work linear.
        if self.features.iterations.len() <= 2 * self.iterations_compared {
            return Ok(Vec::new());
        }
        self.iterations_compared = self.features.iterations.len();
        let mut closure = Closure::new(point);
        self.features.iterations.iter().for_each(|&term| _ = closure.add(terms, term));
        closure.saturate(terms, limits)?;
        let ties: Vec<_> = closure.ties().collect();
        let mut edges = closure.support(terms, &ties, |_, _| false, limits)?.edges;
        edges.retain(|edge| {
            matches!(&edge.provenance, Provenance::Walk { walk, .. } if walk.hops.len() <= SHORT_WALK)
                && edge.guard.iter().all(|guard| matches!(guard, Guard::NonNegative(_)))
        });
        Ok(edges)
    }

    pub(super) fn learn_edges(&mut self, terms: &mut Terms, edges: Vec<ConditionalEdge>) {
        let mut lemmas = Lemmas::new(terms, &mut self.search.proof);
        for edge in edges {
            let clause = edge.clause(lemmas.terms);
            if self.known_edges.insert(clause.clone()) {
                self.edges.push(clause.clone());
                lemmas.learn(clause, || edge.into_rule());
            }
        }
        let lesson = lemmas.finish();
        self.learn(terms, lesson);
    }

    /// The model of the assignment that was just accepted at this point, with symbols numbered as in
    /// the store.
    pub fn model(
        &self,
        terms: &mut Terms,
        assumed: &[Term],
        point: &Point,
        limits: &Limits,
    ) -> Result<Model, Unknown> {
        if let Some(model) = &self.quantifiers.model {
            return Ok(model.clone());
        }
        let relevant = self.relevant(terms, assumed);
        let mut closure = close(terms, &relevant, point, limits)?;
        for &constant in relevant.applications.iter().filter(|&&term| is_plain_value(terms, term)) {
            add_with_values(&mut closure, terms, &relevant, constant);
        }
        Ok(closure.model(terms))
    }
}

/// The saturated closure of the relevant terms and equations.
pub(super) fn close<'p>(
    terms: &mut Terms,
    relevant: &Relevant,
    point: &'p Point,
    limits: &Limits,
) -> Result<Closure<'p>, Unknown> {
    let mut closure = Closure::new(point);
    for &term in relevant.applications.iter().filter(|&&term| !is_plain_value(terms, term)) {
        add_with_values(&mut closure, terms, relevant, term);
    }
    for &claim in &relevant.equations {
        let [s, t] = [0, 1].map(|side| terms.args(claim.term)[side]);
        if claim.negated {
            closure.add(terms, s);
            closure.add(terms, t);
        } else {
            closure.assume_equal(terms, s, t, claim);
        }
    }
    closure.saturate(terms, limits)?;
    Ok(closure)
}

/// Whether a term is an integer or Boolean constant, which congruence says nothing about.
fn is_plain_value(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::App(_))
        && terms.args(term).is_empty()
        && !terms.sort(term).is_uninterpreted()
}

/// Adds an application, and gives their values to the formulas among it and its operands.
fn add_with_values(closure: &mut Closure, terms: &Terms, relevant: &Relevant, term: Term) {
    closure.add(terms, term);
    for &part in EGraph::<Lit>::operands(terms, term).iter().chain([&term]) {
        if terms.sort(part) == Sort::BOOL {
            closure.assume(terms, relevant.literal(part));
        }
    }
}

/// The pairs that the closure has merged, though the assignment keeps them apart.
fn clashes_in(closure: &Closure, terms: &Terms, relevant: &Relevant) -> Vec<(Term, Term)> {
    let apart = relevant.equations.iter().filter(|claim| claim.negated);
    let sides = apart.map(|claim| (terms.args(claim.term)[0], terms.args(claim.term)[1]));
    sides
        .filter(|&(s, t)| closure.are_equal(s, t))
        .chain(closure.clashes().iter().copied())
        .collect()
}
