//! The readers: graphs in DOT or as lists of edges, lists of pairs, and path expressions.

mod dot;
mod expression;
mod lexer;
mod table;

#[cfg(test)]
mod tests;

use eufn_syntax::{InputError, Source};

pub use self::expression::read_paths;
pub use self::table::read_pairs;
use super::graph::{Graph, Kind, Label};

/// Reads a graph in DOT, such as `a -> b [label="op--1"]`, with or without a `digraph { }` around
/// it. A text that is not DOT is read as a list of edges: a source, a target and a label on each
/// line, separated by tabs, commas, semicolons or spaces.
///
/// The labels `op--ID` and `cp--ID`, or `(ID` and `)ID`, open and close a parenthesis. `ob--ID` and
/// `cb--ID`, or `[ID` and `]ID`, open and close a bracket. `normal`, `eps` or none reads nothing.
pub fn read_graph(source: &Source) -> Result<Graph, InputError> {
    read_graph_with_notes(source).map(|(graph, _)| graph)
}

/// As [`read_graph`], with a located note on each kind of thing that may not mean what was meant.
///
/// ```
/// let source = eufn::syntax::Source::new("g.dot", "a -> b [lable=\"op--1\"]");
/// let (_, notes) = eufn::reach::read_graph_with_notes(&source)?;
/// assert_eq!(notes, ["g.dot:1:9: `lable` is not `label`, so this edge reads nothing"]);
/// # Ok::<(), eufn::syntax::InputError>(())
/// ```
pub fn read_graph_with_notes(source: &Source) -> Result<(Graph, Vec<String>), InputError> {
    match dot::read(source) {
        Err(_) if table::is_edge_list(source.text()) => table::read_edges(source),
        Ok((graph, _)) if graph.edges().len() == 0 && table::has_edges(source.text()) => {
            table::read_edges(source)
        }
        read => read,
    }
}

/// The label of an edge of a graph, or what is wrong with it.
fn parse_label(text: &str) -> Result<Label<'_>, String> {
    let spellings = [
        ("op--", "(", Label::Open as fn(_, _) -> _, Kind::Parenthesis),
        ("cp--", ")", Label::Close, Kind::Parenthesis),
        ("ob--", "[", Label::Open, Kind::Bracket),
        ("cb--", "]", Label::Close, Kind::Bracket),
    ];
    // `(1 [2` and `(1)` are not one label with an odd name.
    let is_one_name =
        |name: &&str| !name.contains(|c: char| c.is_whitespace() || "()[]".contains(c));
    let label = spellings.into_iter().find_map(|(long, short, label, kind)| {
        let name = text.strip_prefix(long).or(text.strip_prefix(short).filter(is_one_name));
        name.filter(|name| !name.is_empty()).map(|name| label(kind, name))
    });
    label.or(matches!(text, "normal" | "eps" | "ε" | "").then_some(Label::Empty)).ok_or_else(|| {
        format!("unknown label `{text}`: expected one of op--ID, cp--ID, ob--ID, cb--ID, normal, (ID, )ID, [ID, ]ID, eps")
    })
}
