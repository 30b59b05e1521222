//! The order in which the steps are tried: cheap refutations, the exact procedure as soon as what is
//! left is flat, and otherwise searches and finer pruning in turn, with growing effort.
//!
//! Invariant: a path is reported only after it has been replayed on the input.

use super::contract::Contraction;
use super::exact::{self, Exact};
use super::flat::{Flat, Tangle};
use super::graph::{Edge, Graph, Kind, Node};
use super::group::Group;
use super::net::{Net, Question};
use super::outcome::{Outcome, Step, Verdict};
use super::path::{LONGEST_PATH, Path};
use super::refine::{Parity, refine_by};
use super::search::{Search, search};
use super::steps::{kind_at_fault, nested_path, projections, refined, tighten};
use super::summaries::{Summaries, UNLIMITED, View};
use eufn_core::{Limits, Unknown};

/// What each method may spend on a pair in one round.
pub struct Effort {
    /// The states of a search, in each direction.
    states: usize,
    /// The work on a product, as [`Summaries::work`] counts it.
    pub work: usize,
    /// The solver's work, as [`Limits::with_effort`] counts it.
    checks: u64,
    /// The most arcs for which labels are counted. That linear system is slow on large graphs.
    counted_arcs: usize,
}

pub const EFFORTS: [Effort; 4] = [
    Effort { states: 1 << 12, work: 1 << 18, checks: 1 << 8, counted_arcs: 1 << 9 },
    Effort { states: 1 << 15, work: 1 << 21, checks: 1 << 10, counted_arcs: 1 << 11 },
    Effort { states: 1 << 18, work: 1 << 24, checks: 1 << 13, counted_arcs: usize::MAX },
    Effort { states: 1 << 21, work: 1 << 27, checks: 1 << 16, counted_arcs: usize::MAX },
];

/// The solver's work on counting labels.
const COUNTING_CHECKS: u64 = 1 << 13;

/// Answers questions about one graph. It can be shared between threads.
pub struct Analysis<'a> {
    graph: &'a Graph,
    net: Net,
    shared: Option<Shared>,
}

/// The summaries of the whole graph, with each node as the source of its own number.
struct Shared {
    projections: [Summaries; 2],
    nested: Summaries,
}

impl<'a> Analysis<'a> {
    /// Takes time linear in the size of the graph.
    pub fn new(graph: &'a Graph) -> Self {
        Analysis { graph, net: Net::of(graph), shared: None }
    }

    /// Finds for the whole graph the pairs that fail in a projection or balance on one stack.
    /// This pays when there are many pairs, and changes no answer.
    pub fn prepare(&mut self, limits: &Limits) -> Result<(), Unknown> {
        let everywhere = Group::from_sources(&self.net, 0..self.net.size());
        let nested = everywhere.summaries(View::Nested, UNLIMITED, limits)?;
        self.shared = Some(Shared { projections: projections(&everywhere, limits)?, nested });
        Ok(())
    }

    /// Decides a pair by the cheapest step that can.
    pub fn decide(&self, source: Node, target: Node, limits: &Limits) -> Outcome {
        self.attempt(source, target, false, limits)
    }

    /// Decides a pair so that the outcome has a formula, wherever the graph is flat between the two
    /// nodes or becomes so by pruning. Elsewhere this is [`Analysis::decide`].
    pub fn certify(&self, source: Node, target: Node, limits: &Limits) -> Outcome {
        self.attempt(source, target, true, limits)
    }

    fn attempt(&self, source: Node, target: Node, certify: bool, limits: &Limits) -> Outcome {
        let attempt = Attempt { certify, ..Attempt::new(self.graph, &EFFORTS, limits) };
        attempt.conclude(source, target, |attempt| attempt.run(self, source, target))
    }

    pub(super) fn net(&self) -> &Net {
        &self.net
    }

    pub(super) fn graph(&self) -> &'a Graph {
        self.graph
    }

    /// The subgraph on the paths from `source` to `target`, if there are any.
    pub(super) fn relevant(&self, source: Node, target: Node) -> Option<Question> {
        let arcs = self.net.between(source.0, target.0)?;
        Some(Question::new(arcs.ones().map(|id| self.net.arcs[id]).collect(), source.0, target.0))
    }
}

/// The work on one pair.
pub struct Attempt<'a> {
    graph: &'a Graph,
    certify: bool,
    /// The rounds to spend on a question that is not flat.
    rounds: &'a [Effort],
    limits: &'a Limits,
    /// What kept the last question from being flat.
    tangle: Vec<Edge>,
}

impl<'a> Attempt<'a> {
    pub fn new(graph: &'a Graph, rounds: &'a [Effort], limits: &'a Limits) -> Self {
        Attempt { graph, certify: false, rounds, limits, tangle: Vec::new() }
    }

    /// The outcome of some steps, once the path that they may have found has been replayed.
    pub fn conclude(
        mut self,
        source: Node,
        target: Node,
        steps: impl FnOnce(&mut Self) -> Result<Outcome, Unknown>,
    ) -> Outcome {
        let replayed = steps(&mut self).and_then(|outcome| {
            if let Verdict::Reachable(path, step) = &outcome.verdict {
                path.confirm(self.graph, source, target, *step)?;
            }
            Ok(outcome)
        });
        replayed.unwrap_or_else(|reason| Verdict::Unknown(reason, self.tangle).into())
    }

    fn run(&mut self, analysis: &Analysis, source: Node, target: Node) -> Result<Outcome, Unknown> {
        let limits = self.limits;
        limits.check()?;
        let Some(relevant) = analysis.relevant(source, target) else {
            return if self.certify { exact::no_path(limits) } else { refuted(Step::Connectivity) };
        };
        let fails = |summaries: &Summaries| !summaries.reaches(source.0, target.0);
        if !self.certify && analysis.shared.iter().flat_map(|shared| &shared.projections).any(fails)
        {
            return refuted(Step::Projection);
        }
        let flat = self.flatten(&relevant);
        // Nesting looks only at what the source reaches, so on a large graph it is the cheapest.
        if flat.is_none() && !self.certify {
            let edges = match &analysis.shared {
                Some(shared) => shared.nested.path(source.0, target.0, LONGEST_PATH, limits)?,
                None => nested_path(&relevant, limits)?,
            };
            if let Some(edges) = edges {
                return Ok(self.found(&edges, Step::Nesting));
            }
        }
        let pruned = match refined(&relevant, limits)? {
            Some(pruned) => Ok(pruned),
            None if kind_at_fault(&relevant, limits)?.is_some() => Err(Step::Projection),
            None => Err(Step::Refinement),
        };
        if let Some(flat) = flat.filter(|_| self.certify) {
            // If time runs out before the certificate, a refutation by pruning still stands.
            return match (self.decide_flat(&relevant, &flat, false), pruned) {
                (Err(Unknown::Timeout), Err(step)) => refuted(step),
                (outcome, _) => outcome,
            };
        }
        pruned.map_or_else(refuted, |pruned| {
            let has_shrunk = pruned.net.arcs.len() < relevant.net.arcs.len();
            self.decide_refined(pruned, has_shrunk)
        })
    }

    /// The steps that follow refinement. The arcs are edges of the input, none merged.
    pub fn decide_refined(&mut self, question: Question, pruned: bool) -> Result<Outcome, Unknown> {
        let limits = self.limits;
        // Contraction comes second because it can pinch one cycle into two.
        if let Some(flat) = self.flatten(&question) {
            return self.decide_flat(&question, &flat, pruned);
        }
        if self.certify
            && let Some(edges) = nested_path(&question, limits)?
        {
            return Ok(self.found(&edges, Step::Nesting));
        }
        let contraction = Contraction::new(self.graph, question, limits)?;
        let Some(merged) = refined(&contraction.merged(), limits)? else {
            return refuted(Step::Refinement);
        };
        let mut outcome = self.escalate(merged)?;
        if let Verdict::Reachable(path, _) = &mut outcome.verdict {
            *path = contraction.fill_gaps(path, limits)?;
        }
        Ok(outcome)
    }

    fn escalate(&mut self, mut question: Question) -> Result<Outcome, Unknown> {
        let limits = self.limits;
        let mut last_counted = usize::MAX;
        for (round, &Effort { states, work, counted_arcs, .. }) in (1..).zip(self.rounds) {
            if let Some(flat) = self.flatten(&question) {
                return self.decide_flat(&question, &flat, true);
            }
            match search(&question, states, limits)? {
                Search::Found(edges) => return Ok(self.found(&edges, Step::Search)),
                Search::Exhausted => return refuted(Step::Search),
                Search::OutOfBudget => {}
            }
            let arcs = question.net.arcs.len();
            if arcs <= counted_arcs && arcs < last_counted {
                last_counted = arcs;
                match exact::refute_by_counting(
                    &question,
                    &limits.clone().with_effort(COUNTING_CHECKS),
                ) {
                    Ok(Some(outcome)) => return Ok(outcome),
                    Ok(None) | Err(Unknown::Effort | Unknown::Incomplete(_)) => {}
                    Err(reason) => return Err(reason),
                }
            }
            let (mut group, mut found) = (Group::of(&question), Vec::new());
            if let Some(step) = tighten(&mut group, round, work, &mut found, limits)? {
                return found.first().map_or(refuted(step), |edges| Ok(self.found(edges, step)));
            }
            refine_by(&mut group, &Parity(round), Kind::Parenthesis, work, limits)?;
            let Some(left) = group.questions().next() else {
                return refuted(Step::ParityRefinement);
            };
            question = left;
        }
        match self.flatten(&question) {
            Some(flat) => self.decide_flat(&question, &flat, true),
            None => Err(Unknown::Incomplete("neither pruning nor search decided the pair".into())),
        }
    }

    /// The exact procedure, in turn with searches: many paths are quicker to find than to solve for.
    fn decide_flat(
        &self,
        question: &Question,
        flat: &Flat,
        pruned: bool,
    ) -> Result<Outcome, Unknown> {
        let limits = self.limits;
        let (mut exact, mut exhausted) = (None, false);
        for (round, effort) in EFFORTS.iter().enumerate() {
            let found = if exhausted || (self.certify && round == 0) {
                Search::OutOfBudget
            } else {
                search(question, effort.states, limits)?
            };
            if let Search::Found(edges) = &found
                && !self.certify
            {
                return Ok(self.found(edges, Step::Search));
            }
            let exact = match &mut exact {
                Some(exact) => exact,
                None => {
                    // A formula about the kind at fault is smaller, and refutes just as well.
                    let kinds =
                        kind_at_fault(question, limits)?.map_or(Kind::BOTH.into(), |k| vec![k]);
                    exact.insert(Exact::new(flat, &kinds, pruned, limits)?)
                }
            };
            match found {
                Search::Found(edges) => return exact.reached(&flat.counts(&edges), Step::Search),
                Search::Exhausted => exhausted = true,
                Search::OutOfBudget => {}
            }
            match exact.decide(&limits.clone().with_effort(effort.checks)) {
                Err(Unknown::Timeout) if exhausted => return refuted(Step::Search),
                Err(Unknown::Effort) if exhausted && !self.certify && round > 1 => {
                    return refuted(Step::Search);
                }
                Err(Unknown::Effort) => {}
                decided => return decided,
            }
        }
        exact.expect("there are rounds").decide(limits)
    }

    fn flatten(&mut self, question: &Question) -> Option<Flat> {
        self.tangle.clear();
        Flat::new(question).map_err(|Tangle(edges)| self.tangle = edges).ok()
    }

    fn found(&self, edges: &[Edge], step: Step) -> Outcome {
        Verdict::Reachable(Path::folded(self.graph, edges), step).into()
    }
}

fn refuted(step: Step) -> Result<Outcome, Unknown> {
    Ok(Verdict::Unreachable(step).into())
}
