//! Models by a short random walk from the present point.
//!
//! Most denied atoms fail at most points, so this is usually all that a satisfiable
//! system needs, and it keeps the numbers small.

use eufn_syntax::{Term, Terms};
use rustc_hash::FxHashMap;

use super::defined::Division;
use super::flat::shift;
use super::system::{Constraint, System, occurrences};
use crate::arith::{Effort, Random, Stop};
use crate::num::{Int, Linear, Point};
use crate::tuning::divisibility::NOISE;
use crate::{Limits, Unknown};

/// Walks by small sums of the directions, which keep the equalities, and never to a point that is
/// much worse than the last. As in WalkSAT, a step starts by changing a constraint that is false.
pub fn random_walk(
    system: &System,
    start: &Point,
    directions: &[Linear],
    steps: u64,
    terms: &Terms,
    random: &mut Random,
    limits: &Limits,
) -> Result<Option<Point>, Unknown> {
    let is_pinned = |term| system.equalities().any(|form| !form.coefficient(term).is_zero());
    let divisions = system.unknowns.iter().filter_map(|&unknown| Division::of(terms, unknown));
    let divisions: Vec<Division> = divisions.filter(|division| !is_pinned(division.term)).collect();
    let mut here: Point = system.unknowns.iter().map(|&x| (x, start.get(x))).collect();
    let uses = occurrences(&system.constraints);
    let mut movers = FxHashMap::<Term, Vec<&Linear>>::default();
    for direction in directions {
        direction
            .monomials()
            .iter()
            .for_each(|(x, _)| movers.entry(*x).or_default().push(direction));
    }
    let is_false = |place: usize, point: &Point| !system.constraints[place].holds(point);
    let mut faults: Vec<usize> =
        (0..system.constraints.len()).filter(|&place| is_false(place, &here)).collect();
    // A step takes a gcd for each atom, of numbers about as large as the point's.
    let values = system.unknowns.iter().map(|&unknown| here.get(unknown));
    let strides = directions.iter().flat_map(Linear::monomials).map(|(_, c)| c.gcd_cost());
    let dearest = values.map(|value| value.gcd_cost()).chain(strides).max().unwrap_or(1);
    let work = |constraint: &Constraint| if is_linear(constraint) { 4 } else { 4 + dearest };
    let mut effort = Effort::unbounded(limits);
    for step in 0..if directions.is_empty() { 0 } else { steps } {
        let Some(&fault) = pick(&faults, random) else { break };
        let culprits: Vec<Term> = system.constraints[fault].unknowns().collect();
        let mut aimed = pick(&culprits, random).and_then(|x| pick(movers.get(x)?, random)).copied();
        let (radius, mut movement) = (1 << random.below(2 + 6 * step / steps), Linear::default());
        for _ in 0..=random.below(4).saturating_sub(1) {
            let direction = aimed.take().or_else(|| pick(directions, random));
            let length = random.between(&Int::ONE, &Int::new(radius));
            let length = if random.below(2) == 0 { -length } else { length };
            movement = direction.iter().fold(movement, |sum, d| sum.plus_multiple(&length, d));
        }
        let moved = movement.monomials().iter().map(|&(unknown, _)| unknown);
        let moved = moved.chain(divisions.iter().map(|division| division.term));
        let before: Vec<(Term, Int)> = moved.map(|unknown| (unknown, here.get(unknown))).collect();
        shift(&mut here, &movement);
        divisions.iter().for_each(|division| division.update(&mut here));
        let changed = before.iter().filter(|(unknown, value)| here.get(*unknown) != *value);
        let mut touched: Vec<usize> =
            changed.filter_map(|(unknown, _)| uses.get(unknown)).flatten().copied().collect();
        touched.sort_unstable();
        touched.dedup();
        let costs = touched.iter().map(|&place| work(&system.constraints[place]));
        effort.spend(costs.fold(4, u64::saturating_add)).or_else(Stop::limit)?;

        let tolerated = faults.len() + usize::from(random.below(NOISE) == 0);
        let mut next = faults.clone();
        next.retain(|place| touched.binary_search(place).is_err());
        let is_tolerable = touched.iter().filter(|&&place| is_false(place, &here)).all(|&place| {
            next.push(place);
            next.len() <= tolerated && !is_linear(&system.constraints[place])
        });
        match is_tolerable {
            true => faults = next,
            false => before.into_iter().for_each(|(unknown, value)| here.set(unknown, value)),
        }
    }
    Ok(faults.is_empty().then_some(here))
}

fn pick<'i, T>(items: &'i [T], random: &mut Random) -> Option<&'i T> {
    items.get(random.below(items.len() as u64) as usize)
}

fn is_linear(constraint: &Constraint) -> bool {
    matches!(constraint, Constraint::Zero(_) | Constraint::NonNegative(_))
}

#[cfg(test)]
mod tests {
    use eufn_syntax::Sort;

    use super::super::Atom;
    use super::super::primes::power;
    use super::*;

    #[test]
    fn a_walk_among_large_numbers_takes_more_effort() {
        let mut terms = Terms::default();
        let x = terms.constant("x", Sort::INT);
        let never = Constraint::Fails(Atom::new([Linear::unknown(x)], Linear::unknown(x)));
        let system = System { unknowns: vec![x], constraints: vec![never] };
        let walk = |digits| {
            let start = [(x, power(&Int::new(10), digits))].into_iter().collect();
            let (random, limits) = (&mut Random::default(), Limits::default().with_effort(10));
            random_walk(&system, &start, &[Linear::unknown(x)], 256, &terms, random, &limits)
        };
        assert_eq!([walk(3), walk(300)], [Ok(None), Err(Unknown::Effort)]);
    }
}
