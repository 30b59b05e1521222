//! The part of a full assignment that makes the assertions true.
//!
//! The search gives every atom a value, also in a disjunct that is not needed. Holding a final check
//! to those values would make easy problems hard, so most see only the relevant ones. Finding them
//! takes time in proportion to the formulas in force, however many terms the store has.

use eufn_certs::{Table, Value};
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::Encoding;
use super::encode::ground_arguments;
use super::gates::{as_conjunction, conjuncts};
use crate::proof::{Literal, symbol_ref};
use crate::sat::Trail;

/// Something that is relevant whenever a certain term is.
#[derive(Debug)]
pub enum Need {
    Term(Term),
    /// One true literal of this clause.
    Clause(Vec<Literal>),
    /// The same for an instance of a quantifier, which [`Assignment::stated`] leaves out.
    Instance(Vec<Literal>),
}

/// If these atoms have their values, and each operator its meaning, then the assertions are true.
#[derive(Default)]
pub struct Relevant {
    /// True literals: equations between terms that are neither integers nor formulas.
    pub equations: Vec<Literal>,
    /// True literals: comparisons, integer equations and divisibility.
    pub arithmetic: Vec<Literal>,
    /// True literals: quantified formulas.
    pub quantified: Vec<Literal>,
    /// True literals: `distinct`.
    pub distinct: Vec<Literal>,
    /// The terms of any sort that congruence applies to, and constants.
    pub applications: Vec<Term>,
    pub distances: Vec<Term>,
    /// Each term whose value is relied on, and whether it is a true formula.
    needed: FxHashMap<Term, bool>,
    /// The values worked out for the conjunctions that have no variable.
    gates: FxHashMap<Term, bool>,
}

impl Relevant {
    /// Puts a needed term in the list of the theory that must see to it. The lint makes a new operator
    /// an error here, since one in no list would be taken to be satisfied.
    #[warn(clippy::wildcard_enum_match_arm)]
    fn list(&mut self, terms: &Terms, literal: Literal) {
        let term = literal.term;
        match terms.op(term) {
            Op::Eq => match terms.sort(terms.args(term)[0]) {
                Sort::BOOL => {}
                Sort::INT => self.arithmetic.push(literal),
                _ => self.equations.push(literal),
            },
            Op::Le | Op::Divides => self.arithmetic.push(literal),
            Op::Forall | Op::All => self.quantified.push(literal),
            Op::Distinct => self.distinct.push(literal),
            Op::Dist => self.distances.push(term),
            Op::App(_) | Op::Iter(_) | Op::IterArray | Op::Product => self.applications.push(term),
            Op::Select | Op::Store | Op::Constant(_) | Op::Function(_) => {
                self.applications.push(term)
            }
            // Clauses define these, or arithmetic does, or they may have any value.
            Op::True | Op::Not | Op::And | Op::Or | Op::Ite | Op::Var(_) | Op::Diff => {}
            Op::Num(_) | Op::Add | Op::Mul | Op::Div | Op::Mod | Op::Witness | Op::Prim(_) => {}
            Op::Quotient | Op::Gcd => {}
            op => unreachable!("{op:?} is newer than this solver"),
        }
    }

    /// Whether the assertions rely on the value of a term.
    pub fn needs(&self, term: Term) -> bool {
        self.needed.contains_key(&term)
    }

    /// The terms that they rely on, in no fixed order.
    pub fn needed(&self) -> impl Iterator<Item = Term> {
        self.needed.keys().copied()
    }

    pub fn true_quantifiers(&self) -> impl Iterator<Item = Term> {
        self.quantified.iter().filter(|literal| !literal.negated).map(|literal| literal.term)
    }

    /// The tables that give the constants of a sort their values in a model.
    pub fn constant_tables(
        &self,
        terms: &Terms,
        sort: Sort,
        value: impl Fn(Term) -> Value,
    ) -> impl Iterator<Item = Table> {
        self.applications.iter().filter_map(move |&term| match (terms.op(term), terms.args(term)) {
            (Op::App(symbol), []) if terms.sort(term) == sort => {
                Some(Table { symbol: symbol_ref(symbol), rows: vec![(Vec::new(), value(term))] })
            }
            _ => None,
        })
    }

    /// The true one of a needed formula and its negation.
    pub fn literal(&self, formula: Term) -> Literal {
        Literal::from(formula).signed(self.needed[&formula])
    }
}

/// A value for every variable, and the formulas that it makes true.
#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    pub encoding: &'a Encoding,
    pub trail: &'a Trail,
    /// The facts, and the assumptions.
    pub roots: [&'a [Term]; 2],
}

impl Assignment<'_> {
    /// Whether a literal is encoded and true.
    pub fn holds(&self, literal: Literal) -> bool {
        let value = self.encoding.lit_of(literal.term).and_then(|lit| self.trail.value(lit));
        value == Some(!literal.negated)
    }

    /// What the facts and the assumptions rely on.
    pub fn stated(&self, terms: &Terms) -> Relevant {
        let mut relevant = Relevant::default();
        self.require(terms, self.roots.concat(), &mut relevant);
        relevant
    }

    /// As [`Assignment::stated`], with the instances and shared equations that a model must respect.
    pub fn relevant(&self, terms: &Terms) -> Relevant {
        let mut relevant = self.stated(terms);
        let mut visited = 0;
        while let Some(literal) = relevant.quantified.get(visited) {
            visited += 1;
            for need in self.needs(literal.term) {
                if let Need::Instance(clause) = need {
                    let chosen = self.choose(terms, clause.iter().copied(), &mut relevant);
                    self.require(terms, Vec::from_iter(chosen), &mut relevant);
                }
            }
        }
        self.extend(terms, Vec::new(), &mut relevant);
        relevant
    }

    /// Adds what the values of more terms rely on, and the shared equations that then apply.
    pub fn extend(&self, terms: &Terms, mut more: Vec<Term>, relevant: &mut Relevant) {
        loop {
            self.require(terms, more, relevant);
            let applies = |&equation: &Term| {
                !relevant.needs(equation) && terms.args(equation).iter().all(|&t| relevant.needs(t))
            };
            more = self.encoding.shared.iter().copied().filter(applies).collect();
            if more.is_empty() {
                return;
            }
        }
    }

    fn needs(&self, term: Term) -> &[Need] {
        self.encoding.needs.get(&term).map_or(&[], Vec::as_slice)
    }

    /// Whether a literal is true. Its formula is encoded, or is made of encoded ones by gates.
    fn is_true(&self, terms: &Terms, literal: Literal, relevant: &mut Relevant) -> bool {
        let known = |literal: Literal, gates: &FxHashMap<Term, bool>| {
            let value = match self.encoding.lit_of(literal.term) {
                Some(lit) => self.trail.value(lit),
                None => gates.get(&literal.term).copied(),
            };
            value.map(|value| value != literal.negated)
        };
        let (literal, gates) = (literal.stripped(terms), &mut relevant.gates);
        if let Some(value) = known(literal, gates) {
            return value;
        }
        let mut pending = vec![literal.term];
        while let Some(&gate) = pending.last() {
            debug_assert!(matches!(terms.op(gate), Op::And | Op::Or));
            let (whole, waiting) = (as_conjunction(terms, gate), pending.len());
            let open = conjuncts(terms, whole).filter(|&part| known(part, gates).is_none());
            pending.extend(open.map(|part| part.term));
            if pending.len() == waiting {
                let holds = conjuncts(terms, whole).all(|part| known(part, gates) == Some(true));
                gates.insert(gate, holds != whole.negated);
                pending.pop();
            }
        }
        known(literal, gates) == Some(true)
    }

    /// A true one of some literals, if possible one that is needed anyway.
    fn choose(
        &self,
        terms: &Terms,
        literals: impl Iterator<Item = Literal>,
        relevant: &mut Relevant,
    ) -> Option<Term> {
        let mut first = None;
        for literal in literals {
            if self.is_true(terms, literal, relevant) {
                if relevant.needs(literal.term) {
                    return Some(literal.term);
                }
                first = first.or(Some(literal.term));
            }
        }
        first
    }

    /// Adds what the values of the `pending` terms rely on.
    fn require(&self, terms: &Terms, mut pending: Vec<Term>, relevant: &mut Relevant) {
        pending.reverse();
        while let Some(term) = pending.pop() {
            if relevant.needs(term) {
                continue;
            }
            let holds =
                terms.sort(term) == Sort::BOOL && self.is_true(terms, term.into(), relevant);
            relevant.needed.insert(term, holds);
            let (literal, mut args) =
                (Literal::from(term).signed(holds), ground_arguments(terms, term));
            match (terms.op(term), args) {
                (Op::And | Op::Or, _) if literal != as_conjunction(terms, term) => {
                    let parts = conjuncts(terms, !literal).map(|part| !part);
                    pending.extend(self.choose(terms, parts, relevant));
                    args = &[];
                }
                (Op::Ite, &[condition, then, otherwise]) => {
                    let holds = self.is_true(terms, condition.into(), relevant);
                    pending.push(if holds { then } else { otherwise });
                    args = &args[..1];
                }
                _ => relevant.list(terms, literal),
            }
            pending.extend(args.iter().rev());
            for need in self.needs(term) {
                pending.extend(match need {
                    Need::Term(other) => Some(*other),
                    Need::Clause(clause) => self.choose(terms, clause.iter().copied(), relevant),
                    Need::Instance(_) => None,
                });
            }
        }
    }
}
