//! Lemmas that name what explanations keep passing through.
//!
//! *Transitivity.* A chain of `n` diamonds, each `x = y = z` or `x = w = z`, has 2^n paths, and over
//! the given atoms each needs a clause of its own. The atoms `x = z` bring that down to `2n`.
//!
//! *Congruence* (Ackermann's lemmas, on demand). The e-graph reasons from equal arguments to equal
//! results only. As a clause, a congruence also works backwards.

use std::hash::Hash;

use eufn_certs::Rule;
use eufn_syntax::{Sort, Term};
use rustc_hash::FxHashMap;

use super::{Cause, Equality, Link, Node};
use crate::proof::{Build, Literal, term_ref};
use crate::sat::Lit;
use crate::theory::Lemmas;
use crate::tuning::egraph::{
    CONFLICT_SHARE, CONGRUENCE_USES, MAX_FUNCTION_LEMMAS, SPARE_CONGRUENCES, TRANSITIVITY_PER_NODE,
    TRANSITIVITY_USES,
};

/// Counts the uses of one kind of inference.
#[derive(Debug)]
struct Tally<K> {
    uses: FxHashMap<K, u32>,
    /// Those that have earned a lemma and not yet got it.
    ripe: Vec<K>,
    earned: usize,
}

impl<K> Default for Tally<K> {
    fn default() -> Self {
        Tally { uses: FxHashMap::default(), ripe: Vec::new(), earned: 0 }
    }
}

impl<K: Copy + Eq + Hash> Tally<K> {
    fn count(&mut self, key: K, threshold: u32, most_lemmas: usize) {
        if self.earned < most_lemmas {
            let uses = self.uses.entry(key).or_default();
            *uses = uses.saturating_add(1);
            if *uses == threshold {
                self.ripe.push(key);
                self.earned += 1;
            }
        }
    }
}

/// The uses so far. They name nodes, so they are dropped when a scope ends.
#[derive(Debug, Default)]
pub(super) struct Shortcuts {
    corners: Tally<[Node; 3]>,
    congruences: Tally<[Node; 2]>,
    function_lemmas: usize,
    /// The conflicts of the e-graph, and the backtracks for any reason.
    pub conflicts: u64,
    pub backtracks: u64,
}

impl Shortcuts {
    /// Counts the use of two adjacent links of a long path.
    pub fn notice_corner(&mut self, first: &Link<Lit>, second: &Link<Lit>, nodes: usize) {
        if first.cause != Cause::Congruence && second.cause != Cause::Congruence {
            let corner = [first.from.min(second.to), first.to, first.from.max(second.to)];
            self.corners.count(corner, TRANSITIVITY_USES, TRANSITIVITY_PER_NODE * nodes);
        }
    }

    /// Counts the use of a congruence in a conflict.
    pub fn notice_congruence(&mut self, link: &Link<Lit>, nodes: usize) {
        let pair = [link.from.min(link.to), link.from.max(link.to)];
        if CONFLICT_SHARE * self.conflicts > self.backtracks {
            self.congruences.count(pair, CONGRUENCE_USES, SPARE_CONGRUENCES + nodes);
        }
    }
}

impl Equality {
    /// Hands over the lemmas that have been earned since the last call.
    pub(super) fn learn_shortcuts(&mut self, lemmas: &mut Lemmas) {
        for corner in self.shortcuts.corners.ripe.drain(..) {
            if let [Some(x), Some(y), Some(z)] = corner.map(|node| self.graph.term(node))
                && lemmas.terms.sort(x) != Sort::BOOL
            {
                let [first, second, ends] =
                    [(x, y), (y, z), (x, z)].map(|(s, t)| lemmas.terms.equation(s, t));
                lemmas.learn(vec![!first, !second, ends], || Rule::Congruence(Vec::new()));
            }
        }
        for pair in self.shortcuts.congruences.ripe.drain(..) {
            if let [Some(s), Some(t)] = pair.map(|node| self.graph.term(node)) {
                let is_predicate = lemmas.terms.sort(s) == Sort::BOOL;
                self.shortcuts.function_lemmas += usize::from(!is_predicate);
                if is_predicate || self.shortcuts.function_lemmas <= MAX_FUNCTION_LEMMAS {
                    learn_congruence(s, t, lemmas);
                }
            }
        }
    }
}

fn learn_congruence(s: Term, t: Term, lemmas: &mut Lemmas) {
    let terms = &mut *lemmas.terms;
    let arguments = terms.args(s).iter().copied().zip(terms.args(t).iter().copied());
    let differing: Vec<_> = arguments.filter(|(a, b)| a != b).collect();
    // An equation of integers would burden the simplex, and one of formulas is no e-graph atom.
    let is_plain = |term| terms.sort(term).is_uninterpreted();
    if terms.sort(s) == Sort::INT || !differing.iter().all(|&(a, _)| is_plain(a)) {
        return;
    }
    let premises: Vec<Literal> =
        differing.into_iter().map(|(a, b)| !terms.equation(a, b)).collect();
    let (p, q) = (Literal::from(s), Literal::from(t));
    let conclusions = match terms.sort(s) {
        Sort::BOOL => vec![vec![p, !q], vec![!p, q]],
        _ => vec![vec![terms.equation(s, t)]],
    };
    for conclusion in conclusions {
        let rule = || Rule::Congruence(vec![(term_ref(s), term_ref(t))]);
        lemmas.learn([&premises[..], &conclusion].concat(), rule);
    }
}
