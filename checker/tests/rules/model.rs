//! Models: what makes one well formed, and the value of each operator.

use eufn_certs::{Certificate, Evidence, Integer, Model, Point, Segment, Table, Value};
use eufn_checker::{Cause, Element, Interpretation, Verdict};
use eufn_syntax::{Sort, Term, Terms};
use num_bigint::BigInt;

use crate::support::{
    build, certificate, int, judge, listed_symbols, refutation, store, symbol, word,
};

const HUGE: &str = "1000000000000000000000000000000";

/// Rows are separated by `;`, and end in their result. `@3` is a point.
fn table(name: &str, rows: &str) -> Table {
    let value = |text: &str| match (text.strip_prefix('@'), text.parse()) {
        (Some(point), _) => Value::Point(Point(point.parse().unwrap())),
        (_, Ok(truth)) => Value::Bool(truth),
        _ => Value::Int(int(text)),
    };
    let row = |text: &str| {
        let mut values: Vec<Value> = text.split_whitespace().map(value).collect();
        let result = values.pop().unwrap();
        (values, result)
    };
    Table { symbol: symbol(name), rows: rows.split_terminator(';').map(row).collect() }
}

pub fn segment(from: u32, letters: &str, length: impl ToString, to: u32) -> Segment {
    Segment { from: Point(from), letters: word(letters), length: int(length), to: Point(to) }
}

pub fn model(tables: &[(&str, &str)], segments: &[Segment]) -> Certificate {
    let tables = tables.iter().map(|(name, rows)| table(name, rows)).collect();
    certificate(Evidence::Sat(Model { tables, segments: segments.into() }))
}

/// Each term has the value printed beside it.
#[track_caller]
pub fn values(model: &Certificate, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let mut terms = store();
        let term = build(&mut terms, text);
        let value = Interpretation::new(&terms, model).unwrap().evaluate(&terms, term).unwrap();
        assert_eq!(value.to_string(), *expected, "{text}");
    }
}

#[test]
fn every_assertion_must_be_true() {
    let model = model(&[("p", "true")], &[]);
    assert_eq!(judge(&["p", "(not q)"], &model), Ok(Verdict::Sat));
    let reason = |assertions| judge(assertions, &model).unwrap_err().to_string();
    assert_eq!(reason(&["p", "q"]), "assertion 2 is false in the model");
    assert_eq!(reason(&["n"]), "assertion 1 is false in the model");
    assert_eq!(reason(&["(<= ?i ?i)"]), "a term has a free variable");
    assert!(Interpretation::new(&store(), &refutation(vec![])).is_err());
}

#[test]
fn tables_and_defaults() {
    let tables =
        [("x", "@1"), ("f", "@1 @2"), ("pair", "@1 @2 @3"), ("red", "@2 true"), ("succ", "0 7")];
    let cases = [
        ("(f x)", "e2"),
        ("(pair x (f x))", "e3"),
        ("(pair (f x) x)", "spare"),
        ("(f (f x))", "spare"),
        ("(f y)", "spare"),
        ("(red (f x))", "true"),
        ("(red x)", "false"),
        ("(succ n)", "7"),
        ("(succ 7)", "0"),
        ("(= y z)", "true"),
        ("(= x y)", "false"),
    ];
    values(&model(&tables, &[]), &cases);
}

#[test]
fn operators() {
    let cases = [
        ("(and)", "true"),
        ("(and p p)", "true"),
        ("(and q p)", "false"),
        ("(and p q)", "false"),
        ("(or)", "false"),
        ("(or q q)", "false"),
        ("(or p q)", "true"),
        ("(or q p)", "true"),
        ("(= q (not true))", "true"),
        ("(ite p 1 2)", "1"),
        ("(ite q 1 2)", "2"),
        ("(ite p q p)", "false"),
        ("(+ 1 2 (* -3 5))", "-12"),
        ("(div -7 2)", "-4"),
        ("(div -7 -2)", "4"),
        ("(div 7 -2)", "-3"),
        ("(mod -7 2)", "1"),
        ("(mod -7 -3)", "2"),
        ("(mod -7 n)", "-7"),
        ("(<= 2 2)", "true"),
        ("(<= 3 2)", "false"),
        ("(divides -2 4 -6)", "true"),
        ("(divides 3 4 6)", "false"),
        ("(divides 0 0)", "true"),
        ("(divides 1)", "false"),
        ("(prim1 4 -6)", "-3"),
        ("(prim0 0 0)", "1"),
        ("(prim1 0 0)", "0"),
    ];
    values(&model(&[("p", "true")], &[]), &cases);
}

#[test]
fn quantifiers_scan_their_range() {
    let cases = [
        ("(forall ?i 2 5 (and (<= 2 ?i) (<= ?i 4)))", "true"),
        ("(forall ?i 2 5 (<= ?i 3))", "false"),
        ("(forall ?i 2 5 (<= 3 ?i))", "false"),
        ("(forall ?i 2 5 (not (= ?i 3)))", "false"),
        ("(forall ?i 2 2 q)", "true"),
        ("(forall ?i 3 2 q)", "true"),
        ("(forall ?i 0 3 (forall ?j 0 ?i (not (<= ?i ?j))))", "true"),
        ("(forall ?i 0 3 (forall ?j 0 3 (<= (+ ?i ?j) 3)))", "false"),
        ("(forall ?i 0 2 (and (<= ?i 1) (forall ?i 0 3 (<= ?i 1))))", "false"),
        ("(forall ?i 0 2 (and (forall ?i ?i 9 (<= 0 ?i)) (<= ?i 1)))", "true"),
        ("(witness (forall ?i 2 9 (<= ?i 3)))", "4"),
        ("(witness (forall ?i 2 4 (<= ?i 3)))", "0"),
        (&format!("(forall ?i 0 {HUGE} (<= ?i 3))"), "false"),
    ];
    values(&model(&[], &[]), &cases);
}

#[test]
fn a_scan_has_a_limit() {
    let endless = format!("(forall ?i 0 {HUGE} (= y (^f ?i y)))");
    let model = model(&[("y", "@0"), ("f", "@0 @0")], &[]);
    assert_eq!(judge(&[&endless], &model).unwrap_err().cause, Cause::Limit);
}

#[test]
fn huge_tails_and_cycles_are_skipped() {
    let lasso = model(&[("x", "@0")], &[segment(0, "f", HUGE, 1), segment(1, "f", 7, 1)]);
    let cases = [
        ("(^f 0 x)", "e0"),
        ("(^f -5 x)", "e0"),
        ("(f (f x))", "s0+2"),
        ("(g (f x))", "spare"),
        (&format!("(^f {HUGE} x)"), "e1"),
        (&format!("(^f (+ {HUGE} 3) x)"), "s1+3"),
        (&format!("(^f,f (* 4 {HUGE}) x)"), "e1"),
        (&format!("(^f,g {HUGE} x)"), "spare"),
    ];
    values(&lasso, &cases);
}

#[test]
fn iteration_agrees_with_applying_letter_by_letter() {
    let segments = [
        segment(0, "f,g", 5, 1),
        segment(1, "g,f,f", 8, 2),
        segment(2, "f", 3, 0),
        segment(0, "g,f", 1, 3),
        segment(3, "f,f,g", 11, 3),
        segment(4, "f,g,f,g", 6, 4),
    ];
    let (terms, model) = (store(), model(&[("f", "@1 @0"), ("g", "@2 @1; @3 @4")], &segments));
    let model = Interpretation::new(&terms, &model).unwrap();
    let symbols = listed_symbols(&terms);
    let inner = |segment, offset| Element::Inner { segment, offset: BigInt::from(offset) };
    let points = (0..5).map(|point| Element::Point(Point(point)));
    for start in points.chain([inner(0, 1), inner(1, 2), inner(4, 7)]) {
        for text in ["f", "g", "f,g", "g,f", "f,f,g", "g,f,f", "f,g,f", "f,g,f,g,f", "f,f,g,f"] {
            let letters: Vec<_> = word(text).iter().map(|f| symbols[f.0 as usize]).collect();
            let mut here = start.clone();
            for depth in 0..40 {
                assert_eq!(model.iterate(&letters, &depth.into(), &start), here, "{text} {depth}");
                here = letters.iter().fold(here, |here, &f| model.apply(&terms, f, &[here]));
            }
        }
    }
}

#[test]
fn a_segment_may_pass_through_sorts_and_stop_inside_its_word() {
    let model = model(&[("x", "@0"), ("back", "@0 @5")], &[segment(0, "there,back", 3, 0)]);
    values(&model, &[("(there (back (there x)))", "e0"), ("(^there,back 2 x)", "e5")]);
}

#[test]
fn a_model_must_be_a_structure() {
    let refused = |tables: &[(&str, &str)], segments: &[Segment], reason: &str| {
        let given = judge(&[], &model(tables, segments)).expect_err(reason).reason;
        assert!(given.contains(reason), "{given}");
    };
    refused(&[("x", "@0"), ("x", "@1")], &[], "two tables");
    refused(&[("x", "@0; @1")], &[], "same arguments");
    refused(&[("f", "@0 @1; @0 @2")], &[], "same arguments");
    refused(&[("f", "@0")], &[], "wrong length");
    refused(&[("f", "@0 @0 @0")], &[], "wrong length");
    for row in
        [("p", "@2"), ("p", "2"), ("n", "@0"), ("n", "true"), ("x", "true"), ("f", "true @0")]
    {
        refused(&[row], &[], "wrong sort");
    }
    refused(&[("f", "@0 @1")], &[segment(0, "f,g", 2, 1)], "a segment and a row");
    refused(&[], &[segment(0, "f", 2, 1), segment(0, "f,g", 2, 1)], "two segments");
    refused(&[], &[segment(0, "f", 0, 1)], "not positive");
    refused(&[], &[segment(0, "f", -1, 1)], "not positive");
    refused(&[], &[segment(0, "", 1, 1)], "empty");
    for letters in ["x", "red", "there", "there,f", "pair", "size"] {
        refused(&[], &[segment(0, letters, 2, 1)], "cannot be iterated");
    }
    for letters in ["succ", "red,pick"] {
        refused(&[], &[segment(0, letters, 2, 1)], "not in an infinite declared sort");
    }
}

#[test]
fn numbers_in_a_model_have_a_limit() {
    let vast = || Integer(BigInt::from(1) << Integer::MAX_BITS);
    let table = Table { symbol: symbol("n"), rows: vec![(vec![], Value::Int(vast()))] };
    let segment = Segment { length: vast(), ..segment(0, "f", 1, 0) };
    for (tables, segments) in [(vec![table], vec![]), (vec![], vec![segment])] {
        let model = certificate(Evidence::Sat(Model { tables, segments }));
        assert_eq!(judge(&[], &model).unwrap_err().cause, Cause::Limit);
    }
}

#[test]
fn arrays_are_equal_when_their_values_are() {
    let tables =
        [("x", "@1"), ("y", "@2"), ("t", "@7"), ("entry|", "@7 @1 @2"), ("default|", "@7 @1")];
    let cases = [
        ("(select t x)", "e2"),
        ("(select t y)", "e1"),
        ("(select s x)", "spare"),
        ("(= t (store (const x) x y))", "true"),
        ("(= (store t x x) (const x))", "true"),
        ("(= (store t y y) t)", "false"),
        ("(= (store (store s x y) y x) (store (store s y x) x y))", "true"),
        ("(= (store &f x (f x)) &f)", "true"),
        ("(= &f &g)", "false"),
        ("(select (store memory 3 4) (+ 1 2))", "4"),
        ("(= (store memory 3 0) memory)", "true"),
        ("(distinct t s (const y))", "true"),
        ("(distinct t s (store t y x))", "false"),
    ];
    values(&model(&tables, &[]), &cases);
    let witness = judge(&["(= x (diff s t))"], &model(&tables, &[])).unwrap_err();
    assert!(witness.reason.contains("cannot evaluate"));
}

#[test]
fn an_array_with_a_finite_index_sort_has_one_form() {
    let mut terms = store();
    let flags = terms.array_sort(Sort::BOOL, Sort::INT).unwrap();
    let [zero, one] = [0, 1].map(|number| terms.int(number));
    let [zeros, ones] = [zero, one].map(|value| terms.constant_array(flags, value).unwrap());
    let mut meaning = Interpretation::new(&terms, &model(&[], &[])).unwrap();
    for order in [[Term::TRUE, Term::FALSE], [Term::FALSE, Term::TRUE]] {
        let half = terms.store(zeros, order[0], one).unwrap();
        let whole = terms.store(half, order[1], one).unwrap();
        let [half, whole, ones] = [half, whole, ones].map(|a| meaning.evaluate(&terms, a).unwrap());
        assert!(whole == ones && half != ones);
    }
    let table = terms.array_sort(Sort::BOOL, Sort::BOOL).unwrap();
    let by_table = terms.array_sort(table, Sort::INT).unwrap();
    let (index, array) = (terms.constant("i", table), terms.constant("a", by_table));
    let stored = terms.store(array, index, one).unwrap();
    assert_eq!(meaning.evaluate(&terms, stored).unwrap_err().cause, Cause::Limit);
}

#[test]
fn an_unlisted_array_is_constant_unless_it_is_an_infinite_heap() {
    let mut terms = store();
    let sort_of = |terms: &mut Terms, name| {
        let term = build(terms, name);
        terms.sort(term)
    };
    let [heap, memory, sizes] = ["s", "memory", "sizes"].map(|name| sort_of(&mut terms, name));
    let shown = [heap, memory, sizes].map(|sort| Element::unlisted(&terms, sort).to_string());
    assert_eq!(shown, ["[...]", "[else 0]", "[else 0]"]);
    values(&model(&[("u", "2")], &[]), &[("(= s (const z))", "true")]);
}

#[test]
fn an_array_may_be_an_index_only_if_its_sort_is_infinite() {
    let stores = |tables: &[(&str, &str)], is_by_number: bool| {
        let mut terms = store();
        let x = build(&mut terms, "x");
        let (index, element) = match is_by_number {
            true => (Sort::INT, terms.sort(x)),
            false => (terms.sort(x), Sort::BOOL),
        };
        let inner = terms.array_sort(index, element).unwrap();
        let outer = terms.array_sort(inner, Sort::BOOL).unwrap();
        let (index, array) = (terms.constant("index", inner), terms.constant("array", outer));
        let stored = terms.store(array, index, Term::TRUE).unwrap();
        let mut meaning = Interpretation::new(&terms, &model(tables, &[])).unwrap();
        meaning.evaluate(&terms, stored).map(drop).map_err(|rejection| rejection.cause)
    };
    for is_by_number in [false, true] {
        assert_eq!(stores(&[], is_by_number), Ok(()));
        // There are then two sets of elements, and one array of them.
        assert_eq!(stores(&[("u", "1")], is_by_number), Err(Cause::Limit));
    }
}

#[test]
fn the_rows_of_a_table_can_be_listed() {
    let terms = store();
    let meaning = Interpretation::new(&terms, &model(&[("red", "@1 true")], &[])).unwrap();
    let rows = Vec::from_iter(meaning.rows(terms.named("red")[0]));
    assert_eq!(rows, [(&[Element::Point(Point(1))][..], &Element::Bool(true))]);
}

#[test]
fn an_array_that_is_vast_written_out_is_past_a_limit() {
    let mut terms = store();
    let ([zero, one], mut meaning) = ([0, 1].map(|n| terms.int(n)), Interpretation::default());
    let mut nested = one;
    let outcomes = (0..24).map(|level| {
        let sort = terms.array_sort(Sort::INT, terms.sort(nested)).unwrap();
        let blank = terms.constant(&format!("blank{level}"), sort);
        let half = terms.store(blank, zero, nested).unwrap();
        nested = terms.store(half, one, nested).unwrap();
        meaning.evaluate(&terms, nested).map(drop).map_err(|rejection| rejection.cause)
    });
    let outcomes: Vec<_> = outcomes.collect();
    assert_eq!([outcomes[10], outcomes[23]], [Ok(()), Err(Cause::Limit)]);
}

#[test]
fn distances_and_updates_skip_along_segments() {
    let tables = [("x", "@0"), ("y", "@1"), ("s", "@0"), ("entry|", "@0 @0 @5")];
    let segments = [segment(0, "f", HUGE, 1), segment(1, "f", 7, 1), segment(5, "rest|", 9, 1)];
    let shortcut = "(store &f (^f 10 x) (^f 1000 x))";
    let cases = [
        ("(dist &f x x)", "0"),
        ("(dist &f x y)", HUGE),
        ("(dist &f y x)", "-1"),
        ("(dist &f (f y) y)", "6"),
        ("(dist &f (^f 5 x) (^f 8 x))", "3"),
        ("(dist &f (^f 8 x) (^f 5 x))", "-1"),
        ("(dist &g x y)", "-1"),
        ("(dist s x y)", "10"),
        (&format!("(dist {shortcut} x (^f 10 x))"), "10"),
        (&format!("(dist {shortcut} x (^f 11 x))"), "-1"),
        (&format!("(dist {shortcut} x (^f 1002 x))"), "13"),
        (&format!("(iter {shortcut} 10 x)"), "s0+10"),
        (&format!("(iter {shortcut} 12 x)"), "s0+1001"),
        (&format!("(iter (store &f (^f 2 x) x) {HUGE} x)"), "s0+1"),
        ("(iter s -1 x)", "e0"),
        ("(iter (const y) 5 x)", "e1"),
    ];
    values(&model(&tables, &segments), &cases);
}

#[test]
fn a_path_that_avoids_an_element_needs_no_scan() {
    let lasso =
        model(&[("x", "@0"), ("y", "@1")], &[segment(0, "f", HUGE, 1), segment(1, "f", 7, 1)]);
    let avoids = |range: &str, pair: &str| format!("(forall ?i {range} (not (= {pair})))");
    let cases = [
        (avoids(&format!("0 {HUGE}"), "(^f ?i x) y"), "true"),
        (avoids(&format!("0 (+ {HUGE} 1)"), "y (^f ?i x)"), "false"),
        (avoids("1 7", "(^f ?i y) y"), "true"),
        (avoids("1 8", "(iter &f ?i y) y"), "false"),
        (avoids("-3 -1", "(^f ?i x) x"), "false"),
        (avoids("-3 2", "(^f ?i x) (^f 2 x)"), "true"),
        (avoids("3 3", "(^f ?i x) (^f 3 x)"), "true"),
        (avoids("0 3", "(^f ?i x) (^f ?i x)"), "false"),
        (format!("(witness {})", avoids("-3 9", "(^f ?i x) (^f 2 x)")), "2"),
        (format!("(witness {})", avoids("-3 9", "(^f ?i x) x")), "-3"),
        (format!("(witness {})", avoids("9 99", "(^f ?i y) y")), "14"),
    ];
    values(&lasso, &cases.each_ref().map(|(text, value)| (&**text, *value)));
}
