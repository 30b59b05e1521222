//! Defining a nest of integer `ite`s by its leaves.
//!
//! An `ite` that occurs only as a branch of another gets no value of its own. Instead each leaf has
//! a formula for the path to it, which implies that the whole nest equals the leaf. So a table of
//! constants costs arithmetic one unknown and no rows.

use eufn_certs::{Rule, StepRef};
use eufn_syntax::{Op, Term};

use super::Need;
use crate::proof::{Build, Literal};
use crate::theory::Lemmas;

/// A branch of the nest. The step derives "if `path` holds, the nest equals `value`".
struct Branch {
    value: Term,
    path: Literal,
    step: StepRef,
}

/// Learns what `nest` equals on each path. `is_inner` picks the `ite`s that need no value.
pub(super) fn define(nest: Term, is_inner: impl Fn(Term) -> bool, lemmas: &mut Lemmas) {
    let mut pending =
        [1, 0].map(|index| branch(nest, index, lemmas)).into_iter().collect::<Vec<_>>();
    while let Some(outer) = pending.pop() {
        if lemmas.terms.op(outer.value) == Op::Ite && is_inner(outer.value) {
            let [(then, first), (otherwise, second)] =
                [0, 1].map(|index| descend(nest, &outer, index, lemmas));
            // This follows from the gates, but unit propagation would miss it.
            lemmas.learn_about(nest, vec![!outer.path, then.path, otherwise.path], || {
                Rule::Resolve(vec![first, second])
            });
            pending.extend([otherwise, then]);
        } else {
            let clause = vec![!outer.path, lemmas.terms.equation(nest, outer.value)];
            lemmas.batch.needs.push((nest, Need::Clause(clause.clone())));
            lemmas.batch.clauses.push((clause, outer.step));
        }
    }
}

/// One branch of an `ite` on its own.
fn branch(ite: Term, index: usize, lemmas: &mut Lemmas) -> Branch {
    let args = lemmas.terms.args(ite);
    let (path, value) = (Literal::from(args[0]).signed(index == 0), args[1 + index]);
    let clause = [!path, lemmas.terms.equation(ite, value)];
    Branch { value, path, step: lemmas.proof.define(clause, ite, index) }
}

/// One branch of an inner `ite` as a branch of the nest, and the step for "this path is taken if
/// the outer one is and the condition selects it".
fn descend(nest: Term, outer: &Branch, index: usize, lemmas: &mut Lemmas) -> (Branch, StepRef) {
    let inner = branch(outer.value, index, lemmas);
    let (terms, proof) = (&mut *lemmas.terms, &mut *lemmas.proof);
    let parts = [outer.path, inner.path].map(|literal| literal.to_term(terms));
    let path = Literal::from(terms.build(Op::And, &parts));
    let taken = proof.define([!outer.path, !inner.path, path], path.term, 2);
    let [first, second, whole] =
        [(nest, outer.value), (outer.value, inner.value), (nest, inner.value)]
            .map(|(s, t)| terms.equation(s, t));
    let hints = [
        proof.define([!path, outer.path], path.term, 0),
        proof.define([!path, inner.path], path.term, 1),
        outer.step,
        inner.step,
        proof.derive([!first, !second, whole], || Rule::Congruence(Vec::new())),
    ];
    let step = proof.resolve([!path, whole], &hints);
    (Branch { value: inner.value, path, step }, taken)
}
