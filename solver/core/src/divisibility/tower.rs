//! Ever smaller flats through the present point, down to one on which the system is increasing and
//! no slack is bounded.
//!
//! Each step fixes a slack or a quotient that is bounded, so a system has finitely many towers. A
//! lemma found on a flat assumes that flat's equalities, so the larger the flat, the better. If `x`
//! must divide 12, the next flat through `x = 6` is `12 = 2x`. At `x = 5` the tower ends in a fraction.

use super::Atom;
use super::closure::Derivation;
use super::flat::Flat;
use super::order::{Divisor, Multiple, Order};
use crate::num::{Int, Linear};
use crate::tuning::divisibility::{EVERY_FLAT, NARROW_SLACK};
use crate::{Limits, Unknown};

/// Invariant: there is a flat, and each has a lower dimension than the one before.
pub struct Tower<'a> {
    /// The first fixes only what can take one value, and the divisors that are zero.
    pub flats: Vec<Flat<'a>>,
    /// The position of the flat that fixes the slacks that are narrow on the first.
    pub narrow: usize,
    /// A form that is zero where the first quotient that it fixes has its value.
    pub case: Option<Linear>,
    /// Why the tower ends early: a consequence `L | M` on the top whose quotient is bounded, and is
    /// a fraction at the point.
    pub fraction: Option<Derivation>,
}

impl<'a> Tower<'a> {
    /// Each asserted atom whose divisor is zero at the origin holds there.
    pub fn new(
        mut base: Flat<'a>,
        facts: &[Atom],
        slacks: &[Linear],
        limits: &Limits,
    ) -> Result<Self, Unknown> {
        for fact in facts.iter().filter(|fact| fact.divisor_at(base.origin).is_zero()) {
            base.fix_all(fact.forms(), limits)?;
        }
        let mut tower = Tower { flats: vec![base], narrow: 0, case: None, fraction: None };
        let mut wide = tower.fix_narrow(slacks, limits)?;
        tower.narrow = tower.flats.len() - 1;
        loop {
            let divisors = Divisor::all(facts, tower.top(), limits)?;
            match least_quotient(tower.top(), &divisors, slacks, limits)? {
                None if wide.is_empty() => return Ok(tower),
                None => tower.fix(&std::mem::take(&mut wide), limits)?,
                Some((multiple, quotient)) if multiple.atom().holds(tower.top().origin) => {
                    let excess = multiple.form.plus_multiple(&-quotient, &multiple.divisor.form);
                    tower.fix(std::slice::from_ref(&excess), limits)?;
                    tower.case.get_or_insert(excess);
                    wide = tower.fix_narrow(slacks, limits)?;
                }
                Some((Multiple { divisor, weights, form }, _)) => {
                    tower.fraction = Some(divisor.closure.derive(form, weights));
                    return Ok(tower);
                }
            }
        }
    }

    pub fn top(&self) -> &Flat<'a> {
        &self.flats[self.flats.len() - 1]
    }

    /// Fixes the narrow slacks, and returns the other bounded ones, the narrowest first.
    fn fix_narrow(&mut self, slacks: &[Linear], limits: &Limits) -> Result<Vec<Linear>, Unknown> {
        let widths = self.top().survey(slacks, limits)?.widths.into_iter();
        let mut bounded: Vec<_> =
            widths.zip(slacks).filter_map(|(width, slack)| Some((width?, slack))).collect();
        bounded.sort();
        let below = |bound: Int| bounded.partition_point(|(width, _)| *width < bound);
        let (tight, narrow, last) = (below(Int::ONE), below(NARROW_SLACK), self.flats.len() - 1);
        let mut bounded: Vec<Linear> = bounded.into_iter().map(|(_, s)| s.clone()).collect();
        self.flats[last].fix_all(&bounded[..tight], limits)?;
        self.fix(&bounded[tight..narrow], limits)?;
        Ok(bounded.split_off(narrow))
    }

    fn fix(&mut self, forms: &[Linear], limits: &Limits) -> Result<(), Unknown> {
        let mut flat = self.top().clone();
        for form in forms {
            let is_kept = |dimension| dimension <= EVERY_FLAT.max(self.top().dimension() / 2);
            if flat.fix(form, limits)?.is_some() && is_kept(flat.dimension()) {
                self.flats.push(flat.clone());
            }
        }
        if flat.dimension() < self.top().dimension() {
            self.flats.push(flat);
        }
        Ok(())
    }
}

/// Of the obstacles to an order, that with the least quotient at the origin, and the quotient rounded
/// down. It is bounded, since those of the largest divisor are. A number that some divisor is known
/// to divide comes first: it has few divisors.
fn least_quotient<'d>(
    flat: &Flat,
    divisors: &'d [Divisor],
    slacks: &[Linear],
    limits: &Limits,
) -> Result<Option<(Multiple<'d>, Int)>, Unknown> {
    let chart = flat.chart();
    let mut multiples: Vec<Multiple> =
        divisors.iter().flat_map(|divisor| divisor.multiples(&chart, &chart)).collect();
    if multiples.is_empty() && !divisors.is_empty() {
        multiples = Order::new(flat, divisors, slacks, limits)?.obstacles;
    }
    let quotients = multiples.into_iter().map(|multiple| {
        let [above, below] = [&multiple.form, &multiple.divisor.form].map(|f| flat.origin.value(f));
        (multiple, above.div_floor(&below))
    });
    Ok(quotients.min_by_key(|(_, quotient)| quotient.abs()))
}
