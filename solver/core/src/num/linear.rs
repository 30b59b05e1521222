//! Linear forms over integer terms.

use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use eufn_syntax::{Op, Term, Terms};

use super::Int;
use crate::proof::{Build, Literal};

/// `constant + sum of coefficient * unknown`. An *unknown* is any integer term that is not a
/// numeral, sum or product: a constant, an application, an `ite`, a quotient, a remainder.
///
/// Invariant: the unknowns are in increasing order, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    monomials: Vec<(Term, Int)>,
    /// The value where every unknown is zero.
    pub constant: Int,
}

impl Linear {
    /// A form with no unknown.
    pub fn constant(constant: impl Into<Int>) -> Linear {
        Linear { monomials: Vec::new(), constant: constant.into() }
    }

    /// One unknown, once.
    pub fn unknown(term: Term) -> Linear {
        Linear { monomials: vec![(term, Int::ONE)], constant: Int::ZERO }
    }

    /// Collects monomials that come in any order and may repeat an unknown.
    pub fn new(mut monomials: Vec<(Term, Int)>, constant: Int) -> Linear {
        monomials.sort_by_key(|&(unknown, _)| unknown);
        monomials.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        monomials.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { monomials, constant }
    }

    /// The form with each coefficient and the constant mapped.
    pub fn map_numbers(&self, map: impl Fn(&Int) -> Int) -> Linear {
        let monomials = self.monomials.iter().map(|(unknown, factor)| (*unknown, map(factor)));
        Linear::new(monomials.collect(), map(&self.constant))
    }

    /// The form of an integer term.
    pub fn of(terms: &Terms, term: Term) -> Linear {
        Linear::of_sum(terms, [(term, Int::ONE)])
    }

    /// The form of `s - t`.
    pub fn difference(terms: &Terms, s: Term, t: Term) -> Linear {
        Linear::of_sum(terms, [(s, Int::ONE), (t, -Int::ONE)])
    }

    /// The form that a literal says is at most zero, if it is a comparison.
    pub(crate) fn of_comparison(terms: &Terms, literal: Literal) -> Option<Linear> {
        let (Op::Le, &[s, t]) = (terms.op(literal.term), terms.args(literal.term)) else {
            return None;
        };
        Some(match literal.negated {
            false => Linear::difference(terms, s, t),
            true => Linear::difference(terms, t, s).plus_constant(Int::ONE),
        })
    }

    /// The form of a weighted sum of terms. Newest terms are expanded first, so that a shared
    /// subterm is expanded once, with its total weight.
    pub fn of_sum(terms: &Terms, parts: impl IntoIterator<Item = (Term, Int)>) -> Linear {
        let (mut form, mut pending) = (Linear::default(), BTreeMap::<Term, Int>::new());
        for (term, weight) in parts {
            *pending.entry(term).or_default() += weight;
        }
        while let Some((term, weight)) = pending.pop_last() {
            let number = |term| terms.as_int(term).map(Int::from).unwrap_or_default();
            match (terms.op(term), terms.args(term)) {
                _ if weight.is_zero() => {}
                (Op::Num(_), _) => form.constant += weight * number(term),
                (Op::Mul, &[factor, t]) => {
                    *pending.entry(t).or_default() += weight * number(factor)
                }
                (Op::Add, parts) => {
                    parts.iter().for_each(|&t| *pending.entry(t).or_default() += &weight);
                }
                _ => form.monomials.push((term, weight)),
            }
        }
        form.monomials.reverse();
        form
    }

    /// The unknowns, with their coefficients.
    pub fn monomials(&self) -> &[(Term, Int)] {
        &self.monomials
    }

    /// The coefficient of an unknown; zero if it does not occur.
    pub fn coefficient(&self, unknown: Term) -> Int {
        let place = self.monomials.binary_search_by_key(&unknown, |&(term, _)| term);
        place.map_or(Int::ZERO, |place| self.monomials[place].1.clone())
    }

    /// The value, if there is no unknown.
    pub fn as_constant(&self) -> Option<&Int> {
        self.monomials.is_empty().then_some(&self.constant)
    }

    /// Whether it is the constant 0.
    pub fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(Int::is_zero)
    }

    /// The gcd of the coefficients, without the constant; zero if there are none.
    pub fn content(&self) -> Int {
        Int::gcd_all(self.monomials.iter().map(|(_, coefficient)| coefficient))
    }

    /// `self + factor * other`.
    pub fn plus_multiple(&self, factor: &Int, other: &Linear) -> Linear {
        let scaled = other.monomials.iter().map(|(unknown, c)| (*unknown, factor * c));
        let monomials = self.monomials.iter().cloned().chain(scaled).collect();
        Linear::new(monomials, &self.constant + factor * &other.constant)
    }

    /// `self + constant`.
    pub fn plus_constant(&self, constant: impl Into<Int>) -> Linear {
        Linear { monomials: self.monomials.clone(), constant: &self.constant + constant.into() }
    }

    /// `factor * self`.
    pub fn times(&self, factor: &Int) -> Linear {
        Linear::default().plus_multiple(factor, self)
    }

    /// This form or its negation, whichever starts with a positive number.
    pub fn up_to_sign(&self) -> Linear {
        let first = self.monomials.first().map_or(&self.constant, |(_, coefficient)| coefficient);
        if first.is_negative() { -self } else { self.clone() }
    }

    /// A term with this form.
    pub fn to_term(&self, terms: &mut Terms) -> Term {
        let mut parts = Vec::with_capacity(self.monomials.len() + 1);
        for (unknown, coefficient) in &self.monomials {
            parts.push(if coefficient.is_one() {
                *unknown
            } else {
                let factor = terms.int(coefficient);
                terms.build(Op::Mul, &[factor, *unknown])
            });
        }
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(terms.int(&self.constant));
        }
        if let [only] = parts[..] { only } else { terms.build(Op::Add, &parts) }
    }

    /// The literal `self <= 0`.
    pub fn at_most_zero(&self, terms: &mut Terms) -> Literal {
        let left = self.plus_constant(-&self.constant).to_term(terms);
        let right = terms.int(&-&self.constant);
        terms.build(Op::Le, &[left, right]).into()
    }

    /// The literal `self >= 0`.
    pub fn at_least_zero(&self, terms: &mut Terms) -> Literal {
        !self.plus_constant(Int::ONE).at_most_zero(terms)
    }

    /// The literal that the gcd of `generators` divides `self`.
    pub fn divisible_by(&self, generators: &[Linear], terms: &mut Terms) -> Literal {
        let forms = std::iter::once(self).chain(generators);
        let args: Vec<Term> = forms.map(|form| form.to_term(terms)).collect();
        terms.build(Op::Divides, &args).into()
    }
}

impl Add for &Linear {
    type Output = Linear;
    fn add(self, other: &Linear) -> Linear {
        self.plus_multiple(&Int::ONE, other)
    }
}

impl Sub for &Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        self.plus_multiple(&-Int::ONE, other)
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self.times(&-Int::ONE)
    }
}
