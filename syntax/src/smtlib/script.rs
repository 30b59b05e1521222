//! The commands of a script, and the stack of assertions that they build.
//!
//! Invariant: a command that fails declares and asserts nothing. If it was an assertion, its
//! level is marked as refused until it is popped.

use std::collections::BTreeSet;
use std::ops::Range;

use super::declare::{self, Axiom, calls};
use super::scope::{Meaning, Scope};
use super::sexp::Splitter;
use super::term::TermReader;
use super::{Extension, Sexp, recursion};
use crate::definition::Definition;
use crate::limits::MAX_LEVELS;
use crate::{Parsed, Sort, Source, Symbol, Term, Terms};

/// What is left for the caller to do about a command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// It was a declaration or a definition. It may have added to [`Script::assertions`].
    Declare,
    /// `assert`. The formula is the last of [`Script::assertions`].
    Assert,
    /// `push`, with the number of levels.
    Push(usize),
    /// `pop`, with the number of levels.
    Pop(usize),
    /// `check-sat`, or `check-sat-assuming` with its assumptions.
    Check(Vec<Term>),
    /// `get-value`, with its terms. An element of a model, such as `U!val!0`, is a free variable in
    /// them, whose name is the element's after a bar.
    GetValue(Vec<Term>),
    /// `reset`. The script has let go of all its terms, so the caller may start a new store.
    Reset,
    /// `reset-assertions`.
    ResetAssertions,
    /// `exit`.
    Exit,
    /// `echo`, `set-...` or `get-...`, which do not bear on satisfiability. See [`Script::written`].
    Other,
}

/// A formula on the stack of assertions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assertion {
    /// The formula.
    pub term: Term,
    /// Its place in the text.
    pub span: Range<usize>,
    /// The name that `:named` gives to the whole of it.
    pub name: Option<String>,
    /// If it is the axiom of an enumeration or a recursive definition, a name that it defines.
    pub defines: Option<String>,
}

/// Reads a script one command at a time. Every call must be given the same source and store.
#[derive(Debug, Default)]
pub struct Script {
    splitter: Splitter,
    state: State,
}

#[derive(Debug, Default)]
struct State {
    scope: Scope,
    assertions: Vec<Assertion>,
    /// For each open level, the number of assertions below it.
    levels: Vec<usize>,
    /// The lowest level at which an assertion was refused.
    refused: Option<usize>,
    global_declarations: bool,
}

impl Script {
    /// Reads the next command, if the text holds a whole one. Unless the text is `complete`, more
    /// may be appended to it. Reading can go on after an error.
    pub fn next(
        &mut self,
        source: &Source,
        complete: bool,
        terms: &mut Terms,
    ) -> Parsed<Option<Command>> {
        if !self.splitter.advance(source, complete)? {
            return Ok(None);
        }
        let splitter = std::mem::take(&mut self.splitter);
        let outcome = self.run(splitter.current(source), None, terms);
        self.splitter = splitter;
        outcome.map(Some)
    }

    /// Reads a command that the caller has split off, perhaps with the functions of a dialect.
    pub fn run(
        &mut self,
        command: Sexp,
        extension: Option<Extension>,
        terms: &mut Terms,
    ) -> Parsed<Command> {
        self.state.scope.extension = extension;
        let name = command.items().next().map_or("", Sexp::text);
        let outcome = self.state.run(name, command, terms);
        // A recursive definition is an assertion too: it can be contradictory.
        if outcome.is_err() && (name.starts_with("assert") || name.ends_with("-rec")) {
            self.state.refused.get_or_insert(self.state.levels.len());
        }
        outcome
    }

    /// Drops what `assert` has asserted or been refused. Every name and level stays.
    pub fn clear_assertions(&mut self) {
        self.state.refused = None;
        self.state.drop_assertions(0);
        self.state.levels.fill(0);
    }

    /// The command that [`Script::next`] has just returned, as it was written.
    pub fn written<'a>(&'a self, source: &'a Source) -> Sexp<'a> {
        self.splitter.current(source)
    }

    /// The assertions of all open levels, oldest first.
    pub fn assertions(&self) -> &[Assertion] {
        &self.state.assertions
    }

    /// Whether an open level lacks an assertion that was refused.
    pub fn is_incomplete(&self) -> bool {
        self.state.refused.is_some()
    }

    /// The declared constants and functions in scope, oldest first.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        let declared = self.state.scope.functions.iter().filter_map(|(_, meaning)| match meaning {
            Meaning::Constant(symbol, _) | Meaning::Function(symbol) => Some(*symbol),
            _ => None,
        });
        declared.collect()
    }

    /// The constants of the enumerations in scope.
    pub fn constructors(&self) -> impl Iterator<Item = Term> {
        self.state.scope.functions.iter().filter_map(|(_, meaning)| match meaning {
            Meaning::Constructor(constant) => Some(*constant),
            _ => None,
        })
    }

    /// Whether a constant or function in scope has this name, by declaration or by definition.
    pub fn has_name(&self, name: &str) -> bool {
        self.state.scope.functions.get(name).is_some()
    }

    /// The names in scope that stand for terms. A definition is withheld if its uses need a proviso.
    pub(super) fn definitions(
        &self,
        terms: &Terms,
    ) -> impl Iterator<Item = (Box<str>, Option<Definition>)> {
        let Scope { functions, undefined, .. } = &self.state.scope;
        let is_total = |body| !undefined.iter().any(|&own| calls(terms, body, own));
        functions.iter().filter_map(move |(name, meaning)| {
            let definition = match *meaning {
                Meaning::Named(body) | Meaning::Constructor(body) => {
                    Definition { params: Vec::new(), body }
                }
                Meaning::Defined(ref definition) => definition.clone(),
                _ => return None,
            };
            Some((name.into(), Some(definition).filter(|d| is_total(d.body))))
        })
    }

    /// The terms in scope that `:named` has named, oldest first.
    pub fn named(&self) -> BTreeSet<(Term, &str)> {
        let named = self.state.scope.functions.iter().filter_map(|(name, meaning)| match meaning {
            Meaning::Named(term) => Some((*term, name)),
            _ => None,
        });
        named.collect()
    }

    /// What a model must satisfy for these terms to have their values in it. See
    /// [`Problem::proviso`](crate::Problem::proviso).
    pub fn proviso(&self, terms: &mut Terms, roots: impl Iterator<Item = Term>) -> Option<Term> {
        let undefined = Some(&self.state.scope.undefined).filter(|symbols| !symbols.is_empty())?;
        let proviso = recursion::proviso(terms, undefined, &roots.collect::<Vec<_>>());
        Some(proviso.expect("conditions are formulas")).filter(|&proviso| proviso != Term::TRUE)
    }
}

impl State {
    fn run(&mut self, name: &str, command: Sexp, terms: &mut Terms) -> Parsed<Command> {
        let level = (!self.global_declarations).then_some(self.levels.len());
        (self.scope.functions.level, self.scope.sorts.level) = (level, level);
        let mut reader = TermReader::new(terms, &mut self.scope);
        let mut axioms: Vec<Axiom> = Vec::new();
        let done = |outcome: Parsed| outcome.map(|()| Command::Declare);
        let outcome = match name {
            "assert" => {
                let [_, formula] = command.parts("(assert formula)")?;
                let term = reader.read_as(formula, Sort::BOOL)?;
                let name = name_of_whole(formula).map(String::from);
                self.assertions.push(Assertion { term, span: formula.span(), name, defines: None });
                Command::Assert
            }
            "check-sat" => command.parts::<1>("(check-sat)").map(|_| Command::Check(Vec::new()))?,
            "check-sat-assuming" => {
                let [_, list] = command.parts("(check-sat-assuming (formula ...))")?;
                let formulas = list.list()?.map(|formula| reader.read_as(formula, Sort::BOOL));
                Command::Check(formulas.collect::<Parsed<_>>()?)
            }
            "get-value" => {
                let [_, list] = command.parts("(get-value (term ...))")?;
                reader.has_model = true;
                Command::GetValue(list.list()?.map(|t| reader.read(t)).collect::<Parsed<_>>()?)
            }
            "declare-const" | "declare-fun" => done(declare::function(&mut reader, name, command))?,
            "define-const" | "define-fun" => done(declare::define(&mut reader, name, command))?,
            "declare-sort" | "define-sort" => done(declare::sort(&mut reader, name, command))?,
            "define-fun-rec" | "define-funs-rec" => {
                axioms = declare::define_recursive(&mut reader, name, command)?;
                Command::Declare
            }
            "declare-datatype" | "declare-datatypes" => {
                axioms = declare::declare_enumerations(&mut reader, name, command)?;
                Command::Declare
            }
            _ => return self.run_without_terms(name, command),
        };
        for (name, term) in axioms {
            let (span, defines) = (command.span(), Some(name.into()));
            self.assertions.push(Assertion { term, span, name: None, defines });
        }
        for (name, term) in reader.named {
            self.scope.functions.insert(name, Meaning::Named(term));
        }
        Ok(outcome)
    }

    fn run_without_terms(&mut self, name: &str, command: Sexp) -> Parsed<Command> {
        let args: Vec<&str> = command.items().skip(1).map(Sexp::text).collect();
        let count = |most: usize| {
            let count = args.first().map_or(Some(1), |n| n.parse().ok()).filter(|&n| n <= most);
            count.ok_or_else(|| command.error(format!("can {name} at most {most} levels here")))
        };
        Ok(match (name, &args[..]) {
            ("push", [] | [_]) => {
                let count = count(MAX_LEVELS - self.levels.len())?;
                self.levels.resize(self.levels.len() + count, self.assertions.len());
                Command::Push(count)
            }
            ("pop", [] | [_]) => {
                let count = count(self.levels.len())?;
                let kept = self.levels.len() - count;
                let start = self.levels.drain(kept..).next().unwrap_or(self.assertions.len());
                self.forget(kept + 1);
                self.drop_assertions(start);
                Command::Pop(count)
            }
            ("reset-assertions", []) => {
                self.levels.clear();
                self.forget(0);
                self.drop_assertions(0);
                Command::ResetAssertions
            }
            ("reset", []) => {
                *self = State::default();
                Command::Reset
            }
            ("exit", []) => Command::Exit,
            ("set-option", [":global-declarations", value])
                if let Ok(is_global) = value.trim_matches('|').parse() =>
            {
                // A global name could outlive the axiom of a name that its definition uses.
                let has_axiom = self.assertions.iter().any(|assertion| assertion.defines.is_some());
                if is_global && !self.global_declarations && has_axiom {
                    return Err(command.error("set this before any datatype or recursion"));
                }
                self.global_declarations = is_global;
                Command::Other
            }
            _ if matches!(name.get(..4), Some("echo" | "set-" | "get-")) => Command::Other,
            ("", _) => return Err(command.error("expected a command in parentheses")),
            _ => return Err(command.error(format!("unknown or unsupported command `{name:.60}`"))),
        })
    }

    /// Drops the assertions from this one on, but for the axioms of names that are still in scope.
    fn drop_assertions(&mut self, start: usize) {
        let mut dropped = self.assertions.split_off(start);
        let is_in_scope = |name: &str| self.scope.functions.get(name).is_some();
        dropped.retain(|assertion| assertion.defines.as_deref().is_some_and(is_in_scope));
        self.assertions.append(&mut dropped);
    }

    /// Forgets the names and refusals of this level and those above it.
    fn forget(&mut self, level: usize) {
        self.scope.functions.forget(level);
        self.scope.sorts.forget(level);
        self.refused.take_if(|at| *at >= level);
    }
}

/// The name that `:named` gives to the whole of a formula that has been read.
fn name_of_whole(mut formula: Sexp<'_>) -> Option<&str> {
    loop {
        let items: Vec<Sexp> = formula.items().collect();
        let named = items.windows(2).rfind(|pair| pair[0].text() == ":named");
        formula = match items.first()?.text() {
            "!" if let Some(pair) = named => return pair[1].symbol().ok(),
            "!" => items[1],
            "let" => items[2],
            _ => return None,
        };
    }
}
