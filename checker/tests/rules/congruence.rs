//! Transitivity and congruence.

use eufn_certs::Rule;

use crate::support::{accepts, accepts_exactly, judge, refutation, rejects, step, term};

fn pairs(pairs: &[(&str, &str)]) -> Rule {
    Rule::Congruence(pairs.iter().map(|(s, t)| (term(s), term(t))).collect())
}

#[test]
fn equalities_chain() {
    accepts_exactly("!(= x y) | !(= z y) | (= z x)", pairs(&[]));
    accepts("!(= x y) | !(= z w) | !(= x z) | !(= x u) | (= y w) | !(= u x)", pairs(&[]));
}

#[test]
fn equal_arguments_give_equal_results() {
    accepts_exactly("!(= x y) | (= (f x) (f y))", pairs(&[("(f x)", "(f y)")]));
    let nested = [("(f x)", "(f y)"), ("(g (f x))", "(g (f y))")];
    accepts_exactly("!(= x y) | (= (g (f x)) (g (f y)))", pairs(&nested));
    let binary = [("(pair x z)", "(pair y w)")];
    accepts_exactly("!(= x y) | !(= z w) | (= (pair x z) (pair y w))", pairs(&binary));
    let iterated = [("(^f n x)", "(^f m y)")];
    accepts_exactly("!(= x y) | !(= n m) | (= (^f n x) (^f m y))", pairs(&iterated));
    accepts_exactly("!(= x y) | (= (size x) (size y))", pairs(&[("(size x)", "(size y)")]));
}

#[test]
fn formulas_stand_for_their_values() {
    accepts_exactly("!(= x y) | !(red x) | (red y)", pairs(&[("(red x)", "(red y)")]));
    let picks = || pairs(&[("(pick p)", "(pick q)")]);
    accepts_exactly("p | q | (= (pick p) (pick q))", picks());
    accepts_exactly("!p | !q | (= (pick p) (pick q))", picks());
    let (s, t) = ("(pick (= x y))", "(pick (= y x))");
    accepts(&format!("(= {s} {t})"), pairs(&[(s, t)]));
    rejects("(= (pick p) (pick q))", picks(), "arguments are not joined");
    let (s, t) = ("(pick p)", "(pick (not p))");
    rejects(&format!("(= {s} {t})"), pairs(&[(s, t)]), "arguments are not joined");
}

#[test]
fn near_misses() {
    rejects("", pairs(&[]), "nothing is joined");
    rejects("!(= x y) | (= x z)", pairs(&[]), "nothing is joined");
    rejects("(= x y) | (= y z) | (= x z)", pairs(&[]), "nothing is joined");
    rejects("!(= x y) | !(= y z) | !(= x z)", pairs(&[]), "nothing is joined");
    rejects("!(= x y) | (= (f x) (f y))", pairs(&[]), "nothing is joined");
    rejects("!(= (f x) (f y)) | (= x y)", pairs(&[("(f x)", "(f y)")]), "not joined");
    let backwards = [("(g (f x))", "(g (f y))"), ("(f x)", "(f y)")];
    rejects("!(= x y) | (= (g (f x)) (g (f y)))", pairs(&backwards), "not joined");
    for (s, t) in [
        ("x", "y"),
        ("(f x)", "(g x)"),
        ("(^f n x)", "(^g n x)"),
        ("(^f,g n x)", "(^g,f n x)"),
        ("(+ a)", "(+ a b)"),
        ("1", "2"),
    ] {
        rejects(&format!("(= {s} {t})"), pairs(&[(s, t)]), "does not apply one function");
    }
}

#[test]
fn terms_and_literals_are_kept_apart() {
    // The oldest terms are all joined, and the oldest literals are not, however each are numbered.
    let numbers = ["a", "b", "c", "d", "i", "j", "k", "m", "n", "0", "1", "2", "3", "4", "5", "6"];
    numbers.iter().for_each(|number| _ = term(number));
    let joins = numbers.map(|number| format!("!(= a {number})")).join(" | ");
    let formulas = ["true", "(not true)", "p", "(not p)", "q", "(not q)", "r", "(not r)"];
    for (place, s) in formulas.iter().enumerate() {
        for t in &formulas[..place] {
            let (s, t) = (format!("(pick {s})"), format!("(pick {t})"));
            let last = step(&format!("{joins} | (= {s} {t})"), pairs(&[(&s, &t)]));
            let steps = vec![step("p | q | r | true", pairs(&[])), last];
            let rejection = judge(&[], &refutation(steps)).unwrap_err();
            assert_eq!(rejection.to_string(), "step 1: a pair's arguments are not joined");
        }
    }
}

#[test]
fn a_step_leaves_no_class_behind() {
    let first = step("!(= x y) | !(= y z) | (= x z)", pairs(&[]));
    let steps = vec![first, step("(= x z)", pairs(&[]))];
    assert_eq!(judge(&[], &refutation(steps)).unwrap_err().step, Some(1));
}
