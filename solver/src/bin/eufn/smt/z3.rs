//! `eufn z3`, and the binary under the name `z3`: z3's command line and exit statuses.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, process, thread};

use eufn::smt::Session;

use super::driver::{Driver, Manner};
use super::feed;
use crate::logger;
use crate::options::Bounds;
use crate::output::{self, Status};

const VERSION: &str = concat!("eufn version ", env!("CARGO_PKG_VERSION"), ", in place of z3");

const USAGE: &str = "\
Usage: eufn z3 [OPTIONS] [NAME=VALUE]... FILE

Options:
  -in            Read standard input instead of FILE
  -smt2          The input is SMT-LIB, which is the only format
  -model         Print a model after each `sat`
  -T:SECONDS     Print `timeout` and stop after this long
  -t:MS          Answer `unknown` to a query after this long
  -memory:MB     Answer `unknown` rather than use more memory
  -st            Print statistics at the end
  -v:LEVEL       Log the work on standard error
  -nw            Accepted, without effect
  --check        Have the checker accept a certificate for every answer
  -version, -h   Print the version, or this text
  NAME=VALUE     Set a parameter, as `set-option` does

Example:
  echo '(declare-const x Int) (assert (= (rem x 3) 2)) (check-sat) (eval x)' | eufn z3 -in";

/// z3's exit statuses.
const HAD_ERRORS: i32 = 1;
const CANNOT_OPEN: i32 = 108;
const BAD_USAGE: i32 = 109;

#[derive(Default)]
struct Args {
    file: Option<PathBuf>,
    reads_stdin: bool,
    check: bool,
    stats: bool,
    verbosity: u32,
    /// In seconds and in megabytes. Zero means none.
    total_time: u32,
    memory: u32,
    parameters: Vec<(String, String)>,
}

/// The arguments for z3, if the process was started as `z3` or as `eufn z3`.
pub fn arguments() -> Option<Vec<OsString>> {
    let mut args = env::args_os();
    let is_z3 = Path::new(&args.next()?).file_stem().is_some_and(|name| name == "z3");
    (is_z3 || args.next()? == "z3").then(|| args.collect())
}

fn say_and_exit(text: &str) -> ! {
    output::print(&format!("{text}\n"));
    process::exit(0)
}

fn parse(words: &[OsString]) -> Result<Args, String> {
    let mut args = Args::default();
    for (place, word) in words.iter().enumerate() {
        let text = word.to_string_lossy();
        if text == "--" {
            args.file = Some(words[place + 1..].join(" ".as_ref()).into());
            break;
        }
        let Some(flag) = text.strip_prefix('-') else {
            match text.split_once('=').filter(|_| !Path::new(word).exists()) {
                Some((name, value)) => args.parameters.push((name.into(), value.into())),
                None if args.file.is_some() => return Err("there is more than one file".into()),
                None => args.file = Some(word.into()),
            }
            continue;
        };
        let flag = flag.strip_prefix('-').unwrap_or(flag);
        let (name, value) = flag.split_once(':').unwrap_or((flag, ""));
        let number = || value.parse::<u32>().map_err(|_| format!("expected `-{name}:NUMBER`"));
        match name {
            "h" | "?" | "help" => say_and_exit(&format!("{VERSION}\n\n{USAGE}")),
            "version" => say_and_exit(VERSION),
            "smt2" | "nw" => {}
            "in" => args.reads_stdin = true,
            "file" => args.file = Some(value.into()),
            "check" => args.check = true,
            "st" => args.stats = true,
            "v" => args.verbosity = number()?,
            "T" => args.total_time = number()?,
            "memory" => args.memory = number()?,
            "t" => args.parameters.push(("timeout".into(), number()?.to_string())),
            "model" => args.parameters.push(("dump_models".into(), "true".into())),
            _ => return Err(format!("invalid or unsupported command line option: {text}")),
        }
    }
    args.stats |= args.parameters.iter().any(|(name, value)| name == "stats" && value == "true");
    match (&args.file, args.reads_stdin) {
        (None, false) => Err("give a file, or -in for standard input".into()),
        (Some(_), true) => Err("give a file or -in, but not both".into()),
        _ => Ok(args),
    }
}

/// Runs the script, and gives the exit status.
fn solve(args: &Args) -> Result<i32, String> {
    logger::start(u8::from(args.verbosity > 0) + u8::from(args.verbosity >= 10));
    let session = if args.check { Session::certifying() } else { Session::new() };
    let parameters =
        Vec::from_iter(args.parameters.iter().map(|(name, value)| (&**name, &**value)));
    let session = session.in_place_of_z3(&parameters).map_err(|error| error.message)?;
    if args.total_time > 0 {
        let time = Duration::from_secs(args.total_time.into());
        thread::spawn(move || {
            thread::sleep(time);
            // No response may follow this one.
            let _held = std::io::stdout().lock();
            say_and_exit("timeout")
        });
    }
    let bounds = Bounds { timeout: None, memory: Some(args.memory).filter(|&size| size > 0) };
    let mut driver = Driver::new(session, bounds, args.reads_stdin, Manner::Z3);
    if let Err(error) = feed(&mut driver, args.file.as_deref()) {
        driver.fail(error);
        return Ok(CANNOT_OPEN);
    }
    Ok(if driver.finish(args.stats) == Status::Answer { 0 } else { HAD_ERRORS })
}

pub fn run(words: &[OsString]) -> ! {
    process::exit(parse(words).and_then(|args| solve(&args)).unwrap_or_else(|message| {
        output::warn(&format!("error: {message}\nFor usage information: eufn z3 -h"));
        BAD_USAGE
    }))
}
