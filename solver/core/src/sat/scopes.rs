//! Scopes: the variables and clauses that are added in one end with it.
//!
//! To the theories a scope is one more level, below all decisions. Leaving it undoes the root's
//! assignments since it began. Those of older variables are true for good, and are made again.

use super::clauses::ClauseRef;
use super::{Lit, Search};
use crate::proof::Proof;
use crate::theory::Theory;

/// How much there was of everything when a scope began.
#[derive(Debug)]
pub(super) struct Scope {
    variables: usize,
    assigned: usize,
    pub given: usize,
    /// At most so many: no clause before this place has a variable of the scope.
    pub learned: usize,
}

impl<T: Theory> Search<T> {
    pub fn enter_scope(&mut self) {
        self.backtrack(0);
        if self.contradiction.is_none()
            && let Some(conflict) = self.propagate()
        {
            self.resolve(conflict);
        }
        self.scopes.push(Scope {
            variables: self.variable_count(),
            assigned: self.trail.literals().len(),
            given: self.given.len(),
            learned: self.learned.len(),
        });
        self.theory.push_level();
        self.theory.enter_scope();
    }

    /// Drops the innermost scope, and the learned clauses that have one of its variables. This takes
    /// time in proportion to what it drops.
    pub fn leave_scope(&mut self) {
        self.backtrack(0);
        let Scope { variables, assigned, given, learned } =
            self.scopes.pop().expect("a scope is open");
        let survives = |lit: &Lit| lit.var().index() < variables;
        let (logging, undone) =
            (self.proof.is_logging(), self.trail.literals()[assigned..].to_vec());
        let mut units = Vec::new();
        for &lit in undone.iter().filter(|lit| survives(lit)) {
            units.push((lit, if logging { self.unit_step(lit.var()) } else { Proof::UNLOGGED }));
        }
        self.trail.truncate(assigned, variables);
        self.propagated = self.propagated.min(assigned);
        self.theory.backtrack(self.scopes.len());
        self.theory.leave_scope(variables);

        let mut dropped = self.given.split_off(given);
        let clauses = &self.clauses;
        let is_dead = |clause: &mut ClauseRef| !clauses.literals(*clause).iter().all(survives);
        dropped.extend(self.learned.extract_if(learned.., is_dead));
        self.watchers.truncate(2 * variables);
        self.unwatch(dropped);
        self.order.truncate(variables);
        self.meanings.0.truncate(variables);
        self.unit_steps.truncate(variables);
        self.scratch.marks.truncate(variables);
        self.phases.resize(variables);
        self.requested.clear();

        for (lit, step) in units {
            self.add_unit(lit, step);
        }
        self.collect_garbage();
    }
}
