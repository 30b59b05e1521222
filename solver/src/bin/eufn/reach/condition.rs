//! `--condition`: the paper's encoding of each expression, and the counts at which it is balanced.

use eufn::reach::WellFormed;
use eufn::{Limits, Unknown};
use serde_json::{Value, json};

use crate::report::Report;

pub fn add(expressions: &[WellFormed], limits: &Limits, report: &mut Report) {
    if expressions.is_empty() {
        report.line("condition: false");
    }
    let described: Value = expressions.iter().map(|path| describe(path, limits, report)).collect();
    report.field("expressions", described);
}

/// Says why there is no condition. The verdict stands without it.
pub fn add_failure(reason: &Unknown, report: &mut Report) {
    report.line(format!("condition: unknown ({reason})"));
    report.field("no_condition", reason.to_string());
}

/// Adds the lines about an expression, and gives its JSON form.
fn describe(expression: &WellFormed, limits: &Limits, report: &mut Report) -> Value {
    report.line(format!("expression: {}", expression.text));
    let mut cases = Vec::new();
    for case in &expression.cases {
        let [parentheses, brackets] = case.projections.each_ref().map(|all| all.join(" & "));
        if !case.assumptions.is_empty() {
            report.line(format!("case {}:", case.assumptions.join(" & ")));
        }
        report
            .line(format!("  parentheses: {parentheses}"))
            .line(format!("  brackets: {brackets}"));
        cases.push(
            json!({ "assumptions": case.assumptions, "parentheses": parentheses, "brackets": brackets }),
        );
    }
    let condition = expression.condition(limits);
    match &condition {
        Ok(condition) => _ = report.line(format!("condition: {condition}")),
        Err(reason) => add_failure(reason, report),
    }
    let WellFormed { text, counts, .. } = expression;
    json!({ "expression": text, "counts": counts, "cases": cases, "condition": condition.ok() })
}
