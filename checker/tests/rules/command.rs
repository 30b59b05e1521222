//! The `eufn-check` program.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// A refutation of `x != x`, in JSON.
const REFUTATION: &str = r#"{"version":1,"certificate":{"symbols":[{"name":"x","shadows":0}],
"evidence":{"Unsat":{"terms":[{"op":{"App":0},"args":[]},{"op":"Eq","args":[0,0]},
{"op":"Not","args":[1]}],"steps":[{"clause":[],"rule":{"Input":2}}]}}}}"#;

/// The model in which everything has its default value.
const MODEL: &str = r#"{"version":1,"certificate":{"symbols":[],
"evidence":{"Sat":{"tables":[],"segments":[]}}}}"#;

/// Runs the program beside a problem file, with a certificate on standard input.
fn run(file: &str, problem: &str, args: &str, certificate: &str) -> (String, i32) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(folder.join(file), problem).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eufn-check"));
    command.current_dir(folder).args(args.replace("FILE", file).split_whitespace());
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // The program may rightly end without reading.
    let _ = child.stdin.take().unwrap().write_all(certificate.as_bytes());
    let output = child.wait_with_output().unwrap();
    let status = output.status.code().unwrap();
    assert_eq!(output.stdout.is_empty(), status == 2);
    (String::from_utf8([output.stdout, output.stderr].concat()).unwrap(), status)
}

#[test]
fn output_and_exit_status() {
    for (problem, args, certificate, start, status) in [
        ("x != x", "FILE -", REFUTATION, "accepted: unsat\n", 0),
        ("prove x = x", "-- FILE -", REFUTATION, "accepted: valid\n", 0),
        ("x = y", "--timeout 1000 FILE -", MODEL, "accepted: sat\n", 0),
        ("x = y", "--timeout 10s FILE -", MODEL, "accepted: sat\n", 0),
        ("x = y", "--timeout 0.01h FILE -", MODEL, "accepted: sat\n", 0),
        ("f^(-n)(x) = x", "FILE -", MODEL, "accepted: sat\nnote: `f^(-n)` assumes", 0),
        ("n < 1", "FILE -", MODEL, "accepted: sat\nnote: `n` is assumed to be a natural", 0),
        ("nat n; f^(-n)(x) = x", "FILE -", MODEL, "accepted: sat\nnote: `f^(-n)` assumes", 0),
        ("forall i < 2: f^(i-1)(x) = x", "FILE -", MODEL, "accepted: sat\nnote: `f^(i-1)`", 0),
        ("prove x != y", "FILE -", MODEL, "accepted: invalid\n", 0),
        ("x = y", "--json FILE -", MODEL, r#"{"result":"accepted","verdict":"sat"}"#, 0),
        ("x = x", "FILE -", REFUTATION, "rejected: step 0: the formula is not an assertion", 1),
        ("x != y", "FILE - --json", MODEL, r#"{"reason":"assertion 1 is false"#, 1),
        ("x != x", "FILE -", "", "rejected: this is not a certificate", 1),
        ("x != x", "--timeout 0 FILE -", REFUTATION, "unknown", 3),
        ("x !=", "FILE -", REFUTATION, "error: status.eufn:1:", 2),
        ("x = x", "FILE absent.cert", "", "error: absent.cert: cannot read it", 2),
        ("", "FILE", "", "error: expected a problem and a certificate", 2),
        ("", "- -", "", "error: expected a problem and a certificate", 2),
        ("", "--fast FILE -", "", "error: there is no option --fast", 2),
        ("x = y", "--memory 1000 FILE -", MODEL, "accepted: sat\n", 0),
        ("", "--memory much FILE -", "", "error: --memory takes", 2),
        ("", "--timeout -1 FILE -", "", "error: --timeout takes", 2),
        ("", "--dump -", MODEL, &MODEL.replace('\n', ""), 0),
        ("", "--dump -", "{", "error: -: the certificate is malformed", 2),
        ("", "--help", "", "Checks a certificate", 0),
        ("", "--version", "", "eufn-check ", 0),
    ] {
        let (output, given) = run("status.eufn", problem, args, certificate);
        assert!(output.starts_with(start) && given == status, "{args}: {given}, {output}");
    }
}

#[test]
fn a_model_may_not_rely_on_an_endless_recursion() {
    let judge = |assertion: &str| {
        let script = format!(
            "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U) (declare-const n Int)
             (define-fun-rec it ((k Int) (t U)) U (ite (= k 0) t (f (it (- k 1) t))))
             (define-fun back ((k Int)) Bool (= (it k x) x))
             (assert {assertion}) (check-sat)"
        );
        run("proviso.smt2", &script, "FILE -", MODEL).0
    };
    let all_from = |low| format!("(forall ((i Int)) (=> (and (<= {low} i) (< i 2)) (back i)))");
    // The model has `n = 0`.
    for (fine, near_miss) in [
        ("(back n)", "(back (- n 1))"),
        ("(or (= n 0) (back (- n 1)))", "(or (= n 1) (back (- n 1)))"),
        ("(ite (= n 0) (back n) (back (- n 1)))", "(ite (= n 1) (back n) (back (- n 1)))"),
        (&all_from("n"), &all_from("(- n 1)")),
    ] {
        assert_eq!(judge(fine), "accepted: sat\n");
        let reason = "rejected: the model relies on a recursion that does not terminate\n";
        assert_eq!(judge(near_miss), reason);
    }
}

#[test]
fn twenty_readings_are_listed_and_the_rest_counted() {
    let last_line = |names: usize| {
        let problem: String = (0..names).map(|i| format!("n{i} < 1\n")).collect();
        run("readings.eufn", &problem, "FILE -", MODEL).0.lines().last().unwrap().to_string()
    };
    assert!(last_line(20).starts_with("note: `n19`"));
    assert_eq!(last_line(22), "note: and 2 more");
}

#[test]
fn a_slow_input_within_the_limits_is_waited_for() {
    let problem = Path::new(env!("CARGO_TARGET_TMPDIR")).join("slow.eufn");
    std::fs::write(&problem, "x = y").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eufn-check"));
    command.args(["--memory", "1000"]).arg(problem).arg("-");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    // A reader that has gone away is no error either.
    drop(child.stdout.take());
    std::thread::sleep(std::time::Duration::from_millis(100));
    child.stdin.take().unwrap().write_all(MODEL.as_bytes()).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
#[cfg(target_os = "linux")]
fn a_verdict_that_cannot_be_written_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_eufn-check")).arg("-V").stdout(full).output();
    assert_eq!(output.unwrap().status.code(), Some(2));
}

#[test]
fn the_limits_cover_reading() {
    for (option, reason) in [("--timeout", "timeout"), ("--memory", "out of memory")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eufn-check"));
        command.args([option, "0", "-", "never-read.cert"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let _open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("unknown: {reason}\n"));
        assert_eq!(output.status.code(), Some(3));
    }
}
