//! One SMT-LIB session: a script and a solver, kept in step, and the response to each command.
//!
//! Invariant: the solver has the script's levels and assertions. While unsat cores are wanted it
//! lacks the named assertions, which every query assumes instead.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use eufn::print::quote;
use eufn::syntax::smtlib::{Assertion, Command, Script, Sexp};
use eufn::syntax::{InputError, Sort, Source, Term};
use eufn::{Answer, Limits, Solver, Unknown};
use rustc_hash::FxHashSet;

use super::model::Witness;
use super::settings::Settings;
use crate::options::Bounds;
use crate::output::{self, Status};
use crate::report::{counts, seconds_since};
use crate::watchdog::{Watchdog, interrupt_flag};

/// A file is given up after this many errors. A dialogue never is.
const MOST_ERRORS: usize = 1_000;
const CORES: &str = ":produce-unsat-cores";

/// The response to a command that has one besides `success`, or the message of its error.
type Response = Result<Option<String>, String>;

/// The answer to the last query, until the assertions change.
enum Last {
    Nothing,
    /// With the model, once it has been asked for.
    Sat(Option<Box<Witness>>),
    /// With the query's own assumptions, as terms and as they were written.
    Unsat(Vec<(Term, String)>),
    Unknown(Unknown),
}

pub struct Session {
    script: Script,
    solver: Solver,
    settings: Settings,
    last: Last,
    levels: usize,
    errors: usize,
    certifying: bool,
    interactive: bool,
    bounds: Bounds,
    /// The limits on the work up to the next response.
    limits: Limits,
    watchdog: Watchdog,
    /// Whether the session is waiting for input, so that no query is open.
    idle: Arc<AtomicBool>,
    start: Instant,
}

fn new_solver(certifying: bool) -> Solver {
    if certifying { Solver::certifying() } else { Solver::new() }
}

fn list(items: impl Iterator<Item = String>, separator: &str) -> Response {
    Ok(Some(format!("({})", items.collect::<Vec<_>>().join(separator))))
}

fn string(text: impl ToString) -> String {
    format!("\"{}\"", text.to_string().replace('"', "\"\""))
}

impl Session {
    pub fn new(certifying: bool, bounds: Bounds, interactive: bool) -> Session {
        let idle = Arc::new(AtomicBool::new(false));
        let was_idle = Arc::clone(&idle);
        let watchdog = Watchdog::start(move |reason| {
            if !was_idle.load(Ordering::Relaxed) {
                output::print("unknown\n");
                output::warn(&format!("eufn had to stop: {reason}"));
            }
            Status::Unknown
        });
        let (script, settings, limits, levels, errors) = Default::default();
        let (solver, last, start) = (new_solver(certifying), Last::Nothing, Instant::now());
        #[rustfmt::skip]
        let mut session = Session {
            script, solver, settings, last, levels, errors, certifying, interactive, bounds, limits,
            watchdog, idle, start,
        };
        session.restart_clock();
        session
    }

    fn restart_clock(&mut self) {
        self.limits = self.bounds.limits();
        self.watchdog.arm(&self.limits);
    }

    /// Waits for input. Meanwhile no time is counted, and Ctrl-C ends the process.
    pub fn wait<T>(&mut self, read: impl FnOnce() -> T) -> T {
        self.idle.store(true, Ordering::Relaxed);
        self.watchdog.arm_silently(&Limits::default().with_interrupt(interrupt_flag().clone()));
        let input = read();
        self.idle.store(false, Ordering::Relaxed);
        self.restart_clock();
        input
    }

    /// Runs the whole commands that the source now has, and says whether the session goes on.
    pub fn run(&mut self, source: &Source, complete: bool) -> bool {
        loop {
            let command = match self.script.next(source, complete, self.solver.terms_mut()) {
                Ok(None) => return true,
                Ok(Some(command)) => command,
                Err(error) if self.fail(&error) => continue,
                Err(_) => return false,
            };
            // `reset` turns the option off, but its sender still waits for an answer.
            let was_on = command == Command::Reset && self.settings.is_on(":print-success");
            let goes_on = match self.execute(&command, source) {
                Ok(Some(response)) => self.respond(&response),
                Ok(None) if was_on || self.settings.is_on(":print-success") => {
                    self.respond("success")
                }
                Ok(None) => true,
                Err(message) => self.fail(&self.script.written(source).error(message)),
            };
            // Ctrl-C ends a script, but in a dialogue it ends only the query.
            let interrupted = matches!(command, Command::Check(_))
                && interrupt_flag().swap(false, Ordering::Relaxed);
            if !goes_on || command == Command::Exit || (interrupted && !self.interactive) {
                return false;
            }
        }
    }

    fn respond(&mut self, response: &str) -> bool {
        self.watchdog.disarm();
        let is_read = self.settings.respond(response);
        self.restart_clock();
        is_read
    }

    /// Responds with an error, and says whether the session goes on.
    pub fn fail(&mut self, error: &InputError) -> bool {
        self.errors += 1;
        let is_read = self.respond(&format!("(error {})", string(error).replace('\n', " ")));
        // A program at the other end of a dialogue may never read standard error.
        if !self.interactive || io::stderr().is_terminal() {
            output::warn(&output::annotated(error));
        }
        is_read && (self.interactive || self.errors < MOST_ERRORS)
    }

    pub fn finish(self) -> Status {
        self.watchdog.disarm();
        let status = if self.errors > 0 { Status::BadInput } else { Status::Answer };
        // The process is about to end, which frees memory faster than any destructor.
        std::mem::forget(self);
        status
    }

    pub fn statistics(&self) -> String {
        let counts = counts(self.solver.statistics());
        let counts = counts.map(|(name, count)| format!(":{} {count} ", name.replace('_', "-")));
        format!("({}:time {:.3})", counts.concat(), seconds_since(self.start))
    }

    /// The assertions that queries assume, so that they can show up in a core.
    fn tracked(&self) -> impl Iterator<Item = &Assertion> {
        let assertions = if self.settings.is_on(CORES) { self.script.assertions() } else { &[] };
        assertions.iter().filter(|assertion| assertion.name.is_some())
    }

    fn execute(&mut self, command: &Command, source: &Source) -> Response {
        match command {
            Command::Assert => {
                let Some(assertion) = self.script.assertions().last() else { return Ok(None) };
                if assertion.name.is_none() || !self.settings.is_on(CORES) {
                    self.solver.assert(assertion.term).map_err(|error| error.to_string())?;
                }
            }
            Command::Push(count) => {
                (0..*count).for_each(|_| self.solver.push());
                self.levels += count;
            }
            Command::Pop(count) => {
                (0..*count).for_each(|_| _ = self.solver.pop());
                self.levels -= count;
            }
            Command::Reset => {
                (self.solver, self.levels) = (new_solver(self.certifying), 0);
                self.settings = Settings::default();
            }
            Command::ResetAssertions => {
                let terms = std::mem::take(self.solver.terms_mut());
                (self.solver, self.levels) = (new_solver(self.certifying), 0);
                *self.solver.terms_mut() = terms;
            }
            Command::Check(assumptions) => return Ok(Some(self.check(assumptions, source).into())),
            Command::GetValue(terms) => {
                let written = arguments(self.script.written(source));
                return self.values(terms.iter().copied().zip(written).collect());
            }
            Command::Other => return self.query(source),
            _ => return Ok(None),
        }
        self.last = Last::Nothing;
        Ok(None)
    }

    fn check(&mut self, assumptions: &[Term], source: &Source) -> &'static str {
        self.last = self.decide(assumptions, source).unwrap_or_else(Last::Unknown);
        match &self.last {
            Last::Sat(_) => "sat",
            Last::Unsat(_) => "unsat",
            Last::Unknown(reason @ Unknown::Internal(_)) => {
                output::warn(&reason.to_string());
                "unknown"
            }
            _ => "unknown",
        }
    }

    fn decide(&mut self, assumptions: &[Term], source: &Source) -> Result<Last, Unknown> {
        if self.script.is_incomplete() {
            return Err(Unknown::Incomplete("an assertion was refused".into()));
        }
        let timeout = self.settings.timeout();
        self.solver.set_limits(timeout.into_iter().fold(self.limits.clone(), Limits::with_timeout));
        let mut assumed: Vec<Term> = self.tracked().map(|assertion| assertion.term).collect();
        assumed.extend(assumptions);
        let mut answer = self.solver.solve_assuming(&assumed);
        let roots =
            self.script.assertions().iter().map(|a| a.term).chain(assumptions.iter().copied());
        if answer == Answer::Sat
            && let Some(proviso) = self.script.proviso(self.solver.terms_mut(), roots)
        {
            assumed.push(proviso);
            answer = match self.solver.solve_assuming(&assumed) {
                Answer::Unsat => Answer::Unknown(Unknown::Incomplete(BELOW_ZERO.into())),
                answer => answer,
            };
        }
        match answer {
            Answer::Unknown(reason) => return Err(reason),
            _ if self.certifying => _ = self.solver.checked_certificate()?,
            _ => {}
        }
        let written = assumptions.iter().copied().zip(arguments(self.script.written(source)));
        Ok(if answer == Answer::Sat { Last::Sat(None) } else { Last::Unsat(written.collect()) })
    }

    /// Builds the model of the last answer if need be, and hands it over with the solver.
    fn witness(&mut self) -> Result<(&mut Witness, &mut Solver), String> {
        let Last::Sat(witness) = &mut self.last else {
            return Err("there is no model: the assertions were not just found sat".into());
        };
        self.solver.set_limits(self.limits.clone());
        let witness = match witness {
            Some(witness) => witness,
            None => {
                let certificate = self.solver.certificate().map_err(|reason| reason.to_string())?;
                witness.insert(Box::new(Witness::new(self.solver.terms(), certificate)?))
            }
        };
        Ok((witness, &mut self.solver))
    }

    /// Pairs each text with the value of its term.
    fn values(&mut self, asked: Vec<(Term, String)>) -> Response {
        let proviso = self.script.proviso(self.solver.terms_mut(), asked.iter().map(|pair| pair.0));
        let limits = self.limits.clone();
        let (witness, solver) = self.witness()?;
        let mut value = |term| witness.value(solver.terms(), term, &limits);
        if proviso.map(&mut value).transpose()?.is_some_and(|holds| holds != "true") {
            return Err(BELOW_ZERO.into());
        }
        let pairs = asked.iter().map(|(term, text)| Ok(format!("({text} {})", value(*term)?)));
        list(pairs.collect::<Result<Vec<_>, String>>()?.into_iter(), " ")
    }

    /// Answers `echo`, `set-...` and `get-...`.
    fn query(&mut self, source: &Source) -> Response {
        let words = self.script.written(source).items().map(|word| &source.text()[word.span()]);
        let words: Vec<&str> = words.collect();
        let say = |response: &str| Ok(Some(response.into()));
        match words[..] {
            ["set-logic", _] | ["set-info", _, ..] => Ok(None),
            ["set-option", CORES, value]
                if self.settings.get(CORES) != Some(value)
                    && self
                        .script
                        .assertions()
                        .iter()
                        .any(|assertion| assertion.name.is_some()) =>
            {
                Err(format!("`{CORES}` must be set before the first named assertion"))
            }
            ["set-option", ":produce-proofs", "false"] => Ok(None),
            ["set-option", name, value] if self.settings.set(name, value)? => Ok(None),
            ["get-option", name] if let Some(value) = self.settings.get(name) => say(value),
            ["get-info", name] if let Some(info) = self.info(name)? => Ok(Some(info)),
            ["set-option" | "get-option" | "get-info", name, ..] if name.starts_with(':') => {
                say("unsupported")
            }
            ["get-proof"] => say("unsupported"),
            ["echo", text] if text.starts_with('"') => say(text),
            ["get-assertions"] => {
                let spans = self.script.assertions().iter().map(|assertion| assertion.span.clone());
                list(spans.map(|span| source.text()[span].into()), "\n ")
            }
            ["get-model"] => {
                let symbols = Vec::from_iter(self.script.symbols());
                let (witness, solver) = self.witness()?;
                witness.definitions(solver.terms(), &symbols).map(Some)
            }
            ["get-assignment"] => {
                let named = self.script.named().into_iter();
                let formulas =
                    named.filter(|&(term, _)| self.solver.terms().sort(term) == Sort::BOOL);
                self.values(formulas.map(|(term, name)| (term, quote(name))).collect())
            }
            ["get-unsat-core"] if !self.settings.is_on(CORES) => {
                Err(format!("there is no core without `(set-option {CORES} true)`"))
            }
            [name @ ("get-unsat-core" | "get-unsat-assumptions")] => {
                let Last::Unsat(assumptions) = &self.last else {
                    return Err("there is no core: the assertions were not just found unsat".into());
                };
                let mut core: FxHashSet<&Term> = self.solver.unsat_core().iter().collect();
                if name == "get-unsat-core" {
                    let needed = self.tracked().filter(|assertion| core.remove(&assertion.term));
                    list(needed.filter_map(|assertion| assertion.name.as_deref()).map(quote), " ")
                } else {
                    let needed = assumptions.iter().filter(|(term, _)| core.remove(term));
                    list(needed.map(|(_, text)| text.clone()), " ")
                }
            }
            _ => Err(format!("unknown command `{:.60}`, or wrong arguments for it", words[0])),
        }
    }

    fn info(&self, name: &str) -> Response {
        let value = match (name, &self.last) {
            (":name", _) => string("eufn"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("the eufn project"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.levels.to_string(),
            (":all-statistics", _) => return Ok(Some(self.statistics())),
            (":reason-unknown", Last::Unknown(Unknown::Memory)) => "memout".into(),
            (":reason-unknown", Last::Unknown(Unknown::Timeout)) => "timeout".into(),
            (":reason-unknown", Last::Unknown(Unknown::Incomplete(_))) => "incomplete".into(),
            (":reason-unknown", Last::Unknown(reason)) => string(reason),
            (":reason-unknown", _) => return Err("the last answer was not unknown".into()),
            _ => return Ok(None),
        };
        Ok(Some(format!("({name} {value})")))
    }
}

const BELOW_ZERO: &str = "this depends on a recursive definition below zero, where it says nothing";

/// The texts of the terms in a command of the form `(name (term ...))`.
fn arguments(command: Sexp) -> Vec<String> {
    command.items().skip(1).flat_map(Sexp::items).map(|term| term.text().into()).collect()
}
