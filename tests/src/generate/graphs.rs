//! Random questions for `eufn::reach`.

use eufn::reach::{self, Graph, Node};
use eufn::syntax::Source;

use crate::Dice;

/// A graph with a source and a target.
pub struct Query {
    /// The input.
    pub text: String,
    /// What it reads as.
    pub graph: Graph,
    /// Where a path must start.
    pub source: Node,
    /// Where it must end.
    pub target: Node,
}

impl Query {
    /// Any graph of up to seven nodes.
    pub fn any(dice: &mut Dice) -> Query {
        let mut text = String::new();
        let size = 2 + dice.below(6);
        for _ in 0..size + dice.below(12) {
            let (from, to) = (dice.below(size), dice.below(size));
            text += &edge(dice, from, to, 2 * from < size);
        }
        Query::from_dot(text, 0, size - 1)
    }

    /// A row of nodes and simple cycles, with edges that lead forwards from and to any of their nodes.
    pub fn flat(dice: &mut Dice) -> Query {
        let mut text = String::new();
        let (blocks, mut size, mut previous) = (1 + dice.below(6), 0, 0);
        for block in 0..blocks {
            let (cycle, early) = (dice.below(5), 2 * block < blocks);
            for place in 0..cycle {
                text += &edge(dice, size + place, size + (place + 1) % cycle, early);
            }
            for entry in 0..if block == 0 { 0 } else { 1 + dice.below(3) } {
                let first = if entry == 0 { previous } else { 0 };
                let (from, to) =
                    (first + dice.below(size - first), size + dice.below(cycle.max(1)));
                text += &edge(dice, from, to, early);
            }
            (previous, size) = (size, size + cycle.max(1));
        }
        Query::from_dot(text, 0, previous + dice.below(size - previous))
    }

    /// A WellFormed expression with up to three loops. Its last word closes what some choice of
    /// counts leaves open, so that it is often reachable, and otherwise narrowly not.
    pub fn well_formed(dice: &mut Dice) -> Query {
        let (mut text, mut open) = (String::new(), Vec::new());
        let loops = 1 + dice.below(3);
        for place in 0..2 * loops {
            let (word, repeats) = (word(dice, place <= loops), place % 2 == 1);
            text += &if repeats { format!("{{ {word}}}* ") } else { word.clone() };
            for label in word.repeat(if repeats { dice.below(4) } else { 1 }).split_whitespace() {
                let closing = label.replace('(', ")").replace('[', "]");
                if closing != label {
                    open.push(closing);
                } else if let Some(last) = open.iter().rposition(|found| found == label) {
                    open.remove(last);
                } else {
                    text = label.replace(')', "(").replace(']', "[") + " " + &text;
                }
            }
        }
        open.iter().rev().for_each(|closing| text += &format!("{closing} "));
        let (graph, source, target) = reach::read_paths(&Source::new("case", &*text)).unwrap();
        Query { text, graph, source, target }
    }

    fn from_dot(edges: String, source: usize, target: usize) -> Query {
        let text = format!("{source}; {target}; // The source and the target.\n{edges}");
        let graph = reach::read_graph(&Source::new("case", &*text)).unwrap();
        let [source, target] = [source, target].map(|node| graph.node(&node.to_string()).unwrap());
        Query { text, graph, source, target }
    }
}

/// Whether it opens, its kind, and its name. Openings are likelier `early` on a path.
fn label(dice: &mut Dice, early: bool) -> (bool, usize, usize) {
    (dice.one_in(4) != early, dice.below(2), 1 + usize::from(dice.one_in(4)))
}

fn edge(dice: &mut Dice, from: usize, to: usize, early: bool) -> String {
    let (opens, kind, name) = label(dice, early);
    let label = format!("{}{}--{name}", if opens { 'o' } else { 'c' }, ['p', 'b'][kind]);
    format!("{from} -> {to} [label=\"{}\"]\n", if dice.one_in(6) { "normal" } else { &label })
}

fn word(dice: &mut Dice, early: bool) -> String {
    let labels = (0..=dice.below(3)).map(|_| {
        let (opens, kind, name) = label(dice, early);
        format!("{}{name} ", [[')', '('], [']', '[']][kind][usize::from(opens)])
    });
    labels.collect()
}
