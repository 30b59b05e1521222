//! Explanations and pictures of random problems are well formed, whatever rules their proofs use.

use std::collections::BTreeSet;

use eufn::certs::Evidence;
use eufn::explain::explain;
use eufn::picture::Picture;
use eufn::{Limits, Solver};
use eufn_tests::Dice;
use eufn_tests::fuzz::Reached;
use eufn_tests::generate::{Size, arithmetic, iteration};

use crate::properties::holds;

/// A phrase for each kind of step, and for a model.
const PHRASES: [&str; 7] = [
    "Case ",
    "counting steps",
    "going round",
    "to equal arguments",
    "by arithmetic",
    "applied no times",
    "steps:",
];

/// Steps are numbered in order, each cites only steps of its own case or of one around it, and each
/// case ends in the goal or in a contradiction.
fn assert_well_formed(text: &str) {
    let (mut open, mut count, mut is_closed) = (Vec::<(usize, usize)>::new(), 0, false);
    for line in text.lines() {
        let (indent, words) = (line.len() - line.trim_start().len(), line.trim_start());
        let number = words.split_once(". ").and_then(|(number, _)| number.parse().ok());
        if number.is_some() {
            assert_eq!(words.contains(". Otherwise "), is_closed, "at `{line}` in\n{text}");
            open.retain(|&(depth, _)| depth <= indent);
        }
        let in_scope: BTreeSet<usize> = open.iter().map(|&(_, number)| number).collect();
        for cited in
            line.split(" (").skip(1).filter_map(|rest| rest.split_once(')')?.0.parse().ok())
        {
            assert!(in_scope.contains(&cited), "`{line}` cites out of scope in\n{text}");
        }
        if let Some(number) = number {
            count += 1;
            assert_eq!(number, count, "{text}");
            open.push((indent + usize::from(words.contains(". Case ")), number));
        }
        is_closed = ["This ", "These ", "The goal "].iter().any(|start| words.starts_with(start));
    }
    assert!(is_closed && !text.contains("checker"), "{text}");
}

fn explained(bytes: &[u8]) -> Reached {
    let mut dice = Dice::new(bytes);
    let case = match dice.below(4) {
        0 => arithmetic(&mut dice),
        kind => iteration(&mut dice, Size::Small, kind == 1),
    };
    let (problem, limits) = (case.problem(), Limits::default());
    let mut solver = Solver::certifying().with_problem(problem.clone());
    solver.set_limits(limits.clone().with_effort(20_000));
    solver.solve();
    let Ok(certificate) = solver.certificate() else { return Reached::default() };
    let text = explain(&problem, &certificate, &limits).unwrap();
    if let Evidence::Unsat(_) = certificate.evidence {
        assert_well_formed(&text);
    } else {
        let picture = Picture::of_model(&problem, &certificate, &limits).unwrap();
        assert!(picture.to_svg().is_some_and(|svg| !svg.contains("NaN")), "{}", case.text);
    }
    PHRASES.into_iter().filter(|phrase| text.contains(phrase)).collect()
}

#[test]
fn every_certificate_is_explained() {
    holds(explained, 300, &PHRASES.map(|phrase| (phrase, 5)));
}
