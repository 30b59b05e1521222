//! Branch and bound on the parameters of a system, depth first, with backjumping.

use super::reduce::Basis;
use super::relaxation::{Reason, Relaxation};
use super::system::{Context, End};
use crate::arith::bounds::{Bound, Side};
use crate::arith::tableau::Variable;
use crate::num::Int;

impl Relaxation<'_> {
    /// Ends the search, or gives up after so many nodes and leaves the relaxation solved again.
    pub fn branch(
        &mut self,
        basis: &Basis,
        (nodes, per_parameter): (usize, usize),
        context: &mut Context,
    ) -> Result<(), End> {
        let root = self.simplex.bounds.mark();
        let mut cases = Vec::new();
        // Whether the cube test has failed since the last conflict.
        let mut cube_failed = false;
        let mut outcome = self.simplex.solve(&mut context.effort)?;
        for _ in 0..nodes + per_parameter * basis.order.len() {
            context.effort.spend(100 + basis.order.len() as u64)?;
            let (fact, variable) = match outcome {
                Err(farkas) => {
                    let contradiction = self.refute(farkas, context);
                    let other = context.derivation.backjump(&mut cases, contradiction);
                    let (fact, (variable, mark)) = other.map_err(End::Refuted)?;
                    self.simplex.bounds.restore(mark);
                    cube_failed = false;
                    (fact, variable)
                }
                Ok(()) => {
                    let Some(place) = basis.order.iter().position(|&p| self.is_fractional(p))
                    else {
                        return Err(self.rounded());
                    };
                    if place >= basis.thin && !std::mem::replace(&mut cube_failed, true) {
                        self.try_cube(&basis.order[..basis.thin], &mut context.effort)?;
                        outcome = self.simplex.solve(&mut context.effort)?;
                        continue;
                    }
                    let variable = Variable::at(basis.order[place]);
                    let (side, limit) = self.nearest_case(variable);
                    let meaning = self.system.meaning(variable.index());
                    let fact = context.derivation.assume(meaning, side, &limit);
                    cases.push((fact, (variable, self.simplex.bounds.mark())));
                    (fact, variable)
                }
            };
            let bound =
                Bound { limit: context.derivation.limit(fact), reason: Reason::Branch(fact) };
            outcome = match self.simplex.tighten(variable, fact.side, bound) {
                Ok(_) => self.simplex.solve(&mut context.effort)?,
                Err(farkas) => Err(farkas),
            };
        }
        self.simplex.bounds.restore(root);
        let outcome = self.simplex.solve(&mut context.effort)?;
        outcome.map_err(|farkas| End::Refuted(self.refute(farkas, context)))
    }

    fn is_fractional(&self, parameter: usize) -> bool {
        let tableau = &self.simplex.tableau;
        tableau.row_of(Variable::at(parameter)).is_some_and(|row| !tableau.row(row).is_integral())
    }

    /// The bound that pushes a fractional variable to the nearest integer.
    fn nearest_case(&self, variable: Variable) -> (Side, Int) {
        let (numerator, denominator) = self.simplex.tableau.fraction(variable);
        let nearest = numerator.div_round(denominator);
        (if &nearest * denominator < *numerator { Side::Upper } else { Side::Lower }, nearest)
    }
}
