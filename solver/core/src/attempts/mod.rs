//! Deciding a query: the main search, and others that assume more than the query says.
//!
//! With quantifiers, a proof may need [`induction`], and a model may be found only if its sorts are held
//! [`finite`]. Those attempts take turns with the main search, with ever more effort. Without, a hard
//! query may have a [`symmetry`] to break. Each attempt has an engine of its own, so that what it assumed
//! leaves nothing behind for later queries.

mod finite;
mod induction;
mod symmetry;

use eufn_certs::Model;
use eufn_syntax::{Term, Terms};

use crate::engine::Engine;
use crate::proof::Proof;
use crate::side_search::Decision;
use crate::tuning::attempts::{CONFLICTS_BEFORE_SYMMETRY, EARLY_EFFORTS, LAST_EFFORT, SIDE_SHARE};
use crate::{Limits, Unknown};
use finite::FiniteModels;
use induction::Hypothesis;
use symmetry::Symmetry;

/// The formulas to decide.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// Those that the main search holds for good.
    pub asserted: &'a [Term],
    pub assumed: &'a [Term],
    /// Whether the answer may rest on a choice among symmetric models.
    pub breaks_symmetry: bool,
}

/// An answer.
pub struct Found {
    pub decision: Decision,
    /// What an attempt found. The main search is asked for its own when that is wanted.
    pub evidence: Option<Evidence>,
}

/// With terms and symbols numbered as in the store.
pub enum Evidence {
    Model(Model),
    Proof(Proof),
}

enum Attempt {
    Finite(FiniteModels),
    Induction(Hypothesis),
}

/// Decides a query, all of which the main search has been shown but for the assumptions.
pub fn decide(
    main: &mut Engine,
    terms: &mut Terms,
    query: Query,
    limits: &Limits,
) -> Result<Found, Unknown> {
    // An assumption may hold the first quantifier.
    main.prepare(terms, &[], query.assumed);
    if main.has_quantifiers() {
        return take_turns(main, terms, query, limits);
    }
    main.start(terms, query.assumed, limits);
    let patience = main.statistics().conflicts + CONFLICTS_BEFORE_SYMMETRY;
    while main.statistics().conflicts < patience {
        if let Some(decision) = main.advance(terms, limits)? {
            return Ok(Found { decision, evidence: None });
        }
    }
    if query.breaks_symmetry
        && let Some(symmetry) = Symmetry::find(main, terms, query, limits)?
    {
        return symmetry.decide(main, terms, query, limits);
    }
    Ok(Found { decision: main.finish(terms, limits)?, evidence: None })
}

fn take_turns(
    main: &mut Engine,
    terms: &mut Terms,
    query: Query,
    limits: &Limits,
) -> Result<Found, Unknown> {
    // The procedure for bounded quantifiers knows when to stop, so it is not interrupted.
    let early = if main.has_axioms() { &EARLY_EFFORTS[..] } else { &[] };
    let (mut attempts, mut excuse) = (None, None);
    for effort in early.iter().copied().map(Some).chain([None]) {
        if excuse.is_none() {
            let share = effort.map(|effort| limits.clone().with_effort(effort));
            match main.solve(terms, query.assumed, share.as_ref().unwrap_or(limits)) {
                Ok(decision) => return Ok(Found { decision, evidence: None }),
                Err(Unknown::Effort) if effort.is_some() => limits.check()?,
                Err(reason @ Unknown::Incomplete(_)) => excuse = Some(reason),
                Err(reason) => return Err(reason),
            }
        }
        let attempts = attempts.get_or_insert_with(|| plan(terms, query, limits));
        limits.poll()?;
        let effort = effort.unwrap_or(LAST_EFFORT) / SIDE_SHARE;
        for mut attempt in std::mem::take(attempts) {
            let share = limits.clone().with_effort(effort);
            let outcome = match &mut attempt {
                Attempt::Finite(models) => models.search(terms, query, &share),
                Attempt::Induction(hypothesis) => hypothesis.prove(main, terms, query, &share),
            };
            match outcome {
                Ok(Some(found)) => return Ok(found),
                Err(Unknown::Effort) => attempts.push(attempt),
                Err(error @ Unknown::Internal(_)) => return Err(error),
                Ok(None) | Err(_) => {}
            }
            limits.check()?;
        }
    }
    Err(excuse.expect("the last search has no bound on its effort"))
}

fn plan(terms: &mut Terms, query: Query, limits: &Limits) -> Vec<Attempt> {
    let formulas = [query.asserted, query.assumed].concat();
    let finite = FiniteModels::new(terms, &formulas).map(Attempt::Finite);
    let hypotheses = induction::hypotheses(terms, &formulas, limits).unwrap_or_default();
    finite.into_iter().chain(hypotheses.into_iter().map(Attempt::Induction)).collect()
}
