//! `eufn prove`: decides a problem, and has the checker accept the certificate before it answers.

use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::thread;
use std::time::Instant;

use eufn::print::show_name;
use eufn::syntax::{InputError, Role};
use eufn::{Answer, Limits, Model, NamedModel, Solver, notes};
use serde_json::Map;

use crate::options::{Options, or_processors};
use crate::output::{self, Status};
use crate::report::{Report, seconds_since};
use crate::{batch, certified, input, watchdog};

/// How many facts of a model are shown.
const MOST_FACTS: usize = 20;

/// Decide a problem, and check the certificate before answering
#[derive(clap::Args)]
#[command(after_help = "Examples:
  eufn prove cycle.eufn --emit-cert
  eufn prove problems/ --jobs 4 --timeout 10 --json")]
pub struct Args {
    /// Problems in `.eufn` or SMT-LIB, folders of them, or `-` for standard input
    #[arg(value_name = "FILE", required_unless_present = "emit_cert")]
    files: Vec<PathBuf>,
    /// Write the certificate, by default to FILE with the extension `.cert`
    #[arg(long, value_name = "PATH")]
    emit_cert: Option<Option<PathBuf>>,
    /// How many problems to work on at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    options: Options,
    /// Treat the end of standard input as Ctrl-C. This is how a batch stops its workers.
    #[arg(long, hide = true)]
    worker: bool,
}

pub fn run(args: Args) -> Status {
    let Args { mut files, mut emit_cert, jobs, options, worker } = args;
    // What follows `--emit-cert` may have been meant as an input, and must not be overwritten.
    let is_input =
        |path: &mut PathBuf| files.is_empty() || batch::is_problem(path) || path.is_dir();
    let input = emit_cert.as_mut().and_then(|path| path.take_if(is_input));
    files.extend(input);
    let usage = |message| output::fail(&InputError::new("--emit-cert", message), options.json);
    match (&files[..], emit_cert) {
        ([], _) => usage("there is no problem to prove"),
        (_, Some(Some(path))) if path == Path::new("-") => usage("the certificate needs a file"),
        ([file], Some(None)) if file == Path::new("-") => usage("standard input needs a PATH"),
        ([file], emit_cert) if !file.is_dir() => {
            if worker {
                interrupt_when_input_ends();
            }
            let target = emit_cert.map(|path| path.unwrap_or_else(|| file.with_extension("cert")));
            options.supervise(|limits| prove(file, target.as_deref(), limits))
        }
        (_, Some(Some(_))) => usage("with several problems, leave out the PATH"),
        (_, emit_cert) => batch::run(&files, emit_cert.is_some(), or_processors(jobs), options),
    }
}

fn interrupt_when_input_ends() {
    thread::spawn(|| {
        let _ = io::stdin().read(&mut [0]);
        watchdog::interrupt_flag().store(true, Ordering::Relaxed);
    });
}

fn prove(file: &Path, target: Option<&Path>, limits: &Limits) -> Result<Report, InputError> {
    target.map_or(Ok(()), |target| output::protect_input(file, target))?;
    let start = Instant::now();
    let (source, problem) = input::read_problem(file)?;
    let name = source.name().to_string();
    if source.text().trim().is_empty() {
        return Err(InputError::new(&name, "it is empty"));
    }
    let (has_goal, symbols) = (problem.has_goal, problem.symbols.clone());
    let reading = seconds_since(start);
    let on_depths = notes::on_depths(&problem, limits);
    let on_reading = notes::on_reading(&source, &problem, limits);
    // If all is stated and there is no goal, `unsat` itself says that there is a contradiction.
    let is_all_stated = problem.origins.iter().all(|origin| origin.role == Role::Stated);
    let original = (!is_all_stated).then(|| problem.clone());
    drop(source);

    let start = Instant::now();
    // The process is about to end, which frees memory faster than any destructor.
    let mut solver = ManuallyDrop::new(Solver::certifying().with_problem(problem));
    solver.set_limits(limits.clone());
    let answer = solver.solve();
    let (solving, start) = (seconds_since(start), Instant::now());
    let checked = ManuallyDrop::new(match answer {
        Answer::Unknown(reason) => Err(reason),
        Answer::Sat => solver.checked_certificate().map(Some),
        Answer::Unsat => solver.check().map(|()| None),
    });
    let checking = seconds_since(start);

    let mut report = match &*checked {
        Err(reason) => Report::unknown(reason),
        Ok(model) => {
            let mut report = certified::verdict(model.is_some(), has_goal);
            if let Some(certificate) = model
                && let Some(named) = NamedModel::new(solver.terms(), &symbols, certificate)
            {
                add_model(&mut report, &named, &solver);
                if has_goal && let Ok(model) = Model::new(solver.terms(), certificate) {
                    add_failure(&mut report, &named, model, &mut solver, limits);
                }
            } else if let Some(problem) = original {
                report.warnings(notes::on_contradiction(&problem, limits));
            }
            if let Some(target) = target {
                // Writing is not stopped at a limit, since the answer has been checked.
                solver.set_limits(Limits::default());
                let size = output::write_stream(target, |out| match model {
                    Some(certificate) => out.write_all(&certificate.to_bytes()),
                    None => solver.write_certificate(out),
                })?;
                report.field("certificate", target.to_string_lossy());
                report.statistic("certificate_bytes", size);
            }
            report
        }
    };
    report
        .field("file", name)
        .notes(on_depths)
        .warnings(on_reading)
        .solver_statistics(solver.statistics());
    report.statistic("seconds_reading", reading).statistic("seconds_solving", solving);
    report.statistic("seconds_checking", checking);
    Ok(report)
}

/// Adds the values of the integers, and then the first few facts about the rest.
fn add_model(report: &mut Report, model: &NamedModel, solver: &Solver) {
    let mut values = Map::new();
    for (name, value) in model.integers(solver.terms()) {
        report.line(format!("{} = {value}", show_name(name)));
        values.insert(name.into(), value.to_string().into());
    }
    let facts = model.facts(solver.terms(), MOST_FACTS);
    if !facts.is_empty() {
        report.line(format!("model:\n  {}", facts.join("\n  ")));
    }
    report.field("values", values).field("model", facts);
}

/// Adds why the goal, which is the last assertion negated, is false in a counterexample.
fn add_failure(
    report: &mut Report,
    named: &NamedModel,
    mut model: Model,
    solver: &mut Solver,
    limits: &Limits,
) {
    let Some(&negated) = solver.assertions().last() else { return };
    let causes = named.causes(solver.terms_mut(), &mut model, negated, limits);
    if !causes.is_empty() {
        report.aside(format!("the goal fails where {}", causes.join(" and ")));
        report.field("failure", causes);
    }
}
