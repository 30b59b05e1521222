//! Normal forms: which formulas are one literal, and which only look alike.

use eufn_certs::Rule;

use crate::support::{is_trivial, rejects};

#[test]
fn equivalent_spellings_are_one_literal() {
    for (left, right) in [
        ("(not (not p))", "p"),
        ("(not (not (not p)))", "(not p)"),
        ("(= x y)", "(= y x)"),
        ("(<= (+ a b) c)", "(<= (+ b (* -1 c)) (* -1 a))"),
        ("(<= (* 2 n) 3)", "(<= n 1)"),
        ("(<= (* 2 n) -3)", "(<= n -2)"),
        ("(<= 3 (* 2 n))", "(not (<= n 1))"),
        ("(<= (+ (* 4 a) (* 6 b)) 7)", "(<= (+ (* 2 a) (* 3 b)) 3)"),
        ("(<= (* 2 (+ n (* 3 (+ n 1)))) 14)", "(<= n 1)"),
        ("(<= (+ n n m (* -1 m)) (* 0 k))", "(<= n 0)"),
        ("(<= (* 3 2) n)", "(<= 6 n)"),
        ("(divides n a b)", "(divides (* -1 n) b (* -1 a) b)"),
        ("(divides n 4 a -6)", "(divides n a 2)"),
        ("(divides n a 0)", "(divides n a)"),
        ("(divides -3 a)", "(divides 3 a)"),
    ] {
        assert!(is_trivial(&format!("{left} | !{right}")), "{left} is {right}");
        assert!(!is_trivial(&format!("{left} | {right}")), "{left} is not the negation");
    }
}

#[test]
fn near_spellings_are_not() {
    for (left, right) in [
        ("(= x y)", "(= x z)"),
        ("(<= (* 2 n) 3)", "(<= n 2)"),
        ("(<= (* 2 n) -3)", "(<= n -1)"),
        ("(<= n m)", "(not (<= m n))"),
        ("(<= (+ a (* 2 b)) 0)", "(<= (+ a b) 0)"),
        ("(<= (succ a) 0)", "(<= (succ b) 0)"),
        ("(divides n a)", "(divides a n)"),
        ("(divides n (* 2 a))", "(divides n a)"),
        ("(divides (* 2 n) a)", "(divides n a)"),
        ("(divides (+ n 1) a)", "(divides (+ n -1) a)"),
        ("(divides n (+ a 1))", "(divides n (+ a -1))"),
        ("(divides n a 2)", "(divides n a)"),
        ("(divides n a b)", "(divides n a)"),
        ("(divides n 2)", "(divides n 4)"),
    ] {
        assert!(!is_trivial(&format!("{left} | !{right}")), "{left} is not {right}");
        assert!(!is_trivial(&format!("{left} | {right}")), "{left} is not its negation");
    }
}

#[test]
fn constant_formulas_are_true_or_false() {
    for (formula, value) in [
        ("true", Some(true)),
        ("(= x x)", Some(true)),
        ("(<= 0 0)", Some(true)),
        ("(<= n (+ n 1))", Some(true)),
        ("(<= (+ n 1) n)", Some(false)),
        ("(divides n a 2 3)", Some(true)),
        ("(divides n -1)", Some(true)),
        ("(divides 0 a)", Some(true)),
        ("(divides 0)", Some(true)),
        ("(divides -6 a 3)", Some(true)),
        ("(divides 2 4 6)", Some(true)),
        ("(divides 3 4 6)", Some(false)),
        ("(divides 3 0)", Some(false)),
        ("(divides 3 a 2)", None),
        ("(divides 3 a)", None),
        ("(divides n 0)", None),
        ("(divides (+ n 2) 2)", None),
        ("(<= n 0)", None),
    ] {
        assert_eq!(is_trivial(formula), value == Some(true), "{formula}");
        assert_eq!(is_trivial(&format!("!{formula}")), value == Some(false), "{formula}");
    }
}

#[test]
fn a_literal_is_a_closed_formula() {
    let any = || Rule::Resolve(Vec::new());
    rejects("x | !x", any(), "not a formula");
    rejects("n | true", any(), "not a formula");
    rejects("(<= ?i 0) | true", any(), "free variable");
    rejects("(forall ?i 0 ?i p) | true", any(), "free variable");
}
