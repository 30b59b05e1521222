//! Making a disjunction of cubes short, without changing its meaning where some facts hold.
//!
//! This is two-level logic minimisation, with the solver to decide implications: widen each cube for
//! as long as it stays inside the disjunction, drop the cubes that others cover, and join two cubes
//! where what they have in common is enough.

use std::cmp::Reverse;

use eufn_syntax::{Term, Terms};

use super::constraint::{cube_length, strongest};
use super::cover::Cover;
use super::{Constraint, Cube};
use crate::num::{Int, Linear};
use crate::orbits::Guard;
use crate::tuning::conditions::MOST_TO_JOIN;
use crate::{Limits, Unknown};

pub(super) struct Shortener<'a> {
    cover: Cover<'a>,
}

impl<'a> Shortener<'a> {
    pub fn new(terms: &'a mut Terms, facts: &[Term], limits: &'a Limits) -> Self {
        Shortener { cover: Cover::new(terms, facts, limits) }
    }

    /// Cubes with the same union, shortest first.
    pub fn shorten(&mut self, mut cubes: Vec<Cube>) -> Result<Vec<Cube>, Unknown> {
        cubes.sort_by_key(cube_length);
        let mut wide: Vec<Cube> = Vec::new();
        for cube in &cubes {
            if !self.cover.includes(&wide, cube)? {
                wide.push(self.widened(cube.clone(), &cubes)?);
            }
        }
        self.drop_covered(&mut wide)?;
        if wide.len() <= MOST_TO_JOIN {
            let pool = pool(wide.iter().chain(&cubes[..cubes.len().min(MOST_TO_JOIN)]));
            self.join(&mut wide, &pool)?;
        }
        for cube in &mut wide {
            let plain = cube.iter().map(|literal| self.plainest(literal, cube));
            *cube = strongest(plain.collect::<Result<_, _>>()?);
            self.drop_implied(cube)?;
            while let Some(shorter) = restated(cube) {
                *cube = shorter;
            }
        }
        wide.sort_by_cached_key(|cube| (cube_length(cube), cube.clone()));
        Ok(wide)
    }

    /// Cubes for the points of `whole` that are in none of the `holes`.
    pub fn subtract(&mut self, whole: Option<Cube>, holes: &[Cube]) -> Result<Vec<Cube>, Unknown> {
        let mut rest = Vec::from_iter(whole);
        for hole in holes {
            let mut pieces = Vec::new();
            for cube in &rest {
                let with = |literal: &Constraint| cube | &Cube::from([literal.negated()]);
                pieces.extend(hole.iter().map(with));
            }
            rest = self.shorten(pieces)?;
        }
        Ok(rest)
    }

    /// A cube that includes this one and stays inside the `union`, as short as greed makes it.
    fn widened(&mut self, mut cube: Cube, union: &[Cube]) -> Result<Cube, Unknown> {
        loop {
            // The longest go first. An equation goes late, for it may stand for two bounds.
            let mut order: Vec<Constraint> = cube.iter().cloned().collect();
            order.sort_by_key(|literal| {
                (Reverse(literal.length()), literal.as_equation().is_some())
            });
            for literal in order {
                cube.remove(&literal);
                if !self.cover.includes(union, &cube)? {
                    let mut kept = literal;
                    for weaker in weakenings(&kept) {
                        if self.cover.includes(union, &(&cube | &Cube::from([weaker.clone()])))? {
                            kept = weaker;
                            break;
                        }
                    }
                    cube.insert(kept);
                }
            }
            match restated(&cube) {
                Some(shorter) => cube = shorter,
                None => return Ok(cube),
            }
        }
    }

    /// Drops the literals that the others imply, as when a bound has become an equation.
    fn drop_implied(&mut self, cube: &mut Cube) -> Result<(), Unknown> {
        let others: Vec<_> =
            cube.iter().filter(|part| part.as_equation().is_none()).cloned().collect();
        for literal in others {
            cube.remove(&literal);
            if !self.cover.includes(&[Cube::from([literal.clone()])], cube)? {
                cube.insert(literal);
            }
        }
        Ok(())
    }

    /// Drops each cube that the others cover, longest first.
    fn drop_covered(&mut self, cubes: &mut Vec<Cube>) -> Result<(), Unknown> {
        cubes.sort_by_key(cube_length);
        for index in (0..cubes.len()).rev() {
            let cube = cubes.remove(index);
            if !self.cover.includes(cubes, &cube)? {
                cubes.insert(index, cube);
            }
        }
        Ok(())
    }

    /// Tries the literals of the pool that two cubes both imply, or that one does, as a new cube.
    fn join(&mut self, cubes: &mut Vec<Cube>, pool: &Cube) -> Result<(), Unknown> {
        let total = |cubes: &[Cube]| cubes.iter().map(|cube| 1 + cube_length(cube)).sum::<usize>();
        let mut hulls = Vec::new();
        for cube in cubes.iter() {
            hulls.push(self.implied(cube, pool)?);
        }
        let mut next = 0;
        while next < hulls.len() {
            for other in (0..=next).rev() {
                let common = &hulls[next] & &hulls[other];
                let is_new = other == next || common != hulls[next] && common != hulls[other];
                if is_new && self.cover.includes(cubes, &common)? {
                    let mut trial = cubes.clone();
                    trial.insert(0, self.widened(common.clone(), cubes)?);
                    self.drop_covered(&mut trial)?;
                    if total(&trial) < total(cubes) {
                        *cubes = trial;
                    }
                    hulls[next] = common;
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// Where the cube implies `n >= 0`, writes `n <= 0` as `n = 0`, and `n != 0` as `n > 0`.
    fn plainest(&mut self, literal: &Constraint, cube: &Cube) -> Result<Constraint, Unknown> {
        let stronger = match &literal.guard {
            Guard::NonNegative(form) => vec![Guard::Zero(form.clone())],
            Guard::Zero(form) if !literal.holds => [form.clone(), -form]
                .map(|side| Guard::NonNegative(side.plus_constant(-1_i64)))
                .into(),
            _ => Vec::new(),
        };
        for other in stronger.into_iter().filter_map(|guard| Constraint::new(guard, true).ok()) {
            if self.cover.includes(&[[other.clone()].into()], cube)? {
                return Ok(other);
            }
        }
        Ok(literal.clone())
    }

    fn implied(&mut self, cube: &Cube, pool: &Cube) -> Result<Cube, Unknown> {
        let mut implied = cube.clone();
        for literal in pool.difference(cube) {
            if self.cover.includes(&[[literal.clone()].into()], cube)? {
                implied.insert(literal.clone());
            }
        }
        Ok(implied)
    }
}

/// Literals that this one implies, and that are no longer.
fn weakenings(literal: &Constraint) -> Vec<Constraint> {
    let forms = match &literal.guard {
        Guard::Zero(form) if literal.holds => vec![form.clone(), -form],
        _ => Vec::new(),
    };
    forms
        .into_iter()
        .filter_map(|form| Constraint::new(Guard::NonNegative(form), true).ok())
        .collect()
}

/// The literals of the cubes, and those that one might write in their place.
fn pool<'c>(cubes: impl Iterator<Item = &'c Cube>) -> Cube {
    let mut pool = Cube::new();
    for literal in cubes.flatten() {
        pool.insert(literal.clone());
        pool.extend(weakenings(literal));
        if let Guard::NonNegative(form) = &literal.guard {
            pool.extend(Constraint::new(Guard::Zero(form.clone()), true));
            pool.extend(Constraint::new(Guard::Zero(form.plus_constant(Int::ONE)), false));
        } else if let Guard::Divides { periods, distance } = &literal.guard {
            let by = |period: &Linear| Guard::Divides {
                periods: vec![period.clone()],
                distance: distance.clone(),
            };
            pool.extend(
                periods.iter().flat_map(|period| Constraint::new(by(period), literal.holds)),
            );
        }
    }
    pool
}

/// A shorter cube of the same meaning, if one of its equations shortens another literal.
fn restated(cube: &Cube) -> Option<Cube> {
    for equation in cube {
        let Some(zero) = equation.as_equation() else { continue };
        for (name, unit) in zero.monomials().iter().filter(|(_, c)| c.abs().is_one()) {
            for literal in cube.iter().filter(|&literal| literal != equation) {
                let rewritten = literal
                    .rewritten(|form| form.plus_multiple(&-(form.coefficient(*name) * unit), zero));
                if let Some(shorter) = rewritten.ok().filter(|new| new.length() < literal.length())
                {
                    let others = cube.iter().filter(|&other| other != literal).cloned();
                    return Some(others.chain([shorter]).collect());
                }
            }
        }
    }
    None
}
