//! From a program to a formula that is satisfiable if an assertion can fail.
//!
//! The encoder walks the program once with a symbolic state. It collects *failures*: formulas for
//! a run that breaks an assertion, or breaks a claim that the encoder itself goes on to rely on.
//! The first failure on a run is encoded before anything relies on its absence, so if no failure
//! is satisfiable, then all claims and assertions hold on all the runs that the [`Plan`] covers.

mod aliases;
mod facts;
mod formula;
mod legend;
mod loops;
mod rounds;
mod slice;
mod state;
mod summary;
#[cfg(test)]
mod tests;
mod translate;

use std::mem::take;

use eufn_syntax::{Problem, Term, Terms};

use super::program::{Action, Label, Occasion, Program, Variable};
use eufn_core::{Limits, Solver, Unknown};
pub(super) use facts::{Fact, Facts, Guesses};
use formula::Formula;
pub(super) use legend::Legend;
use loops::OpenLoop;
pub(super) use rounds::Guards;
use state::{Fork, State};
pub(super) use summary::Obstacle;
use summary::Summary;

/// How loops are encoded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan<'a> {
    /// This many rounds of each loop are spelled out.
    pub unrolled: u64,
    /// How any further rounds are covered. Without it, runs that need more are left out.
    pub leap: Option<Leap<'a>>,
}

impl<'a> Plan<'a> {
    /// An open leap over all the rounds of each loop, of which only these facts are known.
    pub fn open(facts: &'a Facts) -> Self {
        let leap = Leap { summaries: None, summaries_from: Label(0), facts, is_open: true };
        Plan { unrolled: 0, leap: Some(leap) }
    }
}

/// What is known of the state after an arbitrary number of rounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leap<'a> {
    /// Whether, and how, the loops that have a summary, of all or some variables, use it.
    pub summaries: Option<Guards>,
    /// The loops before this label do not.
    pub summaries_from: Label,
    pub facts: &'a Facts,
    /// Whether the legend lets more be assumed and claimed at each loop. No round may be unrolled.
    pub is_open: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Encoding {
    pub terms: Terms,
    /// They only give meaning to new constants, so they are satisfiable.
    pub definitions: Vec<Term>,
    /// The disjunction of the failures.
    pub failure: Term,
    pub guesses: Guesses,
    pub legend: Legend,
}

impl Encoding {
    /// Moves the terms and the definitions into a solver that logs no proof.
    pub fn take_solver(&mut self, limits: &Limits) -> Solver {
        let mut problem = Problem::default();
        (problem.terms, problem.assertions) = (take(&mut self.terms), take(&mut self.definitions));
        let mut solver = Solver::new().with_problem(problem);
        solver.set_limits(limits.clone());
        solver
    }
}

/// Encodes the statements before `end`, which must lie in no loop.
pub(super) fn encode(
    program: &Program,
    plan: Plan,
    end: Label,
    limits: &Limits,
) -> Result<Encoding, Unknown> {
    let mut encoder = Encoder::new(program, plan, limits);
    let initial = encoder.state.values.clone();
    while encoder.now.label < end {
        encoder.formula.poll()?;
        encoder.now.label = encoder.step()?;
        if encoder.loops.is_empty() {
            encoder.pass_checkpoint(Label(encoder.now.label.0 - 1))?;
        }
    }
    let Encoder { mut formula, failures, guesses, legend, .. } = encoder;
    let failure = formula.or(&failures);
    formula.assert(failure);
    formula.check_size()?;
    let Formula { terms, naturals, assertions, functions, .. } = formula;
    let definitions = [&naturals, &assertions[..assertions.len() - 1]].concat();
    let legend = Legend { functions, initial, ..legend };
    Ok(Encoding { terms, definitions, failure, guesses, legend })
}

/// For each loop in order, why it has no summary, if it has none.
pub(super) fn obstacles(
    program: &Program,
    limits: &Limits,
) -> Result<Vec<(Label, Option<Obstacle>)>, Unknown> {
    let mut encoder = Encoder::new(program, Plan { unrolled: 0, leap: None }, limits);
    let obstacles = program.loops().map(|looping| {
        limits.check()?;
        Ok((
            looping.head,
            Summary::new(&mut encoder.formula, &encoder.placeholders, looping)?.err(),
        ))
    });
    obstacles.collect()
}

struct Encoder<'a> {
    program: &'a Program,
    plan: Plan<'a>,
    limits: &'a Limits,
    formula: Formula<'a>,
    /// What summaries call the values of the variables.
    placeholders: Vec<Term>,
    now: Occasion,
    state: State,
    /// The open `if` statements, each with the side that is not being walked.
    branches: Vec<(Fork, State)>,
    loops: Vec<OpenLoop>,
    failures: Vec<Term>,
    guesses: Guesses,
    legend: Legend,
}

impl<'a> Encoder<'a> {
    fn new(program: &'a Program, plan: Plan<'a>, limits: &'a Limits) -> Self {
        let mut formula = Formula::new(program, limits);
        let values = (0..program.variables.len()).map(|x| formula.any_value(Variable(x))).collect();
        let placeholders = program.sorts.iter().map(|&sort| {
            let sort = formula.sort_of(sort);
            formula.variable("old", sort)
        });
        Encoder {
            program,
            plan,
            limits,
            placeholders: placeholders.collect(),
            formula,
            now: Occasion { label: Label(0), rounds: Vec::new() },
            state: State { reached: Term::TRUE, values, aliases: Default::default() },
            branches: Vec::new(),
            loops: Vec::new(),
            failures: Vec::new(),
            guesses: Guesses::new(),
            legend: Legend::default(),
        }
    }

    fn is_open(&self) -> bool {
        self.plan.leap.is_some_and(|leap| leap.is_open)
    }

    /// Encodes the present statement, and says which comes next.
    fn step(&mut self) -> Result<Label, Unknown> {
        let (program, label) = (self.program, self.now.label);
        let (formula, values) = (&mut self.formula, &mut self.state.values);
        match &program.statements[label.0].action {
            Action::Assign(pairs) => {
                for (variable, value) in formula.assignment(pairs, values)? {
                    values[variable.0] = formula.shorten(&program.variables[variable.0], value);
                }
            }
            Action::Havoc(variable) => {
                values[variable.0] = formula.any_value(*variable);
                self.legend.choices.insert(self.now.clone(), values[variable.0]);
            }
            Action::Assume(condition) => {
                let assumed = formula.evaluate(condition, values)?.may;
                self.assume(assumed);
            }
            Action::Assert(condition) => {
                let claim = formula.evaluate(condition, values)?.must;
                let failure = self.violation(self.state.reached, claim);
                self.failures.push(failure);
                self.legend.violations.push((label, failure));
                self.assume(claim);
            }
            Action::If { condition, .. } => {
                let branch = self.fork(condition)?;
                self.branches.push(branch);
            }
            Action::Else { .. } => {
                let (_, other) = self.branches.last_mut().expect("the `if` is open");
                std::mem::swap(&mut self.state, other);
            }
            Action::EndIf => {
                let (fork, first) = self.branches.pop().expect("the `if` is open");
                self.join(fork, [first, self.state.clone()]);
            }
            Action::While { .. } => return self.enter_loop(label),
            Action::EndWhile { head } => return self.finish_round(*head),
        }
        Ok(label.next())
    }
}
