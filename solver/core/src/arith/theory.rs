//! Arithmetic as a theory of the search.

use eufn_certs::{Model, Value};
use eufn_syntax::{Op, Sort, Term, Terms};

use super::{Arithmetic, Differences, definitions};
use crate::clauses::Encoding;
use crate::num::Linear;
use crate::sat::{Lit, Trail, Var};
use crate::theory::{Candidate, Conflict, Explanation, Lemmas, Theory};
use crate::{Limits, Unknown};

/// What to return to when a decision is undone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    head: usize,
    table_head: usize,
    bounds: usize,
    reasons: usize,
}

impl Theory for Arithmetic {
    fn normalise(&mut self, terms: &Terms, atom: Term, fresh: Lit) -> Option<Lit> {
        let (Op::Le, &[s, t]) = (terms.op(atom), terms.args(atom)) else { return None };
        Some(self.atoms.lit(&Linear::difference(terms, s, t), &mut self.simplex, fresh))
    }

    fn register(&mut self, term: Term, _: &Encoding, lemmas: &mut Lemmas) {
        definitions::define(term, lemmas);
    }

    fn start_query(&mut self, limits: &Limits, _: &mut Lemmas) {
        self.limits = limits.clone();
    }

    fn propagate(&mut self, trail: &mut Trail, out: &mut Explanation) -> Result<(), Conflict> {
        self.propagate_bounds(trail, out)
    }

    fn explain(&mut self, lit: Lit, _: &Trail, out: &mut Explanation) {
        self.explain_bound(lit, out);
    }

    fn push_level(&mut self) {
        let (bounds, reasons) = (self.simplex.bounds.mark(), self.implications.reasons.len());
        let table_head = self.differences.as_ref().map_or(0, |table| table.head);
        self.levels.push(Level { head: self.head, table_head, bounds, reasons });
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(&Level { head, table_head, bounds, reasons }) = self.levels.get(level) {
            self.differences.iter_mut().for_each(|table| table.backtrack(table_head));
            self.head = head;
            self.simplex.bounds.restore(bounds);
            self.implications.reasons.truncate(reasons);
            self.levels.truncate(level);
        }
    }

    fn restart(&mut self, _: &mut Lemmas) {
        let count = self.atoms.count();
        if self.differences.is_none() && std::mem::replace(&mut self.considered, count) != count {
            self.differences = Differences::of(&self.atoms, self.simplex.tableau.variables());
        }
    }

    fn preferred_value(&self, var: Var) -> Option<bool> {
        let (variable, side, limit) = self.atoms.bound(var.with(true))?;
        let (numerator, denominator) = self.simplex.tableau.fraction(variable);
        let is_current = self.simplex.is_solved() && self.differences.is_none();
        is_current.then(|| !side.exceeds(numerator, &(limit * denominator)))
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        self.check_integers(candidate.assignment.trail, lemmas, candidate.limits)?;
        if lemmas.is_empty() {
            candidate.solution.point = self.point();
            candidate.arithmetic = Some(self);
        }
        Ok(())
    }

    fn extend_model(
        &self,
        candidate: &mut Candidate,
        terms: &mut Terms,
        model: &mut Model,
    ) -> Result<(), Unknown> {
        let point = candidate.solution.point.clone();
        let value = |constant| Value::Int((&point.get(constant)).into());
        model.tables.extend(candidate.relevant(terms).constant_tables(terms, Sort::INT, value));
        Ok(())
    }

    fn enter_scope(&mut self) {
        self.scopes.push(self.simplex.tableau.variables().len());
    }

    fn leave_scope(&mut self, variables: usize) {
        let columns = self.scopes.pop().expect("a scope is open");
        self.atoms.truncate(variables, columns);
        self.simplex.truncate(columns);
        self.tightened.clear();
        (self.differences, self.considered) = (None, 0);
    }
}
