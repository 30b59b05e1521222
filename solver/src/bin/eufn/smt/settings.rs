//! The options of a session, and where its responses go.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::time::Duration;

use crate::output;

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

enum Channel {
    Stdout,
    Stderr,
    File(File),
}

pub struct Settings {
    values: BTreeMap<&'static str, String>,
    channel: Channel,
}

impl Default for Settings {
    fn default() -> Self {
        let values = DEFAULTS.into_iter().map(|(name, value)| (name, value.into())).collect();
        Settings { values, channel: Channel::Stdout }
    }
}

/// What kind of value this is, in words.
fn kind(value: &str) -> &'static str {
    match value {
        "true" | "false" => "`true` or `false`",
        _ if value.starts_with('"') => "a string",
        _ if value.bytes().all(|byte| byte.is_ascii_digit()) => "a numeral",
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
        if kind(old) != kind(value) {
            return Err(format!("`{name}` takes {}", kind(old)));
        }
        if name == ":regular-output-channel" {
            self.channel = match &*value[1..value.len() - 1].replace("\"\"", "\"") {
                "stdout" => Channel::Stdout,
                "stderr" => Channel::Stderr,
                path => {
                    let file = OpenOptions::new().append(true).create(true).open(path);
                    Channel::File(file.map_err(|error| format!("cannot write {path}: {error}"))?)
                }
            };
        }
        *old = value.into();
        Ok(true)
    }

    /// Sends a response, and says whether anybody still reads.
    pub fn respond(&mut self, response: &str) -> bool {
        match &mut self.channel {
            Channel::Stdout => output::print(&format!("{response}\n")),
            Channel::File(file) => writeln!(file, "{response}").is_ok(),
            Channel::Stderr => {
                output::warn(response);
                true
            }
        }
    }
}
