//! `eufn when`: the exact condition under which two terms are equal.

use std::path::{Path, PathBuf};

use eufn::Limits;
use eufn::conditions::{self, Condition, Edge, Error};
use eufn::print::show;
use eufn::syntax::{InputError, Op, Problem, Source, Term, Terms};

use crate::options::Options;
use crate::output::Status;
use crate::report::Report;
use crate::{depths, names};

/// Print the exact condition under which a problem's equalities entail `s = t`
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 'x = y' | eufn when - 'f^m(x) = f^n(y)'
  eufn when lasso.eufn")]
pub struct Args {
    /// A conjunction of literals in `.eufn` or SMT-LIB, or `-` for standard input
    file: PathBuf,
    /// An equation in the `.eufn` notation [default: print the values at which FILE is satisfiable]
    #[arg(value_name = "S = T")]
    pair: Option<String>,
    /// List the conditional edges that the condition was put together from
    #[arg(long)]
    edges: bool,
    #[command(flatten)]
    options: Options,
}

pub fn run(args: &Args) -> Status {
    args.options.supervise(|limits| when(args, limits))
}

fn when(args: &Args, limits: &Limits) -> Result<Report, InputError> {
    let (source, mut problem) = read(&args.file)?;
    let stated = problem.assertions.len() - usize::from(problem.has_goal);
    let pair = args.pair.as_deref().map(|text| Source::new("the pair", text));
    let outcome = match &pair {
        Some(pair) => {
            let (s, t) = sides(&mut problem, pair)?;
            conditions::when(&mut problem, s, t, limits)
        }
        None => conditions::reduced(&mut problem, limits),
    };
    let terms = &problem.terms;
    let mut report = match outcome {
        Ok(Condition { formula, edges, .. }) => {
            let mut report = Report::new(show(terms, formula), Status::Answer);
            if args.edges {
                let lines: Vec<String> = edges.iter().map(|edge| edge_text(terms, edge)).collect();
                lines.iter().for_each(|line| _ = report.line(format!("  {line}")));
                report.field("edges", lines);
            }
            report.statistic("conditional_edges", edges.len());
            report
        }
        Err(Error::Stopped { reason, found, .. }) => {
            let (mut report, found) = (Report::unknown(&reason), show(terms, found));
            let what = if pair.is_some() { "the two are equal" } else { "there is no model" };
            report.line(format!("stopped short; {what} at least when: {found}"));
            report.field("found", found);
            report
        }
        Err(error) => {
            let is_of_file =
                matches!(error, Error::Unsupported { assertion: Some(a), .. } if a < stated);
            return Err(match pair.filter(|_| !is_of_file && problem.proviso.is_none()) {
                Some(pair) => pair.error(0, error),
                None => locate(&error, &source, &problem),
            });
        }
    };
    report.notes(names::notes(&problem).chain(depths::notes(&problem, limits)).collect());
    Ok(report)
}

/// A problem, and the text that errors about it will quote.
pub fn read(file: &Path) -> Result<(Source, Problem), InputError> {
    let source = Source::read(file)?;
    Ok((source.clone(), Problem::parse(source)?))
}

/// Points at the line of the assertion that an error is about.
pub fn locate(error: &Error, source: &Source, problem: &Problem) -> InputError {
    let Error::Unsupported { assertion: Some(index), .. } = error else {
        return InputError::new(source.name(), error);
    };
    let before = source.text().split_inclusive('\n').take(problem.origins[*index].line - 1);
    source.error(before.map(str::len).sum(), error)
}

fn sides(problem: &mut Problem, pair: &Source) -> Result<(Term, Term), InputError> {
    let equation = problem.parse_formula(pair.clone())?;
    match (problem.terms.op(equation), problem.terms.args(equation)) {
        (Op::Eq, &[s, t]) => Ok((s, t)),
        _ => Err(pair.error(0, "expected one equation, such as `f^n(x) = y`")),
    }
}

fn edge_text(terms: &Terms, edge: &Edge) -> String {
    let equation = |&(s, t): &(Term, Term)| format!("{} = {}", show(terms, s), show(terms, t));
    let guard = (edge.guard != Term::TRUE).then(|| show(terms, edge.guard));
    let needs: Vec<String> = edge.premises.iter().map(equation).chain(guard).collect();
    let conclusion = equation(&(edge.left, edge.right));
    if needs.is_empty() { conclusion } else { format!("{} -> {conclusion}", needs.join(" & ")) }
}
