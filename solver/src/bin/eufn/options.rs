//! The options that subcommands share.

use std::time::Duration;

use eufn::Limits;

use crate::watchdog;

/// The limits on time and memory.
#[derive(clap::Args, Clone, Copy)]
pub struct Bounds {
    /// Answer `unknown` after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` rather than use more than this many megabytes
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    pub memory: Option<u32>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 10 or 0.5")
}

impl Bounds {
    /// Limits that start now, and that Ctrl-C trips too.
    pub fn limits(self) -> Limits {
        let mut limits = Limits::default().with_interrupt(watchdog::interrupt_flag().clone());
        if let Some(timeout) = self.timeout {
            limits = limits.with_timeout(timeout);
        }
        if let Some(megabytes) = self.memory {
            limits = limits.with_memory((megabytes as usize).saturating_mul(1 << 20));
        }
        limits
    }
}

/// The options of every subcommand that gives one answer.
#[derive(clap::Args, Clone, Copy)]
pub struct Options {
    #[command(flatten)]
    pub bounds: Bounds,
    /// Print the result as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Print statistics, on standard error or as part of the JSON
    #[arg(long)]
    pub stats: bool,
}
