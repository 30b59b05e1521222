//! Many iterates of one term that must all differ.
//!
//! Edges speak of two terms at a time, and from those a search needs exponential time to see that `n`
//! terms do not fit into `n - 1` seats. So such terms are counted, by the [`pigeonhole`] principle.
//!
//! [`pigeonhole`]: crate::pigeonhole

use std::collections::BTreeSet;

use eufn_certs::{Link, Rule, Schema, StepRef};
use eufn_syntax::{Op, Term, Terms};

use super::argument::{Argument, Cycle, Hop, Route, Track, height_of, reversed};
use super::graph::State;
use super::walks::{Dips, Walks};
use super::{Closure, ConditionalEdge, Guard};
use crate::clauses::Relevant;
use crate::num::{Int, Linear, Point};
use crate::pigeonhole::{Clique, Disequalities, Seating, not_all_natural};
use crate::proof::{Build, Literal, term_ref};
use crate::theory::Lemmas;
use crate::tuning::orbits::CROWD;
use crate::{Limits, Unknown};

/// A term, the climb from it to the root, and how many turns that takes.
struct Member {
    term: Term,
    climb: Route,
    depth: Linear,
}

/// Terms that are kept apart, and that the assumed equalities put on the path of one root.
pub(super) struct Crowd {
    track: Track,
    root: Term,
    members: Vec<Member>,
    /// The `distinct` that keeps them apart, if disequalities do not.
    distinct: Option<Term>,
    /// The root as an iterate of itself, if it is one.
    cycle: Option<Member>,
}

/// Terms of which every two must differ, among them these two, and the `distinct` that says so.
fn clique(terms: &Terms, relevant: &Relevant, (s, t): (Term, Term)) -> (Vec<Term>, Option<Term>) {
    let mut wholes = relevant.distinct.iter().filter(|all| !all.negated).map(|all| all.term);
    if let Some(all) = wholes.find(|&all| [s, t].iter().all(|x| terms.args(all).contains(x))) {
        let members: BTreeSet<Term> = terms.args(all).iter().copied().collect();
        return (members.into_iter().collect(), Some(all));
    }
    let denied = relevant.equations.iter().filter(|literal| literal.negated);
    let apart = Disequalities::new(denied.map(|it| [0, 1].map(|side| terms.args(it.term)[side])));
    let mut chosen: Vec<Term> =
        apart.clique(s, [t].into_iter().chain(apart.neighbours(s))).collect();
    chosen.sort_unstable();
    (chosen, None)
}

impl Crowd {
    /// The crowd around two terms that clash, if they are in one.
    pub fn around(
        closure: &Closure,
        terms: &Terms,
        relevant: &Relevant,
        clash: (Term, Term),
    ) -> Option<Crowd> {
        let (clique, distinct) = clique(terms, relevant, clash);
        let (seed, time) = (closure.egraph.node(clash.0)?, closure.assumed_until());
        let mut places = closure.orbits.places_at(closure.egraph.root(seed));
        places.sort_unstable();
        places.dedup();
        let roots = places.into_iter().filter_map(|place| {
            let seed = closure.orbits.state(seed, place, time);
            let mut above = Walks::new(&closure.orbits, time, seed, Dips::Allowed).one_way(true);
            above.states().into_iter().rfind(|state| state.place == place)
        });
        let crowds = roots.filter_map(|root| Crowd::below(closure, terms, root, &clique, distinct));
        crowds
            .max_by_key(|crowd| crowd.members.len())
            .filter(|it| CROWD.contains(&it.members.len()))
    }

    fn below(
        closure: &Closure,
        terms: &Terms,
        top: State,
        clique: &[Term],
        distinct: Option<Term>,
    ) -> Option<Crowd> {
        let (track, time) = (closure.track(top.place), closure.assumed_until());
        let root = closure.egraph.term(top.class)?;
        let mut walks = Walks::new(&closure.orbits, time, top, Dips::Allowed).one_way(false);
        let member = |term, climb: Route| {
            Some(Member { term, depth: track.turns(&height_of(terms, &climb))?, climb })
        };
        let members = clique.iter().filter_map(|&term| {
            let state = closure.orbits.state(closure.egraph.node(term)?, top.place, time);
            member(term, reversed(&walks.to(state)?.0))
        });
        let members = members.take(*CROWD.end()).collect();
        let closed = (0..walks.detours()).map(|number| walks.closed(number));
        let climbs = closed.filter(|route| route.iter().all(|hop| hop.climbs));
        let length = |cycle: &Member| closure.point.value(&cycle.depth);
        let cycles = climbs.filter_map(|climb| member(root, climb));
        let cycle = cycles.filter(|cycle| length(cycle).is_positive()).min_by_key(length);
        Some(Crowd { track, root, members, distinct, cycle })
    }

    /// If the point leaves fewer seats than there are members, learns that it must not.
    pub fn count(
        &self,
        point: &Point,
        relevant: &Relevant,
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<bool, Unknown> {
        let seats = self.members.len() - 1;
        let fits = |cycle: &&Member| (Int::ONE..=seats.into()).contains(&point.value(&cycle.depth));
        let cycle = self.cycle.as_ref().filter(fits);
        let first = match cycle {
            Some(_) => Some(Linear::default()),
            None => self.first_seat(lemmas.terms, point, relevant),
        };
        let Some(first) = first else { return Ok(false) };
        let depths = (0..seats).map(|seat| first.plus_constant(seat));
        let seats: Vec<Term> =
            depths.map(|depth| self.track.iterate(lemmas.terms, &depth, self.root)).collect();
        let seatings = self.members.iter().map(|member| match cycle {
            Some(cycle) => self.seat_on_cycle(member, cycle, &seats, lemmas),
            None => self.seat_on_path(member, &first, &seats, lemmas),
        });
        let seatings: Vec<Seating> = seatings.collect();
        let members = self.members.iter().map(|member| member.term).collect();
        Clique { members, distinct: self.distinct }.refute(&seats, &seatings, lemmas, limits)?;
        Ok(true)
    }

    /// A lower bound of the first member's depth, from which all depths are less than a seat each.
    fn first_seat(&self, terms: &Terms, point: &Point, relevant: &Relevant) -> Option<Linear> {
        let depth = &self.members[0].depth;
        let bounds = relevant.arithmetic.iter().filter_map(|&literal| {
            let slack = -&Linear::of_comparison(terms, literal)?;
            let is_about = |(unknown, factor): &(Term, Int)| slack.coefficient(*unknown) == *factor;
            (depth.as_constant().is_none() && depth.monomials().iter().all(is_about))
                .then(|| depth - &slack)
        });
        let is_first = |first: &Linear| {
            let seats = Int::ZERO..(self.members.len() - 1).into();
            let is_seated =
                |member: &Member| seats.contains(&point.value(&(&member.depth - first)));
            !point.value(first).is_negative() && self.members.iter().all(is_seated)
        };
        bounds.chain([Linear::default()]).filter(is_first).max_by_key(|first| point.value(first))
    }

    /// Forms that a number divides if the members take one seat after another, and that number: the
    /// length of the cycle at this point, or else zero.
    pub fn in_a_row(&self, point: &Point) -> (Vec<Linear>, Int) {
        let lowest = self.members.iter().map(|member| point.value(&member.depth)).min();
        let first = lowest.unwrap_or_default();
        let seated = self.members.iter().enumerate();
        let forms = seated.map(|(seat, it)| it.depth.plus_constant(-(&first + Int::from(seat))));
        (forms.collect(), self.cycle.as_ref().map_or(Int::ZERO, |it| point.value(&it.depth)))
    }

    /// Two iterates are equal if their depths are, or are modulo the length of a cycle.
    fn edge(&self, terms: &Terms, pair: [&Member; 2], cycle: Option<&Member>) -> ConditionalEdge {
        let cycle = cycle.map(|turn| {
            let periodic =
                pair.map(|end| [[&end.climb[..], &turn.climb].concat(), end.climb.clone()]);
            let loops = vec![[&periodic[0][0][..], &reversed(&pair[0].climb)].concat()];
            Cycle { periodic, loops }
        });
        let route = [&pair[0].climb[..], &reversed(&pair[1].climb)].concat();
        Argument { track: self.track.clone(), ends: pair.map(|end| end.term), route, cycle }
            .edge(terms)
    }

    /// A member whose depth is from `first` on, and less than a seat more for each, takes one of them.
    fn seat_on_path(
        &self,
        member: &Member,
        first: &Linear,
        seats: &[Term],
        lemmas: &mut Lemmas,
    ) -> Seating {
        let offset = &member.depth - first;
        let mut seating = self.go_through(member, &offset, seats, |_| false, lemmas);
        seating.premises.push(offset.at_least_zero(lemmas.terms));
        seating
            .premises
            .push(!offset.plus_constant(-Int::from(seats.len())).at_least_zero(lemmas.terms));
        seating
    }

    /// The edges from a member to each seat in turn, as hints that each raise the lower bound of its
    /// `offset` from the first. Its guards are premises, but for those that are `known`.
    fn go_through(
        &self,
        member: &Member,
        offset: &Linear,
        seats: &[Term],
        is_known: impl Fn(&Linear) -> bool,
        lemmas: &mut Lemmas,
    ) -> Seating {
        let mut seating = Seating::default();
        for (place, &term) in seats.iter().enumerate() {
            let seat = Member { term, climb: vec![Hop::up(term)], depth: Linear::default() };
            let edge = self.edge(lemmas.terms, [member, &seat], None);
            let gap = offset.plus_constant(-Int::from(place));
            let is_gap = |form: &Linear| self.track.turns(form).as_ref() == Some(&gap);
            seating.add_edge(edge, |form| is_gap(form) || is_known(form), lemmas);
        }
        seating
    }

    /// On a cycle that is no longer than there are seats, a member takes that of its remainder.
    fn seat_on_cycle(
        &self,
        member: &Member,
        cycle: &Member,
        seats: &[Term],
        lemmas: &mut Lemmas,
    ) -> Seating {
        let (terms, period) = (&mut *lemmas.terms, &cycle.depth);
        // As a sum, a constant period too gets the definition of a remainder by a term.
        let divisor = [period.to_term(terms), terms.int(0)];
        let operands = [member.depth.to_term(terms), terms.build(Op::Add, &divisor)];
        let remainder = terms.build(Op::Mod, &operands);
        let rest = Linear::unknown(remainder);
        let term = self.track.iterate(terms, &rest, self.root);
        let near = Member { term, climb: vec![Hop::up(term)], depth: rest.clone() };
        let edge = self.edge(terms, [member, &near], Some(cycle));

        let count = Int::from(seats.len());
        let too_far = [
            (-period).plus_constant(count.clone()),
            (period - &rest).plus_constant(-Int::ONE),
            rest.plus_constant(-count),
        ];
        let [is_positive, is_natural, is_short, is_less] =
            [&period.plus_constant(-Int::ONE), &rest, &too_far[0], &too_far[1]]
                .map(|form| form.at_least_zero(terms));
        let turns = &member.depth - &rest;
        let [is_whole, in_letters] = [1, self.track.letters.len()]
            .map(|by| turns.times(&by.into()).divisible_by(&[period.times(&by.into())], terms));
        let scale = (&Int::from(self.track.letters.len())).into();
        let one = || vec![(&Int::ONE).into()];
        let links = vec![Link { atom: term_ref(is_whole.term), scale, matrix: vec![one()] }];
        let weights = [vec![(&Int::ZERO).into()], one()].concat();
        let schema = Schema::Combine { atom: term_ref(in_letters.term), links, weights };
        let proof = &mut *lemmas.proof;
        let hints: Vec<StepRef> = vec![
            proof.define([is_whole], remainder, 0),
            proof.define([!is_positive, is_natural], remainder, 1),
            proof.define([!is_positive, is_less], remainder, 3),
            proof.derive([!is_whole, in_letters], || Rule::Divisibility(Box::new(schema))),
        ];
        let mut seating = Seating { premises: vec![is_positive, is_short], hints };
        seating.hints.push(not_all_natural(&too_far, lemmas));
        let is_derived = |form: &Linear| !form.coefficient(remainder).is_zero();
        seating.add_edge(edge, is_derived, lemmas);
        let moved = Member { term: member.term, ..near };
        let Seating { premises, hints } = self.go_through(&moved, &rest, seats, is_derived, lemmas);
        let arrival: Literal = lemmas.terms.equation(member.term, term);
        seating.premises.extend(premises.into_iter().filter(|&premise| premise != arrival));
        seating.hints.extend(hints);
        seating
    }
}

impl Seating {
    /// Makes an edge a hint. Its premises become the seating's, and so do those of its bounds that
    /// are not `derived`.
    fn add_edge(
        &mut self,
        edge: ConditionalEdge,
        is_derived: impl Fn(&Linear) -> bool,
        lemmas: &mut Lemmas,
    ) {
        let terms = &mut *lemmas.terms;
        self.premises.extend(edge.premises.iter().map(|&(s, t)| terms.equation(s, t)));
        for guard in &edge.guard {
            if matches!(guard, Guard::NonNegative(form) if !is_derived(form)) {
                self.premises.extend(guard.literals(terms));
            }
        }
        self.hints.push(lemmas.proof.derive(edge.clause(terms), || edge.rule));
    }
}
