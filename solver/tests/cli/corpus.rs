//! Runs a corpus of problems with known answers, from the folder that `EUFN_CORPUS` names:
//!
//! ```sh
//! EUFN_CORPUS=path cargo test --release -p eufn --test cli -- --ignored corpus
//! ```
//!
//! Each part has an `expected.tsv`, whose first columns are a file, with or without its extensions,
//! and its answers. No answer may be wrong, and only so many may be missing.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::{Run, Scratch};

const LIMITS: [&str; 2] = ["--timeout=10", "--memory=1024"];

struct Case {
    file: PathBuf,
    answers: Vec<String>,
}

/// The cases of a part of the corpus whose names start with `prefix`.
fn cases(part: &str, prefix: &str) -> Vec<Case> {
    let corpus = env::var_os("EUFN_CORPUS").expect("EUFN_CORPUS names the corpus");
    // A relative path starts at the root of the repository.
    let folder = crate::support::repository().join(corpus).join(part);
    let name = if prefix == "arrays/" { "further.tsv" } else { "expected.tsv" };
    let table = fs::read_to_string(folder.join(name)).unwrap();
    let mut cases = Vec::new();
    for row in table.lines().skip(1).filter(|row| row.starts_with(prefix)) {
        let columns: Vec<&str> = row.split('\t').collect();
        let files = ["", ".eufn", ".smt2"].map(|end| folder.join(format!("{}{end}", columns[0])));
        let (answers, before) =
            (Vec::from_iter(columns[1].split(',').map(String::from)), cases.len());
        let files = files.into_iter().filter(|file| file.is_file());
        cases.extend(files.map(|file| Case { file, answers: answers.clone() }));
        assert!(cases.len() > before, "no file for {row}");
    }
    assert!(!cases.is_empty(), "no cases in {part}/{prefix}");
    cases
}

/// The answer of `eufn prove`, once `eufn check` has accepted the certificate that it wrote.
fn prove(file: &str) -> Vec<String> {
    let scratch = Scratch::new();
    let run = scratch.run(&[&["prove", file, "--emit-cert", "a.cert"][..], &LIMITS].concat());
    assert!(!run.stdout.contains("internal error"), "{file}: {run:?}");
    let (word, status) = run.verdict();
    if status < 2 {
        let checked = scratch.run(&["check", file, "a.cert"]);
        assert_eq!(checked.verdict(), (&*format!("accepted: {word}"), 0), "{file}");
    }
    let answer = match word {
        "valid" => "unsat",
        "invalid" => "sat",
        "" if status == 2 => "error",
        _ => word,
    };
    vec![answer.into()]
}

/// The answers of `eufn smt`. If there is any error, no query may have a verdict.
fn smt(file: &str, options: &[&str]) -> Vec<String> {
    let Run { status, stdout, stderr } =
        Scratch::new().run(&[&["smt", file], options, &LIMITS].concat());
    assert!(!stderr.contains("internal error"), "{file}: {stderr}");
    let answers = stdout.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line));
    let answers: Vec<String> = answers.map(String::from).collect();
    if status == 2 && answers.iter().all(|answer| answer == "unknown") {
        vec!["error".into()]
    } else {
        answers
    }
}

/// Runs the cases in every way that suits them. In each way, at most `allowed` may stay open.
fn run(cases: &[Case], allowed: impl Fn(&str, usize) -> usize) {
    let is_script = |file: &Path| file.extension().is_some_and(|extension| extension == "smt2");
    let mut failures = Vec::new();
    for way in ["prove", "smt", "smt --check"] {
        let suits = |case: &&Case| {
            if way == "prove" { case.answers.len() == 1 } else { is_script(&case.file) }
        };
        let (mut count, mut open) = (0, Vec::new());
        for Case { file, answers: expected } in cases.iter().filter(suits) {
            let name = file.to_str().unwrap();
            let options: Vec<&str> = way.split(' ').skip(1).collect();
            let answers = if way == "prove" { prove(name) } else { smt(name, &options) };
            // `any` leaves the answer to the certificate.
            let is_free = *expected == ["any"] && ["sat", "unsat"].contains(&&*answers[0]);
            let expected = if is_free { &answers } else { expected };
            let is_wrong = answers.iter().zip(expected).any(|(a, e)| a != e && a != "unknown");
            assert!(!is_wrong, "{way} {name}: {answers:?}, but expected {expected:?}");
            open.extend((answers != *expected).then(|| file.file_name().unwrap()));
            count += 1;
        }
        println!("{way}: {} of {count} decided; open: {open:?}", count - open.len());
        failures.extend((open.len() > allowed(way, count)).then_some(way));
    }
    assert!(failures.is_empty(), "too many are open under {failures:?}");
}

macro_rules! parts {
    ($($name:ident: $cases:expr, $allowed:expr;)*) => {$(
        #[test]
        #[ignore = "needs EUFN_CORPUS"]
        fn $name() {
            run(&$cases, $allowed);
        }
    )*};
}

fn arithmetic(incremental: bool) -> Vec<Case> {
    let all = cases("smtlib", "arith/").into_iter();
    all.filter(|case| (case.answers.len() > 1) == incremental).collect()
}

parts! {
    iteration: cases("iteration", ""), |_, _| 0;
    divisibility_negative: cases("divisibility", "negative/"), |_, count| count * 2 / 100;
    divisibility_mixed: cases("divisibility", "mixed/"), |_, count| count * 8 / 100;
    cliffs: cases("cliffs", ""), |_, _| 1;
    axioms: cases("axioms", ""), |_, _| 3;
    constructs: cases("requests", "refused/"), |_, _| 0;
    puzzles_and_long_scripts: cases("requests", "slow/"), |_, _| 0;
    reports: cases("reports", ""), |_, _| 0;
    list_conditions: cases("lists", "conditions/"), |_, _| 0;
    list_random: cases("lists", "random/"), |_, count| count * 3 / 100;
    list_competition: cases("lists", "sl-comp/"), |_, _| 0;
    arrays: cases("smtlib", "arrays/"), |_, _| 0;
    scripts: cases("smtlib", "scripts/"), |_, _| 0;
    qf_uf: cases("smtlib", "qf_uf/"), |way, _| if way == "prove" { 3 } else { 2 };
    arithmetic_single: arithmetic(false), |_, _| 10;
    arithmetic_incremental: arithmetic(true), |_, _| 0;
}

#[test]
#[ignore = "needs EUFN_CORPUS"]
fn z3_dialect() {
    for Case { file, answers } in cases("requests", "z3/") {
        let run = Scratch::new().run(&["z3", "--check", "-t:10000", file.to_str().unwrap()]);
        let given = run.stdout.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line));
        assert!(run.status == 0 && given.eq(&answers), "{}: {run:?}", file.display());
    }
}
