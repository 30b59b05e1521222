//! The pigeonhole principle, by cutting planes (Cook, Coullard and Turán, 1987).
//!
//! For each member and seat, the term `ite(member = seat, 1, 0)` counts. Each member's add up to at
//! least one and each seat's to at most one, which cannot be with fewer seats than members. The proof
//! has cubic size. The search sees only its conclusion: that one of the premises is false.

use std::collections::{BTreeMap, BTreeSet};

use eufn_certs::{Rule, StepRef};
use eufn_syntax::{Op, Term};

use crate::num::Linear;
use crate::proof::{Build, Literal, term_ref};
use crate::theory::Lemmas;
use crate::{Limits, Unknown};

/// Terms of which every two differ, by a `distinct` or else by disequalities.
pub struct Clique {
    pub members: Vec<Term>,
    pub distinct: Option<Term>,
}

/// The graph whose edges join terms that must differ.
pub struct Disequalities(BTreeMap<Term, BTreeSet<Term>>);

impl Disequalities {
    pub fn new(pairs: impl Iterator<Item = [Term; 2]>) -> Disequalities {
        let mut neighbours = BTreeMap::<Term, BTreeSet<Term>>::new();
        for [s, t] in pairs.filter(|[s, t]| s != t) {
            neighbours.entry(s).or_default().insert(t);
            neighbours.entry(t).or_default().insert(s);
        }
        Disequalities(neighbours)
    }

    /// Each term with the number of those that it differs from.
    pub fn degrees(&self) -> impl Iterator<Item = (Term, usize)> {
        self.0.iter().map(|(&term, others)| (term, others.len()))
    }

    pub fn neighbours(&self, term: Term) -> impl Iterator<Item = Term> {
        self.0.get(&term).into_iter().flatten().copied()
    }

    /// A greedy clique: `first`, and then each candidate that differs from all before it.
    pub fn clique(
        &self,
        first: Term,
        candidates: impl Iterator<Item = Term>,
    ) -> impl Iterator<Item = Term> {
        let mut members = vec![first];
        let joins = move |&term: &Term| {
            let fits = self.0.get(&term).is_some_and(|all| members.iter().all(|m| all.contains(m)));
            members.extend(fits.then_some(term));
            fits
        };
        [first].into_iter().chain(candidates.filter(joins))
    }
}

/// Why a member takes a seat: if it takes none and the premises hold, the hints reach a conflict.
#[derive(Default)]
pub struct Seating {
    pub premises: Vec<Literal>,
    pub hints: Vec<StepRef>,
}

/// The term that counts one member in one seat, with steps that bound it.
struct Tally {
    sits: Literal,
    count: Linear,
    /// `sits -> count >= 1`, `!sits -> count <= 0`, `count >= 0` and `count <= 1`.
    if_sits: StepRef,
    unless_sits: StepRef,
    natural: StepRef,
    at_most_one: StepRef,
}

/// The step that some forms are not all at least zero, since their sum is a negative number.
pub fn not_all_natural(forms: &[Linear], lemmas: &mut Lemmas) -> StepRef {
    let clause: Vec<Literal> = forms.iter().map(|form| !form.at_least_zero(lemmas.terms)).collect();
    // The normal form of a literal divides it by its content, and a constant one takes no part.
    lemmas.proof.add_up(clause, &Vec::from_iter(forms.iter().map(Linear::content)))
}

/// `form - bound`, which is at least zero where the form is at least the bound.
fn above(form: &Linear, bound: i64) -> Linear {
    form.plus_constant(-bound)
}

/// `bound - form`.
fn below(form: &Linear, bound: i64) -> Linear {
    (-form).plus_constant(bound)
}

impl Tally {
    fn new(member: Term, seat: Term, lemmas: &mut Lemmas) -> Tally {
        let sits = lemmas.terms.equation(member, seat);
        let [one, zero] = [1, 0].map(|value| lemmas.terms.int(value));
        let term = lemmas.terms.build(Op::Ite, &[sits.term, one, zero]);
        let count = Linear::unknown(term);
        // For each branch: its condition gives `count <= value`, and it gives `count >= value`.
        let [[full, if_sits], [unless_sits, empty]] = [(0, 1), (1, 0)].map(|(branch, value)| {
            let (condition, numeral) = (sits.signed(branch == 0), lemmas.terms.int(value));
            let equation = Literal::from(lemmas.terms.build(Op::Eq, &[term, numeral]));
            let chosen = lemmas.proof.define([!condition, equation], term, branch);
            [(0, below(&count, value)), (1, above(&count, value))].map(|(side, form)| {
                let bound = form.at_least_zero(lemmas.terms);
                let half = lemmas.proof.define([!equation, bound], equation.term, side);
                lemmas.proof.resolve([!condition, bound], &[chosen, half])
            })
        });
        let too_low = not_all_natural(&[below(&count, -1), above(&count, 1)], lemmas);
        let too_high = not_all_natural(&[above(&count, 2), below(&count, 0)], lemmas);
        let [low, high] =
            [above(&count, 0), below(&count, 1)].map(|f| f.at_least_zero(lemmas.terms));
        let natural = lemmas.proof.resolve([low], &[empty, if_sits, too_low]);
        let at_most_one = lemmas.proof.resolve([high], &[full, unless_sits, too_high]);
        Tally { sits, count, if_sits, unless_sits, natural, at_most_one }
    }
}

impl Clique {
    /// Learns that the members are not all apart, or a premise of one of their seatings is false.
    /// There are more members than seats.
    pub fn refute(
        &self,
        seats: &[Term],
        seatings: &[Seating],
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        let mut premises: Vec<Literal> = match self.distinct {
            Some(atom) => vec![atom.into()],
            None => self.pairs().map(|(s, t)| !lemmas.terms.equation(s, t)).collect(),
        };
        premises.extend(seatings.iter().flat_map(|seating| &seating.premises));
        premises.sort_unstable();
        premises.dedup();
        let is_logging = lemmas.proof.is_logging();
        let hints = if is_logging {
            self.prove(&premises, seats, seatings, lemmas, limits)?
        } else {
            vec![]
        };
        let clause = premises.into_iter().map(|premise| !premise).collect();
        lemmas.learn_about(self.members[0], clause, || Rule::Resolve(hints));
        Ok(())
    }

    /// Each member with each earlier one.
    fn pairs(&self) -> impl Iterator<Item = (Term, Term)> {
        let members = self.members.iter().enumerate();
        members.flat_map(|(place, &s)| self.members[..place].iter().map(move |&t| (s, t)))
    }

    /// Hints that refute the premises, which are sorted. Their conjunction stands for them in each step.
    fn prove(
        &self,
        premises: &[Literal],
        seats: &[Term],
        seatings: &[Seating],
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<Vec<StepRef>, Unknown> {
        let parts: Vec<Term> = premises.iter().map(|part| part.to_term(lemmas.terms)).collect();
        let all = Literal::from(lemmas.terms.build(Op::And, &parts));
        let gives = premises.iter().enumerate();
        let gives: Vec<StepRef> = gives
            .map(|(index, &premise)| lemmas.proof.define([!all, premise], all.term, index))
            .collect();
        let given = |premise: Literal| gives[premises.partition_point(|&other| other < premise)];
        let apart = self.pairs().map(|(s, t)| {
            let equal = lemmas.terms.equation(s, t);
            let Some(atom) = self.distinct else { return given(!equal) };
            let place = |term| lemmas.terms.args(atom).iter().take_while(|&&x| x != term).count();
            let rule =
                Rule::Distinct { atom: term_ref(atom), places: [s, t].map(|x| place(x) as u32) };
            let step = lemmas.proof.derive([!Literal::from(atom), !equal], || rule);
            lemmas.proof.resolve([!all, !equal], &[given(atom.into()), step])
        });
        let apart: Vec<StepRef> = apart.collect();
        let row =
            |&member: &Term| seats.iter().map(|&seat| Tally::new(member, seat, lemmas)).collect();
        let tallies: Vec<Vec<Tally>> = self.members.iter().map(row).collect();

        let whole = premises.iter().map(|&premise| !premise).chain([all]);
        let (mut hints, mut sums) =
            (vec![lemmas.proof.define(whole, all.term, premises.len())], vec![]);
        for (row, seating) in tallies.iter().zip(seatings) {
            limits.check()?;
            let reasons = seating.premises.iter().map(|&premise| given(premise));
            let (sum, step) = is_seated(all, row, reasons.chain(seating.hints.clone()), lemmas);
            sums.push(sum);
            hints.push(step);
        }
        for seat in 0..seats.len() {
            limits.check()?;
            let column: Vec<&Tally> = tallies.iter().map(|row| &row[seat]).collect();
            let (sum, step) = self.is_not_shared(all, &column, &apart, lemmas);
            sums.push(sum);
            hints.push(step);
        }
        hints.push(not_all_natural(&sums, lemmas));
        Ok(hints)
    }

    /// Given `all`, a seat's tallies add up to at most one: first those of one member, then of two,
    /// and so on. Returns that as a form that is at least zero, with its step.
    fn is_not_shared(
        &self,
        all: Literal,
        column: &[&Tally],
        apart: &[StepRef],
        lemmas: &mut Lemmas,
    ) -> (Linear, StepRef) {
        let (mut sum, mut step, mut apart) =
            (column[0].count.clone(), column[0].at_most_one, apart.iter());
        for (place, last) in column.iter().enumerate().skip(1) {
            let more = &sum + &last.count;
            let without = [above(&more, 2), below(&sum, 1), below(&last.count, 0)];
            let mut hints = vec![step, not_all_natural(&without, lemmas), last.unless_sits];
            let mut alone = vec![above(&more, 2), below(&last.count, 1)];
            for ((other, &member), &apart) in
                column[..place].iter().zip(&self.members).zip(&mut apart)
            {
                let clause =
                    [!last.sits, !other.sits, lemmas.terms.equation(member, self.members[place])];
                let meet = lemmas.proof.derive(clause, || Rule::Congruence(Vec::new()));
                hints.extend([apart, meet, other.unless_sits]);
                alone.push(below(&other.count, 0));
            }
            hints.extend([last.at_most_one, not_all_natural(&alone, lemmas)]);
            let bound = below(&more, 1).at_least_zero(lemmas.terms);
            (sum, step) = (more, lemmas.proof.resolve([!all, bound], &hints));
        }
        (below(&sum, 1), step)
    }
}

/// Given `all`, a member's tallies add up to at least one. Returns that as a form that is at least
/// zero, with its step.
fn is_seated(
    all: Literal,
    row: &[Tally],
    seating: impl Iterator<Item = StepRef>,
    lemmas: &mut Lemmas,
) -> (Linear, StepRef) {
    let sum = row.iter().fold(Linear::default(), |sum, tally| &sum + &tally.count);
    let mut hints: Vec<StepRef> = row.iter().map(|tally| tally.natural).collect();
    for (seat, tally) in row.iter().enumerate() {
        let counts = row.iter().enumerate().map(|(at, it)| above(&it.count, i64::from(at == seat)));
        let forms: Vec<Linear> = counts.chain([below(&sum, 0)]).collect();
        hints.extend([not_all_natural(&forms, lemmas), tally.if_sits]);
    }
    hints.extend(seating);
    let bound = above(&sum, 1).at_least_zero(lemmas.terms);
    (above(&sum, 1), lemmas.proof.resolve([!all, bound], &hints))
}
