//! Models by the Chinese remainder theorem.
//!
//! A failed atom stays failed while the point moves by multiples of its witness. So each generic
//! atom can be made to fail at a prime of its own, one after the other, and a last move by a
//! multiple of all witnesses brings the point back inside the inequalities.

use super::Atom;
use super::flat::Flat;
use super::primes::all_primes;
use super::system::{Constraint, System};
use crate::arith::lattice::Lattice;
use crate::arith::{Sparse, Survey};
use crate::num::{Int, Point};
use crate::{Limits, Unknown};

/// Looks for a model on a flat where each atom that wrongly holds at the origin is generic.
/// It finds one if the other constraints are true there, and the flat fixes every asserted
/// divisor and every bounded slack.
pub fn construct(system: &System, flat: &Flat, limits: &Limits) -> Result<Option<Point>, Unknown> {
    let (mut modulus, mut open) = (Int::ONE, Vec::new());
    for constraint in &system.constraints {
        match constraint {
            Constraint::Holds(atom) | Constraint::Fails(atom)
                if atom.forms().all(|form| flat.is_constant(form)) => {}
            Constraint::Holds(atom) => {
                modulus = modulus.lcm(&atom.divisor_at(flat.origin).max(Int::ONE));
            }
            Constraint::Fails(atom) if atom.holds(flat.origin) => open.push(atom),
            Constraint::Fails(atom) => modulus = modulus.lcm(&atom.witness(flat.origin)),
            Constraint::Zero(_) | Constraint::NonNegative(_) => {}
        }
    }
    let mut at = vec![Int::ZERO; flat.dimension()];
    for atom in open {
        let mut primes = all_primes().filter(|prime| !prime.divides(&modulus));
        while atom.holds(&flat.point(&at))
            && let Some(prime) = primes.next()
        {
            limits.check()?;
            if let Some(steps) = fail_at(atom, &prime, flat, &at, &modulus) {
                advance(&mut at, &modulus, &steps);
            }
        }
        modulus = modulus.lcm(&atom.witness(&flat.point(&at)));
    }

    let slacks = system.slacks();
    let Survey { ray, centre, .. } = flat.survey(&slacks, limits)?;
    for centred in [false, true] {
        if centred {
            let nearest = |(goal, now): (&Int, &Int)| {
                ((goal - now) * Int::new(2) + &modulus).div_floor(&(&modulus + &modulus))
            };
            let steps: Vec<Int> = centre.iter().zip(&at).map(nearest).collect();
            advance(&mut at, &modulus, &steps);
        }
        let point = flat.point(&at);
        let needed = slacks.iter().filter_map(|slack| {
            let rate = dot(&flat.restrict(slack), &ray) * &modulus;
            rate.is_positive().then(|| (-point.value(slack)).div_ceil(&rate))
        });
        advance(&mut at, &(needed.fold(Int::ZERO, Int::max) * &modulus), &ray);
        let point = flat.point(&at);
        if system.holds(&point) {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// The sum of products, over the length of the shorter vector.
fn dot(left: &[Int], right: &[Int]) -> Int {
    left.iter().zip(right).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
}

fn advance(at: &mut [Int], times: &Int, steps: &[Int]) {
    at.iter_mut().zip(steps).for_each(|(coordinate, step)| *coordinate += times * step);
}

/// Numbers of steps, each of length `stride`, after which the prime divides the generators and
/// not the multiple.
fn fail_at(atom: &Atom, prime: &Int, flat: &Flat, at: &[Int], stride: &Int) -> Option<Vec<Int>> {
    let dimension = flat.dimension();
    let residues = |form| {
        let mut row = flat.restrict(form);
        row[dimension] = &row[dimension] + dot(&row, at);
        row[..dimension].iter_mut().for_each(|rate| *rate *= stride);
        row.iter().map(|entry| entry.modulo(prime)).collect::<Vec<Int>>()
    };
    let rows: Vec<Vec<Int>> = atom.generators.iter().map(residues).collect();
    let column = |place: usize| Sparse::from_dense(rows.iter().map(|row| row[place].clone()));
    let wraps = (0..rows.len()).map(|place| Sparse::unit(place).times(prime));
    let lattice = Lattice::new((0..dimension).map(column).chain(wraps));
    let first = lattice.multipliers(&column(dimension).times(&-Int::ONE))?;
    let (multiple, none) = (residues(&atom.multiple), Sparse::default());
    let mut solutions = std::iter::once(&none).chain(lattice.relations()).map(|other| {
        (0..dimension).map(|place| (first.get(place) + other.get(place)).modulo(prime)).collect()
    });
    solutions
        .find(|steps: &Vec<Int>| !prime.divides(&(dot(&multiple, steps) + &multiple[dimension])))
}
