//! The exact procedure: solve the closed form of a flat net, play the candidate, forbid what
//! mismatched, and solve again. Every other use of the solver for a verdict is here too.
//!
//! Invariant: `unreachable` is said only after the checker has accepted a refutation of the formula.

use eufn_syntax::{Problem, Term};

use super::closed_form::ClosedForm;
use super::constraints::Constraints;
use super::counting::require_balanced_flow;
use super::flat::Flat;
use super::graph::Kind;
use super::net::Question;
use super::outcome::{Formula, Outcome, Step, Verdict};
use eufn_core::num::{Int, Linear};
use eufn_core::{Answer, Element, Limits, Solver, Unknown};

/// The procedure under way. What it has learned is kept when a limit stops it.
pub struct Exact<'a> {
    flat: &'a Flat,
    form: ClosedForm,
    solver: Solver,
    after_pruning: bool,
}

impl<'a> Exact<'a> {
    /// Holds paths to these kinds, which must be both unless one alone has no balanced path.
    pub fn new(
        flat: &'a Flat,
        kinds: &[Kind],
        after_pruning: bool,
        limits: &Limits,
    ) -> Result<Self, Unknown> {
        let mut solver = Solver::certifying();
        let form = assert(&mut solver, |out| ClosedForm::new(flat, kinds, out, limits))?;
        Ok(Exact { flat, form, solver, after_pruning })
    }

    pub fn decide(&mut self, limits: &Limits) -> Result<Outcome, Unknown> {
        match self.balanced_counts(limits)? {
            Some(counts) => self.reached(&counts, Step::Exact),
            None => {
                Ok(outcome(&self.solver, Verdict::Unreachable(Step::Exact), self.after_pruning))
            }
        }
    }

    /// The outcome for a balanced path. Its counts join the formula, whose other models may mismatch.
    pub fn reached(&mut self, counts: &[Int], step: Step) -> Result<Outcome, Unknown> {
        assert(&mut self.solver, |out| {
            for (count, value) in self.form.counts.iter().zip(counts) {
                out.require_equal(count, &Linear::constant(value.clone()));
            }
            Ok(())
        })?;
        let verdict = Verdict::Reachable(self.flat.path(counts), step);
        Ok(outcome(&self.solver, verdict, self.after_pruning))
    }

    /// The counts of a balanced path, or `None` once the formula has been refuted.
    fn balanced_counts(&mut self, limits: &Limits) -> Result<Option<Vec<Int>>, Unknown> {
        while is_satisfiable(&mut self.solver, limits)? {
            let (counts, known) = (self.candidate()?, self.solver.assertions().len());
            assert(&mut self.solver, |out| self.form.refine(&counts, out, limits))?;
            if self.solver.assertions().len() == known {
                return Ok(Some(counts));
            }
        }
        Ok(None)
    }

    /// The counts in the solver's model.
    fn candidate(&mut self) -> Result<Vec<Int>, Unknown> {
        let store = self.solver.terms_mut();
        let counts: Vec<Term> = self.form.counts.iter().map(|count| count.to_term(store)).collect();
        let mut model = self.solver.model()?;
        let value = |count| match model.evaluate(self.solver.terms(), count) {
            Ok(Element::Int(value)) => Ok(Int::from(value)),
            _ => Err(Unknown::Internal("a count has no value in the model".into())),
        };
        counts.into_iter().map(value).collect()
    }
}

/// The outcome for two nodes that no path joins. The formula is a choice among no paths.
pub fn no_path(limits: &Limits) -> Result<Outcome, Unknown> {
    let mut solver = Solver::certifying();
    assert(&mut solver, |out| {
        out.require_any([]);
        Ok(())
    })?;
    is_satisfiable(&mut solver, limits)?;
    Ok(outcome(&solver, Verdict::Unreachable(Step::Exact), false))
}

/// Refutes a pruned question, flat or not, if its labels cannot even agree in number.
pub fn refute_by_counting(
    question: &Question,
    limits: &Limits,
) -> Result<Option<Outcome>, Unknown> {
    let mut solver = Solver::certifying();
    assert(&mut solver, |out| {
        require_balanced_flow(question, out);
        Ok(())
    })?;
    let refuted = !is_satisfiable(&mut solver, limits)?;
    Ok(refuted.then(|| outcome(&solver, Verdict::Unreachable(Step::Counting), true)))
}

/// Asserts the constraints that `write` makes.
fn assert<T>(
    solver: &mut Solver,
    write: impl FnOnce(&mut Constraints) -> Result<T, Unknown>,
) -> Result<T, Unknown> {
    let mut out = Constraints::new(solver.terms_mut());
    let result = write(&mut out)?;
    for assertion in out.assertions {
        solver.assert(assertion).map_err(|error| Unknown::Internal(error.to_string()))?;
    }
    Ok(result)
}

/// Solves, and has a refutation checked.
fn is_satisfiable(solver: &mut Solver, limits: &Limits) -> Result<bool, Unknown> {
    solver.set_limits(limits.clone());
    match solver.solve() {
        Answer::Sat => Ok(true),
        Answer::Unsat => solver.check().map(|()| false),
        Answer::Unknown(reason) => Err(reason),
    }
}

fn outcome(solver: &Solver, verdict: Verdict, after_pruning: bool) -> Outcome {
    let mut problem = Problem::default();
    problem.terms = solver.terms().clone();
    problem.assertions = solver.assertions().to_vec();
    Outcome { verdict, formula: Some(Formula { problem, after_pruning }) }
}
