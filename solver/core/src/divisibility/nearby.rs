//! Points that satisfy further congruences, for the theory of iteration.

use std::collections::BTreeSet;

use eufn_syntax::{Term, Terms};

use super::construct::{Block, arrange};
use super::coset::Coset;
use super::flat::{Flat, rate, shift};
use super::order::Order;
use super::system::{self, Constraint, System};
use crate::arith::Sparse;
use crate::num::{Int, Linear, Point};
use crate::proof::Literal;
use crate::tuning::divisibility::MOST_MOVED;
use crate::{Limits, Unknown};

/// Tries to move a point that satisfies some arithmetic literals to one that does too, and at which
/// the modulus divides each of some forms. If it is zero, a form that cannot be is left alone.
pub fn nearby_multiples(
    terms: &Terms,
    literals: &[Literal],
    point: &Point,
    (forms, modulus): (&[Linear], &Int),
    limits: &Limits,
) -> Result<Option<Point>, Unknown> {
    let constraints = system::constraints(terms, literals);
    let system = connected_to(forms, &constraints);
    if system.unknowns.len() > MOST_MOVED {
        return Ok(None);
    }
    let mut flat = Flat::whole(point, &system.unknowns);
    flat.fix_all(system.equalities(), limits)?;
    let mut start = point.clone();
    for form in forms.iter().filter(|_| modulus.is_zero()) {
        if let Some(lost) = flat.fix(form, limits)? {
            let steps = -start.value(form).div_floor(&rate(form, &lost));
            shift(&mut start, &lost.times(&steps));
        }
    }
    let (flat, slacks) = (Flat { origin: &start, ..flat }, system.slacks());
    let order = Order::new(&flat, &[], &slacks, limits)?;
    let (flat, blocks) = arrange(flat, &order, &slacks, limits)?;
    let (mut coset, chart) = (Coset::whole(flat.dimension()), flat.chart());
    for form in forms.iter().filter(|_| !modulus.is_zero()) {
        limits.check()?;
        if !coset.require(&chart.row(form), &Int::ZERO, modulus) {
            return Ok(None);
        }
    }
    for Block { ray, mut slacks, .. } in blocks {
        // At a bound a depth may be zero, where terms coincide.
        slacks.iter_mut().filter_map(|slack| slack.last_mut()).for_each(|value| *value -= Int::ONE);
        coset.decide(&Sparse::default(), &ray, &slacks, None);
    }
    let moved = flat.point(&coset.at.to_dense(flat.dimension()));
    Ok(constraints.iter().all(|constraint| constraint.holds(&moved)).then_some(moved))
}

/// The unknowns of the forms, and all that constraints tie to them. The others need not move.
fn connected_to(forms: &[Linear], constraints: &[Constraint]) -> System {
    let mut unknowns: BTreeSet<Term> =
        forms.iter().flat_map(Linear::monomials).map(|&(unknown, _)| unknown).collect();
    let parts = System::parts(constraints, |it| it.unknowns().any(|x| unknowns.contains(&x)));
    unknowns.extend(parts.iter().flat_map(|part| &part.unknowns));
    System {
        unknowns: unknowns.into_iter().collect(),
        constraints: parts.into_iter().flat_map(|part| part.constraints).collect(),
    }
}

#[cfg(test)]
mod tests {
    use eufn_syntax::Sort;

    use super::*;

    #[test]
    fn only_the_unknowns_that_are_tied_to_a_form_move() {
        let mut terms = Terms::default();
        let [period, tied, apart] = ["p", "t", "a"].map(|name| terms.constant(name, Sort::INT));
        let mut point = Point::default();
        point.set(period, Int::ONE);
        point.set(tied, Int::ONE);
        let [p, t, a] = [period, tied, apart].map(Linear::unknown);
        let slacks = [p.plus_constant(-Int::ONE), &t - &p, a];
        let literals = slacks.map(|slack| slack.at_least_zero(&mut terms));
        let multiples = (&[p][..], &Int::new(7));
        let moved = nearby_multiples(&terms, &literals, &point, multiples, &Limits::default());
        let moved = moved.unwrap().unwrap();
        assert!(moved.get(period).is_positive() && Int::new(7).divides(&moved.get(period)));
        assert!(moved.get(tied) >= moved.get(period));
        assert!(moved.get(apart).is_zero());
    }
}
