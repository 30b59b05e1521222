//! Arrays and distances, against walking concrete heaps.

use eufn::certs::{Certificate, Evidence, Rule};
use eufn::print::{Dialect, to_eufn, to_smtlib};
use eufn::syntax::{Op, Problem, Source, Term};
use eufn_checker::{Verdict, import_terms};

use super::Reached;
use super::answers::{defined, denial, incremental, solve};
use super::forge::{accepted_forgeries, lemmas};
use crate::Dice;
use crate::generate::{Case, HEAP_DECLARATIONS, heap_atoms};
use crate::heaps::Heap;

/// The heaps that each refutation and each lemma is held to.
const HEAPS: usize = 30;

fn case(formulas: &[String]) -> Case {
    let assertions: String =
        formulas.iter().map(|formula| format!("(assert {formula})\n")).collect();
    let text = format!("{HEAP_DECLARATIONS}\n{assertions}(check-sat)\n");
    Case { text, decidable: false, overlapping: false }
}

/// Literals that are true of some heap are never refuted. With a few of them negated, no heap
/// satisfies a refuted problem, or falsifies a lemma that the checker accepts, genuine or forged.
pub fn lists(bytes: &[u8]) -> Reached {
    let (mut dice, mut reached) = (Dice::new(bytes), Reached::new());
    let atoms = heap_atoms(&mut dice);
    let Problem { terms, assertions, .. } = case(&atoms).problem();
    let planted = Heap::random(&terms, &mut dice);
    let flips = dice.pick(&[1, 0, 2, 3]);
    let literal = |(place, (atom, &term)): (usize, (&String, &Term))| {
        let holds = planted.satisfies(&terms, term).expect("the oracle covers every atom");
        if holds != (place < flips) { atom.clone() } else { format!("(not {atom})") }
    };
    let case = case(&atoms.iter().zip(&assertions).enumerate().map(literal).collect::<Vec<_>>());
    let Some((verdict, certificate)) = solve(&case) else { return Reached::from(["unknown"]) };
    reached.extend(["decided", verdict.word(false)]);
    if dice.one_in(4) {
        assert!(
            incremental(&case).is_none_or(|again| again == verdict),
            "in scopes:\n{}",
            case.text
        );
    }
    let mut problem = case.problem();
    let mut heaps = vec![planted];
    // The choices are used over again from another place, since a case may have spent them all.
    heaps.extend((0..HEAPS).map(|start| {
        Heap::random(&problem.terms, &mut Dice::new(&bytes[(start * 17).min(bytes.len())..]))
    }));
    reprints(&problem, &mut reached);
    if verdict == Verdict::Sat {
        return reached;
    }
    for heap in &heaps {
        let holds = |&assertion: &Term| heap.satisfies(&problem.terms, assertion) == Some(true);
        assert!(
            !problem.assertions.iter().all(holds),
            "{heap:?} satisfies the refuted\n{}",
            case.text
        );
    }
    hold_steps(&mut problem, &certificate, &heaps, &mut reached);
    for lemma in
        lemmas(&certificate, usize::MAX).into_iter().filter(|_| dice.one_in(3)).collect::<Vec<_>>()
    {
        for forgery in accepted_forgeries(&mut dice, &mut problem, &lemma, 1, &mut reached) {
            hold_steps(&mut problem, &forgery, &heaps, &mut Reached::new());
        }
    }
    reached
}

/// No heap falsifies a lemma of a certificate whose steps the checker has accepted.
fn hold_steps(
    problem: &mut Problem,
    certificate: &Certificate,
    heaps: &[Heap],
    reached: &mut Reached,
) {
    let Evidence::Unsat(refutation) = &certificate.evidence else { return };
    let table = import_terms(&mut problem.terms, certificate).expect("its steps were accepted");
    for step in
        refutation.steps.iter().filter(|s| !matches!(s.rule, Rule::Input(_) | Rule::Resolve(_)))
    {
        reached.extend(match step.rule {
            Rule::Shift { .. } => Some("Shift"),
            Rule::Frame { .. } => Some("Frame"),
            _ if let Some(clause) = defined(&problem.terms, &table, step) => match clause {
                (Op::Dist, 8..) => Some("update"),
                (Op::Iter(_) | Op::IterArray, 1..) => Some("arrival"),
                (Op::Select, 1) => Some("read over write"),
                _ => None,
            },
            _ => None,
        });
        let denial = denial(&mut problem.terms, &table, step);
        for heap in heaps {
            let holds = |&formula: &Term| heap.satisfies(&problem.terms, formula) == Some(true);
            assert!(
                !denial.iter().all(holds),
                "{heap:?} falsifies {step:?} of {}",
                certificate.to_json()
            );
        }
    }
}

/// What is printed reads back, and prints the same again.
pub(super) fn reprints(problem: &Problem, reached: &mut Reached) {
    let read = |name, text: &String| {
        Problem::parse(Source::new(name, &**text))
            .unwrap_or_else(|error| panic!("{error}, in\n{text}"))
    };
    let script = to_smtlib(problem, Dialect::Eufn);
    let again = read("case.smt2", &script);
    assert_eq!(again.assertions.len(), problem.assertions.len(), "{script}");
    if let Some(text) = to_eufn(problem) {
        let once = to_eufn(&read("case.eufn", &text)).expect("it was printed before");
        assert_eq!(to_eufn(&read("case.eufn", &once)), Some(once));
        reached.insert("in the notation");
    }
}
