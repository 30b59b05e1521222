//! The formula for "a summarised loop has finished `count` rounds".
//!
//! For each rhythm, with pre-period `k` and period `p`, the count is either some `t < k`, or
//! `p * periods + t` with `k <= t < k + p`. Values are defined by these cases. Guards are spelled
//! out for the pre-period and the last, unfinished period, and quantified over the whole periods.

use std::collections::BTreeSet;

use eufn_syntax::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::summary::{Rhythm, Summary};
use eufn_core::Unknown;

/// For which of the finished rounds a formula says that the guards held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guards {
    /// For all of them. This is exact.
    Always,
    /// For those of the first and last periods. This allows more runs, but needs no quantifier.
    AtBothEnds,
}

pub(super) struct Rounds<'a, 'p> {
    pub formula: &'a mut Formula<'p>,
    pub summary: &'a Summary,
    /// The values before the first round.
    pub entry: &'a [Term],
    pub count: Term,
}

/// The number of finished rounds may be `rounds`, and then the variables have these values.
struct Case {
    rounds: Term,
    values: Vec<Term>,
}

impl Rounds<'_, '_> {
    /// The values after `count` rounds, and the condition for getting through those rounds.
    pub fn encode(&mut self, guards: Guards) -> Result<(Vec<Term>, Term), Unknown> {
        let (mut values, mut passed) = (self.entry.to_vec(), Vec::new());
        let updated = self.summary.updates.iter().map(|update| update.rhythm);
        let rhythms: BTreeSet<_> = updated.chain(self.summary.guards.iter().map(|g| g.1)).collect();
        for rhythm in rhythms {
            let periods = self.whole_periods(rhythm);
            let mut cases = self.run(rhythm, self.entry.to_vec(), rhythm.preperiod, None)?;
            cases.extend(self.period(rhythm, periods)?);
            self.define_values(rhythm, &cases, &mut values)?;
            if self.summary.guards.iter().all(|guard| guard.1 != rhythm) {
                continue;
            }
            // The count cannot exceed the last case.
            for case in &cases[..cases.len() - 1] {
                let is_finished = self.formula.less(case.rounds, self.count);
                let guards = self.guards(rhythm, std::slice::from_ref(case))?;
                let guards = self.formula.and(&guards);
                passed.push(self.formula.implies(is_finished, guards));
            }
            passed.push(match guards {
                Guards::Always => self.all_periods_pass(rhythm, periods)?,
                Guards::AtBothEnds => self.outer_periods_pass(rhythm, periods)?,
            });
        }
        Ok((values, self.formula.and(&passed)))
    }

    /// The number of whole periods after the pre-period, and zero if that is not over.
    fn whole_periods(&mut self, rhythm: Rhythm) -> Term {
        if rhythm == Rhythm::STEADY { self.count } else { self.quotient(self.count, rhythm) }
    }

    /// `max(0, (number - preperiod) / period)`, rounded down, as a new constant.
    fn quotient(&mut self, number: Term, Rhythm { preperiod, period }: Rhythm) -> Term {
        let formula = &mut *self.formula;
        let (zero, quotient) = (formula.terms.int(0), formula.natural("periods"));
        let low = formula.affine(period, quotient, preperiod);
        let high = formula.affine(period, quotient, preperiod + period);
        let (is_positive, is_reached) =
            (formula.less(zero, quotient), formula.make(Op::Le, &[low, number]));
        for bound in [formula.implies(is_positive, is_reached), formula.less(number, high)] {
            formula.assert(bound);
        }
        quotient
    }

    /// The first `length` states of a run from these values, which come after so many periods.
    fn run(
        &mut self,
        rhythm: Rhythm,
        mut values: Vec<Term>,
        length: usize,
        periods: Option<Term>,
    ) -> Result<Vec<Case>, Unknown> {
        let periods = periods.unwrap_or_else(|| self.formula.terms.int(0));
        let mut cases = Vec::new();
        for round in 0..length {
            self.formula.poll()?;
            if round > 0 {
                self.summary.run_round(self.formula, rhythm, &mut values);
            }
            let rounds = self.formula.affine(rhythm.period, periods, round);
            cases.push(Case { rounds, values: values.clone() });
        }
        Ok(cases)
    }

    /// The rounds of the period that comes after the pre-period and `periods` others.
    fn period(&mut self, rhythm: Rhythm, periods: Term) -> Result<Vec<Case>, Unknown> {
        let mut values = self.entry.to_vec();
        if periods != self.formula.terms.int(0) {
            self.summary.skip_periods(self.formula, rhythm, periods, &mut values);
        }
        let mut cases =
            self.run(rhythm, values, rhythm.preperiod + rhythm.period, Some(periods))?;
        Ok(cases.split_off(rhythm.preperiod))
    }

    fn define_values(
        &mut self,
        rhythm: Rhythm,
        cases: &[Case],
        values: &mut [Term],
    ) -> Result<(), Unknown> {
        let formula = &mut *self.formula;
        let mut names: FxHashMap<Vec<Term>, Term> = FxHashMap::default();
        for update in self.summary.updates.iter().filter(|update| update.rhythm == rhythm) {
            formula.poll()?;
            let hint = &formula.program.variables[update.variable.0];
            let options = cases.iter().map(|case| case.values[update.variable.0]).collect();
            values[update.variable.0] = *names.entry(options).or_insert_with_key(|options| {
                if options.iter().all(|&option| option == options[0]) {
                    return formula.shorten(hint, options[0]);
                }
                let name = formula.constant(hint, formula.terms.sort(options[0]));
                for (case, &option) in cases.iter().zip(options) {
                    let (applies, is) =
                        (formula.equal(self.count, case.rounds), formula.equal(name, option));
                    let definition = formula.implies(applies, is);
                    formula.assert(definition);
                }
                name
            });
        }
        Ok(())
    }

    /// The guards of this rhythm, in each of these rounds.
    fn guards(&mut self, rhythm: Rhythm, cases: &[Case]) -> Result<Vec<Term>, Unknown> {
        let guards = self.summary.guards.iter().filter(|guard| guard.1 == rhythm);
        let pairs = guards.flat_map(|guard| cases.iter().map(|case| (guard.0, &case.values)));
        let instances = pairs.map(|(guard, values)| {
            self.formula.count_operator()?;
            Ok(self.summary.instance(self.formula, guard, values))
        });
        instances.collect()
    }

    fn all_periods_pass(&mut self, rhythm: Rhythm, periods: Term) -> Result<Term, Unknown> {
        let (zero, index) = (self.formula.terms.int(0), self.formula.variable("i", Sort::INT));
        let cases = self.period(rhythm, index)?;
        let mut parts = self.guards(rhythm, &cases)?;
        let any_period = self.formula.less(zero, periods);
        for part in &mut parts {
            *part = match self.formula.terms.free_variables(*part) {
                [] => self.formula.implies(any_period, *part),
                _ => {
                    let body = steps_first(self.formula, *part).unwrap_or(*part);
                    self.formula.make(Op::Forall, &[index, zero, periods, body])
                }
            };
        }
        Ok(self.formula.and(&parts))
    }

    fn outer_periods_pass(&mut self, rhythm: Rhythm, periods: Term) -> Result<Term, Unknown> {
        let zero = self.formula.terms.int(0);
        let last = self.quotient(periods, Rhythm { preperiod: 1, period: 1 });
        let mut cases = self.period(rhythm, zero)?;
        cases.extend(self.period(rhythm, last)?);
        let parts = self.guards(rhythm, &cases)?;
        let (any_period, pass) = (self.formula.less(zero, periods), self.formula.and(&parts));
        Ok(self.formula.implies(any_period, pass))
    }
}

/// `f(f^i(x)) != z` as `f^i(f(x)) != z`, which the solver knows to be a bound on a distance. That is
/// of use only to a program that speaks of distances.
fn steps_first(formula: &mut Formula, guard: Term) -> Option<Term> {
    let terms = &formula.terms;
    let equation = (terms.op(guard) == Op::Not).then(|| terms.args(guard)[0])?;
    let (Op::Eq, &[s, t]) = (terms.op(equation), terms.args(equation)) else { return None };
    let (moving, fixed) = if terms.free_variables(t).is_empty() { (s, t) } else { (t, s) };
    let (mut iteration, mut steps) = (moving, 0);
    let (step, field) = (terms.op(moving), terms.args(moving).split_last()?.1.to_vec());
    while let Some((&inner, rest)) = terms.args(iteration).split_last()
        && (terms.op(iteration), rest) == (step, &field)
    {
        (iteration, steps) = (inner, steps + 1);
    }
    let (op, mut args) = (terms.op(iteration), terms.args(iteration).to_vec());
    let commutes = match (step, op) {
        (Op::App(function), Op::Iter(word)) => terms.letters(word) == [function],
        (Op::Select, Op::IterArray) => args[0] == field[0],
        _ => false,
    };
    (commutes && formula.has_distances).then_some(())?;
    let start = args.last_mut()?;
    for _ in 0..steps {
        *start = formula.make(step, &[&field[..], &[*start]].concat());
    }
    let moving = formula.make(op, &args);
    let equation = formula.equal(moving, fixed);
    Some(formula.not(equation))
}
