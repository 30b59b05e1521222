//! One answer, which prints as text or as JSON.

use std::time::Instant;

use eufn::{Statistics, Unknown};
use serde_json::{Map, Value};

use crate::options::Options;
use crate::output::{self, Status};

/// A verdict and what goes with it.
pub struct Report {
    status: Status,
    /// The text form. The verdict is the first line.
    lines: Vec<String>,
    /// The JSON form. The verdict is `result`.
    fields: Map<String, Value>,
    statistics: Map<String, Value>,
    /// What goes with the text form on standard error.
    asides: Vec<String>,
}

impl Report {
    pub fn new(verdict: impl Into<String>, status: Status) -> Report {
        let verdict = verdict.into();
        let fields = Map::from_iter([("result".into(), verdict.clone().into())]);
        Report { status, lines: vec![verdict], fields, statistics: Map::new(), asides: Vec::new() }
    }

    pub fn unknown(reason: &Unknown) -> Report {
        let mut report = Report::new("unknown", Status::Unknown);
        report.line(reason.to_string()).field("reason", reason.to_string());
        report
    }

    /// The checker has accepted a certificate, which establishes this verdict.
    pub fn accepted(verdict: &str) -> Report {
        let mut report = Report::new(format!("accepted: {verdict}"), Status::Answer);
        report.field("result", "accepted").field("verdict", verdict);
        report
    }

    pub fn rejected(reason: &str) -> Report {
        let mut report = Report::new(format!("rejected: {reason}"), Status::Refuted);
        report.field("result", "rejected").field("reason", reason);
        report
    }

    /// Adds a line to the text form.
    pub fn line(&mut self, line: impl Into<String>) -> &mut Report {
        self.lines.push(line.into());
        self
    }

    /// Adds a member to the JSON form.
    pub fn field(&mut self, name: &str, value: impl Into<Value>) -> &mut Report {
        self.fields.insert(name.into(), value.into());
        self
    }

    /// Adds remarks on the answer to both forms.
    pub fn notes(&mut self, notes: Vec<String>) -> &mut Report {
        self.lines.extend(notes.iter().map(|note| format!("note: {note}")));
        if notes.is_empty() { self } else { self.field("notes", notes) }
    }

    /// Adds a line on standard error to the text form.
    pub fn aside(&mut self, line: impl Into<String>) -> &mut Report {
        self.asides.push(line.into());
        self
    }

    /// Adds remarks on the answer that the text form keeps off standard output.
    pub fn warnings(&mut self, warnings: impl IntoIterator<Item = String>) -> &mut Report {
        for warning in warnings {
            self.aside(format!("note: {warning}"));
            let listed = self.fields.entry("warnings").or_insert(Value::Array(Vec::new()));
            listed.as_array_mut().expect("it is a list").push(warning.into());
        }
        self
    }

    /// Adds a figure that `--stats` shows.
    pub fn statistic(&mut self, name: &str, value: impl Into<Value>) -> &mut Report {
        self.statistics.insert(name.into(), value.into());
        self
    }

    /// Adds the solver's own figures to those that `--stats` shows.
    pub fn solver_statistics(&mut self, statistics: Statistics) -> &mut Report {
        self.statistic("variables", statistics.variables)
            .statistic("decisions", statistics.decisions)
            .statistic("conflicts", statistics.conflicts)
            .statistic("candidates", statistics.candidates)
            .statistic("conditional_edges", statistics.conditional_edges)
    }

    /// The JSON form, without statistics.
    pub fn into_json(self) -> Value {
        self.fields.into()
    }

    /// Prints the report of work that began at `start`.
    pub fn print(mut self, options: Options, start: Instant) -> Status {
        self.statistic("seconds", seconds_since(start));
        if options.json {
            if options.stats {
                self.fields.insert("stats".into(), self.statistics.into());
            }
            output::print(&format!("{}\n", Value::Object(self.fields)));
        } else {
            let is_read = output::print(&(self.lines.join("\n") + "\n"));
            self.asides.iter().filter(|_| is_read).for_each(|line| output::warn(line));
            for (name, value) in self.statistics.iter().filter(|_| options.stats) {
                output::warn(&format!("{name}: {value}"));
            }
        }
        self.status
    }
}

/// The time that has passed, to a microsecond.
pub fn seconds_since(start: Instant) -> f64 {
    start.elapsed().as_micros() as f64 / 1e6
}
