//! The shape of a polyhedron within a flat: which inequalities have bounded slack, and how
//! to get away from its faces.
//!
//! This only steers the choice of lemmas and models, so it needs no proof. It maximises each slack
//! in turn by the primal simplex method, starting from the flat's origin, which is feasible.

use super::flat::Flat;
use crate::num::{Int, Linear};
use crate::{Limits, Unknown};

/// Points and directions are in the flat's coordinates.
pub struct Survey {
    /// For each inequality, the most values its slack can take, less one; none if it is unbounded.
    pub widths: Vec<Option<Int>>,
    /// A direction that increases every unbounded slack and keeps the others.
    pub ray: Vec<Int>,
    /// Roughly the mean of the points where the bounded slacks are greatest.
    pub centre: Vec<Int>,
}

impl Survey {
    /// Surveys the points of the flat's affine hull at which no form is negative.
    pub fn new(flat: &Flat, forms: &[Linear], limits: &Limits) -> Result<Survey, Unknown> {
        let dimension = flat.dimension();
        let slacks: Vec<Vec<Int>> = forms.iter().map(|form| flat.restrict(form)).collect();
        let mut tableau = Tableau::new(&slacks, dimension);
        let (mut ray, mut sum) = (vec![Int::ZERO; dimension], vec![Int::ZERO; dimension]);
        let (mut widths, mut vertices) = (Vec::new(), 1usize);
        for (row, slack) in slacks.iter().enumerate() {
            let unit = content(&slack[..dimension]);
            widths.push(if unit.is_zero() {
                Some(Int::ZERO)
            } else if dot(slack, &ray).is_positive() {
                None
            } else if let Some(column) = tableau.maximise(row, limits)? {
                let direction: Vec<Int> = tableau.coordinates(column).cloned().collect();
                let unit = content(&direction);
                ray.iter_mut().zip(direction).for_each(|(sum, step)| *sum += step.div_floor(&unit));
                None
            } else {
                let vertex = tableau.coordinates(dimension);
                let scale = &tableau.denominator;
                sum.iter_mut().zip(vertex).for_each(|(sum, at)| *sum += at.div_floor(scale));
                vertices += 1;
                let greatest = tableau.rows[row][dimension].div_floor(scale);
                Some((greatest - slack[dimension].modulo(&unit)).div_floor(&unit))
            });
        }
        let centre = sum.iter().map(|sum| sum.div_floor(&vertices.into())).collect();
        Ok(Survey { widths, ray, centre })
    }
}

/// The sum of products, over the length of the shorter vector.
pub fn dot(left: &[Int], right: &[Int]) -> Int {
    left.iter().zip(right).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
}

fn content(vector: &[Int]) -> Int {
    vector.iter().fold(Int::ZERO, |gcd, entry| gcd.gcd(entry))
}

/// Every slack and then every coordinate, in terms of the variables that are now zero.
///
/// Invariant: the last entry of each slack's row, its present value, is not negative.
struct Tableau {
    /// One entry for each column and then the constant, all over `denominator`.
    rows: Vec<Vec<Int>>,
    slacks: usize,
    /// The slack that each column stands for; none while it stands for a free coordinate.
    columns: Vec<Option<usize>>,
    denominator: Int,
}

impl Tableau {
    fn new(slacks: &[Vec<Int>], dimension: usize) -> Tableau {
        let unit =
            |one| (0..=dimension).map(|place| Int::from(usize::from(place == one))).collect();
        let rows = slacks.iter().cloned().chain((0..dimension).map(unit)).collect();
        Tableau {
            rows,
            slacks: slacks.len(),
            columns: vec![None; dimension],
            denominator: Int::ONE,
        }
    }

    fn coordinates(&self, column: usize) -> impl Iterator<Item = &Int> {
        self.rows[self.slacks..].iter().map(move |row| &row[column])
    }

    /// Moves to where a slack is greatest, or returns a column along which it grows for ever.
    /// Ties go to the least index, which is Bland's rule against cycling.
    fn maximise(&mut self, goal: usize, limits: &Limits) -> Result<Option<usize>, Unknown> {
        let constant = self.columns.len();
        loop {
            limits.check()?;
            let improves = |&column: &usize| {
                let rate = &self.rows[goal][column];
                rate.is_positive() || (self.columns[column].is_none() && !rate.is_zero())
            };
            let entering = (0..constant).filter(improves).min_by_key(|&at| self.columns[at]);
            let Some(column) = entering else { return Ok(None) };
            if self.rows[goal][column].is_negative() {
                self.rows.iter_mut().for_each(|row| row[column] = -&row[column]);
            }
            let falling = self.rows[..self.slacks].iter().enumerate();
            let tightest =
                falling.filter(|(_, row)| row[column].is_negative()).min_by(|(_, a), (_, b)| {
                    (&b[constant] * &a[column]).cmp(&(&a[constant] * &b[column]))
                });
            let Some((leaving, _)) = tightest else { return Ok(Some(column)) };
            self.pivot(leaving, column, limits)?;
        }
    }

    /// Exchanges a slack with a column. The divisions are exact, as in Bareiss's elimination.
    fn pivot(&mut self, leaving: usize, column: usize, limits: &Limits) -> Result<(), Unknown> {
        let pivot_row = self.rows[leaving].clone();
        let denominator = -&pivot_row[column];
        for row in &mut self.rows {
            if row[column].is_zero() && denominator == self.denominator {
                continue;
            }
            limits.check()?;
            let rate = row[column].clone();
            for (entry, other) in row.iter_mut().zip(&pivot_row) {
                *entry = (&*entry * &denominator + &rate * other).div_floor(&self.denominator);
            }
            row[column] = -rate;
        }
        self.columns[column] = Some(leaving);
        self.denominator = denominator;
        Ok(())
    }
}
