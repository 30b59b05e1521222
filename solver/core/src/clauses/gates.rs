//! Clauses for `and` and `or`.
//!
//! Both are read as conjunctions: `a | b` is the negation of `!a & !b`. A conjunction that is used
//! only once, inside another, gets no variable; its parts join the outer one.

use eufn_certs::StepRef;
use eufn_syntax::{Op, Term, Terms};

use super::Encoder;
use crate::proof::{Literal, Proof};
use crate::sat::Lit;

/// A conjunction, or a part of one at any depth.
#[derive(Clone, Copy)]
struct Part {
    /// Never a literal about a negation.
    literal: Literal,
    /// The conjunction it is a part of, as a position in the same list, and which part.
    parent: Option<(usize, usize)>,
    /// Whether its own parts are in the list too.
    is_opened: bool,
}

/// What stands for a conjunction in the search.
enum Whole {
    Literal(Lit),
    /// Nothing, since this step shows it false.
    Refuted(StepRef),
}

/// Whether a literal is an `and`, or the negation of an `or`.
pub fn is_conjunction(terms: &Terms, literal: Literal) -> bool {
    terms.op(literal.term) == if literal.negated { Op::Or } else { Op::And }
}

/// The parts of a literal that is a conjunction.
pub fn conjuncts(
    terms: &Terms,
    literal: Literal,
) -> impl DoubleEndedIterator<Item = Literal> + ExactSizeIterator {
    let part = move |&arg| Literal::from(arg).signed(!literal.negated).stripped(terms);
    terms.args(literal.term).iter().map(part)
}

/// The literal about an `and` or `or` term that is a conjunction.
pub fn as_conjunction(terms: &Terms, gate: Term) -> Literal {
    Literal::from(gate).signed(terms.op(gate) == Op::And)
}

impl Encoder<'_> {
    fn can_open(&self, literal: Literal) -> bool {
        is_conjunction(self.terms, literal)
            && self.encoding.uses.get(literal.term) == 1
            && !self.encoding.is_encoded(literal.term)
    }

    /// A conjunction and its parts, each before its own parts.
    fn open(&self, conjunction: Literal) -> Vec<Part> {
        let mut parts = vec![Part { literal: conjunction, parent: None, is_opened: true }];
        let mut place = 0;
        while let Some(&Part { literal, is_opened, .. }) = parts.get(place) {
            if is_opened {
                parts.extend(conjuncts(self.terms, literal).enumerate().map(|(index, literal)| {
                    Part {
                        literal,
                        parent: Some((place, index)),
                        is_opened: self.can_open(literal),
                    }
                }));
            }
            place += 1;
        }
        parts
    }

    /// The formulas that need literals before an `and` or `or` term can have one.
    pub(super) fn inputs(&self, gate: Term) -> impl Iterator<Item = Term> + use<> {
        let parts = self.open(as_conjunction(self.terms, gate));
        parts.into_iter().filter(|part| !part.is_opened).map(|part| part.literal.term)
    }

    /// Gives a variable and its clauses to an `and` or `or` term whose inputs are encoded.
    pub(super) fn encode_gate(&mut self, gate: Term) -> Lit {
        let whole = as_conjunction(self.terms, gate);
        let (parts, lit) = (self.open(whole), self.search.add_variable(gate.into()));
        let (output, mut clause) = (lit.signed(!whole.negated), Vec::new());
        // For each part but the first, the step for "the whole implies it".
        let mut steps = vec![Proof::UNLOGGED];
        for part in &parts {
            let Some((parent, index)) = part.parent else { continue };
            let (outer, proof) = (parts[parent].literal, &mut self.search.proof);
            let mut step = proof.define([!outer, part.literal], outer.term, index);
            if parent > 0 {
                step = proof.resolve([!whole, part.literal], &[steps[parent], step]);
            }
            steps.push(step);
            if !part.is_opened {
                clause.clear();
                clause.extend([!output, self.encoding.lit(part.literal)]);
                self.search.add_clause(&mut clause, step);
            }
        }
        self.add_converse(&parts, Whole::Literal(output));
        lit
    }

    /// Adds the clause "some input is false, or the whole is true".
    fn add_converse(&mut self, parts: &[Part], whole: Whole) {
        let (output, refutation) = match whole {
            Whole::Literal(lit) => (Some(lit), None),
            Whole::Refuted(step) => (None, Some(step)),
        };
        let inputs = parts.iter().filter(|part| !part.is_opened).map(|part| !part.literal);
        let mut step = Proof::UNLOGGED;
        if self.search.proof.is_logging() {
            let opened = parts.iter().rev().filter(|part| part.is_opened);
            let definitions = opened.map(|&Part { literal, .. }| {
                let clause = conjuncts(self.terms, literal).map(|part| !part).chain([literal]);
                self.search.proof.define(clause, literal.term, self.terms.args(literal.term).len())
            });
            let hints: Vec<StepRef> = definitions.chain(refutation).collect();
            let clause = inputs.clone().chain(output.and(Some(parts[0].literal)));
            step = match hints[..] {
                [only] => only,
                _ => self.search.proof.resolve(clause, &hints),
            };
        }
        let mut clause = inputs.map(|literal| self.encoding.lit(literal)).chain(output).collect();
        self.search.add_clause(&mut clause, step);
    }

    /// Adds a literal that `step` derives. If it is a disjunction, that needs no variable.
    pub(super) fn add_fact(&mut self, fact: Literal, step: StepRef) {
        if self.can_open(!fact) {
            let parts = self.open(!fact);
            let inputs = parts.iter().filter(|part| !part.is_opened);
            inputs.for_each(|part| self.encode(part.literal.term));
            self.add_converse(&parts, Whole::Refuted(step));
        } else {
            self.encode(fact.term);
            self.search.add_clause(&mut vec![self.encoding.lit(fact)], step);
        }
    }
}
