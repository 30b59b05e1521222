//! `eufn reach`: interleaved Dyck reachability in a graph or a path expression.

mod all_pairs;
mod condition;
mod describe;
mod input;
mod pairs;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ArgGroup;
use eufn::Limits;
use eufn::reach::{Analysis, Graph, Node, Verdict, read_paths};
use eufn::syntax::{InputError, Source};

use self::describe::Subject;
use self::input::{Input, is_expression};
use crate::evidence::Evidence;
use crate::options::{Options, or_processors};
use crate::output::{self, Status};
use crate::report::Report;

/// Decide whether some path has both its parentheses and its brackets balanced
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP, group(ArgGroup::new("input").required(true)))]
pub struct Args {
    /// A graph in DOT or as a list of edges, `-` for standard input, or a path expression in a file that ends in .paths
    #[arg(group = "input")]
    graph: Option<PathBuf>,
    /// A path expression to decide instead of a graph, or `-` for standard input
    #[arg(long, value_name = "EXPR", group = "input", conflicts_with_all = ["from", "to", "pairs", "all_pairs"])]
    paths: Option<String>,
    /// The node where the path starts. Without --to, list the nodes that it reaches
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    from: Option<String>,
    /// The node where it ends
    #[arg(long, value_name = "T", requires = "from", allow_negative_numbers = true)]
    to: Option<String>,
    /// Answer for the source and target on each line of FILE; --timeout is then for each pair
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to", "condition", "evidence"])]
    pairs: Option<PathBuf>,
    /// List every pair that is reachable or unknown; --timeout is then for the whole run
    #[arg(long, conflicts_with_all = ["to", "pairs", "condition", "evidence"])]
    all_pairs: bool,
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
ob--ID and cb--ID a bracket, and `normal` reads nothing. They may be written (ID, )ID, [ID, ]ID and
eps. A list of edges has a source, a target and a label on each line, separated by tabs or commas.

Examples:
  eufn reach examples/reach/figure.dot --from a --to d
  eufn reach examples/reach/figure.tsv --all-pairs
  eufn reach --paths '(1 { (2 [1 )2 }* )1 ]1' --condition";

pub fn run(args: &Args) -> Status {
    let jobs = or_processors(args.jobs);
    let is_listing = args.all_pairs || (args.from.is_some() && args.to.is_none());
    let status = match (&args.graph, &args.pairs) {
        (Some(graph), Some(pairs)) => pairs::run(graph, pairs, jobs, args.options),
        (Some(graph), None) if is_listing && (args.condition || args.evidence.is_wanted()) => {
            Err(output::file_error(graph, "a condition or a formula is about one pair: give --to"))
        }
        (Some(graph), None) if is_listing => {
            all_pairs::run(graph, args.from.as_deref(), jobs, args.options)
        }
        _ => Ok(args.options.supervise(|limits| answer(args, limits))),
    };
    status.unwrap_or_else(|error| output::fail(&error, args.options.json))
}

fn answer(args: &Args, limits: &Limits) -> Result<Report, InputError> {
    args.evidence.protect(args.graph.as_deref())?;
    let Query { graph, source, target, has_nodes, notes } = read(args)?;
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
    report.notes(notes);
    Ok(report)
}

const NO_FORMULA: &str = "no formula or certificate was written: the step that decided has neither";

/// One question, as it was read.
struct Query {
    graph: Graph,
    source: Node,
    target: Node,
    /// Whether the nodes have names that the user knows.
    has_nodes: bool,
    notes: Vec<String>,
}

fn read(args: &Args) -> Result<Query, InputError> {
    let expression = match (&args.graph, args.from.as_ref().zip(args.to.as_ref())) {
        (Some(path), Some((from, to))) => {
            let input = Input::read(path)?;
            let (source, target) = (input.node(from)?, input.node(to)?);
            return Ok(Query {
                graph: input.graph,
                source,
                target,
                has_nodes: true,
                notes: input.notes,
            });
        }
        (Some(path), None) if is_expression(path) => Source::read(path)?,
        (Some(path), None) => {
            return Err(output::file_error(
                path,
                "give --from and --to, --from alone, --pairs or --all-pairs; an expression follows --paths",
            ));
        }
        (None, _) => match args.paths.as_deref().unwrap_or_default() {
            "-" => Source::read(Path::new("-"))?,
            expression => Source::new("--paths", expression),
        },
    };
    let plus = "`+` separates alternatives; for once or more, write `X X*`";
    let notes = Vec::from_iter(has_postfix_plus(expression.text()).then(|| plus.into()));
    let (graph, source, target) = read_paths(&expression.plain())?;
    Ok(Query { graph, source, target, has_nodes: false, notes })
}

/// Whether a `+` is written as regular expressions write "once or more": `{ (1 }+ )1`.
fn has_postfix_plus(expression: &str) -> bool {
    let lines = expression.lines().filter_map(|line| line.split('#').next());
    lines.flat_map(str::split_whitespace).any(|word| word.len() > 1 && word.ends_with('+'))
}
