//! `eufn check`: the checker, with the options and the messages of the other subcommands.

use std::fs;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use eufn::certs::Certificate;
use eufn::syntax::InputError;
use eufn::{Limits, Unknown, notes};
use eufn_checker::{Cause, check_stream};

use crate::input;
use crate::options::Options;
use crate::output::{self, Status};
use crate::report::Report;

/// Check a certificate against a problem, as `eufn-check` does
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  eufn check cycle.eufn cycle.cert\n  eufn check --dump cycle.cert"
)]
pub struct Args {
    /// The problem, or `-` for standard input
    #[arg(required_unless_present = "dump")]
    file: Option<PathBuf>,
    /// The certificate, binary or JSON, or `-` for standard input
    #[arg(required_unless_present = "dump")]
    cert: Option<PathBuf>,
    /// Print this certificate as JSON, without checking it
    #[arg(long, value_name = "CERT", conflicts_with_all = ["file", "json"])]
    dump: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Status {
    args.options.supervise(|limits| match (&args.file, &args.cert, &args.dump) {
        (_, _, Some(path)) => Ok(Report::new(read_certificate(path)?.to_json(), Status::Answer)),
        (Some(file), Some(cert), _) if file != cert => check(file, cert, limits),
        _ => Err(InputError::new("check", "the problem and the certificate must be two files")),
    })
}

fn unreadable(path: &Path, error: &io::Error) -> InputError {
    output::file_error(path, format!("cannot read it: {error}"))
}

/// Reads a little too, since a folder can be opened.
fn open(path: &Path) -> Result<impl BufRead, InputError> {
    let mut input = BufReader::<Box<dyn Read>>::new(match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(fs::File::open(path).map_err(|error| unreadable(path, &error))?),
    });
    input.fill_buf().map_err(|error| unreadable(path, &error))?;
    Ok(input)
}

/// Reads a certificate from a file, or from standard input if the path is `-`.
pub fn read_certificate(path: &Path) -> Result<Certificate, InputError> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Certificate::decode(&bytes).map_err(|error| output::file_error(path, error))
}

fn check(file: &Path, cert: &Path, limits: &Limits) -> Result<Report, InputError> {
    let (source, mut problem) = input::read_problem(file)?;
    Ok(match check_stream(&mut problem, open(cert)?, &|| limits.check().is_err()) {
        Ok(verdict) => {
            let word = verdict.word(problem.has_goal);
            let mut report = Report::accepted(word);
            report.warnings(notes::on_depths(&problem, limits));
            report.warnings(notes::on_reading(&source, &problem, limits));
            report
        }
        Err(rejection) if rejection.cause == Cause::Stopped => {
            Report::unknown(&limits.check().err().unwrap_or(Unknown::Memory))
        }
        Err(rejection) => Report::rejected(&rejection.to_string()),
    })
}
