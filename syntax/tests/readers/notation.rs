//! The `.eufn` notation.

use eufn_syntax::limits::{MAX_DIGITS, MAX_DISTINCT};
use eufn_syntax::{ReadingKind, Role, Source};

use crate::{DEEP, read, structure, structures};

/// The assertions, less those that say that names are natural numbers.
fn stated(text: &str) -> String {
    let problem = read("a.eufn", text).unwrap_or_else(|error| panic!("{error:#}"));
    let naturals = problem.origins.iter().filter(|origin| origin.role == Role::Natural).count();
    structures(&problem)[naturals..].join("; ")
}

#[test]
fn each_construct_has_its_structure() {
    let cases = [
        ("g(x, f(y)) == x", "Eq[g[x f[y]] x]"),
        ("(f.g)^n(x) = f^3(x)", "Eq[^gf[n x] ^f[3 x]]"),
        ("(f.g)(x) = (f)^n(x)", "Eq[^gf[1 x] ^f[n x]]"),
        ("f^{2n+1}(x) = f^(2*(n) + 1)(x)", "Eq[^f[Add[Mul[2 n] 1] x] ^f[Add[Mul[2 n] 1] x]]"),
        ("a - 2*b - c + 1 <= -a", "Le[Add[a Mul[-2 b] Mul[-1 c] 1] Mul[-1 a]]"),
        ("a - b % 3 * 2 = 2*3 - 7 / 2", "Eq[Add[a Mul[-2 Mod[b 3]]] 3]"),
        ("-7 % 3 = a mod b", "Eq[2 Mod[a b]]"),
        ("a < b >= c != d", "And[Not[Le[b a]] Le[c b] Not[Eq[c d]]]"),
        ("divides(a, b) & !divides(gcd(a, 2), c)", "And[Divides[b a] Not[Divides[c a 2]]]"),
        ("distinct(x, y, z)", "And[Not[Eq[x y]] Not[Eq[x z]] Not[Eq[y z]]]"),
        (
            "bool p, q, r\n!p & q | r -> p -> q <-> r",
            "Eq[Or[Not[Or[And[Not[p] q] r]] Or[Not[p] q]] r]",
        ),
        ("not x = y and true or false", "Or[And[Not[Eq[x y]] True] Not[True]]"),
        ("bool p; int len; p(ite(len(x) < 0, x, y))", "p[Ite[Not[Le[0 len[x]]] x y]]"),
        (
            "x = y & forall i < n: i = 1 | i = 2",
            "And[Eq[x y] Forall[?i 0 n Or[Eq[?i 1] Eq[?i 2]]]]",
        ),
        ("exists a < i <= 5: i = a", "Not[Forall[?i Add[a 1] 6 Not[Eq[?i a]]]]"),
        ("(forall i < i: i > 0) & i = 1", "And[Forall[?i 0 i Not[Le[?i 0]]] Eq[i 1]]"),
        ("prove x != y; assume y = z", "Eq[y z]; Eq[x y]"),
        ("prove x = y\nprove y = z; z = x", "Eq[z x]; Not[And[Eq[x y] Eq[y z]]]"),
        ("f^(2a1)(x) = f^(3n_0 + 2k')(x)", "Eq[^f[Mul[2 a1] x] ^f[Add[Mul[3 n_0] Mul[2 k']] x]]"),
        ("f^(2^32)(x) = f^1_000(x)", "Eq[^f[4294967296 x] ^f[1000 x]]"),
        ("n = -2^2 + 3*2^(1 + 1) + (-2)^3 + 2³ + 0^0", "Eq[n 9]"),
        ("(f^2)^n(x) = (f^n)^3(x)", "Eq[^f[Mul[2 n] x] ^f[Mul[3 n] x]]"),
        ("(((f.g)^2)^(n + 1))^5(x) = (f^2)(x)", "Eq[^gf[Mul[10 Add[n 1]] x] ^f[2 x]]"),
        ("int k; (f^2)^[k](x) = x", "Eq[^f[Mul[2 k] x] x]"),
    ];
    for (text, expected) in cases {
        assert_eq!(stated(text), expected, "{text}");
    }
}

#[test]
fn a_line_goes_on_in_brackets_and_around_operators() {
    let cases = [
        ("g(x,\n y\n) = x // done", "Eq[g[x y] x]"),
        ("x = y &  # first\n\n y = z", "And[Eq[x y] Eq[y z]]"),
        ("x = y\n -> y = z", "Or[Not[Eq[x y]] Eq[y z]]"),
        ("a <= b\n - c", "Le[a Add[b Mul[-1 c]]]"),
        ("a <= b\n-c <= 1", "Le[a b]; Le[Mul[-1 c] 1]"),
        ("x = y\n(y = z)", "Eq[x y]; Eq[y z]"),
        ("x = y\n!(y = z)", "Eq[x y]; Not[Eq[y z]]"),
        ("nat a,\n b\na = b", "Eq[a b]"),
    ];
    for (text, expected) in cases {
        assert_eq!(stated(text), expected, "{text}");
    }
}

#[test]
fn a_name_is_a_number_if_any_line_shows_it() {
    let problem = read("a.eufn", "a = b\nb != c\nf^c(x) = y").unwrap();
    assert_eq!(structures(&problem)[..4], ["Le[0 a]", "Le[0 b]", "Le[0 c]", "Eq[a b]"]);
}

#[test]
fn a_depth_is_assumed_not_to_be_negative() {
    let cases = [
        ("prove f^(n - m)(x) = x", "Le[0 Add[n Mul[-1 m]]]; Not[Eq[^f[Add[n Mul[-1 m]] x] x]]"),
        ("f^[n - 1](x) = x", "Eq[^f[Add[n -1] x] x]"),
        ("int k; f^k(x) = g^k(x)", "Eq[^f[k x] ^g[k x]]; Le[0 k]"),
        ("int k; prove f^k(x) = x & false", "Le[0 k]; Not[And[Eq[^f[k x] x] Not[True]]]"),
        ("forall -1 <= i < n: f^i(x) = x", "Forall[?i -1 n Or[Not[Le[0 ?i]] Eq[^f[?i x] x]]]"),
        (
            "exists -1 <= i < n: f^i(x) = x",
            "Not[Forall[?i -1 n Or[Not[Le[0 ?i]] Not[Eq[^f[?i x] x]]]]]",
        ),
        ("int k; forall i < 2: f^k(x) = x", "Forall[?i 0 2 Eq[^f[k x] x]]; Le[0 k]"),
        (
            "forall i < 3: forall -1 <= j < 2: f^(i + j)(x) = x",
            "Forall[?i 0 3 Forall[?j -1 2 Or[Not[Le[0 Add[?i ?j]]] Eq[^f[Add[?i ?j] x] x]]]]",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(stated(text), expected, "{text}");
    }
}

#[test]
fn origins_and_a_further_formula() {
    let mut problem = read("a.eufn", "nat n\n\nprove x = y\nf^(n - 1)(x) = x").unwrap();
    let pair = problem.parse_formula(Source::new("pair", "f^n(x) = f^m(y)")).unwrap();
    assert_eq!(structure(&problem.terms, pair), "Eq[^f[n x] ^f[m y]]");
    let origins: Vec<_> = problem.origins.iter().map(|origin| (origin.role, origin.line)).collect();
    let (natural, goal) = ((Role::Natural, 1), (Role::Goal, 3));
    assert_eq!(origins, [natural, (Role::Stated, 4), (Role::Depth, 4), natural, goal]);
    assert_eq!(structures(&problem)[3..], ["Le[0 m]", "Not[Eq[x y]]"]);
    assert_eq!(problem.symbols.len(), 5);
    let mut signed = read("a.eufn", "int k").unwrap();
    signed.parse_formula(Source::new("pair", "k = 1")).unwrap();
    assert!(signed.assertions.is_empty());
    assert!(problem.parse_formula(Source::new("pair", "f^x(y) = y")).is_err());
    assert!(problem.parse_formula(Source::new("pair", "x = y; y = x")).is_err());
}

#[test]
fn a_variable_with_no_range_gets_its_sort_as_a_name_does() {
    for (text, expected) in [
        ("forall u, v: g(u) = v", "All[u All[v Eq[g[u] v]]]"),
        ("int i, size; forall i: size(i) > 0", "All[i Not[Le[size[i] 0]]]"),
        ("forall n: g(f^n(x)) = x", "All[n Or[Not[Le[0 n]] Eq[g[^f[n x]] x]]]"),
    ] {
        let structure = structures(&read("a.eufn", text).unwrap()).join("; ");
        assert_eq!(structure.replace('?', ""), expected);
    }
}

#[test]
fn mistakes_are_located_and_named() {
    let cases = [
        ("f(x) = (y", 8, "expected `)`"),
        ("x = y z", 7, "expected an operator"),
        ("x =", 4, "expected a term"),
        ("f(x)", 1, "expected a formula"),
        ("f(x) = f(x, y)", 8, "arguments of `f` is 2 here, but 1 elsewhere"),
        ("f^n(x) = n", 1, "expected a number, but this is an element"),
        ("x = y -> p(x)", 10, "declare `bool p`"),
        ("x <-> y", 1, "declare `bool x`"),
        ("forall i < 2: f(x)", 15, "declare `bool f`"),
        ("f(x) = f(1)", 10, "expected an element, but this is a number"),
        ("2^n > 1", 2, "two constants"),
        ("2³² > 1", 3, "needs brackets"),
        ("2^3(4) > 1", 4, "expected an operator"),
        ("10^1000000 > 1", 3, "limit"),
        ("3^300000 > 1", 2, "limit"),
        ("(f^m)^n(x) = x", 2, "non-linear"),
        ("(f^[-1])^[k](x) = x", 2, "must be positive"),
        ("n = 0x1f", 6, "expected an operator"),
        ("g(x, y) = g^2(x)", 11, "cannot iterate `g`"),
        ("f^(-1)(x) = y", 1, "never negative"),
        ("f^n = g", 5, "`(` after the depth"),
        ("f.g^n(x) = y", 2, "composition"),
        ("n % 0 = 0", 3, "divides by zero"),
        ("2 | n", 1, "expected a formula"),
        ("len(x) > 0", 1, "declare `int len`"),
        ("n = 1e9", 6, "expected an operator"),
        ("forall n > i: true", 1, "variables or a range"),
        ("forall f[a := b] < 3: true", 1, "variables or a range"),
        ("forall u, v true", 13, "expected `,` or `:`"),
        ("nat n; bool n", 13, "already declared"),
    ];
    for (text, column, message) in cases {
        let error = read("a.eufn", text).unwrap_err();
        assert!(error.column == column && error.message.contains(message), "{text}: {error}");
    }
}

#[test]
fn what_is_taken_for_granted_is_listed() {
    let text = "nat m, n\n\nk = 0xff\nf^(n - m)(x) = x\nforall i < 3: f^(i - 1)(x) = x";
    let readings = read("a.eufn", text).unwrap().readings;
    let listed: Vec<_> = readings.iter().map(|reading| (reading.line, &*reading.text)).collect();
    let expected = [(3, "k"), (3, "xff"), (4, "f^(n - m)"), (5, "f^(i - 1)")];
    assert_eq!(listed, expected);
    assert!(matches!(readings[3].kind, ReadingKind::Range(_)));
}

#[test]
fn a_further_formula_may_use_the_definitions_of_a_script() {
    let script = "(declare-sort U 0) (declare-fun f (U) U) (declare-const x U)
        (define-fun y () U (f x)) (define-const k Int 3) (define-fun g ((v U)) U (f (f v)))
        (define-fun-rec r ((i Int) (v U)) U (ite (<= i 0) v (f (r (- i 1) v))))
        (define-fun-rec endless ((i Int) (v U)) U (ite (= i 0) v (f (endless (- i 1) v))))
        (define-fun stuck ((v U)) U (f x)) (assert (= (! (f y) :named z) x)) (check-sat)";
    let mut problem = read("a.smt2", script).unwrap();
    for (text, expected) in [
        ("y = z", "Eq[f[x] f[f[x]]]"),
        ("g^k(x) = g(y)", "Eq[^ff[3 x] f[f[f[x]]]]"),
        ("r(n, x) = x", "Eq[^f[n x] x]"),
    ] {
        let formula = problem.parse_formula(Source::new("pair", text)).unwrap();
        assert_eq!(structure(&problem.terms, formula), expected);
    }
    for text in ["endless(1, x) = x", "stuck^2(x) = x", "y(x) = x", "nat y; x = x"] {
        assert!(problem.parse_formula(Source::new("pair", text)).is_err(), "{text}");
    }
}

#[test]
fn limits_are_enforced() {
    let numeral = "9".repeat(MAX_DIGITS);
    assert!(read("a.eufn", &format!("n = {numeral}")).is_ok());
    let names = vec!["x"; MAX_DISTINCT + 1].join(", ");
    let mut many = read("a.eufn", &format!("distinct({names})")).unwrap();
    assert!(many.terms.without_distinct(many.assertions[0]).is_err());
    for text in [format!("n = 1{numeral}"), format!("n = {numeral} * {numeral}")] {
        assert!(read("a.eufn", &text).unwrap_err().message.contains("limit"));
    }
}

#[test]
fn nesting_has_no_limit() {
    let text = format!("{}x{} = y", "f((".repeat(DEEP), "))".repeat(DEEP));
    assert!(read("a.eufn", &text).unwrap().terms.count() > DEEP);
}

#[test]
fn a_declaration_reaches_through_a_variable_that_hides_it() {
    let inner = |outer: &str| stated(&format!("int i; forall {outer} < 3: forall i: i >= 0"));
    assert_eq!(inner("i"), inner("j").replace('j', "i"));
}
