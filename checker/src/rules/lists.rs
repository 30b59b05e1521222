//! The defining clauses of arrays and distances, and the two rules that relate distances.
//!
//! `d(x, y)` is the least `n >= 0` with `h^n(x) = y`, or else -1. The *path* of `x` is the sequence
//! `x, h(x), h(h(x)), ..`. Clauses are listed by index, and `t` is the term being defined.

use eufn_certs::TermRef;
use eufn_syntax::{Op, Term};

use super::Replay;
use super::define::NO_SUCH_CLAUSE;
use crate::form::Form;
use crate::literals::Lit;
use crate::outcome::{Checked, ensure, poll};

impl Replay<'_> {
    /// For `t = Select(array, j)`. Of `Store(a, i, v)`: `i != j | t = v`, and `i = j | t = a[j]`.
    /// Of `Constant(v)`: `t = v`. Of `Function(f)`: `t = f(j)`.
    pub(super) fn select(&mut self, t: Term, [array, j]: [Term; 2], index: usize) -> Checked {
        let (condition, value) = match (self.terms.op(array), self.terms.args(array), index) {
            (Op::Store, &[_, i, v], 0) => (!self.literals.equal(i, j), v),
            (Op::Store, &[a, i, _], 1) => {
                (self.literals.equal(i, j), self.terms.make(Op::Select, &[a, j])?)
            }
            (Op::Constant(_), &[v], 0) => (Lit::FALSE, v),
            (Op::Function(f), _, 0) => (Lit::FALSE, self.terms.apply(f, &[j])?),
            _ => return Err(NO_SUCH_CLAUSE.into()),
        };
        let equal = self.literals.equal(t, value);
        self.pick(0, &[&[condition, equal]])
    }

    /// For `t` saying `a = b` of arrays: `t | a[i] != b[i]`, where `i` is `Diff(a, b)`.
    pub(super) fn extensionality(&mut self, t: Term, [a, b]: [Term; 2], index: usize) -> Checked {
        let i = self.terms.make(Op::Diff, &[a, b])?;
        let (a, b) = (self.terms.make(Op::Select, &[a, i])?, self.terms.make(Op::Select, &[b, i])?);
        let clause = [self.literal(t)?, !self.literals.equal(a, b)];
        self.pick(index, &[&clause])
    }

    /// For `t = d(x, y)`, eight clauses that say: it is at least -1; it is zero exactly if `x = y`;
    /// it leads to `y` unless it is negative; it is 0 or 1 if `h(x) = y`; and it is not positive if
    /// `h(x) = x`, since the path is then `x` alone. Those of [`Replay::update`] follow.
    pub(super) fn distance(&mut self, t: Term, [h, x, y]: [Term; 3], index: usize) -> Checked {
        if let Some(index) = index.checked_sub(8) {
            return self.update(t, [h, x, y], index);
        }
        let (next, d) = (self.terms.step(h, x)?, self.form(t)?);
        let end = self.terms.iterate_array(h, t, x)?;
        let [same, arrives, adjacent, stays] =
            [(x, y), (end, y), (next, y), (next, x)].map(|(s, t)| self.literals.equal(s, t));
        let [absurd, lost, near, close] =
            [-2, -1, 0, 1].map(|most| self.literals.at_most(&d, &Form::number(most)));
        let clauses: [&[Lit]; 8] = [
            &[!absurd],
            &[!same, near],
            &[!same, !lost],
            &[same, lost, !near],
            &[lost, arrives],
            &[!adjacent, !lost],
            &[!adjacent, close],
            &[!stays, near],
        ];
        self.pick(index, &clauses)
    }

    /// For `t` the distance from `x` to `y` under `Store(f, a, b)`, in terms of distances under `f`.
    /// A path under the update is that under `f` until it has met `a`, and then goes on from `b`.
    ///
    /// So `t = d(x, y)` if `x` never meets `a`, or meets `y` no later. Otherwise the path gets to `b`
    /// after `d(x, a) + 1` steps, without `y`. If `b` never meets `a`, or meets `y` no later, then it
    /// takes `d(b, y)` more, unless that is -1. If not, it circles through `a` and never meets `y`.
    fn update(&mut self, t: Term, [h, x, y]: [Term; 3], index: usize) -> Checked {
        let (Op::Store, &[f, a, b]) = (self.terms.op(h), self.terms.args(h)) else {
            return Err(NO_SUCH_CLAUSE.into());
        };
        let (t, [p, q]) = (self.form(t)?, [self.length(f, x, y)?, self.length(f, x, a)?]);
        let [r, s] = [self.length(f, b, y)?, self.length(f, b, a)?];
        let detour = &(&q - &-&r) - &Form::number(-1);
        let mut le = |left: &Form, right: &Form| self.literals.at_most(left, right);
        let [has_t, has_p, has_q, has_r, has_s] =
            [&t, &p, &q, &r, &s].map(|d| le(&Form::default(), d));
        let (p_first, r_first) = (le(&p, &q), le(&r, &s));
        let mut clauses = Vec::new();
        for bound in [le(&t, &p), le(&p, &t)] {
            clauses.extend([vec![has_q, bound], vec![!has_p, !p_first, bound]]);
        }
        for undiverted in [has_p, p_first] {
            for bound in [le(&t, &detour), le(&detour, &t)] {
                clauses.extend(
                    [has_s, !r_first].map(|cut| vec![!has_q, undiverted, !has_r, cut, bound]),
                );
            }
            clauses.push(vec![!has_q, undiverted, has_r, !has_t]);
            clauses.push(vec![!has_q, undiverted, !has_s, r_first, !has_t]);
        }
        self.pick(index, &clauses.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// For `t`, which is `h` applied `k` times to `x`, from index 1 on. With `D = d(x, t)` and
    /// `c = d(h(t), t)`: `D >= 0`; `D <= k` unless `k < 0`; and if `k > D`, then `c >= 0`, `k - D > c`
    /// and `c + 1` divides `k - D`.
    ///
    /// Sound: `D` is the least depth that gives `t`. If a greater one does too, then `k - D` steps
    /// lead from `t` to `t`. So `t` lies on a cycle, whose length `c + 1` divides those steps.
    pub(super) fn arrival(&mut self, [t, h, x]: [Term; 3], k: &Form, index: usize) -> Checked {
        let next = self.terms.step(h, t)?;
        let (d, c, zero) = (self.length(h, x, t)?, self.length(h, next, t)?, Form::default());
        let (excess, period) = (k - &d, &c - &Form::number(-1));
        let whole_turns = self.literals.divides(std::slice::from_ref(&period), &excess);
        let mut le = |left: &Form, right: &Form| self.literals.at_most(left, right);
        let direct = le(k, &d);
        let clauses: [&[Lit]; 5] = [
            &[le(&zero, &d)],
            &[!le(&zero, k), le(&d, k)],
            &[direct, le(&zero, &c)],
            &[direct, le(&period, &excess)],
            &[direct, whole_turns],
        ];
        self.pick(index - 1, &clauses)
    }

    /// **Shift.** The terms are `A = d(x, y)`, `B = d(y, z)` and `C = d(x, z)`, up to equalities
    /// between their arguments, whose negations it yields. With those it yields one of four clauses:
    /// if `A >= 0` and `B >= 0`, then `C >= 0`, and `C <= A + B`; if `0 <= A <= C`, then `B >= 0`,
    /// and `A + B <= C`.
    ///
    /// Sound: `A + B` steps lead from `x` to `z`, and `C` is the least number that does. And if
    /// `0 <= A <= C`, then `C - A` steps lead from `y` to `z`, and `B` is the least number that does.
    pub(super) fn shift(&mut self, distances: [Term; 3], index: usize) -> Checked {
        ensure(distances.map(|d| self.terms.op(d)) == [Op::Dist; 3], "a term is not a distance")?;
        let alike = distances.map(|d| self.terms.sort(self.terms.args(d)[0]));
        ensure(alike == [alike[0]; 3], "the distances are under arrays of different sorts")?;
        let [a, b, c] = distances.map(|d| [0, 1, 2].map(|place| self.terms.args(d)[place]));
        for (s, t) in [(a[0], b[0]), (a[0], c[0]), (a[1], c[1]), (a[2], b[1]), (b[2], c[2])] {
            self.junction(s, t)?;
        }
        let [a, b, c] =
            [self.form(distances[0])?, self.form(distances[1])?, self.form(distances[2])?];
        let sum = &a - &-&b;
        let mut le = |left: &Form, right: &Form| self.literals.at_most(left, right);
        let [has_a, has_b, has_c] = [&a, &b, &c].map(|d| le(&Form::default(), d));
        let clauses: [&[Lit]; 4] = [
            &[!has_a, !has_b, has_c],
            &[!has_a, !has_b, le(&c, &sum)],
            &[!has_a, !le(&a, &c), has_b],
            &[!has_a, !le(&a, &c), le(&sum, &c)],
        ];
        self.pick(index, &clauses)
    }

    /// **Frame.** `t` is a distance from `x` to `y`. Its array is the first of the updates, and each
    /// of those updates the next, up to equalities whose negations it yields. The last updates `f`,
    /// and `P` is the distance under `f`. For each update, at a cell `Q` away from `x` under `f`, it
    /// yields that the path passes that cell: `Q >= 0 & !(P >= 0 & P <= Q)`. And it yields `t <= P`,
    /// or else `P <= t`.
    ///
    /// Sound: until the path under `f` meets `y`, it takes no step from an updated cell. So for that
    /// long, perhaps for ever, it is the path under the updates too.
    pub(super) fn frame(&mut self, t: Term, updates: &[TermRef], index: usize) -> Checked {
        let (Op::Dist, &[mut f, x, y]) = (self.terms.op(t), self.terms.args(t)) else {
            return Err("a term is not a distance".into());
        };
        let mut cells = Vec::new();
        for update in self.all(updates)? {
            let kind = (self.terms.op(update), self.terms.sort(update));
            let fits = kind == (Op::Store, self.terms.sort(f));
            ensure(fits, "a term is not an update of this sort")?;
            self.junction(f, update)?;
            f = self.terms.args(update)[0];
            cells.push(self.terms.args(update)[1]);
        }
        let (p, arrives) = (self.terms.distance(f, x, y)?, self.terms.reaches(f, x, y)?);
        for cell in cells {
            poll(self.stop)?;
            let (q, meets) = (self.terms.distance(f, x, cell)?, self.terms.reaches(f, x, cell)?);
            let no_later = self.terms.at_most(p, q)?;
            let ends_first = self.terms.and(&[arrives, no_later])?;
            let goes_on = self.terms.not(ends_first)?;
            let passes = self.terms.and(&[meets, goes_on])?;
            let passes = self.literal(passes)?;
            self.require(passes, "the case that the path passes an update")?;
        }
        let (t, p) = (self.form(t)?, self.form(p)?);
        let bounds = [self.literals.at_most(&t, &p), self.literals.at_most(&p, &t)];
        self.pick(index, &[&bounds[..1], &bounds[1..]])
    }

    /// The distance from `x` to `y`, as a form.
    fn length(&mut self, h: Term, x: Term, y: Term) -> Checked<Form> {
        let distance = self.terms.make(Op::Dist, &[h, x, y])?;
        self.form(distance)
    }
}
