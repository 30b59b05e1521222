//! The parts of a bounded quantifier, and its instances.

use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

use crate::Unknown;
use crate::num::Linear;
use crate::proof::{Build, Literal};

/// A closed formula `forall low <= variable < high: body`.
#[derive(Clone, Copy, Debug)]
pub struct Bounded {
    pub forall: Term,
    pub variable: Term,
    pub low: Term,
    pub high: Term,
    pub body: Term,
}

/// A quantifier, and a closed term to put for its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub forall: Term,
    pub at: Term,
}

/// Puts closed terms in the place of variables.
pub fn put(terms: &mut Terms, term: Term, values: &[(Term, Term)]) -> Result<Term, Unknown> {
    terms.substitute(term, values).map_err(|error| Unknown::Incomplete(error.to_string()))
}

/// The literals `low <= at` and `at < high`.
pub fn in_range(terms: &mut Terms, at: Term, low: Term, high: Term) -> [Literal; 2] {
    let above = Linear::difference(terms, at, low).at_least_zero(terms);
    [above, !Linear::difference(terms, at, high).at_least_zero(terms)]
}

impl Bounded {
    pub fn of(terms: &Terms, forall: Term) -> Bounded {
        let [variable, low, high, body] = [0, 1, 2, 3].map(|place| terms.args(forall)[place]);
        Bounded { forall, variable, low, high, body }
    }

    /// The literals `low <= at`, `at < high`, and the body at `at`.
    pub fn at(&self, terms: &mut Terms, at: Term) -> Result<[Literal; 3], Unknown> {
        let body = put(terms, self.body, &[(self.variable, at)])?;
        let [above, below] = in_range(terms, at, self.low, self.high);
        Ok([above, below, body.into()])
    }

    /// How many indices a scan passes: all of them if the quantifier `holds`, else those before its
    /// witness.
    pub fn scanned(&self, terms: &mut Terms, holds: bool) -> Linear {
        let end = if holds { self.high } else { terms.build(Op::Witness, &[self.forall]) };
        Linear::difference(terms, end, self.low)
    }

    /// The outermost closed integer terms in the bounds and the body.
    pub fn parameters(&self, terms: &Terms) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![self.body, self.high, self.low];
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            if terms.sort(term) == Sort::INT && terms.free_variables(term).is_empty() {
                found.push(term);
            } else {
                pending.extend(terms.args(term));
            }
        }
        found
    }
}

impl Instance {
    /// The quantifier is false, or the term is out of range, or the body holds there.
    pub fn clause(self, terms: &mut Terms) -> Result<Vec<Literal>, Unknown> {
        let [above, below, body] = Bounded::of(terms, self.forall).at(terms, self.at)?;
        Ok(vec![!Literal::from(self.forall), !above, !below, body])
    }
}
