//! Remarks on a verdict that is true, but perhaps not of the program that its author had in mind.

use eufn_core::Limits;
use rustc_hash::FxHashSet;

use crate::expression::Node;
use crate::program::{Action, Program, Signature, Sort, modified};
use crate::{Options, Verdict, verify};

/// The search for a run that reaches an assertion is an extra, so it gets little effort.
const EFFORT: u64 = 5_000;
/// Encoding takes more time than it counts as effort, so a longer program is not searched.
const MOST_STATEMENTS: usize = 500;

/// Functions that elsewhere give a new value at each call.
const IMPURE: [&str; 10] =
    ["alloc", "fresh", "havoc", "input", "malloc", "new", "nondet", "rand", "random", "read"];

impl Program {
    /// A note if the program is safe only because it has no assertion, or because no run reaches
    /// one, as far as a small effort can tell. The wording may change.
    ///
    /// ```
    /// use eufn::verify::{Language, Program};
    /// use eufn::{Limits, syntax::Source};
    ///
    /// let source = Source::new("p.up", "assume(x != x); assert(a = b)");
    /// let program = Program::read(source, Language::Up)?;
    /// assert!(program.note_on_vacuity(&Limits::default()).is_some());
    /// # Ok::<(), eufn::syntax::InputError>(())
    /// ```
    pub fn note_on_vacuity(&self, limits: &Limits) -> Option<String> {
        let has = |kind: fn(&Action) -> bool| self.statements.iter().any(|s| kind(&s.action));
        if !has(|action| matches!(action, Action::Assert(_))) {
            return Some("the program has no assertion, so there was nothing to verify".into());
        } else if self.statements.len() > MOST_STATEMENTS
            || !has(|action| {
                matches!(action, Action::Assume(_) | Action::If { .. } | Action::While { .. })
            })
        {
            return None;
        }
        let (mut probe, mut claims_something) = (self.clone(), false);
        for statement in &mut probe.statements {
            if let Action::Assert(condition) = &mut statement.action {
                // `assert(false)` is meant never to be reached.
                claims_something |= *condition != [Node::Constant(false)];
                *condition = vec![Node::Constant(false)];
            }
        }
        let options = Options { limits: limits.clone().with_effort(EFFORT), ..Options::default() };
        let is_vacuous =
            claims_something && matches!(verify(&probe, &options), Verdict::Safe { .. });
        is_vacuous
            .then(|| "no run reaches an assertion: look at the assumptions and the guards".into())
    }

    /// Notes on functions whose names promise something else. The wording may change.
    pub fn notes_on_names(&self) -> Vec<String> {
        let assigned = modified(&self.statements).into_iter();
        let plain = assigned.filter(|x| !matches!(self.sorts[x.0], Sort::Field(_)));
        let assigned: FxHashSet<&String> = plain.map(|x| &self.variables[x.0]).collect();
        let note = |Signature { name, domain, range, is_field, .. }: &Signature| match (
            &**name,
            domain.len(),
        ) {
            ("not", 1) if *range != Sort::Bool => {
                Some("`not` of a value is read as a function; write `!(s = t)`".into())
            }
            (_, 0) if IMPURE.contains(&name.as_str()) || name.starts_with("nondet") => {
                Some(format!("`{name}()` is the same value at each call; `x := *` gives any value"))
            }
            _ if *is_field && *domain == [Sort::Int] && assigned.contains(name) => {
                Some(format!("`{name} := ...` assigns a variable, and does not change `{name}[i]`"))
            }
            _ if name
                .split_once('.')
                .is_some_and(|(x, _)| self.variables.iter().any(|v| v == x)) =>
            {
                Some(format!("`{name}` is read as the name of one function, and not as a method"))
            }
            _ => None,
        };
        self.functions.iter().filter_map(note).collect()
    }
}
