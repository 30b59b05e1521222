//! Rebuilding terms with some subterms replaced, in one store or from a copy of it.

use eufn_syntax::{Term, Terms};
use rustc_hash::FxHashMap;

use crate::proof::Build;

/// Puts closed terms in the place of closed subterms, simplifying nothing.
pub fn replace(terms: &mut Terms, root: Term, new: &FxHashMap<Term, Term>) -> Term {
    let rebuilt = terms.rewrite(&[root], |terms, term, args| match new.get(&term) {
        Some(&other) => Ok(other),
        None => terms.make(terms.op(term), args),
    });
    rebuilt.expect("each term is replaced by one of its sort")[0]
}

/// Brings a term home from a copy of the store. It has no symbol that the copy declared.
pub fn import(terms: &mut Terms, copy: &Terms, root: Term) -> Term {
    let mut done = FxHashMap::default();
    for term in copy.subterms(&[root]) {
        let args: Vec<Term> = copy.args(term).iter().map(|arg| done[arg]).collect();
        let own = match copy.as_int(term) {
            Some(value) => terms.int(value.clone()),
            None => terms.build(copy.op(term), &args),
        };
        done.insert(term, own);
    }
    done[&root]
}
