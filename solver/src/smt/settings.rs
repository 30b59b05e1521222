//! The options of a session, and where its responses go.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::sync::Arc;
use std::time::Duration;

/// The options that eufn knows, with their defaults. The form of a default is that of every value.
/// Models and assignments are always there, and nothing is random, so some have no effect.
const DEFAULTS: [(&str, &str); 14] = [
    (":diagnostic-output-channel", "\"stderr\""),
    (":global-declarations", "false"),
    (":incremental", "true"),
    (":interactive-mode", "false"),
    (":print-success", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-models", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":random-seed", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":timeout", "0"),
    (":verbosity", "0"),
];

/// Where a script wants some of its output.
#[derive(Clone, Debug)]
pub enum Channel {
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
    /// A file, open for appending.
    File(Arc<File>),
}

impl Channel {
    /// The channel that a string literal names.
    fn open(literal: &str) -> Result<Channel, String> {
        Ok(match &*literal[1..literal.len() - 1].replace("\"\"", "\"") {
            "stdout" => Channel::Stdout,
            "stderr" => Channel::Stderr,
            path => {
                let file = OpenOptions::new().append(true).create(true).open(path);
                Channel::File(file.map_err(|error| format!("cannot write {path}: {error}"))?.into())
            }
        })
    }
}

#[derive(Clone)]
pub(super) struct Settings {
    values: BTreeMap<&'static str, String>,
    pub regular: Channel,
    pub diagnostic: Channel,
}

impl Default for Settings {
    fn default() -> Self {
        let values = DEFAULTS.into_iter().map(|(name, value)| (name, value.into())).collect();
        Settings { values, regular: Channel::Stdout, diagnostic: Channel::Stderr }
    }
}

/// What kind of value this is, in words.
pub(super) fn kind(value: &str) -> &'static str {
    match value {
        "true" | "false" => "`true` or `false`",
        _ if value.starts_with('"') => "a string",
        _ if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) => "a numeral",
        _ => "something else",
    }
}

impl Settings {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == Some("true")
    }

    /// The option `:timeout`, which is in milliseconds. Zero means none.
    pub fn timeout(&self) -> Option<Duration> {
        self.get(":timeout")?.parse().ok().filter(|&time| time > 0).map(Duration::from_millis)
    }

    /// Sets an option, and says whether it is known.
    pub fn set(&mut self, name: &str, value: &str) -> Result<bool, String> {
        let Some(old) = self.values.get_mut(name) else { return Ok(false) };
        let value =
            if matches!(value, "|true|" | "|false|") { value.trim_matches('|') } else { value };
        if kind(old) != kind(value) {
            return Err(format!("`{name}` takes {}", kind(old)));
        }
        match name {
            ":regular-output-channel" => self.regular = Channel::open(value)?,
            ":diagnostic-output-channel" => self.diagnostic = Channel::open(value)?,
            _ => {}
        }
        *old = value.into();
        Ok(true)
    }
}
