//! The integers that the facts hold to a few values.
//!
//! Such an integer is an unknown, or the difference of two: `x - origin` is how difference logic says `x`.

use std::collections::BTreeMap;

use eufn_syntax::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::Fact;
use crate::clauses::{conjuncts, is_conjunction};
use crate::num::Linear;
use crate::proof::Literal;
use crate::tuning::preprocess::MOST_VALUES;

/// An unknown, less another if there is one.
pub type Difference = (Term, Option<Term>);

/// The values that some differences may have, in order. It lists both `x - y` and `y - x`.
pub struct Ranges(BTreeMap<Difference, Vec<i64>>);

impl Ranges {
    pub fn of(terms: &Terms, facts: &[Fact]) -> Ranges {
        let (mut ends, mut listed) =
            (FxHashMap::<Difference, [i64; 2]>::default(), BTreeMap::new());
        for &(fact, _) in facts {
            if let Some((difference, values)) = as_cases(terms, fact) {
                listed.insert(difference, values);
            } else if let Some((difference, sign, limit)) =
                Linear::of_comparison(terms, fact).and_then(|f| solve(&f))
            {
                let [low, high] = ends.entry(difference).or_insert([i64::MIN, i64::MAX]);
                if sign > 0 { *high = limit.min(*high) } else { *low = limit.max(*low) }
            }
        }
        for (difference, [low, high]) in ends {
            if high.checked_sub(low).is_some_and(|width| width < MOST_VALUES) {
                listed.entry(difference).or_insert_with(|| (low..=high).collect());
            }
        }
        let reversed = listed.iter().filter_map(|(&(x, y), values)| {
            Some(((y?, Some(x)), values.iter().rev().map(|value| -value).collect()))
        });
        listed.extend(Vec::from_iter(reversed));
        Ranges(listed)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn values(&self, difference: Difference) -> Option<&[i64]> {
        self.0.get(&difference).map(Vec::as_slice)
    }

    /// What to subtract from both of two unknowns, if anything, for both to have few values.
    pub fn common_origin(&self, x: Term, y: Term) -> Option<Option<Term>> {
        let origins = self.0.range((x, None)..).take_while(|((first, _), _)| *first == x);
        origins.map(|(&(_, origin), _)| origin).find(|&origin| self.0.contains_key(&(y, origin)))
    }
}

/// The form that an equation of integers says is zero.
pub fn as_equation(terms: &Terms, atom: Term) -> Option<Linear> {
    let (Op::Eq, &[s, t]) = (terms.op(atom), terms.args(atom)) else { return None };
    (terms.sort(s) == Sort::INT).then(|| Linear::difference(terms, s, t))
}

/// A form as `sign * (difference - value)`, with the older unknown first. Values have 32 bits, so that
/// sums of a few cannot overflow.
pub fn solve(form: &Linear) -> Option<(Difference, i64, i64)> {
    let (difference, sign) = match form.monomials() {
        [(x, a)] => ((*x, None), a),
        [(x, a), (y, b)] if *a == -b => ((*x, Some(*y)), a),
        _ => return None,
    };
    let sign = sign.to_i64().filter(|sign| matches!(sign, 1 | -1))?;
    Some((difference, sign, -sign * i64::from(i32::try_from(form.constant.to_i64()?).ok()?)))
}

/// The difference and the values of `d = v0 | d = v1 | ..`, or of one such equation.
fn as_cases(terms: &Terms, fact: Literal) -> Option<(Difference, Vec<i64>)> {
    let case = |case: Literal| solve(&as_equation(terms, case.term).filter(|_| !case.negated)?);
    let cases: Vec<_> = match is_conjunction(terms, !fact) {
        true => conjuncts(terms, !fact).map(|part| case(!part)).collect::<Option<_>>()?,
        false => vec![case(fact)?],
    };
    let &(difference, ..) = cases.first().filter(|_| cases.len() <= MOST_VALUES as usize)?;
    let values = cases.iter().map(|&(own, _, value)| (own == difference).then_some(value));
    let mut values: Vec<i64> = values.collect::<Option<_>>()?;
    values.sort_unstable();
    values.dedup();
    Some((difference, values))
}
