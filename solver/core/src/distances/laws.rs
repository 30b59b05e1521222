//! The laws of distance as clauses. They are numbered as the checker's are, which also derives them.

use eufn_certs::Rule;
use eufn_syntax::{Op, Term, Terms};
use rustc_hash::FxHashSet;

use crate::num::{Int, Linear};
use crate::proof::{Build, Literal, term_ref};
use crate::theory::{Lemmas, Scoped};

/// An instance of a law. Its clauses are relevant whenever its first term is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Law {
    /// The term `h(x)` is at most one step from `x` under the array `h`.
    Step(Term, Term),
    /// The distance is not positive if its start is its own successor.
    Loop(Term),
    /// The two distances are equal if their arguments are. The e-graph could tell, but then every
    /// equation of integers would have to be in it.
    Congruent(Term, Term),
    /// The distance under an update, if its path does not pass the updated element.
    Undiverted(Term),
    /// The same if it does.
    Diverted(Term),
    /// The distance under these updates, outermost first, if its path passes none of their elements.
    Frame(Term, Vec<Term>),
    /// An iteration is reached within its depth.
    Reached(Term),
    /// If it is reached sooner, it lies on a cycle.
    Periodic(Term),
    /// The length of that cycle divides the steps that are left.
    WholeTurns(Term),
    /// For `[C, A, B]` as `d(x, z)`, `d(x, y)` and `d(y, z)`: `x` reaches what `y` does.
    Transitive([Term; 3]),
    /// For the same: `C = A + B` if `y` comes no later than `z`.
    Additive([Term; 3]),
}

pub(super) fn distance(terms: &mut Terms, array: Term, from: Term, to: Term) -> Term {
    terms.build(Op::Dist, &[array, from, to])
}

pub(super) fn parts(terms: &Terms, term: Term) -> [Term; 3] {
    [0, 1, 2].map(|place| terms.args(term)[place])
}

fn at_most(terms: &mut Terms, left: &Linear, right: &Linear) -> Literal {
    (left - right).at_most_zero(terms)
}

/// That a distance is not -1.
fn reaches(terms: &mut Terms, distance: Term) -> Literal {
    Linear::unknown(distance).at_least_zero(terms)
}

fn within(terms: &mut Terms, distance: Term, most: i64) -> Literal {
    Linear::unknown(distance).plus_constant(-most).at_most_zero(terms)
}

/// The negations of some equations.
fn premises(terms: &mut Terms, pairs: impl IntoIterator<Item = (Term, Term)>) -> Vec<Literal> {
    pairs.into_iter().filter(|(s, t)| s != t).map(|(s, t)| !terms.equation(s, t)).collect()
}

pub(super) fn step(terms: &mut Terms, array: Term, element: Term) -> Term {
    terms.step(array, element).expect("the array has distances")
}

/// Learns what holds of a distance or an iteration from the start.
pub(super) fn define(term: Term, lemmas: &mut Lemmas) {
    let terms = &mut *lemmas.terms;
    let [_, first, second] = parts(terms, term);
    let clauses = if terms.op(term) == Op::IterArray {
        vec![vec![!Linear::of(terms, first).at_most_zero(terms), terms.equation(term, second)]]
    } else {
        let (same, near) = (terms.equation(first, second), within(terms, term, 0));
        let (reaches, absurd) = (reaches(terms, term), within(terms, term, -2));
        // Where many elements coincide, a candidate says little and its lemmas serve only itself.
        lemmas.split(!same);
        vec![vec![!absurd], vec![!same, near], vec![!same, reaches], vec![same, !reaches, !near]]
    };
    lemmas.define_about(term, term, 0, clauses);
}

/// Learns that a distance, unless it is -1, is a depth that leads from its start to its end.
pub fn learn_arrival(distance: Term, lemmas: &mut Lemmas) {
    let terms = &mut *lemmas.terms;
    let [array, from, to] = parts(terms, distance);
    let end = terms.iterate_array(array, distance, from).expect("the array has distances");
    let clause = vec![!reaches(terms, distance), terms.equation(end, to)];
    lemmas.define_about(distance, distance, 4, [clause]);
}

/// An iteration of one array, and the terms that its laws speak of.
pub(super) struct Iteration {
    /// The number of steps.
    pub depth: Linear,
    /// From its start to itself.
    pub distance: Term,
    /// From its successor back to itself.
    pub back: Term,
}

impl Iteration {
    /// The term iterates an array, or a word that repeats one function.
    pub fn of(terms: &mut Terms, term: Term) -> Iteration {
        let (array, depth, start) = match (terms.op(term), terms.args(term)) {
            (Op::Iter(word), &[depth, start]) => {
                let (f, letters) = (terms.letters(word)[0], Int::from(terms.letters(word).len()));
                (terms.build(Op::Function(f), &[]), Linear::of(terms, depth).times(&letters), start)
            }
            (_, args) => (args[0], Linear::of(terms, args[1]), args[2]),
        };
        let next = step(terms, array, term);
        let [distance, back] = [start, next].map(|from| distance(terms, array, from, term));
        Iteration { depth, distance, back }
    }

    /// The steps beyond the first arrival.
    pub fn excess(&self) -> Linear {
        &self.depth - &Linear::unknown(self.distance)
    }

    /// The formula that it makes one turn at most, or that its cycle has one element.
    pub fn is_linear(&self, terms: &mut Terms) -> Term {
        let cases = [at_most(terms, &self.excess(), &self.period()), within(terms, self.back, 0)];
        let cases = cases.map(|case| case.to_term(terms));
        terms.build(Op::Or, &cases)
    }

    /// The length of the cycle.
    pub fn period(&self) -> Linear {
        Linear::unknown(self.back).plus_constant(1_i64)
    }
}

/// For a distance under `Store(f, a, b)` from `x` to `y`: those under `f` to `y` and to `a`, from `x`,
/// or from `b` if the path `is_diverted`.
pub(super) fn before_update(terms: &mut Terms, term: Term, is_diverted: bool) -> [Term; 2] {
    let [update, x, y] = parts(terms, term);
    let [f, a, b] = parts(terms, update);
    [y, a].map(|to| distance(terms, f, if is_diverted { b } else { x }, to))
}

impl Law {
    /// Learns the instance unless it is among those `given`, and says whether it was new.
    pub fn learn(self, given: &mut Scoped<FxHashSet<Law>>, lemmas: &mut Lemmas) -> bool {
        let is_new = !given.contains(&self);
        if is_new {
            self.learn_clauses(lemmas);
            given.insert(self);
        }
        is_new
    }

    fn learn_clauses(&self, lemmas: &mut Lemmas) {
        let terms = &mut *lemmas.terms;
        match *self {
            Law::Step(next, array) => {
                let from = terms.args(next)[terms.args(next).len() - 1];
                let length = distance(terms, array, from, next);
                let clauses = vec![vec![reaches(terms, length)], vec![within(terms, length, 1)]];
                lemmas.define_about(next, length, 5, clauses);
            }
            Law::Loop(length) => {
                let [array, from, _] = parts(terms, length);
                let next = step(terms, array, from);
                let clause = vec![within(terms, length, 0), !terms.equation(next, from)];
                lemmas.define_about(length, length, 7, [clause]);
            }
            Law::Congruent(ours, theirs) => {
                let pairs = parts(terms, ours).into_iter().zip(parts(terms, theirs));
                let mut clause = premises(terms, pairs);
                clause.push(terms.equation(ours, theirs));
                let pair = (term_ref(ours), term_ref(theirs));
                lemmas.learn_about(ours, clause, || Rule::Congruence(vec![pair]));
            }
            Law::Undiverted(length) => learn_update(length, false, lemmas),
            Law::Diverted(length) => learn_update(length, true, lemmas),
            Law::Frame(length, ref updates) => learn_frame(length, updates, lemmas),
            Law::Reached(term) => {
                let it = Iteration::of(terms, term);
                let is_least =
                    vec![!it.depth.at_least_zero(terms), it.excess().at_least_zero(terms)];
                let is_reached = vec![reaches(terms, it.distance)];
                lemmas.define_about(term, term, 1, [is_reached, is_least]);
            }
            Law::Periodic(term) => {
                let it = Iteration::of(terms, term);
                let (direct, turns) =
                    (it.excess().at_most_zero(terms), &it.period() - &it.excess());
                let [is_back, turned] = [reaches(terms, it.back), turns.at_most_zero(terms)];
                lemmas.define_about(term, term, 3, [vec![direct, is_back], vec![direct, turned]]);
            }
            Law::WholeTurns(term) => {
                let it = Iteration::of(terms, term);
                let divides = it.excess().divisible_by(&[it.period()], terms);
                let clause = vec![it.excess().at_most_zero(terms), divides];
                lemmas.define_about(term, term, 5, [clause]);
            }
            Law::Transitive(three) => learn_shift(three, 0..1, lemmas),
            Law::Additive(three) => learn_shift(three, 1..4, lemmas),
        }
    }
}

fn learn_update(length: Term, is_diverted: bool, lemmas: &mut Lemmas) {
    let (terms, form) = (&mut *lemmas.terms, Linear::unknown);
    let [p, q] = before_update(terms, length, false);
    let [has_p, has_q] = [p, q].map(|distance| reaches(terms, distance));
    let p_first = at_most(terms, &form(p), &form(q));
    let equals = |terms: &mut Terms, other: &Linear| {
        [at_most(terms, &form(length), other), at_most(terms, other, &form(length))]
    };
    if !is_diverted {
        let cases = equals(terms, &form(p))
            .map(|bound| [vec![has_q, bound], vec![!has_p, !p_first, bound]]);
        lemmas.define_about(length, length, 8, cases.concat());
        return [p, q].into_iter().for_each(|distance| lemmas.need(length, distance));
    }
    let [r, s] = before_update(terms, length, true);
    let [has_t, has_r, has_s] = [length, r, s].map(|distance| reaches(terms, distance));
    let r_first = at_most(terms, &form(r), &form(s));
    let bounds = equals(terms, &(&form(q) + &form(r)).plus_constant(1_i64));
    let mut clauses = Vec::new();
    for undiverted in [has_p, p_first] {
        for bound in bounds {
            clauses
                .extend([has_s, !r_first].map(|cut| vec![!has_q, undiverted, !has_r, cut, bound]));
        }
        clauses.push(vec![!has_q, undiverted, has_r, !has_t]);
        clauses.push(vec![!has_q, undiverted, !has_s, r_first, !has_t]);
    }
    lemmas.define_about(length, length, 12, clauses);
}

/// For a distance from `x` to `y` under some updates: that from `x` to `y` under the array beneath
/// them, and those from `x` to their elements.
pub(super) fn beneath(terms: &mut Terms, term: Term, updates: &[Term]) -> (Term, Vec<Term>) {
    let [array, x, y] = parts(terms, term);
    let base = updates.last().map_or(array, |&last| terms.args(last)[0]);
    let whole = distance(terms, base, x, y);
    (whole, updates.iter().map(|&update| distance(terms, base, x, terms.args(update)[1])).collect())
}

fn learn_frame(length: Term, updates: &[Term], lemmas: &mut Lemmas) {
    let terms = &mut *lemmas.terms;
    let arrays = std::iter::once(&length).chain(updates).map(|&term| terms.args(term)[0]);
    let joints: Vec<_> = arrays.zip(updates.iter().copied()).collect();
    let (mut cases, (whole, parts)) = (premises(terms, joints), beneath(terms, length, updates));
    let zero = terms.int(0);
    for &part in &parts {
        let [meets, arrives, no_later] =
            [[zero, part], [zero, whole], [whole, part]].map(|pair| terms.build(Op::Le, &pair));
        let ends_first = terms.build(Op::And, &[arrives, no_later]);
        let goes_on = terms.build(Op::Not, &[ends_first]);
        cases.push(terms.build(Op::And, &[meets, goes_on]).into());
    }
    let change = Linear::difference(terms, length, whole);
    for (index, bound) in (0..).zip([change.at_most_zero(terms), change.at_least_zero(terms)]) {
        let updates = || updates.iter().copied().map(term_ref).collect();
        let rule = || Rule::Frame { distance: term_ref(length), updates: updates(), index };
        lemmas.learn_about(length, [&cases[..], &[bound]].concat(), rule);
    }
    parts.into_iter().chain([whole]).for_each(|distance| lemmas.need(length, distance));
}

fn learn_shift([c, a, b]: [Term; 3], indices: std::ops::Range<u32>, lemmas: &mut Lemmas) {
    let terms = &mut *lemmas.terms;
    let [first, second, whole] = [a, b, c].map(|distance| parts(terms, distance));
    let joints = [
        (first[0], second[0]),
        (first[0], whole[0]),
        (first[1], whole[1]),
        (first[2], second[1]),
        (second[2], whole[2]),
    ];
    let premises = premises(terms, joints);
    let [has_a, has_b] = [a, b].map(|distance| reaches(terms, distance));
    let [near, far] = [a, c].map(Linear::unknown);
    let sum = &near + &Linear::unknown(b);
    for index in indices {
        let terms = &mut *lemmas.terms;
        let clause = match index {
            0 => [!has_a, reaches(terms, c), !has_b],
            1 => [!has_a, !has_b, at_most(terms, &far, &sum)],
            2 => [!has_a, !at_most(terms, &near, &far), has_b],
            _ => [!has_a, !at_most(terms, &near, &far), at_most(terms, &sum, &far)],
        };
        let rule = || Rule::Shift { distances: [a, b, c].map(term_ref), index };
        lemmas.learn_about(c, [&premises[..], &clause].concat(), rule);
    }
}
