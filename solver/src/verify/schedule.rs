//! Shares the effort among the ways of verifying a program.
//!
//! The methods take turns, each within a budget that grows with every turn. Effort is counted in
//! steps and not in time, so the same program always gets the same answer from the same tier.

use std::collections::VecDeque;

use super::encode::{Facts, Guards, Leap, Obstacle, Plan, obstacles};
use super::guesses::Vocabulary;
use super::invariants::Search;
use super::program::{Label, Program};
use super::query::{Finding, Interest, decide, internal};
use super::{Invariant, Options, Tier, Verdict};
use crate::{Limits, Unknown};

/// The budget of a first turn, in calls of [`Limits::check`].
const FIRST_EFFORT: u64 = 20_000;

/// Each turn has this many times the budget of the one before.
const GROWTH: u64 = 4;

/// The methods that need not end get this many turns, unless their tier alone was asked for.
const TURNS: u32 = 5;

/// The exact tier starts this many turns ahead, so that it answers wherever it readily can.
const HEAD_START: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Exact(Guards),
    Bounded,
    Invariants(Search),
}

const fn invariants(vocabulary: Vocabulary, peeled: u64, summaries: Option<Guards>) -> Method {
    Method::Invariants(Search { vocabulary, peeled, summaries })
}

/// Cheapest first.
const METHODS: [Method; 8] = [
    Method::Exact(Guards::AtBothEnds),
    Method::Exact(Guards::Always),
    invariants(Vocabulary::Variables, 0, None),
    Method::Bounded,
    invariants(Vocabulary::Terms, 1, None),
    invariants(Vocabulary::Variables, 0, Some(Guards::Always)),
    invariants(Vocabulary::Everything, 1, Some(Guards::AtBothEnds)),
    invariants(Vocabulary::Terms, 2, Some(Guards::Always)),
];

impl Method {
    fn tier(self) -> Tier {
        match self {
            Method::Exact(_) => Tier::Exact,
            Method::Bounded => Tier::Bounded,
            Method::Invariants(_) => Tier::Invariants,
        }
    }
}

pub(super) struct Schedule<'a> {
    program: &'a Program,
    options: &'a Options,
    /// Each loop, with the reason why it has no summary.
    loops: Vec<(Label, Option<Obstacle>)>,
    /// No run fails unless some loop has more rounds than this.
    cleared: Option<u64>,
    /// Whether some search for invariants came to its end without a proof.
    invariants_fell_short: bool,
    /// Why methods gave up before their end, oldest first.
    setbacks: Vec<(Method, Unknown)>,
}

impl<'a> Schedule<'a> {
    pub fn new(program: &'a Program, options: &'a Options) -> Self {
        let (loops, setbacks) = Default::default();
        Schedule { program, options, loops, cleared: None, invariants_fell_short: false, setbacks }
    }

    pub fn run(mut self) -> Verdict {
        match self.take_turns() {
            Ok(Some(verdict)) => verdict,
            Ok(None) => self.give_up(None),
            Err(limit) => self.give_up(Some(limit)),
        }
    }

    fn take_turns(&mut self) -> Result<Option<Verdict>, Unknown> {
        let limits = &self.options.limits;
        self.loops = obstacles(self.program, limits)?;
        let methods = METHODS.into_iter().filter(|&method| self.applies(method));
        let mut queue: VecDeque<(Method, u32)> = methods.map(|method| (method, 0)).collect();
        while let Some((method, turn)) = queue.pop_front() {
            let is_exact = method.tier() == Tier::Exact;
            let goes_on = is_exact || self.options.only.is_some();
            let growth = GROWTH.saturating_pow(if is_exact { turn + HEAD_START } else { turn });
            let budget = match goes_on && queue.is_empty() {
                true => limits.clone(),
                false => limits.clone().with_effort(FIRST_EFFORT.saturating_mul(growth)),
            };
            match self.attempt(method, &budget) {
                Ok(Some(verdict)) => return Ok(Some(verdict)),
                Ok(None) => {}
                Err(reason) => match limits.check().map(|()| reason)? {
                    Unknown::Effort if goes_on || turn + 1 < TURNS => {
                        queue.push_back((method, turn + 1))
                    }
                    reason => self.setbacks.push((method, reason)),
                },
            }
        }
        Ok(None)
    }

    fn applies(&self, method: Method) -> bool {
        let mut summarised = self.loops.iter().map(|(_, obstacle)| obstacle.is_none());
        self.options.only.is_none_or(|tier| tier == method.tier())
            && match method {
                Method::Exact(Guards::AtBothEnds) if self.loops.is_empty() => false,
                Method::Exact(_) => summarised.all(|yes| yes),
                _ if self.loops.is_empty() => self.options.only.is_some(),
                Method::Invariants(Search {
                    vocabulary: Vocabulary::Variables,
                    summaries: Some(_),
                    ..
                }) => summarised.any(|yes| yes),
                _ => true,
            }
    }

    /// `None` means that the method has nothing to say, whatever its budget.
    fn attempt(&mut self, method: Method, budget: &Limits) -> Result<Option<Verdict>, Unknown> {
        match method {
            Method::Exact(guards) => self.summarise(guards, budget),
            Method::Bounded => self.deepen(budget),
            Method::Invariants(search) => self.infer(search, budget),
        }
    }

    fn summarise(&self, guards: Guards, budget: &Limits) -> Result<Option<Verdict>, Unknown> {
        let leap = Leap { summaries: Some(guards), facts: &Facts::new() };
        let (plan, tier) = (Plan { unrolled: 0, leap: Some(leap) }, Tier::Exact);
        match decide(
            self.program,
            plan,
            Interest { proof: true, failure: true },
            self.options,
            budget,
        )? {
            Finding::NoFailure(Some(evidence)) => {
                Ok(Some(Verdict::Safe { tier, invariants: Vec::new(), evidence }))
            }
            Finding::Failure(trace, evidence) => {
                Ok(Some(Verdict::Unsafe { tier, trace, evidence }))
            }
            _ if guards == Guards::AtBothEnds => Ok(None),
            _ => Err(internal("a model of the exact formula is not a failing run")),
        }
    }

    /// Unrolls all loops 1, 2, 3, 4, 6, 9, ... times, going on from where the last turn stopped.
    fn deepen(&mut self, budget: &Limits) -> Result<Option<Verdict>, Unknown> {
        let deepest = if self.loops.is_empty() { 0 } else { self.options.depth };
        while self.cleared < Some(deepest) {
            let next = self.cleared.map_or(1, |rounds| rounds.saturating_add((rounds / 2).max(1)));
            let plan = Plan { unrolled: next.min(deepest), leap: None };
            match decide(
                self.program,
                plan,
                Interest { proof: false, failure: true },
                self.options,
                budget,
            )? {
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

    fn infer(&mut self, search: Search, budget: &Limits) -> Result<Option<Verdict>, Unknown> {
        let (program, interest) = (self.program, Interest { proof: true, failure: false });
        let inductive = search.run(program, budget)?;
        // Fewer facts are easier to read, but all of them do as well.
        let brief = budget.clone().with_effort(FIRST_EFFORT / 4);
        let facts = search.needed(program, inductive.clone(), &brief).unwrap_or(Some(inductive));
        let finding = match &facts {
            Some(facts) => decide(program, search.plan(facts), interest, self.options, budget)?,
            None => Finding::Unconfirmed,
        };
        let (Some(facts), Finding::NoFailure(Some(evidence))) = (facts, finding) else {
            self.invariants_fell_short = true;
            return Ok(None);
        };
        let invariants =
            facts.iter().filter(|(_, facts)| !facts.is_empty()).map(|(&head, facts)| Invariant {
                line: program.line(head),
                after_rounds: search.peeled,
                facts: facts.iter().map(|fact| fact.show(program)).collect(),
            });
        Ok(Some(Verdict::Safe {
            tier: Tier::Invariants,
            invariants: invariants.collect(),
            evidence,
        }))
    }

    /// Explains, loop by loop and tier by tier, why there is no answer.
    fn give_up(self, limit: Option<Unknown>) -> Verdict {
        let mut notes: Vec<String> = Vec::new();
        let exact_applies = self.applies(Method::Exact(Guards::Always));
        for &(head, obstacle) in &self.loops {
            let the_loop = format!("the loop on line {}", self.program.line(head));
            if let Some(obstacle) = obstacle {
                notes.push(format!("{the_loop} has no exact summary: {obstacle}"));
            } else if exact_applies {
                notes.push(format!(
                    "{the_loop} has an exact summary, but the formula was not decided"
                ));
            }
        }
        notes.extend(self.cleared.map(|rounds| {
            format!("no assertion fails in a run where no loop repeats more than {rounds} times")
        }));
        if self.invariants_fell_short {
            notes.push("the invariants that were found do not imply the assertions".into());
        }
        for (method, reason) in &self.setbacks {
            let note = format!("the {} tier gave up: {reason}", method.tier());
            notes.extend((!notes.contains(&note)).then_some(note));
        }
        let mut reasons = self.setbacks.into_iter().map(|setback| setback.1);
        let reason =
            limit.or_else(|| reasons.find(|reason| matches!(reason, Unknown::Internal(_))));
        let neither = || Unknown::Incomplete("neither a proof nor a failing run was found".into());
        Verdict::Unknown { reason: reason.unwrap_or_else(neither), notes }
    }
}
