//! Keeping ranges small, and knowing when to stop.
//!
//! A *cap* is an assumption, for one call only, that a quantifier's range is no larger than some
//! bound. It is made when a candidate exceeds the bound, and the bound grows when a refutation leans
//! on the cap. So a model has small ranges if any model has. A quantifier that has used up its effort
//! gets a last cap: a model may still lie under it, but a refutation that leans on it proves nothing.

use std::collections::BTreeMap;

use eufn_syntax::{Op, Term, Terms};

use super::Bounded;
use crate::Unknown;
use crate::num::Int;
use crate::proof::{Build, Literal};
use crate::tuning::quantifiers::{
    ALLOWANCE, GROWING_CONFLICTS, GUESS_PRICE, LAST_CAP, MAX_UNROLLED, RANGE_CAPS,
};

/// What a conflict costs.
#[derive(Clone, Copy, Debug)]
pub enum Price {
    /// One instance, and constant periods. A problem has only finitely many such projections.
    Single = 0,
    /// Several instances, and constant periods.
    Several = 1,
    /// The instances may be of use at this one point alone.
    Guess = GUESS_PRICE as isize,
}

/// The state of one quantifier, with one truth value.
#[derive(Debug, Default)]
struct Account {
    /// How many of the bounds have been refuted.
    level: usize,
    cap: Option<Term>,
    spent: usize,
    largest_conflict: usize,
    growth: usize,
    /// Why it was given up on.
    excuse: Option<Unknown>,
}

/// The caps and the effort of one call.
#[derive(Debug, Default)]
pub struct Budget {
    accounts: BTreeMap<Literal, Account>,
    refuted_trials: u64,
}

impl Budget {
    /// The formulas to assume.
    pub fn caps(&self) -> impl Iterator<Item = Term> {
        self.accounts.values().filter_map(|account| account.cap)
    }

    /// Caps a quantifier if a scan of this size is more than it is allowed yet, and says if it did.
    pub fn restrain(&mut self, terms: &mut Terms, literal: Literal, size: &Int) -> bool {
        let account = self.accounts.entry(literal).or_default();
        let exceeded = RANGE_CAPS.get(account.level).map(|&b| Int::new(b)).filter(|b| b < size);
        let Some(bound) = exceeded.filter(|_| account.cap.is_none()) else { return false };
        account.cap = Some(cap(terms, literal, bound));
        true
    }

    /// Lifts the caps that a refutation leans on, and says if there were any. It fails if all of
    /// them are last caps.
    pub fn relax(&mut self, leans_on: impl Fn(Term) -> bool) -> Result<bool, Unknown> {
        let (mut lifted, mut excuse) = (false, None);
        for account in self.accounts.values_mut().filter(|a| a.cap.is_some_and(&leans_on)) {
            if account.excuse.is_some() {
                excuse = excuse.or(account.excuse.clone());
            } else {
                (account.level, account.cap, lifted) = (account.level + 1, None, true);
            }
        }
        excuse.filter(|_| !lifted).map_or(Ok(lifted), Err)
    }

    /// Counts a refuted trial, and says whether to try another point. That is worth it ever more rarely.
    pub fn deserves_second_trial(&mut self) -> bool {
        self.refuted_trials += 1;
        self.refuted_trials > 1 && self.refuted_trials.is_power_of_two()
    }

    /// Counts a conflict that took so many instances of a quantifier, and returns how many indices
    /// to unroll from its lower bound on. It fails if the conflict was one too many.
    pub fn charge(
        &mut self,
        forall: Term,
        instances: usize,
        price: Price,
    ) -> Result<usize, Unknown> {
        let account = self.accounts.entry(forall.into()).or_default();
        let has_grown = instances > account.largest_conflict;
        account.spent += if instances > 0 { price as usize } else { 0 };
        account.growth += usize::from(has_grown);
        account.largest_conflict = account.largest_conflict.max(instances);
        let is_growing = has_grown && account.growth >= GROWING_CONFLICTS;
        let reason = if is_growing && instances > MAX_UNROLLED {
            "the longer a quantifier's range, the more instances it takes to refute it, and no \
             proof by induction was found"
        } else if account.spent > ALLOWANCE {
            "a quantifier kept needing new instances, as it may where periods are symbolic"
        } else {
            return Ok(if is_growing { MAX_UNROLLED.min(2 * instances) } else { 0 });
        };
        Err(Unknown::Incomplete(reason.into()))
    }

    /// Gives a last cap, below this size, to a true quantifier. It fails if it has had one.
    pub fn give_up(
        &mut self,
        terms: &mut Terms,
        forall: Term,
        size: &Int,
        excuse: Unknown,
    ) -> Result<(), Unknown> {
        let account = self.accounts.entry(forall.into()).or_default();
        if let Some(first) = account.excuse.take() {
            return Err(first);
        }
        let bound = Int::new(LAST_CAP).min(size - Int::ONE);
        let cap = Some(cap(terms, forall.into(), bound));
        *account = Account { cap, excuse: Some(excuse), ..Account::default() };
        Ok(())
    }
}

/// The formula "if the literal holds, a scan of at most `bound` indices shows it".
fn cap(terms: &mut Terms, literal: Literal, bound: Int) -> Term {
    let scanned = Bounded::of(terms, literal.term).scanned(terms, !literal.negated);
    let is_short = scanned.plus_constant(-bound).at_most_zero(terms);
    let either = [!literal, is_short].map(|literal| literal.to_term(terms));
    terms.build(Op::Or, &either)
}
