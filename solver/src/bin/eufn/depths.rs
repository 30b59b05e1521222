//! Finds the assumptions about depths that are worth a note: those that exclude something.

use std::time::Duration;

use eufn::print::show_within;
use eufn::syntax::{Op, Problem, Role, Sort, Term, Terms};
use eufn::{Answer, Limits, Solver};
use rustc_hash::FxHashSet;

/// The time to spend on showing that assumptions exclude nothing. After it, each gets its note.
const PATIENCE: Duration = Duration::from_secs(1);
const MOST_NOTES: usize = 10;

/// A note for each assumption that a depth is not negative, unless the problem's own arithmetic
/// implies it.
pub fn notes(problem: &Problem, limits: &Limits) -> Vec<String> {
    let with_role = |wanted: &'static [Role]| {
        let assertions = problem.assertions.iter().zip(&problem.origins);
        assertions.filter(move |(_, origin)| wanted.contains(&origin.role))
    };
    if with_role(&[Role::Depth]).next().is_none() {
        return Vec::new();
    }
    let mut arithmetic = Problem::default();
    let stated = with_role(&[Role::Natural, Role::Stated]).map(|(&formula, _)| formula);
    arithmetic.assertions = arithmetic_conjuncts(&problem.terms, stated.collect());
    arithmetic.terms = problem.terms.clone();
    let mut solver = Solver::new().with_problem(arithmetic);
    solver.set_limits(limits.clone().with_timeout(PATIENCE));
    let excluding = with_role(&[Role::Depth]).filter(|&(&assumption, _)| {
        let negative = solver.terms_mut().not(assumption);
        !negative.is_ok_and(|negative| solver.solve_assuming(&[negative]) == Answer::Unsat)
    });
    let notes = excluding.take(MOST_NOTES + 1).enumerate().map(|(place, (&assumption, origin))| {
        let (line, shown) = (origin.line, show_within(&problem.terms, assumption, 200));
        match place {
            MOST_NOTES => "more depths are assumed not to be negative".into(),
            _ => format!("assuming {shown}, since a depth is never negative (line {line})"),
        }
    });
    notes.collect()
}

/// The conjuncts of the formulas that have neither terms of a declared sort nor quantifiers.
fn arithmetic_conjuncts(terms: &Terms, mut formulas: Vec<Term>) -> Vec<Term> {
    let mut is_arithmetic = vec![false; terms.count()];
    for term in terms.subterms(&formulas) {
        is_arithmetic[term.index()] = matches!(terms.sort(term), Sort::BOOL | Sort::INT)
            && terms.op(term) != Op::Forall
            && terms.args(term).iter().all(|arg| is_arithmetic[arg.index()]);
    }
    let (mut conjuncts, mut opened) = (Vec::new(), FxHashSet::default());
    while let Some(formula) = formulas.pop() {
        if is_arithmetic[formula.index()] {
            conjuncts.push(formula);
        } else if terms.op(formula) == Op::And && opened.insert(formula) {
            formulas.extend(terms.args(formula));
        }
    }
    conjuncts
}
