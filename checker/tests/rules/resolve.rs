//! Input, resolution, and what makes a list of steps a refutation.

use eufn_certs::{Rule, Step, StepRef};
use eufn_checker::Verdict;

use crate::support::{input, judge, refutation, step, term};

const ASSERTIONS: [&str; 4] = ["(or p q)", "(not p)", "(not q)", "r"];

fn resolve(clause: &str, hints: &[u32]) -> Step {
    step(clause, Rule::Resolve(hints.iter().copied().map(StepRef).collect()))
}

/// The outcome of some steps after five that state the assertions and open the first.
fn outcome(more: Vec<Step>) -> String {
    let mut steps: Vec<Step> = ASSERTIONS.into_iter().map(input).collect();
    steps.push(step("!(or p q) | p | q", Rule::Define { term: term("(or p q)"), index: 2 }));
    steps.extend(more);
    match judge(&ASSERTIONS, &refutation(steps)) {
        Ok(verdict) => verdict.word(false).into(),
        Err(rejection) => rejection.to_string(),
    }
}

#[test]
fn hints_propagate_to_a_conflict() {
    assert_eq!(outcome(vec![resolve("", &[0, 1, 2, 4])]), "unsat");
    assert_eq!(outcome(vec![resolve("", &[0, 1, 4, 2])]), "unsat");
    assert_eq!(outcome(vec![resolve("q", &[0, 4, 1]), resolve("", &[5, 2])]), "unsat");
    assert_eq!(outcome(vec![resolve("!true | (<= 1 0)", &[0, 1, 2, 4])]), "unsat");
}

#[test]
fn repeats_and_false_literals_do_not_count() {
    let padded = resolve("q | (not (not q)) | !true", &[0, 4, 1]);
    assert_eq!(outcome(vec![padded, resolve("", &[5, 2])]), "unsat");
}

#[test]
fn a_satisfied_hint_is_skipped() {
    let weak = step("p | q | r", Rule::Input(term("r")));
    assert_eq!(outcome(vec![weak, resolve("", &[3, 3, 5, 0, 1, 2, 4])]), "unsat");
    assert_eq!(outcome(vec![resolve("p | !p", &[]), resolve("", &[5, 0, 1, 2, 4])]), "unsat");
}

#[test]
fn near_misses_of_resolution() {
    for (hints, reason) in [
        (&[][..], "the hints reach no conflict"),
        (&[0, 1, 4], "the hints reach no conflict"),
        (&[3, 3], "the hints reach no conflict"),
        (&[0, 4, 1, 2], "a hint has two open literals"),
        (&[5], "a hint is not an earlier step"),
        (&[6], "a hint is not an earlier step"),
        (&[u32::MAX], "a hint is not an earlier step"),
    ] {
        assert_eq!(
            outcome(vec![resolve("", hints), resolve("", &[5])]),
            format!("step 5: {reason}")
        );
    }
}

#[test]
fn a_step_leaves_no_assumption_behind() {
    let steps = vec![resolve("q", &[0, 4, 1]), resolve("", &[5])];
    assert_eq!(outcome(steps), "step 6: the hints reach no conflict");
}

#[test]
fn a_tautology_proves_nothing() {
    for clause in ["p | !p", "true", "!true | true"] {
        let steps = vec![resolve(clause, &[]), resolve("", &[5, 1])];
        assert_eq!(outcome(steps), "step 6: the hints reach no conflict");
    }
}

#[test]
fn an_input_is_an_assertion_to_the_letter() {
    let refused = "step 5: the formula is not an assertion";
    assert_eq!(outcome(vec![input("p")]), refused);
    assert_eq!(outcome(vec![input("(or q p)")]), refused);
    for clause in ["", "!r", "q"] {
        let steps = vec![step(clause, Rule::Input(term("r")))];
        assert_eq!(outcome(steps), "step 5: the clause lacks the assertion");
    }
}

#[test]
fn only_a_final_empty_clause_refutes() {
    let unfinished = "the refutation does not end in the empty clause";
    assert_eq!(outcome(vec![]), unfinished);
    assert_eq!(outcome(vec![resolve("", &[0, 1, 2, 4]), input("r")]), unfinished);
    assert_eq!(outcome(vec![resolve("true", &[])]), unfinished);
    assert_eq!(judge(&["(not true)"], &refutation(vec![])).unwrap_err().reason, unfinished);
    assert_eq!(judge(&["(not true)"], &refutation(vec![input("(not true)")])), Ok(Verdict::Unsat));
}

#[test]
fn a_goal_changes_the_word() {
    let words =
        [Verdict::Sat, Verdict::Unsat].map(|verdict| [false, true].map(|g| verdict.word(g)));
    assert_eq!(words, [["sat", "invalid"], ["unsat", "valid"]]);
}
