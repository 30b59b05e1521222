//! Divisibility by symbolic divisors, on top of linear integer arithmetic.

mod atom;

use eufn_syntax::{Op, Term, Terms};
use rustc_hash::FxHashMap;

use crate::num::{Int, Linear, Point};
use crate::proof::{Claim, Lemmas};
use crate::sat::{Lit, Trail};
use crate::{Limits, Unknown};
use atom::Atom;

/// A full assignment that linear arithmetic has found an integer point for.
pub struct Candidate<'a> {
    pub trail: &'a Trail,
    /// The true arithmetic literals that the assertions and the orbits' lemmas rely on.
    pub relevant: &'a [Claim],
}

/// The theory of `Divides` atoms. The search must keep its lemmas for as long as it lives.
#[derive(Default)]
pub struct Divisibility {
    /// By normal form.
    literals: FxHashMap<Atom, Lit>,
}

impl Divisibility {
    /// The literal of a `Divides` term, which all terms of one normal form share.
    pub fn literal(&mut self, terms: &Terms, atom: Term, fresh: impl FnOnce() -> Lit) -> Lit {
        let atom = Atom::of(terms, atom).normalised();
        match atom.evident() {
            Some(value) => Lit::TRUE.signed(value),
            None => *self.literals.entry(atom).or_insert_with(fresh),
        }
    }

    /// Either moves `point` so that it satisfies every relevant literal, or adds a new lemma.
    pub fn check(
        &mut self,
        candidate: &Candidate,
        point: &mut Point,
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        limits.check()?;
        if candidate.relevant.iter().all(|&claim| holds(lemmas.terms, claim, point)) {
            return Ok(());
        }
        Err(Unknown::Incomplete("a divisor is symbolic".into()))
    }
}

/// The gcd of the generators of a `Divides` term, if all of them are constant.
pub fn constant_divisor(terms: &Terms, atom: Term) -> Option<Int> {
    Atom::of(terms, atom).constant_divisor()
}

/// Whether a comparison, an equation of integers or a `Divides` literal is true at a point.
pub fn holds(terms: &Terms, claim: Claim, point: &Point) -> bool {
    let Claim { term, negated } = claim.stripped(terms);
    let value = match (terms.op(term), terms.args(term)) {
        (Op::Le, &[s, t]) => !point.value(&Linear::difference(terms, s, t)).is_positive(),
        (Op::Eq, &[s, t]) => point.value(&Linear::difference(terms, s, t)).is_zero(),
        (Op::Divides, _) => Atom::of(terms, term).holds(point),
        (op, _) => op == Op::True,
    };
    value != negated
}
