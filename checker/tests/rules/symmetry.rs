//! Symmetry breaking.

use eufn_certs::{Rule, Step, StepRef};

use crate::support::{input, judge, refutation, step, term};

/// Permuting `x`, `y` and `z` permutes these.
const ALIKE: [&str; 3] = ["(red x)", "(red y)", "(red z)"];

/// What the rule yields.
fn order(constants: &[&str], terms: &[&str]) -> String {
    let clauses = terms.iter().zip(constants).zip(1..).flat_map(|((t, own), next)| {
        constants[next..].iter().map(move |c| format!("(or (not (= {t} {c})) (= {t} {own}))"))
    });
    format!("(and {})", Vec::from_iter(clauses).join(" "))
}

fn symmetry(constants: &[&str], terms: &[&str], images: &[u32]) -> Step {
    let clause = order(constants, terms);
    let [constants, terms] = [constants, terms].map(|all| all.iter().map(|t| term(t)).collect());
    let images = images.iter().copied().map(StepRef).collect();
    step(&clause, Rule::Symmetry { constants, terms, images })
}

/// Why one of these steps, which come after one for each assertion, is rejected.
fn objection(assertions: &[&str], more: Vec<Step>) -> Option<String> {
    let steps = assertions.iter().map(|formula| input(formula)).chain(more).collect();
    let rejection = judge(assertions, &refutation(steps)).unwrap_err();
    rejection.step.map(|_| rejection.reason)
}

#[track_caller]
fn rejected(assertions: &[&str], step: Step, reason: &str) {
    let given = objection(assertions, vec![step]).expect("the step is accepted");
    assert!(given.contains(reason), "{given}");
}

#[test]
fn symmetric_constants_may_be_taken_in_order() {
    let steps = [
        symmetry(&["x", "y", "z"], &["u", "(f x)"], &[0, 1, 2]),
        symmetry(&["z", "y"], &["(f x)"], &[2, 1, 0]),
        symmetry(&["x", "y", "z"], &["u", "u"], &[0, 1, 2]),
    ];
    steps.into_iter().for_each(|step| assert_eq!(objection(&ALIKE, vec![step]), None));
    // The exchange leaves the third constant alone.
    let apart = ["(not (= x y))", "(not (= y z))", "(not (= x z))"];
    assert_eq!(objection(&apart, vec![symmetry(&["x", "y", "z"], &["u"], &[0, 1, 2])]), None);
    // Images are compared as literals, and a true one needs no step.
    let step = symmetry(&["x", "y"], &["u"], &[0]);
    assert_eq!(objection(&["(not (= x y))", "(= x x)"], vec![step]), None);
}

#[test]
fn both_permutations_of_every_assertion_must_be_derived() {
    let all = |images: &[u32]| symmetry(&["x", "y", "z"], &["u"], images);
    let missing = "an image is not derived";
    rejected(&ALIKE, all(&[0, 1]), missing);
    rejected(&ALIKE, all(&[0, 1, 3]), missing);
    // The exchange keeps the first, and only the rotation keeps the second.
    rejected(&["(red x)", "(red y)"], all(&[0, 1]), missing);
    rejected(&["(= (f x) y)", "(= (f y) z)", "(= (f z) x)"], all(&[0, 1, 2]), missing);
    rejected(&[ALIKE[0], ALIKE[1], ALIKE[2], "(all ?w (= (f ?w) x))"], all(&[0, 1, 2, 3]), missing);
    let weaker = step("(red y) | p", Rule::Resolve(vec![StepRef(1)]));
    assert!(objection(&ALIKE, vec![weaker, all(&[0, 3, 2])]).unwrap().contains(missing));
}

#[test]
fn images_may_contradict_each_other_and_constants_may_be_formulas() {
    let assertions = ["p", "q", "(not p)", "(not q)"];
    assert_eq!(objection(&assertions, vec![symmetry(&["p", "q"], &["r"], &[0, 1, 2, 3])]), None);
}

#[test]
fn the_constants_are_different_constants_of_one_sort() {
    let of = |constants: &[&str]| symmetry(constants, &[], &[]);
    rejected(&[], of(&[]), "too few");
    rejected(&[], of(&["x"]), "too few");
    rejected(&[], symmetry(&["x", "y"], &["u", "w"], &[]), "too few");
    rejected(&[], of(&["x", "y", "x"]), "repeated");
    rejected(&[], of(&["x", "(f y)"]), "not a constant");
    rejected(&[], of(&["0", "1"]), "not a constant");
    rejected(&[], of(&["x", "v"]), "sorts differ");
}

#[test]
fn a_term_mentions_only_earlier_constants() {
    for terms in
        [&["(f x)"][..], &["(f z)"], &["u", "(f y)"], &["u", "(witness (all ?w (= ?w z)))"]]
    {
        rejected(&[], symmetry(&["x", "y", "z"], terms, &[]), "too early");
    }
}

#[test]
fn it_yields_one_order_once() {
    let mut other = symmetry(&["x", "y"], &["u"], &[]);
    let reverse = symmetry(&["y", "x"], &["u"], &[]);
    let twice = objection(&[], vec![other.clone(), reverse.clone()]);
    assert_eq!(twice.unwrap(), "symmetry has been broken before");
    other.clause = reverse.clause;
    rejected(&[], other, "lacks the order");
}
