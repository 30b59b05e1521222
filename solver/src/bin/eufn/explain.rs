//! `eufn explain`: a proof or a model as text that a person can follow.

use std::path::{Path, PathBuf};

use eufn::certs::{Certificate, Evidence};
use eufn::explain::{Error, explain};
use eufn::syntax::{InputError, Problem};
use eufn::{Answer, Limits, Solver, Unknown};
use eufn_checker::Verdict;

use crate::check::{judgement, read_certificate};
use crate::options::Options;
use crate::output::Status;
use crate::report::Report;

/// Explain a proof or a model in words
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  eufn explain cycle.eufn\n  eufn explain cycle.eufn cycle.cert"
)]
pub struct Args {
    /// The problem, or `-` for standard input
    file: PathBuf,
    /// A certificate for it, or `-` for standard input [default: solve the problem]
    cert: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Status {
    args.options.supervise(|limits| report(&args.file, args.cert.as_deref(), limits))
}

fn report(file: &Path, cert: Option<&Path>, limits: &Limits) -> Result<Report, InputError> {
    if cert == Some(file) {
        return Err(InputError::new(
            "explain",
            "the problem and the certificate must be two files",
        ));
    }
    let problem = Problem::read(file)?;
    let certificate = match cert.map(read_certificate).transpose()? {
        Some(certificate) => certificate,
        None => match solve(&problem, limits) {
            Ok(certificate) => certificate,
            Err(reason) => return Ok(Report::unknown(&reason)),
        },
    };
    Ok(match explain(&problem, &certificate, limits) {
        Ok(text) => {
            let is_sat = matches!(certificate.evidence, Evidence::Sat(_));
            let verdict = if is_sat { Verdict::Sat } else { Verdict::Unsat };
            let status = if is_sat && problem.has_goal { Status::Refuted } else { Status::Answer };
            let mut report = Report::new(verdict.word(problem.has_goal), status);
            report.line(&text).field("explanation", text);
            report
        }
        Err(error) => failure(error),
    })
}

/// Decides a problem, and returns its certificate once the checker has accepted it.
pub fn solve(problem: &Problem, limits: &Limits) -> Result<Certificate, Unknown> {
    let mut solver = Solver::certifying().with_problem(problem.clone());
    solver.set_limits(limits.clone());
    match solver.solve() {
        Answer::Unknown(reason) => Err(reason),
        Answer::Sat | Answer::Unsat => solver.checked_certificate(),
    }
}

/// The report for a certificate that could not be read to its end.
pub fn failure(error: Error) -> Report {
    match error {
        Error::Rejected(reason) => judgement("rejected", "reason", &reason, Status::Refuted),
        Error::Stopped(reason) => Report::unknown(&reason),
        other => Report::unknown(&Unknown::Internal(other.to_string())),
    }
}
