//! The main strategy: round where there is room, and split where the solutions are thin.
//!
//! Each round costs more than the one before. The first takes the parameters as they are; the second
//! reduces them for the stated bounds; the later ones reduce them for the true ranges of the rows,
//! and halve the narrowest range if branching does not settle the matter.

use super::cases::Strategy;
use super::reduce::Basis;
use super::relaxation::Relaxation;
use super::system::{Context, End, Row, System};
use crate::arith::bounds::Side;
use crate::arith::effort::Stop;
use crate::arith::recession::Recession;
use crate::arith::tableau::Variable;
use crate::num::Int;
use crate::tuning::arith::{PLAIN_NODES, REDUCED_NODES, THOROUGH_NODES};

#[derive(Clone, Copy, Debug, Default)]
pub enum Lenstra {
    #[default]
    Plain,
    StatedWidths,
    TrueWidths,
}

/// The integers between the extremes of a variable of the relaxation.
type Range = (Variable, [Int; 2]);

fn count([low, high]: &[Int; 2]) -> Int {
    high - low + Int::ONE
}

impl Strategy for Lenstra {
    fn step(&mut self, system: &mut System, context: &mut Context) -> Result<Option<usize>, End> {
        let mut relaxation = Relaxation::solve(system, context)?;
        match self {
            Lenstra::Plain => {
                relaxation.try_cube(&[], &mut context.effort)?;
                relaxation.branch(&Basis::unreduced(system), PLAIN_NODES, context)?;
                *self = Lenstra::StatedWidths;
            }
            Lenstra::StatedWidths => {
                let stated = |variable| Some(relaxation.simplex.bounds.width(variable)? + Int::ONE);
                let widths = relaxation.by_row(stated);
                if widths.iter().any(Option::is_some) {
                    let basis = system.reduce(&widths, context)?;
                    refute_bounded_rows(system, &widths, &basis, context)?;
                    round_or_branch(system, &basis, REDUCED_NODES, context)?;
                }
                *self = Lenstra::TrueWidths;
            }
            Lenstra::TrueWidths => {
                let ranges = relaxation.ranges(context)?;
                let pinned = ranges.iter().filter(|(_, range)| count(range) <= Int::ONE);
                let implied = pinned.map(|range| relaxation.bounded_row(range, context));
                let implied = implied.collect::<Result<Vec<Row>, Stop>>()?;
                if implied.is_empty() {
                    let widths = relaxation.by_row(|variable| {
                        let place = ranges.binary_search_by_key(&variable, |range| range.0);
                        place.ok().map(|place| count(&ranges[place].1))
                    });
                    return reduce_and_split(system, &widths, context);
                }
                for row in implied {
                    system.add_row(row);
                }
            }
        }
        Ok(None)
    }
}

/// Tries to refute the rows that have a width on their own. A long refutation of the whole system
/// would use most other bounds somewhere, and so give a lemma that hardly ever applies again.
fn refute_bounded_rows(
    system: &System,
    widths: &[Option<Int>],
    basis: &Basis,
    context: &mut Context,
) -> Result<(), End> {
    let mut part = system.clone();
    for (row, _) in part.rows.iter_mut().zip(widths).filter(|(_, width)| width.is_none()) {
        row.bounds = [None, None];
    }
    if part.active_rows().count() == system.active_rows().count() {
        return Ok(());
    }
    match round_or_branch(&part, basis, THOROUGH_NODES, context) {
        Ok(_) | Err(End::Solved(_)) => Ok(()),
        Err(end) => Err(end),
    }
}

fn round_or_branch<'s>(
    system: &'s System,
    basis: &Basis,
    nodes: (usize, usize),
    context: &mut Context,
) -> Result<Relaxation<'s>, End> {
    let mut relaxation = Relaxation::solve(system, context)?;
    relaxation.try_cube(&[], &mut context.effort)?;
    relaxation.branch(basis, nodes, context)?;
    Ok(relaxation)
}

/// The range that is halved is never wider than the narrowest row, and is a row from then on. So a
/// run of splits ends in an equation, and the search is finite.
fn reduce_and_split(
    system: &mut System,
    widths: &[Option<Int>],
    context: &mut Context,
) -> Result<Option<usize>, End> {
    let basis = system.reduce(widths, context)?;
    let mut relaxation = round_or_branch(system, &basis, THOROUGH_NODES, context)?;
    let narrowest =
        (0..widths.len()).filter(|&row| widths[row].is_some()).min_by_key(|&row| &widths[row]);
    let row = narrowest.and_then(|row| Some(relaxation.places[row].as_ref()?.0));
    let mut ranges = Vec::new();
    for variable in
        basis.order.first().map(|&thinnest| Variable::at(thinnest)).into_iter().chain(row)
    {
        ranges.extend(
            relaxation.range(variable, &mut context.effort)?.map(|range| (variable, range)),
        );
    }
    let range = ranges.iter().min_by_key(|(_, range)| count(range));
    let range = range.expect("without a bounded row the cube test succeeds");
    let row = relaxation.bounded_row(range, context)?;
    let index = system.add_row(row);
    Ok((count(&range.1) > Int::ONE).then_some(index))
}

impl Relaxation<'_> {
    fn by_row(&self, width: impl Fn(Variable) -> Option<Int>) -> Vec<Option<Int>> {
        self.places.iter().map(|place| width(place.as_ref()?.0)).collect()
    }

    /// The finite ranges of the variables that have a bound, in their order.
    fn ranges(&mut self, context: &mut Context) -> Result<Vec<Range>, Stop> {
        let recession = Recession::of(&self.simplex, || Int::ONE, &mut context.effort)?;
        let mut ranges = Vec::new();
        for variable in self.simplex.tableau.variables().filter(|&v| recession.is_bounded(v)) {
            ranges
                .extend(self.range(variable, &mut context.effort)?.map(|range| (variable, range)));
        }
        Ok(ranges)
    }

    /// A row that states a range, with its bounds proved.
    fn bounded_row(
        &mut self,
        (variable, range): &Range,
        context: &mut Context,
    ) -> Result<Row, Stop> {
        let form = self.forms[variable.index()].clone();
        let mut row = self.system.row_for(form, &mut context.derivation);
        for (side, limit) in Side::BOTH.into_iter().zip(range) {
            let (weight, premises) = self.explain_bound(*variable, side, limit, context)?;
            let fact = context.derivation.assume(row.meaning, side, limit);
            context.derivation.cut(fact, weight, premises);
            row.impose(fact, &context.derivation);
        }
        Ok(row)
    }
}
