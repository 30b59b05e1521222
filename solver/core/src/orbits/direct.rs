//! Edges that lead from the assumed equalities straight to a clash.
//!
//! Folding ties states in an order of its own, and the support of a clash follows that order, through
//! equations that say nothing of the problem. When clashes keep coming, it pays to look for the
//! argument with the fewest premises instead.

use std::collections::BTreeSet;

use eufn_syntax::{Term, Terms};

use super::argument::{Argument, Route, height_of, reversed, without_backtracks};
use super::graph::State;
use super::walks::{Dips, Walks};
use super::{Closure, ConditionalEdge, Guard};
use crate::arith::Sparse;
use crate::arith::lattice::Lattice;
use crate::num::{Int, Linear, Point};
use crate::tuning::orbits::{DIRECT_TRIED, LONGEST_SUM, MOST_ARCS, SPANNING_LOOPS};
use crate::{Limits, Unknown};

/// An edge, and what it costs the search: how many of its conditions may be false.
pub(super) struct Direct {
    edge: ConditionalEdge,
    /// Guards that compare depths count first, since each is a new case.
    cost: (usize, usize),
    /// The length of the shortest walk between its ends.
    pub hops: usize,
    states: [State; 2],
    arcs: BTreeSet<Term>,
}

impl Direct {
    /// Whether its guard fails at some natural numbers.
    pub fn has_cases(&self) -> bool {
        self.cost.0 > 0
    }
}

impl Closure {
    /// The direct edges for some of the clashes, the cheapest first. Each `round` takes others, and
    /// prefers those with no term in common, which tend to have different causes.
    pub(super) fn direct_edges(
        &self,
        terms: &Terms,
        mut clashes: Vec<(Term, Term)>,
        round: u64,
        limits: &Limits,
    ) -> Result<Vec<Direct>, Unknown> {
        clashes.retain(|&(s, _)| terms.sort(s).is_uninterpreted());
        let start = (round as usize).wrapping_mul(DIRECT_TRIED) % clashes.len().max(1);
        clashes.rotate_left(start);
        let mut seen = BTreeSet::new();
        let (fresh, others): (Vec<_>, Vec<_>) = clashes.into_iter().partition(|&(s, t)| {
            !seen.contains(&s) && !seen.contains(&t) && seen.insert(s) && seen.insert(t)
        });
        let mut found = Vec::new();
        for clash in fresh.into_iter().chain(others).take(DIRECT_TRIED) {
            limits.check()?;
            found.extend(self.direct_edge(terms, clash));
        }
        found.sort_by_key(|direct| direct.cost);
        Ok(found)
    }

    /// An edge between two terms whose premises are all assumed, if one holds at this point.
    fn direct_edge(&self, terms: &Terms, (s, t): (Term, Term)) -> Option<Direct> {
        let nodes = [self.egraph.node(s)?, self.egraph.node(t)?];
        let places: BTreeSet<_> =
            self.orbits.places_at(self.egraph.root(nodes[0])).into_iter().collect();
        places.into_iter().find_map(|place| {
            let states = nodes.map(|node| self.orbits.state(node, place, self.assumed_until()));
            self.direct_edge_within(terms, [s, t], states, None)
        })
    }

    /// The edge without each arc that it can spare.
    pub(super) fn pruned(&self, terms: &Terms, mut best: Direct) -> ConditionalEdge {
        let all = if best.arcs.len() <= MOST_ARCS { best.arcs.clone() } else { BTreeSet::new() };
        for arc in all.iter().rev() {
            let (ends, mut others) = ([best.edge.left, best.edge.right], best.arcs.clone());
            if others.remove(arc)
                && let Some(less) = self.direct_edge_within(terms, ends, best.states, Some(&others))
                && less.cost <= best.cost
            {
                best = less;
            }
        }
        best.edge
    }

    fn direct_edge_within(
        &self,
        terms: &Terms,
        ends: [Term; 2],
        states: [State; 2],
        arcs: Option<&BTreeSet<Term>>,
    ) -> Option<Direct> {
        let from =
            |start, dips| Walks::new(&self.orbits, self.assumed_until(), start, dips).within(arcs);
        let hops = from(states[0], Dips::Allowed).to(states[1])?.0.len();
        let loops = |walks: &mut Walks, route: &mut Route| {
            spanning(terms, &self.point, walks, route)
                .unwrap_or_else(|| self.choose_loops(terms, walks, route))
        };
        let mut argument = self.argue(ends, states, from, loops)?;
        if argument.cycle.as_ref().is_some_and(|cycle| cycle.loops.is_empty()) {
            // The route has height zero. If it never dips either, its ends need not be periodic.
            let route = without_backtracks(&argument.route);
            let walk = Argument { route, cycle: None, ..argument.clone() };
            if walk.edge(terms).guard.iter().all(is_plain) {
                argument = walk;
            }
        }
        if let Some(cycle) = &mut argument.cycle {
            // A lasso that only climbs needs no guard against dips.
            for (lasso, state) in cycle.periodic.iter_mut().zip(states) {
                let mut above = from(state, Dips::Forbidden).one_way(true);
                if let Some(number) = above.return_to_path() {
                    *lasso = above.meeting(number);
                }
            }
        }
        let edge = argument.edge(terms);
        let Argument { route, cycle, .. } = &argument;
        let routes = cycle.iter().flat_map(|it| it.periodic.iter().flatten().chain(&it.loops));
        let arcs: BTreeSet<Term> = routes.chain([route]).flatten().map(|hop| hop.term).collect();
        let cases = edge.guard.iter().filter(|guard| !is_plain(guard)).count();
        let holds = edge.guard.iter().all(|guard| guard.holds(&self.point));
        holds.then_some(Direct { cost: (cases, arcs.len()), edge, hops, states, arcs })
    }
}

/// Whether a form is a natural number wherever the unknowns are.
pub(super) fn is_natural(form: &Linear) -> bool {
    !form.constant.is_negative() && form.monomials().iter().all(|(_, c)| c.is_positive())
}

/// Whether a guard holds wherever the unknowns are natural numbers.
fn is_plain(guard: &Guard) -> bool {
    match guard {
        Guard::NonNegative(form) => is_natural(form),
        Guard::Zero(_) => false,
        Guard::Divides { periods, distance } => {
            let divides =
                |period: &Int| period.divides(&distance.content().gcd(&distance.constant));
            periods.iter().filter_map(Linear::as_constant).any(divides)
        }
    }
}

/// Adds loops to a route until its height is zero at every point, and returns no loop. Or else adds
/// them up to one of a constant height that divides the route's at this point, and returns that.
/// Either spares the search a divisibility by a term.
fn spanning(
    terms: &Terms,
    point: &Point,
    walks: &mut Walks,
    route: &mut Route,
) -> Option<Vec<Route>> {
    let distance = height_of(terms, route);
    if distance.is_zero() {
        return Some(Vec::new());
    }
    let lengths: Vec<Linear> =
        (0..walks.detours()).map(|number| height_of(terms, &[walks.last_hop(number)])).collect();
    // Further off, a loop is likely to be of use only if the arc that closes it has a constant length.
    let is_near =
        |&number: &usize| number < SPANNING_LOOPS || lengths[number].as_constant().is_some();
    let near = (0..lengths.len()).filter(is_near).take(2 * SPANNING_LOOPS);
    let mut loops: Vec<Route> = near.map(|number| walks.closed(number)).collect();
    if let Some(found) = add_loops(terms, point, &mut loops, (route, &distance)) {
        return Some(found);
    }
    // Or if that length is a part of the distance. Each loop is met from both sides.
    let is_part = |number: &usize| {
        let mut unknowns = lengths[*number].monomials().iter();
        !is_near(number) && unknowns.all(|(unknown, _)| !distance.coefficient(*unknown).is_zero())
    };
    let mut parts =
        (0..lengths.len()).filter(is_part).take(2 * distance.monomials().len()).peekable();
    parts.peek()?;
    loops.extend(parts.map(|number| walks.closed(number)));
    add_loops(terms, point, &mut loops, (route, &distance))
}

/// As [`spanning`], with these loops, for a route of this height.
fn add_loops(
    terms: &Terms,
    point: &Point,
    loops: &mut [Route],
    (route, distance): (&mut Route, &Linear),
) -> Option<Vec<Route>> {
    let vector = |height: &Linear| {
        let mut vector = Sparse::unit(terms.count()).times(&height.constant);
        for (unknown, coefficient) in height.monomials() {
            vector.add_multiple(coefficient, &Sparse::unit(unknown.index()));
        }
        vector
    };
    let count = loops.len();
    loops.sort_by_key(Vec::len);
    let heights: Vec<Sparse> = loops.iter().map(|it| vector(&height_of(terms, it))).collect();
    let sum = |weights: Sparse| {
        let mut sum = Route::new();
        for (place, weight) in weights.entries() {
            let times = weight.abs().to_i64().filter(|&times| times <= LONGEST_SUM)?;
            let way = if weight.is_negative() { &reversed(&loops[*place]) } else { &loops[*place] };
            sum.extend(way.repeat(times as usize));
        }
        Some(sum)
    };
    let mut conditional = None;
    // Few loops make for few premises.
    for count in (1..=count).filter(|&few| few < 8 || few.is_power_of_two() || few == count) {
        let lattice = Lattice::new(heights[..count].iter().cloned());
        let constant = lattice.least_multiple(&vector(&Linear::constant(Int::ONE)));
        if let Some((period, weights)) = constant
            && period.divides(&point.value(distance))
            && let Some(closed) = sum(weights)
        {
            if period.divides(&distance.content()) {
                return Some(vec![closed]);
            }
            conditional = Some(vec![closed]);
        }
        if let Some(closed) = lattice.multipliers(&vector(&-distance)).and_then(sum) {
            route.splice(..0, closed);
            return Some(Vec::new());
        }
    }
    conditional
}
