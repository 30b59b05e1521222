//! Guessing what to prove by induction.
//!
//! Let `A(n)` be the facts that mention an integer `n`. The hypothesis is `forall 0 <= j <= n: !A(j)`.
//! The facts deny its instance at `n`, so it fails at a least witness `w`: `A(w)` holds, and `A(w - 1)`
//! does not. The search has to refute that. A guess is only ever instantiated and never assumed, so a
//! wrong one costs time alone.

use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evidence, Found, Query};
use crate::axioms::{Aim, Instantiation, at_witness};
use crate::clauses::{conjuncts, is_conjunction};
use crate::engine::Engine;
use crate::num::{Int, Linear};
use crate::proof::{Build, Literal};
use crate::side_search::Decision;
use crate::tuning::attempts::{MAX_COUNTERS, MAX_SINGLE_FACTS};
use crate::{Limits, Unknown};

/// A guess, and the terms at which the facts deny it.
#[derive(PartialEq)]
pub struct Hypothesis(Instantiation);

impl Hypothesis {
    pub fn prove(
        &self,
        main: &mut Engine,
        terms: &mut Terms,
        query: Query,
        limits: &Limits,
    ) -> Result<Option<Found>, Unknown> {
        log::info!("trying induction on {}", crate::print::show_within(terms, self.0.forall, 400));
        let mut engine = Engine::with_aim(main.is_logging(), Aim::Induction);
        engine.prepare(terms, query.asserted, query.assumed);
        for &counter in &self.0.at {
            if terms.op(counter) == Op::Dist {
                engine.learn_arrival(terms, counter);
            }
        }
        engine.consider(terms, &self.0)?;
        let decision = engine.solve(terms, query.assumed, limits)?;
        let Decision::Unsat { .. } = decision else { return Ok(None) };
        Ok(Some(Found { decision, evidence: Some(Evidence::Proof(main.absorb(engine))) }))
    }
}

/// A formula that follows from the query, and its subterms outside witnesses.
struct Fact {
    formula: Term,
    parts: Vec<Term>,
}

impl Fact {
    fn new(terms: &Terms, formula: Term) -> Fact {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![formula]);
        while let Some(term) = pending.pop() {
            if seen.insert(term) && terms.op(term) != Op::Witness {
                pending.extend(terms.args(term));
            }
        }
        let mut parts = Vec::from_iter(seen);
        parts.sort_unstable();
        Fact { formula, parts }
    }

    fn mentions(&self, some: &[Term]) -> bool {
        some.iter().any(|term| self.parts.binary_search(term).is_ok())
    }

    fn is_ground(&self, terms: &Terms) -> bool {
        self.parts.iter().all(|&part| terms.bound_variable(part).is_none())
    }
}

/// The guesses for some formulas, the most promising first.
pub fn hypotheses(
    terms: &mut Terms,
    formulas: &[Term],
    limits: &Limits,
) -> Result<Vec<Hypothesis>, Unknown> {
    let mut facts = facts(terms, formulas, limits)?;
    let counters = counters(terms, &facts);
    for &distance in
        counters.iter().filter(|&&counter| terms.op(counter) == Op::Dist).collect::<Vec<_>>()
    {
        let [array, from, to] = [0, 1, 2].map(|place| terms.args(distance)[place]);
        if let Ok(end) = terms.iterate_array(array, distance, from) {
            let arrival = terms.equation(end, to).term;
            facts.push(Fact::new(terms, arrival));
        }
    }
    let (mut found, all) = (Vec::new(), Vec::from_iter(&facts));
    for counter in counters.chunks(1) {
        found.push(generalise(terms, &all, counter, &[]));
        found.push(generalise(terms, &all, counter, &elements(terms, &facts, counter)));
    }
    if counters.len() > 1 {
        found.push(generalise(terms, &all, &counters, &elements(terms, &facts, &counters)));
    }
    for counter in counters.chunks(1) {
        let own = facts.iter().rev().filter(|fact| fact.mentions(counter) && fact.is_ground(terms));
        let applies = |&part: &Term| {
            matches!(terms.op(part), Op::Iter(_) | Op::IterArray | Op::App(_) | Op::Select)
                && !terms.args(part).is_empty()
        };
        let own: Vec<&Fact> = own.filter(|fact| fact.parts.iter().any(applies)).collect();
        for single in own.chunks(1).take(if own.len() > 1 { MAX_SINGLE_FACTS } else { 0 }) {
            found.push(generalise(terms, single, counter, &[]));
        }
    }
    let mut distinct = Vec::new();
    for hypothesis in found.into_iter().flatten() {
        distinct.extend((!distinct.contains(&hypothesis)).then_some(hypothesis));
    }
    Ok(distinct)
}

/// The formulas, with conjunctions taken apart and false quantifiers taken at their witnesses.
fn facts(terms: &mut Terms, formulas: &[Term], limits: &Limits) -> Result<Vec<Fact>, Unknown> {
    let mut pending: Vec<Literal> = formulas.iter().rev().map(|&formula| formula.into()).collect();
    let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(literal) = pending.pop().map(|literal| literal.stripped(terms)) {
        limits.poll()?;
        if !seen.insert(literal) {
            continue;
        } else if is_conjunction(terms, literal) {
            pending.extend(conjuncts(terms, literal).rev());
        } else if literal.negated && terms.bound_variable(literal.term).is_some() {
            let (ranges, body) = at_witness(terms, literal.term)?;
            pending.extend([!Literal::from(body)].into_iter().chain(ranges));
        } else {
            let formula = literal.to_term(terms);
            facts.push(Fact::new(terms, formula));
        }
    }
    Ok(facts)
}

/// The variable that takes the place of a constant, a witness or a distance.
fn variable_for(terms: &mut Terms, term: Term) -> Option<Term> {
    match (terms.op(term), terms.args(term)) {
        (Op::App(symbol), []) => Some(terms.build(Op::Var(symbol), &[])),
        (Op::Witness, &[forall]) => terms.bound_variable(forall),
        (Op::Dist, &[array, ..]) => {
            Some(terms.build(Op::Var(terms.array(terms.sort(array))?.steps), &[]))
        }
        _ => None,
    }
}

fn is_constant(terms: &Terms, term: Term) -> bool {
    matches!((terms.op(term), terms.args(term)), (Op::App(_), []) | (Op::Witness, _))
}

/// The integers to count on: depths and distances, then ends of ranges, then the arguments of functions
/// that quantifiers speak of. In each kind those of later facts come first, since the goal is last.
fn counters(terms: &Terms, facts: &[Fact]) -> Vec<Term> {
    let parts = || facts.iter().rev().flat_map(|fact| fact.parts.iter().copied());
    let is_open = |term: Term| !terms.free_variables(term).is_empty();
    let quantified: FxHashSet<Op> = parts().filter(|&t| is_open(t)).map(|t| terms.op(t)).collect();
    let mut ranked = Vec::new();
    for part in parts() {
        let (rank, args) = match (terms.op(part), terms.args(part)) {
            (Op::Iter(_) | Op::IterArray, [.., depth, _]) => (0, std::slice::from_ref(depth)),
            (Op::Dist, _) => (0, std::slice::from_ref(&part)),
            (Op::Forall, [_, _, high, _]) => (1, std::slice::from_ref(high)),
            (op @ (Op::App(_) | Op::Select), args) if quantified.contains(&op) => (2, args),
            _ => continue,
        };
        for &arg in args.iter().filter(|&&arg| terms.sort(arg) == Sort::INT) {
            let form = Linear::of(terms, arg);
            ranked.extend(form.monomials().iter().map(|&(unknown, _)| (rank, unknown)));
        }
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut seen = FxHashSet::default();
    let can_count = |&term: &Term| {
        (is_constant(terms, term) || terms.op(term) == Op::Dist)
            && !is_open(term)
            && seen.insert(term)
    };
    ranked.into_iter().map(|(_, term)| term).filter(can_count).take(MAX_COUNTERS).collect()
}

/// The constants that a step may need other values of: the elements in the ground facts about the
/// counters, and the integers from which those iterate.
fn elements(terms: &Terms, facts: &[Fact], counters: &[Term]) -> Vec<Term> {
    let own = facts.iter().filter(|fact| fact.mentions(counters) && fact.is_ground(terms));
    let element = |part: Term| match (terms.op(part), terms.args(part)) {
        (Op::Iter(_), &[_, start]) => Some(start),
        _ => terms.sort(part).is_uninterpreted().then_some(part),
    };
    let mut found: Vec<Term> =
        own.flat_map(|fact| &fact.parts).filter_map(|&t| element(t)).collect();
    found.retain(|&term| is_constant(terms, term) && !counters.contains(&term));
    found.sort_unstable();
    found.dedup();
    found
}

/// The guess that the facts about some counters and elements hold at no counts up to theirs, whatever
/// the elements. Nothing if two of those would share a variable.
fn generalise(
    terms: &mut Terms,
    facts: &[&Fact],
    counters: &[Term],
    elements: &[Term],
) -> Option<Hypothesis> {
    let at = [counters, elements].concat();
    let variables: Vec<Term> = at.iter().map(|&t| variable_for(terms, t)).collect::<Option<_>>()?;
    let mut images: FxHashMap<Term, Term> = at.iter().copied().zip(variables.clone()).collect();
    let mut conjuncts = Vec::new();
    for fact in facts.iter().filter(|fact| fact.mentions(&at)) {
        if fact.mentions(&variables) {
            return None;
        }
        for &part in &fact.parts {
            let image = |arg: &Term| *images.get(arg).unwrap_or(arg);
            let args: Vec<Term> = terms.args(part).iter().map(image).collect();
            if terms.op(part) != Op::Witness && args != terms.args(part) {
                images.entry(part).or_insert_with(|| terms.build(terms.op(part), &args));
            }
        }
        conjuncts.push(images[&fact.formula]);
    }
    let all = terms.build(Op::And, &conjuncts);
    let mut forall = terms.build(Op::Not, &[all]);
    for (place, (&term, &variable)) in at.iter().zip(&variables).enumerate().rev() {
        if variables[..place].contains(&variable) {
            return None;
        }
        forall = if place < counters.len() {
            let (zero, end) =
                (terms.int(0), Linear::unknown(term).plus_constant(Int::ONE).to_term(terms));
            terms.build(Op::Forall, &[variable, zero, end, forall])
        } else {
            terms.build(Op::All, &[variable, forall])
        };
    }
    Some(Hypothesis(Instantiation { forall, at }))
}
