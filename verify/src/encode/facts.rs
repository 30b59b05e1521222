//! Conditions that a formula first claims and then relies on: the invariants of loops, and lemmas
//! at checkpoints, which cut the proof for a long program into short ones.

use std::collections::BTreeMap;

use eufn_syntax::Term;

use super::Encoder;
use crate::expression::Expression;
use crate::program::{Label, Program};
use eufn_core::Unknown;

/// The facts at the head of a loop hold whenever its guard is tested after the unrolled rounds.
/// Any other label here is a checkpoint: it lies in no loop, and its facts hold after it.
pub(crate) type Facts = BTreeMap<Label, Vec<Fact>>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fact {
    pub condition: Expression,
    /// It is claimed only of the runs in which it holds the first time.
    pub inherited: bool,
    /// It is a guess, which is relied on only if its [`Guess::switch`] is true.
    pub tentative: bool,
}

impl Fact {
    pub fn guess(condition: Expression) -> Fact {
        Fact { condition, inherited: false, tentative: true }
    }

    pub fn show(&self, program: &Program) -> String {
        let condition = program.show(&self.condition);
        if self.inherited { format!("old({condition}) -> {condition}") } else { condition }
    }
}

/// The encodings of the tentative facts, by label and by position among the facts of that label.
pub(crate) type Guesses = BTreeMap<(Label, usize), Guess>;

#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub switch: Term,
    /// The ways in which a run may break it. They are not among the failures.
    pub violations: Vec<Term>,
}

impl<'a> Encoder<'a> {
    fn facts(&self, label: Label) -> &'a [Fact] {
        self.plan.leap.and_then(|leap| leap.facts.get(&label)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn pass_checkpoint(&mut self, label: Label) -> Result<(), Unknown> {
        if self.facts(label).is_empty() {
            return Ok(());
        }
        let values = self.state.values.clone();
        self.claim_facts(label, &values)?;
        self.assume_facts(label, &values)
    }

    /// `first` has the values at the first time that the facts were claimed.
    pub(super) fn claim_facts(&mut self, label: Label, first: &[Term]) -> Result<(), Unknown> {
        let (claims, mut settled) = (self.facts_hold(label, first)?, Vec::new());
        for (place, (fact, claim)) in self.facts(label).iter().zip(claims).enumerate() {
            if fact.tentative {
                let violation = self.violation(self.state.reached, claim);
                let new = || Guess { switch: self.formula.flag("guess"), violations: Vec::new() };
                self.guesses.entry((label, place)).or_insert_with(new).violations.push(violation);
            } else {
                settled.push(claim);
            }
        }
        let claim = self.formula.and(&settled);
        let failure = self.violation(self.state.reached, claim);
        self.failures.push(failure);
        Ok(())
    }

    pub(super) fn assume_facts(&mut self, label: Label, first: &[Term]) -> Result<(), Unknown> {
        let mut assumed = self.facts_hold(label, first)?;
        for (place, holds) in assumed.iter_mut().enumerate() {
            if let Some(guess) = self.guesses.get(&(label, place)) {
                *holds = self.formula.implies(guess.switch, *holds);
            }
        }
        let assumed = self.formula.and(&assumed);
        self.assume(assumed);
        Ok(())
    }

    /// For each fact of the label, that it holds in the present state.
    fn facts_hold(&mut self, label: Label, first: &[Term]) -> Result<Vec<Term>, Unknown> {
        let values = [&self.state.values, first].concat();
        let facts = self.facts(label).iter().map(|fact| {
            self.limits.check()?;
            let now = self.formula.evaluate(&fact.condition, &values)?.must;
            if !fact.inherited {
                return Ok(now);
            }
            let at_first = self.formula.evaluate(&fact.condition, first)?.must;
            Ok(if at_first == now { Term::TRUE } else { self.formula.implies(at_first, now) })
        });
        facts.collect()
    }
}
