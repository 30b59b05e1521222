//! Congruences between two unknowns, restated about their residues.
//!
//! Each atom `c | x - y + k` has a quotient of its own, so to see that seven numbers cannot all
//! differ modulo six takes a search in a lattice of 21 quotients, once for each assignment. The
//! residues `x mod c` are shared between the atoms, and there the search learns it piece by piece.

use eufn_certs::{Rule, StepRef};
use eufn_syntax::{Op, Term, Terms};

use super::definitions::remainder;
use crate::divisibility::constant_divisor;
use crate::num::{Int, Linear};
use crate::proof::{Build, Literal};
use crate::theory::Lemmas;
use crate::tuning::arith::LARGEST_MODULUS;

/// For an atom `c | x - y + k`, learns that it holds if `c` divides `x mod c - y mod c + k`.
pub(super) fn share(atom: Term, lemmas: &mut Lemmas) {
    let Some(congruence) = Congruence::of(atom, lemmas.terms) else { return };
    let difference = (-&congruence.constant).modulo(&congruence.modulus);
    if !difference.is_zero() {
        congruence.learn_case(&difference - &congruence.modulus, lemmas);
    }
    congruence.learn_case(difference, lemmas);
}

/// The atom `modulus | x - y + constant`.
struct Congruence {
    atom: Term,
    modulus: Int,
    /// `x` and `y`.
    unknowns: [Term; 2],
    constant: Int,
}

/// An inequality `form <= 0`, and the step that proves it, unless it is a premise of the lemma.
type Premise = (Linear, Option<StepRef>);

impl Congruence {
    fn of(atom: Term, terms: &Terms) -> Option<Congruence> {
        let modulus = (terms.op(atom) == Op::Divides).then(|| constant_divisor(terms, atom))??;
        let form = Linear::of(terms, terms.args(atom)[0]);
        let [(x, a), (y, b)] = form.monomials() else { return None };
        let fits = a.abs().is_one() && *b == -a && Int::ONE < modulus && modulus <= LARGEST_MODULUS;
        let unknowns = if a.is_one() { [*x, *y] } else { [*y, *x] };
        fits.then(|| Congruence { atom, modulus, unknowns, constant: form.constant.clone() })
    }

    /// Learns that the atom holds if the residues differ by `difference`. The multiple is then
    /// `modulus` times an integer form. A cut shows that form to be at most the atom's quotient.
    fn learn_case(&self, difference: Int, lemmas: &mut Lemmas) {
        let terms = &mut *lemmas.terms;
        let (multiple, modulus) = (terms.args(self.atom)[0], terms.int(&self.modulus));
        let [x, y] = self.unknowns.map(|unknown| terms.build(Op::Mod, &[unknown, modulus]));
        let [p, q, quotient] = [self.unknowns[0], self.unknowns[1], multiple]
            .map(|dividend| terms.build(Op::Div, &[dividend, modulus]));
        let turns = (&difference + &self.constant).div_floor(&self.modulus);
        let surplus =
            Linear::new(vec![(p, Int::ONE), (q, -Int::ONE), (quotient, -Int::ONE)], turns);
        let gap = Linear::new(vec![(x, Int::ONE), (y, -Int::ONE)], -difference);
        let rest = remainder(multiple, &self.modulus, terms);

        let [[x_below, x_above], [y_below, y_above]] =
            [x, y].map(|residue| self.bounds(residue, lemmas));
        let rest_is_small =
            defined(quotient, 1, rest.plus_constant(Int::ONE - &self.modulus), lemmas);
        let premises =
            [(-&gap, None), x_below, y_above, rest_is_small].map(|premise| (premise, Int::ONE));
        let mut hints = add_up(premises, (&surplus, &self.modulus), lemmas);
        let premises = [(gap.clone(), None), x_above, y_below].map(|premise| (premise, Int::ONE));
        let premises = premises.into_iter().chain([((surplus, None), self.modulus.clone())]);
        hints.extend(add_up(premises, (&rest, &Int::ONE), lemmas));

        let (terms, atom) = (&mut *lemmas.terms, Literal::from(self.atom));
        hints.push(lemmas.proof.define([atom, !rest.at_most_zero(terms)], self.atom, 1));
        let clause = vec![!gap.at_most_zero(terms), !gap.at_least_zero(terms), atom];
        lemmas.learn(clause, || Rule::Resolve(hints));
    }

    /// That a `mod` term is at most, and at least, what its quotient leaves.
    fn bounds(&self, residue: Term, lemmas: &mut Lemmas) -> [Premise; 2] {
        let rest = remainder(lemmas.terms.args(residue)[0], &self.modulus, lemmas.terms);
        let excess = &Linear::unknown(residue) - &rest;
        [defined(residue, 0, excess.clone(), lemmas), defined(residue, 1, -&excess, lemmas)]
    }
}

/// The defining clause of a term that says `form <= 0`.
fn defined(term: Term, index: usize, form: Linear, lemmas: &mut Lemmas) -> Premise {
    let step = lemmas.proof.define([form.at_most_zero(lemmas.terms)], term, index);
    (form, Some(step))
}

/// The hints that derive `conclusion <= 0` by one Farkas step. Each form comes with its multiplier,
/// and has no common factor.
fn add_up(
    premises: impl IntoIterator<Item = (Premise, Int)>,
    (conclusion, weight): (&Linear, &Int),
    lemmas: &mut Lemmas,
) -> Vec<StepRef> {
    let (mut clause, mut multipliers) =
        (vec![conclusion.at_most_zero(lemmas.terms)], vec![weight.into()]);
    let mut hints = Vec::new();
    for ((form, step), multiplier) in premises {
        clause.push(!form.at_most_zero(lemmas.terms));
        multipliers.push((&multiplier).into());
        hints.extend(step);
    }
    hints.push(lemmas.proof.derive(clause, || Rule::Farkas(multipliers)));
    hints
}
