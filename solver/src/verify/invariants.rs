//! Finds the largest inductive set among guessed invariants, by dropping those that fail.
//!
//! This is the Houdini algorithm of Flanagan and Leino. A guess is dropped only when a run breaks it
//! although all the remaining guesses were assumed, so no inductive subset loses a member. Nothing
//! here is trusted: the final formula claims every fact again, and its refutation is checked.

use std::collections::BTreeMap;

use eufn_syntax::{Op, Problem, Term};

use super::encode::{Facts, Guards, Guess, Leap, Plan, encode};
use super::guesses::{Pieces, Vocabulary};
use super::program::{Label, Loop, Program};
use super::query::{Valuation, internal};
use crate::{Answer, Limits, Solver, Unknown};

/// One way of looking for invariants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Search {
    pub vocabulary: Vocabulary,
    /// The rounds that are peeled off each loop. A fact need only hold after them.
    pub peeled: u64,
    pub summaries: Option<Guards>,
}

impl Search {
    pub fn plan(self, facts: &Facts) -> Plan<'_> {
        Plan { unrolled: self.peeled, leap: Some(Leap { summaries: self.summaries, facts }) }
    }

    /// The inductive facts of all loops. What comes later cannot bear on a loop, so each outermost
    /// loop is settled in turn, together with those inside it.
    pub fn run(self, program: &Program, limits: &Limits) -> Result<Facts, Unknown> {
        let (pieces, loops) = (Pieces::new(program), program.loops().collect::<Vec<Loop>>());
        let (mut facts, mut rest) = (Facts::new(), &loops[..]);
        while let Some(outermost) = rest.first() {
            let nest;
            (nest, rest) = rest.split_at(rest.partition_point(|inner| inner.head < outermost.end));
            for &looping in nest {
                limits.check()?;
                facts.insert(looping.head, pieces.guesses(looping, self.vocabulary));
            }
            let encoding = encode(program, self.plan(&facts), outermost.end.next(), limits)?;
            let mut problem = Problem::default();
            (problem.terms, problem.assertions) = (encoding.terms, encoding.definitions);
            let mut solver = Solver::new().with_problem(problem);
            solver.set_limits(limits.clone());
            let survivors = drop_broken(&mut solver, encoding.guesses, limits)?;
            for (&head, guesses) in facts.range_mut(outermost.head..) {
                let mut places = 0..;
                guesses.retain(|_| {
                    places.next().is_some_and(|at| survivors.contains_key(&(head, at)))
                });
                guesses.iter_mut().for_each(|fact| fact.tentative = false);
            }
        }
        Ok(facts)
    }
}

type Guesses = BTreeMap<(Label, usize), Guess>;

fn drop_broken(
    solver: &mut Solver,
    mut guesses: Guesses,
    limits: &Limits,
) -> Result<Guesses, Unknown> {
    let terms = solver.terms_mut();
    let mut broken = BTreeMap::new();
    for (&key, guess) in &guesses {
        let violated = terms.make(Op::Or, &guess.violations).map_err(internal)?;
        broken.insert(key, terms.make(Op::And, &[guess.switch, violated]).map_err(internal)?);
    }
    let any_broken =
        terms.make(Op::Or, &Vec::from_iter(broken.values().copied())).map_err(internal)?;
    solver.assert(any_broken).map_err(internal)?;
    loop {
        let switches: Vec<Term> = guesses.values().map(|guess| guess.switch).collect();
        match solver.solve_assuming(&switches) {
            Answer::Unsat => return Ok(guesses),
            Answer::Unknown(reason) => return Err(reason),
            Answer::Sat => {}
        }
        let certificate = solver.certificate()?;
        let mut model = Valuation::new(solver.terms(), &certificate, limits)?;
        for (key, guess) in std::mem::take(&mut guesses) {
            if model.holds(solver.terms(), broken[&key])? {
                let dropped = solver.terms_mut().not(guess.switch).map_err(internal)?;
                solver.assert(dropped).map_err(internal)?;
            } else {
                guesses.insert(key, guess);
            }
        }
        if guesses.len() == switches.len() {
            return Err(internal("a model breaks none of the guesses"));
        }
    }
}
