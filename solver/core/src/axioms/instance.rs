//! The clauses that give a quantifier its meaning: its instances, and what holds at its witness.

use eufn_certs::Rule;
use eufn_syntax::{Op, Term, Terms};

use crate::Unknown;
use crate::clauses::Need;
use crate::num::{Int, Linear};
use crate::proof::{Build, Literal, term_ref};
use crate::quantifiers::{Bounded, in_range, put};
use crate::theory::Lemmas;

/// A quantifier, and closed terms for its variable and those of the quantifiers directly inside it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instantiation {
    pub forall: Term,
    pub at: Vec<Term>,
}

pub fn body_of(terms: &Terms, forall: Term) -> Term {
    *terms.args(forall).last().expect("a quantifier has a body")
}

impl Instantiation {
    /// The literals that say that the terms are in their ranges, and the body at them.
    pub fn open(&self, terms: &mut Terms) -> Result<(Vec<Literal>, Term), Unknown> {
        let (mut ranges, mut values, mut body) = (Vec::new(), Vec::new(), self.forall);
        for &value in &self.at {
            if let [_, low, high, _] = *terms.args(body) {
                let (low, high) = (put(terms, low, &values)?, put(terms, high, &values)?);
                ranges.extend(in_range(terms, value, low, high));
            }
            values.push((terms.args(body)[0], value));
            body = body_of(terms, body);
        }
        Ok((ranges, put(terms, body, &values)?))
    }

    /// Learns the instance, and returns its body.
    pub fn learn(&self, lemmas: &mut Lemmas) -> Result<Term, Unknown> {
        let (ranges, body) = self.open(lemmas.terms)?;
        let premises = ranges.into_iter().chain([self.forall.into()]);
        let clause: Vec<Literal> = premises.map(|premise| !premise).chain([body.into()]).collect();
        lemmas.batch.needs.push((self.forall, Need::Instance(clause.clone())));
        let (forall, at) = (term_ref(self.forall), self.at.iter().copied().map(term_ref));
        lemmas.learn(clause, || Rule::Instances { forall, at: at.collect() });
        Ok(body)
    }
}

/// As [`Instantiation::open`], at the witness of one quantifier.
pub fn at_witness(terms: &mut Terms, forall: Term) -> Result<(Vec<Literal>, Term), Unknown> {
    Instantiation { forall, at: vec![terms.build(Op::Witness, &[forall])] }.open(terms)
}

/// Learns that a quantifier holds or else fails at its witness, and returns its body there.
pub fn learn_witness(forall: Term, lemmas: &mut Lemmas) -> Result<Term, Unknown> {
    let (ranges, body) = at_witness(lemmas.terms, forall)?;
    let unless = |literal| vec![forall.into(), literal];
    lemmas.define_about(forall, forall, 0, ranges.into_iter().map(unless));
    lemmas.define_about(forall, forall, 2, [unless(!Literal::from(body))]);
    Ok(body)
}

/// Learns that the body of a bounded quantifier holds below its witness, which is the hypothesis of
/// an induction. Returns its instance just below the witness.
pub fn learn_hypothesis(forall: Term, lemmas: &mut Lemmas) -> Instantiation {
    let terms = &mut *lemmas.terms;
    let Bounded { variable, low, body, .. } = Bounded::of(terms, forall);
    let witness = terms.build(Op::Witness, &[forall]);
    let earlier = terms.build(Op::Forall, &[variable, low, witness, body]);
    let previous = Linear::unknown(witness).plus_constant(-Int::ONE).to_term(terms);
    lemmas.define_about(forall, forall, 3, [vec![forall.into(), earlier.into()]]);
    Instantiation { forall: earlier, at: vec![previous] }
}
