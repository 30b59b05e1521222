//! `eufn when`, `eufn graph` and `eufn explain`. The pages under docs/ pin more of their output.

use std::fs;

use crate::support::{Run, Scratch, pipe, repository};

fn example(command: &str, name: &str, more: &[&str]) -> Run {
    let path = repository().join("examples").join(name);
    pipe(&[&[command, path.to_str().unwrap()], more].concat(), "")
}

#[test]
fn the_examples_of_the_paper_have_its_conditions() {
    for (name, pair, condition) in [
        ("two-depths.eufn", &["z = k"][..], "m = n"),
        ("two-depths.eufn", &[], "m != n"),
        ("period-two.eufn", &["f^m(x) = f^n(x)"], "divides(2, m - n)"),
        ("period-two.eufn", &[], "!divides(2, m - n)"),
        ("merged-periods.eufn", &["f^m(x) = f^n(x)"], "true"),
        ("merged-periods.eufn", &[], "false"),
    ] {
        let run = example("when", name, pair);
        assert_eq!((run.stdout, run.status), (format!("{condition}\n"), 0), "{name}");
    }
}

#[test]
fn when_reads_smtlib_and_prints_json() {
    let script = "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const n Int)
                  (assert (= x ((_ iter f) 3 x))) (assert (distinct x ((_ iter f) n x))) (check-sat)";
    assert_eq!(pipe(&["when", "-", "--json"], script).json()["result"], "n > 0 & !divides(3, n)");
}

#[test]
fn when_says_what_it_assumes_of_a_depth() {
    let run = pipe(&["when", "-", "f^(n - 2)(x) = x"], "");
    assert_eq!(run.verdict(), ("n = 2", 0));
    assert!(run.stdout.contains("note: assuming n - 2 >= 0"), "{run:?}");
}

#[test]
fn a_shared_conjunction_is_opened_once_for_the_notes() {
    let (open, close) = ("(let ((a (and a a))) ".repeat(60), ")".repeat(60));
    let script = format!(
        "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const y U)
         (assert (let ((a (= x y))) {open}a{close})) (check-sat)"
    );
    let run = pipe(&["when", "-", "f^(n - 1)(x) = f^(n - 1)(y)", "--timeout=20"], script);
    assert_eq!(run.verdict(), ("true", 0));
    assert!(run.stdout.contains("note: assuming n - 1 >= 0"), "{run:?}");
}

#[test]
fn when_stops_short_at_a_limit() {
    let run = example("when", "lasso.eufn", &["--timeout", "0"]);
    assert_eq!(run.verdict(), ("unknown", 3));
    assert!(run.stdout.contains("stopped short"), "{run:?}");
}

#[test]
fn errors_point_at_the_file_or_at_the_pair() {
    for (args, input, place, message) in [
        (&["when", "-", "x = y"][..], "x = z\nx = y | y = z", ":2:1", "conjunction of literals"),
        (&["graph", "-"], "x = z\n\nx = y | y = z", ":3:1", "conjunction of literals"),
        (&["when", "-", "x != y"], "x = y", "the pair:1:1", "expected one equation"),
        (&["when", "-", "n = 1"], "n > 0", "the pair:1:1", "neither numbers nor formulas"),
        (&["when", "-", "f(x ="], "x = y", "the pair:1:", "expected"),
        (&["graph", "-", "--model"], "x != x", "", "no model to draw"),
        (&["graph", "-", "-o", "out.png"], "x = y", "out.png", "`.svg` or `.dot`"),
    ] {
        let run = pipe(args, input);
        assert_eq!((run.stdout.as_str(), run.status), ("", 2), "{args:?}");
        assert!(run.stderr.contains(place) && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn the_picture_in_the_documentation_is_up_to_date() {
    let (scratch, input) = (Scratch::new(), repository().join("examples/lasso.eufn"));
    assert_eq!(scratch.run(&["graph", input.to_str().unwrap(), "-o", "lasso.svg"]).status, 0);
    let [drawn, kept] = [scratch.path("lasso.svg"), repository().join("docs/lasso.svg")];
    assert_eq!(fs::read_to_string(drawn).unwrap(), fs::read_to_string(kept).unwrap());
}

/// The SVG for an input.
fn svg(input: &str, more: &[&str]) -> String {
    let scratch = Scratch::new();
    let run = scratch.pipe(&[&["graph", "-", "-o", "out.svg"], more].concat(), input);
    assert_eq!(run.verdict(), ("wrote out.svg", 0), "{run:?}");
    fs::read_to_string(scratch.path("out.svg")).unwrap()
}

#[test]
fn names_stay_text() {
    let script = "(declare-sort U 0) (declare-const |<b>&lt;\"\n| U) (declare-const y U)
                  (assert (distinct |<b>&lt;\"\n| y)) (check-sat)";
    for more in [&[][..], &["--model"]] {
        assert!(svg(script, more).contains(r#">&lt;b&gt;&amp;lt;"\n</text>"#));
        let dot = pipe(&[&["graph", "-"], more].concat(), script).stdout;
        assert!(dot.contains(r#"[label="<b>&amp;lt;\"\\n"];"#), "{dot}");
    }
}

#[test]
fn an_empty_graph_is_drawn_and_a_huge_one_only_as_dot() {
    assert!(svg("n > 2", &[]).contains(">where n &gt; 2<"));
    let chain: String = (0..400).map(|i| format!("x{} = f(x{i})\n", i + 1)).collect();
    assert_eq!(pipe(&["graph", "-"], &chain).stdout.matches(" -> ").count(), 400);
    let run = pipe(&["graph", "-", "-o", "out.svg"], &chain);
    assert!(run.status == 2 && run.stderr.contains("too large"), "{run:?}");
}

#[test]
fn a_long_run_of_a_model_is_one_arrow() {
    let dot =
        pipe(&["graph", "-", "--model"], "f^1000000007(x) = x; y = f(f(f(x))); y != x").stdout;
    let arrows: Vec<&str> = dot.lines().filter(|line| line.contains(" -> ")).collect();
    assert_eq!(arrows, [r#"  n1 -> n0 [label="f^1000000004"];"#, r#"  n0 -> n1 [label="f^3"];"#]);
}

#[test]
fn explain_checks_the_certificate_that_it_is_given() {
    let scratch = Scratch::new();
    scratch.write("law.eufn", "x = y; prove f(x) = f(y)").write("other.eufn", "prove f(x) = f(y)");
    scratch.run(&["prove", "law.eufn", "--emit-cert"]);
    let run = scratch.run(&["explain", "law.eufn", "law.cert"]);
    assert_eq!((run.verdict(), &run), (("valid", 0), &scratch.run(&["explain", "law.eufn"])));
    let run = scratch.run(&["explain", "other.eufn", "law.cert"]);
    assert!(run.status == 1 && run.stdout.starts_with("rejected: "), "{run:?}");
    assert_eq!(scratch.run(&["explain", "other.eufn"]).verdict(), ("invalid", 1));
}

#[test]
fn explain_has_words_for_each_kind_of_step() {
    for (input, words) in [
        ("prove x = x", "The goal holds as it stands."),
        ("x != x", "1. x != x, given on line 1.\nThis is impossible."),
        ("a < b; b < c; prove a + 1 < c", "by arithmetic from (1) and (2)"),
        ("bool p; p; prove ite(p, x, y) = x", "which settles the `ite`"),
        ("divides(a, b); divides(b, c); prove divides(a, c)", "whatever divides a divides b and c"),
        ("!divides(gcd(n, 6), 1); !divides(2, n); prove divides(3, n)", "a prime that divides 6"),
        ("!divides(gcd(a, 2*b), b); prove divides(gcd(b, 2*a), a)", "the gcd that was divided out"),
        ("forall i < n: f^i(x) != y; n > 5; prove f^3(x) != y", "taking i = 3"),
        ("f(x) = x; prove forall i < n: f^i(x) = x", "Let i1 be where"),
        ("divides(p, n); 0 < n; prove p <= n", "no multiple of p lies between"),
    ] {
        let run = pipe(&["explain", "-"], input);
        assert!(run.stdout.contains(words), "{input}\n{}", run.stdout);
    }
}

#[test]
fn the_elements_of_a_finite_sort_have_one_name_each() {
    let swap = "forall u: u = a | u = b; a != b; f(a) = b; f(b) = a; g(a) = a; g(b) = b";
    let text = pipe(&["explain", "-"], swap).stdout;
    assert!(text.contains("a --f--> b") && text.contains("b --f--> a"), "{text}");
    let dot = pipe(&["graph", "-", "--model"], swap).stdout;
    assert!(!text.contains('@') && !dot.contains('@'), "{text}{dot}");
}

#[test]
fn a_bound_variable_is_not_listed_as_a_function() {
    let text = pipe(&["explain", "-"], "bool p; exists u: p(u) & forall v: f(v) = u; !p(a)").stdout;
    assert!(text.contains("p(a) = false") && !text.contains("u()"), "{text}");
}
