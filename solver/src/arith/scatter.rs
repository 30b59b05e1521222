//! Integer points in general position.
//!
//! A lemma learned at a point where many depths are zero, or where sums agree by accident, says
//! little about other points. So the point is first carried along a ray into the interior of the
//! unbounded directions, and then each nonbasic variable is moved within the room that it has.

use super::bounds::{Bound, Side};
use super::random::Random;
use super::simplex::{Failure, Simplex};
use super::tableau::Variable;
use crate::num::Int;
use crate::{Limits, Unknown};

/// The directions in which the solutions of some bounds go on for ever.
pub struct Recession {
    /// Its values are a direction that leads away from every bound that any direction leads away from.
    pub cone: Simplex<Variable>,
}

impl Recession {
    /// Asks each variable with one bound to recede from it by `margin()`, and fixes those that cannot.
    pub fn of<R: Copy>(
        simplex: &Simplex<R>,
        mut margin: impl FnMut() -> Int,
        limits: &Limits,
    ) -> Result<Recession, Unknown> {
        let mut cone = Simplex::at_origin(simplex.tableau.clone());
        for variable in simplex.tableau.variables() {
            match Side::BOTH.map(|side| simplex.bounds.get(variable, side).is_some()) {
                [true, true] => pin(&mut cone, variable),
                [false, false] => {}
                [_, upper] => {
                    let side = if upper { Side::Upper } else { Side::Lower };
                    let bound = Bound { limit: (!side).outward() * margin(), reason: variable };
                    cone.tighten(variable, side, bound).expect("there is no opposite bound");
                }
            }
        }
        loop {
            match cone.solve(limits) {
                Ok(()) => return Ok(Recession { cone }),
                Err(Failure::Stopped(reason)) => return Err(reason),
                // A positive combination of these distances from bounds is constant.
                Err(Failure::Infeasible(farkas)) => {
                    farkas.into_iter().for_each(|(variable, _)| pin(&mut cone, variable));
                }
            }
        }
    }

    /// Whether a variable that has a bound takes finitely many values.
    pub fn is_bounded(&self, variable: Variable) -> bool {
        self.cone.bounds.is_fixed(variable)
    }

    /// The direction, stretched until it is integral, by variable.
    pub fn ray(&self) -> Vec<Int> {
        let tableau = &self.cone.tableau;
        let stretch = tableau
            .rows()
            .iter()
            .fold(Int::ONE, |lcm, row| lcm.lcm(&row.scale.div_floor(&row.scale.gcd(&row.total))));
        let fractions = tableau.variables().map(|variable| tableau.fraction(variable));
        fractions
            .map(|(numerator, denominator)| (numerator * &stretch).div_floor(denominator))
            .collect()
    }
}

/// Replaces the bounds of a variable by `variable = 0`.
fn pin(cone: &mut Simplex<Variable>, variable: Variable) {
    Side::BOTH.into_iter().for_each(|side| cone.bounds.set(variable, side, None));
    for side in Side::BOTH {
        let bound = Bound { limit: Int::ZERO, reason: variable };
        cone.tighten(variable, side, bound).expect("the bounds agree");
    }
}

impl<R: Copy> Simplex<R> {
    /// Moves an integer solution to another, by up to about `spread` steps in each direction.
    pub(super) fn scatter(&mut self, spread: &Int, random: &mut Random, limits: &Limits) {
        let margin = || random.between(&Int::ONE, spread);
        if let Ok(recession) = Recession::of(self, margin, limits) {
            let ray = recession.ray();
            let moved = self.tableau.variables().map(|v| self.tableau.floor(v) + &ray[v.index()]);
            let moved: Vec<Int> = moved.collect();
            self.adopt(self.tableau.variables().zip(moved));
        }
        self.solve_equations(limits);
        // A variable that was hemmed in may have room once its neighbours have moved.
        let mut waiting: Vec<Variable> = self.tableau.variables().collect();
        waiting.retain(|&v| self.tableau.row_of(v).is_none() && !self.bounds.is_fixed(v));
        for _ in 0..3 {
            waiting.retain(|&variable| !self.shake(variable, spread, random));
            waiting.reverse();
        }
    }

    /// Makes fixed variables nonbasic, so that moving any other keeps them fixed.
    fn solve_equations(&mut self, limits: &Limits) {
        for variable in self.tableau.variables() {
            let Some(row) = self.tableau.row_of(variable) else { continue };
            if !self.bounds.is_fixed(variable) || limits.check().is_err() {
                continue;
            }
            let entries = self.tableau.row(row).entries.iter();
            let loose = entries.filter(|entry| !self.bounds.is_fixed(entry.variable));
            let best = loose.min_by_key(|entry| {
                (entry.coefficient.abs(), self.tableau.column(entry.variable).len())
            });
            if let Some(entering) = best.map(|entry| entry.variable) {
                self.pivot(row, entering, self.tableau.floor(variable));
            }
        }
    }

    /// Moves a nonbasic variable at random, keeping all values integral. Says whether it had room.
    fn shake(&mut self, variable: Variable, spread: &Int, random: &mut Random) -> bool {
        let stride = self.tableau.column(variable).fold(Int::ONE, |lcm, (row, coefficient)| {
            let scale = &self.tableau.row(row).scale;
            lcm.lcm(&scale.div_floor(&scale.gcd(coefficient)))
        });
        let [mut low, mut high] = Side::BOTH.map(|side| {
            let room = self.room(variable, side).map(|room| room.div_floor(&stride));
            side.outward() * room.map_or(spread.clone(), |room| room.min(spread.clone()))
        });
        // The ends of the range may lie on bounds.
        if &high - &low >= Int::new(2) {
            low += Int::ONE;
            high -= Int::ONE;
        } else if low == high {
            return false;
        }
        let value = self.tableau.value(variable) + random.between(&low, &high) * stride;
        self.tableau.set_value(variable, value);
        true
    }

    /// How far a nonbasic variable can move towards `side` before it or a basic one passes a bound.
    pub(super) fn room(&self, variable: Variable, side: Side) -> Option<Int> {
        let own = self.bounds.limit(variable, side);
        let own = own.map(|limit| (limit - self.tableau.value(variable)).abs());
        let others = self.tableau.column(variable).filter_map(|(row, coefficient)| {
            let row = self.tableau.row(row);
            let limit = self.bounds.limit(row.basic, side.through(coefficient))?;
            Some((limit * &row.scale - &row.total).abs().div_floor(&coefficient.abs()))
        });
        others.chain(own).min()
    }
}
