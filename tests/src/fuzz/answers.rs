//! The solver's answers and lemmas, against the checker and the oracle.

use eufn::certs::{Certificate, Evidence, Rule, Schema, Step};
use eufn::syntax::{Op, Term, Terms};
use eufn::{Answer, Element, Limits, Model, Solver, Unknown};
use eufn_checker::{Cause, Verdict, check_problem, import_terms};

use super::Reached;
use crate::generate::{self, Case, Family, Size};
use crate::{Dice, oracle};

/// What one case may cost. It is counted in work and not in time, so that every run is the same.
const EFFORT: u64 = 30_000;

/// An EUF^n problem gets the oracle's answer and a certificate, and keeps that answer when its
/// depths are huge, and when it is asserted piece by piece.
pub fn differential(bytes: &[u8]) -> Reached {
    let mut dice = Dice::new(bytes);
    let (quantifiers, huge) = (dice.one_in(5), dice.pick(&[Size::Shifted, Size::Scaled]));
    let case = generate::iteration(&mut dice.clone(), Size::Small, quantifiers);
    let (verdict, mut reached) = against_oracle(&case, 0, 3);
    reached.extend((quantifiers && verdict.is_some()).then_some("quantified"));
    let large = generate::iteration(&mut dice, huge, quantifiers);
    let other =
        if dice.one_in(3) { incremental(&case) } else { solve(&large).map(|found| found.0) };
    match verdict.zip(other) {
        Some((first, second)) => assert_eq!(first, second, "{}\nand\n{}", case.text, large.text),
        None => reached.extend(case.decidable.then_some("undecided")),
    }
    reached
}

/// A problem of arithmetic gets a certificate, and an answer that a search in a box agrees with.
pub fn arithmetic(bytes: &[u8]) -> Reached {
    in_a_box(&generate::arithmetic(&mut Dice::new(bytes)), -3, 5)
}

/// The same, for problems whose divisibility literals share their forms.
pub fn divisibility(bytes: &[u8]) -> Reached {
    in_a_box(&generate::divisibility(&mut Dice::new(bytes)), -2, 4)
}

/// The same, for problems that mostly assert divisibility. A few need more than the effort of one case.
pub fn asserted_divisibility(bytes: &[u8]) -> Reached {
    against_oracle(&generate::asserted_divisibility(&mut Dice::new(bytes)), 0, 7).1
}

fn in_a_box(case: &Case, low: i64, high: i64) -> Reached {
    let (verdict, mut reached) = against_oracle(case, low, high);
    reached.extend((verdict.is_none() && case.decidable).then_some("undecided"));
    reached
}

/// A problem with quantifiers gets no answer that unrolling contradicts, and a certificate for any.
pub fn quantified(bytes: &[u8], family: Family) -> Reached {
    let case = generate::quantified(&mut Dice::new(bytes), family);
    let (verdict, mut reached) = against_oracle(&case, 0, 3);
    reached.insert(match verdict {
        Some(_) => "decided",
        None if case.decidable => "undecided",
        None => "unknown",
    });
    if verdict.is_none() {
        println!("no answer for\n{}", case.text);
    }
    reached
}

fn solver() -> Solver {
    let mut solver = Solver::certifying();
    solver.set_limits(Limits::default().with_effort(EFFORT));
    solver
}

/// Passes over a reason for `unknown` only if it is a fair one.
fn excuse<T>(case: &Case, reason: Unknown) -> Option<T> {
    match reason {
        Unknown::Effort => None,
        Unknown::Incomplete(_) if !case.decidable => None,
        _ => panic!("{reason}, for\n{}", case.text),
    }
}

fn verdict(case: &Case, answer: Answer) -> Option<Verdict> {
    match answer {
        Answer::Sat => Some(Verdict::Sat),
        Answer::Unsat => Some(Verdict::Unsat),
        Answer::Unknown(reason) => excuse(case, reason),
    }
}

/// The answer and its certificate, which has been through both encodings and been accepted for
/// the problem as it is read afresh.
pub(super) fn solve(case: &Case) -> Option<(Verdict, Certificate)> {
    let mut solver = solver().with_problem(case.problem());
    let answer = verdict(case, solver.solve())?;
    let certificate = solver.certificate().map_or_else(|reason| excuse(case, reason), Some)?;
    for bytes in [certificate.to_bytes(), certificate.to_json().into_bytes()] {
        assert_eq!(Certificate::decode(&bytes).as_ref(), Ok(&certificate));
    }
    match check_problem(&mut case.problem(), &certificate, &|| false) {
        Err(rejection) if rejection.cause == Cause::Limit && !case.decidable => return None,
        checked => assert_eq!(checked, Ok(answer), "for\n{}", case.text),
    }
    Some((answer, certificate))
}

/// The answer after each assertion has first been tried negated, in a scope of its own.
pub(super) fn incremental(case: &Case) -> Option<Verdict> {
    let mut problem = case.problem();
    let assertions = std::mem::take(&mut problem.assertions);
    let mut solver = solver().with_problem(problem);
    let checked = |solver: &mut Solver| {
        let answer = verdict(case, solver.solve())?;
        solver.checked_certificate().map_or_else(|reason| excuse(case, reason), |_| Some(answer))
    };
    for assertion in assertions {
        let negation = solver.terms_mut().not(assertion).expect("an assertion is a formula");
        solver.push();
        solver.assert(negation).expect("it is closed");
        checked(&mut solver)?;
        solver.pop();
        solver.assert(assertion).expect("it is closed");
    }
    checked(&mut solver)
}

/// The answer of a solver that is stopped again and again, each time a little later.
fn resumed(case: &Case) -> Option<Verdict> {
    let mut solver = solver().with_problem(case.problem());
    let mut answers = (0..40).map(|effort| {
        solver.set_limits(Limits::default().with_effort(effort));
        solver.solve()
    });
    verdict(case, answers.find(|answer| *answer != Answer::Unknown(Unknown::Effort))?)
}

/// A model's point satisfies the unrolled problem. No point in the box satisfies a refuted one, nor
/// falsifies a lemma of the refutation about iteration or divisibility.
fn against_oracle(case: &Case, low: i64, high: i64) -> (Option<Verdict>, Reached) {
    let Some((verdict, certificate)) = solve(case) else { return (None, Reached::new()) };
    assert!(resumed(case).is_none_or(|again| again == verdict), "resumed:\n{}", case.text);
    let (mut problem, mut reached) = (case.problem(), Reached::from([verdict.word(false)]));
    let (terms, assertions, text) = (&mut problem.terms, &problem.assertions, &case.text);
    let Evidence::Unsat(refutation) = &certificate.evidence else {
        let mut model = Model::new(terms, &certificate).expect("it was accepted");
        let value = |unknown| match model.evaluate(terms, unknown) {
            Ok(Element::Int(value)) => (unknown, value),
            other => panic!("an integer has the value {other:?}"),
        };
        let point = oracle::unknowns(terms, assertions).into_iter().map(value).collect();
        let unrolled = oracle::satisfiable(terms, assertions, &point);
        assert_ne!(unrolled, Some(false), "the model is wrong at {point:?}, for\n{text}");
        reached.extend(unrolled.map(|_| "sat when unrolled"));
        reached.extend(case.overlapping.then_some("sat with overlap"));
        return (Some(verdict), reached);
    };
    assert_eq!(oracle::search_box(terms, assertions, low, high), None, "refuted:\n{text}");
    let table = import_terms(terms, &certificate).expect("it was accepted");
    for step in &refutation.steps {
        reached.insert(match step.rule {
            Rule::Walk { .. } => "Walk",
            Rule::Cycle { .. } => "Cycle",
            Rule::Divisibility(_) => "Divisibility",
            _ => continue,
        });
        if let Rule::Divisibility(schema) = &step.rule {
            reached.insert(match **schema {
                Schema::Combine { .. } => "Combine",
                Schema::Split { .. } => "Split",
                Schema::Step { .. } => "Step",
                Schema::Gap { .. } => "Gap",
                _ => "descent",
            });
        }
        let denial = denial(terms, &table, step);
        assert_eq!(oracle::search_box(terms, &denial, low, high), None, "{step:?}, for\n{text}");
        reached.extend(case.overlapping.then_some("unsat with overlap"));
    }
    (Some(verdict), reached)
}

/// The formulas that together say that the clause of a step is false.
pub(super) fn denial(terms: &mut Terms, table: &[Term], step: &Step) -> Vec<Term> {
    let deny = |literal: &eufn::certs::Literal| match table[literal.term.0 as usize] {
        term if literal.negated => term,
        term => terms.make(Op::Not, &[term]).expect("a literal is a formula"),
    };
    step.clause.iter().map(deny).collect()
}

/// The operator that a step defines, and the index of the clause.
pub(super) fn defined(terms: &Terms, table: &[Term], step: &Step) -> Option<(Op, u32)> {
    let Rule::Define { term, index } = step.rule else { return None };
    // A forged clause that is true by itself needs no rule, so its rule may name any term.
    Some((terms.op(*table.get(term.0 as usize)?), index))
}
