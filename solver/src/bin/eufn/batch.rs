//! `eufn prove` on many problems.
//!
//! Each problem gets a process of its own, so that its limits are its own and its failure stops no
//! other. The lines come out in the order of the inputs, whichever problem finishes first.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, Command, Output, Stdio};
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::{env, thread};

use eufn::Unknown;
use eufn::syntax::InputError;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::logger;
use crate::options::Options;
use crate::output::{self, Status};
use crate::watchdog::{TICK, interrupt_flag};

/// Whether a path has the extension of a problem.
pub fn is_problem(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["eufn", "smt2", "smt"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The files, with each folder replaced by the problems below it.
fn problems(paths: &[PathBuf]) -> Result<Vec<PathBuf>, InputError> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        if path == Path::new("-") {
            return Err(output::file_error(
                path,
                "standard input cannot be one of several problems",
            ));
        } else if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).sort_by_file_name() {
            let file = entry.map_err(|error| output::file_error(path, error))?.into_path();
            files.extend((is_problem(&file) && !file.is_dir()).then_some(file));
        }
        if files.len() == before {
            return Err(output::file_error(
                path,
                "there is no `.eufn` or `.smt2` file in this folder",
            ));
        }
    }
    Ok(files)
}

/// Where the certificates go. Problems that would share one, such as `a.eufn` and `a.smt2`, get
/// `a.eufn.cert` and `a.smt2.cert`.
fn certificate_paths(files: &[PathBuf]) -> Vec<PathBuf> {
    let mut claims: HashMap<PathBuf, usize> = HashMap::new();
    for file in files {
        *claims.entry(file.with_extension("cert")).or_default() += 1;
    }
    let path = |file: &PathBuf| match file.with_extension("cert") {
        usual if claims[&usual] == 1 => usual,
        _ => file.with_added_extension("cert"),
    };
    files.iter().map(path).collect()
}

/// What became of one problem.
struct Outcome {
    status: Status,
    /// What the worker printed: the JSON form of a report or of an error.
    fields: Value,
    diagnostics: String,
}

impl Outcome {
    fn unknown(reason: &Unknown) -> Outcome {
        let fields = json!({ "result": "unknown", "reason": reason.to_string() });
        Outcome { status: Status::Unknown, fields, diagnostics: String::new() }
    }

    fn of(finished: io::Result<Output>) -> Outcome {
        let failure =
            |why| Outcome::unknown(&Unknown::Incomplete(format!("its process failed: {why}")));
        let output = match finished {
            Ok(output) => output,
            Err(error) => return failure(error.to_string()),
        };
        let status = output.status.code().and_then(|code| Status::BY_CODE.get(code as usize));
        let diagnostics = String::from_utf8_lossy(&output.stderr).trim_end().to_string();
        match (status, serde_json::from_slice(&output.stdout)) {
            (Some(&status), Ok(fields @ Value::Object(_))) => {
                Outcome { status, fields, diagnostics }
            }
            _ => Outcome { diagnostics, ..failure(output.status.to_string()) },
        }
    }

    /// Prints its line, and says whether anybody still reads.
    fn print(mut self, file: &Path, json: bool) -> bool {
        self.fields["file"] = file.to_string_lossy().into();
        let text = |name| self.fields.get(name).and_then(Value::as_str);
        let mut line = format!("{}: {}", file.display(), text("result").unwrap_or("error"));
        let notes = self.fields["notes"].as_array().into_iter().flatten().filter_map(Value::as_str);
        line.extend(text("reason").into_iter().chain(notes).map(|detail| format!(" ({detail})")));
        let is_read =
            output::print(&format!("{}\n", if json { self.fields.to_string() } else { line }));
        if let (Some(statistics), false) = (self.fields.get("stats"), json) {
            output::warn(&format!("{}: {statistics}", file.display()));
        }
        let warnings = self.fields["warnings"].as_array().into_iter().flatten();
        for warning in warnings.filter_map(Value::as_str).filter(|_| !json) {
            output::warn(&format!("{}: note: {warning}", file.display()));
        }
        if !self.diagnostics.is_empty() {
            output::warn(&self.diagnostics);
        }
        is_read
    }
}

fn worker(file: &Path, certificate: Option<&PathBuf>, options: Options) -> io::Result<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.args(["prove", "--worker", "--json"]).args(options.stats.then_some("--stats"));
    command.args(logger::flags());
    command.args(options.bounds.timeout.map(|time| format!("--timeout={}", time.as_secs_f64())));
    command.args(options.bounds.memory.map(|megabytes| format!("--memory={megabytes}")));
    if let Some(path) = certificate {
        command.arg(OsString::from_iter(["--emit-cert=".as_ref(), path.as_os_str()]));
    }
    command.arg("--").arg(file).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Ok(command)
}

pub fn run(paths: &[PathBuf], emit_cert: bool, jobs: NonZeroUsize, options: Options) -> Status {
    let files = match problems(paths) {
        Ok(files) => files,
        Err(error) => return output::fail(&error, options.json),
    };
    let certificates = if emit_cert { certificate_paths(&files) } else { Vec::new() };
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {elapsed}");
    let bar =
        ProgressBar::new(files.len() as u64).with_style(style.expect("the template is valid"));
    let (sender, receiver) = mpsc::channel();
    // The standard input of each running worker. Closing it interrupts the worker.
    let mut running: HashMap<usize, Option<ChildStdin>> = HashMap::new();
    let (mut started, mut printed, mut finished, mut worst) =
        (0, 0, BTreeMap::new(), Status::Answer);
    while printed < files.len() {
        let interrupted = interrupt_flag().load(Ordering::Relaxed);
        if interrupted {
            running.values_mut().for_each(|input| *input = None);
        }
        if started < files.len() && interrupted {
            finished.extend(
                (started..files.len()).map(|i| (i, Outcome::unknown(&Unknown::Interrupted))),
            );
            started = files.len();
        } else if started < files.len() && running.len() < jobs.get() {
            match worker(&files[started], certificates.get(started), options)
                .and_then(|mut w| w.spawn())
            {
                Ok(mut child) => {
                    running.insert(started, child.stdin.take());
                    let sender = sender.clone();
                    thread::spawn(move || {
                        sender.send((started, Outcome::of(child.wait_with_output())))
                    });
                }
                Err(error) => _ = finished.insert(started, Outcome::of(Err(error))),
            }
            started += 1;
        } else if let Ok((place, outcome)) = receiver.recv_timeout(TICK) {
            running.remove(&place);
            finished.insert(place, outcome);
        }
        bar.set_position((printed + finished.len()) as u64);
        while let Some(outcome) = finished.remove(&printed) {
            worst = worst.max(outcome.status);
            let is_read = bar.suspend(|| outcome.print(&files[printed], options.json));
            printed = if is_read { printed + 1 } else { files.len() };
        }
    }
    bar.finish_and_clear();
    worst
}
