//! The state of the search, and its main loop.

use std::cmp::Reverse;

use eufn_certs::StepRef;
use eufn_syntax::Term;

use super::analyze::{Mark, Scratch};
use super::clauses::{ClauseRef, Clauses};
use super::hints::Meanings;
use super::order::Order;
use super::phases::Phases;
use super::propagate::Watcher;
use super::schedule::Schedule;
use super::scopes::Scope;
use super::trail::Reason;
use super::{Lit, Trail, Var};
use crate::proof::{Literal, Proof};
use crate::theory::{Explanation, Theory};
use crate::tuning::sat::POLL_INTERVAL;
use crate::{Limits, Unknown};

/// Why the search returned.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Every variable has a value, and neither a clause nor the theory objects.
    Assigned,
    /// The search is at a restart, which is a cheap moment to add lemmas.
    Restarted,
    /// These assumptions cannot all hold: `step` derives the clause of their negations.
    Refuted { core: Vec<Lit>, step: StepRef },
}

/// A CDCL solver that works together with one theory. It can be given variables and clauses
/// between any two calls of [`Search::run`], and goes on from where it stood.
pub struct Search<T> {
    pub theory: T,
    pub proof: Proof,
    pub trail: Trail,
    pub(super) clauses: Clauses,
    /// The watched clauses: those added from outside, and those that may be forgotten.
    pub(super) given: Vec<ClauseRef>,
    pub(super) learned: Vec<ClauseRef>,
    /// By literal.
    pub(super) watchers: Vec<Vec<Watcher>>,
    /// How many literals of the trail have had their watchers visited.
    pub(super) propagated: usize,
    pub(super) order: Order,
    pub(super) schedule: Schedule,
    pub(super) meanings: Meanings,
    /// By variable, for those assigned at the root; filled in on demand.
    pub(super) unit_steps: Vec<Option<StepRef>>,
    pub(super) scratch: Scratch,
    pub(super) explanation: Explanation,
    pub(super) hints: Vec<StepRef>,
    pub(super) phases: Phases,
    /// Literals to decide next, the last first.
    pub(super) requested: Vec<Lit>,
    /// The step that derives the empty clause, once there is one.
    pub(super) contradiction: Option<StepRef>,
    pub(super) scopes: Vec<Scope>,
    /// The size of the arena after its last compaction.
    pub(super) compacted: usize,
    pub decisions: u64,
}

impl<T: Theory> Search<T> {
    pub fn new(theory: T, proof: Proof) -> Self {
        let mut search = Search {
            explanation: Explanation { wants_rule: proof.is_logging(), ..Explanation::default() },
            theory,
            proof,
            trail: Trail::default(),
            clauses: Clauses::default(),
            given: Vec::new(),
            learned: Vec::new(),
            watchers: Vec::new(),
            propagated: 0,
            order: Order::new(),
            schedule: Schedule::new(),
            meanings: Meanings::default(),
            unit_steps: Vec::new(),
            scratch: Scratch::default(),
            hints: Vec::new(),
            phases: Phases::default(),
            requested: Vec::new(),
            contradiction: None,
            scopes: Vec::new(),
            compacted: 0,
            decisions: 0,
        };
        let truth = search.add_variable(Term::TRUE.into());
        search.trail.assign(truth, Reason::Decision);
        search
    }

    pub fn conflicts(&self) -> u64 {
        self.schedule.conflicts
    }

    pub fn variable_count(&self) -> usize {
        self.unit_steps.len()
    }

    /// The literal that the next call of [`Search::add_variable`] will return.
    pub fn next_literal(&self) -> Lit {
        Var::at(self.variable_count()).with(true)
    }

    /// Adds a variable, and returns the literal that stands for `literal`.
    pub fn add_variable(&mut self, literal: Literal) -> Lit {
        let var = self.trail.add_variable();
        self.watchers.extend([Vec::new(), Vec::new()]);
        self.order.add_variable(var);
        self.meanings.0.push(literal);
        self.unit_steps.push(None);
        self.scratch.marks.push(Mark::None);
        self.phases.resize(var.index() + 1);
        var.with(true)
    }

    /// How much a variable has had to do with recent conflicts.
    pub fn activity(&self, var: Var) -> f64 {
        self.order.activity(var)
    }

    /// Makes `lit` the next decision, unless it has a value by then.
    pub fn request(&mut self, lit: Lit) {
        self.order.bump(lit.var());
        self.requested.push(lit);
    }

    /// Adds, until the scope ends, the clause that `step` derives, backtracking as far as it takes to
    /// watch it. The buffer is left in any state.
    pub fn add_clause(&mut self, literals: &mut Vec<Lit>, step: StepRef) {
        literals.sort_unstable();
        literals.dedup();
        literals.retain(|&lit| lit != Lit::FALSE);
        let is_tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        let is_satisfied = literals.iter().any(|&lit| self.trail.holds_at_root(lit));
        if is_tautology || is_satisfied || self.contradiction.is_some() {
            return;
        }
        // The best watches are literals that are not false, then those that became false last.
        let trail = &self.trail;
        let false_since =
            |lit: Lit| (trail.value(lit) == Some(false)).then(|| trail.level_of(lit.var()));
        literals.sort_by_key(|&lit| false_since(lit).map(Reverse));
        let [first, second] = [0, 1].map(|i| literals.get(i).map_or(Some(0), |&l| false_since(l)));
        let clause = self.clauses.add(literals, step);
        if first == Some(0) {
            self.contradiction = Some(self.log_resolution(&[], clause));
            return;
        }
        if literals.len() > 1 {
            self.watch(clause);
            self.given.push(clause);
        }
        match second {
            None => {}
            Some(level) if first == second => self.backtrack(level - 1),
            Some(level) => {
                let lit = literals[0];
                if self.trail.value(lit).is_none() || self.trail.level_of(lit.var()) > level {
                    self.backtrack(level);
                    self.trail.assign(lit, Reason::Clause(clause));
                }
            }
        }
    }

    /// Assigns at the root a literal that has no value, and that `step` derives.
    pub(super) fn add_unit(&mut self, lit: Lit, step: StepRef) {
        let clause = self.clauses.add(&[lit], step);
        self.trail.assign(lit, Reason::Clause(clause));
    }

    /// Undoes the decisions above `level`.
    pub fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| {
                self.phases.save(lit);
                self.order.insert(lit.var());
            });
            self.propagated = self.trail.literals().len();
            self.theory.backtrack(self.scopes.len() + level);
        }
    }

    pub fn start_query(&mut self) {
        self.phases.note_candidate(false);
    }

    /// Searches on. The assumptions are the first decisions, so they may change only at the root.
    pub fn run(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<Outcome, Unknown> {
        let mut until_poll = 0;
        loop {
            if let Some(step) = self.contradiction {
                return Ok(Outcome::Refuted { core: Vec::new(), step });
            }
            if until_poll == 0 {
                until_poll = POLL_INTERVAL;
                limits.check()?;
                if self.clauses.size() > Clauses::CAPACITY || self.proof.is_full() {
                    return Err(Unknown::Incomplete(
                        "the clauses or the proof outgrew 3 GB".into(),
                    ));
                }
            }
            until_poll -= 1;
            if let Some(conflict) = self.propagate() {
                self.resolve(conflict);
            } else if let Some(&assumption) = assumptions.get(self.trail.level()) {
                if self.trail.value(assumption) == Some(false) {
                    return Ok(self.refute(assumption));
                }
                self.decide(assumption);
            } else if self.schedule.take_restart() {
                self.restart(assumptions.len());
                return Ok(Outcome::Restarted);
            } else if self.schedule.reduction_is_due() {
                self.reduce();
            } else if let Some(lit) = self.pick() {
                self.decide(lit);
            } else {
                debug_assert!(self.is_satisfied());
                self.phases.note_candidate(true);
                return Ok(Outcome::Assigned);
            }
        }
    }

    /// Whether every variable has a value, and every clause a true literal.
    fn is_satisfied(&self) -> bool {
        let is_true = |&lit: &Lit| self.trail.value(lit) == Some(true);
        let holds = |&clause: &ClauseRef| self.clauses.literals(clause).iter().any(is_true);
        self.trail.is_full() && self.given.iter().chain(&self.learned).all(holds)
    }

    /// Undoes the decisions after the assumptions, but for those that would be made again at once
    /// (van der Tak, Ramos and Heule, "Reusing the Assignment Trail in CDCL Solvers", 2011).
    fn restart(&mut self, assumptions: usize) {
        while self.order.peek().is_some_and(|var| self.trail.value(var.with(true)).is_some()) {
            self.order.pop();
        }
        let Some(next) = self.order.peek() else { return };
        let is_overtaken =
            |&level: &usize| self.order.precedes(next, self.trail.decision_after(level).var());
        if let Some(level) = (assumptions..self.trail.level()).find(is_overtaken) {
            self.backtrack(level);
        }
    }

    pub(super) fn resolve(&mut self, conflict: ClauseRef) {
        // A theory may notice a conflict only after later decisions.
        let levels = self.clauses.literals(conflict).iter().map(|l| self.trail.level_of(l.var()));
        let level = levels.max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.contradiction = Some(self.log_resolution(&[], conflict));
        } else {
            self.phases.note_conflict(self.conflicts(), self.trail.below_top_level());
            self.learn_from(conflict);
        }
    }

    fn refute(&mut self, failed: Lit) -> Outcome {
        let core = self.assumptions_against(failed);
        let clause: Vec<Lit> = core.iter().map(|&lit| !lit).collect();
        let step = match self.reason(failed.var()) {
            Some(reason) => self.log_resolution(&clause, reason),
            // The assumption is `false` or the negation of another, and the clause a tautology.
            None => {
                let literals = clause.iter().map(|&lit| self.meanings.literal(lit));
                self.proof.resolve(literals, &[])
            }
        };
        Outcome::Refuted { core, step }
    }

    /// Opens a level. It stays empty if `lit` is an assumption that is already true.
    fn decide(&mut self, lit: Lit) {
        self.theory.push_level();
        self.trail.push_level();
        if self.trail.value(lit).is_none() {
            self.decisions += 1;
            self.trail.assign(lit, Reason::Decision);
        }
    }

    fn pick(&mut self) -> Option<Lit> {
        while let Some(lit) = self.requested.pop() {
            if self.trail.value(lit).is_none() {
                return Some(lit);
            }
        }
        if self.trail.is_full() {
            return None;
        }
        loop {
            let var = self.order.pop()?;
            if self.trail.value(var.with(true)).is_none() {
                let preferred = self.theory.preferred_value(var);
                return Some(var.with(preferred.unwrap_or(self.phases.get(var))));
            }
        }
    }
}
