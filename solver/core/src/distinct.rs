//! `distinct` over many terms, as a constraint: only the pairs that a candidate makes equal get atoms.

use eufn_certs::Rule;
use eufn_syntax::limits::MAX_DISTINCT;
use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Unknown;
use crate::clauses::Encoding;
use crate::num::Point;
use crate::orbits::clashes_in;
use crate::proof::{Build, Literal, term_ref};
use crate::theory::{Candidate, Lemmas, Scoped, Theory};

/// The theory of `Distinct` atoms.
#[derive(Default)]
pub struct Distinct {
    is_used: Scoped<bool>,
    /// The atoms that have been false, and whose first two arguments have been tried as the equal pair.
    tried: Scoped<FxHashSet<Term>>,
}

impl Theory for Distinct {
    fn register(&mut self, term: Term, _: &Encoding, lemmas: &mut Lemmas) {
        if lemmas.terms.op(term) == Op::Distinct {
            *self.is_used = true;
        }
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !*self.is_used {
            return Ok(());
        }
        let literals = candidate.relevant(lemmas.terms).distinct.clone();
        spread_out(&literals, candidate, lemmas.terms)?;
        for literal in literals {
            let pairs = equal_pairs(literal.term, candidate, lemmas.terms, None)?;
            match (literal.negated, pairs.is_empty()) {
                (false, _) => pairs.into_iter().for_each(|pair| part(literal.term, pair, lemmas)),
                (true, true) => self.find_equal_pair(literal.term, lemmas)?,
                (true, false) => {}
            }
        }
        Ok(())
    }

    fn enter_scope(&mut self) {
        self.is_used.enter();
        self.tried.enter();
    }

    fn leave_scope(&mut self, _: usize) {
        self.is_used.leave();
        self.tried.leave();
    }
}

impl Distinct {
    /// Has the search make two arguments equal: first the first two, and failing that any.
    fn find_equal_pair(&mut self, atom: Term, lemmas: &mut Lemmas) -> Result<(), Unknown> {
        let args = lemmas.terms.args(atom).to_vec();
        if let [s, t, ..] = args[..]
            && self.tried.insert(atom)
        {
            let equation = lemmas.terms.equation(s, t);
            lemmas.batch.shared.push(equation.term);
            lemmas.split(equation);
            return Ok(());
        } else if args.len() > MAX_DISTINCT {
            let reason = format!("a `distinct` that must fail has over {MAX_DISTINCT} arguments");
            return Err(Unknown::Incomplete(reason));
        }
        let mut clause = vec![Literal::from(atom)];
        for (place, &s) in args.iter().enumerate() {
            clause.extend(args[..place].iter().map(|&t| lemmas.terms.equation(s, t)));
        }
        lemmas.define_about(atom, atom, 0, [clause]);
        Ok(())
    }
}

/// Moves the candidate to a point with fewer coincidences, if that is as good otherwise. Each that is
/// left costs arithmetic a case split.
fn spread_out(
    literals: &[Literal],
    candidate: &mut Candidate,
    terms: &mut Terms,
) -> Result<(), Unknown> {
    let is_apart = |l: &&Literal| !l.negated && terms.sort(terms.args(l.term)[0]) == Sort::INT;
    let atoms: Vec<Term> = literals.iter().filter(is_apart).map(|literal| literal.term).collect();
    let most = atoms.iter().map(|&atom| terms.args(atom).len() as u64).max().unwrap_or(0);
    let count = |candidate: &mut Candidate, terms: &mut Terms, point: Option<&Point>| {
        let each = atoms.iter().map(|&atom| Ok(equal_pairs(atom, candidate, terms, point)?.len()));
        each.sum::<Result<usize, Unknown>>()
    };
    let before = count(candidate, terms, None)?;
    if before > 0
        && let Some(point) = candidate.scattered(terms, most * most)
        && count(candidate, terms, Some(&point))? < before
        && let (closure, relevant) = candidate.closure_at(terms, Some(&point))?
        && clashes_in(closure, terms, relevant).is_empty()
    {
        candidate.solution.point = point;
    }
    Ok(())
}

/// For each argument that the candidate makes equal to an earlier one, the places of the two.
fn equal_pairs(
    atom: Term,
    candidate: &mut Candidate,
    terms: &mut Terms,
    point: Option<&Point>,
) -> Result<Vec<[u32; 2]>, Unknown> {
    let (closure, _) = candidate.closure_at(terms, point)?;
    let (mut latest, mut pairs) = (FxHashMap::default(), Vec::new());
    for (place, &term) in (0..).zip(terms.args(atom)) {
        pairs.extend(latest.insert(closure.class_of(term), place).map(|earlier| [earlier, place]));
    }
    Ok(pairs)
}

/// Learns that the atom keeps two of its arguments apart.
fn part(atom: Term, places: [u32; 2], lemmas: &mut Lemmas) {
    let [s, t] = places.map(|place| lemmas.terms.args(atom)[place as usize]);
    let clause = vec![!Literal::from(atom), !lemmas.terms.equation(s, t)];
    lemmas.learn_about(atom, clause, || Rule::Distinct { atom: term_ref(atom), places });
}
