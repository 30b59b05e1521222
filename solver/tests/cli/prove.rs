//! `eufn prove` on one problem, `eufn check`, and what all subcommands share.

use std::fs;

use serde_json::json;

use crate::support::{Run, Scratch, pipe};

pub const VALID: &str = "f^6(x) = x\nprove f^(6*n)(x) = x\n";
pub const INVALID: &str = "f^6(x) = x & n = 3\nprove f^n(x) = x\n";

#[test]
fn each_verdict_has_its_word_and_status() {
    let cases =
        [(VALID, "valid", 0), (INVALID, "invalid", 1), ("x = y", "sat", 0), ("x != x", "unsat", 0)];
    for (problem, word, status) in cases {
        assert_eq!(pipe(&["prove", "-"], problem).verdict(), (word, status));
    }
}

#[test]
fn values_come_before_the_model() {
    let problem = "n = 1000000000000000000000; y = f^n(x); z = x; y != x";
    let expected =
        "sat\nn = 1000000000000000000000\nmodel:\n  z = x\n  f^1000000000000000000000(x) = y\n";
    assert_eq!(pipe(&["prove", "-"], problem).stdout, expected);
    let json = pipe(&["prove", "-", "--json", "--stats"], problem).json();
    assert_eq!(
        (&json["result"], &json["values"]),
        (&json!("sat"), &json!({"n": "1000000000000000000000"}))
    );
    assert!(json["stats"]["seconds"].is_number());
}

#[test]
fn a_name_that_looks_like_a_depth_or_a_number_gets_a_note() {
    for (problem, name) in
        [("prove f⁴(x) = f^4(x)", "f⁴"), ("f(x) = x; fᵏ(x) != x", "fᵏ"), ("n = ３; n > 5", "３")]
    {
        let stdout = pipe(&["prove", "-"], problem).stdout;
        assert!(stdout.contains(&format!("note: `{name}` is read as")), "{stdout}");
    }
    assert_eq!(pipe(&["prove", "-"], "prove f³(x₁) = f^3(x₁)").stdout, "valid\n");
}

#[test]
fn a_depth_gets_a_note_only_if_it_excludes_something() {
    let noted = pipe(&["prove", "-"], "x = y\nprove f^(n - m)(x) = x | n > m").stdout;
    assert_eq!(
        noted,
        "valid\nnote: assuming n - m >= 0, since a depth is never negative (line 2)\n"
    );
    assert_eq!(
        pipe(&["prove", "-"], "x = y & n > m\nprove f^(n - m)(x) = f^(n - m)(y)").stdout,
        "valid\n"
    );
}

#[test]
fn an_error_shows_its_place_and_gives_no_verdict() {
    let scratch = Scratch::new();
    let Run { status, stdout, stderr } =
        scratch.write("a.eufn", "x = y\nf(x) = ?\n").run(&["prove", "a.eufn"]);
    assert_eq!((status, &*stdout), (2, ""));
    assert!(stderr.contains("a.eufn:2:8") && stderr.contains("f(x) = ?"), "{stderr}");
    let json = scratch.run(&["prove", "a.eufn", "--json"]).json();
    assert_eq!((&json["line"], &json["column"], json.get("result")), (&json!(2), &json!(8), None));
    for args in [
        &["prove", "missing.eufn"][..],
        &["prove", "-"],
        &["prove"],
        &["prove", "a.eufn", "--timeout=-1"],
    ] {
        assert_eq!(scratch.run(args).verdict(), ("", 2), "{args:?}");
    }
}

#[test]
fn certificates_are_written_and_accepted_for_their_own_problem() {
    let scratch = Scratch::new();
    scratch.write("a b.eufn", VALID).write("c.EUFN", INVALID);
    scratch.run(&["prove", "a b.eufn", "--emit-cert"]);
    scratch.run(&["prove", "--emit-cert", "other", "c.EUFN"]);
    assert_eq!(scratch.run(&["check", "a b.eufn", "a b.cert"]).verdict(), ("accepted: valid", 0));
    assert_eq!(scratch.run(&["check", "c.EUFN", "other"]).verdict(), ("accepted: invalid", 0));
    for certificate in ["other", "c.EUFN"] {
        let run = scratch.run(&["check", "a b.eufn", certificate]);
        assert!(run.stdout.starts_with("rejected: ") && run.status == 1, "{run:?}");
    }
    let dumped = scratch.run(&["check", "--dump", "a b.cert"]).stdout;
    assert_eq!(
        scratch.pipe(&["check", "a b.eufn", "-", "--json"], dumped).json()["verdict"],
        "valid"
    );
}

#[test]
fn no_problem_is_overwritten() {
    let scratch = Scratch::new();
    scratch.write("a.eufn", VALID).write("b.cert", VALID);
    assert_eq!(scratch.run(&["prove", "--emit-cert", "a.eufn"]).verdict(), ("valid", 0));
    assert_eq!(scratch.run(&["prove", "b.cert", "--emit-cert"]).verdict(), ("", 2));
    assert_eq!(scratch.run(&["prove", "a.eufn", "--emit-cert", "no/such"]).verdict(), ("", 2));
    assert_eq!(scratch.names(), ["a.cert", "a.eufn", "b.cert"]);
    for name in ["a.eufn", "b.cert"] {
        assert_eq!(fs::read_to_string(scratch.path(name)).unwrap(), VALID);
    }
}

#[test]
fn a_recursion_that_does_not_end_matters_only_where_it_is_used() {
    let prelude =
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const n Int)
        (define-fun-rec r ((k Int) (v U)) U (ite (= k 0) v (f (r (- k 1) v))))";
    let cases = [
        ("(distinct (r n x) x)", "sat"),
        ("(and (< n 0) (=> (>= n 0) (= (r n x) x)))", "sat"),
        ("(and (> n 0) (= (f x) x) (distinct (r n x) x))", "unsat"),
        ("(and (< n 0) (distinct (r n x) (f (r (- n 1) x))))", "unknown"),
    ];
    for (formula, answer) in cases {
        let script = format!("{prelude} (assert {formula}) (check-sat)");
        for args in [&["prove", "-"][..], &["smt"], &["smt", "--check"]] {
            assert_eq!(pipe(args, &script).verdict().0, answer, "{args:?} {formula}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for (args, input, status) in
        [(&["prove", "-"][..], INVALID, 1), (&["smt"], "(check-sat)(check-sat)", 0)]
    {
        let scratch = Scratch::new();
        let mut child = scratch.spawn(args);
        drop(child.stdout.take());
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), input.as_bytes()).unwrap();
        assert_eq!(Run::of(child), Run { status, stdout: String::new(), stderr: String::new() });
    }
}

#[test]
fn every_subcommand_has_an_example_and_completions() {
    let (help, completions) =
        (pipe(&["--help"], "").stdout, pipe(&["completions", "bash"], "").stdout);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"prove"));
    for name in names.into_iter().filter(|&name| name != "help") {
        let help = pipe(&[name, "--help"], "").stdout;
        assert!(
            help.split_once("Example")
                .is_some_and(|(_, rest)| rest.contains(&format!("eufn {name} "))),
            "{name}"
        );
        assert!(completions.contains(name));
    }
}
