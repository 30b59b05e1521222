//! A choice of parameters in which the solutions of a system are as round as they can be.
//!
//! If each row is measured against the width of its range, the solutions roughly fill a ball.
//! In a reduced basis for that measure the last coordinate takes the fewest values on them, and so
//! is the one to split on (Lenstra, "Integer Programming with a Fixed Number of Variables", 1983).

use super::derivation::Form;
use super::lll::{self, Column};
use super::system::{Context, Parameter, System};
use crate::arith::Sparse;
use crate::arith::effort::Stop;
use crate::num::Int;
use crate::tuning::arith::THIN;

/// The parameters in the order to split on them.
pub struct Basis {
    pub order: Vec<usize>,
    /// How many of the first are thin. The others have room enough to be rounded.
    pub thin: usize,
}

impl Basis {
    /// The parameters as they are.
    pub fn unreduced(system: &System) -> Basis {
        let order = system.live();
        Basis { thin: order.len(), order }
    }
}

impl System {
    /// Changes to a reduced basis. `widths` has, by row, how many values it takes, if finitely many.
    pub fn reduce(&mut self, widths: &[Option<Int>], context: &mut Context) -> Result<Basis, Stop> {
        // The rows of the unknowns keep the columns independent, and their numbers small.
        let endless = widths.iter().flatten().max().unwrap_or(&Int::ONE) * Int::new(1 << 32);
        let counts = |index: usize| self.is_unknown(index) || self.rows[index].is_active();
        let rows: Vec<usize> = (0..self.rows.len()).filter(|&index| counts(index)).collect();
        let widths: Vec<Int> =
            rows.iter().map(|&row| widths[row].as_ref().unwrap_or(&endless).clone()).collect();
        let live = self.live();
        let columns = live.iter().map(|&parameter| {
            let entries = self.column(parameter).into_iter();
            let entries = entries.filter_map(|(row, c)| Some((rows.binary_search(&row).ok()?, c)));
            Column::new(entries.collect(), Sparse::unit(parameter))
        });
        let mut columns: Vec<Column> = columns.collect();
        lll::reduce(&mut columns, &widths, &mut context.effort)?;

        let meanings = columns.iter().map(|column| Form::Sum(self.spell_out(&column.coordinate)));
        let meanings: Vec<_> = meanings.map(|form| context.derivation.form(form)).collect();
        let mut forms = vec![Vec::new(); self.rows.len()];
        for ((&parameter, column), meaning) in live.iter().zip(&columns).zip(meanings) {
            let entries = column.entries.entries();
            entries.iter().for_each(|(row, c)| forms[rows[*row]].push((parameter, c.clone())));
            let rows = column.entries.positions().map(|row| rows[row]).collect();
            self.parameters[parameter] = Parameter { meaning: Some(meaning), rows };
        }
        self.rows.iter_mut().zip(forms).for_each(|(row, form)| row.form = Sparse::from_iter(form));
        let roomy = columns.iter().take_while(|column| column.height() < THIN).count();
        Ok(Basis { thin: live.len() - roomy, order: live.into_iter().rev().collect() })
    }
}
