//! Finds the largest inductive set among guessed invariants, by dropping those that fail.
//!
//! This is the Houdini algorithm of Flanagan and Leino. A guess is dropped only when a run breaks it
//! although all the remaining guesses were assumed, so no inductive subset loses a member. Nothing
//! here is trusted: the final formula claims every fact again, and its refutation is checked.

use std::collections::{BTreeMap, BTreeSet};

use eufn_syntax::{Op, Problem, Term};

use super::encode::{Fact, Facts, Guards, Guesses, Leap, Plan, encode};
use super::guesses::{Pieces, Vocabulary, checkpoint, lemmas};
use super::program::{Label, Loop, Program};
use super::query::{Valuation, internal};
use crate::{Answer, Limits, Solver, Unknown};

/// One way of looking for facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Search {
    /// What invariants are guessed, if any.
    pub vocabulary: Option<Vocabulary>,
    /// Whether lemmas are guessed after each outermost loop.
    pub lemmas: bool,
    /// The rounds that are peeled off each loop. An invariant need only hold after them.
    pub peeled: u64,
    pub summaries: Option<Guards>,
}

impl Search {
    pub fn plan(self, facts: &Facts) -> Plan<'_> {
        Plan { unrolled: self.peeled, leap: Some(Leap { summaries: self.summaries, facts }) }
    }

    /// Adds the facts that hold. What comes later cannot bear on a loop, so each outermost loop is
    /// settled in turn, together with those inside it. After an error `facts` has those that were
    /// settled, and another call goes on from there.
    pub fn run(self, program: &Program, facts: &mut Facts, limits: &Limits) -> Result<(), Unknown> {
        let (pieces, loops) = (Pieces::new(program), program.loops().collect::<Vec<Loop>>());
        let nests = loops.iter().enumerate().scan(Label(0), |covered, (first, &looping)| {
            let is_outermost = looping.head >= *covered;
            *covered = looping.end.max(*covered);
            Some(is_outermost.then_some((looping, &loops[first..])))
        });
        for (outermost, onward) in nests.flatten() {
            if let Some(vocabulary) = self.vocabulary
                && !facts.contains_key(&outermost.head)
            {
                let mut guessed = facts.clone();
                for &looping in onward.iter().take_while(|inner| inner.head < outermost.end) {
                    limits.check()?;
                    guessed.insert(looping.head, pieces.guesses(looping, vocabulary));
                }
                *facts = self.sift(program, guessed, outermost.end, limits)?;
            }
            let checkpoint = checkpoint(program, outermost);
            if self.lemmas && !facts.contains_key(&checkpoint) {
                let mut guessed = facts.clone();
                guessed.insert(checkpoint, lemmas(program, outermost));
                *facts = self.sift(program, guessed, checkpoint, limits)?;
            }
        }
        Ok(())
    }

    /// Settles the tentative facts, none of which comes after `last`.
    fn sift(
        self,
        program: &Program,
        mut facts: Facts,
        last: Label,
        limits: &Limits,
    ) -> Result<Facts, Unknown> {
        let (mut solver, guesses, _) = self.prepare(program, &facts, last.next(), limits)?;
        let survivors = drop_broken(&mut solver, guesses, limits)?;
        settle(&mut facts, |key| survivors.contains_key(&key));
        Ok(facts)
    }

    /// The facts without the invariants that a proof of the assertions can do without, directly and
    /// in keeping others inductive; or `None` if even all of them are too weak.
    pub fn needed(
        self,
        program: &Program,
        mut facts: Facts,
        limits: &Limits,
    ) -> Result<Option<Facts>, Unknown> {
        let invariants = facts.iter_mut().filter(|(label, _)| program.loop_at(**label).is_some());
        invariants.flat_map(|(_, facts)| facts).for_each(|fact| fact.tentative = true);
        let (mut solver, mut unused, failure) =
            self.prepare(program, &facts, program.end(), limits)?;
        let (mut goals, mut used) = (vec![failure], Vec::new());
        while !goals.is_empty() {
            let goal = solver.terms_mut().make(Op::Or, &goals).map_err(internal)?;
            let spare = unused.values().map(|guess| guess.switch);
            let assumed: Vec<Term> = used.iter().copied().chain([goal]).chain(spare).collect();
            match solver.solve_assuming(&assumed) {
                Answer::Sat => return Ok(None),
                Answer::Unknown(reason) => return Err(reason),
                Answer::Unsat => goals.clear(),
            }
            let core: BTreeSet<&Term> = solver.unsat_core().iter().collect();
            for (_, guess) in unused.extract_if(.., |_, guess| core.contains(&guess.switch)) {
                used.push(guess.switch);
                goals.extend(guess.violations);
            }
        }
        settle(&mut facts, |key| !unused.contains_key(&key));
        Ok(Some(facts))
    }

    /// A solver that knows the program up to `end`, its tentative facts, and its failure.
    fn prepare(
        self,
        program: &Program,
        facts: &Facts,
        end: Label,
        limits: &Limits,
    ) -> Result<(Solver, Guesses, Term), Unknown> {
        let encoding = encode(program, self.plan(facts), end, limits)?;
        let mut problem = Problem::default();
        (problem.terms, problem.assertions) = (encoding.terms, encoding.definitions);
        let mut solver = Solver::new().with_problem(problem);
        solver.set_limits(limits.clone());
        Ok((solver, encoding.guesses, encoding.failure))
    }
}

/// Makes the tentative facts that are to be kept definite, and removes the others.
fn settle(facts: &mut Facts, is_kept: impl Fn((Label, usize)) -> bool) {
    for (&head, facts) in facts {
        let places = std::mem::take(facts).into_iter().enumerate();
        let kept = places.filter(|(place, fact)| !fact.tentative || is_kept((head, *place)));
        facts.extend(kept.map(|(_, fact)| Fact { tentative: false, ..fact }));
    }
}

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
