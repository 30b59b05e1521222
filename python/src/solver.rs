//! The incremental solver. PyO3 refuses a second borrow, so one thread uses it at a time.

use eufn::certs::Certificate;
use eufn::{Answer, Limits, Unknown, syntax};
use pyo3::prelude::*;

use crate::errors;
use crate::model::Model;
use crate::problem::with_symbols;
use crate::terms::{Importer, Term};
use crate::work::Bounds;

#[pyclass(module = "eufn._native")]
pub struct Solver {
    solver: eufn::Solver,
    importer: Importer,
    is_checked: bool,
    /// The assumptions of the last query.
    assumed: Vec<syntax::Term>,
}

impl Solver {
    fn decide(&mut self, limits: &Limits) -> Result<&'static str, Unknown> {
        self.solver.set_limits(limits.clone());
        let verdict = match self.solver.solve_assuming(&self.assumed) {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(reason) => return Err(reason),
        };
        if self.is_checked {
            self.solver.check()?;
        }
        Ok(verdict)
    }

    /// The limits of the query have run on since, so this sets its own.
    fn evidence(&mut self, limits: &Limits) -> PyResult<Certificate> {
        self.solver.set_limits(limits.clone());
        self.solver.certificate().map_err(errors::no_answer)
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(is_checked: bool) -> Solver {
        let solver = if is_checked { eufn::Solver::certifying() } else { eufn::Solver::new() };
        Solver { solver, importer: Importer::default(), is_checked, assumed: Vec::new() }
    }

    fn add(&mut self, formulas: Vec<Term>) -> PyResult<()> {
        let formulas = self.importer.formulas(self.solver.terms_mut(), &formulas)?;
        formulas.into_iter().try_for_each(|p| self.solver.assert(p)).map_err(errors::sort)
    }

    fn push(&mut self) {
        self.solver.push();
    }

    fn pop(&mut self) {
        self.solver.pop();
    }

    /// The verdict, and the reason if that is `unknown`.
    fn check(
        &mut self,
        py: Python,
        assumptions: Vec<Term>,
        bounds: Bounds,
    ) -> PyResult<(&'static str, String)> {
        self.assumed = self.importer.formulas(self.solver.terms_mut(), &assumptions)?;
        bounds.run(py, |limits| match self.decide(limits) {
            Ok(verdict) => Ok((verdict, String::new())),
            Err(reason) => Ok(("unknown", reason.to_string())),
        })
    }

    /// The places of the assumptions that are in the core.
    fn core(&self) -> Vec<usize> {
        let mut core = rustc_hash::FxHashSet::from_iter(self.solver.unsat_core());
        (0..self.assumed.len()).filter(|&place| core.remove(&self.assumed[place])).collect()
    }

    fn certificate(&mut self, py: Python) -> PyResult<Vec<u8>> {
        Bounds::default().run(py, |limits| Ok(self.evidence(limits)?.to_bytes()))
    }

    fn model(&mut self, py: Python) -> PyResult<Model> {
        Bounds::default().run(py, |limits| {
            let certificate = self.evidence(limits)?;
            let formulas = [self.solver.assertions(), &self.assumed].concat();
            let problem = with_symbols(self.solver.terms().clone(), formulas);
            Model::new(problem, self.importer.clone(), certificate)
        })
    }
}
