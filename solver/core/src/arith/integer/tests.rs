//! Each strategy on its own. Solutions are evaluated, refutations go to the checker, and both are
//! compared with a search through a box.

use eufn_certs::Rule;
use eufn_checker::Verdict;
use eufn_syntax::{Op, Sort, Term, Terms};

use super::*;
use crate::arith::bounds::Bound;
use crate::arith::random::Random;
use crate::num::{Linear, Point};
use crate::proof::{Export, Proof, term_ref};
use crate::sat::Var;

/// Coefficients and then a constant: the constraint that the sum is at most zero.
type Inequality = Vec<Int>;

fn inequalities(rows: &[&[i64]]) -> Vec<Inequality> {
    rows.iter().map(|row| row.iter().map(|&entry| Int::new(entry)).collect()).collect()
}

/// `low <= coefficients * x <= high`.
fn between(coefficients: &[Int], low: &Int, high: &Int) -> [Inequality; 2] {
    let negated = coefficients.iter().map(|c| -c).chain([low.clone()]);
    [negated.collect(), coefficients.iter().cloned().chain([-high]).collect()]
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Found {
    /// The relaxation alone settles it.
    Trivial,
    Solution,
    Refutation {
        uses_quotients: bool,
    },
}

struct Problem {
    terms: Terms,
    unknowns: Vec<Term>,
    forms: Vec<Linear>,
}

impl Problem {
    fn new(rows: &[Inequality]) -> Problem {
        let (mut terms, count) = (Terms::default(), rows[0].len() - 1);
        let unknowns: Vec<Term> =
            (0..count).map(|i| terms.constant(&format!("x{i}"), Sort::INT)).collect();
        let form = |row: &Inequality| {
            Linear::new(
                unknowns.iter().copied().zip(row.iter().cloned()).collect(),
                row[count].clone(),
            )
        };
        let forms = rows.iter().map(form).filter(|form| form.as_constant().is_none()).collect();
        Problem { terms, unknowns, forms }
    }

    fn holds_at(&self, point: &Point) -> bool {
        self.forms.iter().all(|form| !point.value(form).is_positive())
    }

    fn has_small_solution(&self) -> bool {
        (0..7i64.pow(self.unknowns.len() as u32)).any(|code| {
            let digits = (0..).map(|place| Int::new(code / 7i64.pow(place) % 7 - 3));
            self.holds_at(&self.unknowns.iter().copied().zip(digits).collect())
        })
    }

    /// The theory with all the inequalities assigned, if they have a rational solution.
    fn relaxed(&self) -> Option<Arithmetic> {
        let mut theory = Arithmetic::default();
        for (index, form) in self.forms.iter().enumerate() {
            let reason = theory.atoms.lit(form, &mut theory.simplex, Var::at(index + 1).with(true));
            let (variable, side, limit) = theory.atoms.bound(reason).unwrap();
            theory.simplex.tighten(variable, side, Bound { limit, reason }).ok()?;
        }
        theory.simplex.solve(&mut Effort::unbounded(&Limits::default())).unwrap().ok()?;
        theory.simplex.tableau.audit();
        Some(theory)
    }

    /// Runs a strategy within the first budget of the schedule, and checks what it finds.
    fn decide(mut self, strategy: impl Strategy) -> Found {
        let Some(mut theory) = self.relaxed() else { return Found::Trivial };
        let (limits, mut proof) = (Limits::default(), Proof::new(true));
        let (mut point, mut found) = (theory.point(), Found::Trivial);
        for component in theory.fractional_components() {
            let mut lemmas = Lemmas::new(&mut self.terms, &mut proof);
            let effort = Effort::new(LENSTRA_RATE * BASIC_SHARES, &limits);
            match theory.decide(&component, strategy.clone(), effort, &mut lemmas).unwrap() {
                Outcome::Undecided => panic!("undecided: {:?}", self.forms),
                Outcome::Refuted => {
                    let lemma = lemmas.batch.clauses[0].1;
                    return self.check_refutation(proof, lemma);
                }
                Outcome::Solved(values) => {
                    let unknowns =
                        component.unknowns.iter().map(|&v| theory.atoms.unknown(v).unwrap());
                    unknowns.zip(values).for_each(|(unknown, value)| point.set(unknown, value));
                    found = Found::Solution;
                }
            }
        }
        assert!(self.holds_at(&point), "{:?} fail at {point:?}", self.forms);
        let variables = theory.simplex.tableau.variables();
        theory.simplex.adopt(variables.map(|v| (v, point.value(theory.atoms.form(v)))));
        assert!(
            self.holds_at(&theory.scattered_point(1000)),
            "{:?} fail once scattered",
            self.forms
        );
        assert!(self.unknowns.iter().all(|&x| theory.point().get(x) == point.get(x)));
        found
    }

    fn check_refutation(mut self, mut proof: Proof, lemma: eufn_certs::StepRef) -> Found {
        let assertions: Vec<Term> =
            self.forms.iter().map(|form| form.at_most_zero(&mut self.terms).term).collect();
        let input =
            |&formula: &Term| proof.derive([formula.into()], || Rule::Input(term_ref(formula)));
        let hints = assertions.iter().map(input).chain([lemma]).collect();
        let last = proof.derive([], || Rule::Resolve(hints));
        let evidence = Export::new(&self.terms, proof.trimmed(last)).into_certificate();
        let verdict = eufn_checker::check(&mut self.terms, &assertions, &evidence);
        assert!(matches!(verdict, Ok(Verdict::Unsat)), "{verdict:?} for {:?}", self.forms);
        assert!(self.unknowns.len() > 4 || !self.has_small_solution());
        let mut all = (0..self.terms.count()).filter_map(|index| self.terms.term_at(index));
        Found::Refutation { uses_quotients: all.any(|term| self.terms.op(term) == Op::Div) }
    }
}

/// A mix of half-spaces, thin slabs and equations, often unbounded.
fn random_problem(random: &mut Random, unknowns: u64, radius: i64) -> Problem {
    let (unknowns, mut rows) = (2 + random.below(unknowns - 1), Vec::new());
    for _ in 0..2 + random.below(unknowns + 1) {
        let coefficients: Vec<Int> = (0..unknowns).map(|_| random.within(radius)).collect();
        let low = random.within(2 * radius);
        let high = &low + Int::new(random.below(radius as u64) as i64);
        let sides = if random.below(3) == 0 { 1 } else { 2 };
        rows.extend(between(&coefficients, &low, &high).into_iter().take(sides));
    }
    Problem::new(&rows)
}

/// How often a strategy finds a solution, a refutation, and one with quotients.
fn tally(strategy: impl Strategy, rounds: u32, unknowns: u64, radius: i64) -> [usize; 3] {
    let mut random = Random::new(radius as u64);
    let found: Vec<Found> = (0..rounds)
        .map(|_| random_problem(&mut random, unknowns, radius).decide(strategy.clone()))
        .collect();
    let refutation = |uses_quotients| Found::Refutation { uses_quotients };
    [Found::Solution, refutation(false), refutation(true)]
        .map(|kind| found.iter().filter(|&one| *one == kind).count())
}

#[test]
fn cooper_alone_decides_random_systems() {
    let counts = tally(Cooper::default(), 2000, 4, 4);
    assert!(counts.iter().all(|&count| count >= 50), "{counts:?}");
}

#[test]
fn each_round_of_lenstra_decides_random_systems() {
    for round in [Lenstra::Plain, Lenstra::StatedWidths, Lenstra::TrueWidths] {
        for (unknowns, radius) in [(4, 5), (7, 20), (4, 1 << 40)] {
            let [solved, refuted, _] = tally(round, 300, unknowns, radius);
            assert!(solved >= 20 && refuted >= 20, "{round:?}, {radius}: {solved}, {refuted}");
        }
    }
}

/// A polygon without integer points in `x - z` and `y - z`, which goes on for ever along `x = y = z`.
fn prism() -> Vec<Inequality> {
    inequalities(&[
        &[-3, 1, 2, 1],
        &[2, -3, 1, -1],
        &[1, 2, -3, -1],
        &[-1, -1, 2, 0],
        &[3, 1, -4, -2],
    ])
}

#[test]
fn both_refute_a_prism_on_which_branching_on_unknowns_never_ends() {
    let rows = prism();
    assert!(matches!(Problem::new(&rows).decide(Cooper::default()), Found::Refutation { .. }));
    assert!(matches!(Problem::new(&rows).decide(Lenstra::default()), Found::Refutation { .. }));
}

#[test]
fn the_work_on_a_thin_rhombus_does_not_follow_the_size_of_its_numbers() {
    for digits in [6, 30, 200] {
        let scale = Int::from(num_bigint::BigInt::from(10).pow(digits));
        let [a, b] = [173, 131].map(|factor| Int::new(factor) * &scale);
        let first = between(&[a.clone(), -&b - Int::ONE], &Int::ZERO, &(&scale - Int::ONE));
        let second = between(&[a + Int::ONE, -b], &Int::ONE, &scale);
        let found = Problem::new(&[first, second].concat()).decide(Lenstra::default());
        assert_ne!(found, Found::Trivial);
    }
}

#[test]
fn congruences_are_solved_by_their_equations() {
    let primes = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73];
    let product = primes.iter().fold(Int::ONE, |product, &prime| product * Int::new(prime));
    let form = |quotient: usize, modulus: i64| -> Vec<Int> {
        let entry = |place| if place == 0 { 1 } else { -modulus * i64::from(place == quotient) };
        (0..=primes.len()).map(entry).map(Int::new).collect()
    };
    // The least natural number that is -1 modulo each prime is their product less one.
    for (gap, solvable) in [(1, true), (2, false)] {
        let mut rows = between(&form(0, 0), &Int::ZERO, &(&product - Int::new(gap))).to_vec();
        for (index, &prime) in primes.iter().enumerate() {
            rows.extend(between(
                &form(index + 1, prime),
                &Int::new(prime - 1),
                &Int::new(prime - 1),
            ));
        }
        assert_eq!(Problem::new(&rows).decide(Lenstra::default()) == Found::Solution, solvable);
    }
}

#[test]
fn cooper_has_the_last_word_when_splits_and_the_main_strategy_run_out() {
    let mut problem = Problem::new(&prism());
    let (mut theory, mut proof) = (problem.relaxed().unwrap(), Proof::new(true));
    theory.schedule = Schedule { rate: 0, last_resort_rate: 1, pause: u64::MAX, splits_left: 1 };
    let mut lemmas = Lemmas::new(&mut problem.terms, &mut proof);
    for expected in [(1, 0), (1, 1)] {
        theory.check_integers(&Trail::default(), &mut lemmas, &Limits::default()).unwrap();
        assert_eq!((lemmas.batch.splits.len(), lemmas.batch.clauses.len()), expected);
    }
    let lemma = lemmas.batch.clauses[0].1;
    assert!(matches!(problem.check_refutation(proof, lemma), Found::Refutation { .. }));
}
