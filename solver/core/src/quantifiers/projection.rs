//! Cooper's elimination, guided by a point: terms for some variables that satisfy some guards.
//!
//! Invariants: the guards are linear in the variables that are left, and they all hold at the point.
//! A variable is given by an equation if there is one. Otherwise it starts at its greatest lower
//! bound, and moves up to the first solution of its congruences. While periods are constant, given
//! guards yield only finitely many terms, whatever the point (Cooper, 1972).

use eufn_syntax::{Term, Terms};

use super::valuation::Valuation;
use crate::egraph::Guard;
use crate::num::{Int, Linear};

/// `numerator / denominator`, a whole number at the point. The denominator is positive.
#[derive(Clone, Debug)]
struct Fraction {
    numerator: Linear,
    denominator: Int,
}

impl Fraction {
    fn whole(numerator: Linear) -> Fraction {
        Fraction { numerator, denominator: Int::ONE }
    }

    /// The value of a variable at which a form that has it is zero.
    fn root(form: &Linear, variable: Term) -> Fraction {
        let factor = form.coefficient(variable);
        let rest = form.plus_multiple(&-&factor, &Linear::unknown(variable));
        let numerator = if factor.is_negative() { rest } else { -&rest };
        Fraction { numerator, denominator: factor.abs() }
    }

    /// The form with this in the place of a variable, times the denominator.
    fn put_into(&self, form: &Linear, variable: Term) -> Linear {
        let change = self.numerator.plus_multiple(&-&self.denominator, &Linear::unknown(variable));
        form.times(&self.denominator).plus_multiple(&form.coefficient(variable), &change)
    }

    fn put_into_guard(&self, guard: &Guard, variable: Term) -> Guard {
        let put = |form| self.put_into(form, variable);
        match guard {
            Guard::NonNegative(form) => Guard::NonNegative(put(form)),
            Guard::Zero(form) => Guard::Zero(put(form)),
            Guard::Divides { periods, distance } => Guard::Divides {
                periods: periods.iter().map(put).collect(),
                distance: put(distance),
            },
        }
    }
}

struct Projection<'a> {
    terms: &'a mut Terms,
    values: Valuation,
    guards: Vec<Guard>,
    variables: Vec<Term>,
}

/// A form without the variables for each of them, such that the guards still hold at the point.
pub fn project(
    terms: &mut Terms,
    values: Valuation,
    guards: Vec<Guard>,
    variables: Vec<Term>,
) -> Vec<(Term, Linear)> {
    let mut projection = Projection { terms, values, guards, variables };
    let mut eliminated = Vec::new();
    while let Some((variable, solution)) = projection.next_solution() {
        projection.eliminate(variable, &solution);
        eliminated.push((variable, solution));
    }
    let mut solved: Vec<(Term, Linear)> = Vec::new();
    for (variable, Fraction { mut numerator, denominator }) in eliminated.into_iter().rev() {
        for (later, form) in &solved {
            numerator = Fraction::whole(form.clone()).put_into(&numerator, *later);
        }
        let form = projection.values.quotient(projection.terms, &numerator, &denominator);
        solved.push((variable, form));
    }
    solved
}

impl Projection<'_> {
    /// The variable that is simplest to eliminate, and its value.
    fn next_solution(&mut self) -> Option<(Term, Fraction)> {
        if let Some(solution) = self.by_equation() {
            return Some(solution);
        }
        let bounds = self.variables.iter().map(|&variable| (variable, self.lower_bound(variable)));
        let (variable, bound) =
            bounds.min_by_key(|(_, bound)| !self.is_closed(&bound.numerator))?;
        let solution = if self.is_closed(&bound.numerator) {
            self.first_solution(variable, &bound)
        } else {
            let gap =
                self.value_of(variable) * &bound.denominator - self.values.value(&bound.numerator);
            let offset = self.least_offset(variable, gap, &bound.denominator);
            Fraction { numerator: bound.numerator.plus_constant(offset), ..bound }
        };
        Some((variable, solution))
    }

    fn eliminate(&mut self, variable: Term, solution: &Fraction) {
        self.variables.retain(|&other| other != variable);
        for guard in self.guards.iter_mut().filter(|guard| mentions(guard, variable)) {
            *guard = solution.put_into_guard(guard, variable);
        }
        if !solution.denominator.is_one() {
            let periods = vec![Linear::constant(solution.denominator.clone())];
            self.guards.push(Guard::Divides { periods, distance: solution.numerator.clone() });
        }
        debug_assert!(self.guards.iter().all(|guard| guard.holds(&self.values.point)));
    }

    fn value_of(&self, variable: Term) -> Int {
        self.values.point.get(variable)
    }

    fn is_closed(&self, form: &Linear) -> bool {
        form.monomials().iter().all(|(unknown, _)| !self.variables.contains(unknown))
    }

    fn by_equation(&self) -> Option<(Term, Fraction)> {
        let equations = self.guards.iter().filter_map(|guard| match guard {
            Guard::Zero(form) => Some(form),
            _ => None,
        });
        let occurrences = equations.flat_map(|form| {
            let monomials = form.monomials().iter();
            let own = monomials.filter(|(unknown, _)| self.variables.contains(unknown));
            own.map(move |(variable, factor)| (*variable, factor.abs(), form))
        });
        let (variable, _, form) =
            occurrences.min_by_key(|(_, factor, form)| (factor.clone(), form.monomials().len()))?;
        Some((variable, Fraction::root(form, variable)))
    }

    /// The greatest lower bound, which need not be whole; the present value if there is no bound.
    fn lower_bound(&self, variable: Term) -> Fraction {
        let bounds = self.guards.iter().filter_map(|guard| match guard {
            Guard::NonNegative(form) if form.coefficient(variable).is_positive() => {
                Some(Fraction::root(form, variable))
            }
            _ => None,
        });
        let greatest = bounds.max_by_key(|Fraction { numerator, denominator }| {
            (self.values.value(numerator).div_ceil(denominator), self.is_closed(numerator))
        });
        greatest.unwrap_or_else(|| Fraction::whole(Linear::constant(self.value_of(variable))))
    }

    /// The periods and the distance of each congruence that has this variable.
    fn congruences(&self, variable: Term) -> impl Iterator<Item = (&[Linear], &Linear)> {
        self.guards.iter().filter_map(move |guard| match guard {
            Guard::Divides { periods, distance } if mentions(guard, variable) => {
                Some((&periods[..], distance))
            }
            _ => None,
        })
    }

    /// Shortens the gap between a bound and `scale * variable` as far as no congruence notices.
    fn least_offset(&self, variable: Term, gap: Int, scale: &Int) -> Int {
        let mut stride = Int::ONE;
        for (periods, _) in self.congruences(variable) {
            if periods.iter().any(|period| !period.coefficient(variable).is_zero()) {
                return gap;
            }
            stride = stride.lcm(&self.gcd_of(periods));
        }
        if stride.is_zero() { gap } else { gap.modulo(&(stride * scale)) }
    }

    fn gcd_of(&self, periods: &[Linear]) -> Int {
        periods.iter().fold(Int::ZERO, |gcd, period| gcd.gcd(&self.values.value(period)))
    }

    fn fits(&self, variable: Term, solution: &Fraction) -> bool {
        let point = &self.values.point;
        solution.denominator.divides(&point.value(&solution.numerator))
            && self.guards.iter().all(|guard| {
                !mentions(guard, variable) || solution.put_into_guard(guard, variable).holds(point)
            })
    }

    /// A solution, reckoned from a lower bound that has no variable.
    fn first_solution(&mut self, variable: Term, bound: &Fraction) -> Fraction {
        let rounded = bound.numerator.plus_constant(&bound.denominator - Int::ONE);
        let start = self.values.quotient(self.terms, &rounded, &bound.denominator);
        let start = self.meet_constant_periods(variable, start);
        let mut choices = vec![Fraction::whole(start.clone())];
        choices.extend(self.for_symbolic_periods(variable, &start));
        let chosen = choices.into_iter().find(|choice| self.fits(variable, choice));
        chosen.unwrap_or_else(|| {
            let gap = self.value_of(variable) - self.values.value(&start);
            Fraction::whole(start.plus_constant(self.least_offset(variable, gap, &Int::ONE)))
        })
    }

    /// The first value from `start` on that meets the congruences with a constant period and no
    /// other variable. It is reached by `mod` terms, so one instance serves every residue.
    fn meet_constant_periods(&mut self, variable: Term, mut start: Linear) -> Linear {
        let constant = self.congruences(variable).filter(|(periods, distance)| {
            periods.iter().all(|period| period.as_constant().is_some())
                && self.is_closed(&Fraction::root(distance, variable).numerator)
        });
        let congruences: Vec<(Int, Linear)> =
            constant.map(|(periods, distance)| (self.gcd_of(periods), distance.clone())).collect();
        // The solutions of the congruences so far are `start + stride * k`, for k >= 0.
        let mut stride = Int::ONE;
        for (period, distance) in congruences {
            // `step * k + excess = 0 (mod period)`, and `common = inverse * step (mod period)`.
            let step = distance.coefficient(variable) * &stride;
            let excess = Fraction::whole(start.clone()).put_into(&distance, variable);
            let (common, inverse) = step.bezout(&period);
            if period.is_zero() || common == period {
                continue;
            }
            let modulus = Linear::constant(period.clone());
            let scaled = self.values.remainder(self.terms, &excess.times(&-inverse), &modulus);
            let steps = self.values.quotient(self.terms, &scaled, &common);
            start = start.plus_multiple(&stride, &steps);
            stride *= period.div_floor(&common);
        }
        start
    }

    /// Guesses at a solution of the congruences with symbolic periods, the most general first. No
    /// finite set of terms serves at every point, because such congruences define multiplication.
    fn for_symbolic_periods(&mut self, variable: Term, start: &Linear) -> Vec<Fraction> {
        let (mut near, mut wrapped, mut far) = (Vec::new(), Vec::new(), Vec::new());
        let congruences = self.congruences(variable);
        let congruences: Vec<_> = congruences.map(|(p, d)| (p.to_vec(), d.clone())).collect();
        for (mut periods, distance) in congruences {
            // The distance is `turns` times a period, and so a multiple of the gcd of all.
            for period in &periods {
                let length = self.values.value(period);
                let turns = match length.is_zero() {
                    true => Int::ZERO,
                    false => self.values.value(&distance).div_floor(&length),
                };
                let excess = distance.plus_multiple(&-&turns, period);
                if !excess.coefficient(variable).is_zero() {
                    let list = if turns.abs() <= Int::ONE { &mut near } else { &mut far };
                    list.push(Fraction::root(&excess, variable));
                }
            }
            let root = Fraction::root(&distance, variable);
            if !root.denominator.is_one() || !self.is_closed(&root.numerator) {
                continue;
            }
            periods.retain(|p| self.is_closed(p) && !self.values.value(p).is_zero());
            let ahead = &root.numerator - start;
            for period in &periods {
                wrapped.push(start + &self.values.remainder(self.terms, &ahead, period));
            }
            // A step of Euclid's algorithm gives a smaller multiple of the gcd.
            if let [first, second, ..] = &periods[..] {
                for (dividend, divisor) in [(first, second), (second, first)] {
                    let rest = self.values.remainder(self.terms, dividend, divisor);
                    wrapped.push(&root.numerator + &rest);
                }
            }
        }
        near.into_iter().chain(wrapped.into_iter().map(Fraction::whole)).chain(far).collect()
    }
}

fn mentions(guard: &Guard, variable: Term) -> bool {
    let has = |form: &Linear| !form.coefficient(variable).is_zero();
    match guard {
        Guard::NonNegative(form) | Guard::Zero(form) => has(form),
        Guard::Divides { periods, distance } => has(distance) || periods.iter().any(has),
    }
}
