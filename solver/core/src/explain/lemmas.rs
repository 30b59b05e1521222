//! The steps of a refutation that are not resolution, each with the way it is meant to be read.

use eufn_certs::{Certificate, Refutation, Rule, Schema, TermRef};
use eufn_syntax::{Op, Origin, Problem, Sort, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{Atoms, Lit, is_connective};
use super::{Error, listing, shown, symbols_of};
use crate::Limits;
use crate::proof::{Build, Literal};

/// What kind of reasoning a lemma is, the plainest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// An assertion of the problem.
    Given,
    /// The meaning of a connective.
    Logic,
    /// Linear integer arithmetic.
    Arithmetic,
    /// Anything else. These are always spelled out.
    Theory,
}

/// A clause that needs no other.
pub(super) struct Lemma<'c> {
    /// None is repeated or constant.
    pub clause: Vec<Lit>,
    /// The literal that the others are premises for. Without one, it reads well in any direction.
    pub conclusion: Option<Lit>,
    pub kind: Kind,
    pub rule: &'c Rule,
}

/// An accepted refutation, in the terms of its problem.
pub(super) struct Proof<'c> {
    pub terms: Terms,
    pub atoms: Atoms,
    /// By kind. Together they are propositionally contradictory.
    pub lemmas: Vec<Lemma<'c>>,
    /// The problem's symbol for each one of the certificate.
    pub symbols: Vec<Symbol>,
    /// The names given to terms that only certificates have, each with what it stands for.
    pub legend: Vec<(String, String)>,
    origins: FxHashMap<Term, Origin>,
    table: Vec<Term>,
}

impl<'c> Proof<'c> {
    pub fn new(
        mut problem: Problem,
        certificate: &Certificate,
        refutation: &'c Refutation,
        limits: &Limits,
    ) -> Result<Proof<'c>, Error> {
        let table = eufn_checker::import_terms(&mut problem.terms, certificate);
        let origins = problem.assertions.iter().copied().zip(problem.origins.iter().copied());
        let mut proof = Proof {
            table: table.map_err(|rejection| Error::of(&rejection, limits))?,
            atoms: Atoms::new(&problem),
            lemmas: Vec::new(),
            symbols: symbols_of(&problem.terms, certificate),
            legend: Vec::new(),
            origins: origins.rev().collect(),
            terms: problem.terms,
        };
        proof.name_special_terms(refutation);
        for step in refutation.steps.iter().filter(|step| !matches!(step.rule, Rule::Resolve(_))) {
            limits.check().map_err(Error::Stopped)?;
            let literals = step.clause.iter();
            let literals =
                literals.map(|l| Literal { term: proof.term(l.term), negated: l.negated });
            proof.add(&literals.collect::<Vec<_>>(), &step.rule);
        }
        proof.lemmas.sort_by_key(|lemma| lemma.kind);
        Ok(proof)
    }

    pub fn term(&self, term: TermRef) -> Term {
        self.table[term.0 as usize]
    }

    pub fn literal(&mut self, formula: Term) -> Lit {
        self.atoms.lit(&self.terms, formula.into())
    }

    pub fn equation(&mut self, s: Term, t: Term) -> Lit {
        let equation = self.terms.equation(s, t);
        self.literal(equation.term)
    }

    pub fn text(&mut self, lit: Lit) -> String {
        self.atoms.text(&mut self.terms, lit)
    }

    /// Where the assertion that a rule quotes comes from, if the problem was read from text.
    pub fn origin(&self, rule: &Rule) -> Option<Origin> {
        let &Rule::Input(assertion) = rule else { return None };
        self.origins.get(&self.term(assertion)).copied()
    }

    /// Replaces each witness, each index at which arrays differ, and each coordinate of a primitive
    /// vector, by a new name.
    fn name_special_terms(&mut self, refutation: &Refutation) {
        let terms = &mut self.terms;
        let mut taken: FxHashSet<String> =
            terms.symbols().map(|symbol| terms.declaration(symbol).name.clone()).collect();
        for (index, record) in refutation.terms.iter().enumerate() {
            let args: Vec<Term> = record.args.iter().map(|a| self.table[a.0 as usize]).collect();
            let term = terms.build(terms.op(self.table[index]), &args);
            let (stem, meaning) = match terms.op(term) {
                _ if !terms.free_variables(term).is_empty() => Default::default(),
                Op::Witness => {
                    let first = if terms.op(args[0]) == Op::Forall { "first " } else { "" };
                    let meaning =
                        format!("where `{}` {first}fails, if it does", shown(terms, args[0]));
                    (shown(terms, terms.args(args[0])[0]), meaning)
                }
                Op::Diff => {
                    let [a, b] = [0, 1].map(|side| shown(terms, args[side]));
                    ("at".into(), format!("an index at which {a} and {b} differ, if they do"))
                }
                Op::Prim(coordinate) => {
                    let all: Vec<String> = args.iter().map(|&arg| shown(terms, arg)).collect();
                    let own = all[coordinate as usize].clone();
                    ("u".into(), format!("{own} divided by the gcd of {}", listing(all)))
                }
                _ => Default::default(),
            };
            self.table[index] = term;
            let mut names = (1..).map(|number| format!("{stem}{number}"));
            if !meaning.is_empty()
                && let Some(name) = names.find(|name| taken.insert(name.clone()))
            {
                self.table[index] = terms.constant(&name, terms.sort(term));
                self.legend.push((name, meaning));
            }
        }
    }

    fn add(&mut self, literals: &[Literal], rule: &'c Rule) {
        let mut clause: Vec<Lit> =
            literals.iter().map(|&literal| self.atoms.lit(&self.terms, literal)).collect();
        clause.sort_unstable();
        clause.dedup();
        if clause.first() == Some(&Lit::TRUE) || clause.windows(2).any(|two| two[0] == !two[1]) {
            return;
        }
        clause.retain(|&lit| lit != Lit::FALSE);
        let conclusion = self.conclusion(literals, rule).map(|formula| self.literal(formula));
        let conclusion = conclusion.filter(|lit| clause.contains(lit));
        self.lemmas.push(Lemma { clause, conclusion, kind: self.kind(rule), rule });
    }

    fn kind(&self, rule: &Rule) -> Kind {
        let terms = &self.terms;
        match *rule {
            Rule::Input(_) => Kind::Given,
            Rule::Farkas(_) => Kind::Arithmetic,
            Rule::Define { term, .. } => match (self.term(term), terms.op(self.term(term))) {
                (term, _) if is_connective(terms, term) => Kind::Logic,
                (term, Op::Mod) if terms.as_int(terms.args(term)[1]).is_none() => Kind::Theory,
                (term, Op::Eq) if terms.sort(terms.args(term)[0]) != Sort::INT => Kind::Theory,
                (_, Op::Eq | Op::Div | Op::Mod | Op::Divides) => Kind::Arithmetic,
                _ => Kind::Theory,
            },
            _ => Kind::Theory,
        }
    }

    fn conclusion(&mut self, literals: &[Literal], rule: &Rule) -> Option<Term> {
        let equation = |this: &mut Self, s, t| Some(this.terms.equation(s, t).term);
        match rule {
            &Rule::Input(assertion) => Some(self.term(assertion)),
            Rule::Walk { walk, .. } | Rule::Cycle { distance: walk, .. } => {
                equation(self, self.term(walk.from), self.term(walk.to))
            }
            Rule::Congruence(_) => {
                let literals = literals.iter().map(|literal| literal.stripped(&self.terms));
                let mut stated = literals.filter(|c| !c.negated && self.terms.op(c.term) == Op::Eq);
                stated.next().map(|literal| literal.term)
            }
            &Rule::Define { term, index } => {
                let (term, index) = (self.term(term), index as usize);
                match (self.terms.op(term), self.terms.args(term)) {
                    (Op::Iter(_), _) if index > 0 => None,
                    (Op::Iter(_) | Op::Ite, args) if self.terms.sort(term) != Sort::BOOL => {
                        equation(self, term, *args.get(1 + index)?)
                    }
                    _ => None,
                }
            }
            &Rule::Instance { forall, at } => {
                let &[variable, _, _, body] = self.terms.args(self.term(forall)) else {
                    return None;
                };
                self.terms.substitute(body, &[(variable, self.term(at))]).ok()
            }
            Rule::Divisibility(schema) => match **schema {
                Schema::Combine { atom, .. }
                | Schema::Split { atom, .. }
                | Schema::Scale { atom, .. } => Some(self.term(atom)),
                _ => None,
            },
            _ => None,
        }
    }
}
