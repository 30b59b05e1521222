//! Tying updates, steps and iterations to distances under root arrays.
//!
//! A law is instantiated once the candidate is in the case that it speaks of. So an update that no
//! path passes, or an iteration that goes round no cycle, brings in no further terms.

use eufn_syntax::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::as_step;
use super::laws::{Iteration, Law, before_update, beneath, distance, parts, step};
use crate::arrays::Updates;
use crate::clauses::Relevant;
use crate::orbits::Closure;
use crate::proof::Build;
use crate::theory::{Lemmas, Scoped};
use crate::tuning::distances::LONG_CHAIN;
use crate::{Limits, Unknown};

pub(super) struct Reduction<'a, 'l> {
    pub closure: &'a Closure,
    pub relevant: &'a Relevant,
    pub updates: &'a Updates,
    pub given: &'a mut Scoped<FxHashSet<Law>>,
    pub lemmas: &'a mut Lemmas<'l>,
}

impl Reduction<'_, '_> {
    /// Adds nothing if every relevant term is what the distances under the roots make it, but for the
    /// iterations that it returns, whose steps are no whole number of turns.
    pub fn run(&mut self, limits: &Limits) -> Result<Vec<Term>, Unknown> {
        let (closure, terms) = (self.closure, &*self.lemmas.terms);
        let mut pending = self.relevant.distances.clone();
        let iterations =
            self.relevant.applications.iter().filter(|&&t| terms.op(t) == Op::IterArray);
        let users = pending.iter().chain(iterations).copied();
        let mut roots: Vec<Term> =
            users.map(|t| self.updates.root_of(closure, terms.args(t)[0])).collect();
        roots.sort_unstable();
        roots.dedup();

        let mut uneven = Vec::new();
        for &term in &self.relevant.applications {
            let terms = &*self.lemmas.terms;
            let is_root = |op| roots.iter().any(|&root| terms.op(root) == op);
            let iterates = match terms.op(term) {
                Op::Iter(word) => {
                    let letters = terms.letters(word);
                    letters.iter().all(|&f| f == letters[0]) && is_root(Op::Function(letters[0]))
                }
                op => op == Op::IterArray,
            };
            if iterates {
                pending.extend(self.iteration(term, &mut uneven));
            } else if let Some((array, _)) = as_step(terms, term, &roots)
                && roots.iter().any(|&root| closure.are_equal(root, array))
                && (terms.op(term) == Op::Select) != matches!(terms.op(array), Op::Function(_))
            {
                self.learn(Law::Step(term, array));
            }
        }
        self.read_roots(&roots, limits)?;
        self.compare_twins();
        let mut seen: FxHashSet<Term> = pending.iter().copied().collect();
        for length in std::mem::take(&mut pending) {
            limits.poll()?;
            pending.extend((!self.is_framed(length)).then_some(length));
        }
        while let Some(length) = pending.pop() {
            limits.check()?;
            pending.extend(self.push_down(length).into_iter().filter(|&below| seen.insert(below)));
        }
        Ok(uneven)
    }

    /// Learns an instance, and says whether it is new.
    fn learn(&mut self, law: Law) -> bool {
        law.learn(self.given, self.lemmas)
    }

    /// Makes the step from an element a relevant term.
    fn need_step(&mut self, because: Term, array: Term, element: Term) {
        let next = step(self.lemmas.terms, array, element);
        if !self.relevant.needs(next) {
            self.lemmas.need(because, next);
        }
    }

    /// Learns the linear laws that an iteration may break, and returns its distance if that is new.
    fn iteration(&mut self, term: Term, uneven: &mut Vec<Term>) -> Option<Term> {
        let (it, point) = (Iteration::of(self.lemmas.terms, term), self.closure.point());
        if self.learn(Law::Reached(term)) {
            return Some(it.distance);
        }
        let excess = point.value(&it.excess());
        if excess.is_positive() && self.learn(Law::Periodic(term)) {
            return Some(it.back);
        }
        uneven.extend(
            (excess.is_positive() && !point.value(&it.period()).divides(&excess)).then_some(term),
        );
        None
    }

    /// Distances whose arguments are equal must have one value.
    fn compare_twins(&mut self) {
        let (closure, mut firsts) = (self.closure, FxHashMap::default());
        for &length in &self.relevant.distances {
            let classes = parts(self.lemmas.terms, length).map(|part| closure.class_of(part));
            let first = *firsts.entry(classes).or_insert(length);
            if closure.point().get(first) != closure.point().get(length) {
                self.learn(Law::Congruent(length, first));
            }
        }
    }

    /// A read of an update may be a read of the root, which is a step that its distances must respect.
    fn read_roots(&mut self, roots: &[Term], limits: &Limits) -> Result<(), Unknown> {
        for reads in self.updates.reads.values() {
            limits.poll()?;
            let cells = self.updates.spread(self.lemmas.terms, self.closure, reads);
            for &root in roots {
                if let Some(cell) = cells.get(&self.closure.class_of(root)) {
                    self.need_step(cell.read, root, self.lemmas.terms.args(cell.read)[1]);
                }
            }
        }
        Ok(())
    }

    /// Whether a path gets past the end of the second distance before that of the first.
    fn passes(&self, distances: [Term; 2]) -> bool {
        let [whole, part] = distances.map(|distance| self.closure.point().get(distance));
        !part.is_negative() && (whole.is_negative() || whole > part)
    }

    /// Ties a distance to those beneath a long chain of updates in one step, and says whether that
    /// is enough for now. It is until its path passes one of the updates.
    fn is_framed(&mut self, length: Term) -> bool {
        if self.given.contains(&Law::Undiverted(length)) {
            return false;
        }
        let (mut array, mut chain) = (self.lemmas.terms.args(length)[0], Vec::new());
        while let Some(edge) = self.updates.edge_to_root(self.closure, array)
            && self.closure.are_equal(edge, array)
        {
            chain.push(edge);
            array = self.lemmas.terms.args(edge)[0];
        }
        if chain.len() < LONG_CHAIN {
            return false;
        }
        let (whole, parts) = beneath(self.lemmas.terms, length, &chain);
        self.learn(Law::Frame(length, chain))
            || !parts.into_iter().any(|part| self.passes([whole, part]))
    }

    /// Ties a distance to others that are one update nearer to the root, and returns those.
    fn push_down(&mut self, length: Term) -> Vec<Term> {
        let (closure, terms) = (self.closure, &mut *self.lemmas.terms);
        let [array, from, to] = parts(terms, length);
        let Some(edge) = self.updates.edge_to_root(closure, array) else {
            let root = self.updates.root_of(closure, array);
            if let (Op::Constant(_), &[value]) = (terms.op(root), terms.args(root)) {
                [from, value].into_iter().for_each(|element| self.need_step(length, root, element));
            }
            return Vec::new();
        };
        if !closure.are_equal(edge, array) {
            // The parent is an update of this array. Undoing that makes this one an update of it.
            let [base, index, _] = parts(terms, edge);
            let old = terms.build(Op::Select, &[base, index]);
            let undone = terms.build(Op::Store, &[edge, index, old]);
            let equation = terms.equation(base, undone);
            self.lemmas.need(edge, equation.term);
            self.lemmas.split(equation);
            return Vec::new();
        } else if edge != array {
            let twin = distance(terms, edge, from, to);
            self.learn(Law::Congruent(length, twin));
            return vec![twin];
        }
        let direct = before_update(terms, length, false);
        let is_diverted = self.passes(direct);
        if !self.learn(Law::Undiverted(length))
            && self.relevant.needs(length)
            && is_diverted
            && self.learn(Law::Diverted(length))
        {
            return [direct, before_update(self.lemmas.terms, length, true)].concat();
        }
        direct.to_vec()
    }
}
