//! Forgeries: valid certificates, changed as structures or as bytes. The checker may accept one
//! only if what it then claims is true.

use std::cell::Cell;

use eufn::certs::{Certificate, Evidence, Refutation, Rule};
use eufn::syntax::{Problem, Term};
use eufn_checker::{Rejection, Verdict, check_until, import_terms};
use num_bigint::BigInt;
use serde_json::Value;

use super::Reached;
use super::answers::{denial, solve};
use crate::generate::{self, Case, Size};
use crate::{Dice, oracle};

/// The forgeries made of each certificate.
const ATTEMPTS: usize = 8;

/// What a forgery may put in the place of an operator.
const OPERATORS: [&str; 12] =
    ["And", "Or", "Eq", "Le", "Divides", "Add", "Div", "Mod", "All", "Product", "Quotient", "Gcd"];

/// Finds an unsatisfiable problem whose last line alone makes it so. No forgery of its refutation
/// refutes the other lines, no forgery of their model satisfies it, and no forged lemma is false.
pub fn forge(bytes: &[u8]) -> Reached {
    let (mut dice, mut reached) = (Dice::new(bytes), Reached::new());
    let whole = match dice.below(5) {
        0..=1 => generate::arithmetic(&mut dice),
        kind => generate::iteration(&mut dice, Size::Small, kind == 4),
    };
    let Some((Verdict::Unsat, refutation)) = solve(&whole) else { return reached };
    let Some((refuted, refutation)) = forge_answers(&mut dice, (whole, refutation), &mut reached)
    else {
        return reached;
    };
    let mut problem = refuted.problem();
    for lemma in lemmas(&refutation, ATTEMPTS) {
        for forgery in accepted_forgeries(&mut dice, &mut problem, &lemma, 2, &mut reached) {
            hold_lemma(&mut problem, &forgery, &refuted);
            reached.insert("forged lemma accepted and true");
        }
    }
    reached
}

/// Forges a given refutation, whole and one lemma at a time. No forgery refutes the empty problem.
/// The generators reach some rules seldom or never, and this reaches whichever it is given.
pub fn forge_given(problem: &Problem, genuine: &Certificate, bytes: &[u8]) -> Reached {
    let (mut dice, mut problem) = (Dice::new(bytes), problem.clone());
    let (assertions, lemmas) = (problem.assertions.clone(), lemmas(genuine, usize::MAX));
    let mut reached = Reached::new();
    if let Some(forgery) = tamper(&mut dice, genuine) {
        let is_accepted = check_briefly(&mut problem, &assertions, &forgery).is_ok();
        reached.insert(if is_accepted { "harmless forgery" } else { "forged refutation" });
    }
    for _ in 0..lemmas.len().min(ATTEMPTS) {
        // Squaring favours the rarer rules, which come first.
        let lemma = &lemmas[dice.below(lemmas.len()).pow(2) / lemmas.len()];
        let Some(forgery) = tamper(&mut dice, lemma) else { continue };
        let rejection =
            check_briefly(&mut problem, &[], &forgery).expect_err("nothing is asserted");
        reached.extend(rejection.step.map(|_| "forged lemma rejected"));
    }
    reached
}

/// Drops lines of a refuted problem until its last alone makes it so, and forges its refutation and the
/// model of its other lines. Returns that problem and its refutation.
pub(super) fn forge_answers(
    dice: &mut Dice,
    (mut refuted, mut refutation): (Case, Certificate),
    reached: &mut Reached,
) -> Option<(Case, Certificate)> {
    let (satisfied, model) = loop {
        let whole = refuted.text.trim_end();
        let (lines, query) = whole.split_at(whole.rfind("\n(check-sat)").unwrap_or(whole.len()));
        let (kept, _) = lines.rsplit_once('\n').expect("declarations are true");
        let shorter = Case { text: [kept, query].concat(), ..refuted };
        match solve(&shorter)? {
            (Verdict::Sat, model) => break (shorter, model),
            (Verdict::Unsat, certificate) => (refuted, refutation) = (shorter, certificate),
        }
    };
    // Both are read with the symbols of the longer, so that no forgery fails merely on a name.
    let mut problem = refuted.problem();
    let all = problem.assertions.clone();
    let fewer = &all[..satisfied.problem().assertions.len()];
    for _ in 0..ATTEMPTS {
        for (genuine, assertions, lie) in
            [(&refutation, fewer, Verdict::Unsat), (&model, &all, Verdict::Sat)]
        {
            let Some(forgery) = tamper(dice, genuine) else { continue };
            let verdict = check_briefly(&mut problem, assertions, &forgery);
            assert_ne!(verdict, Ok(lie), "{}\nfor\n{}", forgery.to_json(), refuted.text);
            reached.insert(if lie == Verdict::Sat { "forged model" } else { "forged refutation" });
        }
    }
    Some((refuted, refutation))
}

/// Checks within a budget, since a forged model may have a vast range to scan.
fn check_briefly(
    problem: &mut Problem,
    formulas: &[Term],
    forgery: &Certificate,
) -> Result<Verdict, Rejection> {
    let polls = Cell::new(0);
    let stop = || polls.replace(polls.get() + 1) > 100_000;
    let outcome = check_until(&mut problem.terms, formulas, forgery, &stop);
    eufn_export::record(&problem.terms, formulas, forgery, &outcome);
    outcome
}

/// The steps that need no other, each as a certificate of its own. A whole forgery nearly always
/// fails somewhere, which would hide a rule that is too lax. The rarer rules come first.
pub(super) fn lemmas(genuine: &Certificate, most: usize) -> Vec<Certificate> {
    let Evidence::Unsat(Refutation { terms, steps }) = &genuine.evidence else { return Vec::new() };
    let mut steps = steps.clone();
    steps.retain(|step| !matches!(step.rule, Rule::Input(_) | Rule::Resolve(_)));
    steps.sort_by_key(|step| {
        matches!(step.rule, Rule::Define { .. } | Rule::Congruence(_) | Rule::Farkas(_))
    });
    let alone = |step| Certificate {
        symbols: genuine.symbols.clone(),
        evidence: Evidence::Unsat(Refutation { terms: terms.clone(), steps: vec![step] }),
    };
    steps.into_iter().take(most).map(alone).collect()
}

/// The lemma without the literal at this place in its clause, if there is one.
fn strengthen(lemma: &Certificate, place: usize) -> Option<Certificate> {
    let mut forgery = lemma.clone();
    let Evidence::Unsat(Refutation { steps, .. }) = &mut forgery.evidence else { return None };
    (place < steps[0].clause.len()).then(|| steps[0].clause.remove(place))?;
    Some(forgery)
}

/// Forges a lemma, by dropping each literal in turn and by so many other `changes`. It gives the
/// forgeries whose steps the checker accepts, which must therefore be true.
pub(super) fn accepted_forgeries(
    dice: &mut Dice,
    problem: &mut Problem,
    lemma: &Certificate,
    changes: usize,
    reached: &mut Reached,
) -> Vec<Certificate> {
    let strengthened = (0..).map_while(|place| strengthen(lemma, place));
    let tampered = (0..changes).filter_map(|_| tamper(dice, lemma));
    let is_accepted = |forgery: &Certificate| {
        let rejection = check_briefly(problem, &[], forgery).expect_err("nothing is asserted");
        let is_accepted = rejection.reason.contains("does not end in the empty clause");
        reached.extend((!is_accepted).then_some("forged lemma rejected"));
        is_accepted
    };
    strengthened.chain(tampered).filter(is_accepted).collect()
}

/// No point in a box falsifies a clause of a forgery whose steps the checker has accepted.
fn hold_lemma(problem: &mut Problem, forgery: &Certificate, case: &Case) {
    let Evidence::Unsat(Refutation { steps, .. }) = &forgery.evidence else { return };
    let table = import_terms(&mut problem.terms, forgery).expect("its steps were accepted");
    for step in steps {
        let denial = denial(&mut problem.terms, &table, step);
        let point = oracle::search_box(&problem.terms, &denial, -1, 3);
        assert_eq!(point, None, "{}\nfor\n{}", forgery.to_json(), case.text);
    }
}

/// A changed certificate, if it can still be decoded.
fn tamper(dice: &mut Dice, genuine: &Certificate) -> Option<Certificate> {
    if dice.one_in(6) {
        return Certificate::decode(&scramble(dice, genuine.to_bytes())).ok();
    }
    let mut json = serde_json::to_value(genuine).expect("it is plain data");
    for _ in 0..dice.pick(&[1, 1, 2, 3]) {
        let part = dice.pick(&["/evidence/Unsat/steps", "/evidence/Unsat/terms"]);
        let part = if json.pointer(part).is_some() { part } else { "/evidence/Sat" };
        let mut places = Vec::new();
        list_places(json.pointer(part)?, part.into(), &mut places);
        let place = dice.pick(&places);
        change(dice, json.pointer_mut(&place)?);
    }
    serde_json::from_value(json).ok()
}

/// Overwrites, inserts or removes a few bytes.
pub(super) fn scramble(dice: &mut Dice, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..dice.between(1, 3) {
        let start = dice.below(bytes.len() + 1);
        let end = bytes.len().min(start + dice.pick(&[1, 1, 0, 4]));
        let copied = bytes.get(dice.below(bytes.len() + 1)).copied();
        let any = dice.below(256) as u8;
        bytes.splice(start..end, dice.pick(&[copied, copied, Some(any), None]));
    }
    bytes
}

fn list_places(value: &Value, place: String, places: &mut Vec<String>) {
    match value {
        Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(key, field)| list_places(field, format!("{place}/{key}"), places));
        }
        Value::Array(items) => {
            (0..)
                .zip(items)
                .for_each(|(i, item)| list_places(item, format!("{place}/{i}"), places));
            places.push(place);
        }
        _ => places.push(place),
    }
}

/// Swaps a reference, a phase, a sign, a coefficient or an operator; or drops, repeats or moves a
/// literal, a hint, a hop or a row.
fn change(dice: &mut Dice, value: &mut Value) {
    let nudge = dice.pick(&[1, -1, 2, -2, 3, -5]);
    match value {
        Value::Bool(truth) => *truth = !*truth,
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            let new = if dice.one_in(3) { dice.between(0, old) } else { (old + nudge).max(0) };
            *value = new.into();
        }
        Value::String(text) => {
            *text = match text.parse::<BigInt>() {
                Ok(old) => dice.pick(&[&old + nudge, &old * nudge, BigInt::ZERO]).to_string(),
                _ => dice.pick(&OPERATORS).into(),
            };
        }
        Value::Array(items) if !items.is_empty() => {
            let (i, j) = (dice.below(items.len()), dice.below(items.len()));
            match dice.below(4) {
                0 | 1 => _ = items.remove(i),
                2 => items.insert(i, items[j].clone()),
                _ => items.swap(i, j),
            }
        }
        _ => {}
    }
}
