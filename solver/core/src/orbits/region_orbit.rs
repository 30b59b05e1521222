//! One folded component with linear forms for its lengths, and two ways to keep it a model.
//!
//! The *line* puts every state on one line or cycle, at its height. It needs only that the classes
//! that matter have different seats, in whatever order. The *shape* keeps the tails as they were
//! folded, which fixes an order among their lengths and so covers far fewer points.

use std::collections::{BTreeMap, BTreeSet};

use eufn_syntax::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use super::argument::height_of;
use super::fold::Shape;
use super::graph::{NOW, State};
use super::{Closure, Guard, Region};
use crate::egraph::Node;
use crate::num::{Int, Linear};
use crate::{Limits, Unknown};

/// A component of a saturated closure.
pub(super) struct Orbit<'a> {
    closure: &'a Closure,
    shape: Shape,
    /// Each state with its height along a spanning tree.
    pub heights: BTreeMap<State, Linear>,
    /// The lengths of the arcs that leave each state.
    pub exits: FxHashMap<State, Vec<Linear>>,
    /// The heights of closed walks that generate all others, even those that are zero at this point.
    loops: BTreeSet<Linear>,
    /// Their gcd at this point: the length of the cycle, or zero.
    pub period: Int,
}

impl<'a> Orbit<'a> {
    pub fn new(closure: &'a Closure, terms: &Terms, shape: Shape) -> Self {
        let mut pending = vec![shape.successors[0].0];
        let mut heights = BTreeMap::from([(pending[0], Linear::default())]);
        let (mut exits, mut loops) = (FxHashMap::<_, Vec<_>>::default(), BTreeSet::new());
        while let Some(state) = pending.pop() {
            for crossing in closure.orbits.crossings(state, NOW) {
                let gain = height_of(terms, &[crossing.hop()]);
                let height = &heights[&state] + &gain;
                let known = heights.entry(crossing.to).or_insert_with(|| {
                    pending.push(crossing.to);
                    height.clone()
                });
                if !crossing.climbs {
                    loops.insert((&height - known).up_to_sign());
                    exits.entry(state).or_default().push(-&gain);
                }
            }
        }
        loops.remove(&Linear::default());
        let period = Int::gcd_all(loops.iter().map(|form| closure.point.value(form)));
        Orbit { closure, shape, heights, exits, loops, period }
    }

    /// Whether every state may be given a successor. The end of a tail may not, if another state of
    /// its class among `all` goes on by the same letter.
    pub fn can_extend(&self, all: &FxHashSet<State>) -> bool {
        let graph = &self.closure.orbits;
        let last = self.shape.successors.last().filter(|_| self.period.is_zero());
        last.is_none_or(|&(.., end)| {
            let rivals = graph.necklaces.places_reading(graph.necklaces.letter(end.place));
            !rivals.iter().any(|&place| place != end.place && all.contains(&State { place, ..end }))
        })
    }

    /// The pairs of chosen classes that would have one seat on the line.
    pub fn collisions(&self, is_chosen: impl Fn(Node) -> bool) -> Vec<(Node, Node)> {
        let (mut seats, mut collisions) = (FxHashMap::default(), Vec::new());
        for (state, height) in self.heights.iter().filter(|(state, _)| is_chosen(state.class)) {
            let height = self.closure.point.value(height);
            let seat = if self.period.is_zero() { height } else { height.modulo(&self.period) };
            collisions.extend(seats.insert(seat, state.class).map(|other| (other, state.class)));
        }
        collisions
    }

    /// Requires that the chosen classes have different seats on one line or cycle.
    pub fn require_seats(
        &self,
        is_chosen: impl Fn(Node) -> bool,
        region: &mut Region,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        let chosen = self.heights.keys().filter(|state| is_chosen(state.class));
        self.require_apart(&chosen.copied().collect::<Vec<_>>(), region, limits)
    }

    /// Requires that folding ends in the same tails. It folds them again, keeping each comparison.
    pub fn require_shape(&self, region: &mut Region, limits: &Limits) -> Result<(), Unknown> {
        let value = |form: &Linear| self.closure.point.value(form);
        let (tails, cycle) = self.shape.successors.split_at(self.shape.on_tails);
        let cycle: Vec<State> = cycle.iter().map(|&(state, ..)| state).collect();
        let mut exits = self.exits.clone();
        for (state, _, next) in tails {
            limits.check()?;
            let own = exits.remove(state).unwrap_or_default();
            let Some(kept) = own.iter().min_by_key(|length| value(length)) else { continue };
            region.insert((Guard::NonNegative(kept.plus_constant(-Int::ONE)), true));
            for rest in own.iter().map(|length| length - kept) {
                if value(&rest).is_zero() && !cycle.contains(next) {
                    region.insert((Guard::Zero(rest), true));
                } else {
                    exits.entry(*next).or_default().push(rest);
                }
            }
        }
        // What is left has reached the cycle, where only its sign and its residue matter.
        region.extend(exits.into_values().flatten().map(|rest| (Guard::NonNegative(rest), true)));
        self.require_apart(&cycle, region, limits)
    }

    /// Requires that the period divides the distance between no two of these states.
    fn require_apart(
        &self,
        states: &[State],
        region: &mut Region,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        // Where constants alone give the period, holding it there avoids symbolic divisors.
        let constants = self.loops.iter().filter_map(Linear::as_constant);
        let is_constant = Int::gcd_all(constants) == self.period;
        let periods = match is_constant {
            true => vec![Linear::constant(self.period.clone())],
            false => self.loops.iter().cloned().collect(),
        };
        let divides = |distance: Linear| match self.period.is_zero() {
            true => Guard::Zero(distance),
            false => Guard::Divides { periods: periods.clone(), distance },
        };
        let mut has_pair = false;
        for (count, a) in states.iter().enumerate() {
            limits.check()?;
            for b in states[..count].iter().filter(|b| b.place == a.place) {
                region.insert((divides(&self.heights[a] - &self.heights[b]), false));
                has_pair = true;
            }
        }
        if has_pair && is_constant {
            region.extend(self.loops.iter().map(|height| (divides(height.clone()), true)));
        }
        Ok(())
    }
}
