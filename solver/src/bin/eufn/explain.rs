//! `eufn explain`: a proof or a model as text that a person can follow.

use std::path::{Path, PathBuf};

use eufn::certs::Evidence;
use eufn::explain::{Error, explain};
use eufn::syntax::InputError;
use eufn::{Limits, Unknown, notes};

use crate::check::read_certificate;
use crate::options::Options;
use crate::output::Status;
use crate::report::Report;
use crate::{certified, input};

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
    let (source, problem) = input::read_problem(file)?;
    let certificate = match cert.map(read_certificate).transpose()? {
        Some(certificate) => certificate,
        None => match certified::solve(problem.clone(), limits) {
            Ok(certificate) => certificate,
            Err(reason) => return Ok(Report::unknown(&reason)),
        },
    };
    Ok(match explain(&problem, &certificate, limits) {
        Ok(text) => {
            let is_sat = matches!(certificate.evidence, Evidence::Sat(_));
            let mut report = certified::verdict(is_sat, problem.has_goal);
            report.line(&text).field("explanation", text);
            report.warnings(notes::on_depths(&problem, limits));
            report.warnings(notes::on_reading(&source, &problem, limits));
            if !is_sat {
                report.warnings(notes::on_contradiction(&problem, limits));
            }
            report
        }
        Err(error) => failure(error),
    })
}

/// The report for a certificate that was rejected, or whose checking a limit stopped.
pub fn failure(error: Error) -> Report {
    match error {
        Error::Rejected(reason) => Report::rejected(&reason),
        Error::Stopped(reason) => Report::unknown(&reason),
        other => Report::unknown(&Unknown::Internal(other.to_string())),
    }
}
