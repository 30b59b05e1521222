//! `eufn reach`: interleaved Dyck reachability in a graph or a path expression.

mod condition;
mod describe;
mod pairs;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ArgGroup;
use eufn::Limits;
use eufn::reach::{Analysis, Graph, Node, Verdict, read_graph, read_paths};
use eufn::syntax::{InputError, Source};

use self::describe::Subject;
use crate::evidence::Evidence;
use crate::options::Options;
use crate::output::{self, Status};
use crate::report::Report;

/// Decide whether some path has both its parentheses and its brackets balanced
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP, group(ArgGroup::new("input").required(true)))]
pub struct Args {
    /// A graph in DOT, `-` for standard input, or a path expression in a file that ends in .paths
    #[arg(group = "input")]
    graph: Option<PathBuf>,
    /// A path expression to decide instead of a graph, or `-` for standard input
    #[arg(long, value_name = "EXPR", group = "input", conflicts_with_all = ["from", "to", "pairs"])]
    paths: Option<String>,
    /// The node where the path starts
    #[arg(long, value_name = "S", requires = "to", allow_negative_numbers = true)]
    from: Option<String>,
    /// The node where it ends
    #[arg(long, value_name = "T", requires = "from", allow_negative_numbers = true)]
    to: Option<String>,
    /// Answer for the source and target on each line of FILE; --timeout is then for each pair
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to", "condition", "evidence"])]
    pairs: Option<PathBuf>,
    /// How many pairs to work on at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Also print the paper's EUF^n encoding, and the loop counts at which the target is reached
    #[arg(long)]
    condition: bool,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    options: Options,
}

const AFTER_HELP: &str = "\
An edge is `a -> b [label=\"op--1\"]`. The labels op--ID and cp--ID open and close a parenthesis,
ob--ID and cb--ID a bracket, and `normal` reads nothing.

Examples:
  eufn reach examples/reach/figure.dot --from a --to d
  eufn reach --paths '(1 { (2 [1 )2 }* )1 ]1' --condition";

pub fn run(args: &Args) -> Status {
    match (&args.graph, &args.pairs) {
        (Some(graph), Some(pairs)) => pairs::run(graph, pairs, args.jobs, args.options)
            .unwrap_or_else(|error| output::fail(&error, args.options.json)),
        _ => args.options.supervise(|limits| answer(args, limits)),
    }
}

fn answer(args: &Args, limits: &Limits) -> Result<Report, InputError> {
    args.evidence.protect(args.graph.as_deref())?;
    let ((graph, source, target), has_nodes) = read(args)?;
    let analysis = Analysis::new(&graph);
    let decide = if args.evidence.is_wanted() { Analysis::certify } else { Analysis::decide };
    let outcome = decide(&analysis, source, target, limits);
    let mut report = Subject { graph: &graph, source, has_nodes }.report(&outcome);
    report.statistic("nodes", graph.nodes().len()).statistic("edges", graph.edges().len());
    if let Some(formula) = &outcome.formula {
        report.statistic("assertions", formula.problem.assertions.len());
    }
    if args.evidence.is_wanted() {
        match (&outcome.formula, &outcome.verdict) {
            (Some(formula), _) => {
                if let Err(reason) = args.evidence.write(&formula.problem, limits)? {
                    output::warn(&format!("no certificate was written: {reason}"));
                }
            }
            (None, Verdict::Unknown(..)) => {}
            (None, _) => output::warn(NO_FORMULA),
        }
    }
    if args.condition {
        match analysis.expressions(source, target, limits) {
            Ok(expressions) => condition::add(&expressions, limits, &mut report),
            Err(reason) => condition::add_failure(&reason, &mut report),
        }
    }
    Ok(report)
}

const NO_FORMULA: &str = "no formula or certificate was written: the step that decided has neither";

/// The graph with its source and target, and whether its nodes have names that the user knows.
fn read(args: &Args) -> Result<((Graph, Node, Node), bool), InputError> {
    let Some(path) = &args.graph else {
        let source = match args.paths.as_deref().unwrap_or_default() {
            "-" => Source::read(Path::new("-"))?,
            expression => Source::new("--paths", expression),
        };
        return Ok((read_paths(&source.plain())?, false));
    };
    let is_expression = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("paths"));
    match (args.from.as_ref().zip(args.to.as_ref()), is_expression) {
        (None, true) => Ok((read_paths(&Source::read(path)?.plain())?, false)),
        (None, false) => Err(output::file_error(path, "give --from and --to, or --pairs")),
        (Some(_), true) => Err(output::file_error(path, "a path expression has no nodes to name")),
        (Some((from, to)), false) => {
            let text = Source::read(path)?;
            let graph = read_graph(&text)?;
            let node = |name| {
                let message = || format!("the graph has no node `{name}`");
                graph.node(name).ok_or_else(|| InputError::new(text.name(), message()))
            };
            let (source, target) = (node(from)?, node(to)?);
            Ok(((graph, source, target), true))
        }
    }
}
