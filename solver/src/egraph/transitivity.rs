//! Learned transitivity.
//!
//! A chain of `n` diamonds, each `x = y = z` or `x = w = z`, has 2^n paths, and over the given atoms
//! each needs a clause of its own. The atom `x = z` brings that down to `2n`. So when long
//! explanations keep passing through `x = y = z`, that atom is added, and later ones use it.

use eufn_certs::Rule;
use rustc_hash::FxHashMap;

use super::{Cause, Equality, Link, Node};
use crate::proof::{Build, Lemmas};
use crate::sat::Lit;

/// Paths with fewer links than this gain nothing from new atoms.
pub(super) const LONG_PATH: usize = 6;
/// How often a pair of links is used before it gets its lemma.
const THRESHOLD: u32 = 8;

#[derive(Debug, Default)]
pub(super) struct Transitivity {
    /// By the three nodes of two adjacent links.
    uses: FxHashMap<[Node; 3], u32>,
    ripe: Vec<[Node; 3]>,
    learned: usize,
}

impl Transitivity {
    /// Counts the use of two adjacent links of a long path.
    pub fn notice(&mut self, first: &Link<Lit>, second: &Link<Lit>) {
        if first.cause != Cause::Congruence && second.cause != Cause::Congruence {
            let nodes = [first.from.min(second.to), first.to, first.from.max(second.to)];
            let uses = self.uses.entry(nodes).or_default();
            *uses = uses.saturating_add(1);
            if *uses == THRESHOLD {
                self.ripe.push(nodes);
            }
        }
    }
}

impl Equality {
    /// Hands over the transitivity lemmas that have become worth their atoms: in all, at most two
    /// for each node.
    pub fn learn_transitivity(&mut self, lemmas: &mut Lemmas) {
        for nodes in self.transitivity.ripe.drain(..) {
            if let [Some(x), Some(y), Some(z)] = nodes.map(|node| self.graph.term(node))
                && lemmas.terms.sort(x) != eufn_syntax::Sort::BOOL
                && self.transitivity.learned < 2 * self.graph.node_count()
            {
                self.transitivity.learned += 1;
                let [first, second, ends] =
                    [(x, y), (y, z), (x, z)].map(|(s, t)| lemmas.terms.equation(s, t));
                lemmas.learn(vec![!first, !second, ends], || Rule::Congruence(Vec::new()));
            }
        }
    }
}
