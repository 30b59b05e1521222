//! Linear integer arithmetic.

mod atoms;
mod bounds;
pub mod lattice;
mod propagate;
mod random;
mod scatter;
mod simplex;
mod sparse;
mod tableau;

use atoms::Atoms;
use bounds::Side;
use propagate::{Implications, Level};
pub use random::Random;
use simplex::{Failure, Simplex};
pub use sparse::Sparse;
use tableau::{Tableau, Variable};

use crate::num::{Int, Linear, Point};
use crate::proof::Lemmas;
use crate::sat::{Lit, Trail};
use crate::{Limits, Unknown};

/// The theory of linear inequalities over integer unknowns.
#[derive(Debug, Default)]
pub struct Arithmetic {
    atoms: Atoms,
    simplex: Simplex<Lit>,
    /// How much of the trail has been read.
    head: usize,
    levels: Vec<Level>,
    implications: Implications,
    /// The variables whose new bounds have not been propagated through the rows.
    tightened: Vec<Variable>,
    limits: Limits,
    random: Random,
}

impl Arithmetic {
    /// Sets the limits at which propagation returns early, leaving its work for the next call.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// The literal of `form <= 0`. If no atom has its normal form yet, `fresh` supplies a literal.
    pub fn literal(&mut self, form: &Linear, fresh: impl FnOnce() -> Lit) -> Lit {
        self.atoms.literal(form, &mut self.simplex, fresh)
    }

    /// Looks for an integer solution of the assigned atoms, which have a rational one. If it adds
    /// nothing to `lemmas`, then [`Arithmetic::point`] is such a solution.
    pub fn check_integers(
        &mut self,
        _: &Trail,
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        match self.simplex.solve(limits) {
            Ok(()) => {}
            Err(Failure::Stopped(reason)) => return Err(reason),
            // Only a limit can have kept propagation from finding this.
            Err(Failure::Infeasible(_)) => {
                return Err(limits.check().err().unwrap_or(Unknown::Interrupted));
            }
        }
        let rows = self.simplex.tableau.rows().iter().filter(|row| !row.is_integral());
        let unknowns =
            rows.map(|row| row.basic).filter(|&v| self.atoms.form(v).monomials().len() == 1);
        let unknowns: Vec<Variable> = unknowns.collect();
        if let Some(&variable) = unknowns.get(self.random.below(unknowns.len() as u64) as usize) {
            let floor = self.simplex.tableau.floor(variable);
            let below = self.atoms.claim(variable, Side::Upper, &floor, lemmas.terms);
            lemmas.split(below.signed(!floor.is_negative()));
        }
        Ok(())
    }

    /// The present values of the unknowns, rounded down.
    pub fn point(&self) -> Point {
        self.point_of(&self.simplex.tableau)
    }

    /// After a successful check, another solution, in general position as far as that comes cheap.
    pub fn scattered_point(&mut self, spread: u64) -> Point {
        let mut copy = self.simplex.clone();
        let spread = Int::new(spread.clamp(1, 1 << 60) as i64);
        copy.scatter(&spread, &mut self.random, &self.limits);
        self.point_of(&copy.tableau)
    }

    fn point_of(&self, tableau: &Tableau) -> Point {
        let values = tableau.variables().filter_map(|v| match self.atoms.form(v).monomials() {
            [(unknown, _)] => Some((*unknown, tableau.floor(v))),
            _ => None,
        });
        values.collect()
    }
}
