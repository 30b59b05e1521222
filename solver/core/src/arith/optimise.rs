//! The extreme values of a variable, by the primal simplex method.

use super::bounds::Side;
use super::effort::{Effort, Stop};
use super::simplex::Simplex;
use super::tableau::{RowId, Variable};
use crate::num::Int;
use crate::tuning::arith::MOST_STALLED_STEPS;

/// A bound that a moving variable runs into after `distance / speed` steps.
pub struct Obstacle {
    distance: Int,
    speed: Int,
    /// The row of the variable that has the bound, unless that is the moving one.
    row: Option<RowId>,
    limit: Int,
}

impl Obstacle {
    /// The number of whole steps that stay clear of it.
    pub fn room(&self) -> Int {
        self.distance.div_floor(&self.speed)
    }
}

impl<R: Copy> Simplex<R> {
    /// From a solution, drives a variable as far towards `side` as the bounds allow. Gives the last
    /// integer that it reaches, or nothing if it goes on for ever.
    pub fn extreme(
        &mut self,
        objective: Variable,
        side: Side,
        effort: &mut Effort,
    ) -> Result<Option<Int>, Stop> {
        // Steps that make no headway can cycle, except under Bland's rule.
        let mut stalled = 0;
        while let Some((entering, towards)) =
            self.improvement(objective, side, stalled > MOST_STALLED_STEPS)
        {
            let Some(obstacle) = self.obstacle(entering, towards) else { return Ok(None) };
            stalled = if obstacle.distance.is_zero() { stalled + 1 } else { 0 };
            match obstacle.row {
                Some(row) => self.pivot(row, entering, obstacle.limit),
                None => self.move_to(entering, obstacle.limit),
            }
            effort.spend(self.tableau.take_work())?;
        }
        let (numerator, denominator) = self.tableau.fraction(objective);
        Ok(Some(side.round_inward(numerator, denominator)))
    }

    /// A nonbasic variable and a direction for it that carries `objective` towards `side`.
    fn improvement(
        &self,
        objective: Variable,
        side: Side,
        bland: bool,
    ) -> Option<(Variable, Side)> {
        let Some(row) = self.tableau.row_of(objective) else {
            return self.can_move(objective, side).then_some((objective, side));
        };
        let entries = self.tableau.row(row).entries.iter();
        let useful = entries.filter(|e| self.can_move(e.variable, side.through(&e.coefficient)));
        let best = if bland {
            useful.min_by_key(|entry| entry.variable)
        } else {
            useful.max_by_key(|entry| entry.coefficient.abs())
        };
        best.map(|entry| (entry.variable, side.through(&entry.coefficient)))
    }

    /// The first bound that is met when a nonbasic variable of a solution moves towards `side`.
    pub fn obstacle(&self, variable: Variable, side: Side) -> Option<Obstacle> {
        let own = self.bounds.limit(variable, side).map(|limit| {
            let distance = (limit - self.tableau.value(variable)).abs();
            Obstacle { distance, speed: Int::ONE, row: None, limit: limit.clone() }
        });
        let others = self.tableau.column(variable).filter_map(|(id, coefficient)| {
            let row = self.tableau.row(id);
            let limit = self.bounds.limit(row.basic, side.through(coefficient))?.clone();
            let distance = (&limit * &row.scale - &row.total).abs();
            Some(Obstacle { distance, speed: coefficient.abs(), row: Some(id), limit })
        });
        let owner = |obstacle: &Obstacle| obstacle.row.map(|row| self.tableau.row(row).basic);
        others.chain(own).min_by(|a, b| {
            let sooner = (&a.distance * &b.speed).cmp(&(&b.distance * &a.speed));
            sooner.then_with(|| owner(a).cmp(&owner(b)))
        })
    }
}
