//! Reducing integer equations, quotients, remainders and congruences to inequalities.

use eufn_syntax::{Op, Sort, Term, Terms};

use super::residues;
use crate::divisibility::constant_divisor;
use crate::num::{Int, Linear};
use crate::proof::{Build, Literal};
use crate::theory::Lemmas;

/// Learns the defining clauses of an integer equation, a `Div`, a `Mod`, or a `Divides` atom whose
/// divisor is constant. Other terms have none.
pub(super) fn define(term: Term, lemmas: &mut Lemmas) {
    let (terms, it) = (&mut *lemmas.terms, Literal::from(term));
    let clauses = match (terms.op(term), terms.args(term)) {
        (Op::Eq, &[s, t]) if terms.sort(s) == Sort::INT => {
            iff_zero(it, &Linear::difference(terms, s, t), terms)
        }
        (Op::Divides, &[multiple, ..]) => match constant_divisor(terms, term) {
            Some(divisor) if !divisor.is_zero() => {
                let is_exact = remainder(multiple, &divisor, terms).at_most_zero(terms);
                vec![vec![!it, is_exact], vec![it, !is_exact]]
            }
            Some(_) => iff_zero(it, &Linear::of(terms, multiple), terms),
            None => return,
        },
        (op @ (Op::Div | Op::Mod), &[dividend, divisor]) => {
            match terms.as_int(divisor).map(Int::from) {
                Some(divisor) if op == Op::Div => {
                    let rest = remainder(dividend, &divisor, terms);
                    let is_small = !rest.plus_constant(-divisor.abs()).at_least_zero(terms);
                    vec![vec![rest.at_least_zero(terms)], vec![is_small]]
                }
                Some(divisor) if !divisor.is_zero() => {
                    let excess = &Linear::unknown(term) - &remainder(dividend, &divisor, terms);
                    vec![vec![excess.at_most_zero(terms)], vec![excess.at_least_zero(terms)]]
                }
                _ => symbolic_remainder(term, dividend, divisor, terms),
            }
        }
        _ => return,
    };
    lemmas.define(term, clauses);
    residues::share(term, lemmas);
}

fn iff_zero(literal: Literal, form: &Linear, terms: &mut Terms) -> Vec<Vec<Literal>> {
    let (at_most, at_least) = (form.at_most_zero(terms), form.at_least_zero(terms));
    vec![vec![!literal, at_most], vec![!literal, at_least], vec![literal, !at_most, !at_least]]
}

/// `dividend - divisor * (dividend div divisor)`.
pub(super) fn remainder(dividend: Term, divisor: &Int, terms: &mut Terms) -> Linear {
    let numeral = terms.int(divisor);
    let quotient = Linear::unknown(terms.build(Op::Div, &[dividend, numeral]));
    Linear::of(terms, dividend).plus_multiple(&-divisor, &quotient)
}

fn symbolic_remainder(
    term: Term,
    dividend: Term,
    divisor: Term,
    terms: &mut Terms,
) -> Vec<Vec<Literal>> {
    let (rest, divisor) = (Linear::unknown(term), Linear::of(terms, divisor));
    let multiple = &Linear::of(terms, dividend) - &rest;
    let (positive, negative) = (!divisor.at_most_zero(terms), !divisor.at_least_zero(terms));
    vec![
        vec![multiple.divisible_by(std::slice::from_ref(&divisor), terms)],
        vec![!positive, rest.at_least_zero(terms)],
        vec![!negative, rest.at_least_zero(terms)],
        vec![!positive, !(&rest - &divisor).at_least_zero(terms)],
        vec![!negative, !(&rest + &divisor).at_least_zero(terms)],
        vec![negative, positive, multiple.at_least_zero(terms)],
        vec![negative, positive, multiple.at_most_zero(terms)],
    ]
}
