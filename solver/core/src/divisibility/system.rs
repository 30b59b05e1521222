//! The relevant literals as a conjunction of constraints on linear forms, in independent parts.

use std::collections::BTreeSet;

use eufn_syntax::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Atom;
use crate::num::{Int, Linear, Point};
use crate::proof::Literal;

/// The meaning of an arithmetic literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    Zero(Linear),
    NonNegative(Linear),
    Holds(Atom),
    /// A disequality is the failure of an atom without generators.
    Fails(Atom),
}

impl Constraint {
    /// The meaning of a comparison, an equation of integers or a `Divides` literal, in a normal
    /// form. Of other formulas, only `true` holds.
    pub fn of(terms: &Terms, literal: Literal) -> Constraint {
        let Literal { term, negated } = literal.stripped(terms);
        let atom = match (terms.op(term), terms.args(term)) {
            (Op::Le, &[s, t]) => {
                let slack = Linear::difference(terms, t, s);
                let slack = if negated { (-&slack).plus_constant(-Int::ONE) } else { slack };
                return Constraint::NonNegative(tightened(&slack));
            }
            (Op::Eq, &[s, t]) => Atom::new([], Linear::difference(terms, s, t)),
            (Op::Divides, _) => Atom::of(terms, term),
            (op, _) => Atom::new([], Linear::constant(usize::from(op != Op::True))),
        };
        let atom = atom.normalised();
        match (negated, atom.generators.is_empty()) {
            (true, _) => Constraint::Fails(atom),
            (false, true) => Constraint::Zero(atom.multiple),
            (false, false) => Constraint::Holds(atom),
        }
    }

    /// The constraint as a conjunction of literals.
    pub fn literals(&self, terms: &mut Terms) -> Vec<Literal> {
        match self {
            Constraint::Zero(form) => vec![form.at_least_zero(terms), form.at_most_zero(terms)],
            Constraint::NonNegative(form) => vec![form.at_least_zero(terms)],
            Constraint::Holds(atom) => vec![atom.literal(terms)],
            Constraint::Fails(atom) => vec![!atom.literal(terms)],
        }
    }

    pub fn holds(&self, point: &Point) -> bool {
        match self {
            Constraint::Zero(form) => point.value(form).is_zero(),
            Constraint::NonNegative(form) => !point.value(form).is_negative(),
            Constraint::Holds(atom) => atom.holds(point),
            Constraint::Fails(atom) => !atom.holds(point),
        }
    }

    /// The unknowns, with repeats.
    pub fn unknowns(&self) -> impl Iterator<Item = Term> {
        let (first, rest) = match self {
            Constraint::Zero(form) | Constraint::NonNegative(form) => (form, &[][..]),
            Constraint::Holds(atom) | Constraint::Fails(atom) => {
                (&atom.multiple, &atom.generators[..])
            }
        };
        std::iter::once(first).chain(rest).flat_map(Linear::monomials).map(|&(unknown, _)| unknown)
    }
}

/// A form with coprime coefficients that is negative at the same integer points.
pub fn tightened(form: &Linear) -> Linear {
    let content = form.content().max(Int::ONE);
    form.map_numbers(|number| number.div_floor(&content))
}

/// The constraints of some literals, each once, with opposite inequalities made equalities.
pub fn constraints(terms: &Terms, literals: &[Literal]) -> Vec<Constraint> {
    let stated: Vec<Constraint> = literals.iter().map(|&c| Constraint::of(terms, c)).collect();
    let all: FxHashSet<&Constraint> = stated.iter().collect();
    let paired = stated.iter().map(|constraint| match constraint {
        Constraint::NonNegative(form) if all.contains(&Constraint::NonNegative(-form)) => {
            Constraint::Zero(form.up_to_sign())
        }
        other => other.clone(),
    });
    let mut seen = FxHashSet::default();
    paired.filter(|constraint| seen.insert(constraint.clone())).collect()
}

/// For each unknown, the places of the constraints that mention it.
pub fn occurrences(constraints: &[Constraint]) -> FxHashMap<Term, Vec<usize>> {
    let mut places = FxHashMap::<Term, Vec<usize>>::default();
    for (place, constraint) in constraints.iter().enumerate() {
        constraint.unknowns().for_each(|unknown| places.entry(unknown).or_default().push(place));
    }
    places
}

/// Constraints that are connected by the unknowns they share.
pub struct System {
    /// In increasing order.
    pub unknowns: Vec<Term>,
    pub constraints: Vec<Constraint>,
}

impl System {
    /// The connected parts that have a wanted constraint.
    pub fn parts(
        constraints: &[Constraint],
        is_wanted: impl Fn(&Constraint) -> bool,
    ) -> Vec<System> {
        let mut uses = occurrences(constraints);
        let (mut parts, mut taken) = (Vec::new(), vec![false; constraints.len()]);
        for first in 0..constraints.len() {
            if taken[first] || !is_wanted(&constraints[first]) {
                continue;
            }
            let (mut unknowns, mut members) = (Vec::new(), BTreeSet::new());
            let mut pending = vec![first];
            while let Some(place) = pending.pop() {
                if std::mem::replace(&mut taken[place], true) {
                    continue;
                }
                members.insert(place);
                for unknown in constraints[place].unknowns() {
                    if let Some(places) = uses.remove(&unknown) {
                        unknowns.push(unknown);
                        pending.extend(places);
                    }
                }
            }
            unknowns.sort_unstable();
            let constraints = members.into_iter().map(|place| constraints[place].clone()).collect();
            parts.push(System { unknowns, constraints });
        }
        parts
    }

    pub fn holds(&self, point: &Point) -> bool {
        self.constraints.iter().all(|constraint| constraint.holds(point))
    }

    /// The forms that must be zero.
    pub fn equalities(&self) -> impl Iterator<Item = &Linear> {
        self.constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Zero(form) => Some(form),
            _ => None,
        })
    }

    /// The *slacks*: the forms that must not be negative.
    pub fn slacks(&self) -> Vec<Linear> {
        let slack = |constraint: &Constraint| match constraint {
            Constraint::NonNegative(form) => Some(form.clone()),
            _ => None,
        };
        self.constraints.iter().filter_map(slack).collect()
    }

    /// The asserted atoms whose divisors are not constant. Linear arithmetic sees to the others.
    pub fn asserted(&self) -> Vec<Atom> {
        self.symbolic(true)
    }

    /// The same for the denied atoms.
    pub fn denied(&self) -> Vec<Atom> {
        self.symbolic(false)
    }

    fn symbolic(&self, value: bool) -> Vec<Atom> {
        let atoms = self.constraints.iter().filter_map(|constraint| match (constraint, value) {
            (Constraint::Holds(atom), true) | (Constraint::Fails(atom), false) => Some(atom),
            _ => None,
        });
        atoms.filter(|atom| atom.constant_divisor().is_none()).cloned().collect()
    }
}
