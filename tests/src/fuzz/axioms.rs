//! Quantifiers, induction and products, against the enumeration of small structures.

use eufn::certs::{Certificate, Evidence, Rule};
use eufn::syntax::{Op, Problem, Term};
use eufn_checker::{Verdict, import_terms};

use super::Reached;
use super::answers::{defined, denial, incremental, solve};
use super::forge::{accepted_forgeries, forge_answers, lemmas};
use super::lists::reprints;
use crate::structures::Structure;
use crate::{Dice, generate};

/// The structures of each size, from one to three, that a lemma is held to.
const SAMPLES: usize = 8;
/// The lemmas of one refutation that are forged.
const FORGED: usize = 12;

/// No structure of one or two elements satisfies a refuted problem. None that is sampled falsifies a
/// lemma that the checker accepts, genuine or forged, and no forged answer is accepted.
pub fn axioms(bytes: &[u8]) -> Reached {
    let (mut dice, mut reached) = (Dice::new(bytes), Reached::new());
    let case = generate::axioms(&mut dice);
    let mut problem = case.problem();
    reprints(&problem, &mut reached);
    let has_small_model = (1..=2).any(|size| {
        let mut structure = Structure::first(&problem.terms, &problem.assertions, size);
        while !structure.satisfies(&problem.terms, &problem.assertions) {
            if !structure.advance() {
                return false;
            }
        }
        true
    });
    let Some((verdict, certificate)) = solve(&case) else {
        return Reached::from([if has_small_model { "small model missed" } else { "unknown" }]);
    };
    reached.extend(["decided", verdict.word(false)]);
    if dice.one_in(6) {
        let again = incremental(&case);
        assert!(again.is_none_or(|again| again == verdict), "in scopes:\n{}", case.text);
    }
    if verdict == Verdict::Sat {
        return reached;
    }
    assert!(!has_small_model, "a small structure satisfies the refuted\n{}", case.text);
    hold_steps(&mut problem, &certificate, bytes, &mut reached);
    let mut all = lemmas(&certificate, usize::MAX);
    for _ in 0..FORGED.min(all.len()) {
        let lemma = all.swap_remove(dice.below(all.len()));
        for forgery in accepted_forgeries(&mut dice, &mut problem, &lemma, 1, &mut reached) {
            hold_steps(&mut problem, &forgery, bytes, &mut Reached::new());
        }
    }
    forge_answers(&mut dice, (case, certificate), &mut reached);
    reached
}

/// No sampled structure falsifies a lemma of a certificate whose steps the checker has accepted.
fn hold_steps(
    problem: &mut Problem,
    certificate: &Certificate,
    bytes: &[u8],
    reached: &mut Reached,
) {
    let Evidence::Unsat(refutation) = &certificate.evidence else { return };
    let table = import_terms(&mut problem.terms, certificate).expect("its steps were accepted");
    for step in &refutation.steps {
        reached.extend(match step.rule {
            Rule::Input(_) | Rule::Resolve(_) => continue,
            Rule::Instances { .. } => Some("Instances"),
            _ if let Some(clause) = defined(&problem.terms, &table, step) => match clause {
                (Op::All, _) => Some("witness"),
                (Op::Forall, 3) => Some("induction"),
                (Op::Product | Op::Quotient | Op::Gcd, _) => Some("product"),
                _ => None,
            },
            _ => None,
        });
        let denial: Vec<Term> = denial(&mut problem.terms, &table, step);
        // The choices are used over again, since a case may have spent them all.
        let mut choices = bytes.iter().map(|&byte| usize::from(byte)).cycle();
        for size in 1..=3 {
            let mut structure = Structure::first(&problem.terms, &denial, size);
            for _ in 0..SAMPLES {
                structure.choose(|count| choices.next().unwrap_or(0) % count);
                let is_false = structure.satisfies(&problem.terms, &denial);
                assert!(!is_false, "{structure:?} falsifies {step:?} of {}", certificate.to_json());
            }
        }
    }
}
