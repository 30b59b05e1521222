//! Arrays and lists, on problems whose answers are known by argument.

use eufn::syntax::{Problem, Source};
use eufn::{Answer, Limits, Solver, Unknown, explain::explain};

fn read(text: &str) -> Problem {
    Problem::parse(Source::new("test", text)).unwrap_or_else(|error| panic!("{error}"))
}

/// The answer, with its certificate checked.
fn answer(text: &str) -> (Answer, Solver) {
    let mut solver = Solver::certifying().with_problem(read(text));
    let answer = solver.solve();
    if !matches!(answer, Answer::Unknown(_)) {
        assert_eq!(solver.checked_certificate().err(), None, "{text}");
    }
    (answer, solver)
}

fn script(assertions: &str) -> String {
    let declarations = "(declare-sort U 0) (declare-const x U) (declare-const y U)
        (declare-const i Int) (declare-const j Int) (define-sort Map (T) (Array T Int))
        (declare-const g (Array U U)) (declare-const h (Array U U)) (declare-const m (Map Int))";
    format!("{declarations} {assertions} (check-sat)")
}

#[test]
fn updates_stand_wherever_a_function_may() {
    for valid in [
        "prove f[a := b](a) = b",
        "x != a; prove f[a := b][a := c](x) = f(x)",
        "prove f[a := a]^n(a) = a",
        "g := f[a := b]; h := g[b := a]; a != b; prove dist[h](b, a) = 1 & h^(2n)(a) = a",
        "prove reach[f](x, f^n(x)) & dist[f](x, f^n(x)) <= n",
        "prove reach[f[a := b]](a, b)",
        // The new words are keywords only before a square bracket that holds no update.
        "dist(reach) = x; prove dist[reach := y](reach) = y",
    ] {
        assert_eq!(answer(valid).0, Answer::Unsat, "{valid}");
    }
    for (text, message) in [
        ("g := g[a := b]", "already in use"),
        ("g(x) = x; g := f[a := b]", "already in use"),
        ("g := f(x)", "expected a function"),
        ("f[x] = y", "expected an update"),
        ("dist[f] = 1", "as in `dist[f](x, y)`"),
        ("f[a := b] = y", "takes one argument"),
        ("g := f[a := b]; (g.f)^n(x) = x", "part of a word"),
        ("dist[f](x, 1) = 0", "expected an element"),
    ] {
        let error = Problem::parse(Source::new("test.eufn", text)).unwrap_err();
        assert!(error.message.contains(message), "{text}: {error}");
    }
}

#[test]
fn a_list_of_any_length_has_a_model() {
    let huge = "1000000000000000000000000000000";
    let ring = format!("dist[f](f(x), x) = {huge}; dist[f[f^7(x) := nil]](x, nil) = 8");
    let heaps = format!("(assert (= (eufn.dist g x y) {huge} (+ 1 (eufn.dist h y x))))");
    for text in [ring, script(&heaps), script("(assert (= (eufn.dist m i j) 50))")] {
        assert_eq!(answer(&text).0, Answer::Sat, "{text}");
    }
    let (too_long, _) = answer(&script(&format!("(assert (= (eufn.dist m i j) {huge}))")));
    assert!(matches!(too_long, Answer::Unknown(Unknown::Incomplete(_))));
}

#[test]
fn equations_between_heaps_need_not_be_definitions() {
    let joined = "(declare-const a U) (declare-const b U) (assert (= (store g a b) (store h a x)))";
    let away = "(assert (< (eufn.dist g y a) 0))";
    let differ = "(assert (distinct (eufn.dist g y x) (eufn.dist h y x)))";
    assert_eq!(answer(&script(&format!("{joined} {differ}"))).0, Answer::Sat);
    assert_eq!(answer(&script(&format!("{joined} {away} {differ}"))).0, Answer::Unsat);
}

#[test]
fn constant_arrays_are_compared_by_their_values() {
    let (by_element, by_number) = ("(as const (Map U))", "(as const (Map Int))");
    let cases = [
        (format!("(= ({by_element} i) ({by_element} (+ j 1)))"), Answer::Sat),
        (format!("(= ({by_element} 0) ({by_element} 1))"), Answer::Unsat),
        (format!("(= (store (store ({by_number} 0) i 1) j 1) ({by_number} 1))"), Answer::Unsat),
    ];
    for (formula, expected) in cases {
        assert_eq!(answer(&script(&format!("(assert {formula})"))).0, expected, "{formula}");
    }
    // This holds if `U` has one element, so it must not be refuted.
    let finite = script(&format!("(assert (= (store ({by_element} 0) x 1) ({by_element} 1)))"));
    assert!(matches!(answer(&finite).0, Answer::Unknown(Unknown::Incomplete(_))));
}

#[test]
fn a_sort_may_not_nest_without_end() {
    let deep = format!("{}Int{}", "(Array Int ".repeat(100_000), ")".repeat(100_000));
    let doubling: String = (0..60)
        .map(|n| format!("(define-sort S{} (T) (Array (S{n} T) (S{n} T)))", n + 1))
        .collect();
    for text in [format!("(declare-const a {deep})"), format!("(define-sort S0 (T) T) {doubling}")]
    {
        let error = Problem::parse(Source::new("deep.smt2", text)).unwrap_err();
        assert!(error.message.contains("limit"), "{error}");
    }
}

#[test]
fn long_chains_take_terms_in_proportion() {
    let update = |i: usize| format!("!reach[g0](x, a{i}); g{} := g{i}[a{i} := b{i}]\n", i + 1);
    let segment = |i: usize| format!("reach[f](x{i}, x{})\n", i + 1);
    for text in [
        (0..100).map(update).collect::<String>() + "prove dist[g100](x, y) = dist[g0](x, y)",
        (0..100).map(segment).collect::<String>() + "prove reach[f](x0, x100)",
    ] {
        let (answer, solver) = answer(&text);
        assert_eq!(answer, Answer::Unsat);
        assert!(solver.statistics().variables < 1500 && solver.statistics().candidates < 10);
    }
}

#[test]
fn an_update_is_explained_in_the_problems_words() {
    let text = "0 <= dist[f](h, c) < dist[f](h, t); prove dist[f[t := h]](h, c) = dist[f](h, c)";
    let certificate = answer(text).1.certificate().unwrap();
    let words = explain(&read(text), &certificate, &Limits::default()).unwrap();
    assert!(words.contains("not on the way from h if c lies no later than t"), "{words}");

    let text = script("(assert (= (eufn.dist g x y) 5)) (assert (= (select m 3) 4))");
    let certificate = answer(&text).1.certificate().unwrap();
    let words = explain(&read(&text), &certificate, &Limits::default()).unwrap();
    assert!(words.contains("x --g^5--> y") && words.contains("m(3) = 4"), "{words}");
}

#[test]
fn a_limit_is_seen_before_every_two_arrays_are_compared() {
    let argument = |i: usize| format!("(declare-const a{i} (Map Int)) (assert (p a{i}))");
    let arguments: String = (0..600).map(argument).collect();
    let text = script(&format!("(declare-fun p ((Map Int)) Bool) {arguments}"));
    let mut solver = Solver::new().with_problem(read(&text));
    solver.set_limits(Limits::default().with_effort(1000));
    assert_eq!(solver.solve(), Answer::Unknown(Unknown::Effort));
    assert!((60_000..100_000).contains(&solver.statistics().variables));
}

#[test]
fn a_trial_that_knows_better_than_the_search_is_no_internal_error() {
    let text = "nat n, m; int size; bool red
        n > 2; m > 0
        (forall i < (2*n): f[z := x]^[i](y) != (f.g)^[m](y))
        (forall i < n: f^[i](f[x := z]^[i](x)) = (f.f.g)^[m](y))
        (forall i < (2*n): g(f^[1](z)) = f^[n](x))
        x = f[x := z](y)
        (exists i < 2: (0 + 2) > size(z))
        (exists i < dist[f[y := x]](z, y): (dist[f]((f.g)^[m](y), f[x := y]^[i](y)) > n | !red(f(f[y := x]^[2](y)))))";
    let (answer, _) = answer(text);
    assert!(!matches!(answer, Answer::Unknown(Unknown::Internal(_))), "{answer:?}");
}
