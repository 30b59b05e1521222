//! The conditional edges of the e-graph. An edge merges its ends once its conditions are true.
//!
//! The *conditions* of an edge are its premises and its guard. Read as a clause, an edge is its
//! equation or the negation of some condition, and two literals of that clause are watched. So it
//! also works backwards: if its ends are apart and one condition is left, that one is false.

use eufn_certs::StepRef;
use eufn_syntax::{Term, Terms};
use rustc_hash::FxHashSet;

use super::theory::{Clash, Implication};
use super::{ConditionalEdge, Equality, Guard};
use crate::clauses::Assignment;
use crate::proof::{Build, Literal};
use crate::sat::{Lit, Trail};
use crate::theory::{Explanation, Lemmas};

/// An edge of one [`Edges`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EdgeId(u32);

#[derive(Debug)]
struct Entry {
    edge: ConditionalEdge,
    /// The first two literals are watched. It is empty if the edge can never say anything.
    clause: Vec<Lit>,
    /// The step that derives the clause.
    step: StepRef,
}

/// What tells one edge from another: its ends, premises and guard.
type Statement = ([Term; 2], Vec<(Term, Term)>, Vec<Guard>);

fn statement(edge: &ConditionalEdge) -> Statement {
    let ends = [edge.left.min(edge.right), edge.left.max(edge.right)];
    (ends, edge.premises.clone(), edge.guard.clone())
}

#[derive(Debug, Default)]
pub(super) struct Edges {
    entries: Vec<Entry>,
    statements: FxHashSet<Statement>,
    /// By literal: the edges that watch it, and some that did.
    watchers: Vec<Vec<EdgeId>>,
    /// How many have had their watches chosen at or below the present level.
    pub attached: usize,
    /// Those of the scopes that ended last, and whether the next query has begun.
    retired: Vec<ConditionalEdge>,
    are_stale: bool,
}

impl Edges {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Keeps the oldest `count` edges, and the watchers of the oldest variables.
    pub fn truncate(&mut self, count: usize, variables: usize) {
        self.watchers.truncate(2 * variables);
        if std::mem::take(&mut self.are_stale) {
            self.retired.clear();
        }
        for Entry { edge, .. } in self.entries.drain(count..) {
            self.statements.remove(&statement(&edge));
            self.retired.push(edge);
        }
    }

    pub fn explain(&self, EdgeId(index): EdgeId, out: &mut Explanation) {
        let entry = &self.entries[index as usize];
        out.clause.extend(&entry.clause);
        out.step = Some(entry.step);
    }

    fn watch(&mut self, lit: Lit, edge: EdgeId) {
        if self.watchers.len() <= lit.index() {
            self.watchers.resize(2 * lit.var().index() + 2, Vec::new());
        }
        if self.watchers[lit.index()].last() != Some(&edge) {
            self.watchers[lit.index()].push(edge);
        }
    }
}

impl Equality {
    pub fn has_edge(&self, edge: &ConditionalEdge) -> bool {
        self.edges.statements.contains(&statement(edge))
    }

    /// Adds an edge, at any level, with the literals of its clause and the step that derives that.
    pub fn add_edge(&mut self, edge: ConditionalEdge, mut clause: Vec<Lit>, step: StepRef) {
        clause.sort_unstable();
        clause.dedup();
        clause.retain(|&lit| lit != Lit::FALSE);
        if clause.first() == Some(&Lit::TRUE) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            clause.clear();
        }
        clause.iter().for_each(|lit| self.make_room(lit.var()));
        if self.edges.statements.insert(statement(&edge)) {
            self.edges.entries.push(Entry { edge, clause, step });
        }
    }

    /// Learns again those edges of ended scopes that join terms of the graph.
    pub(super) fn restore_edges(&mut self, lemmas: &mut Lemmas) {
        let mut retired = std::mem::take(&mut self.edges.retired);
        let present = retired.extract_if(.., |edge| {
            let pairs = edge.premises.iter().copied().chain([(edge.left, edge.right)]);
            pairs.flat_map(|(s, t)| [s, t]).all(|term| self.node(term).is_some())
        });
        lemmas.batch.edges.extend(present);
        (self.edges.retired, self.edges.are_stale) = (retired, true);
    }

    /// For each edge that only its guard keeps from merging its ends, a false atom of that guard.
    pub fn blocking_guards(&self, terms: &mut Terms, assignment: &Assignment) -> Vec<Term> {
        let mut atoms = Vec::new();
        for Entry { edge, .. } in &self.edges.entries {
            let mut holds =
                |&(s, t): &(Term, Term)| s == t || assignment.holds(terms.equation(s, t));
            if !holds(&(edge.left, edge.right)) && edge.premises.iter().all(holds) {
                // Inequalities stand first in a guard, and are the cheaper to keep false.
                let guard = edge.guard.iter().flat_map(|guard| guard.literals(terms));
                let mut failing = guard.filter(|&literal: &Literal| assignment.holds(!literal));
                atoms.extend(failing.next().map(|literal| literal.term));
            }
        }
        atoms
    }

    /// Chooses the watches of the edges that are new, or were added above the present level.
    pub(super) fn attach_edges(&mut self, trail: &mut Trail) -> Result<(), Clash> {
        while let Some(entry) = self.edges.entries.get_mut(self.edges.attached) {
            let edge = EdgeId(self.edges.attached as u32);
            // The best watches are literals that are not false, then those that became false last.
            let false_since = |lit: &Lit| {
                let is_false = trail.value(*lit) == Some(false);
                is_false.then(|| std::cmp::Reverse(trail.position_of(lit.var())))
            };
            entry.clause.sort_by_key(false_since);
            let watched: Vec<Lit> = entry.clause.iter().take(2).copied().collect();
            watched.iter().for_each(|&lit| self.edges.watch(lit, edge));
            if let Some(&last) = watched.first()
                && watched.get(1).is_none_or(|&lit| trail.value(lit) == Some(false))
            {
                self.conclude(edge, last, trail)?;
            }
            self.edges.attached += 1;
        }
        Ok(())
    }

    /// Visits the edges that watch a literal which has become false.
    #[inline]
    pub(super) fn visit_edges(&mut self, falsified: Lit, trail: &mut Trail) -> Result<(), Clash> {
        let mut place = 0;
        while let Some(&edge) =
            self.edges.watchers.get(falsified.index()).and_then(|w| w.get(place))
        {
            if self.keeps_watching(edge, falsified, trail)? {
                place += 1;
            } else {
                self.edges.watchers[falsified.index()].swap_remove(place);
            }
        }
        Ok(())
    }

    fn keeps_watching(
        &mut self,
        edge: EdgeId,
        falsified: Lit,
        trail: &mut Trail,
    ) -> Result<bool, Clash> {
        let Some(Entry { clause, .. }) = self.edges.entries.get_mut(edge.0 as usize) else {
            return Ok(false);
        };
        let Some(place) = clause.iter().take(2).position(|&lit| lit == falsified) else {
            return Ok(false);
        };
        let other = clause.get(1 - place).copied().unwrap_or(falsified);
        if trail.value(other) == Some(true) {
            return Ok(true);
        }
        match (2..clause.len()).find(|&next| trail.value(clause[next]) != Some(false)) {
            Some(next) => {
                clause.swap(place, next);
                let replacement = clause[place];
                self.edges.watch(replacement, edge);
                Ok(false)
            }
            None => self.conclude(edge, other, trail).map(|()| true),
        }
    }

    /// Implies the last literal of an edge's clause. If that is its equation, its ends merge next.
    fn conclude(&mut self, edge: EdgeId, last: Lit, trail: &mut Trail) -> Result<(), Clash> {
        match trail.value(last) {
            Some(false) => return Err(Clash::Edge(edge)),
            Some(true) => {}
            None => {
                self.implications[last.var().index()] = Implication::Edge(edge);
                trail.imply(last);
            }
        }
        Ok(())
    }
}
