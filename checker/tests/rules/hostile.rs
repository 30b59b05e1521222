//! Certificates that are malformed, meant for another problem, or built to exhaust the checker.

use std::cell::Cell;

use eufn_certs::{
    Certificate, Evidence, Hop, Integer, Literal, Model, Operator, Rule, Step, StepRef, SymbolName,
    SymbolRef, Table, TermRef, Value, Walk,
};
use eufn_checker::{Cause, Verdict, check, check_until, import_terms};
use eufn_syntax::{Op, Sort, Term, Terms};
use num_bigint::BigInt;

use crate::support::{
    build, certificate, forget_terms, input, judge, record, refutation, step, store, symbol, term,
    word,
};

const CLASH: [&str; 2] = ["p", "(not p)"];

fn clash() -> Certificate {
    let last = step("", Rule::Resolve(vec![StepRef(0), StepRef(1)]));
    refutation(vec![input("p"), input("(not p)"), last])
}

#[track_caller]
fn undecodable(bytes: &[u8], reason: &str) {
    let given = Certificate::decode(bytes).unwrap_err().to_string();
    assert!(given.contains(reason), "{given}");
}

#[test]
fn empty_truncated_and_padded_bytes() {
    undecodable(b"", "not a certificate");
    for bytes in [clash().to_bytes(), clash().to_json().into_bytes()] {
        assert_eq!(judge(&CLASH, &Certificate::decode(&bytes).unwrap()), Ok(Verdict::Unsat));
        assert!((0..bytes.len()).all(|length| Certificate::decode(&bytes[..length]).is_err()));
        undecodable(&[&bytes[..], &[0]].concat(), "malformed");
        undecodable(&bytes.repeat(2), "malformed");
    }
}

#[test]
fn a_reason_is_one_line_whatever_it_quotes() {
    undecodable(br#"{"version":1,"x\naccepted: valid\u2028\u001b":0}"#, "`x accepted: valid  `");
}

#[test]
fn a_future_version() {
    let mut bytes = clash().to_bytes();
    bytes[8] = 2;
    undecodable(&bytes, "format version 2");
    undecodable(br#"{"version": 2, "certificate": "anything"}"#, "format version 2");
}

#[test]
fn huge_length_prefixes_allocate_nothing() {
    let header = &clash().to_bytes()[..12];
    // Before: the symbols, a name, the terms, a numeral's bytes, the steps, a clause, the tables.
    let places: [&[u8]; 7] =
        [&[], &[1], &[0, 0], &[0, 0, 1, 8], &[0, 0, 0], &[0, 0, 0, 1], &[0, 1]];
    for place in places {
        for length in [1 << 31, 1 << 40, u64::MAX] {
            undecodable(&[header, place, &[253], &length.to_le_bytes()].concat(), "malformed");
        }
    }
}

#[test]
fn deep_json_and_long_numerals() {
    undecodable(&[br#"{"version":1,"certificate":"#, &[b'['; 1 << 20][..]].concat(), "malformed");
    term("77");
    let json = clash().to_json().replace("\"77\"", &format!("\"{}\"", "7".repeat(1 << 20)));
    undecodable(json.as_bytes(), "too large");
}

#[test]
fn another_problem() {
    assert_eq!(judge(&["p", "(not q)"], &clash()).unwrap_err().step, Some(1));
    assert_eq!(judge(&[], &clash()).unwrap_err().step, Some(0));
    let rejection = check(&mut Terms::default(), &[Term::FALSE], &clash()).unwrap_err();
    assert_eq!(rejection.reason, "the problem has no symbol `p`");
}

#[test]
fn symbols_of_one_name_are_told_apart() {
    let mut terms = store();
    let second = terms.constant("p", Sort::BOOL);
    let assertions = [second, terms.not(second).unwrap()];
    let mut certificate = clash();
    assert_eq!(check(&mut terms, &assertions, &certificate).unwrap_err().step, Some(0));
    certificate.symbols[0].shadows = 1;
    assert_eq!(check(&mut terms, &assertions, &certificate), Ok(Verdict::Unsat));
    certificate.symbols[0].shadows = 2;
    assert!(check(&mut terms, &assertions, &certificate).unwrap_err().reason.contains("no symbol"));
}

#[test]
fn a_symbol_listed_twice_still_has_one_table() {
    let table = |symbol, value| Table { symbol, rows: vec![(vec![], Value::Bool(value))] };
    let tables = vec![table(SymbolRef(0), true), table(SymbolRef(1), false)];
    let mut model = certificate(Evidence::Sat(Model { tables, segments: vec![] }));
    model.symbols[1] = SymbolName { name: "p".into(), shadows: 0 };
    assert_eq!(judge(&[], &model).unwrap_err().reason, "a symbol has two tables");
}

#[test]
fn imported_terms_are_those_of_the_store() {
    let (place, mut terms) = (term("(^f,g (+ n 1) (pick (not p)))").0 as usize, store());
    let table = import_terms(&mut terms, &refutation(vec![])).unwrap();
    assert_eq!(table[place], build(&mut terms, "(^f,g (+ n 1) (pick (not p)))"));
}

#[test]
fn cyclic_and_ill_sorted_terms() {
    let refused = |add: &dyn Fn() -> TermRef, reason: &str| {
        forget_terms();
        add();
        let given = judge(&CLASH, &clash()).expect_err(reason).reason;
        assert!(given.contains(reason), "{given}");
    };
    refused(&|| record(Operator::Not, vec![TermRef(0)]), "precedes its argument");
    refused(&|| record(Operator::Not, vec![TermRef(1)]), "precedes its argument");
    refused(&|| record(Operator::App(SymbolRef(999)), vec![]), "not in the certificate's list");
    refused(&|| term("(^there n x)"), "cannot be iterated");
    refused(&|| term("(^ n x)"), "word is empty");
    let ill_sorted = "(= x v); (= x n); (f n); (f x x); f; (not x); (not); (ite p x n); (* n n); \
        (div n 0); (div n m); (<= x y); (^f x x); (^f n v); (witness p); (prim1 n); (divides); \
        (forall n 0 1 p); (forall ?x 0 1 p); ?f; (3 n)";
    for text in ill_sorted.split(';') {
        refused(&|| term(text), "ill-formed");
    }
    forget_terms();
    let dangling = refutation(vec![step("", Rule::Input(TermRef(0)))]);
    assert_eq!(judge(&CLASH, &dangling).unwrap_err().reason, "a term is not in the table");
}

#[test]
fn numbers_have_a_limit() {
    let power = |bits: u64| Integer(BigInt::from(1) << (bits - 1));
    record(Operator::Num(power(Integer::MAX_BITS)), vec![]);
    assert_eq!(judge(&CLASH, &clash()), Ok(Verdict::Unsat));
    record(Operator::Num(power(Integer::MAX_BITS + 1)), vec![]);
    assert_eq!(judge(&CLASH, &clash()).unwrap_err().cause, Cause::Limit);

    // A short tower of multiples would otherwise have a huge coefficient.
    forget_terms();
    let factor = record(Operator::Num(power(8000)), vec![]);
    let tower = (0..100_000).fold(term("n"), |t, _| record(Operator::Mul, vec![factor, t]));
    let steps = vec![unit(record(Operator::Le, vec![tower, factor]), Rule::Farkas(vec![]))];
    assert_eq!(judge(&[], &refutation(steps)).unwrap_err().cause, Cause::Limit);
}

fn unit(term: TermRef, rule: Rule) -> Step {
    Step { clause: vec![Literal { term, negated: false }], rule }
}

/// The steps are all accepted, though they refute nothing.
#[track_caller]
fn all_accepted(steps: Vec<Step>) {
    let reason = judge(&[], &refutation(steps)).unwrap_err().to_string();
    assert_eq!(reason, "the refutation does not end in the empty clause");
}

const DEEP: usize = 100_000;

#[test]
fn deep_and_shared_terms_need_no_stack() {
    let doubled = (0..2000).fold(term("n"), |t, _| record(Operator::Add, vec![t, t]));
    let sum = (0..DEEP).fold(doubled, |t, _| record(Operator::Add, vec![t]));
    let trivial = record(Operator::Le, vec![sum, doubled]);
    let negations = (0..DEEP).fold(trivial, |t, _| record(Operator::Not, vec![t]));
    all_accepted(vec![unit(negations, Rule::Resolve(vec![]))]);

    let mut terms = store();
    let deep = (0..DEEP).fold(Term::TRUE, |t, _| terms.make(Op::And, &[t, t]).unwrap());
    let model = certificate(Evidence::Sat(Model::default()));
    assert_eq!(check(&mut terms, &[deep], &model), Ok(Verdict::Sat));
}

#[test]
fn a_long_walk() {
    let (to, mut from, mut hops) = (term(&format!("(^f {DEEP} x)")), term("x"), Vec::new());
    hops.push(Hop { edge: to, climbs: false });
    for _ in 0..DEEP {
        from = record(Operator::App(symbol("f")), vec![from]);
        hops.push(Hop { edge: from, climbs: true });
    }
    hops.reverse();
    let rule = Rule::Walk { necklace: word("f"), phase: 0, walk: Walk { from, hops, to } };
    all_accepted(vec![unit(record(Operator::Eq, vec![from, to]), rule)]);
}

#[test]
fn the_caller_can_stop_a_check_anywhere() {
    let model = certificate(Evidence::Sat(Model::default()));
    for (certificate, assertions) in [(clash(), &CLASH[..]), (model, &["(not p)"])] {
        let mut terms = store();
        let assertions: Vec<Term> = assertions.iter().map(|a| build(&mut terms, a)).collect();
        let mut run = |patience| {
            let asked = Cell::new(0);
            let stop = || asked.replace(asked.get() + 1) == patience;
            (check_until(&mut terms, &assertions, &certificate, &stop), asked.get())
        };
        let (outcome, polls) = run(-1);
        assert!(outcome.is_ok() && polls > 0);
        assert!((0..polls).all(|patience| run(patience).0.unwrap_err().cause == Cause::Stopped));
    }
}

#[test]
fn a_long_step_asks_whether_to_stop() {
    const LENGTH: usize = 200;
    let polls = |steps: Vec<Step>| {
        let asked = Cell::new(0);
        let stop = || {
            asked.set(asked.get() + 1);
            false
        };
        check_until(&mut store(), &[], &refutation(steps), &stop).unwrap_err();
        asked.get()
    };
    let bounds: Vec<String> = (0..LENGTH).map(|bound| format!("(<= n {bound})")).collect();
    let long = step(&format!("p | !p | {}", bounds.join("|")), Rule::Resolve(vec![]));
    let fx = term("(f x)");
    let hops = [true, false].map(|climbs| Hop { edge: fx, climbs }).repeat(LENGTH);
    let others = [
        step("p", Rule::Resolve(vec![StepRef(0); LENGTH])),
        step("p", Rule::Congruence(vec![(fx, fx); LENGTH])),
        step(&"p|".repeat(LENGTH), Rule::Farkas(vec![Integer(0.into()); LENGTH])),
        step(
            "p",
            Rule::Walk { necklace: word("f"), phase: 0, walk: Walk { from: fx, hops, to: fx } },
        ),
    ];
    let for_long = polls(vec![long.clone()]);
    assert!(for_long >= polls(vec![]) + LENGTH);
    for other in others {
        assert!(polls(vec![long.clone(), other.clone()]) >= for_long + LENGTH, "{other:?}");
    }
}
