//! Rational feasibility of bounds on the variables of a tableau, by the general simplex method
//! (Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)", 2006).
//!
//! Invariant: a variable beyond its bounds is listed, as displaced if it is nonbasic and as a suspect
//! if it is basic. Loosening a bound cannot break that, so backtracking leaves the values alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Sparse;
use super::bounds::{Bound, Bounds, Side};
use super::effort::{Effort, Stop};
use super::tableau::{Entry, RowId, Tableau, Variable};
use crate::num::Int;
use crate::tuning::arith::{BLAND_PATIENCE, MOVES_TRIED};

/// Reasons of bounds, each with a positive multiplier, under which the bounds add up to `0 < 0`.
pub type Farkas<R> = Vec<(R, Int)>;

/// A tableau with bounds, each of which has a reason of type `R`.
#[derive(Clone, Debug)]
pub struct Simplex<R> {
    pub tableau: Tableau,
    pub bounds: Bounds<R>,
    /// With the side of the bound that they passed.
    displaced: Vec<(Variable, Side)>,
    /// The least rank is repaired first.
    suspects: BinaryHeap<Reverse<(u32, Variable)>>,
    /// By variable.
    is_suspect: Vec<bool>,
    /// Whether Bland's rule is in force. It is slow, but cannot cycle.
    cautious: bool,
}

impl<R> Default for Simplex<R> {
    fn default() -> Self {
        Simplex {
            tableau: Tableau::default(),
            bounds: Bounds::default(),
            displaced: Vec::new(),
            suspects: BinaryHeap::new(),
            is_suspect: Vec::new(),
            cautious: false,
        }
    }
}

impl<R: Copy> Simplex<R> {
    /// The rows of a tableau, with no bounds and every value zero.
    pub fn at_origin(tableau: Tableau) -> Self {
        let mut simplex = Simplex { tableau, ..Simplex::default() };
        simplex.tableau.variables().for_each(|_| simplex.make_room());
        simplex.adopt(simplex.tableau.variables().map(|variable| (variable, Int::ZERO)));
        simplex
    }

    pub fn add_variable(&mut self) -> Variable {
        self.make_room();
        self.tableau.add_variable()
    }

    /// Adds a variable that equals a combination of others.
    pub fn add_row(&mut self, form: &Sparse) -> Variable {
        self.make_room();
        self.tableau.add_row(form)
    }

    /// Keeps only the oldest variables, and the equations between them. The others have no bounds.
    pub fn truncate(&mut self, variables: usize) {
        for newest in (variables..self.is_suspect.len()).rev().map(Variable::at) {
            let rows = self.tableau.column(newest).map(|(row, _)| row);
            if let Some(row) = rows.min_by_key(|&row| self.tableau.row(row).entries.len()) {
                let leaving = self.tableau.row(row).basic;
                let limit = self.violation(row).and_then(|side| self.bounds.limit(leaving, side));
                let value = limit.cloned().unwrap_or_else(|| self.tableau.floor(leaving));
                self.pivot(row, newest, value);
            }
            self.tableau.remove_newest();
        }
        self.bounds.truncate(variables);
        self.is_suspect.truncate(variables);
        self.displaced.retain(|(variable, _)| variable.index() < variables);
        self.suspects.retain(|Reverse((_, variable))| variable.index() < variables);
        if cfg!(debug_assertions) {
            self.tableau.audit();
        }
    }

    fn make_room(&mut self) {
        self.bounds.add_variable();
        self.is_suspect.push(false);
    }

    /// Imposes a bound, and says whether it is tighter than the one before.
    pub fn tighten(
        &mut self,
        variable: Variable,
        side: Side,
        bound: Bound<R>,
    ) -> Result<bool, Farkas<R>> {
        if self.bounds.limit(variable, side).is_some_and(|old| !side.exceeds(old, &bound.limit)) {
            return Ok(false);
        }
        if let Some(opposite) = self.bounds.get(variable, !side)
            && side.exceeds(&opposite.limit, &bound.limit)
        {
            return Err(vec![(bound.reason, Int::ONE), (opposite.reason, Int::ONE)]);
        }
        let limit = bound.limit.clone();
        self.bounds.set(variable, side, Some(bound));
        if let Some(row) = self.tableau.row_of(variable) {
            self.suspect(row);
        } else if side.exceeds(self.tableau.value(variable), &limit) {
            self.displaced.push((variable, side));
        }
        Ok(true)
    }

    /// Gives a nonbasic variable a value within its bounds.
    pub fn move_to(&mut self, variable: Variable, value: Int) {
        self.tableau.set_value(variable, value);
        self.suspect_column(variable);
    }

    /// Takes over new values, which satisfy the rows and all bounds.
    pub fn adopt(&mut self, values: impl IntoIterator<Item = (Variable, Int)>) {
        for (variable, value) in values {
            if self.tableau.row_of(variable).is_none() {
                self.tableau.set_value(variable, value);
            }
        }
    }

    /// Makes `entering` basic in a row, whose variable takes a `value` within its bounds.
    pub fn pivot(&mut self, row: RowId, entering: Variable, value: Int) {
        let leaving = self.tableau.row(row).basic;
        self.tableau.pivot(row, entering, value);
        self.suspect_column(leaving);
    }

    fn suspect_column(&mut self, variable: Variable) {
        let height = self.tableau.column(variable).len();
        for place in 0..height {
            self.suspect(self.tableau.row_in_column(variable, place));
        }
    }

    fn suspect(&mut self, id: RowId) {
        let row = self.tableau.row(id);
        if !self.is_suspect[row.basic.index()] && self.violation(id).is_some() {
            self.is_suspect[row.basic.index()] = true;
            // Short rows first: they cause the least fill, and give the shortest conflicts.
            let rank = if self.cautious { 0 } else { row.entries.len() as u32 };
            self.suspects.push(Reverse((rank, row.basic)));
        }
    }

    pub(super) fn is_suspect(&self, row: RowId) -> bool {
        self.is_suspect[self.tableau.row(row).basic.index()]
    }

    pub(super) fn violation(&self, row: RowId) -> Option<Side> {
        let row = self.tableau.row(row);
        self.bounds.violation(row.basic, &row.total, &row.scale)
    }

    /// Whether all values are known to be within their bounds.
    pub fn is_solved(&self) -> bool {
        self.displaced.is_empty() && self.suspects.is_empty()
    }

    /// Finds rational values within all bounds, or bounds that contradict each other.
    pub fn solve(&mut self, effort: &mut Effort) -> Result<Result<(), Farkas<R>>, Stop> {
        self.cautious = false;
        while let Some((variable, side)) = self.displaced.pop() {
            let limit = self.bounds.limit(variable, side);
            if let Some(limit) =
                limit.filter(|limit| side.exceeds(self.tableau.value(variable), limit))
            {
                self.move_to(variable, limit.clone());
            }
        }
        let mut patience = BLAND_PATIENCE.0 + BLAND_PATIENCE.1 * self.is_suspect.len();
        while let Some(Reverse((_, basic))) = self.suspects.pop() {
            self.is_suspect[basic.index()] = false;
            let Some(row) = self.tableau.row_of(basic) else { continue };
            let Some(side) = self.violation(row) else { continue };
            if let Err(farkas) = self.repair(row, side) {
                self.suspect(row);
                return Ok(Err(farkas));
            }
            let work = self.tableau.take_work() + self.tableau.row(row).entries.len() as u64;
            effort.spend(work)?;
            patience = patience.saturating_sub(1);
            if patience == 0 && !self.cautious {
                self.cautious = true;
                let unranked = self.suspects.iter().map(|Reverse((_, basic))| Reverse((0, *basic)));
                self.suspects = unranked.collect();
            }
        }
        Ok(Ok(()))
    }

    /// Brings a basic variable back from beyond its bound on `side`, unless its row forbids that.
    fn repair(&mut self, id: RowId, side: Side) -> Result<(), Farkas<R>> {
        let basic = self.tableau.row(id).basic;
        let target = self.bounds.limit(basic, side).expect("the bound is violated").clone();
        if !self.cautious {
            if self.move_one(id, side, &target) {
                return Ok(());
            } else if let Some(outcome) = self.push_link(id, side) {
                return outcome;
            }
        }
        let cost = |entry: &&Entry| {
            let fill = self.tableau.column(entry.variable).len();
            let bounded = !self.bounds.is_free(entry.variable);
            (if self.cautious { (false, 0) } else { (bounded, fill) }, entry.variable)
        };
        let entering = self.helpers(id, side).min_by_key(cost).map(|entry| entry.variable);
        self.pivot(id, entering.ok_or_else(|| self.explain(id, side))?, target);
        Ok(())
    }

    /// The entries of a row that can carry it back from `side`.
    fn helpers(&self, row: RowId, side: Side) -> impl Iterator<Item = &Entry> {
        let entries = self.tableau.row(row).entries.iter();
        entries.filter(move |e| self.can_move(e.variable, (!side).through(&e.coefficient)))
    }

    /// Tries to mend a row by moving one variable, without breaking a sound row. That saves a pivot,
    /// and so keeps the rows sparse and the values integral.
    fn move_one(&mut self, id: RowId, side: Side, target: &Int) -> bool {
        let row = self.tableau.row(id);
        let gap = target * &row.scale - &row.total;
        let is_broken = |other| other != id && self.is_suspect(other);
        let found = self.helpers(id, side).take(MOVES_TRIED).find_map(
            |Entry { variable, coefficient, .. }| {
                let step = side.through(coefficient).round_inward(&gap, coefficient);
                self.keeps_bounds(*variable, &step, is_broken).then_some((*variable, step))
            },
        );
        let Some((variable, step)) = found else { return false };
        self.tableau.set_value(variable, self.tableau.value(variable) + step);
        true
    }

    /// Whether a nonbasic variable is short of its bound on `side`.
    pub fn can_move(&self, variable: Variable, side: Side) -> bool {
        self.bounds.limit(variable, side) != Some(self.tableau.value(variable))
    }

    /// Whether, with `step` added, a nonbasic variable and its rows but the `exempt` are in bounds.
    pub fn keeps_bounds(
        &self,
        variable: Variable,
        step: &Int,
        exempt: impl Fn(RowId) -> bool,
    ) -> bool {
        let moved = self.tableau.value(variable) + step;
        self.bounds.violation(variable, &moved, &Int::ONE).is_none()
            && self.tableau.column(variable).all(|(id, coefficient)| {
                let row = self.tableau.row(id);
                self.bounds.is_free(row.basic) || exempt(id) || {
                    let total = &row.total + coefficient * step;
                    self.bounds.violation(row.basic, &total, &row.scale).is_none()
                }
            })
    }

    pub(super) fn reason(&self, variable: Variable, side: Side) -> R {
        self.bounds.get(variable, side).expect("a conflict is made of bounds").reason
    }

    /// The bounds that hold a basic variable beyond its own bound on `side`.
    fn explain(&self, row: RowId, side: Side) -> Farkas<R> {
        let row = self.tableau.row(row);
        let blocked = row.entries.iter().map(|Entry { variable, coefficient, .. }| {
            (self.reason(*variable, (!side).through(coefficient)), coefficient.abs())
        });
        std::iter::once((self.reason(row.basic, side), row.scale.clone())).chain(blocked).collect()
    }
}
