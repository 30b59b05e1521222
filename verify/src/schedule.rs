//! Shares the effort among the ways of verifying a program.
//!
//! The methods take turns, each within a budget that grows with every turn. Effort is counted in
//! steps and not in time, so the same program always gets the same answer from the same tier.

use std::collections::VecDeque;
use std::rc::Rc;

use super::align::align;
use super::cases::strengthen;
use super::encode::{Facts, Guards, Obstacle, Plan, obstacles};
use super::guesses::Vocabulary;
use super::invariants::Search;
use super::liveness::liveness;
use super::program::{Action, Label, Program};
use super::query::{Finding, Interest, counterexample_to_induction, decide, internal};
use super::{Options, Tier, Verdict};
use eufn_core::{Limits, Unknown};

/// The budget of a first turn, in calls of [`Limits::check`].
const FIRST_EFFORT: u64 = 2_000;

/// Each turn has this many times the budget of the one before.
const GROWTH: u64 = 4;

/// The methods that need not end get this many turns, less their head start, unless their tier alone
/// was asked for.
const TURNS: u32 = 6;

/// Most failures take few rounds, so the first turn unrolls no deeper if others are waiting.
const FIRST_DEPTH: u64 = 4;

/// Lemmas are looked for in a program with at least this many branches and loops.
const LONG_PROGRAM: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Exact(Search),
    Bounded,
    Invariants(Search),
    /// The program's own `invariant` clauses, and nothing else.
    Clauses,
    /// Guessed invariants and then invariants by cases, for the product program or the original.
    Cases {
        aligned: bool,
    },
}

/// No guesses, no peeling and no summaries.
const PLAIN: Search =
    Search { vocabulary: None, lemmas: false, peeled: 0, summaries: None, is_sampled: false };

const fn exact(guards: Guards, lemmas: bool) -> Method {
    Method::Exact(Search { lemmas, summaries: Some(guards), ..PLAIN })
}

const fn invariants(vocabulary: Vocabulary, peeled: u64, summaries: Option<Guards>) -> Method {
    let lemmas = summaries.is_some();
    Method::Invariants(Search { vocabulary: Some(vocabulary), lemmas, peeled, summaries, ..PLAIN })
}

/// In the order that they are most likely to answer quickly, where they apply.
const METHODS: [Method; 13] = [
    exact(Guards::AtBothEnds, true),
    exact(Guards::AtBothEnds, false),
    exact(Guards::Always, true),
    exact(Guards::Always, false),
    Method::Clauses,
    invariants(Vocabulary::Variables, 0, None),
    Method::Bounded,
    Method::Cases { aligned: true },
    invariants(Vocabulary::Terms, 1, None),
    Method::Cases { aligned: false },
    invariants(Vocabulary::Variables, 0, Some(Guards::Always)),
    invariants(Vocabulary::Everything, 1, Some(Guards::AtBothEnds)),
    invariants(Vocabulary::Terms, 2, Some(Guards::Always)),
];

/// A method that waits for its turn.
struct Contender {
    method: Method,
    turns_taken: u32,
    /// What it has established in those turns.
    facts: Facts,
}

impl Method {
    /// By how many turns its budget is ahead.
    fn head_start(self) -> u32 {
        match self {
            Method::Bounded | Method::Invariants(_) => 0,
            // These cannot go on from where a turn ended. The exact tier is to answer wherever it
            // readily can.
            Method::Exact(_) | Method::Clauses | Method::Cases { aligned: false } => 1,
            // Where sample runs show loops in step, that is most likely the way to a proof.
            Method::Cases { aligned: true } => 3,
        }
    }

    fn tier(self) -> Tier {
        match self {
            Method::Exact(_) => Tier::Exact,
            Method::Bounded => Tier::Bounded,
            Method::Invariants(_) | Method::Clauses | Method::Cases { .. } => Tier::Invariants,
        }
    }
}

/// A verdict, or none because there is nothing more to try, or the reason for stopping early.
type Outcome = Result<Option<Verdict>, Unknown>;

pub(super) struct Schedule<'a> {
    program: &'a Program,
    options: &'a Options,
    /// Each loop, with the reason why it has no summary.
    loops: Vec<(Label, Option<Obstacle>)>,
    /// No run fails unless some loop has more rounds than this.
    cleared: Option<u64>,
    /// Whether some search for invariants came to its end without a proof.
    invariants_fell_short: bool,
    /// Why the program's own invariants are not enough.
    weak_clauses: Option<String>,
    /// The product program, once it has been made.
    product: Option<Rc<Program>>,
    /// Why methods gave up before their end, oldest first.
    setbacks: Vec<(Tier, Unknown)>,
}

impl<'a> Schedule<'a> {
    pub fn new(program: &'a Program, options: &'a Options) -> Self {
        let (loops, weak_clauses, product, setbacks) = Default::default();
        Schedule {
            program,
            options,
            loops,
            cleared: None,
            invariants_fell_short: false,
            weak_clauses,
            product,
            setbacks,
        }
    }

    pub fn run(mut self) -> Verdict {
        match self.take_turns() {
            Ok(Some(verdict)) => verdict,
            Ok(None) => self.give_up(None),
            Err(limit) => self.give_up(Some(limit)),
        }
    }

    fn take_turns(&mut self) -> Outcome {
        let limits = &self.options.limits;
        self.loops = obstacles(self.program, limits)?;
        let methods = METHODS.into_iter().filter(|&method| self.applies(method));
        let contenders =
            methods.map(|method| Contender { method, turns_taken: 0, facts: Facts::new() });
        let mut queue: VecDeque<Contender> = contenders.collect();
        while let Some(mut next) = queue.pop_front() {
            let is_exact = next.method.tier() == Tier::Exact;
            let goes_on = is_exact || self.options.only.is_some();
            let turn = next.turns_taken + next.method.head_start();
            let growth = GROWTH.saturating_pow(turn);
            let budget = match goes_on && queue.is_empty() {
                true => limits.clone(),
                false => limits.clone().with_effort(FIRST_EFFORT.saturating_mul(growth)),
            };
            log::info!("turn {} of {:?}", next.turns_taken + 1, next.method);
            let settled = next.facts.len();
            let outcome = match next.method {
                Method::Exact(search) => self.summarise(search, &mut next.facts, &budget),
                Method::Bounded => self.deepen(next.turns_taken == 0 && !queue.is_empty(), &budget),
                Method::Invariants(search) => self.infer(search, &mut next.facts, &budget),
                Method::Clauses => self.check_clauses(&budget),
                Method::Cases { aligned } => self.split_cases(aligned, &mut next.facts, &budget),
            };
            match outcome {
                Ok(Some(verdict)) => return Ok(Some(verdict)),
                // The method has nothing to say, whatever its budget.
                Ok(None) => {}
                Err(reason) => match limits.check().map(|()| reason)? {
                    // A turn goes on while each budget settles another loop.
                    Unknown::Effort if next.facts.len() > settled => queue.push_front(next),
                    Unknown::Effort if goes_on || turn + 1 < TURNS => {
                        queue.push_back(Contender { turns_taken: next.turns_taken + 1, ..next });
                    }
                    reason => self.setbacks.push((next.method.tier(), reason)),
                },
            }
        }
        Ok(None)
    }

    fn applies(&self, method: Method) -> bool {
        let summarised = self.loops.iter().filter(|(_, obstacle)| obstacle.is_none()).count();
        let is_worthwhile = match method {
            _ if self.loops.is_empty() => {
                self.options.only.is_some() || method == exact(Guards::Always, false)
            }
            Method::Clauses => self.program.statements.iter().any(|s| s.invariant.is_some()),
            Method::Exact(search) => {
                summarised == self.loops.len() && (self.is_long() || !search.lemmas)
            }
            _ => true,
        };
        is_worthwhile && self.options.only.is_none_or(|tier| tier == method.tier())
    }

    fn is_long(&self) -> bool {
        let branches = self.program.statements.iter().filter(|s| s.action == Action::EndIf);
        branches.count() + self.loops.len() >= LONG_PROGRAM
    }

    fn summarise(&self, search: Search, facts: &mut Facts, budget: &Limits) -> Outcome {
        search.run(self.program, facts, budget)?;
        let (tier, interest) = (Tier::Exact, Interest { proof: true, failure: true });
        match decide(self.program, search.plan(facts), interest, self.options, budget)? {
            Finding::NoFailure(Some(evidence)) => {
                Ok(Some(Verdict::Safe { tier, invariants: Vec::new(), evidence }))
            }
            Finding::Failure(trace, evidence) => {
                Ok(Some(Verdict::Unsafe { tier, trace, evidence }))
            }
            _ if search.summaries == Some(Guards::AtBothEnds) => Ok(None),
            _ => Err(internal("a model of the exact formula is not a failing run")),
        }
    }

    /// Unrolls all loops 1, 2, 3, 4, 6, 9, ... times, going on from where the last turn stopped.
    fn deepen(&mut self, is_brief: bool, budget: &Limits) -> Outcome {
        let deepest = if self.loops.is_empty() { 0 } else { self.options.depth };
        while self.cleared < Some(deepest) {
            if is_brief && self.cleared >= Some(FIRST_DEPTH) {
                return Err(Unknown::Effort);
            }
            let next = self.cleared.map_or(1, |rounds| rounds.saturating_add((rounds / 2).max(1)));
            let plan = Plan { unrolled: next.min(deepest), leap: None };
            let interest = Interest { proof: false, failure: true };
            match decide(self.program, plan, interest, self.options, budget)? {
                Finding::NoFailure(_) => self.cleared = Some(plan.unrolled),
                Finding::Failure(trace, evidence) => {
                    return Ok(Some(Verdict::Unsafe { tier: Tier::Bounded, trace, evidence }));
                }
                Finding::Unconfirmed => {
                    return Err(internal("a model of the unrolled formula is not a failing run"));
                }
            }
        }
        Ok(None)
    }

    fn infer(&mut self, search: Search, inductive: &mut Facts, budget: &Limits) -> Outcome {
        let search = Search { lemmas: search.lemmas && self.is_long(), ..search };
        search.run(self.program, inductive, budget)?;
        // Fewer facts are easier to read, but all of them do as well.
        let little = budget.clone().with_effort(FIRST_EFFORT);
        let needed = search.needed(self.program, inductive.clone(), &little);
        self.prove(self.program, search, needed.unwrap_or_else(|_| Some(inductive.clone())), budget)
    }

    fn check_clauses(&mut self, budget: &Limits) -> Outcome {
        let verdict = self.prove(self.program, PLAIN, Some(Facts::new()), budget)?;
        if verdict.is_none()
            && let Some((head, trace)) = counterexample_to_induction(self.program, budget)?
        {
            self.weak_clauses = Some(trace.as_doubt(self.program.line(head)));
        }
        Ok(verdict)
    }

    fn split_cases(&mut self, aligned: bool, inductive: &mut Facts, budget: &Limits) -> Outcome {
        if aligned && self.product.is_none() {
            self.product = align(self.program, budget)?.map(Rc::new);
        }
        let product = self.product.clone().filter(|_| aligned);
        let Some(program) = (if aligned { product.as_deref() } else { Some(self.program) }) else {
            return Ok(None);
        };
        let search = Search { vocabulary: Some(Vocabulary::Live), is_sampled: aligned, ..PLAIN };
        let settled = inductive.len();
        search.run(program, inductive, budget)?;
        if inductive.len() > settled {
            // The turn goes on with a new budget, so that what follows is not begun twice.
            return Err(Unknown::Effort);
        }
        log::info!("looking for invariants by cases");
        let needed = match strengthen(program, &liveness(program, budget)?, inductive, budget)? {
            Some(facts) => search.needed(program, facts, budget)?,
            None => None,
        };
        let little = budget.clone().with_effort(FIRST_EFFORT);
        let minimal =
            needed.map(|facts| search.minimal(program, facts.clone(), &little).unwrap_or(facts));
        self.prove(program, search, minimal, budget)
    }

    /// The verdict, if there are facts and they prove this program: the given one or its product.
    fn prove(
        &mut self,
        program: &Program,
        search: Search,
        facts: Option<Facts>,
        budget: &Limits,
    ) -> Outcome {
        let interest = Interest { proof: true, failure: false };
        let finding = match &facts {
            Some(facts) => decide(program, search.plan(facts), interest, self.options, budget)?,
            None => Finding::Unconfirmed,
        };
        let (Some(facts), Finding::NoFailure(Some(evidence))) = (facts, finding) else {
            self.invariants_fell_short = true;
            return Ok(None);
        };
        let invariants = search.report(program, &facts);
        Ok(Some(Verdict::Safe { tier: Tier::Invariants, invariants, evidence }))
    }

    /// Explains, loop by loop and tier by tier, why there is no answer.
    fn give_up(self, limit: Option<Unknown>) -> Verdict {
        let mut notes: Vec<String> = Vec::new();
        let exact_applies = self.applies(exact(Guards::Always, false));
        for &(head, obstacle) in &self.loops {
            let line = self.program.line(head);
            notes.extend(
                obstacle.map(|why| format!("the loop on line {line} has no exact summary: {why}")),
            );
        }
        if exact_applies && !self.loops.is_empty() {
            let lines: Vec<_> =
                self.loops.iter().map(|l| self.program.line(l.0).to_string()).collect();
            let which = if lines.len() == 1 { "loop on line" } else { "loops on lines" };
            notes.push(format!(
                "the exact formula for the {which} {} was not decided",
                lines.join(", ")
            ));
        }
        notes.extend(self.cleared.map(|rounds| {
            format!("no assertion fails in a run where no loop repeats more than {rounds} times")
        }));
        notes.extend(self.weak_clauses);
        if self.invariants_fell_short {
            notes.push("the invariants that were found do not imply the assertions".into());
        }
        for (tier, reason) in &self.setbacks {
            let note = format!("the {tier} tier gave up: {reason}");
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        // Without loops every tier has the same formula, so what stopped one is the reason.
        let is_telling =
            |reason: &Unknown| self.loops.is_empty() || matches!(reason, Unknown::Internal(_));
        let reason = limit.or_else(|| self.setbacks.into_iter().map(|s| s.1).find(is_telling));
        let neither = || Unknown::Incomplete("neither a proof nor a failing run was found".into());
        Verdict::Unknown { reason: reason.unwrap_or_else(neither), notes }
    }
}
