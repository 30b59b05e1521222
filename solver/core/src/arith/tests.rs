//! The simplex under random use, and the theory inside the whole solver.

use eufn_syntax::{Op, Sort, Term, Terms};

use super::bounds::{Bound, Side};
use super::effort::Effort;
use super::*;
use crate::num::Linear;
use crate::proof::Build;
use crate::{Answer, Solver};

/// A simplex whose reasons are places in a list of the bounds, over the first `unknowns` variables.
struct Audited {
    simplex: Simplex<usize>,
    forms: Vec<Sparse>,
    bounds: Vec<(usize, Side, Int)>,
}

impl Audited {
    fn new(unknowns: usize, sums: impl IntoIterator<Item = Sparse>) -> Audited {
        let mut simplex = Simplex::default();
        let forms: Vec<Sparse> = (0..unknowns).map(Sparse::unit).chain(sums).collect();
        for (index, form) in forms.iter().enumerate() {
            if index < unknowns {
                simplex.add_variable()
            } else {
                simplex.add_row(form)
            };
        }
        Audited { simplex, forms, bounds: Vec::new() }
    }

    /// Imposes bounds and says whether they can hold, having checked the evidence either way.
    fn impose(&mut self, bounds: impl IntoIterator<Item = (usize, Side, Int)>) -> bool {
        let limits = Limits::default();
        let outcome = bounds.into_iter().try_for_each(|(variable, side, limit)| {
            let bound = Bound { limit: limit.clone(), reason: self.bounds.len() };
            self.bounds.push((variable, side, limit));
            self.simplex.tighten(Variable::at(variable), side, bound).map(|_| ())
        });
        let outcome =
            outcome.and_then(|()| self.simplex.solve(&mut Effort::unbounded(&limits)).unwrap());
        let tableau = &self.simplex.tableau;
        tableau.audit();
        let Err(farkas) = outcome else {
            for variable in tableau.variables() {
                let (numerator, denominator) = tableau.fraction(variable);
                assert_eq!(self.simplex.bounds.violation(variable, numerator, denominator), None);
            }
            return true;
        };
        let (mut sum, mut most) = (Sparse::default(), Int::ZERO);
        for (reason, multiplier) in farkas {
            let (variable, side, limit) = &self.bounds[reason];
            assert!(multiplier.is_positive());
            sum.add_multiple(&(side.outward() * &multiplier), &self.forms[*variable]);
            most += side.outward() * multiplier * limit;
        }
        assert!(sum.is_zero() && most.is_negative());
        false
    }
}

#[test]
fn the_simplex_gives_a_solution_or_a_farkas_sum_through_any_backtracking() {
    let (mut random, mut answers) = (Random::new(7), [0; 2]);
    for round in 0..300 {
        let sums = (0..10).map(|_| {
            let first = random.below(6) as usize;
            // Two rounds in three are mostly links.
            if random.below(8) < [0, 1, 8][round % 3] {
                return (0..4).map(|offset| ((first + offset) % 6, random.within(4))).collect();
            }
            let sign = Int::new(if random.below(5) == 0 { 1 } else { -1 });
            [(first, Int::ONE), ((first + 1 + random.below(5) as usize) % 6, sign)]
                .into_iter()
                .collect()
        });
        let (mut audited, mut marks) = (Audited::new(6, sums), Vec::new());
        for _ in 0..40 {
            marks.push(audited.simplex.bounds.mark());
            let bounds = (0..=random.below(3)).map(|_| {
                (random.below(16) as usize, Side::BOTH[random.below(2) as usize], random.within(6))
            });
            let feasible = audited.impose(bounds);
            answers[usize::from(feasible)] += 1;
            if !feasible {
                let level = random.below(marks.len() as u64) as usize;
                audited.simplex.bounds.restore(marks[level]);
                marks.truncate(level);
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
}

#[test]
fn a_chain_of_differences_leaves_the_tableau_sparse() {
    let length = 2000;
    let link =
        |index: usize| [(index, -Int::ONE), ((index + 1) % length, Int::ONE)].into_iter().collect();
    // Seven and the length have no common factor, so this takes each link once, out of order.
    let mut audited = Audited::new(length, (0..length).map(|index| link(index * 7 % length)));
    assert!(audited.impose((length + 1..2 * length).map(|row| (row, Side::Lower, Int::ONE))));
    assert!(!audited.impose([(length, Side::Lower, Int::ONE)]));
    assert!(audited.simplex.tableau.rows().iter().all(|row| row.entries.len() == 2));
}

/// Draws formulas over three unknowns, and keeps the values of each term throughout a box.
struct Formulas<'a> {
    terms: &'a mut Terms,
    random: &'a mut Random,
    unknowns: [Term; 3],
}

/// A term and its values, with 1 for true.
type Valued = (Term, Vec<i64>);

impl Formulas<'_> {
    const POINTS: i64 = 7 * 7 * 7;

    fn number(&mut self, value: i64) -> Valued {
        (self.terms.int(value), vec![value; Self::POINTS as usize])
    }

    fn apply<const N: usize>(
        &mut self,
        op: Op,
        args: [Valued; N],
        meaning: fn([i64; N]) -> i64,
    ) -> Valued {
        let values =
            (0..Self::POINTS as usize).map(|at| meaning(args.each_ref().map(|arg| arg.1[at])));
        (self.terms.build(op, &args.each_ref().map(|arg| arg.0)), values.collect())
    }

    fn integer(&mut self, depth: u32) -> Valued {
        let small = [-3, -2, 2, 3, 4, 6][self.random.below(6) as usize];
        let number = self.number(small);
        match self.random.below(if depth == 0 { 3 } else { 10 }) {
            0 => number,
            1 | 2 => self.unknown(),
            choice => match (choice, self.integer(depth - 1)) {
                (3, t) => self.apply(Op::Mul, [number, t], |[a, b]| a * b),
                (4, t) => self.apply(Op::Div, [t, number], |[a, b]| a.div_euclid(b)),
                (5, t) => self.apply(Op::Mod, [t, number], |[a, b]| a.rem_euclid(b)),
                (6, t) => {
                    let other = self.integer(depth - 1);
                    self.apply(Op::Add, [t, other], |[a, b]| a + b)
                }
                (_, t) => {
                    let args = [self.literal(0), t, self.integer(depth - 1)];
                    self.apply(Op::Ite, args, |[c, a, b]| if c == 1 { a } else { b })
                }
            },
        }
    }

    fn unknown(&mut self) -> Valued {
        let which = self.random.below(3) as u32;
        (
            self.unknowns[which as usize],
            (0..Self::POINTS).map(|at| at / 7i64.pow(which) % 7 - 3).collect(),
        )
    }

    fn literal(&mut self, depth: u32) -> Valued {
        let sides = [self.integer(depth), self.integer(depth)];
        let atom = match self.random.below(3) {
            0 => self.apply(Op::Le, sides, |[a, b]| i64::from(a <= b)),
            1 => self.apply(Op::Eq, sides, |[a, b]| i64::from(a == b)),
            _ => {
                let (offset, modulus) =
                    (self.random.below(3) as i64, 2 + self.random.below(3) as i64);
                let negated = [self.number(-1), self.unknown()];
                let negated = self.apply(Op::Mul, negated, |[a, b]| a * b);
                let parts = [sides[0].clone(), negated, self.number(offset)];
                let args =
                    [self.apply(Op::Add, parts, |[a, b, c]| a + b + c), self.number(modulus)];
                self.apply(Op::Divides, args, |[a, b]| i64::from(a % b == 0))
            }
        };
        if self.random.below(2) == 0 { atom } else { self.apply(Op::Not, [atom], |[a]| 1 - a) }
    }
}

#[test]
fn answers_are_certified_and_agree_with_a_box() {
    let (mut random, mut answers) = (Random::new(3), [0; 2]);
    for _ in 0..200 {
        let mut solver = Solver::certifying();
        let unknowns = ["x", "y", "z"].map(|name| solver.terms_mut().constant(name, Sort::INT));
        let mut holds = vec![1; Formulas::POINTS as usize];
        for _ in 0..5 {
            let mut formulas =
                Formulas { terms: solver.terms_mut(), random: &mut random, unknowns };
            let (formula, values) = formulas.literal(3);
            holds.iter_mut().zip(values).for_each(|(all, value)| *all *= value);
            solver.assert(formula).unwrap();
            let answer = solver.solve();
            solver.checked_certificate().unwrap();
            assert!(answer == Answer::Sat || answer == Answer::Unsat && !holds.contains(&1));
            answers[usize::from(answer == Answer::Sat)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}

#[test]
fn a_ring_of_four_seats_four_numbers_and_not_five() {
    let mut solver = Solver::certifying();
    let mut seated = Vec::new();
    for count in 1..=5 {
        let terms = solver.terms_mut();
        let newcomer = Linear::unknown(terms.constant(&format!("n{count}"), Sort::INT))
            .plus_constant(Int::new(count));
        for earlier in &seated {
            let terms = solver.terms_mut();
            let clash = (&newcomer - earlier).divisible_by(&[Linear::constant(Int::new(4))], terms);
            let apart = terms.build(Op::Not, &[clash.term]);
            solver.assert(apart).unwrap();
        }
        seated.push(newcomer);
        assert_eq!(solver.solve(), if count <= 4 { Answer::Sat } else { Answer::Unsat });
        solver.checked_certificate().unwrap();
    }
}

#[test]
fn scattering_leaves_the_bounds_and_keeps_the_equations() {
    // Over naturals a, b, c, n, q, r: c = 2a + b, n = 4q + r with r <= 3, and a <= b.
    let sums = [[2, 1, -1, 0, 0, 0], [0, 0, 0, -1, 4, 1], [1, -1, 0, 0, 0, 0]];
    let mut audited = Audited::new(6, sums.map(|sum| Sparse::from_dense(sum.map(Int::new))));
    let lower = (0..8).map(|variable| (variable, Side::Lower, Int::ZERO));
    let upper =
        [(5, 3), (6, 0), (7, 0), (8, 0)].map(|(v, limit)| (v, Side::Upper, Int::new(limit)));
    assert!(audited.impose(lower.chain(upper)));
    audited
        .simplex
        .scatter(&Int::new(1 << 20), &mut Random::default(), &Limits::default())
        .unwrap();
    assert!(audited.impose([]));
    let tableau = &audited.simplex.tableau;
    assert!(tableau.rows().iter().all(|row| row.is_integral()));
    let values: std::collections::BTreeSet<Int> =
        (0..6).map(|v| tableau.floor(Variable::at(v))).collect();
    assert!(values.len() == 6 && values.iter().all(Int::is_positive), "{values:?}");
}
