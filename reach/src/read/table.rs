//! Reads tables as Datalog tools and spreadsheets write them: lists of edges, and lists of pairs.

use eufn_syntax::{InputError, Source};

use super::parse_label;
use crate::graph::{Graph, Label, Node};

/// The usual headings of the source, the target and the label, in lower case, most usual first.
const HEADINGS: [&[&str]; 3] = [
    &["source", "src", "from", "start", "tail", "origin", "node1"],
    &["target", "tgt", "dst", "dest", "destination", "to", "end", "sink", "head", "node2"],
    &["label"],
];

const EDGE: &str = "expected an edge: a source, a target and a label (`normal` for none), with one \
    kind of separator throughout; or in DOT, `a -> b [label=\"op--1\"]`";

/// A line that is not blank or a comment, and its offset.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    at: usize,
}

/// The text of a cell, without its quotes, and its offset.
struct Cell {
    text: String,
    at: usize,
}

/// Where a table has its source, target and label, and how many columns it has.
#[derive(Clone, Copy)]
struct Columns {
    places: [usize; 3],
    count: usize,
}

impl Columns {
    const USUAL: Columns = Columns { places: [0, 1, 2], count: 3 };

    /// The columns that a line names, if it is a heading.
    fn named(cells: &[Cell]) -> Option<Columns> {
        let places = match headings(cells) {
            // `start,end,normal` is an edge.
            _ if cells.iter().any(|c| !c.text.is_empty() && parse_label(&c.text).is_ok()) => {
                return None;
            }
            [Some(from), Some(to), label] if from != to => {
                let mut others = label.into_iter().chain(0..3);
                [from, to, others.find(|place| ![from, to].contains(place))?]
            }
            [None, None, Some(2)] => Columns::USUAL.places,
            _ => return None,
        };
        Some(Columns { places, count: cells.len() })
    }

    /// The columns that the comment above the first line names, if it names all three and is as wide.
    fn in_comment(text: &str, first: Line, separator: char) -> Option<Columns> {
        let above = text[..first.at].trim_end().lines().next_back()?;
        let cells = Line { text: above.trim_start().strip_prefix('#')?, at: 0 }.cells(separator);
        let fits = cells.len() == first.cells(separator).len().max(3);
        Columns::named(&cells).filter(|_| fits && !headings(&cells).contains(&None))
    }
}

/// For the source, the target and the label, the cell that names it in the fewest and most usual words.
fn headings(cells: &[Cell]) -> [Option<usize>; 3] {
    let cells: Vec<Vec<String>> = cells.iter().map(|cell| words(&cell.text)).collect();
    HEADINGS.map(|usual| {
        let candidates = cells.iter().enumerate().filter_map(|(place, words)| {
            let rank = usual.iter().position(|usual| words.iter().any(|word| word == usual))?;
            Some((words.len(), rank, place))
        });
        candidates.min().map(|(.., place)| place)
    })
}

/// The words of `from_node`, `from-node` or `FromNode`, in lower case.
fn words(heading: &str) -> Vec<String> {
    let letters: Vec<char> = heading.chars().collect();
    let words = letters.chunk_by(|a, b| {
        a.is_alphanumeric() && b.is_alphanumeric() && !(a.is_lowercase() && b.is_uppercase())
    });
    let words = words.filter(|word| word[0].is_alphanumeric());
    words.map(|word| String::from_iter(word).to_lowercase()).collect()
}

/// Whether a cell opens or closes something.
fn is_label(cell: &Cell) -> bool {
    parse_label(&cell.text).is_ok_and(|label| label != Label::Empty)
}

/// Whether a text that is not DOT is meant as a list of edges.
pub fn is_edge_list(text: &str) -> bool {
    lines(text).next().is_some_and(Line::is_edge_or_heading) || !has_dot(text)
}

fn has_dot(text: &str) -> bool {
    ["->", "<-", "{", "/*", "label="].iter().any(|dot| text.contains(dot))
}

/// Whether a text that as DOT has only nodes, such as `a;b;normal`, is meant as a list of edges.
pub fn has_edges(text: &str) -> bool {
    is_edge_list(text) && lines(text).any(Line::is_edge_or_heading)
}

/// Reads a source, a target and a label from each line, with a note if their order is a guess. The
/// first line shows the separator. It, or a comment above it, may name the columns.
pub fn read_edges(source: &Source) -> Result<(Graph, Vec<String>), InputError> {
    let (mut graph, mut notes) = (Graph::default(), Vec::new());
    let Some(first) = lines(source.text()).next() else { return Ok((graph, notes)) };
    let separator = first.separator(3);
    let heading = first.cells(separator);
    // `start,end,` is an edge with no label.
    let is_edge =
        heading.len() == 2 && separator != ' ' && first.text.matches(separator).count() > 1;
    let named = Columns::named(&heading).filter(|_| !is_edge);
    if named.is_some() && headings(&heading)[0].is_none() {
        let note =
            format!("`{}` is taken to be the source; to be sure, write `source`", heading[0].text);
        notes.push(source.error(heading[0].at, note).to_string());
    }
    let columns = named.or_else(|| Columns::in_comment(source.text(), first, separator));
    let Columns { places, count } = columns.unwrap_or(Columns::USUAL);
    for line in lines(source.text()).skip(usize::from(named.is_some())) {
        let (cells, fail) = (line.cells(separator), |at, why: &str| Err(source.error(at, why)));
        let [Some(from), Some(to), label] = places.map(|place| cells.get(place)) else {
            return fail(line.at, EDGE);
        };
        let has_empty_label = separator != ' ' && line.text.matches(separator).count() >= places[2];
        let label = match label {
            _ if line.text.trim_end().ends_with(").") => {
                return fail(line.at, "this is a Datalog fact: give only its three arguments");
            }
            _ if cells.len() > count.max(3) => return fail(line.at, EDGE),
            None if has_empty_label => Label::Empty,
            None => return fail(line.at, EDGE),
            Some(cell) if cell.text.contains(|c: char| c.is_control() || " ,;".contains(c)) => {
                return fail(
                    cell.at,
                    "expected one label, with no space, separator or control character",
                );
            }
            Some(cell) => parse_label(&cell.text).map_err(|why| {
                match [from, to].into_iter().find(|end| is_label(end)) {
                    Some(early) => source.error(
                        early.at,
                        "the label comes last, unless a heading names the columns",
                    ),
                    None => source.error(cell.at, why),
                }
            })?,
        };
        if let Some(empty) = [from, to].into_iter().find(|cell| cell.text.is_empty()) {
            return fail(empty.at, "expected a node");
        }
        let (from, to) = (graph.add_node(&from.text), graph.add_node(&to.text));
        graph.add_edge(from, to, label);
    }
    Ok((graph, notes))
}

/// Reads a source and a target from each line, separated by a tab, a comma, a semicolon, `->` or
/// spaces. Names may be quoted, and a heading such as `From,To` may name the columns. Blank lines and
/// lines that start with `#` are skipped, and so are the answers in what `eufn reach` prints.
pub fn read_pairs(source: &Source, graph: &Graph) -> Result<Vec<(Node, Node)>, InputError> {
    let node = |cell: &Cell| {
        let message = || format!("the graph has no node `{}`", cell.text);
        graph.node(&cell.text).ok_or_else(|| source.error(cell.at, message()))
    };
    let is_answer = |cell: &Cell| ["reachable", "unreachable", "unknown"].contains(&&*cell.text);
    let (mut pairs, mut columns) = (Vec::new(), Columns { count: 2, ..Columns::USUAL });
    for line in lines(source.text()) {
        if let Some(pair) = line.two_nodes(graph).filter(|_| columns.places[..2] == [0, 1]) {
            pairs.push(pair);
            continue;
        }
        let mut cells = line.cells(line.separator(2));
        cells.retain(|cell| cell.text != "->");
        let may_be_heading = pairs.is_empty() && cells.iter().all(|cell| node(cell).is_err());
        if may_be_heading && let Some(named) = Columns::named(&cells) {
            columns = named;
        } else if let [Some(from), Some(to), _] = columns.places.map(|place| cells.get(place))
            && cells.get(columns.count).is_none_or(is_answer)
        {
            pairs.push((node(from)?, node(to)?));
        } else {
            return Err(source.error(line.at, "expected two nodes, a source and a target"));
        }
    }
    Ok(pairs)
}

/// The lines with something in them. A spreadsheet may write `sep=;`, and rows of empty cells.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let lines = text.split('\n').scan(0, |next, text| {
        let line = Line { text, at: *next };
        *next += text.len() + 1;
        Some(line)
    });
    lines.filter(|line| {
        let content =
            line.text.trim_start_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
        let is_comment = line.text.trim_start_matches([' ', '\t', ',']).starts_with('#')
            || content.starts_with("// ");
        let names_separator =
            line.at == 0 && matches!(line.text.trim_end(), "sep=" | "sep=," | "sep=;");
        !(content.is_empty() || is_comment || names_separator)
    })
}

impl Line<'_> {
    fn is_edge_or_heading(self) -> bool {
        let cells = self.cells(self.separator(3));
        let has_label = cells.get(2).is_some_and(|cell| parse_label(&cell.text).is_ok());
        let is_heading = !has_dot(self.text) && Columns::named(&cells).is_some();
        (has_label || is_heading) && cells.iter().all(|c| c.text != "->")
    }

    /// A tab if there is one, or else the first separator that gives so many cells, or two.
    fn separator(self, columns: usize) -> char {
        let giving = |least| [',', ';', ' '].into_iter().find(|&c| self.cells(c).len() >= least);
        let tab = self.text.trim().contains('\t').then_some('\t');
        tab.or_else(|| giving(columns)).or_else(|| giving(2)).unwrap_or(',')
    }

    /// The cells, trimmed, without the empty ones at the end. A cell in double quotes may hold
    /// separators, and `""` for a quote. A comment starts at ` # `.
    fn cells(self, separator: char) -> Vec<Cell> {
        let is_padding = |c: char| c.is_whitespace() && (c != separator || c == ' ');
        let is_outside = |&at: &usize| self.text[..at].matches('"').count().is_multiple_of(2);
        let comment = self.text.find(" # ").filter(|at| separator != '\t' && is_outside(at));
        let content = &self.text[..comment.unwrap_or(self.text.len())];
        let (mut cells, mut rest) = (Vec::new(), content.trim_start_matches(is_padding));
        while !rest.is_empty() {
            let mut is_inside = false;
            let is_quoted = rest.starts_with('"');
            let ends = |c: char| {
                is_inside ^= is_quoted && c == '"';
                c == separator && !is_inside
            };
            let (cell, after) = rest.split_once(ends).unwrap_or((rest, ""));
            let quoted = cell.trim_end().strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
            let text = quoted.map_or(cell.trim_end().into(), |inner| inner.replace("\"\"", "\""));
            cells.push(Cell { text, at: self.at + content.len() - rest.len() });
            rest = after.trim_start_matches(is_padding);
        }
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        cells
    }

    /// The line as the exact names of two nodes, which may then hold quotes and semicolons.
    fn two_nodes(self, graph: &Graph) -> Option<(Node, Node)> {
        let separators: &[char] =
            if self.text.trim().contains('\t') { &['\t'] } else { &[' ', ','] };
        let parts: Vec<&str> = match self.text.split_once("->") {
            Some((from, to)) if !self.text.trim().contains(separators) => vec![from, to],
            _ => self.text.split(separators).collect(),
        };
        let mut names = parts.into_iter().map(str::trim).filter(|name| !name.is_empty());
        let pair = (graph.node(names.next()?)?, graph.node(names.next()?)?);
        names.next().is_none().then_some(pair)
    }
}
