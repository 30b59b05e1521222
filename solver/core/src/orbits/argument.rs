//! Arguments by walks, and the conditional edges that they prove. The premises and the guard are read
//! off the walks, as the checker's two rules of iteration read them.

use eufn_certs::{Rule, Walk};
use eufn_syntax::{Op, Symbol, Term, Terms};

use super::walks::Dips;
use super::{ConditionalEdge, Guard};
use crate::num::{Int, Linear};
use crate::proof::{symbol_ref, term_ref};

/// The crossing of the term `f(t)` or `w^k(t)`, from `t` or, if it climbs, to `t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hop {
    pub term: Term,
    pub climbs: bool,
}

pub(super) type Route = Vec<Hop>;

impl Hop {
    pub fn up(term: Term) -> Hop {
        Hop { term, climbs: true }
    }

    pub fn down(term: Term) -> Hop {
        Hop { term, climbs: false }
    }

    /// The terms at which it starts and ends.
    pub fn ends(self, terms: &Terms) -> (Term, Term) {
        let args = terms.args(self.term);
        let operand = args[args.len() - 1];
        if self.climbs { (self.term, operand) } else { (operand, self.term) }
    }
}

pub(super) fn reversed(route: &[Hop]) -> Route {
    route.iter().rev().map(|hop| Hop { climbs: !hop.climbs, ..*hop }).collect()
}

/// The route without any hop that the next one takes back.
pub(super) fn without_backtracks(route: &[Hop]) -> Route {
    let mut kept = Route::new();
    for &hop in route {
        if kept.pop_if(|last| last.term == hop.term && last.climbs != hop.climbs).is_none() {
            kept.push(hop);
        }
    }
    kept
}

pub(super) fn height_of(terms: &Terms, route: &[Hop]) -> Linear {
    let (mut depths, mut letters) = (Vec::new(), 0_i64);
    for hop in route {
        let sign = if hop.climbs { 1 } else { -1 };
        match (terms.op(hop.term), terms.args(hop.term)) {
            (Op::Iter(word), &[depth, _]) => {
                depths.push((depth, Int::new(sign) * Int::from(terms.letters(word).len())));
            }
            _ => letters += sign,
        }
    }
    Linear::of_sum(terms, depths).plus_constant(letters)
}

/// A necklace, and the phase at which walks start.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub letters: Vec<Symbol>,
    pub phase: usize,
}

impl Track {
    /// So many letters as a number of whole turns, if they are one.
    pub fn turns(&self, height: &Linear) -> Option<Linear> {
        let turn = Int::from(self.letters.len());
        let is_whole = turn.divides(&height.content()) && turn.divides(&height.constant);
        is_whole.then(|| height.map_numbers(|number| number.div_floor(&turn)))
    }

    /// The term that is so many turns on from `start`.
    pub fn iterate(&self, terms: &mut Terms, turns: &Linear, start: Term) -> Term {
        let word = [&self.letters[self.phase..], &self.letters[..self.phase]].concat();
        let depth = turns.to_term(terms);
        terms.iterate(&word, depth, start).expect("a necklace can be iterated from any place")
    }
}

/// Why two terms are equal.
#[derive(Clone, Debug)]
pub(super) struct Argument {
    pub track: Track,
    pub ends: [Term; 2],
    /// From the first end to the second. Without a cycle, it does not dip and ends at zero.
    pub route: Route,
    pub cycle: Option<Cycle>,
}

/// What shows that the ends of an argument lie on one cycle, and how long that may be.
#[derive(Clone, Debug)]
pub(super) struct Cycle {
    /// For each end, two walks from it that meet, the higher first.
    pub periodic: [[Route; 2]; 2],
    /// Closed walks from the first end.
    pub loops: Vec<Route>,
}

impl Argument {
    /// That of an edge, if it has walks.
    pub fn of(terms: &Terms, edge: &ConditionalEdge) -> Option<Argument> {
        let route = |walk: &Walk| {
            let term = |hop: &eufn_certs::Hop| terms.term_at(hop.edge.0 as usize);
            walk.hops
                .iter()
                .filter_map(|hop| Some(Hop { term: term(hop)?, climbs: hop.climbs }))
                .collect()
        };
        let (necklace, phase, walk, cycle) = match &edge.rule {
            Rule::Walk { necklace, phase, walk } => (necklace, phase, walk, None),
            Rule::Cycle { necklace, phase, distance, periodic, loops } => {
                let periodic = periodic.each_ref().map(|pair| pair.each_ref().map(route));
                let cycle = Cycle { periodic, loops: loops.iter().map(route).collect() };
                (necklace, phase, distance, Some(cycle))
            }
            _ => return None,
        };
        let letters = necklace.iter().filter_map(|f| terms.symbols().nth(f.0 as usize)).collect();
        let track = Track { letters, phase: *phase as usize };
        Some(Argument { track, ends: [edge.left, edge.right], route: route(walk), cycle })
    }

    pub fn edge(&self, terms: &Terms) -> ConditionalEdge {
        let Argument { track, ends: [left, right], route, cycle } = self;
        let mut draft = Draft { terms, premises: Vec::new(), guard: Vec::new() };
        let necklace = track.letters.iter().map(|&f| symbol_ref(f)).collect();
        let phase = track.phase as u32;
        let rule = if let Some(Cycle { periodic: [first, second], loops }) = cycle {
            let periodic = Box::new([draft.periodic(*left, first), draft.periodic(*right, second)]);
            let (distance, form) = draft.walk(*left, route, *right, Dips::Allowed);
            let closed = loops.iter().map(|route| draft.walk(*left, route, *left, Dips::Allowed));
            let (loops, periods) = closed.unzip();
            draft.guard.push(Guard::Divides { periods, distance: form });
            Rule::Cycle { necklace, phase, distance, periodic, loops }
        } else {
            let (walk, height) = draft.walk(*left, route, *right, Dips::Forbidden);
            draft.guard.push(Guard::Zero(height.up_to_sign()));
            Rule::Walk { necklace, phase, walk }
        };
        let Draft { mut premises, mut guard, .. } = draft;
        premises.retain(|(s, t)| s != t);
        premises.iter_mut().for_each(|(s, t)| (*s, *t) = ((*s).min(*t), (*s).max(*t)));
        premises.sort_unstable();
        premises.dedup();
        guard.retain(|guard| !guard.is_trivial());
        guard.sort_unstable();
        guard.dedup();
        ConditionalEdge { left: *left, right: *right, premises, guard, rule }
    }
}

/// The premises and the guard of an edge under construction.
struct Draft<'a> {
    terms: &'a Terms,
    premises: Vec<(Term, Term)>,
    guard: Vec<Guard>,
}

impl Draft<'_> {
    /// Adds what a walk relies on, and returns it with its height.
    fn walk(&mut self, from: Term, route: &[Hop], to: Term, dips: Dips) -> (Walk, Linear) {
        let (mut here, mut height, mut counted) = (from, Linear::default(), 0);
        for (place, hop) in route.iter().enumerate() {
            let (enters, leaves) = hop.ends(self.terms);
            self.premises.push((here, enters));
            here = leaves;
            if let (Op::Iter(_), &[depth, _]) = (self.terms.op(hop.term), self.terms.args(hop.term))
            {
                self.guard.push(Guard::NonNegative(Linear::of(self.terms, depth)));
            }
            // No length is negative, so a walk is lowest where it stops descending.
            let is_valley = !hop.climbs && route.get(place + 1).is_none_or(|next| next.climbs);
            if is_valley && dips == Dips::Forbidden {
                height = &height + &height_of(self.terms, &route[counted..=place]);
                counted = place + 1;
                self.guard.push(Guard::NonNegative(height.clone()));
            }
        }
        self.premises.push((here, to));
        let hop = |hop: &Hop| eufn_certs::Hop { edge: term_ref(hop.term), climbs: hop.climbs };
        let walk =
            Walk { from: term_ref(from), hops: route.iter().map(hop).collect(), to: term_ref(to) };
        (walk, &height + &height_of(self.terms, &route[counted..]))
    }

    /// Shows that a term lies on a cycle, by two walks that meet at different heights.
    fn periodic(&mut self, term: Term, routes: &[Route; 2]) -> [Walk; 2] {
        let meeting = routes[0].last().map_or(term, |hop| hop.ends(self.terms).1);
        let [(higher, high), (lower, low)] =
            routes.each_ref().map(|route| self.walk(term, route, meeting, Dips::Forbidden));
        self.guard.push(Guard::NonNegative((&high - &low).plus_constant(-Int::ONE)));
        [higher, lower]
    }
}
