//! Arithmetic literals in a normal form, and written as a person would write them.

use std::collections::BTreeSet;

use eufn_syntax::{Op, Term, Terms};

use super::divisor;
use crate::num::{Int, Linear};
use crate::orbits::Guard;
use crate::proof::Build;

/// A guard or its negation.
///
/// Invariants: it has an unknown; its numbers have no common factor; an inequality is never negated;
/// an equation starts with a positive coefficient; a `Divides` is as [`divisor::normalised`] leaves it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constraint {
    pub guard: Guard,
    pub holds: bool,
}

/// A conjunction.
pub(crate) type Cube = BTreeSet<Constraint>;

impl Constraint {
    /// The normal form, or the truth value if that is plain.
    pub fn new(guard: Guard, holds: bool) -> Result<Constraint, bool> {
        let guard = match guard {
            Guard::NonNegative(form) => {
                let form = if holds { form } else { (-&form).plus_constant(-Int::ONE) };
                if let Some(constant) = form.as_constant() {
                    return Err(!constant.is_negative());
                }
                let guard = Guard::NonNegative(divided(&form, &form.content()));
                return Ok(Constraint { guard, holds: true });
            }
            Guard::Zero(form) => zero(&form),
            Guard::Divides { periods, distance } => divisor::normalised(&periods, &distance),
        };
        guard.map(|guard| Constraint { guard, holds }).map_err(|truth| truth == holds)
    }

    pub fn negated(&self) -> Constraint {
        match &self.guard {
            Guard::NonNegative(form) => Constraint {
                guard: Guard::NonNegative((-form).plus_constant(-Int::ONE)),
                holds: true,
            },
            guard => Constraint { guard: guard.clone(), holds: !self.holds },
        }
    }

    /// The form of a literal that says that it is zero.
    pub fn as_equation(&self) -> Option<&Linear> {
        match &self.guard {
            Guard::Zero(form) if self.holds => Some(form),
            _ => None,
        }
    }

    /// The literal with each of its forms changed.
    pub fn rewritten(&self, change: impl Fn(&Linear) -> Linear) -> Result<Constraint, bool> {
        let guard = match &self.guard {
            Guard::NonNegative(form) => Guard::NonNegative(change(form)),
            Guard::Zero(form) => Guard::Zero(change(form)),
            Guard::Divides { periods, distance } => Guard::Divides {
                periods: periods.iter().map(&change).collect(),
                distance: change(distance),
            },
        };
        Constraint::new(guard, self.holds)
    }

    /// About how much there is to read.
    pub fn length(&self) -> usize {
        match &self.guard {
            Guard::NonNegative(form) | Guard::Zero(form) => length(form),
            Guard::Divides { periods, distance } => {
                2 + periods.iter().chain([distance]).map(length).sum::<usize>()
            }
        }
    }

    /// Comparisons come before divisibility, and then by the names in them.
    fn reading_order(&self) -> impl Ord + '_ {
        let (is_divisibility, form) = match &self.guard {
            Guard::NonNegative(form) | Guard::Zero(form) => (false, form),
            Guard::Divides { distance, .. } => (true, distance),
        };
        let names: Vec<Term> = form.monomials().iter().map(|&(name, _)| name).collect();
        (is_divisibility, names.len(), names, !self.holds, std::cmp::Reverse(form))
    }

    pub fn to_term(&self, terms: &mut Terms) -> Term {
        let atom = match &self.guard {
            Guard::NonNegative(form) => return at_least_zero(form, terms),
            Guard::Zero(form) => {
                let sides = sides(form, terms);
                terms.build(Op::Eq, &sides)
            }
            Guard::Divides { periods, distance } => {
                let forms = std::iter::once(distance).chain(periods);
                let args: Vec<Term> = forms.map(|form| written(form, terms)).collect();
                terms.build(Op::Divides, &args)
            }
        };
        if self.holds { atom } else { terms.build(Op::Not, &[atom]) }
    }
}

/// The guard `form = 0`, or its truth value if that is plain.
pub(super) fn zero(form: &Linear) -> Result<Guard, bool> {
    match form.content() {
        content if content.is_zero() => Err(form.is_zero()),
        content if !content.divides(&form.constant) => Err(false),
        content => Ok(Guard::Zero(divided(form, &content).up_to_sign())),
    }
}

/// Each number of a form divided by a positive one, rounded down.
pub(crate) fn divided(form: &Linear, divisor: &Int) -> Linear {
    form.map_numbers(|number| number.div_floor(divisor))
}

/// Two for each name, and one for each numeral.
pub(super) fn length(form: &Linear) -> usize {
    let monomials = form.monomials().iter().map(|(_, c)| 2 + usize::from(!c.abs().is_one()));
    monomials.sum::<usize>() + usize::from(!form.constant.is_zero())
}

/// A term for a form that starts with what is added: `b - a`, `3 - a`.
pub(crate) fn written(form: &Linear, terms: &mut Terms) -> Term {
    let sum = form.to_term(terms);
    if terms.op(sum) != Op::Add {
        return sum;
    }
    let mut parts = terms.args(sum).to_vec();
    let has_added_name = form.monomials().iter().any(|(_, c)| c.is_positive());
    parts.sort_by_key(|&part| match Linear::of(terms, part) {
        part if part.as_constant().is_some() => {
            u8::from(has_added_name || part.constant.is_negative()) * 3
        }
        part => 1 + u8::from(part.monomials()[0].1.is_negative()),
    });
    terms.build(Op::Add, &parts)
}

/// Terms whose difference is the form, with no minus sign unless one is a numeral.
fn sides(form: &Linear, terms: &mut Terms) -> [Term; 2] {
    let (added, taken): (Vec<_>, Vec<_>) =
        form.monomials().iter().cloned().partition(|(_, c)| c.is_positive());
    let is_left = added.is_empty() || !taken.is_empty() && form.constant.is_positive();
    let left = Linear::new(added, if is_left { form.constant.clone() } else { Int::ZERO });
    [left.to_term(terms), (&left - form).to_term(terms)]
}

/// `form >= 0`, as a strict comparison where that saves a `1`.
fn at_least_zero(form: &Linear, terms: &mut Terms) -> Term {
    if form.constant == -Int::ONE {
        let sides = sides(&form.plus_constant(Int::ONE), terms);
        let at_most = terms.build(Op::Le, &sides);
        return terms.build(Op::Not, &[at_most]);
    }
    let [larger, smaller] = sides(form, terms);
    terms.build(Op::Le, &[smaller, larger])
}

/// The conjunction of guards with these truth values, or none if it is plainly false.
pub(crate) fn cube_of(guards: impl IntoIterator<Item = (Guard, bool)>) -> Option<Cube> {
    let literals = guards.into_iter().map(|(guard, holds)| Constraint::new(guard, holds));
    literals.filter(|literal| *literal != Err(true)).map(Result::ok).collect()
}

/// The cube with only the strongest of its lower bounds on each sum.
pub(super) fn strongest(cube: Cube) -> Cube {
    // Such bounds are neighbours in a cube, the strongest first.
    let mut literals = Vec::from_iter(cube);
    literals.dedup_by(|weaker, kept| match (&weaker.guard, &kept.guard) {
        (Guard::NonNegative(a), Guard::NonNegative(b)) => a.monomials() == b.monomials(),
        _ => false,
    });
    literals.into_iter().collect()
}

pub(super) fn cube_length(cube: &Cube) -> usize {
    cube.iter().map(|literal| 1 + literal.length()).sum()
}

/// The disjunction of some cubes.
pub(crate) fn dnf_term(terms: &mut Terms, cubes: &[Cube]) -> Term {
    let connect = |terms: &mut Terms, op, parts: Vec<Term>| match parts[..] {
        [] if op == Op::And => Term::TRUE,
        [] => Term::FALSE,
        [only] => only,
        _ => terms.build(op, &parts),
    };
    let mut cases = Vec::new();
    for cube in cubes {
        let mut literals: Vec<&Constraint> = cube.iter().collect();
        literals.sort_by_key(|literal| literal.reading_order());
        let parts = literals.iter().map(|literal| literal.to_term(terms)).collect();
        cases.push(connect(terms, Op::And, parts));
    }
    connect(terms, Op::Or, cases)
}
