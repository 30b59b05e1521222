//! Linear integer arithmetic, with a certificate step for every clause it gives.
//!
//! Rational feasibility follows the search: [`atoms`] turns literals into bounds, [`simplex`] finds
//! values or a conflict, and [`propagate`] implies further literals. Integrality waits for a full
//! assignment; see [`integer`]. The simplex sees only inequalities over opaque unknowns, and
//! [`definitions`] reduces equations, `div`, `mod` and congruences to those. A hard problem whose atoms
//! all compare two unknowns is propagated by [`difference`] instead.
//!
//! Other theories borrow [`lattice`], [`survey`] and [`scatter`], none of which needs a proof.

mod atoms;
mod bounds;
mod definitions;
mod difference;
mod effort;
mod integer;
pub mod lattice;
mod links;
mod optimise;
mod patch;
mod propagate;
mod random;
mod recession;
mod residues;
mod scatter;
mod simplex;
mod sparse;
mod survey;
mod tableau;
#[cfg(test)]
mod tests;
mod theory;

use atoms::Atoms;
use bounds::Side;
use difference::Differences;
pub use effort::{Effort, Stop};
use propagate::Implications;
pub use random::Random;
use simplex::Simplex;
pub use sparse::Sparse;
pub use survey::Survey;
use tableau::{Tableau, Variable};
use theory::Level;

use crate::Limits;
use crate::num::{Int, Point};
use crate::sat::Lit;

/// The theory of linear inequalities over integer unknowns.
///
/// Invariant: the bounds of the simplex are the tightest that the trail states before `head`, and
/// `atoms` numbers its variables as the tableau does.
#[derive(Debug, Default)]
pub struct Arithmetic {
    atoms: Atoms,
    simplex: Simplex<Lit>,
    /// While there is such a table, the simplex reads the trail only once that is full.
    differences: Option<Differences>,
    /// How many atoms there were when a table was last considered.
    considered: usize,
    /// How much of the trail the simplex has read.
    head: usize,
    levels: Vec<Level>,
    /// For each open scope, how many variables the tableau had before it.
    scopes: Vec<usize>,
    implications: Implications,
    /// The variables whose new bounds have not been propagated through the rows.
    tightened: Vec<Variable>,
    /// The work that the simplex has done beyond its allowance. It rests until that is paid off.
    debt: u64,
    /// At these, propagation returns early and leaves its work for the next call.
    limits: Limits,
    random: Random,
    schedule: integer::Schedule,
}

impl Arithmetic {
    /// The present values of the unknowns, rounded down.
    fn point(&self) -> Point {
        self.point_of(&self.simplex.tableau)
    }

    /// After a successful check, another solution, in general position as far as that comes cheap.
    pub fn scattered_point(&mut self, spread: u64) -> Point {
        self.scattered_copy(self.simplex.clone(), spread)
    }

    /// As [`Arithmetic::scattered_point`], but free of the upper bounds on sums with no negative
    /// coefficient, so it need not be a solution. Nothing if there is no such bound.
    pub fn uncapped_point(&mut self, spread: u64) -> Option<Point> {
        let is_capped = |&variable: &Variable| {
            self.simplex.bounds.get(variable, Side::Upper).is_some()
                && self.atoms.form(variable).monomials().iter().all(|(_, c)| c.is_positive())
        };
        let capped: Vec<Variable> = self.simplex.tableau.variables().filter(is_capped).collect();
        let mut copy = (!capped.is_empty()).then(|| self.simplex.clone())?;
        capped.into_iter().for_each(|variable| copy.bounds.set(variable, Side::Upper, None));
        Some(self.scattered_copy(copy, spread))
    }

    fn scattered_copy(&mut self, mut copy: Simplex<Lit>, spread: u64) -> Point {
        let spread = Int::new(spread.clamp(1, 1 << 60) as i64);
        // A point that is only partly scattered will do.
        let _ = copy.scatter(&spread, &mut self.random, &self.limits);
        self.point_of(&copy.tableau)
    }

    fn point_of(&self, tableau: &Tableau) -> Point {
        let values =
            tableau.variables().filter_map(|v| Some((self.atoms.unknown(v)?, tableau.floor(v))));
        values.collect()
    }
}
