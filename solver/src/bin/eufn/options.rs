//! The options that subcommands share.

use std::num::NonZeroUsize;
use std::thread;
use std::time::Duration;

use eufn::Limits;

use crate::watchdog;

/// The limits on time and memory.
#[derive(clap::Args, Clone, Copy)]
pub struct Bounds {
    /// Answer `unknown` after this many seconds, or a time such as 200ms, 10s or 5m
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` rather than use more than this many megabytes, or a size such as 1G
    #[arg(long, value_name = "MB", value_parser = megabytes)]
    pub memory: Option<u32>,
}

/// A number that may end in one of these units, each with its size.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.to_ascii_lowercase();
    let read = |(unit, size): &(&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size)
    };
    units.iter().chain(&[("", 1.0)]).find_map(read)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    let time = quantity(text, &units).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected seconds, or a time with a unit, such as 0.5, 200ms, 10s, 5m or 1h")
}

fn megabytes(text: &str) -> Result<u32, &'static str> {
    let short = text.trim_end_matches(['b', 'B']).trim_end_matches('i');
    let has_unit = short == text || short.ends_with(char::is_alphabetic);
    let size = quantity(short, &[("k", 1.0 / 1024.0), ("m", 1.0), ("g", 1024.0), ("t", 1048576.0)]);
    let size = size.filter(|size| has_unit && (1.0..=u32::MAX.into()).contains(size));
    size.map(|size| size as u32).ok_or("expected at least one megabyte, such as 500, 500M or 1.5G")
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

/// The value of `--jobs`, or else the number of processors.
pub fn or_processors(jobs: Option<NonZeroUsize>) -> NonZeroUsize {
    jobs.or(thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
}
