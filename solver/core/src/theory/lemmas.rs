//! How a theory hands its lemmas to the search.

use eufn_certs::{Rule, StepRef};
use eufn_syntax::{Sort, Term, Terms};

use crate::clauses::Need;
use crate::egraph::ConditionalEdge;
use crate::proof::{Literal, Proof};

/// Collects valid clauses over any terms, old or new. Each new term is then encoded and registered
/// with the theories, and the search goes on from where it stood.
pub struct Lemmas<'a> {
    pub terms: &'a mut Terms,
    /// For intermediate steps, which the search never sees.
    pub proof: &'a mut Proof,
    pub batch: Batch,
}

/// What [`Lemmas`] collected, free of its borrows.
#[derive(Debug, Default)]
pub struct Batch {
    pub clauses: Vec<(Vec<Literal>, StepRef)>,
    /// Edges for the e-graph.
    pub edges: Vec<ConditionalEdge>,
    /// Literals to decide next, the last first.
    pub splits: Vec<Literal>,
    /// The same, but only if their atoms are new, and before any other decision.
    pub probes: Vec<Literal>,
    /// What is relevant whenever a term is.
    pub needs: Vec<(Term, Need)>,
    /// Equations that are relevant whenever both their sides are.
    pub shared: Vec<Term>,
    /// Whether the theory's assumptions have changed.
    pub changes_assumptions: bool,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        let Batch { clauses, edges, splits, probes, needs, shared, changes_assumptions } = self;
        let count = clauses.len() + edges.len() + splits.len() + probes.len();
        count + needs.len() + shared.len() == 0 && !changes_assumptions
    }
}

impl<'a> Lemmas<'a> {
    pub fn new(terms: &'a mut Terms, proof: &'a mut Proof) -> Self {
        Lemmas { terms, proof, batch: Batch::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.batch.is_empty()
    }

    /// Logs a clause and passes it to the search.
    pub fn learn(&mut self, clause: Vec<Literal>, rule: impl FnOnce() -> Rule) -> StepRef {
        let step = self.proof.derive(clause.iter().copied(), rule);
        self.batch.clauses.push((clause, step));
        step
    }

    /// As [`Lemmas::learn`], for a clause that is relevant whenever `term` is.
    pub fn learn_about(&mut self, term: Term, clause: Vec<Literal>, rule: impl FnOnce() -> Rule) {
        self.batch.needs.push((term, Need::Clause(clause.clone())));
        self.learn(clause, rule);
    }

    /// Makes `other` relevant whenever `term` is.
    pub fn need(&mut self, term: Term, other: Term) {
        self.batch.needs.push((term, Need::Term(other)));
    }

    /// Learns all the defining clauses of a term, given in the checker's order. Unless the term is a
    /// formula, they are relevant whenever it is.
    pub fn define(&mut self, term: Term, clauses: Vec<Vec<Literal>>) {
        if self.terms.sort(term) != Sort::BOOL {
            return self.define_about(term, term, 0, clauses);
        }
        for (index, clause) in clauses.into_iter().enumerate() {
            let step = self.proof.define(clause.iter().copied(), term, index);
            self.batch.clauses.push((clause, step));
        }
    }

    /// Learns the defining clauses of `term` from the index `first` on. They are relevant whenever
    /// `about` is.
    pub fn define_about(
        &mut self,
        about: Term,
        term: Term,
        first: usize,
        clauses: impl IntoIterator<Item = Vec<Literal>>,
    ) {
        for (index, clause) in (first..).zip(clauses) {
            let step = self.proof.define(clause.iter().copied(), term, index);
            self.batch.needs.push((about, Need::Clause(clause.clone())));
            self.batch.clauses.push((clause, step));
        }
    }

    /// Has the search decide an atom, trying the side `first` first.
    pub fn split(&mut self, first: Literal) {
        self.batch.splits.push(first);
    }
}
