//! Reading the refutation of a trial: which indices clashed, and by what arithmetic.
//!
//! The steps that only compute with the fixed values are passed over. What is left are the guards of
//! conditional edges, the integers that congruence compared, the atoms of the instances, and what
//! sums of inequalities over integer functions require of the indices. Other values of the indices
//! that give these atoms the same truth values are refuted in the same way.

use std::collections::BTreeSet;

use eufn_certs::{Integer, Refutation, Rule, TermRef};
use eufn_syntax::{Op, Sort, Term, Terms};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Instance;
use super::valuation::Valuation;
use crate::egraph::Guard;
use crate::num::{Int, Linear};
use crate::proof::{Build, Literal};

/// What a refutation used.
pub struct Conflict {
    /// Oldest first, so that an instance comes before those of the quantifiers inside it.
    pub instances: Vec<Instance>,
    /// The indices, and the quotients and remainders that depend on them.
    pub variables: IndexSet<Term, FxBuildHasher>,
    /// They hold at the point.
    pub guards: Vec<Guard>,
    pub values: Valuation,
    /// Whether some guard has a symbolic period, or stands for one.
    pub is_nonlinear: bool,
}

impl Conflict {
    pub fn of(
        terms: &mut Terms,
        refutation: &Refutation,
        values: Valuation,
        is_index: impl Fn(Term) -> bool,
    ) -> Conflict {
        let (mut instances, mut formulas, mut sums) = (Vec::new(), Vec::new(), Vec::new());
        let term = |at: TermRef| terms.term_at(at.0 as usize).expect("steps name stored terms");
        for step in &refutation.steps {
            match step.rule {
                Rule::Farkas(ref multipliers) => {
                    let literal = |literal: &eufn_certs::Literal| Literal {
                        term: term(literal.term),
                        negated: literal.negated,
                    };
                    sums.extend(open_sum(
                        terms,
                        step.clause.iter().map(literal).zip(multipliers),
                        &values,
                    ));
                    continue;
                }
                Rule::Instance { forall, at } => {
                    instances.push(Instance { forall: term(forall), at: term(at) });
                }
                Rule::Walk { .. } | Rule::Cycle { .. } | Rule::Congruence(_) => {}
                Rule::Define { term: defined, .. }
                    if matches!(terms.op(term(defined)), Op::Iter(_) | Op::Forall) => {}
                _ => continue,
            }
            formulas.extend(step.clause.iter().map(|literal| term(literal.term)));
        }
        formulas.extend(sums.iter().map(|sum| sum.at_most_zero(terms).term));
        instances.sort_by_key(|instance| instance.at);
        // A walk may pass through the terms of an instance that is not used itself.
        let subterms = terms.subterms(&formulas);
        let variables = subterms.iter().copied().filter(|&term| is_index(term)).collect();
        let mut conflict =
            Conflict { instances, variables, guards: Vec::new(), values, is_nonlinear: false };
        for term in subterms {
            conflict.take_in(terms, term);
        }
        conflict.pair_up_bounds();
        conflict
    }

    /// Whether a form has a value, and that value depends on the indices.
    fn varies(&self, forms: &[Linear]) -> bool {
        let mut unknowns = forms.iter().flat_map(Linear::monomials);
        forms.iter().all(|form| self.values.covers(form))
            && unknowns.any(|(unknown, _)| self.variables.contains(unknown))
    }

    /// Adds the guards of a term whose subterms have been taken in.
    fn take_in(&mut self, terms: &mut Terms, term: Term) {
        let (op, args) = (terms.op(term), terms.args(term));
        let is_arithmetic = matches!(op, Op::Eq | Op::Le | Op::Divides | Op::Div | Op::Mod);
        if !is_arithmetic || terms.sort(args[0]) != Sort::INT {
            return;
        }
        let forms: Vec<Linear> = args.iter().map(|&arg| Linear::of(terms, arg)).collect();
        if !self.varies(&forms) {
            return;
        }
        let divisors = if matches!(op, Op::Divides | Op::Mod) { &forms[1..] } else { &[] };
        self.is_nonlinear |= divisors.iter().any(|divisor| divisor.as_constant().is_none());
        match (op, &forms[..]) {
            (Op::Eq | Op::Le, [left, right]) => self.compare(op, right - left),
            (Op::Divides, [distance, periods @ ..]) => {
                let guard = Guard::Divides { periods: periods.into(), distance: distance.clone() };
                if guard.holds(&self.values.point) {
                    self.guards.push(guard);
                } else if let [period] = periods
                    && let Some(rest) = self.divide(terms, distance, period)
                {
                    self.guards.push(Guard::NonNegative(rest.plus_constant(-Int::ONE)));
                }
            }
            (Op::Mod, [dividend, divisor]) => {
                if let Some(rest) = self.divide(terms, dividend, divisor) {
                    self.add_variable(term, self.values.value(&rest));
                    self.guards.push(Guard::Zero(&rest - &Linear::unknown(term)));
                }
            }
            (_, [dividend, divisor]) => _ = self.add_quotient(term, dividend, &divisor.constant),
            _ => {}
        }
    }

    /// Keeps the outcome of a comparison whose right side exceeds its left by `slack`.
    fn compare(&mut self, op: Op, slack: Linear) {
        let value = self.values.value(&slack);
        self.guards.push(match op {
            _ if value.is_negative() => Guard::NonNegative((-&slack).plus_constant(-Int::ONE)),
            Op::Le => Guard::NonNegative(slack),
            _ if value.is_zero() => Guard::Zero(slack),
            _ => Guard::NonNegative(slack.plus_constant(-Int::ONE)),
        });
    }

    /// A form for the remainder. The quotient by a symbolic divisor keeps its present value.
    fn divide(&mut self, terms: &mut Terms, dividend: &Linear, divisor: &Linear) -> Option<Linear> {
        let length = self.values.value(divisor);
        if length.is_zero() {
            return None;
        }
        if divisor.as_constant().is_some() {
            let args = [dividend.to_term(terms), terms.int(&length)];
            return Some(self.add_quotient(terms.build(Op::Div, &args), dividend, &length));
        }
        let size = if length.is_negative() { -divisor } else { divisor.clone() };
        let turns = self.values.value(dividend).div_floor(&length.abs());
        Some(self.bound_remainder(dividend.plus_multiple(&-turns, &size), &size))
    }

    /// Makes a quotient by a constant a variable, and returns a form for the remainder.
    fn add_quotient(&mut self, quotient: Term, dividend: &Linear, divisor: &Int) -> Linear {
        let value = self.values.value(dividend);
        self.add_variable(quotient, (&value - value.modulo(divisor)).div_floor(divisor));
        let rest = dividend.plus_multiple(&-divisor, &Linear::unknown(quotient));
        self.bound_remainder(rest, &Linear::constant(divisor.abs()))
    }

    fn bound_remainder(&mut self, rest: Linear, size: &Linear) -> Linear {
        let room = (size - &rest).plus_constant(-Int::ONE);
        self.guards.extend([rest.clone(), room].map(Guard::NonNegative));
        rest
    }

    fn add_variable(&mut self, variable: Term, value: Int) {
        if self.variables.insert(variable) {
            self.values.set(variable, value);
        }
    }

    /// Clauses state an equation as two bounds. This joins them again, and drops repeats.
    fn pair_up_bounds(&mut self) {
        let guards: BTreeSet<Guard> = self.guards.drain(..).collect();
        let joined = guards.iter().map(|guard| match guard {
            Guard::NonNegative(form) if guards.contains(&Guard::NonNegative(-form)) => {
                Guard::Zero(form.up_to_sign())
            }
            _ => guard.clone(),
        });
        self.guards.extend(joined.collect::<BTreeSet<Guard>>());
    }
}

/// The part of a Farkas step that is about open terms: a form that the step
/// shows to be at most zero. In it those terms cancel, and it tells what the rest must satisfy.
fn open_sum<'a>(
    terms: &Terms,
    clause: impl Iterator<Item = (Literal, &'a Integer)>,
    values: &Valuation,
) -> Option<Linear> {
    let mut sum = Linear::default();
    for (literal, multiplier) in clause {
        let Literal { term, negated } = literal.stripped(terms);
        let (Op::Le, &[left, right]) = (terms.op(term), terms.args(term)) else { continue };
        let excess = Linear::difference(terms, left, right);
        if excess.monomials().iter().any(|&(unknown, _)| values.leaves_open(terms, unknown)) {
            let denial = if negated { excess } else { (-&excess).plus_constant(Int::ONE) };
            let content = denial.content();
            let tightened = denial.map_numbers(|number| number.div_ceil(&content));
            sum = sum.plus_multiple(&Int::from(&multiplier.0), &tightened);
        }
    }
    sum.as_constant().is_none().then_some(sum)
}
