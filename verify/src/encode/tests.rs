//! Loop summaries against running the block, and the size of formulas.

use eufn_syntax::{Op, Source};
use quickcheck::{Arbitrary, Gen};

use super::summary::Rhythm;
use super::*;
use crate::Language;
use crate::program::Variable;

fn read(text: &str) -> Program {
    Program::read(Source::new("test.up", text), Language::Up).unwrap()
}

/// The rhythm of each variable that the program's first loop changes.
fn rhythms(text: &str) -> Result<Vec<(usize, usize)>, Obstacle> {
    let (program, limits) = (read(text), Limits::default());
    let mut encoder = Encoder::new(&program, Plan { unrolled: 0, leap: None }, &limits);
    let looping = program.loops().next().unwrap();
    let summary = Summary::new(&mut encoder.formula, &encoder.placeholders, looping).unwrap()?;
    Ok(summary
        .updates
        .iter()
        .map(|update| (update.rhythm.preperiod, update.rhythm.period))
        .collect())
}

#[test]
fn rhythms_of_rotations_swaps_and_overwrites() {
    for (body, expected) in [
        ("x := f(g(x))", vec![(0, 1)]),
        ("x := c()", vec![(1, 1)]),
        ("x, y, z := y, f(z), x", vec![(0, 3); 3]),
        ("t := x; x := y; y := t", vec![(1, 2), (0, 2), (0, 2)]),
        ("a := b; b := c; c := f(c)", vec![(2, 1), (2, 1), (0, 1)]),
        (
            "s := g(a, c); a, b := b, a; c, d, e := d, e, c",
            vec![(1, 6), (0, 2), (0, 3), (0, 2), (0, 3), (0, 3)],
        ),
    ] {
        assert_eq!(rhythms(&format!("while (*) {{ {body} }}")), Ok(expected), "{body}");
    }
}

#[test]
fn obstacles_are_named() {
    let rotation = |size: usize| {
        let names = |from: usize| {
            (from..from + size)
                .map(|i| format!("x{size}_{}", i % size))
                .collect::<Vec<_>>()
                .join(", ")
        };
        format!("{} := {};", names(0), names(1))
    };
    for (body, expected) in [
        ("\nif (*) {}".into(), Obstacle::Branch { line: 2 }),
        ("\n\nwhile (*) {}".into(), Obstacle::InnerLoop { line: 3 }),
        ("x := *".into(), Obstacle::Havoc { line: 1 }),
        ("x := g(x, y)".into(), Obstacle::Feedback),
        ("x := g(x, x)".into(), Obstacle::Feedback),
        ("x, y := f(y), g(z, x)".into(), Obstacle::Feedback),
        (rotation(31) + &rotation(37) + "assume(x31_0 != x37_0)", Obstacle::LongPeriod),
    ] {
        assert_eq!(rhythms(&format!("while (*) {{ {body} }}")), Err(expected), "{body}");
    }
    // Periods multiply only where one term reads both.
    assert!(rhythms(&format!("while (*) {{ {}{} }}", rotation(31), rotation(37))).is_ok());
}

fn random_block(random: &mut Gen) -> String {
    let mut pick = |options: &[&'static str]| *random.choose(options).unwrap();
    let names = ["a", "b", "c", "d", "e"];
    let statements = (0..6).map(|_| {
        let (x, y, z) = (pick(&names), pick(&names), pick(&names));
        match pick(&["copy", "copy", "f", "g", "f", "g", "both", "pair", "skip", "swap"]) {
            "copy" => format!("{x} := {y}"),
            "both" => format!("{x} := f(g({y}))"),
            "pair" => format!("{x} := h({y}, {z})"),
            "swap" if x != y => format!("{x}, {y} := {y}, f({x})"),
            "skip" | "swap" => "skip".into(),
            function => format!("{x} := {function}({y})"),
        }
    });
    statements.collect::<Vec<_>>().join("; ")
}

/// The term with each iteration, whose depth must be a numeral, written out.
fn written_out(formula: &mut Formula, term: Term) -> Term {
    let args = formula.terms.args(term).to_vec();
    let args: Vec<Term> = args.into_iter().map(|arg| written_out(formula, arg)).collect();
    let Op::Iter(word) = formula.terms.op(term) else {
        return formula.make(formula.terms.op(term), &args);
    };
    let depth = usize::try_from(formula.terms.as_int(args[0]).unwrap()).unwrap();
    let letters = formula.terms.letters(word).repeat(depth);
    letters.into_iter().fold(args[1], |value, letter| formula.make(Op::App(letter), &[value]))
}

/// Equal terms are equal in every model, so this compares the two in all models at once.
#[test]
fn a_summary_gives_the_terms_that_running_the_block_gives() {
    let (mut compared, mut longest_period, mut longest_preperiod) = (0, 0, 0);
    for seed in 0..500 {
        let random = &mut Gen::from_size_and_seed(8, seed);
        let text = format!("while (*) {{ {} }}", random_block(random));
        let (program, limits) = (read(&text), Limits::default());
        let Encoder { mut formula, placeholders: start, .. } =
            Encoder::new(&program, Plan { unrolled: 0, leap: None }, &limits);
        let looping = program.loops().next().unwrap();
        let Ok(summary) = Summary::new(&mut formula, &start, looping).unwrap() else { continue };
        for update in &summary.updates {
            let (Variable(x), Rhythm { preperiod, period }) = (update.variable, update.rhythm);
            let (periods, rest) =
                (usize::arbitrary(random) % 4, preperiod + usize::arbitrary(random) % period);
            let (mut run, mut leapt) = (start.clone(), start.clone());
            for statement in (0..periods * period + rest).flat_map(|_| looping.body) {
                let Action::Assign(pairs) = &statement.action else { unreachable!() };
                formula
                    .assignment(pairs, &run)
                    .unwrap()
                    .into_iter()
                    .for_each(|(y, value)| run[y.0] = value);
            }
            let numeral = formula.terms.int(periods);
            summary.skip_periods(&mut formula, update.rhythm, numeral, &mut leapt);
            (0..rest).for_each(|_| summary.run_round(&mut formula, update.rhythm, &mut leapt));
            assert_eq!(written_out(&mut formula, leapt[x]), run[x], "{text}: variable {x}");
            compared += 1;
            longest_period = longest_period.max(period);
            longest_preperiod = longest_preperiod.max(preperiod);
        }
    }
    assert!(compared > 1000 && longest_period >= 3 && longest_preperiod >= 3);
}

#[test]
fn the_formula_grows_linearly_with_the_branches() {
    let size = |branches: usize| {
        let branch =
            "if (p(x) = y) { x := f(x); assume(x != z) } else { while (x != z) { x := g(x) } }";
        let program = read(&(branch.repeat(branches) + "assert(x = y)"));
        let leap = Some(Leap {
            summaries: Some(Guards::Always),
            summaries_from: Label(0),
            facts: &Facts::new(),
            is_open: false,
        });
        let end = program.end();
        encode(&program, Plan { unrolled: 0, leap }, end, &Limits::default()).unwrap().terms.count()
    };
    assert!(size(200) < size(100) * 21 / 10);
}

#[test]
fn a_number_past_the_limit_on_digits_is_no_internal_error() {
    let program = read(&format!("y := x{}; assert(y = 0)", " * 1000000000000000000".repeat(5_700)));
    let verdict = crate::verify(&program, &crate::Options::default());
    let crate::Verdict::Unknown { reason: Unknown::Incomplete(reason), .. } = verdict else {
        panic!("{verdict:?}");
    };
    assert!(reason.contains("limit of 100000 digits"), "{reason}");
}

#[test]
fn a_limit_stops_the_encoding_of_one_long_statement() {
    let program = read(&format!("while (*) {{ y := x{} }}", " + x".repeat(10_000)));
    let (plan, few) = (Plan { unrolled: 1, leap: None }, || Limits::default().with_effort(10));
    assert_eq!(encode(&program, plan, program.end(), &few()).err(), Some(Unknown::Effort));
    assert_eq!(obstacles(&program, &few()), Err(Unknown::Effort));
}

#[test]
fn a_formula_that_would_be_huge_is_given_up() {
    let program =
        read(&format!("while (y != z) {{ x := f(x); y := x; {} }}", "y := g(y, y);".repeat(60)));
    let leap = Some(Leap {
        summaries: Some(Guards::Always),
        summaries_from: Label(0),
        facts: &Facts::new(),
        is_open: false,
    });
    let (plan, end) = (Plan { unrolled: 0, leap }, program.end());
    assert!(matches!(encode(&program, plan, end, &Limits::default()), Err(Unknown::Incomplete(_))));
}
