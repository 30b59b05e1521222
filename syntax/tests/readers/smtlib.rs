//! SMT-LIB.

use eufn_syntax::smtlib::{Command, Script};
use eufn_syntax::{InputError, Problem, Source, Terms};

use crate::{DEEP, read, structure, structures};

const PRELUDE: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U) U)
    (declare-const x U) (declare-const a Int) (declare-const b Int) (declare-const p Bool)\n";

fn script(commands: &str) -> Result<Problem, InputError> {
    read("a.smt2", &format!("{PRELUDE}{commands}\n(check-sat)"))
}

fn asserted(commands: &str) -> String {
    structures(&script(commands).unwrap_or_else(|error| panic!("{error:#}"))).join("; ")
}

#[test]
fn each_construct_has_its_structure() {
    let cases = [
        ("(=> p (not p) (xor p true p))", "Or[Not[p] p Not[Eq[Not[Eq[p True]] p]]]"),
        ("(< a b 3)", "And[Not[Le[b a]] Not[Le[3 b]]]"),
        ("(>= (- a b 1) (* 2 (- b) 3))", "Le[Mul[-6 b] Add[a Mul[-1 b] -1]]"),
        ("(= (div (- 7) 2) (mod (- 7) (- 2)) (abs -3))", "And[Eq[-4 1] Eq[1 3]]"),
        ("(= (abs a) (div a 2 3))", "Eq[Ite[Le[0 a] a Mul[-1 a]] Div[Div[a 2] 3]]"),
        ("(= (div a 0) (mod a 0))", "Eq[div|0[a] mod|0[a]]"),
        (
            "(= (* a b) (eufn.div a b) (eufn.gcd a))",
            "And[Eq[Product[a b] Quotient[a b]] Eq[Quotient[a b] Gcd[a]]]",
        ),
        ("(= (mod a b) 1)", "Eq[Ite[Eq[b 0] mod|0[a] Mod[a b]] 1]"),
        ("(= 0 (mod a b))", "Ite[Eq[b 0] Eq[mod|0[a] 0] Divides[a b]]"),
        ("((_ divisible 3) a)", "Divides[a 3]"),
        ("(= ((_ iter f g) a x) (as |x| U))", "Eq[^gf[a x] x]"),
        ("(let ((a b) (b a)) (and (let ((a 1)) (<= a b)) (<= a b)))", "And[Le[1 a] Le[b a]]"),
        ("(or (! p :weight 2 :named q) (not q))", "Or[p Not[p]]"),
        (
            "(forall ((i Int)) (=> (and (> b i) p (>= i a)) (= i 1)))",
            "Forall[?i a b Or[Not[p] Eq[?i 1]]]",
        ),
        ("(forall ((i Int)) (or (<= i a) (> (+ i 2) b) p))", "Forall[?i Add[a 1] Add[b -2 1] p]"),
        ("(exists ((i Int)) (and (<= 0 i 3) (= i a)))", "Not[Forall[?i 0 4 Not[Eq[?i a]]]]"),
    ];
    for (formula, expected) in cases {
        assert_eq!(asserted(&format!("(assert {formula})")), expected, "{formula}");
    }
}

#[test]
fn commands_build_the_stack_of_assertions() {
    let cases = [
        ("(define-fun h ((a Int) (y U)) Bool (= a b)) (assert (h 1 x))", "Eq[1 b]"),
        (
            "(define-sort Snd (S T) T) (define-const c (Snd U (Snd U Int)) 2) (assert (= a c))",
            "Eq[a 2]",
        ),
        (
            "(assert p) (push 2) (declare-const c Int) (assert false) (pop 1) (declare-const c Bool) (assert c)",
            "p; c",
        ),
        (
            "(set-option :global-declarations true) (push) (declare-const c Bool) (reset-assertions) (assert c)",
            "c",
        ),
        (
            "(set-option :global-declarations |true|) (push) (declare-const c Bool) (pop) (assert c)",
            "c",
        ),
        ("(assert p) (reset) (declare-fun abs (Bool) Bool) (assert (abs true))", "abs[True]"),
        ("(set-info :x \"a \"\") b\") (echo \"(\") (assert p) ; )", "p"),
    ];
    for (commands, expected) in cases {
        assert_eq!(asserted(commands), expected, "{commands}");
    }
    let text =
        format!("{PRELUDE}(push) (assert p) (check-sat-assuming ((not p))) (pop) (assert false)");
    assert_eq!(structures(&read("a.smt2", &text).unwrap()), ["p", "Not[p]"]);
}

#[test]
fn quantifiers_take_their_ranges_from_their_bodies() {
    let binders = |formula: &str| {
        let problem = script(&format!("(assert {formula})")).unwrap();
        let (terms, all) = (&problem.terms, problem.terms.subterms(&problem.assertions));
        let names = all.into_iter().rev().map(|term| format!("{:?}", terms.op(term)));
        names.filter(|name| ["All", "Forall", "Dist"].contains(&&**name)).collect::<Vec<_>>()
    };
    for (formula, expected) in [
        ("(forall ((y U) (q Bool)) (= q (= y x)))", "All All"),
        ("(forall ((i Int)) (=> (<= 0 i) p))", "All"),
        ("(forall ((i Int)) (=> (<= 0 i (* 2 i)) p))", "All"),
        ("(forall ((i Int) (y U)) (=> (<= 0 i a) (= y x)))", "Forall All"),
        ("(exists ((i Int) (j Int)) (and (<= 0 i) (< i j) (< j b) p))", "Forall Forall"),
        ("(exists ((i Int)) (and (>= i 0) (= ((_ iter f) i x) (g x))))", "Dist"),
    ] {
        assert_eq!(binders(formula).join(" "), expected, "{formula}");
    }
}

fn recursive(body: &str) -> Result<Problem, InputError> {
    script(&format!("(define-fun-rec r ((k Int) (v U)) U {body}) (assert (= (r a x) x))"))
}

#[test]
fn definitions_that_iterate_are_recognised() {
    let step = "(f (g (r (- k 1) v)))";
    let bodies = [
        format!("(ite (<= k 0) v {step})"),
        format!("(ite (> 1 k) v {step})"),
        format!("(ite (not (< (* 2 k) 1)) {step} v)"),
        format!("(ite (or (= k 0) (< k 0)) v {step})"),
        format!("(ite (< k 0) v (ite (= 0 k) v {step}))"),
        "(let ((j (+ (- 1) k))) (ite (>= j 0) (r j (f (g v))) v))".into(),
    ];
    for body in bodies {
        let problem = recursive(&body).unwrap();
        assert_eq!(
            (&*structures(&problem)[0], problem.proviso),
            ("Eq[^gf[a x] x]", None),
            "{body}"
        );
    }
    let mixed = recursive("(ite (<= k 0) v (f (r (- k 1) (g v))))").unwrap();
    assert_eq!(structures(&mixed), ["Eq[^f[a ^g[a x]] x]"]);
    let swapped = "(define-fun-rec r ((v U) (k Int)) U (ite (<= k 0) v (r (f v) (- k 1))))";
    assert_eq!(asserted(&format!("{swapped} (assert (= (r x a) x))")), "Eq[^f[a x] x]");
}

#[test]
fn near_misses_of_iteration_are_axioms() {
    let bodies = [
        "(ite (<= k 1) v (f (r (- k 1) v)))",
        "(ite (< k 0) v (f (r (- k 1) v)))",
        "(ite (<= k 0) v (f (r (- k 2) v)))",
        "(ite (<= k 0) v (f (r (- (* 2 k) 1) v)))",
        "(ite (<= k 0) v (f (r (- 1) v)))",
        "(ite (<= k 0) x (f (r (- k 1) v)))",
        "(ite (<= k 0) v (f (r (- k 1) x)))",
        "(ite (<= k a) v (f (r (- k 1) v)))",
        "(ite (or (<= k 0) (= k 5)) v (f (r (- k 1) v)))",
        "(ite (or (<= k 0) (> k 100)) v (f (r (- k 1) v)))",
        "(ite (and (<= k 0) (> k (- 100))) v (f (r (- k 1) v)))",
        "(ite (<= k 0) v (r (- k 1) (r (- k 1) v)))",
    ];
    for body in bodies {
        let read = structures(&recursive(body).unwrap());
        assert!(read[0].starts_with("All[") && read[1] == "Eq[r[a x] x]", "{body}: {read:?}");
    }
}

#[test]
fn a_base_case_at_zero_alone_leaves_a_proviso() {
    let problem = recursive("(ite (= k 0) v (f (r (- k 1) v)))").unwrap();
    assert_eq!(structures(&problem), ["Eq[Ite[Le[0 a] ^f[a x] r[a x]] x]"]);
    let proviso = structure(&problem.terms, problem.proviso.unwrap());
    assert_eq!(proviso, "And[And[True Ite[Le[0 a] True Not[True]]] True]");
}

#[test]
fn mistakes_are_located_and_named() {
    let cases = [
        ("(assert (< aa 0))", 12, "`aa` is not declared"),
        ("(assert a)", 9, "sort Bool"),
        ("(assert (= x a))", 10, "different sorts"),
        ("(assert (= (f x x) x))", 13, "`f` takes (U)"),
        ("(assert (= a 1.5))", 14, "integers"),
        ("(assert (= #b1 a))", 12, "bit-vectors"),
        ("(declare-const r Real)", 18, "sort `Real`"),
        ("(declare-datatype P ((pair (l Int))))", 22, "enumeration"),
        ("(assert (forall () p))", 17, "expected `(quantifier"),
        ("(declare-const x Int)", 16, "already declared"),
        ("(push) (pop 2)", 8, "at most 1"),
        ("(push 99999999999)", 1, "at most"),
        ("(assert p))", 11, "unmatched"),
        ("(assert (not p)", 1, "never closed"),
        ("(assert |p)", 9, "never closed"),
        ("(check-sat) (check-sat)", 13, "eufn smt"),
    ];
    for (text, column, message) in cases {
        let error = script(text).unwrap_err();
        assert!(
            (error.line, error.column) == (3, column) && error.message.contains(message),
            "{text}: {error}"
        );
    }
    assert!(read("a.smt2", PRELUDE).unwrap_err().message.contains("no `(check-sat)`"));
}

#[test]
fn a_command_is_read_as_soon_as_it_is_whole() {
    let text = "(declare-const |a b| Bool) ; (\n(echo \"x\"\"y)\")(assert |a b|)(exit)";
    let (mut source, mut script, mut terms) =
        (Source::new("a", ""), Script::default(), Terms::default());
    let mut commands = Vec::new();
    for byte in text.bytes() {
        source.append(vec![byte]).unwrap();
        if let Some(command) = script.next(&source, false, &mut terms).unwrap() {
            assert_eq!(script.written(&source).span().end, source.text().len());
            commands.push((command, script.written(&source).items().count()));
        }
    }
    assert_eq!(
        commands,
        [(Command::Declare, 3), (Command::Other, 2), (Command::Assert, 2), (Command::Exit, 1)]
    );
}

#[test]
#[ignore = "builds millions of terms, which wants an optimised build"]
fn definitions_cannot_blow_up() {
    let doubled = (0..40).map(|i| format!("(define-fun d{} ((v U)) U (d{i} (d{i} v)))", i + 1));
    let text = format!("(define-fun d0 ((v U)) U (f v)) {}", doubled.collect::<String>());
    assert!(script(&text).unwrap_err().message.contains("expands past the limit"));
}

#[test]
fn nesting_has_no_limit() {
    let text = format!("(assert {}(= x x){})", "(let ((x (f x))) ".repeat(DEEP), ")".repeat(DEEP));
    assert!(script(&text).unwrap().terms.count() > DEEP);
}

#[test]
fn what_only_looks_like_something_else_is_refused() {
    assert!(script("(assert (= 1\u{200b} 1))").is_ok());
    assert!(script("(assert (= 1 1\u{ad}000))").is_err());
    assert!(script("(declare-datatype T (par (X) (first)))").is_err());
    assert!(script("(declare-datatype T ((one))) (set-option :global-declarations true)").is_err());
    let outlives = "(push 1) (declare-sort L 1) (set-option :global-declarations true)
        (declare-const old (L Int)) (pop 1) (declare-sort L 1) (declare-const new (L Int))";
    assert!(script(outlives).is_ok());
    assert!(script(&format!("{outlives} (assert (= old new))")).is_err());
}
