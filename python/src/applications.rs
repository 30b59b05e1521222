//! Programs and graphs. Each answer is a dictionary of the fields of its Python class.

use eufn::reach::{self as graphs, Analysis};
use eufn::syntax::InputError;
use eufn::verify::{self as programs, Language, Options, Program};
use pyo3::prelude::*;

use crate::errors;
use crate::work::{Bounds, Input};

#[derive(Default, IntoPyObject)]
pub struct Verification {
    verdict: &'static str,
    reason: String,
    formula: String,
    certificate: Vec<u8>,
    line: Option<usize>,
    trace: String,
    invariants: Vec<(usize, u64, Vec<String>)>,
    notes: Vec<String>,
}

#[pyfunction]
pub fn verify(py: Python, input: Input, bounds: Bounds) -> PyResult<Verification> {
    bounds.run(py, |limits| {
        let source = input.read()?;
        let language = Language::of(&source);
        let program = Program::read(source, language).map_err(errors::input)?;
        let (mut options, mut answer) = (Options::default(), Verification::default());
        options.limits = limits.clone();
        let evidence = match programs::verify(&program, &options) {
            programs::Verdict::Safe { invariants, evidence, .. } => {
                let invariants = invariants.into_iter().map(|i| (i.line, i.after_rounds, i.facts));
                (answer.verdict, answer.invariants) = ("safe", invariants.collect());
                answer.notes.extend(program.note_on_vacuity(limits));
                evidence
            }
            programs::Verdict::Unsafe { trace, evidence, .. } => {
                answer.verdict = "unsafe";
                (answer.line, answer.trace) = (Some(trace.line), trace.to_string());
                evidence
            }
            programs::Verdict::Unknown { reason, notes, .. } => {
                let reason = reason.to_string();
                return Ok(Verification { verdict: "unknown", reason, notes, ..answer });
            }
        };
        answer.notes.extend(program.notes_on_names());
        let certificate = evidence.certificate.to_bytes();
        Ok(Verification { formula: evidence.formula, certificate, ..answer })
    })
}

#[derive(Default, IntoPyObject)]
pub struct Reachability {
    verdict: &'static str,
    reason: String,
    step: String,
    labels: String,
    nodes: String,
    notes: Vec<String>,
}

/// Without the `ends`, the input is a path expression.
#[pyfunction]
pub fn reach(
    py: Python,
    input: Input,
    ends: Option<(String, String)>,
    bounds: Bounds,
) -> PyResult<Reachability> {
    bounds.run(py, |limits| {
        let (text, mut answer) = (input.read()?, Reachability::default());
        let (graph, source, target) = match &ends {
            None => graphs::read_paths(&text.plain()).map_err(errors::input)?,
            Some((source, target)) => {
                let (graph, notes) = graphs::read_graph_with_notes(&text).map_err(errors::input)?;
                answer.notes = notes;
                let [source, target] = [source, target].map(|name| {
                    let missing = || InputError::new(text.name(), format!("no node is `{name}`"));
                    graph.node(name).ok_or_else(|| errors::input(missing()))
                });
                (graph, source?, target?)
            }
        };
        Ok(match Analysis::new(&graph).decide(source, target, limits).verdict {
            graphs::Verdict::Reachable(path, step) => Reachability {
                verdict: "reachable",
                step: step.to_string(),
                labels: path.labels(&graph),
                nodes: ends.map(|_| path.nodes(&graph, source)).unwrap_or_default(),
                ..answer
            },
            graphs::Verdict::Unreachable(step) => {
                Reachability { verdict: "unreachable", step: step.to_string(), ..answer }
            }
            graphs::Verdict::Unknown(reason, _) => {
                Reachability { verdict: "unknown", reason: reason.to_string(), ..answer }
            }
        })
    })
}
