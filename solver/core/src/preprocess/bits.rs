//! Sums of integers with two values, as clauses.
//!
//! If `x`, `y` and `z` are 0 or 1, then `x + y - z >= 0` says `x | y | !z`. As a clause it propagates
//! sooner, and costs the simplex no row.

use super::Fact;
use super::ranges::Ranges;
use crate::num::{Int, Linear};
use crate::theory::Lemmas;
use crate::tuning::preprocess::{FEWEST_CONSTRAINTS, LONGEST_REPLACED_SUM};

pub fn replace_sums(facts: &mut Vec<Fact>, ranges: &Ranges, derived: &mut Lemmas) {
    let clause = |&(fact, _): &Fact| {
        Linear::of_comparison(derived.terms, fact).filter(|form| is_clause(form, ranges))
    };
    let found: Vec<Option<Linear>> = facts.iter().map(clause).collect();
    if found.iter().flatten().count() < FEWEST_CONSTRAINTS {
        return;
    }
    let mut found = found.into_iter();
    facts.retain(|&fact| {
        let form = found.next().flatten().inspect(|form| derive(fact, form, ranges, derived));
        form.is_none_or(|form| form.monomials().len() > LONGEST_REPLACED_SUM)
    });
}

/// The lesser value of each unknown of a form, as far as they have two neighbouring ones.
fn lows(form: &Linear, ranges: &Ranges) -> impl Iterator<Item = Int> {
    form.monomials().iter().map_while(|&(unknown, _)| match *ranges.values((unknown, None))? {
        [low, high] if low + 1 == high => Some(Int::new(low)),
        _ => None,
    })
}

/// Whether a form is positive at just one choice of the values of its unknowns, of which it has several.
fn is_clause(form: &Linear, ranges: &Ranges) -> bool {
    let monomials = form.monomials();
    if monomials.len() < 2 || lows(form, ranges).count() < monomials.len() {
        return false;
    }
    let greatest =
        lows(form, ranges).zip(monomials).fold(form.constant.clone(), |sum, (low, (_, c))| {
            sum + c * &if c.is_positive() { low + Int::ONE } else { low }
        });
    greatest.is_positive() && monomials.iter().all(|(_, c)| c.abs() >= greatest)
}

/// Derives that some unknown has the value that makes its monomial smaller.
fn derive((fact, step): Fact, form: &Linear, ranges: &Ranges, derived: &mut Lemmas) {
    let (mut clause, mut multipliers) = (Vec::new(), vec![form.content()]);
    for (low, (unknown, c)) in lows(form, ranges).zip(form.monomials()) {
        let is_low = Linear::unknown(*unknown).plus_constant(-low).at_most_zero(derived.terms);
        clause.push(is_low.signed(c.is_positive()));
        multipliers.push(c.abs());
    }
    let sum = derived.proof.add_up([!fact].into_iter().chain(clause.iter().copied()), &multipliers);
    let step = derived.proof.resolve(clause.iter().copied(), &[step, sum]);
    derived.batch.clauses.push((clause, step));
}
