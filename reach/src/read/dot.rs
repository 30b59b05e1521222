//! Reads DOT, and the bare lists of DOT edges that interleaved Dyck tools share.
//!
//! Only nodes, edges and the labels of edges are kept. Subgraphs nest on a stack, not by recursion.

use std::ops::Range;

use eufn_syntax::{InputError, Source};
use rustc_hash::FxHashSet;

use super::lexer::Lexer;
use super::parse_label;
use crate::graph::{Graph, Label, Node};

/// The most edges that statements such as `{a b} -> {c d}` may stand for, in all.
const MOST_IMPLIED_EDGES: usize = 1 << 22;

const EDGE: &str = "an edge is written `a -> b [label=\"op--1\"]`";

pub fn read(source: &Source) -> Result<(Graph, Vec<String>), InputError> {
    let mut reader = Reader {
        words: Lexer { source, at: 0 },
        graph: Graph::default(),
        mentions: Vec::new(),
        subgraphs: Vec::new(),
        subgraph_names: FxHashSet::default(),
        implied_edges: 0,
        doubts: Vec::new(),
    };
    reader.body()?;
    let notes = reader.notes();
    Ok((reader.graph, notes))
}

/// One end of an edge statement, which is some nodes or a subgraph: a range of `Reader::mentions`.
type End = Range<usize>;

/// A subgraph that is being read.
struct Subgraph {
    opened_at: usize,
    first_mention: usize,
    /// Whether an earlier subgraph has its name, and so more of its nodes.
    is_reopened: bool,
    /// The ends before it, in the statement that it is part of.
    ends: Vec<End>,
}

struct Attribute {
    name: String,
    name_at: usize,
    value: String,
    value_at: usize,
}

/// Valid DOT that seldom means what its author meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Doubt {
    MisplacedLabel,
    LabelAsNode,
    SpaceInLabel,
    Direction,
    Port,
}

/// The first case of a doubt, and how many more there are.
struct Note {
    doubt: Doubt,
    at: usize,
    message: String,
    more: usize,
}

struct Reader<'a> {
    words: Lexer<'a>,
    graph: Graph,
    /// Every node named so far, as often as it was.
    mentions: Vec<Node>,
    subgraphs: Vec<Subgraph>,
    subgraph_names: FxHashSet<String>,
    implied_edges: usize,
    doubts: Vec<Note>,
}

impl Reader<'_> {
    fn body(&mut self) -> Result<(), InputError> {
        let wrapped = self.header()?;
        while !self.words.rest()?.is_empty() {
            let is_inside = !self.subgraphs.is_empty();
            if self.words.eat(";")? || (is_inside && self.words.eat(",")?) {
                continue;
            }
            if !((wrapped || is_inside) && self.words.eat("}")?) {
                self.statement()?;
            } else if let Some(subgraph) = self.subgraphs.pop() {
                self.close(subgraph)?;
            } else if self.words.rest()?.is_empty() {
                return Ok(());
            } else {
                return Err(self.words.error("expected nothing after the graph's closing `}`"));
            }
        }
        match self.subgraphs.last() {
            Some(open) => {
                Err(self.words.source.error(open.opened_at, "this subgraph is never closed"))
            }
            None if wrapped => Err(self.words.error("expected `}` to close the graph")),
            None => Ok(()),
        }
    }

    /// Reads `digraph NAME {`, if that comes next.
    fn header(&mut self) -> Result<bool, InputError> {
        let words = &mut self.words;
        words.keyword("strict")?;
        let start = words.place()?;
        if words.keyword("graph")? && !words.rest()?.starts_with('[') {
            return Err(words.source.error(start, "the graph must be directed: write `digraph`"));
        }
        words.at = start;
        if !words.keyword("digraph")? {
            return Ok(false);
        }
        if !words.eat("{")? {
            words.name("`{`")?;
            words.expect("{")?;
        }
        Ok(true)
    }

    fn statement(&mut self) -> Result<(), InputError> {
        let start = self.words.at;
        let for_edges = self.words.keyword("edge")?;
        if (for_edges || self.words.keyword("node")? || self.words.keyword("graph")?)
            && self.words.rest()?.starts_with('[')
        {
            return match label_among(&self.attributes()?).filter(|_| for_edges) {
                Some(label) => {
                    Err(self.words.source.error(label.value_at, "give each edge its own label"))
                }
                None => Ok(()),
            };
        }
        self.words.at = start;
        if !self.words.rest()?.starts_with('{') {
            self.words.name("a node")?;
            if self.words.eat("=")? {
                return self.words.name("a value").map(drop);
            }
        }
        self.words.at = start;
        self.chain(Vec::new())
    }

    /// Reads the ends of a statement that follow these. At a subgraph it stops, until `close`.
    fn chain(&mut self, mut ends: Vec<End>) -> Result<(), InputError> {
        while ends.is_empty() || self.words.eat("->")? {
            let (opened_at, first_mention) = (self.words.place()?, self.mentions.len());
            if self.words.keyword("subgraph")? || self.words.rest()?.starts_with('{') {
                let is_reopened = !self.words.rest()?.starts_with('{')
                    && !self.subgraph_names.insert(self.words.name("`{`")?);
                self.subgraphs.push(Subgraph { opened_at, first_mention, is_reopened, ends });
                return self.words.expect("{");
            }
            self.node()?;
            // `a -> b, c` leads to both. Outside a subgraph a comma more likely belongs to a table.
            while !self.subgraphs.is_empty()
                && self.words.eat(",")?
                && !self.words.rest()?.starts_with(['{', '}'])
            {
                self.node()?;
            }
            ends.push(first_mention..self.mentions.len());
        }
        // Two names on one line are valid DOT, but outside braces far more likely another format.
        let follows_brace = self.words.source.text()[..self.words.at].trim_end().ends_with('}');
        let may_go_on = ends.len() > 1 || follows_brace || !self.subgraphs.is_empty();
        let rest = self.words.rest()?;
        let is_over =
            rest.is_empty() || rest.starts_with([';', '[', '}']) || self.words.is_at_new_line()?;
        if !is_over
            && (!may_go_on || rest.starts_with(['-', '<', '(', ')', ']']))
            && !is_negative(rest)
        {
            if rest.strip_prefix('-').is_some_and(|word| word.starts_with(char::is_alphabetic)) {
                return Err(self.words.error("a name with `-` in it needs double quotes"));
            }
            let expected = if ends.len() > 1 { "the end of the edge" } else { "`->`" };
            return Err(self.words.error(format!("expected {expected}: {EDGE}")));
        }
        let attributes = self.attributes()?;
        if ends.len() > 1 { self.add_edges(&ends, attributes) } else { Ok(()) }
    }

    /// Goes on with the statement that a subgraph was part of.
    fn close(&mut self, subgraph: Subgraph) -> Result<(), InputError> {
        let Subgraph { opened_at, first_mention, is_reopened, mut ends } = subgraph;
        if is_reopened && (!ends.is_empty() || self.words.rest()?.starts_with("->")) {
            let message = "a subgraph that is the end of an edge needs a name of its own";
            return Err(self.words.source.error(opened_at, message));
        }
        ends.push(first_mention..self.mentions.len());
        self.chain(ends)
    }

    /// Reads a node, and skips its port.
    fn node(&mut self) -> Result<(), InputError> {
        let (at, name) = (self.words.at, self.words.name("a node")?);
        if parse_label(&name).is_ok_and(|label| label != Label::Empty) {
            self.doubt(Doubt::LabelAsNode, at, format!("`{name}` is read as a node: {EDGE}"));
        }
        self.mentions.push(self.graph.add_node(&name));
        while self.words.eat(":")? {
            let at = self.words.at - 1;
            let port = self.words.name("a port; a name with `:` in it needs double quotes")?;
            if !["n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"].contains(&&*port) {
                self.doubt(
                    Doubt::Port,
                    at,
                    "what follows `:` is a port; quote the name to make it part of that",
                );
            }
        }
        Ok(())
    }

    fn add_edges(&mut self, ends: &[End], attributes: Vec<Attribute>) -> Result<(), InputError> {
        let given = label_among(&attributes);
        let label = given.map_or(Ok(Label::Empty), |given| {
            parse_label(&given.value).map_err(|why| self.words.source.error(given.value_at, why))
        })?;
        for pair in ends.windows(2) {
            let [tails, heads] = [0, 1].map(|side| &self.mentions[pair[side].clone()]);
            let implied = tails.len().saturating_mul(heads.len()).saturating_sub(1);
            self.implied_edges = self.implied_edges.saturating_add(implied);
            if self.implied_edges > MOST_IMPLIED_EDGES {
                let message = format!(
                    "subgraphs stand for more than the limit of {MOST_IMPLIED_EDGES} edges"
                );
                return Err(self.words.error(message));
            }
            for &tail in tails {
                heads.iter().for_each(|&head| _ = self.graph.add_edge(tail, head, label));
            }
        }
        if let Some(Attribute { value, value_at, .. }) =
            given.filter(|given| given.value.contains(' '))
        {
            self.doubt(
                Doubt::SpaceInLabel,
                *value_at,
                format!("`{value}` is one label, whose ID has a space in it"),
            );
        }
        if let Some(Attribute { name, name_at, .. }) =
            attributes.iter().find(|a| given.is_none() && seems_a_label(a))
        {
            self.doubt(
                Doubt::MisplacedLabel,
                *name_at,
                format!("`{name}` is not `label`, so this edge reads nothing"),
            );
        }
        if let Some(dir) = attributes.iter().find(|a| a.name == "dir" && a.value != "forward") {
            self.doubt(
                Doubt::Direction,
                dir.name_at,
                "`dir` is ignored: an edge leads only the way of its `->`",
            );
        }
        Ok(())
    }

    /// Reads any number of lists `[name=value, ...]`.
    fn attributes(&mut self) -> Result<Vec<Attribute>, InputError> {
        let (words, mut attributes) = (&mut self.words, Vec::new());
        while words.eat("[")? {
            while !words.eat("]")? {
                let (name_at, name) =
                    (words.at, words.name(&format!("an attribute or `]`: {EDGE}"))?);
                if !words.eat("=")? {
                    return Err(words.error(format!("expected `=`: {EDGE}")));
                }
                let (value_at, value) = (words.place()?, words.name("a value, in double quotes")?);
                if words.source.text()[words.at..].starts_with('-') {
                    return Err(words.source.error(value_at, "put this value in double quotes"));
                }
                attributes.push(Attribute { name, name_at, value, value_at });
                if !words.eat(",")? {
                    words.eat(";")?;
                }
            }
        }
        Ok(attributes)
    }

    fn doubt(&mut self, doubt: Doubt, at: usize, message: impl ToString) {
        match self.doubts.iter_mut().find(|note| note.doubt == doubt) {
            Some(note) => note.more += 1,
            None => self.doubts.push(Note { doubt, at, message: message.to_string(), more: 0 }),
        }
    }

    fn notes(&self) -> Vec<String> {
        let source = self.words.source;
        // Only records and HTML tables have ports of their own.
        let has_ports =
            || ["record", "port=", "PORT="].iter().any(|word| source.text().contains(word));
        let notes = self.doubts.iter().filter(|note| note.doubt != Doubt::Port || !has_ports());
        let describe = |Note { at, message, more, .. }: &Note| match more {
            0 => source.error(*at, message).to_string(),
            _ => format!("{} (and {more} more like it)", source.error(*at, message)),
        };
        notes.map(describe).collect()
    }
}

fn label_among(attributes: &[Attribute]) -> Option<&Attribute> {
    attributes.iter().rfind(|attribute| attribute.name.eq_ignore_ascii_case("label"))
}

/// Whether its value is a label, or its name has the letters of `label`.
fn seems_a_label(Attribute { name, value, .. }: &Attribute) -> bool {
    let mut letters = name.to_ascii_lowercase().into_bytes();
    letters.sort_unstable();
    parse_label(value).map_or(letters == b"abell", |label| label != Label::Empty)
}

/// Whether a text starts with a negative number, which is a name.
fn is_negative(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
}
