//! What the readers of programs accept and refuse.

use super::*;
use crate::program::Action;

fn read(text: &str) -> Result<Program, InputError> {
    let source = Source::new("p", text);
    let language = Language::of(&source);
    Program::read(source, language)
}

/// The statements, in a notation that shows their structure.
fn outline(text: &str) -> String {
    let program = read(text).unwrap();
    let show = |statement: &Statement| match &statement.action {
        Action::Assign(pairs) => {
            let show = |(x, value): &(Variable, Vec<_>)| {
                format!("{} := {}", program.variables[x.0], program.show(value))
            };
            pairs.iter().map(show).collect::<Vec<_>>().join(" and ")
        }
        Action::Havoc(x) => format!("havoc {}", program.variables[x.0]),
        Action::Assume(condition) => format!("assume {}", program.show(condition)),
        Action::Assert(condition) => format!("assert {}", program.show(condition)),
        Action::If { condition, otherwise } => {
            format!("if {} @{}", program.show(condition), otherwise.0)
        }
        Action::Else { end } => format!("else @{}", end.0),
        Action::EndIf => "fi".into(),
        Action::While { condition, end } => format!("while {} @{}", program.show(condition), end.0),
        Action::EndWhile { head } => format!("od @{}", head.0),
    };
    program.statements.iter().map(show).collect::<Vec<_>>().join("; ")
}

#[test]
fn statements_and_their_punctuation() {
    for (text, expected) in [
        ("x := f(g(y, c()), z); skip", "x := f(g(y, c()), z)"),
        ("x, y := y, x; z := *;", "x := y and y := x; havoc z"),
        ("if (*) then { x := y } else { skip; };", "if * @2; x := y; else @3; fi"),
        ("if (x = y) {} x := y", "if x = y @1; else @2; fi; x := y"),
        (
            "while (x != y) { x := f(x) } assert(x == y)",
            "while x != y @2; x := f(x); od @0; assert x = y",
        ),
        (
            "if (*) {} else if (true) {} else if (false) {} x := y",
            "if * @1; else @8; if true @3; else @7; if false @5; else @6; fi; fi; fi; x := y",
        ),
        (
            "# a\nx ≔ y // b\n/* c /* d */ */; assume(x ≠ y ∧ ¬(y = z))",
            "x := y; assume x != y && y != z",
        ),
        ("type := f(f)", "type := f(f)"),
        (
            "havoc, and := not(or), not; break := and",
            "havoc := not(or) and and := not; break := and",
        ),
    ] {
        assert_eq!(outline(text), expected, "{text}");
    }
}

#[test]
fn precedence() {
    for (text, expected) in [
        ("a = b || c = d && e = f", "a = b || (c = d && e = f)"),
        ("(a = b || c = d) && e = f", "(a = b || c = d) && e = f"),
        ("!a = b && !(* || c = d)", "a != b && !(* || c = d)"),
        ("not a = b and not (* or c = d)", "a != b && !(* || c = d)"),
        ("a = b or not(c = d) and not not *", "a = b || (c != d && !(!(*)))"),
        ("a = b -> c = d -> *", "a != b || c != d || *"),
        ("a = b && * ==> c = d", "!(a = b && *) || c = d"),
    ] {
        assert_eq!(outline(&format!("assert({text})")), format!("assert {expected}"));
    }
}

#[test]
fn numbers_fields_and_invariants() {
    for (text, expected) in [
        ("i := 2 * n - -1 + (3 - 1) * m / 2 % 5", "i := 2 * n - -1 + 2 * m / 2 % 5"),
        ("assume(0 <= i < n && !p(i) && b)", "assume 0 <= i && i < n && !p(i) && b"),
        ("x.a.b, y.b := y.a, x", "b := b[a(x) := a(y)][y := x]"),
        ("f(x).a := y", "a := a[f(x) := y]"),
        ("assume(f^(n + 1)(x) = y.f)", "assume f^(n + 1)(x) = f(y)"),
        (
            "assume(reach[f](x, y) -> dist[f](x, y) > 0)",
            "assume !reach[f](x, y) || dist[f](x, y) > 0",
        ),
        ("for i in a..b {}", "i := a; while i < b @3; i := i + 1; od @1"),
        (
            "for i in 0..n { n := 0 }",
            "i := 0 and end of i := n; while i < end of i @4; n := 0; i := i + 1; od @1",
        ),
        ("while (*) invariant a; { b := a }", "assert a; while * @4; b := a; assert a; od @1"),
        // The new words are still names.
        (
            "for, in := dist(reach), invariant; invariant := for",
            "for := dist(reach) and in := invariant; invariant := for",
        ),
        (
            "type R; var next: [R]R; procedure p(x: R) modifies next; { var n: int;
             while (n > 0) invariant next[x] == x; { next[x] := x; } }",
            "assert next(x) = x; while n > 0 @4; next := next[x := x]; assert next(x) = x; od @1",
        ),
    ] {
        assert_eq!(outline(text), expected, "{text}");
    }
}

#[test]
fn boogie_declarations_come_in_any_order() {
    let text = "var g, x: A; procedure main(p: B) returns (r: A) modifies g; {
            var x, y: A, z#1: B; x := f(y, z#1); havoc y, g; r := h(c, x); assert p == z#1; }
        function f(A, B): A; function h(a, b: A) returns (r: A); const c: A; type A, B;";
    assert_eq!(outline(text), "x := f(y, z#1); havoc y; havoc g; r := h(c, x); assert p = z#1");
}

#[test]
fn statements_remember_their_place() {
    let program = read("skip;\n\n  while (x\n != y) {\n x := f(x) }").unwrap();
    assert_eq!((program.line(Label(0)), program.text(Label(0))), (3, "while (x != y)".into()));
    assert_eq!((program.line(Label(1)), program.text(Label(1))), (5, "x := f(x)".into()));
}

#[test]
fn errors_are_located() {
    for (text, expected) in [
        ("// nothing", "1:1: expected a statement, but the input ends"),
        ("x := y\ny := x", "2:1: expected `;`, found `y`"),
        ("x := y }", "1:8: expected a statement, found `}`"),
        ("while (*) {\n if (*) { }", "1:11: this `{` is never closed"),
        (
            "if (*) {} else x := y",
            "1:16: expected `{`, found `x`; the body of a loop or a branch goes in braces",
        ),
        ("while (*) {} else {}", "1:14: expected a statement, found `else`"),
        ("x := f(y); x := f(y, y)", "1:17: `f` takes 1 argument, not 2"),
        ("x := f(y,)", "1:10: expected a value or a condition, found `)`"),
        ("assert(x = y", "1:13: expected `)`, but the input ends"),
        ("assume(x < y); assert(x)", "1:23: expected a condition, found a number"),
        (
            "assert(True -> *)",
            "1:8: expected a condition, found a value; `true` and `false` are in lower case",
        ),
        ("x := 1; x := y = z", "1:14: expected a number, found a condition"),
        ("x := y / z", "1:8: the divisor must be a constant other than 0"),
        (
            "x := 9223372036854775808",
            "1:6: `9223372036854775808` is not a whole decimal number below 2^63",
        ),
        ("for i in 0..n { i := 0 }", "1:5: `i` counts the rounds, so the body cannot assign it"),
        ("x.f := *", "1:3: only a variable can be given any value; then assign that variable"),
        ("x := f(*)", "1:8: `*` is a choice of branch here; for any value, first write `x := *`"),
        ("x := f(y, y); z := x.f", "1:22: `f` takes 2 arguments, not 1"),
        ("x, x := y, z", "1:4: `x` is assigned twice"),
        ("skip /* x", "1:6: this comment is never closed"),
        ("type A;", "1:8: expected a procedure, but the input ends"),
        ("procedure p() { var x: A; }", "1:24: the type `A` is not declared"),
        ("procedure p() { var x: real; }", "1:24: `real` is not supported"),
        ("procedure p() { x := y; }", "1:17: the variable `x` is not declared"),
        ("procedure p() { var x, x: A; }", "1:24: `x` is declared twice"),
        ("procedure p(x: A) { x := x; }", "1:21: `x` cannot be changed"),
        ("procedure p() { var x: A; x := f(x); }", "1:32: the function `f` is not declared"),
        (
            "procedure p() { var x: A, y: B; assert x == y; }",
            "1:45: expected a value of type `A`, found a value of type `B`",
        ),
        ("procedure p() ensures false; { }", "1:15: `ensures` is not supported"),
        ("procedure p() { } procedure q() { }", "1:19: only one procedure is supported"),
        ("procedure p() { skip;", "1:22: expected `}`, but the input ends"),
        ("type A; axiom false;", "1:9: `axiom` is not supported"),
        ("const unique a: A;", "1:7: `unique` is not supported"),
        ("function f(x: A): A { x }", "1:21: a function cannot have a body"),
    ] {
        assert_eq!(read(text).unwrap_err().to_string(), format!("p:{expected}"), "{text}");
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let depth = 50_000;
    let value = format!("{}x{}", "f((".repeat(depth), "))".repeat(depth));
    let text = format!("{}x := {value}{}", "while (*) {".repeat(depth), "}".repeat(depth));
    assert_eq!(read(&text).unwrap().statements.len(), 2 * depth + 1);
}

#[test]
fn no_operator_or_field_becomes_a_variable() {
    assert_eq!(outline("assume(not -x > 0)"), outline("assume(!(-x > 0))"));
    let refused = |text: &str| read(text).expect_err("it is refused").message;
    assert!(refused("y := next^l.len(x)").contains("goes in brackets"));
    assert!(read("y := next^(l.len)(x)").is_ok());
    assert!(refused("procedure p() { assert 1 / 2 == 0; }").contains("write `div`"));
}

#[test]
fn assigning_the_name_of_an_array_is_noted() {
    let notes = |text| read(text).unwrap().notes_on_names();
    assert!(notes("assume(a[0] = 1); a := b; assert(a[0] = 1)")[0].contains("not change `a[i]`"));
    assert!(notes("a[0] := size(a); next := x.next").is_empty());
}
