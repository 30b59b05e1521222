//! Loops: some rounds spelled out as nested branches, and then a leap over all the others.
//!
//! A leap lands at the guard after any number of rounds. The changed variables get the values that
//! the summary gives, or else arbitrary ones, and the loop's facts are assumed. From there a run
//! leaves the loop or runs the body once more, in which it may break an assertion. The facts are
//! claimed before the leap and after that round, so the formula itself carries the induction.

use eufn_syntax::Term;

use super::legend::{Arrival, CutPoint};
use super::rounds::Rounds;
use super::state::{Fork, State};
use super::summary::Summary;
use super::{Encoder, Leap};
use crate::program::{Action, Label, Loop, modified};
use eufn_core::Unknown;

#[derive(Debug, Default)]
pub(super) struct OpenLoop {
    /// The test of the guard before each unrolled round, with the state that left the loop there.
    exits: Vec<(Fork, State)>,
    /// During the round after the leap: the values before the leap, and the state that left.
    leapt: Option<(Vec<Term>, State)>,
}

impl<'a> Encoder<'a> {
    pub(super) fn enter_loop(&mut self, head: Label) -> Result<Label, Unknown> {
        self.loops.push(OpenLoop::default());
        self.now.rounds.push(0);
        self.start_round(self.looping(head))
    }

    pub(super) fn finish_round(&mut self, head: Label) -> Result<Label, Unknown> {
        let looping = self.looping(head);
        let Some((entry, exit)) = self.innermost().leapt.take() else {
            *self.now.rounds.last_mut().expect("the loop is open") += 1;
            return self.start_round(looping);
        };
        self.claim_facts(head, &entry)?;
        if let Some(cut) = self.legend.cuts.get_mut(&head) {
            let State { reached, values, .. } = self.state.clone();
            cut.arrivals.push(Arrival { label: looping.end, reached, values });
        }
        self.state = exit;
        self.leave(looping)
    }

    fn looping(&self, head: Label) -> Loop<'a> {
        self.program.loop_at(head).expect("a loop starts at its head")
    }

    fn innermost(&mut self) -> &mut OpenLoop {
        self.loops.last_mut().expect("the loop is open")
    }

    fn start_round(&mut self, looping: Loop) -> Result<Label, Unknown> {
        self.now.label = looping.head;
        if self.now.rounds.last() < Some(&self.plan.unrolled) {
            let exit = self.fork(looping.condition)?;
            self.innermost().exits.push(exit);
            return Ok(looping.head.next());
        }
        if let Some(leap) = self.plan.leap {
            let entry = self.leap(looping, leap)?;
            let asserts = looping.body.iter().any(|s| matches!(s.action, Action::Assert(_)));
            let has_facts = leap.facts.range(looping.head..looping.end).any(|(_, f)| !f.is_empty());
            if asserts || has_facts || leap.is_open {
                let (_, exit) = self.fork(looping.condition)?;
                self.innermost().leapt = Some((entry, exit));
                return Ok(looping.head.next());
            }
        }
        let must_go_on = self.formula.evaluate(looping.condition, &self.state.values)?.must;
        let may_leave = self.formula.not(must_go_on);
        self.assume(may_leave);
        self.leave(looping)
    }

    fn leave(&mut self, looping: Loop) -> Result<Label, Unknown> {
        self.now.rounds.pop();
        let open = self.loops.pop().expect("the loop is open");
        for (fork, exit) in open.exits.into_iter().rev() {
            self.limits.check()?;
            self.join(fork, [self.state.clone(), exit]);
        }
        Ok(looping.end.next())
    }

    fn summary(&mut self, looping: Loop) -> Result<Option<Summary>, Unknown> {
        match Summary::new(&mut self.formula, &self.placeholders, looping)? {
            Ok(summary) => Ok(Some(summary)),
            Err(_) => self.partial_summary(looping),
        }
    }

    /// Moves the state past any number of rounds, and returns the values before them.
    fn leap(&mut self, looping: Loop, leap: Leap) -> Result<Vec<Term>, Unknown> {
        let mut state = [self.state.clone()];
        self.share(&mut state);
        [self.state] = state;
        let (entry, entered) = (self.state.values.clone(), self.state.reached);
        self.claim_facts(looping.head, &entry)?;
        let mut unknown = modified(looping.body);
        if let Some(guards) = leap.summaries
            && looping.head >= leap.summaries_from
            && let Some(summary) = &self.summary(looping)?
        {
            let count =
                self.formula.natural(&format!("rounds_line{}", self.program.line(looping.head)));
            self.legend.counts.insert(looping.head, count);
            let mut rounds = Rounds { formula: &mut self.formula, summary, entry: &entry, count };
            let (values, passed) = rounds.encode(guards)?;
            self.state.values = values;
            self.assume(passed);
            summary.updates.iter().for_each(|update| _ = unknown.remove(&update.variable));
        }
        for variable in unknown {
            self.state.values[variable.0] = self.formula.any_value(variable);
        }
        // The program asserts these before every test of the guard.
        for invariant in looping.invariants() {
            let holds = self.formula.evaluate(invariant, &self.state.values)?.must;
            self.assume(holds);
        }
        self.assume_facts(looping.head, &entry)?;
        if leap.is_open {
            let switch = self.formula.flag("lands");
            self.assume(switch);
            let arrivals =
                vec![Arrival { label: looping.head, reached: entered, values: entry.clone() }];
            let State { reached, values, .. } = self.state.clone();
            self.legend.cuts.insert(looping.head, CutPoint { switch, reached, values, arrivals });
        }
        Ok(entry)
    }
}
