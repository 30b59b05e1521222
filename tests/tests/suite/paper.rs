//! The statements of the paper, and the places where it needs mending, as checked answers.

use eufn::syntax::{Problem, Source};
use eufn::{Answer, Solver};

fn is_valid(text: &str) -> bool {
    let problem = Problem::parse(Source::new("paper.eufn", text)).unwrap();
    let mut solver = Solver::certifying().with_problem(problem);
    let answer = solver.solve();
    solver.checked_certificate().unwrap();
    answer == Answer::Unsat
}

#[test]
fn the_two_axioms_of_iteration() {
    assert!(is_valid("prove f^0(x) = x"));
    assert!(is_valid("prove f^(n + 1)(x) = f(f^n(x))"));
    assert!(!is_valid("prove f^(n + 1)(x) = f^n(x)"));
}

#[test]
fn generalized_congruence() {
    assert!(is_valid("nat m, n; x = y; m = n; prove f^n(x) = f^m(y)"));
    assert!(!is_valid("nat m, n; m = n; prove f^n(x) = f^m(y)"));
}

#[test]
fn the_worked_example() {
    let given = "x = y; z = f^m(x); k = f^n(y)";
    assert!(!is_valid(&format!("{given}; prove z = k")));
    assert!(is_valid(&format!("{given}; prove m = n -> z = k")));
}

#[test]
fn periodic_equivalence() {
    assert!(is_valid("x = f^2(x); divides(2, m - n); prove f^n(x) = f^m(x)"));
    assert!(!is_valid("x = f^2(x); m > n; prove f^n(x) = f^m(x)"));
}

#[test]
fn periods_merge_by_their_gcd() {
    assert!(is_valid("x = f^5(x); f^6(x) = f^8(x); prove x = f(x)"));
    assert!(is_valid("x = f^m(x); x = f^n(x); divides(gcd(m, n), c); prove x = f^c(x)"));
    assert!(!is_valid("x = f^6(x); x = f^10(x); prove x = f^3(x)"));
}

#[test]
fn merging_periods_needs_a_positive_first_one() {
    let theorem = "n > m; x = f^k(x); f^m(x) = f^n(x); prove x = f^(n - m)(x)";
    assert!(!is_valid(theorem));
    assert!(is_valid(&format!("k > 0; {theorem}")));
}

#[test]
fn overlapping_words_need_a_rule_of_their_own() {
    assert!(is_valid("prove (f.g)^n(f(x)) = f((g.f)^n(x))"));
    assert!(!is_valid("prove (f.g)^n(x) = (g.f)^n(x)"));
    // Only the unnamed term f(x) connects the two runs.
    let fixed = "f^n(x) = x; f^(n + 1)(x) = x; g^k(x) = x; g^(k + 1)(x) = x";
    assert!(is_valid(&format!("{fixed}; prove (g.f)^m(x) = x")));
}
