//! `eufn smt`: an SMT-LIB 2.6 solver, for a file or for a dialogue over a pipe.
//!
//! This module feeds text to a [`driver::Driver`]. Each command is answered as soon as its closing
//! parenthesis has arrived.

mod driver;
pub mod z3;

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use eufn::smt::Session;
use eufn::syntax::{InputError, Source};

use crate::options::Bounds;
use crate::output::Status;
use driver::{Driver, Manner};

/// Run an SMT-LIB 2.6 script, or answer commands on standard input as they arrive
#[derive(clap::Args)]
#[command(after_help = "The limit on time applies to each `check-sat` anew.

Examples:
  eufn smt --check script.smt2
  echo '(declare-const p Bool) (assert p) (check-sat) (get-model)' | eufn smt")]
pub struct Args {
    /// The script [default: standard input]
    file: Option<PathBuf>,
    /// Have the checker accept a certificate for every answer
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    bounds: Bounds,
    /// Print statistics on standard error at the end
    #[arg(long)]
    stats: bool,
}

pub fn run(args: &Args) -> Status {
    let file = args.file.as_deref().filter(|&file| file != Path::new("-"));
    let session = if args.check { Session::certifying() } else { Session::new() };
    let mut driver = Driver::new(session, args.bounds, file.is_none(), Manner::Standard);
    if let Err(error) = feed(&mut driver, file) {
        driver.fail(error);
    }
    driver.finish(args.stats)
}

/// Runs the commands of a file, or else those of standard input.
fn feed(driver: &mut Driver, file: Option<&Path>) -> Result<(), InputError> {
    match file {
        Some(file) => Source::read(file).map(|source| _ = driver.run(&source, true)),
        None => converse(driver),
    }
}

/// Runs the commands of standard input as they arrive.
fn converse(driver: &mut Driver) -> Result<(), InputError> {
    const NAME: &str = "<stdin>";
    let (mut source, mut pending, mut buffer) =
        (Source::new(NAME, ""), Vec::new(), vec![0; 1 << 16]);
    loop {
        let count = match driver.wait(|| io::stdin().read(&mut buffer)) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => {
                read.map_err(|error| InputError::new(NAME, format!("cannot read it: {error}")))?
            }
        };
        pending.extend(&buffer[..count]);
        // UTF-16 comes from a saved file, not from a dialogue, so it is decoded in one piece.
        let is_wide = source.text().is_empty()
            && matches!(pending[..], [0 | 0xfe | 0xff, ..] | [_, 0, ..] | [_]);
        let ends_piece = |&byte: &u8| byte.is_ascii() && byte != b'\r';
        let whole = match buffer[..count].iter().rposition(ends_piece) {
            _ if count == 0 || pending.len() > eufn::syntax::limits::MAX_INPUT_BYTES => {
                pending.len()
            }
            Some(last) if !is_wide => pending.len() - count + last + 1,
            _ => continue,
        };
        source.append(pending.drain(..whole).collect())?;
        if !driver.run(&source, count == 0) || count == 0 {
            return Ok(());
        }
    }
}
