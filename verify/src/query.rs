//! Deciding one encoding, and making sure of the answer.
//!
//! The formula is printed, read back and only then solved, so the certificate is one for the very
//! text that is handed out. A refutation counts once the checker has accepted it, and a model once
//! the interpreter has also run the program into a false assertion in it.

use std::cell::Cell;

use eufn_certs::Certificate;
use eufn_checker::{Base, Cause, Element, Interpretation, Rejection};
use eufn_syntax::{Problem, Source, Term, Terms};

use super::encode::{Facts, Legend, Plan, encode};
use super::interpreter::{self, World};
use super::program::{Function, Label, Occasion, Program, Variable};
use super::{Evidence, Notation, Options, Trace};
use eufn_core::print::{Dialect, to_eufn, to_smtlib};
use eufn_core::{Answer, Limits, Solver, Unknown};

/// What a formula says about the runs that its plan covers.
pub(super) enum Finding {
    /// None of them fails.
    NoFailure(Option<Evidence>),
    Failure(Trace, Evidence),
    /// It has a model, but that is not known to be a failing run.
    Unconfirmed,
}

/// Which answers are worth making sure of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interest {
    pub proof: bool,
    pub failure: bool,
}

pub(super) fn internal(error: impl ToString) -> Unknown {
    Unknown::Internal(error.to_string())
}

/// Only the search is held to `budget`. What it finds is checked within the options' own limits.
pub(super) fn decide(
    program: &Program,
    plan: Plan,
    interest: Interest,
    options: &Options,
    budget: &Limits,
) -> Result<Finding, Unknown> {
    let encoding = encode(program, plan, program.end(), budget)?;
    let mut problem = Problem::default();
    (problem.terms, problem.assertions) = (encoding.terms, encoding.definitions);
    problem.assertions.push(encoding.failure);
    let (formula, read_back) = print(&problem, options.notation)?;
    let solver = if interest.proof { Solver::certifying() } else { Solver::new() };
    let mut solver = solver.with_problem(read_back);
    solver.set_limits(budget.clone());
    let answer = solver.solve();
    solver.set_limits(options.limits.clone());
    match answer {
        Answer::Unknown(reason) => Err(reason),
        Answer::Unsat if !interest.proof => Ok(Finding::NoFailure(None)),
        Answer::Sat if !interest.failure => Ok(Finding::Unconfirmed),
        Answer::Unsat => {
            let certificate = solver.checked_certificate()?;
            Ok(Finding::NoFailure(Some(Evidence { formula, certificate })))
        }
        Answer::Sat => {
            // A certificate names its symbols, so it is a model over the encoder's terms as well.
            let certificate = solver.checked_certificate()?;
            let model = Valuation::new(&problem.terms, &certificate, &options.limits)?;
            let (terms, legend) = (&problem.terms, &encoding.legend);
            let (initial, unrolled) = (&legend.initial, plan.unrolled);
            let mut replay = Replay { program, model, terms, legend, initial, unrolled };
            Ok(match interpreter::run(program, Label(0), &mut replay, budget)? {
                Some(trace) => Finding::Failure(trace, Evidence { formula, certificate }),
                None => Finding::Unconfirmed,
            })
        }
    }
}

/// A run into a false assertion from the guard of a loop, in a state that the program's own
/// invariants allow. It may be that no run comes to that state.
pub(super) fn counterexample_to_induction(
    program: &Program,
    limits: &Limits,
) -> Result<Option<(Label, Trace)>, Unknown> {
    let mut encoding = encode(program, Plan::open(&Facts::new()), program.end(), limits)?;
    let mut solver = encoding.take_solver(limits);
    if solver.solve_assuming(&[encoding.failure]) != Answer::Sat {
        return limits.check().map(|()| None);
    }
    let (certificate, legend) = (solver.certificate()?, &encoding.legend);
    let terms = solver.terms();
    let mut model = Valuation::new(terms, &certificate, limits)?;
    let Some(label) = model.failed_assertion(terms, legend)? else { return Ok(None) };
    let Some(head) = model.last_leap(terms, legend, label)? else { return Ok(None) };
    let initial = &legend.cuts[&head].values;
    let mut replay = Replay { program, model, terms, legend, initial, unrolled: 1 };
    Ok(interpreter::run(program, head, &mut replay, limits)?.map(|trace| (head, trace)))
}

/// The text of a problem, and what a reader makes of that text.
fn print(problem: &Problem, notation: Notation) -> Result<(String, Problem), Unknown> {
    let (name, text) = match notation {
        Notation::Eufn => ("formula.eufn", to_eufn(problem)),
        Notation::SmtLib => ("formula.smt2", Some(to_smtlib(problem, Dialect::Standard))),
    };
    let text =
        text.ok_or_else(|| Unknown::Incomplete("the formula is too long to print".into()))?;
    let read_back = Problem::parse(Source::new(name, text.as_str())).map_err(|error| {
        // Only its message tells a number that is too long from a fault of the printer.
        if error.message.contains("limit of") {
            Unknown::Incomplete(format!("the formula cannot be checked: {}", error.message))
        } else {
            internal(error)
        }
    })?;
    Ok((text, read_back))
}

/// Why the checker's evaluator gave no value, if it was not stopped.
fn not_evaluated(rejection: Rejection) -> Unknown {
    match rejection.cause {
        Cause::Limit => Unknown::Incomplete(format!("a model cannot be evaluated: {rejection}")),
        _ => internal(rejection),
    }
}

/// A model, as the checker's evaluator reads it.
pub(super) struct Valuation<'a> {
    interpretation: Interpretation,
    /// How many have been evaluated.
    operators: Cell<u64>,
    limits: &'a Limits,
}

impl<'a> Valuation<'a> {
    pub fn new(
        terms: &Terms,
        certificate: &Certificate,
        limits: &'a Limits,
    ) -> Result<Self, Unknown> {
        let interpretation = Interpretation::new(terms, certificate).map_err(not_evaluated)?;
        Ok(Valuation { interpretation, operators: Cell::new(0), limits })
    }

    pub fn value(&mut self, terms: &Terms, term: Term) -> Result<Element, Unknown> {
        // An operator costs far less than a step of the search, so it counts for less effort.
        let stop = || {
            self.operators.update(|count| count + 1);
            self.operators.get().is_multiple_of(64) && self.limits.check().is_err()
        };
        let value = self.interpretation.evaluate_until(terms, term, &stop);
        value.map_err(|error| self.limits.check().err().unwrap_or_else(|| not_evaluated(error)))
    }

    pub fn holds(&mut self, terms: &Terms, formula: Term) -> Result<bool, Unknown> {
        Ok(self.value(terms, formula)? == Element::Bool(true))
    }

    /// The assertion that the model's run finds false.
    pub fn failed_assertion(
        &mut self,
        terms: &Terms,
        legend: &Legend,
    ) -> Result<Option<Label>, Unknown> {
        for &(label, violation) in &legend.violations {
            if self.holds(terms, violation)? {
                return Ok(Some(label));
            }
        }
        Ok(None)
    }

    /// The head of the loop whose open leap is the last on the model's way to this statement.
    pub fn last_leap(
        &mut self,
        terms: &Terms,
        legend: &Legend,
        label: Label,
    ) -> Result<Option<Label>, Unknown> {
        for (&head, cut) in legend.cuts.range(..label).rev() {
            if self.holds(terms, cut.reached)? {
                return Ok(Some(head));
            }
        }
        Ok(None)
    }
}

/// The world that a model of a program's formula describes.
struct Replay<'a> {
    program: &'a Program,
    model: Valuation<'a>,
    terms: &'a Terms,
    legend: &'a Legend,
    /// The values that the run starts with.
    initial: &'a [Term],
    unrolled: u64,
}

impl Replay<'_> {
    /// The rounds that the leap of this loop covers, if it is summarised.
    fn count(&mut self, head: Label) -> Result<Option<u64>, Unknown> {
        let Some(&count) = self.legend.counts.get(&head) else { return Ok(None) };
        let Element::Int(count) = self.model.value(self.terms, count)? else {
            return Err(internal("a loop count is not a number"));
        };
        let too_long = |_| Unknown::Incomplete(format!("{count} rounds are too many to replay"));
        Ok(Some(u32::try_from(&count).map_err(too_long)?.into()))
    }
}

impl World for Replay<'_> {
    fn initial(&mut self, variable: Variable) -> Result<Element, Unknown> {
        self.model.value(self.terms, self.initial[variable.0])
    }

    fn apply(&mut self, function: Function, args: &[Element]) -> Result<Element, Unknown> {
        let mut symbol = self.legend.functions[function.0];
        if let Some(variable) = self.program.functions[function.0].variable
            && let Element::Array(field) = self.initial(variable)?
        {
            match (field.entries.get(&args[0]), &field.base) {
                (Some(value), _) | (None, Base::Constant(value)) => return Ok(value.clone()),
                (None, Base::Function(base)) => symbol = *base,
                _ => return Err(internal("a field has a value of an unknown form")),
            }
        }
        Ok(self.model.interpretation.apply(self.terms, symbol, args))
    }

    fn havoc(&mut self, variable: Variable, occasion: &Occasion) -> Result<Element, Unknown> {
        // Where the formula has no say, any value of the right sort will do.
        let value = self.legend.choices.get(occasion).unwrap_or(&self.initial[variable.0]);
        self.model.value(self.terms, *value)
    }

    fn choose(&mut self, occasion: &Occasion) -> Result<bool, Unknown> {
        let mut occasion = occasion.clone();
        if let (Some(count), Some(round)) =
            (self.count(occasion.label)?, occasion.rounds.last_mut())
        {
            if *round < count {
                return Ok(true);
            }
            *round -= count;
        }
        let choice = self.legend.choices.get(&occasion);
        choice.map_or(Ok(false), |&choice| self.model.holds(self.terms, choice))
    }

    fn most_rounds(&mut self, head: Label) -> Result<u64, Unknown> {
        // The failure may lie in the round after the leap.
        Ok(self.count(head)?.map_or(self.unrolled, |count| count + 1))
    }
}
