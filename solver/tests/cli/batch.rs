//! `eufn prove` on many problems.

use serde_json::Value;

use crate::limits::pigeons;
use crate::prove::{INVALID, VALID};
use crate::support::Scratch;

#[test]
fn a_folder_gives_a_line_for_each_problem_in_order() {
    let scratch = Scratch::new();
    scratch
        .write("d/a.eufn", VALID)
        .write("d/a.smt2", "(check-sat)")
        .write("d/sub/b.EUFN", INVALID);
    let run = scratch.write("d/notes.txt", "?").run(&["prove", "--emit-cert", "d", "--jobs", "2"]);
    assert_eq!(
        (&*run.stdout, run.status),
        ("d/a.eufn: valid\nd/a.smt2: sat\nd/sub/b.EUFN: invalid\n", 1)
    );
    for files in [
        ["d/a.eufn", "d/a.eufn.cert"],
        ["d/a.smt2", "d/a.smt2.cert"],
        ["d/sub/b.EUFN", "d/sub/b.cert"],
    ] {
        assert_eq!(scratch.run(&["check", files[0], files[1]]).status, 0, "{files:?}");
    }
}

#[test]
fn one_failure_stops_no_other_problem() {
    let scratch = Scratch::new();
    scratch.write("hard.smt2", pigeons()).write("bad.eufn", "x =").write("easy.eufn", "x = y");
    let run =
        scratch.run(&["prove", "hard.smt2", "bad.eufn", "easy.eufn", "--json", "--timeout", "2"]);
    let lines: Vec<Value> =
        run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let results: Vec<_> =
        lines.iter().map(|l| (l["file"].as_str().unwrap(), l["result"].as_str())).collect();
    assert_eq!(
        results,
        [("hard.smt2", Some("unknown")), ("bad.eufn", None), ("easy.eufn", Some("sat"))]
    );
    assert!(run.status == 2 && run.stderr.contains("bad.eufn:1:4"), "{run:?}");
}

#[test]
fn a_folder_without_problems_is_an_error() {
    let run = Scratch::new().write("d/notes.txt", "?").run(&["prove", "d"]);
    assert!(run.status == 2 && run.stderr.contains("no `.eufn` or `.smt2` file"), "{run:?}");
}
