//! Models of an increasing system, by the Chinese remainder theorem, after Défossez, Haase, Mansutti
//! and Pérez (2024).
//!
//! First come congruences that settle every atom at the difficult primes, and give each denied
//! atom a *witness*: a power of a prime that divides its generators and not its multiple. Then
//! the directions get values in their [`Order`], and each divisor that has a value adds the
//! congruences for its closure. The choices are random, and an attempt may fail.

use std::ops::Range;

use super::closure::Facts;
use super::coset::{Coset, Row, value};
use super::factor::Factoring;
use super::flat::Flat;
use super::order::{Divisor, Order};
use super::primes::{all_primes, power, valuation};
use super::system::{Constraint, System};
use super::{Atom, Round};
use crate::arith::{Random, Sparse, Survey};
use crate::num::{Int, Linear, Point};
use crate::tuning::divisibility::{LOCAL_TRIES, WITNESS_POWERS};
use crate::{Limits, Unknown};

/// An atom in coordinates.
struct Rows {
    /// The generators, and then the other members of their closure.
    members: Vec<Row>,
    generators: usize,
    multiple: Row,
}

/// Directions that get their values together.
pub struct Block {
    places: Range<usize>,
    /// The slacks that no later direction changes, and a ray that raises those that are unbounded.
    pub slacks: Vec<Row>,
    pub ray: Vec<Int>,
}

/// What the attempts on one flat have in common.
pub struct Plan<'a> {
    /// Its directions are in the order in which they get their values.
    flat: Flat<'a>,
    blocks: Vec<Block>,
    /// The coordinates of a point that depends on the flat alone, and not on its origin.
    home: Sparse,
    /// The asserted atoms, each with how many directions its divisor waits for, in that order.
    facts: Vec<(usize, Rows)>,
    /// The denied atoms that can fail only at the listed primes, and the generic ones.
    special: Vec<(Rows, Vec<Int>)>,
    generic: Vec<Rows>,
    /// The primes at which there may be no solution.
    pub difficult: Vec<Int>,
}

/// How many directions must have values before a row has one.
fn wait(row: &[Int]) -> usize {
    row[..row.len() - 1].iter().rposition(|rate| !rate.is_zero()).map_or(0, |last| last + 1)
}

impl<'a> Round<'a, '_> {
    /// The plan for a flat, if the system is increasing there when only these slacks count.
    pub(super) fn plan(
        &mut self,
        system: &System,
        flat: &Flat<'a>,
        slacks: &[Linear],
    ) -> Result<Option<Plan<'a>>, Unknown> {
        let limits = self.limits;
        let divisors = Divisor::all(&self.facts, flat, limits)?;
        let order = Order::new(flat, &divisors, slacks, limits)?;
        if !order.obstacles.is_empty() {
            return Ok(None);
        }
        let (flat, blocks) = arrange(flat.clone(), &order, slacks, limits)?;
        let (mut facts, mut special, mut generic) = (Vec::new(), Vec::new(), Vec::new());
        let few = Int::from(self.facts.len() + usize::from(!self.facts.is_empty()));
        let mut difficult: Vec<Int> = all_primes().take_while(|prime| *prime <= few).collect();
        let known = Facts::new(&self.facts, &flat);
        for constraint in &system.constraints {
            let (Constraint::Holds(atom) | Constraint::Fails(atom)) = constraint else { continue };
            limits.check()?;
            let Atom { generators, multiple } = atom;
            let members = known.close(generators, limits)?.members;
            let rows = Rows {
                members: members.iter().map(|member| known.chart.row(member)).collect(),
                generators: generators.len(),
                multiple: known.chart.row(multiple),
            };
            if matches!(constraint, Constraint::Holds(_)) {
                let own = &rows.members[..rows.generators];
                let content = Int::gcd_all(own.iter().flatten());
                if !self.facts.is_empty() && !content.is_zero() {
                    difficult.extend(self.theory.primes.factors(
                        &content,
                        Factoring::Quick,
                        limits,
                    )?);
                }
                facts.push((own.iter().map(|row| wait(row)).max().unwrap_or(0), rows));
            } else if let Some(dependence) = flat.span(&members).dependence(multiple) {
                let mut primes =
                    self.theory.primes.factors(&dependence.factor, Factoring::Quick, limits)?;
                primes.dedup();
                difficult.extend_from_slice(&primes);
                special.push((rows, primes));
            } else {
                generic.push(rows);
            }
        }
        facts.sort_by_key(|&(wait, _)| wait);
        difficult.sort();
        difficult.dedup();
        let home =
            if self.facts.is_empty() { Sparse::default() } else { flat.home(&system.unknowns) };
        Ok(Some(Plan { flat, blocks, home, facts, special, generic, difficult }))
    }

    /// Makes so many attempts at a model.
    pub(super) fn construct(
        &mut self,
        system: &System,
        plan: &Plan,
        attempts: usize,
    ) -> Result<Option<Point>, Unknown> {
        for number in 0..attempts {
            let (random, limits) = (&mut self.theory.random, self.limits);
            // The first attempts make for small numbers, and every other one trusts the lemmas.
            let number = number + usize::from(self.facts.is_empty());
            let (settles, strays) = (number > 0, number > 1);
            let follows_origin = number == 0 || number % 2 == 1;
            let attempt = Attempt { plan, random, limits, settles, follows_origin, strays };
            if let Some(point) = attempt.run()?.filter(|point| system.holds(point)) {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}

/// The flat with its directions in order, and their blocks. The first is of the bounded directions.
pub fn arrange<'a>(
    mut rest: Flat<'a>,
    order: &Order,
    slacks: &[Linear],
    limits: &Limits,
) -> Result<(Flat<'a>, Vec<Block>), Unknown> {
    let (mut directions, mut ends) = (Vec::new(), vec![0]);
    for fixed in order.steps.iter().rev() {
        directions.extend(rest.fix_all(fixed, limits)?);
        ends.push(directions.len());
    }
    directions.append(&mut rest.directions);
    ends.push(directions.len());
    let flat = Flat { directions, ..rest };
    let chart = flat.chart();
    let mut slacks: Vec<Row> = slacks.iter().map(|slack| chart.row(slack)).collect();
    let mut blocks = Vec::new();
    for places in ends.windows(2).map(|pair| pair[0]..pair[1]) {
        let slacks: Vec<Row> = slacks.extract_if(.., |slack| wait(slack) <= places.end).collect();
        let own = |slack: &Row| [&slack[places.clone()], &slack[flat.dimension()..]].concat();
        let ray = match blocks.is_empty() {
            true => vec![Int::ZERO; places.len()],
            false => Survey::new(slacks.iter().map(own), places.len(), limits)?.ray,
        };
        blocks.push(Block { places, slacks, ray });
    }
    Ok((flat, blocks))
}

/// One attempt at a model. It narrows a [`Coset`] of the plan's flat down to one point.
struct Attempt<'p> {
    plan: &'p Plan<'p>,
    random: &'p mut Random,
    limits: &'p Limits,
    /// Whether the asserted atoms are settled at the difficult primes, or left to luck there.
    settles: bool,
    /// Whether the residues of the origin are tried before random ones.
    follows_origin: bool,
    /// Whether values are drawn at random, or are the nearest to the origin.
    strays: bool,
}

impl Attempt<'_> {
    fn run(mut self) -> Result<Option<Point>, Unknown> {
        let plan = self.plan;
        let (mut coset, mut facts) = (Coset::whole(plan.flat.dimension()), &plan.facts[..]);
        if !impose_multiples(&mut coset, &mut facts, 0) || !self.solve_locally(&mut coset)? {
            return Ok(None);
        }
        for Block { places, slacks, ray } in &plan.blocks {
            self.limits.check()?;
            let is_free = places.end > plan.blocks[0].places.end;
            let goal =
                if is_free && !self.follows_origin { &plan.home } else { &Sparse::default() };
            coset.decide(goal, ray, slacks, (is_free && self.strays).then_some(self.random));
            if !impose_multiples(&mut coset, &mut facts, places.end) {
                return Ok(None);
            }
        }
        Ok(Some(plan.flat.point(&coset.at.to_dense(plan.flat.dimension()))))
    }

    /// Narrows the coset to a solution at the difficult primes, with a witness for each denied atom.
    fn solve_locally(&mut self, coset: &mut Coset) -> Result<bool, Unknown> {
        let mut special: Vec<&(Rows, Vec<Int>)> = self.plan.special.iter().collect();
        special.sort_by_cached_key(|_| self.random.below(u64::MAX));
        if self.follows_origin {
            special.retain(|(atom, primes)| !primes.iter().any(|p| keep_witness(coset, atom, p)));
        }
        for (atom, primes) in special {
            self.limits.check()?;
            // A higher power for one atom can leave room for the others.
            let mut witnesses = Vec::new();
            for prime in primes {
                let least = least_witness(atom, prime);
                let further = (0..).take_while(|_| self.random.below(4) == 0).count() as u32;
                let exponents = 0..WITNESS_POWERS + further;
                witnesses.extend(exponents.map(|exponent| &least * power(prime, exponent)));
            }
            witnesses.sort_by_cached_key(|witness| (self.random.below(4) == 0, witness.clone()));
            if !witnesses.iter().any(|witness| self.make_fail(coset, atom, witness)) {
                return Ok(false);
            }
        }
        for prime in &self.plan.difficult {
            self.limits.check()?;
            if !(0..LOCAL_TRIES).any(|_| self.settle(coset, prime)) {
                return Ok(false);
            }
        }
        for atom in &self.plan.generic {
            for prime in all_primes() {
                self.limits.check()?;
                let mut narrower = coset.clone();
                if self.make_fail(&mut narrower, atom, &prime) && self.settle(&mut narrower, &prime)
                {
                    *coset = narrower;
                    break;
                }
            }
        }
        Ok(true)
    }

    /// Narrows the coset, if it can, to points where the atom fails with this witness.
    fn make_fail(&mut self, coset: &mut Coset, atom: &Rows, witness: &Int) -> bool {
        let mut narrower = coset.clone();
        if !atom.members.iter().all(|row| narrower.require(row, &Int::ZERO, witness)) {
            return false;
        }
        let residues = (0..2 * LOCAL_TRIES).map(|_| narrower.sample(self.random));
        let mut residues = residues.map(|point| value(&atom.multiple, &point));
        let Some(residue) = residues.find(|residue| !witness.divides(residue)) else {
            return false;
        };
        *coset = narrower;
        coset.require(&atom.multiple, &residue, witness)
    }

    /// Narrows the coset, if luck allows, to points where each asserted atom holds at this prime.
    fn settle(&mut self, coset: &mut Coset, prime: &Int) -> bool {
        let symbolic = self.plan.facts.iter().filter(|(wait, _)| self.settles && *wait > 0);
        let mut narrower = coset.clone();
        for (_, fact) in symbolic {
            let settled = (0..LOCAL_TRIES).find_map(|number| {
                let like = match self.follows_origin && number == 0 {
                    true => Sparse::default(),
                    false => narrower.sample(self.random),
                };
                settled_like(&narrower, fact, prime, &like)
            });
            let Some(settled) = settled else { return false };
            narrower = settled;
        }
        *coset = narrower;
        true
    }
}

/// The part of the coset where the divisor has as many factors `prime` as at one point, and its
/// multiples have no fewer.
fn settled_like(coset: &Coset, fact: &Rows, prime: &Int, point: &Sparse) -> Option<Coset> {
    let values = fact.members[..fact.generators].iter().map(|row| (row, value(row, point)));
    let values = values.filter(|(_, value)| !value.is_zero());
    let (generator, residue) = values.min_by_key(|(_, value)| valuation(prime, value))?;
    let (part, mut coset) = (power(prime, valuation(prime, &residue)), coset.clone());
    let mut multiples = fact.members.iter().chain([&fact.multiple]);
    let fits = coset.require(generator, &residue, &(&part * prime))
        && (part.is_one() || multiples.all(|row| coset.require(row, &Int::ZERO, &part)));
    fits.then_some(coset)
}

/// The least power of a prime that does not divide the atom's multiple everywhere.
fn least_witness(atom: &Rows, prime: &Int) -> Int {
    let content = Int::gcd_all(&atom.multiple);
    power(prime, if content.is_zero() { 1 } else { valuation(prime, &content) + 1 })
}

/// If the atom fails at this prime at the origin, narrows the coset to points where it does too.
fn keep_witness(coset: &mut Coset, atom: &Rows, prime: &Int) -> bool {
    let at_origin = |row: &Row| value(row, &Sparse::default());
    let multiple = at_origin(&atom.multiple);
    if multiple.is_zero() {
        return false;
    }
    let witness = power(prime, valuation(prime, &multiple) + 1);
    let mut rows = atom.members.iter().chain([&atom.multiple]);
    atom.members.iter().all(|row| witness.divides(&at_origin(row)))
        && rows.all(|row| coset.require(row, &at_origin(row), &witness))
}

/// Takes the atoms whose divisors have values once so many directions do, and adds their congruences.
fn impose_multiples(coset: &mut Coset, facts: &mut &[(usize, Rows)], decided: usize) -> bool {
    let (ready, rest) = facts.split_at(facts.partition_point(|&(wait, _)| wait <= decided));
    *facts = rest;
    ready.iter().all(|(wait, Rows { members, generators, multiple })| {
        let (own, others) = members.split_at(*generators);
        let divisor = Int::gcd_all(own.iter().map(|row| value(row, &coset.at)));
        match divisor.is_zero() {
            true => *wait == 0,
            false => {
                others.iter().chain([multiple]).all(|m| coset.require(m, &Int::ZERO, &divisor))
            }
        }
    })
}
