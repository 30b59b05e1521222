//! Distances, and iteration under arrays: the theory of linked lists.
//!
//! A final check has two halves. [`reduce`] ties each distance under an update to distances under the
//! array that was updated, and each step and iteration to a distance, until only distances under the
//! roots of [`Updates`] are left to explain. [`table`] then asks whether one function has all those.
//! If so, joining each element to its nearest target is such a function; see [`model`].

mod laws;
mod model;
mod reduce;
mod table;

use std::collections::btree_map::{BTreeMap, Entry};

use eufn_certs::Model;
use eufn_syntax::{Op, Term, Terms};
use rustc_hash::FxHashSet;

use crate::arrays::Updates;
use crate::clauses::Encoding;
use crate::theory::{Candidate, Lemmas, Scoped, Theory};
use crate::{Limits, Unknown};
pub use laws::learn_arrival;
use laws::{Iteration, Law};
use reduce::Reduction;
use table::Table;

/// The theory of `Dist` and `IterArray`.
#[derive(Default)]
pub struct Distances {
    is_used: Scoped<bool>,
    /// The instances of laws that the search has been given.
    given: Scoped<FxHashSet<Law>>,
    /// For an iteration that a candidate of this query took round a cycle in part: the assumption that
    /// it needs no divisibility, until a refutation has used that.
    assumed_linear: BTreeMap<Term, Option<Term>>,
}

impl Theory for Distances {
    fn register(&mut self, term: Term, _: &Encoding, lemmas: &mut Lemmas) {
        if matches!(lemmas.terms.op(term), Op::Dist | Op::IterArray) {
            *self.is_used = true;
            laws::define(term, lemmas);
        }
    }

    fn start_query(&mut self, _: &Limits, _: &mut Lemmas) {
        self.assumed_linear.clear();
    }

    fn assumptions(&self) -> Vec<Term> {
        self.assumed_linear.values().flatten().copied().collect()
    }

    fn withdraw(&mut self, core: &[Term]) -> Result<bool, Unknown> {
        let used = self
            .assumed_linear
            .values_mut()
            .filter_map(|slot| slot.take_if(|formula| core.contains(formula)));
        Ok(used.count() > 0)
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !*self.is_used {
            return Ok(());
        }
        candidate.solution.needs_evaluation = true;
        let limits = candidate.limits;
        let (closure, relevant) = candidate.closure(lemmas.terms)?;
        let updates = Updates::new(lemmas.terms, closure, relevant);
        let given = &mut self.given;
        let uneven =
            Reduction { closure, relevant, updates: &updates, given, lemmas }.run(limits)?;
        let table = Table::new(lemmas.terms, closure, relevant, &updates, limits)?;
        for law in table.objections(lemmas.terms) {
            law.learn(&mut self.given, lemmas);
        }
        if lemmas.is_empty() {
            uneven.iter().for_each(|&iteration| self.complete_turns(iteration, lemmas));
        }
        if lemmas.is_empty() && (table.has_clash() || !uneven.is_empty()) {
            return Err(Unknown::Internal("distances clash, but gave nothing to learn".into()));
        }
        Ok(())
    }

    fn extend_model(
        &self,
        candidate: &mut Candidate,
        terms: &mut Terms,
        model: &mut Model,
    ) -> Result<(), Unknown> {
        if !*self.is_used {
            return Ok(());
        }
        let limits = candidate.limits;
        let (closure, relevant) = candidate.closure(terms)?;
        let updates = Updates::new(terms, closure, relevant);
        let table = Table::new(terms, closure, relevant, &updates, limits)?;
        model::extend(terms, (closure, relevant, &updates), &table, model)
    }

    fn enter_scope(&mut self) {
        self.is_used.enter();
        self.given.enter();
    }

    fn leave_scope(&mut self, _: usize) {
        self.is_used.leave();
        self.given.leave();
    }
}

impl Distances {
    /// Rules out that an iteration stops part of the way round a cycle. Divisibility by a term is
    /// costly, so it is first assumed that there is one turn at most, or that the cycle is a self-loop.
    fn complete_turns(&mut self, iteration: Term, lemmas: &mut Lemmas) {
        if let Entry::Vacant(vacant) = self.assumed_linear.entry(iteration) {
            vacant.insert(Some(Iteration::of(lemmas.terms, iteration).is_linear(lemmas.terms)));
            lemmas.batch.changes_assumptions = true;
        } else {
            Law::WholeTurns(iteration).learn(&mut self.given, lemmas);
        }
    }
}

/// The array and the element of a term that applies one to the other. For a declared function `f`,
/// `arrays` says which term is `f` as an array, if any is.
fn as_step(terms: &Terms, term: Term, arrays: &[Term]) -> Option<(Term, Term)> {
    match (terms.op(term), terms.args(term)) {
        (Op::Select, &[array, element]) => Some((array, element)),
        (Op::App(f), &[element]) => {
            arrays.iter().find(|&&array| terms.op(array) == Op::Function(f)).map(|&f| (f, element))
        }
        _ => None,
    }
}
