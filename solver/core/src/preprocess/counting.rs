//! More integers that must all differ than their range has values.
//!
//! Clauses need exponential time to refute that, and counting takes cubic time.

use eufn_syntax::{Op, Term};

use super::Fact;
use super::ranges::Ranges;
use crate::Limits;
use crate::pigeonhole::{Clique, Disequalities, Seating};
use crate::proof::{Build, Literal};
use crate::theory::Lemmas;
use crate::tuning::orbits::CROWD;

/// Looks for such integers, and says whether it has derived a clause that refutes them.
pub fn refute_crowd(facts: &[Fact], ranges: &Ranges, derived: &mut Lemmas) -> bool {
    let ends = |unknown: Term| {
        let values = ranges.values((unknown, None))?;
        Some([*values.first()?, *values.last()?])
    };
    let terms = &*derived.terms;
    let sides = |(fact, _): &Fact| match (terms.op(fact.term), terms.args(fact.term)) {
        (Op::Eq, &[s, t]) if fact.negated => ends(s).and(ends(t)).map(|_| [s, t]),
        _ => None,
    };
    let apart = Disequalities::new(facts.iter().filter_map(sides));
    let crowd = apart.degrees().find_map(|(first, degree)| {
        let [low, high] = ends(first)?;
        let size = usize::try_from(high - low + 2).ok()?;
        (CROWD.contains(&size) && size <= degree + 1).then_some(())?;
        let is_inside =
            |&other: &Term| ends(other).is_some_and(|[from, to]| low <= from && to <= high);
        let members = apart.clique(first, apart.neighbours(first).filter(is_inside));
        let members: Vec<Term> = members.take(size).collect();
        (members.len() == size).then_some((members, low, high))
    });
    let Some((members, low, high)) = crowd else { return false };
    let seats: Vec<Term> = (low..=high).map(|value| derived.terms.int(value)).collect();
    let seatings = Vec::from_iter(members.iter().map(|&member| seating(member, &seats, derived)));
    // This is done once for all queries, so the limits of one must not cut it short.
    Clique { members, distinct: None }
        .refute(&seats, &seatings, derived, &Limits::default())
        .is_ok()
}

/// An integer between the first of some consecutive numerals and the last is one of them.
fn seating(member: Term, seats: &[Term], derived: &mut Lemmas) -> Seating {
    let (terms, proof) = (&mut *derived.terms, &mut *derived.proof);
    let range = [[seats[0], member], [member, seats[seats.len() - 1]]];
    let premises = range.map(|sides| terms.build(Op::Le, &sides).into()).into();
    let hint = |&seat: &Term| {
        let sits = terms.equation(member, seat);
        let bounds = [[member, seat], [seat, member]].map(|sides| terms.build(Op::Le, &sides));
        proof.define(
            bounds.into_iter().map(|bound| !Literal::from(bound)).chain([sits]),
            sits.term,
            2,
        )
    };
    Seating { premises, hints: seats.iter().map(hint).collect() }
}
