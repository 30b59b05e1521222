//! What the printers write. That they read back is a property, tested with the readers.

use eufn::print::{Dialect, show, show_within, to_eufn, to_smtlib};
use eufn::syntax::{Op, Problem, Sort, Source};

fn read(text: &str) -> Problem {
    Problem::parse(Source::new("test", text)).unwrap_or_else(|error| panic!("{error:#}"))
}

#[test]
fn terms_print_as_people_write_them() {
    let formulas = [
        "(f.g)^(2*n + 1)(x) != f^3(h(x, y))",
        "a - 2*b - 1 < -a + 3*(b % 2) - (a + b) / 2",
        "n >= 1 & (m > 0 | !divides(gcd(m, 6), n - m))",
        "!divides(2, n) | m = 0",
        "(x = y -> y = z) -> f(x) = y -> !(x = z & y = z)",
        "x = y <-> (y = z <-> false)",
        "(forall i < n: f^i(x) != y) & (forall 1 <= j < n + 1: j mod n = 0)",
    ];
    for formula in formulas {
        let problem = read(formula);
        assert_eq!(show(&problem.terms, *problem.assertions.last().unwrap()), formula);
    }
}

#[test]
fn a_depth_that_may_be_negative_keeps_its_meaning() {
    let script = "(declare-sort S 0) (declare-fun |not so| (S) S) (declare-const prove S)
        (declare-const k Int) (assert (= ((_ iter |not so|) k prove) prove)) (check-sat)";
    assert_eq!(to_eufn(&read(script)).unwrap(), "int k\nnot_so^[k](_prove) = _prove\n");
}

#[test]
fn the_standard_dialect_defines_iteration() {
    let problem = read("nat n; (f.g)^n(x) != x");
    let script = to_smtlib(&problem, Dialect::Standard);
    assert!(script.contains("define-fun-rec") && !script.contains("(_ iter"), "{script}");
    assert_eq!(to_eufn(&read(&script)), to_eufn(&problem));
}

#[test]
fn shared_terms_are_printed_once_or_cut_short() {
    let mut problem = Problem::default();
    let mut term = problem.terms.constant("p", Sort::BOOL);
    for _ in 0..100 {
        term = problem.terms.make(Op::And, &[term, term]).unwrap();
    }
    problem.assertions.push(term);
    assert!(to_smtlib(&problem, Dialect::Eufn).len() < 10_000);
    assert!(show_within(&problem.terms, term, 1_000).ends_with("..."));
}

#[test]
fn nesting_has_no_limit() {
    let mut problem = Problem::default();
    let p = problem.terms.declare("p", &[Sort::BOOL], Sort::BOOL);
    let start = problem.terms.constant("q", Sort::BOOL);
    let term = (0..200_000).fold(start, |term, _| problem.terms.apply(p, &[term]).unwrap());
    problem.assertions.push(term);
    assert_eq!(show(&problem.terms, term).matches("p(").count(), 200_000);
    assert_eq!(to_smtlib(&problem, Dialect::Eufn).matches("(p ").count(), 200_000);
}
