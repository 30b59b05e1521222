//! `when` and the reduced formula against unrolling, in both directions, at every point of a box.

use eufn::Limits;
use eufn::conditions::{self, Error};
use eufn::print::show;
use eufn::syntax::{Problem, Role, Source, Term};
use eufn_tests::Dice;
use eufn_tests::oracle::{Point, satisfiable, unknowns};
use quickcheck::{Arbitrary, Gen};

use crate::properties::setting;

/// The effort after which a condition counts as stopping short.
const EFFORT: u64 = 2_000_000;
/// By the number of unknowns: how many values each takes in the box.
const SIDES: [i64; 4] = [1, 24, 9, 6];

const VOCABULARIES: [&[&str]; 6] = [
    &["f"],
    &["f", "f", "(f.f)"],
    &["f", "g"],
    &["(f.g)", "(g.f)"],
    &["f", "(f.g)", "(g.f)"],
    &["f", "g", "(f.g)", "(f.f.g)"],
];

/// Draws conjunctions of literals over few names, so that terms collide.
struct Generator<'a> {
    dice: Dice<'a>,
    words: &'a [&'a str],
    constants: &'a [&'a str],
    /// Whether the equalities may have unknown depths, and so symbolic periods.
    is_symbolic: bool,
}

impl Generator<'_> {
    /// A problem whose goal is an equation.
    fn case(bytes: &[u8], is_symbolic: bool) -> String {
        let mut dice = Dice::new(bytes);
        let (words, constants) =
            (dice.pick(&VOCABULARIES), &["x", "y", "z"][..dice.pick(&[1, 1, 2, 3])]);
        let mut this = Generator { dice, words, constants, is_symbolic };
        let mut text = String::from("int a, b, c\n");
        if !this.dice.one_in(8) {
            text = text.replace("int", "nat");
        }
        for _ in 0..this.dice.between(1, 3) {
            text += &format!("{}\n", this.equation(2));
        }
        this.is_symbolic = true;
        if this.dice.one_in(3) {
            let relation = this.dice.pick(&["<", "<=", "!=", "% 2 ="]);
            text += &format!("({}) {relation} {}\n", this.depth(), this.depth());
        }
        text + &format!("prove {}\n", this.equation(4))
    }

    /// One in so many has any two sides. The others iterate over one constant, and so close a cycle.
    fn equation(&mut self, odds: usize) -> String {
        if self.dice.one_in(odds) {
            return format!("{} = {}", self.term(2), self.term(1));
        }
        let (start, word) = (self.dice.pick(self.constants), self.dice.pick(self.words));
        let other = match self.dice.below(4) {
            0 => start.into(),
            1 => self.term(2),
            _ => format!("{word}^[{}]({start})", self.depth()),
        };
        format!("{word}^[{}]({start}) = {other}", self.depth())
    }

    fn term(&mut self, height: usize) -> String {
        if height == 0 || self.dice.one_in(7) {
            return self.dice.pick(self.constants).into();
        }
        let lower = self.dice.below(height);
        let inner = self.term(lower);
        match self.dice.below(16) {
            0 => format!("f({inner})"),
            1 => format!("g({inner})"),
            2 => format!("pair({inner}, {})", self.term(lower)),
            3 if self.dice.one_in(2) => format!("cell({})", self.depth()),
            _ => format!("{}^[{}]({inner})", self.dice.pick(self.words), self.depth()),
        }
    }

    fn depth(&mut self) -> String {
        let [n, m] = [(); 2].map(|()| self.dice.pick(&["a", "b", "c"]));
        match self.dice.below(if self.is_symbolic { 12 } else { 2 }) {
            0 | 1 => self.dice.between(1, 6).to_string(),
            2 => format!("{n} + {}", self.dice.between(1, 2)),
            3 => format!("{n} + {m}"),
            4 => format!("2*{n}"),
            5 => format!("{n} - {}", self.dice.pick(&["1", m])),
            _ => n.into(),
        }
    }
}

/// Holds a condition to unrolling at each point of the box where the `context` holds: it must be
/// true exactly where the satisfiability of the problem is `wanted`.
fn compare(problem: &Problem, condition: Term, context: &[Term], wanted: bool) {
    let (terms, text) = (&problem.terms, eufn::print::to_eufn(problem).unwrap());
    let formulas = &problem.assertions;
    // A problem opens with the bounds of its natural numbers. A name that has only that stays zero.
    let bounds = problem.origins.iter().filter(|origin| origin.role == Role::Natural).count();
    let low = if bounds > 0 { 0 } else { -2 };
    let (idle, names) = (unknowns(terms, formulas), unknowns(terms, &formulas[bounds..]));
    let side = SIDES[names.len()];
    for number in 0..side.pow(names.len() as u32) {
        let values = (0..).map(|place| (low + number / side.pow(place) % side).into());
        let mut point: Point = idle.iter().map(|&name| (name, 0.into())).collect();
        point.extend(names.iter().copied().zip(values));
        let holds = |formulas: &[Term]| satisfiable(terms, formulas, &point).unwrap();
        assert!(
            !holds(context) || holds(&[condition]) == (holds(formulas) == wanted),
            "`{}` is wrong at {point:?} in\n{text}",
            show(terms, condition),
        );
    }
}

/// The condition of one random case, once it has been compared, or none if it stopped short.
fn checked_condition(text: &str, is_reduced: bool) -> Option<String> {
    let mut problem = Problem::parse(Source::new("case.eufn", text)).unwrap();
    let is_arithmetic = |&formula: &Term| {
        let parts = problem.terms.subterms(&[formula]);
        parts.iter().all(|&part| !problem.terms.sort(part).is_uninterpreted())
    };
    let arithmetic: Vec<Term> = problem.assertions.iter().copied().filter(is_arithmetic).collect();
    let apart = problem.assertions[problem.assertions.len() - 1];
    let limits = Limits::default().with_effort(EFFORT);
    let outcome = if is_reduced {
        conditions::reduced(&mut problem, &limits)
    } else {
        let [s, t] = [0, 1].map(|side| problem.terms.args(problem.terms.args(apart)[0])[side]);
        conditions::when(&mut problem, s, t, &limits)
    };
    match outcome {
        Ok(condition) => {
            let context = if is_reduced { &[][..] } else { &arithmetic };
            compare(&problem, condition.formula, context, is_reduced);
            Some(show(&problem.terms, condition.formula))
        }
        Err(Error::Stopped { reason, .. }) if !matches!(reason, eufn::Unknown::Internal(_)) => None,
        Err(error) => panic!("{error}, in\n{text}"),
    }
}

/// The share of cases that stop short, in percent.
fn stopped_short(is_symbolic: bool, cases: u64) -> f64 {
    let cases = cases * setting("EUFN_ROUNDS", 1);
    let mut random = Gen::from_size_and_seed(1, setting("EUFN_SEED", 1));
    let (mut short, mut telling, mut periodic) = (0, 0, 0);
    for case in 0..cases {
        let bytes: Vec<u8> = (0..200).map(|_| u8::arbitrary(&mut random)).collect();
        let text = Generator::case(&bytes, is_symbolic);
        let found = checked_condition(&text, case % 4 == 3);
        let shown = found.as_deref().unwrap_or("stopped short");
        println!("{}\n    {shown}", text.replace('\n', "; "));
        short += u64::from(found.is_none());
        telling += u64::from(!["true", "false", "stopped short"].contains(&shown));
        periodic += u64::from(shown.contains("divides"));
    }
    println!("of {cases}: {short} short, {telling} not constant, {periodic} with divisibility");
    assert!(telling * 3 >= cases && periodic * 20 >= cases, "the cases are too plain");
    100.0 * short as f64 / cases as f64
}

#[test]
fn conditions_are_exact_under_constant_periods() {
    assert_eq!(stopped_short(false, 40), 0.0);
}

#[test]
fn conditions_are_exact_under_symbolic_periods() {
    assert!(stopped_short(true, 30) <= 5.0);
}
