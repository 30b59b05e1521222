//! Turning the refutation of a trial into instances for the main search.

use eufn_certs::Refutation;
use eufn_syntax::{Term, Terms};
use rustc_hash::FxHashMap;

use super::conflict::Conflict;
use super::projection::project;
use super::rewrite::{import, replace};
use super::valuation::Valuation;
use super::{Bounded, Instance};
use crate::num::{Int, Linear};
use crate::tuning::quantifiers::MAX_PROJECTED;

/// Two lists of instances, each of which contradicts a candidate.
pub struct Objection {
    /// At terms that are likely to contradict other candidates too. It may be empty.
    pub projected: Vec<Instance>,
    /// At fixed offsets from the lower bounds.
    pub offsets: Vec<Instance>,
    /// Whether a symbolic period took part, so that the projection was a guess.
    pub is_nonlinear: bool,
}

/// A term without indices, for each index.
type Places = FxHashMap<Term, Term>;

impl Objection {
    /// The instances that a refutation in the `copy` of a store used, as terms of its `home`. Each
    /// index has its offset from the lower bound of its quantifier in `offset_of`.
    pub(super) fn from_refutation(
        (home, copy): (&mut Terms, &mut Terms),
        refutation: &Refutation,
        values: Valuation,
        offset_of: &FxHashMap<Term, Int>,
    ) -> Objection {
        let Conflict { instances, variables, guards, values, is_nonlinear, .. } =
            Conflict::of(copy, refutation, values, |term| offset_of.contains_key(&term));
        let indices = variables.iter().filter(|index| offset_of.contains_key(index));
        let mut places: Places = indices.map(|&i| (i, copy.int(&values.point.get(i)))).collect();
        for &Instance { forall, at } in &instances {
            if let Some(offset) = offset_of.get(&at) {
                let low = replace(copy, Bounded::of(copy, forall).low, &places);
                places
                    .insert(at, Linear::of(copy, low).plus_constant(offset.clone()).to_term(copy));
            }
        }
        let offsets = bring_home((home, copy), &instances, &places);
        if instances.len() > MAX_PROJECTED {
            return Objection { projected: Vec::new(), offsets, is_nonlinear };
        }
        for (variable, form) in project(copy, values, guards, Vec::from_iter(variables)) {
            places.entry(variable).and_modify(|place| *place = form.to_term(copy));
        }
        Objection {
            projected: bring_home((home, copy), &instances, &places),
            offsets,
            is_nonlinear,
        }
    }
}

fn bring_home(
    (home, copy): (&mut Terms, &mut Terms),
    instances: &[Instance],
    places: &Places,
) -> Vec<Instance> {
    let mut moved = |term| {
        let term = replace(copy, term, places);
        import(home, copy, term)
    };
    instances.iter().map(|old| Instance { forall: moved(old.forall), at: moved(old.at) }).collect()
}
