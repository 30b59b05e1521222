//! `eufn reach`.

use serde_json::json;

use crate::support::{Scratch, pipe, repository};

fn example(name: &str) -> String {
    repository().join("examples/reach").join(name).to_str().unwrap().into()
}

#[test]
fn the_figure_is_reached_by_one_turn_of_its_loop() {
    let run =
        pipe(&["reach", &example("figure.dot"), "--from", "a", "--to", "d", "--condition"], "");
    assert_eq!(run.verdict(), ("reachable", 0));
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert!(lines.contains(&"path: a -> b { -> e -> f -> b }^1 -> c -> d"), "{run:?}");
    assert!(lines.contains(&"  brackets: s' = g1^n(v1') & t' = g1(v1')"), "{run:?}");
    assert_eq!(lines.last(), Some(&"condition: n = 1"));
}

#[test]
fn the_papers_false_positives_are_refuted_with_certificates() {
    for (name, formula) in [("spds", "f.eufn"), ("lcl", "f.smt2"), ("ilp", "f")] {
        let (dot, paths) = (example(&format!("{name}.dot")), example(&format!("{name}.paths")));
        for input in [&[&*dot, "--from", "s", "--to", "t"][..], &[&*paths]] {
            let scratch = Scratch::new();
            let emit = ["--emit-formula", formula, "--emit-cert", "f.cert"];
            assert_eq!(scratch.run(&[&["reach"], input].concat()).verdict(), ("unreachable", 0));
            assert_eq!(
                scratch.run(&[&["reach"], input, &emit].concat()).verdict(),
                ("unreachable", 0)
            );
            assert_eq!(
                scratch.run(&["check", formula, "f.cert"]).verdict(),
                ("accepted: unsat", 0)
            );
        }
    }
}

#[test]
fn a_path_has_a_formula_and_a_model() {
    let scratch = Scratch::new();
    let emit = ["--emit-formula", "f.eufn", "--emit-cert", "f.cert"];
    let run = scratch.run(&[&["reach", &example("figure.paths")][..], &emit].concat());
    assert_eq!(run.verdict(), ("reachable", 0));
    assert_eq!(scratch.run(&["check", "f.eufn", "f.cert"]).verdict(), ("accepted: sat", 0));
}

#[test]
fn pruning_says_that_it_has_no_certificate() {
    let scratch = Scratch::new();
    let run = scratch.run(&["reach", "--paths", "{ (1 + (2 }* )3", "--emit-cert", "f.cert"]);
    assert_eq!(run.verdict(), ("unreachable", 0));
    assert!(run.stdout.contains("projection") && run.stdout.contains("no certificate"), "{run:?}");
    assert!(run.stderr.contains("no formula") && scratch.names().is_empty(), "{run:?}");
}

#[test]
fn unknown_names_the_component_that_is_not_flat() {
    // Each loop doubles a stack, so every balanced path is too long for the search.
    let doubling = |n: usize| format!("{{ ){n} [{n} [{n} }}* {{ ]{n} ({0} ({0} }}* ", n + 1);
    let loops: String = (0..15).map(doubling).collect();
    let expression = format!("{{ (a [b )a ]b + [b (a ]b )a }}* (0 {loops} )15*");
    let run = pipe(&["reach", "--paths", &expression, "--timeout", "1"], "");
    assert_eq!(run.verdict(), ("unknown", 3));
    assert!(run.stdout.contains("not flat: the component with the labels (a )a [b ]b"), "{run:?}");
}

#[test]
fn json_gives_the_path_with_counts() {
    let graph = "a -> a [label=\"ob--f\"]; a -> b -> c [label=\"cb--f\"]";
    let answer = pipe(&["reach", "-", "--from", "a", "--to", "c", "--json"], graph).json();
    assert_eq!(answer["result"], "reachable");
    let turn = json!({ "from": "a", "to": "a", "label": "[f" });
    assert_eq!(answer["path"][0], json!({ "edges": [turn], "count": "2" }));
}

#[test]
fn pairs_are_answered_in_order() {
    let args =
        ["reach", &example("figure.dot"), "--pairs", &example("figure.pairs"), "--jobs", "3"];
    let run = pipe(&args, "");
    let answers: Vec<_> =
        run.stdout.lines().map(|line| line.rsplit_once('\t').unwrap().0).collect();
    assert_eq!(
        answers,
        ["a\td\treachable", "a\tc\treachable", "b\tb\treachable", "d\ta\tunreachable"]
    );
    assert_eq!(run.status, 0);
    let run = pipe(&["reach", &example("figure.dot"), "--pairs", "-", "--json"], "d, a");
    assert_eq!([&run.json()["source"], &run.json()["step"]], ["d", "connectivity"]);
    assert_eq!(pipe(&[&args[..], &["--timeout", "0"]].concat(), "").status, 3);
}

#[test]
fn bad_input_gets_an_error_and_no_verdict() {
    let scratch = Scratch::new();
    scratch.write("g.dot", "a -> b\n").write("bad.dot", "a -> b\nb -> c [label=\"op\"]\n");
    scratch.write("pairs", "a b\na z\n");
    for (args, error) in [
        (&["bad.dot", "--from", "a", "--to", "b"][..], "bad.dot:2:15"),
        (&["g.dot", "--from", "a", "--to", "z"], "no node `z`"),
        (&["g.dot", "--pairs", "pairs"], "pairs:2:3"),
        (&["g.dot"], "--from"),
        (&["g.dot", "--from", "a", "--to", "b", "--emit-cert", "g.dot"], "will not be overwritten"),
        (&["g.dot", "--pairs", "pairs", "--emit-cert", "c"], "cannot be used with"),
        (&["--paths", "(1 {"], "--paths:1:5"),
    ] {
        let run = scratch.run(&[&["reach"], args].concat());
        assert!(run.verdict() == ("", 2) && run.stderr.contains(error), "{run:?}");
    }
}
