//! The indices of a long range at which a body is most likely to clash with what is known.
//!
//! At most indices the terms of a body lie in unnamed stretches of their orbits, where nothing is
//! known of them. Something new can happen only where one of them meets a named term or another of
//! them, or where arithmetic alone lets the body fail. These places are computed, not searched for,
//! so a range of 10^30 costs what a short one does.

use std::collections::BTreeSet;
use std::ops::Range;

use eufn_syntax::{Op, Sort, Term, Terms};

use super::Bounded;
use super::GroundSearch;
use super::progression::Progression;
use crate::num::{Int, Linear, Point};
use crate::side_search::Decision;
use crate::tuning::quantifiers::{MAX_MEETINGS, MAX_VIEWS, QUERY_EFFORT};
use crate::{Limits, Unknown};

/// A true quantifier, in an assignment that the engine of a trial has accepted.
pub struct Lookout<'a> {
    pub terms: &'a mut Terms,
    pub engine: &'a dyn GroundSearch,
    pub point: &'a Point,
    pub quantifier: Bounded,
    pub range: Range<Int>,
    pub limits: &'a Limits,
}

impl Lookout<'_> {
    /// The suspect indices, given the formulas that the trial began with.
    pub fn suspects(mut self, given: &[Term]) -> Result<BTreeSet<Int>, Unknown> {
        let index = self.terms.constant("index", Sort::INT);
        let [above, below, body] = self.quantifier.at(self.terms, index)?;
        let failing = [above, below, !body].map(|literal| literal.to_term(self.terms));
        let mut suspects = BTreeSet::from_iter(self.solve_for(index, &[given, &failing].concat())?);

        let mut applications = self.terms.subterms(&[body.term]);
        applications.retain(|&term| {
            matches!(self.terms.op(term), Op::App(_) | Op::Iter(_))
                && self.terms.free_variables(term).is_empty()
        });
        // In `g^i(f^i(x))`, the orbits of `g` come into view only where `f^i(x)` is a named term.
        let is_nested = self.moving_iterations(&applications, index).any(|outer| {
            let inside = self.terms.subterms(&self.terms.args(outer)[1..]);
            inside.contains(&index)
        });
        let Range { start, end } = self.range.clone();
        // The middle of a range is often special, and a view from a special index hides others.
        // The golden section is far from every simple fraction.
        let anywhere = &start + ((&end - &start) * Int::new(4181)).div_floor(&Int::new(6765));
        let (mut views, mut meetings) = (vec![anywhere], Vec::new());
        for viewed in 0..if is_nested { MAX_VIEWS } else { 1 } {
            let Some(value) = views.get(viewed).cloned() else { break };
            for meeting in self.meetings(index, value, &applications)? {
                if !meetings.contains(&meeting) {
                    views.extend(meeting.ends(&start, &end).map(|[_, last]| last));
                    add_with_combinations(&mut meetings, meeting);
                }
            }
        }
        suspects.extend(meetings.iter().filter_map(|set| set.ends(&start, &end)).flatten());
        suspects.extend([start, end - Int::ONE, views.swap_remove(0)]);
        suspects.retain(|index| self.range.contains(index));
        Ok(suspects)
    }

    /// The value of the index in some model of the formulas, if one comes easily.
    fn solve_for(&mut self, index: Term, formulas: &[Term]) -> Result<Option<Int>, Unknown> {
        let mut engine = self.engine.blank();
        engine.assert_all(self.terms, formulas);
        match engine.decide(self.terms, &[], &self.limits.clone().with_effort(QUERY_EFFORT)) {
            Ok(Decision::Sat(point)) => Ok(Some(point.get(index))),
            _ => self.limits.check().map(|()| None),
        }
    }

    fn moving_iterations(&self, among: &[Term], index: Term) -> impl Iterator<Item = Term> {
        among.iter().copied().filter(move |&term| {
            matches!(self.terms.op(term), Op::Iter(_))
                && !Linear::of(self.terms, self.terms.args(term)[0]).coefficient(index).is_zero()
        })
    }

    /// The sets of indices at which one of the applications, or an integer argument of one, meets
    /// another term, as seen from one value of the index.
    fn meetings(
        &mut self,
        index: Term,
        value: Int,
        applications: &[Term],
    ) -> Result<Vec<Progression>, Unknown> {
        let mut point = self.point.clone();
        point.set(index, value);
        let (mut closure, named) = self.engine.closure(self.terms, &point, self.limits)?;
        applications.iter().for_each(|&term| _ = closure.add(self.terms, term));
        closure.saturate(self.terms, self.limits)?;
        let mut alignments = closure.alignments(self.terms, index, self.limits)?;
        let terms = &*self.terms;
        for &own in applications.iter().filter(|&&term| matches!(terms.op(term), Op::App(_))) {
            let all = named.iter().chain(applications);
            for &other in all.filter(|&&other| terms.op(other) == terms.op(own)) {
                let pairs = terms.args(own).iter().zip(terms.args(other));
                let numbers = pairs.filter(|(s, _)| terms.sort(**s) == Sort::INT);
                alignments
                    .extend(numbers.map(|(&s, &t)| (Int::ZERO, Linear::difference(terms, s, t))));
            }
        }
        point.set(index, Int::ZERO);
        let solutions = alignments.iter().filter_map(|(period, distance)| {
            Progression::solve(&distance.coefficient(index), &point.value(distance), period)
        });
        Ok(solutions.collect())
    }
}

/// Adds a set of indices, and what it has in common with each earlier one.
fn add_with_combinations(all: &mut Vec<Progression>, new: Progression) {
    let room = if new.is_periodic() { MAX_MEETINGS.saturating_sub(all.len()) } else { 0 };
    let periodic = all.iter().filter(|old| old.is_periodic());
    let shared =
        periodic.filter_map(|old| old.meet(&new).filter(|both| both != old && *both != new));
    let shared: Vec<Progression> = shared.take(room).collect();
    all.push(new);
    all.extend(shared);
}
