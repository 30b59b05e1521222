//! A session in a process: its limits, Ctrl-C, and the channels that it prints on.
//!
//! Invariant: each query is answered once, by whoever clears [`Shared::is_query_open`]. That is
//! the watchdog if the solver is too busy to notice the time limit.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use eufn::smt::{Channel, Response, Session};
use eufn::syntax::smtlib::Command;
use eufn::syntax::{InputError, Source};
use eufn::{Answer, Limits, Unknown};

use crate::input::{self, Kind};
use crate::options::Bounds;
use crate::output::{self, Status};
use crate::watchdog::{Overrun, Watchdog, interrupt_flag, resident_megabytes};

/// A file is given up after this many errors. A dialogue never is.
const MOST_ERRORS: usize = 1_000;
/// How long a command may go on past its time limit before the process ends.
const LAST_RESORT: Duration = Duration::from_secs(60);
/// The room for later queries, in megabytes, if freed memory stays resident and above the limit.
const HEADROOM: u32 = 4;

/// What the watchdog's thread needs to know.
struct Shared {
    /// The limits in force. That on memory may have been raised by [`HEADROOM`].
    bounds: Bounds,
    regular: Channel,
    diagnostic: Channel,
    /// Whether a query is running that has not been answered.
    is_query_open: bool,
    /// Whether the running command is past its time limit.
    is_overtime: bool,
    /// Whether the session is waiting for input.
    is_idle: bool,
}

/// How errors and statistics are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    Standard,
    /// In z3's form, and all among the responses.
    Z3,
}

pub struct Driver {
    session: Session,
    bounds: Bounds,
    is_dialogue: bool,
    manner: Manner,
    watchdog: Watchdog,
    shared: Arc<Mutex<Shared>>,
    commands: usize,
    errors: usize,
    has_responded: bool,
    /// Whether Ctrl-C came while a command was running, and has not ended a query yet.
    is_interrupted: bool,
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a line, and says whether anybody still reads.
fn send(channel: &Channel, line: &str) -> bool {
    match channel {
        Channel::Stdout => output::print(&format!("{line}\n")),
        Channel::File(file) => writeln!(&**file, "{line}").is_ok(),
        Channel::Stderr => {
            output::warn(line);
            true
        }
    }
}

/// Writes a diagnostic. On standard output it is a comment, so that it is not taken for a response.
fn remark(channel: &Channel, text: &str) {
    let prefix = if matches!(channel, Channel::Stdout) { "; " } else { "" };
    text.lines().for_each(|line| _ = send(channel, &format!("{prefix}{line}")));
}

impl Shared {
    fn untimed(&self) -> Limits {
        Bounds { timeout: None, ..self.bounds }.limits()
    }

    fn end_command(&mut self, session: &Session) {
        self.regular = session.regular_channel().clone();
        self.diagnostic = session.diagnostic_channel().clone();
        self.is_overtime = false;
    }

    /// Answers for work that has overrun. Only the time limit lets the session go on.
    fn overrun(&mut self, reason: &Unknown) -> Overrun {
        let was_overtime = std::mem::replace(&mut self.is_overtime, true);
        let goes_on = *reason == Unknown::Timeout && !was_overtime;
        // A script that has to stop before its query still gets an answer.
        if std::mem::take(&mut self.is_query_open) || !(goes_on || was_overtime || self.is_idle) {
            send(&self.regular, "unknown");
        }
        if goes_on {
            return Overrun::GoOn(self.untimed().with_timeout(LAST_RESORT));
        } else if !self.is_idle {
            remark(&self.diagnostic, &format!("eufn had to stop: {reason}"));
        }
        Overrun::Exit(Status::Unknown)
    }
}

impl Driver {
    pub fn new(session: Session, bounds: Bounds, is_dialogue: bool, manner: Manner) -> Driver {
        let (is_query_open, is_overtime, is_idle) = Default::default();
        let regular = session.regular_channel().clone();
        let diagnostic = session.diagnostic_channel().clone();
        let shared = Shared { bounds, regular, diagnostic, is_query_open, is_overtime, is_idle };
        let shared = Arc::new(Mutex::new(shared));
        let watched = Arc::clone(&shared);
        let watchdog = Watchdog::start(move |reason| lock(&watched).overrun(reason));
        let (commands, errors, has_responded, is_interrupted) = Default::default();
        let driver = Driver {
            session,
            bounds,
            is_dialogue,
            manner,
            watchdog,
            shared,
            commands,
            errors,
            has_responded,
            is_interrupted,
        };
        driver.watch_reading();
        driver
    }

    fn watch_reading(&self) {
        let limits = lock(&self.shared).untimed();
        self.watchdog.arm(&limits);
    }

    /// Waits for input. Ctrl-C meanwhile ends the process, unless input follows it at once. Then it
    /// was meant for a query that is over, and must not end the next.
    pub fn wait<T>(&mut self, read: impl FnOnce() -> T) -> T {
        lock(&self.shared).is_idle = true;
        self.watchdog.arm_silently(&Limits::default().with_interrupt(interrupt_flag().clone()));
        let input = read();
        if !self.is_interrupted {
            interrupt_flag().store(false, Ordering::Relaxed);
        }
        self.watch_reading();
        lock(&self.shared).is_idle = false;
        input
    }

    /// Runs the whole commands that the source now has, and says whether the session goes on.
    pub fn run(&mut self, source: &Source, complete: bool) -> bool {
        loop {
            let mut is_timed = false;
            let response = self.session.step(source, complete, |command| {
                let limits = {
                    let mut shared = lock(&self.shared);
                    shared.is_query_open = matches!(command, Command::Check(_));
                    is_timed = true;
                    shared.bounds.limits()
                };
                self.watchdog.arm(&limits);
                limits
            });
            let Some(response) = response else { return true };
            self.commands += 1;
            self.is_interrupted = interrupt_flag().load(Ordering::Relaxed);
            if !is_timed && response == Response::Silent && !self.session.has_exited() {
                continue;
            }
            self.watchdog.disarm();
            lock(&self.shared).end_command(&self.session);
            let goes_on = match response {
                Response::Answer(answer) => self.answer(answer),
                Response::Error(_)
                    if self.commands == 1
                        && let Some(error) = input::misplaced(source, Kind::Script) =>
                {
                    self.fail(error);
                    false
                }
                Response::Error(error) => self.fail(error),
                other => self.respond(&other),
            };
            if !goes_on || self.session.has_exited() {
                return false;
            }
            self.watch_reading();
        }
    }

    fn respond(&mut self, response: &Response) -> bool {
        let Some(text) = response.text() else { return true };
        self.has_responded = true;
        send(self.session.regular_channel(), &text)
    }

    /// Closes the open query, and says whether the session goes on.
    fn answer(&mut self, answer: Answer) -> bool {
        // Ctrl-C ends a script, but in a dialogue it ends only the query.
        let ends = interrupt_flag().swap(false, Ordering::Relaxed) && !self.is_dialogue;
        (self.is_interrupted, self.has_responded) = (false, true);
        let is_open = std::mem::take(&mut lock(&self.shared).is_query_open);
        let is_read = !is_open || self.respond(&Response::Answer(answer.clone()));
        match answer {
            Answer::Unknown(Unknown::Memory) => {
                self.session.release_memory();
                let needed = resident_megabytes().saturating_add(HEADROOM);
                lock(&self.shared).bounds.memory =
                    self.bounds.memory.map(|limit| limit.max(needed));
            }
            Answer::Unknown(reason @ Unknown::Internal(_)) => {
                remark(self.session.diagnostic_channel(), &reason.to_string());
            }
            _ => {}
        }
        is_read && !ends
    }

    /// Responds with an error, and says whether the session goes on.
    pub fn fail(&mut self, error: InputError) -> bool {
        self.errors += 1;
        let channel = self.session.diagnostic_channel().clone();
        // A program at the other end of a dialogue may never read standard error, and expects
        // nothing but responses on standard output.
        let is_wanted = match channel {
            _ if self.manner == Manner::Z3 => false,
            Channel::Stdout => !self.is_dialogue,
            Channel::Stderr => !self.is_dialogue || io::stderr().is_terminal(),
            Channel::File(_) => true,
        };
        let annotated =
            is_wanted.then(|| output::annotated(&error, matches!(channel, Channel::Stderr)));
        let is_read = self.respond(&Response::Error(match self.manner {
            Manner::Z3 if error.line > 0 => InputError::new(
                &format!("line {} column {}", error.line, error.column),
                error.message,
            ),
            _ => error,
        }));
        annotated.iter().for_each(|text| remark(&channel, text));
        is_read && (self.is_dialogue || self.errors < MOST_ERRORS)
    }

    pub fn finish(self, wants_statistics: bool) -> Status {
        self.watchdog.disarm();
        let is_mute = self.commands > 0 && !self.has_responded && !self.session.has_exited();
        if is_mute && self.manner == Manner::Standard {
            remark(self.session.diagnostic_channel(), "note: the script has no `(check-sat)`");
        }
        if wants_statistics {
            let channel = if self.manner == Manner::Z3 { Channel::Stdout } else { Channel::Stderr };
            send(&channel, &self.session.statistics());
        }
        let status = if self.errors > 0 { Status::BadInput } else { Status::Answer };
        // The process is about to end, which frees memory faster than any destructor.
        std::mem::forget(self);
        status
    }
}
