//! Linear integer arithmetic with divisibility by symbolic divisors, after Lipshitz (1978).
//!
//! An [`atom`] `G | M` says that the gcd of some linear forms divides another. It is *asserted*, and
//! then called a *fact*, or *denied*. Given the integer point of linear arithmetic, the theory either
//! moves it to one that satisfies the relevant literals, or adds a lemma that the search did not have.
//! `docs/internals/divisibility.md` defines the terms, and says why that ends.
//!
//! Take `x > 1`, `y > 0`, `x | y`, `x + 1 | y + 3` and `y | 2x + 12`. These literals, with their
//! [`defined`] terms rewritten, are a [`system`], and a [`round`] takes it through five steps.
//!
//! 1. [`order`] looks for an order of the variables in which the system is *increasing*: each divisor
//!    has a value before its multiples do. There is none, since the [`closure`] of `x` has the number 12.
//! 2. Then some quotient is bounded, here `12 / x`. The [`tower`] fixes its value, and goes back to
//!    step 1 on the affine lattice, or [`flat`], that is left. A fraction, as at `x = 5`, gets a lemma.
//! 3. On the last flat, [`construct`] tries to build a model by Chinese remainders, in a [`coset`].
//!    Without the third atom, `x = 4` asks for `y = 0 mod 4` and `y = 2 mod 5`, and gets `y = 12`.
//! 4. An increasing system has a model if it has a p-adic solution at each of a few primes. Where the
//!    point is none, [`asserted`] and [`denied`] learn congruences modulo a power of that prime.
//! 5. If those powers keep growing, [`descent`] divides the prime out.
//!
//! [`schemas`] writes each lemma with its rule, and [`primes`] and [`factor`] supply the primes. Three
//! files are only for speed: [`random_walk`] before step 1, [`cases`] in step 2, and [`turns`] between
//! rounds. [`nearby`] lends step 3 to the theory of iteration.

mod asserted;
mod atom;
mod cases;
mod closure;
mod construct;
mod coset;
mod defined;
mod denied;
mod descent;
mod factor;
mod flat;
mod nearby;
mod order;
mod primes;
mod random_walk;
mod round;
mod schemas;
mod system;
mod tower;
mod turns;

use eufn_syntax::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arith::Random;
use crate::num::{Int, Point};
use crate::proof::Literal;
use crate::sat::{Lit, Trail};
use crate::theory::{Candidate, Lemmas, Scoped, Theory};
use crate::{Limits, Unknown};
use atom::{Atom, Local};
pub use cases::Cases;
use defined::Rewriting;
pub use nearby::nearby_multiples;
use primes::Primes;
use round::Round;
use system::{Constraint, System};
use turns::Turns;

/// The theory of `Divides` atoms.
#[derive(Default)]
pub struct Divisibility {
    given: Scoped<Given>,
    primes: Primes,
    random: Random,
    /// The number of checks that found a violated literal.
    rounds: u64,
    /// How many of those, since the last that found a model, have added lemmas.
    failures: u64,
    turns: Turns,
    cases: Cases,
}

/// What the search has been told. It forgets that at the end of a scope, and so does this.
#[derive(Clone, Default)]
struct Given {
    has_symbolic_divisors: bool,
    /// By normal form.
    literals: FxHashMap<Atom, Lit>,
    /// The lemmas so far, each sorted.
    learned: FxHashSet<Vec<Literal>>,
    /// For each denied atom, the local atoms that SPLIT has named.
    locals: FxHashMap<Atom, Vec<Local>>,
    /// The local atoms whose factor resisted, and has been guessed to divide their generators whole.
    guessed: FxHashSet<Atom>,
}

impl Theory for Divisibility {
    fn normalise(&mut self, terms: &Terms, atom: Term, fresh: Lit) -> Option<Lit> {
        let atom = (terms.op(atom) == Op::Divides).then(|| Atom::of(terms, atom).normalised())?;
        Some(match atom.evident() {
            Some(value) => Lit::TRUE.signed(value),
            None => {
                self.given.has_symbolic_divisors |= atom.constant_divisor().is_none();
                *self.given.literals.entry(atom).or_insert(fresh)
            }
        })
    }

    fn start_query(&mut self, _: &Limits, _: &mut Lemmas) {
        (self.failures, self.turns) = (0, Turns::default());
    }

    fn assumptions(&self) -> Vec<Term> {
        self.turns.assumptions()
    }

    fn withdraw(&mut self, core: &[Term]) -> Result<bool, Unknown> {
        Ok(self.turns.withdraw(core))
    }

    fn final_check<'a>(
        &'a mut self,
        candidate: &mut Candidate<'a>,
        lemmas: &mut Lemmas,
    ) -> Result<(), Unknown> {
        if !self.given.has_symbolic_divisors {
            return Ok(());
        }
        candidate.solution.is_nonlinear = true;
        // An edge would be found again wherever its guard holds, so the point must keep that false.
        let guards = candidate.equality().blocking_guards(lemmas.terms, &candidate.assignment);
        candidate.require(lemmas.terms, guards);
        let relevant = candidate.relevant(lemmas.terms).arithmetic.clone();
        let (trail, limits) = (candidate.assignment.trail, candidate.limits);
        self.check(trail, &relevant, &mut candidate.solution.point, lemmas, limits)?;
        if !lemmas.is_empty() {
            self.failures += 1;
            if self.cases.is_outermost() && self.turns.charge(&relevant, lemmas) {
                self.failures = 0;
            }
        }
        Ok(())
    }

    fn enter_scope(&mut self) {
        self.given.enter();
    }

    fn leave_scope(&mut self, _: usize) {
        self.given.leave();
    }
}

impl Divisibility {
    pub fn with_cases(cases: Cases) -> Divisibility {
        Divisibility { cases, ..Divisibility::default() }
    }

    /// Either moves `point` so that it satisfies every relevant literal, or adds a new lemma.
    fn check(
        &mut self,
        trail: &Trail,
        relevant: &[Literal],
        point: &mut Point,
        lemmas: &mut Lemmas,
        limits: &Limits,
    ) -> Result<(), Unknown> {
        let terms = &*lemmas.terms;
        let is_violated = |&literal: &Literal| {
            terms.op(literal.stripped(terms).term) == Op::Divides && !holds(terms, literal, point)
        };
        if !relevant.iter().any(is_violated) {
            return Ok(());
        }
        self.rounds += 1;
        let mut constraints = system::constraints(terms, relevant);
        let rewriting = Rewriting::apply(terms, &mut constraints, point);
        let mut moved = point.clone();
        let mut round = Round { theory: self, trail, point, lemmas, limits, facts: Vec::new() };
        for system in System::parts(&constraints, |constraint| !constraint.holds(point)) {
            round.facts = system.asserted();
            let base = round.base(&system)?;
            let mut model = round.walk(&system, &base)?;
            if model.is_none() {
                if rewriting.justify(&mut round) {
                    return Ok(());
                }
                model = round.run(&system, &base)?;
            }
            if let Some(model) = model {
                system.unknowns.iter().for_each(|&unknown| moved.set(unknown, model.get(unknown)));
            }
        }
        if lemmas.is_empty() {
            rewriting.restore(&mut moved);
            if !relevant.iter().all(|&literal| holds(lemmas.terms, literal, &moved)) {
                return Err(Unknown::Internal("a model of divisibility is wrong".into()));
            }
            (*point, self.failures) = (moved, 0);
        }
        Ok(())
    }
}

/// The gcd of the generators of a `Divides` term, if all of them are constant.
pub fn constant_divisor(terms: &Terms, atom: Term) -> Option<Int> {
    Atom::of(terms, atom).constant_divisor()
}

/// Whether a comparison, an equation of integers or a `Divides` literal is true at a point.
pub fn holds(terms: &Terms, literal: Literal, point: &Point) -> bool {
    Constraint::of(terms, literal).holds(point)
}
