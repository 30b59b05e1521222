//! `--all-pairs`, and `--from` alone: the pairs that are reachable or unknown.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use eufn::reach::{Analysis, Node, Progress, Verdict};
use eufn::syntax::InputError;
use indicatif::{ProgressBar, ProgressStyle};

use super::input::Input;
use super::pairs::line;
use crate::options::Options;
use crate::output::{self, Status};
use crate::report::seconds_since;

/// Output is written in pieces of about this many bytes.
const BUFFER: usize = 1 << 16;

pub fn run(
    graph: &Path,
    from: Option<&str>,
    jobs: NonZeroUsize,
    options: Options,
) -> Result<Status, InputError> {
    let start = Instant::now();
    let input = Input::read(graph)?;
    input.warn();
    // The limits take over Ctrl-C, which until here ends the process. Reading would not notice it.
    let limits = options.bounds.limits();
    let graph = &input.graph;
    let sources: Vec<Node> = match from {
        Some(name) => vec![input.node(name)?],
        None => graph.nodes().collect(),
    };
    let (analysis, display) = (Analysis::new(graph), Display::new());
    let pairs = analysis.all_pairs(&sources, jobs, &limits, |progress| display.show(progress));
    display.bar.finish_and_clear();

    let (mut reachable, mut unknown, mut text) = (0u64, 0u64, String::new());
    let status = |unknown| if unknown == 0 { Status::Answer } else { Status::Unknown };
    for &source in &sources {
        for (target, verdict) in pairs.from(source) {
            match verdict {
                Verdict::Reachable(..) => reachable += 1,
                _ => unknown += 1,
            }
            text += &line(graph, (source, target), &verdict.into(), options, None);
            if text.len() > BUFFER && !output::print(&std::mem::take(&mut text)) {
                return Ok(status(unknown));
            }
        }
    }
    output::print(&text);
    let all = sources.len() as u64 * (graph.nodes().len() as u64).saturating_sub(1);
    let unreachable = all - reachable - unknown;
    output::warn(&format!("{reachable} reachable, {unknown} unknown, {unreachable} unreachable"));
    if options.stats {
        let (nodes, edges) = (graph.nodes().len(), graph.edges().len());
        output::warn(&format!("nodes: {nodes}\nedges: {edges}\nseconds: {}", seconds_since(start)));
    }
    Ok(status(unknown))
}

/// A bar for each pass, if standard error is a terminal.
struct Display {
    bar: ProgressBar,
    pass: AtomicUsize,
}

impl Display {
    fn new() -> Display {
        let style = ProgressStyle::with_template("{elapsed} {msg} {wide_bar} {pos}/{len}");
        let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
        bar.set_message("summarising the graph");
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Display { bar, pass: AtomicUsize::new(0) }
    }

    fn show(&self, Progress { pass, open, advance, .. }: Progress) {
        if self.pass.swap(pass, Ordering::Relaxed) != pass {
            self.bar.set_message(format!("open pairs, pass {pass}"));
            self.bar.set_position(0);
            self.bar.set_length(open as u64);
        }
        self.bar.inc(advance as u64);
    }
}
