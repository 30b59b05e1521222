//! Unknowns that stand for `ite`, `div` and `mod` terms.
//!
//! Atoms are rewritten to do without them where that is possible. So all the sign cases of
//! `abs(n) | abs(m)` share the lemmas about `n | m`, and `mod(m, n) != 0` becomes the denied `n | m`,
//! which is far easier than the asserted `n | m - r` that defines the remainder.

use std::collections::{BTreeMap, BTreeSet};

use eufn_syntax::{Op, Term, Terms};
use rustc_hash::FxHashSet;

use super::closure::{Derivation, Link};
use super::system::{Constraint, tightened};
use super::{Atom, Round};
use crate::num::{Int, Linear, Point};

/// A `div` or `mod` term, whose value follows from those of older unknowns.
pub struct Division {
    pub term: Term,
    is_quotient: bool,
    dividend: Linear,
    divisor: Linear,
}

impl Division {
    pub fn of(terms: &Terms, term: Term) -> Option<Division> {
        let (op @ (Op::Div | Op::Mod), &[dividend, divisor]) = (terms.op(term), terms.args(term))
        else {
            return None;
        };
        let (dividend, divisor) = (Linear::of(terms, dividend), Linear::of(terms, divisor));
        Some(Division { term, is_quotient: op == Op::Div, dividend, divisor })
    }

    /// Gives the term the value that its arguments call for.
    pub fn update(&self, point: &mut Point) {
        let (dividend, divisor) = (point.value(&self.dividend), point.value(&self.divisor));
        let remainder =
            if divisor.is_zero() { dividend.clone() } else { dividend.modulo(&divisor) };
        let value =
            if self.is_quotient { (dividend - remainder).div_floor(&divisor) } else { remainder };
        point.set(self.term, value);
    }

    /// `divisor | dividend - remainder`.
    fn definition(&self) -> Atom {
        Atom::new([self.divisor.clone()], &self.dividend - &Linear::unknown(self.term))
    }
}

/// What was changed in a list of constraints, and the lemmas that justify it.
#[derive(Default)]
pub struct Rewriting {
    derivations: Vec<Derivation>,
    /// Remainders that no constraint mentions any more, newest first, each with whether it was
    /// said not to be zero.
    remainders: Vec<(Division, bool)>,
}

impl Rewriting {
    /// Rewrites the constraints. A point satisfies the old ones if it satisfies the new ones, once
    /// [`Rewriting::restore`] has been at it; the new ones follow from the old and the lemmas.
    pub fn apply(terms: &Terms, constraints: &mut Vec<Constraint>, point: &Point) -> Rewriting {
        let mut rewriting = Rewriting::default();
        let unknowns: BTreeSet<Term> = constraints.iter().flat_map(Constraint::unknowns).collect();
        let divisions = unknowns.iter().rev().filter_map(|&unknown| Division::of(terms, unknown));
        for remainder in divisions.filter(|division| division.divisor.as_constant().is_none()) {
            if let Some(non_zero) = drop_remainder(&remainder, constraints, point) {
                rewriting.remainders.push((remainder, non_zero));
            }
        }
        let values = known_values(terms, &unknowns, constraints, point);
        for constraint in constraints {
            let asserted = matches!(constraint, Constraint::Holds(_));
            let (Constraint::Holds(atom) | Constraint::Fails(atom)) = constraint else { continue };
            let new = Atom::from_forms(atom.forms().map(|form| substituted(form, &values)));
            if atom.constant_divisor().is_none() && new != *atom {
                let old = std::mem::replace(atom, new.normalised());
                let (goal, premise) = if asserted { (new, old) } else { (old, new) };
                rewriting.derivations.push(Derivation::ending_in(goal, Vec::new(), premise));
            }
        }
        rewriting
    }

    /// Gives the dropped remainders their values.
    pub fn restore(&self, point: &mut Point) {
        self.remainders.iter().rev().for_each(|(remainder, _)| remainder.update(point));
    }

    /// Adds the lemmas, and says whether any was new.
    pub fn justify(&self, round: &mut Round) -> bool {
        let before = round.progress();
        self.derivations.iter().for_each(|derivation| round.add_combination(derivation));
        for (remainder, _) in self.remainders.iter().filter(|(_, non_zero)| *non_zero) {
            // If d divides a and a - r, then it divides r, which is not between 0 and |d|.
            let Division { term, dividend, divisor, .. } = remainder;
            let goal = Atom::new([divisor.clone()], Linear::unknown(*term));
            let exact = Link::direct(Atom::new([divisor.clone()], dividend.clone()), 1);
            let matrix = vec![vec![Int::ONE, Int::ZERO]];
            let links = vec![exact, Link { atom: remainder.definition(), scale: Int::ONE, matrix }];
            round.add_gap(divisor, &goal.multiple, &Int::ZERO);
            round.add_gap(&-divisor, &goal.multiple, &Int::ZERO);
            let weights = vec![Int::ZERO, Int::ONE, -Int::ONE];
            round.add_combination(&Derivation { goal, links, weights });
        }
        round.progress() > before
    }
}

/// If the constraints say no more about a remainder than its definition and perhaps that it is
/// not zero, replaces all that mention it, and returns whether they did say so.
fn drop_remainder(
    remainder: &Division,
    constraints: &mut Vec<Constraint>,
    point: &Point,
) -> Option<bool> {
    let Division { term, dividend, divisor, .. } = remainder;
    let (value, sign) = (Linear::unknown(*term), point.value(divisor));
    let positive = |form: &Linear| Constraint::NonNegative(tightened(&form.plus_constant(-1i64)));
    let mut defining = vec![Constraint::Holds(remainder.definition().normalised())];
    let mut tests = Vec::new();
    let case = if sign.is_zero() {
        defining.push(Constraint::Zero((dividend - &value).up_to_sign()));
        Constraint::Zero(divisor.up_to_sign())
    } else {
        let size = if sign.is_negative() { -divisor } else { divisor.clone() };
        defining.extend([Constraint::NonNegative(value.clone()), positive(&(&size - &value))]);
        tests.extend([positive(&value), Constraint::Fails(Atom::new([], value))]);
        positive(&size)
    };
    let mentions = |constraint: &Constraint| constraint.unknowns().any(|unknown| unknown == *term);
    let mut stated = constraints.iter().filter(|constraint| mentions(constraint));
    if !stated.all(|constraint| defining.contains(constraint) || tests.contains(constraint)) {
        return None;
    }
    let non_zero = tests.iter().any(|test| constraints.contains(test));
    constraints.retain(|constraint| !mentions(constraint));
    constraints.push(case);
    if non_zero {
        let exact = Atom::new([divisor.clone()], dividend.clone());
        constraints.push(Constraint::Fails(exact.normalised()));
    }
    Some(non_zero)
}

/// The branch that each `ite` is said to equal, and the number that each remainder is, if any.
fn known_values(
    terms: &Terms,
    unknowns: &BTreeSet<Term>,
    constraints: &[Constraint],
    point: &Point,
) -> BTreeMap<Term, Linear> {
    let stated: FxHashSet<&Constraint> = constraints.iter().collect();
    let mut values = BTreeMap::new();
    for &unknown in unknowns {
        let options = match (terms.op(unknown), terms.args(unknown)) {
            (Op::Ite, &[_, s, t]) => vec![Linear::of(terms, s), Linear::of(terms, t)],
            (Op::Mod, _) => vec![Linear::constant(point.get(unknown))],
            _ => continue,
        };
        let equation = |form: &Linear| (&Linear::unknown(unknown) - form).up_to_sign();
        let is_stated = |form: &&Linear| stated.contains(&Constraint::Zero(equation(form)));
        if let Some(form) = options.iter().find(is_stated) {
            values.insert(unknown, substituted(form, &values));
        }
    }
    values
}

fn substituted(form: &Linear, values: &BTreeMap<Term, Linear>) -> Linear {
    form.monomials().iter().fold(form.clone(), |sum, (unknown, weight)| match values.get(unknown) {
        Some(value) => sum.plus_multiple(weight, &(value - &Linear::unknown(*unknown))),
        None => sum,
    })
}
