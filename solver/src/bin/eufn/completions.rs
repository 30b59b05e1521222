//! `eufn completions`: a completion script for a shell.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::output::{self, Status};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(eufn completions bash)")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "eufn", &mut script);
    output::print(&String::from_utf8_lossy(&script));
    Status::Answer
}
