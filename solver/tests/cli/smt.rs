//! `eufn smt`: the response to each command, and incremental answers against fresh ones.

use std::io::{BufRead, BufReader, Write};

use eufn::syntax::{Problem, Source};
use eufn::{Answer, Solver};
use quickcheck::Gen;

use crate::support::{Run, Scratch, pipe};

const PRELUDE: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U) U)
    (declare-const x U) (declare-const y U) (declare-const n Int) (declare-const m Int)
    (declare-const p Bool) (declare-const q Bool)\n";

/// Runs commands, each paired with its response. Any error is written `error`.
fn converse(exchanges: &[(&str, &str)]) {
    let script: String = exchanges.iter().map(|(command, _)| format!("{command}\n")).collect();
    let expected: Vec<&str> = exchanges.iter().flat_map(|(_, response)| response.lines()).collect();
    for args in [&["smt"][..], &["smt", "--check"]] {
        let run = pipe(args, format!("{PRELUDE}{script}"));
        let lines = run
            .stdout
            .lines()
            .map(|l| if l.starts_with("(error \"<stdin>:") { "error" } else { l });
        assert_eq!(lines.collect::<Vec<_>>(), expected, "{run:?}");
        assert_eq!(run.status, if expected.contains(&"error") { 2 } else { 0 });
    }
}

#[test]
fn options_and_information() {
    converse(&[
        ("(get-option :print-success)", "false"),
        ("(set-option :print-success true)", "success"),
        ("(set-logic QF_BV) (set-info :source |a\nb|) (push 2)", "success\nsuccess\nsuccess"),
        ("(get-info :assertion-stack-levels)", "(:assertion-stack-levels 2)"),
        (
            "(set-option :no-such 1) (get-option :no-such) (get-info :no-such)",
            "unsupported\nunsupported\nunsupported",
        ),
        (
            "(get-info :name) (get-info :error-behavior)",
            "(:name \"eufn\")\n(:error-behavior continued-execution)",
        ),
        ("(echo \"a \"\"b\"\"\")", "\"a \"\"b\"\"\""),
        ("(reset) (get-option :print-success)", "success\nfalse"),
        ("(exit) (check-sat)", ""),
    ]);
}

#[test]
fn values_assignments_and_assertions() {
    converse(&[
        ("(get-value (n))", "error"),
        ("(assert (! (= n (- 3)) :named a)) (assert (or (! (> n 0) :named |b c|) p))", ""),
        ("(check-sat)", "sat"),
        (
            "(get-value (n (+ n 4) p (= ((_ iter f) n x) x)))",
            "((n (- 3)) ((+ n 4) 1) (p true) ((= ((_ iter f) n x) x) true))",
        ),
        ("(get-assignment)", "((a true) (|b c| false))"),
        ("(get-assertions)", "((! (= n (- 3)) :named a)\n (or (! (> n 0) :named |b c|) p))"),
        ("(assert q) (get-model)", "error"),
    ]);
}

#[test]
fn cores_name_what_is_needed() {
    converse(&[
        ("(set-option :produce-unsat-cores |true|)", ""),
        ("(assert (! (= x y) :named a)) (assert (! (> n 0) :named b)) (push)", ""),
        (
            "(assert (! (distinct (f x) (f y)) :named c)) (check-sat) (get-unsat-core)",
            "unsat\n(a c)",
        ),
        ("(pop) (assert (=> p (< n 0))) (check-sat-assuming (q p))", "unsat"),
        ("(get-unsat-assumptions) (get-unsat-core)", "(p)\n(b)"),
        ("(check-sat) (get-unsat-core)", "sat\nerror"),
        ("(set-option :produce-unsat-cores false)", "error"),
    ]);
}

#[test]
fn a_refused_assertion_withholds_sat_until_it_is_popped() {
    converse(&[
        ("(pop) (no-such-command) (declare-const r Real) (check-sat)", "error\nerror\nerror\nsat"),
        ("(push) (assert (! (> n 0.5) :named a)) (push) (check-sat)", "error\nunknown"),
        ("(get-info :reason-unknown)", "(:reason-unknown incomplete)"),
        ("(assert (< n n)) (check-sat)", "unsat"),
        ("(pop) (check-sat) (pop) (check-sat)", "unknown\nsat"),
        ("(assert a) (reset-assertions) (check-sat) (assert p)", "error\nsat\nerror"),
    ]);
}

#[test]
fn an_enumeration_has_its_own_names_and_ends_with_its_scope() {
    converse(&[
        ("(push) (declare-datatype Light ((red) (green))) (declare-const l Light)", ""),
        ("(assert (not ((_ is red) l))) (check-sat) (get-value (l))", "sat\n((l green))"),
        ("(assert (not (is-green l))) (check-sat) (pop) (check-sat)", "unsat\nsat"),
        ("(declare-datatypes () ((Suit club spade))) (declare-const s Suit)", ""),
        ("(check-sat-assuming ((distinct s club spade)))", "unsat"),
    ]);
}

#[test]
fn a_cycle_too_long_to_list_still_has_values() {
    converse(&[
        ("(assert (= ((_ iter f) 1000000007 x) x)) (assert (distinct (f x) x))", ""),
        ("(check-sat) (get-model)", "sat\nerror"),
        (
            "(get-value ((= x ((_ iter f) 2000000014 x))))",
            "(((= x ((_ iter f) 2000000014 x)) true))",
        ),
        ("(declare-const a (Array Int Int)) (check-sat)", "sat"),
        ("(get-value (a))", "((a ((as const (Array Int Int)) 0)))"),
        ("(get-value ((_ as-array f)))", "error"),
    ]);
}

#[test]
fn a_model_reads_back_as_a_script() {
    let formula = "(and (= ((_ iter f g) n x) y) (> n 3) (distinct x y (g x)) (not p))";
    let run = pipe(&["smt"], format!("{PRELUDE}(assert {formula})(check-sat)(get-model)"));
    let model = run.stdout.strip_prefix("sat\n(").unwrap().trim_end().strip_suffix(')').unwrap();
    let declared = model.lines().filter_map(|line| line.trim().strip_prefix("(declare-fun "));
    let elements: Vec<&str> = declared.filter_map(|rest| rest.split(' ').next()).collect();
    let n: usize = model
        .split("(define-fun n () Int ")
        .nth(1)
        .unwrap()
        .split(')')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    let unrolled = formula
        .replace("((_ iter f g) n x)", &format!("{}x{}", "(f (g ".repeat(n), "))".repeat(n)));
    let script = format!(
        "(declare-sort U 0){model}(assert (distinct {}))(assert (not {unrolled}))(check-sat)",
        elements.join(" ")
    );
    assert_eq!(pipe(&["smt"], script).stdout, "unsat\n");
}

#[test]
fn each_command_is_answered_as_its_parenthesis_arrives() {
    let scratch = Scratch::new();
    let mut child = scratch.spawn(&["smt"]);
    let mut input = child.stdin.take().unwrap();
    let mut responses = BufReader::new(child.stdout.take().unwrap()).lines();
    let pieces: [(&[u8], &str); 3] = [
        (b"(check-sat)(declare-const |\xc3", "sat"),
        (b"\xa9| Bool)(check-sat)(assert fal", "sat"),
        (b"se)(check-sat-assuming (\xc3\xa9))", "unsat"),
    ];
    for (piece, response) in pieces {
        input.write_all(piece).unwrap();
        assert_eq!(responses.next().unwrap().unwrap(), response);
    }
    input.write_all(b"(exit)").unwrap();
    assert_eq!(Run::of(child).status, 0);
}

#[test]
fn utf16_on_standard_input_is_decoded() {
    let script = "\u{feff}(assert false)\r\n(check-sat)\r\n";
    let bytes: Vec<u8> = script.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(pipe(&["smt"], bytes).stdout, "unsat\n");
}

/// Replaces each placeholder of a template by a random choice, until none is left.
fn expand(random: &mut Gen, template: &str) -> String {
    let choices = |placeholder| match placeholder {
        'C' => &["L", "L", "(or L L)", "(=> L L)"][..],
        'L' => &["A", "(not A)"],
        'A' => &["p", "q", "(= T T)", "(= T T)", "(= T T)", "(<= N N)", "((_ divisible 2) N)"],
        'T' => &["x", "y", "x", "y", "(f T)", "(g T)", "((_ iter f) N T)", "((_ iter f g) N x)"],
        'N' => &["n", "m", "0", "1", "2", "(+ n 1)", "(- n m)"],
        _ => &[],
    };
    let pieces = template.chars().map(|c| match random.choose(choices(c)) {
        Some(choice) => expand(random, choice),
        None => c.to_string(),
    });
    pieces.collect()
}

fn solved_afresh(formulas: &[String]) -> &'static str {
    let script = format!("{PRELUDE}(assert (and true {}))(check-sat)", formulas.join(" "));
    let problem = Problem::parse(Source::new("fresh.smt2", script)).unwrap();
    let mut solver = Solver::certifying().with_problem(problem);
    let answer = solver.solve();
    solver.checked_certificate().unwrap();
    if answer == Answer::Sat { "sat" } else { "unsat" }
}

#[test]
fn random_command_sequences_agree_with_fresh_solving() {
    let mut answers = Vec::new();
    for seed in 0..20 {
        let random = &mut Gen::from_size_and_seed(0, seed);
        let mut script = format!(
            "(set-option :global-declarations true) (set-option :produce-unsat-cores true) {PRELUDE}"
        );
        let (mut levels, mut expected) = (vec![Vec::new()], Vec::new());
        for step in 0..60 {
            let formula = expand(random, "C");
            script += &match *random.choose(&Vec::from_iter(0..40)).unwrap() {
                0 => {
                    levels = vec![Vec::new()];
                    "(reset-assertions)".into()
                }
                1..=5 => {
                    levels.push(Vec::new());
                    "(push 1)".into()
                }
                6..=10 if levels.len() > 1 => {
                    levels.pop();
                    "(pop 1)".into()
                }
                6..=16 => {
                    expected.push(solved_afresh(&levels.concat()));
                    "(check-sat)".into()
                }
                17..=20 => {
                    expected
                        .push(solved_afresh(&[levels.concat(), vec![formula.clone()]].concat()));
                    format!("(check-sat-assuming ({formula}))")
                }
                choice => {
                    levels.last_mut().unwrap().push(formula.clone());
                    let named = format!("(! {formula} :named a{step})");
                    format!("(assert {})", if choice < 26 { named } else { formula })
                }
            };
        }
        for args in [&["smt"][..], &["smt", "--check"]] {
            let run = pipe(args, &script);
            assert_eq!(run.stdout.lines().collect::<Vec<_>>(), expected, "{args:?} {script}");
        }
        answers.extend(expected);
    }
    for answer in ["sat", "unsat"] {
        assert!(answers.iter().filter(|&&a| a == answer).count() > 30, "too few are {answer}");
    }
}

#[test]
fn a_model_survives_odd_names_and_a_refused_request() {
    let script = "(declare-sort U 0) (declare-const u U) (assert (forall ((v U)) (= v u)))
        (declare-datatype C ((y) (x!0))) (declare-fun f (C) Int) (assert (distinct 0 (f x!0) (f y)))
        (check-sat) (get-value (U!val!5)) (get-model) (get-assertions)";
    let printed = Scratch::new().write("a.smt2", script).run(&["smt", "a.smt2"]).stdout;
    assert_eq!(printed.matches("(error").count(), 1, "{printed}");
    assert!(
        printed.contains("(define-fun f ((x!!0 C))") && !printed.contains("datatype"),
        "{printed}"
    );
}
