//! A formula under construction.
//!
//! Invariants: names are unique, and end in `_` and a number, so no notation reserves them. Every
//! assertion made here defines new constants, and holds for some values of them whatever the older
//! ones are. Sizes are those of terms written out as trees, as a notation without sharing must.

use eufn_syntax::{Op, Sort, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::translate::Translator;
use crate::expression::{Expression, Node};
use crate::program::{self, Program, Variable};
use eufn_core::{Limits, Unknown};

/// A term larger than this is given a name before it is used again.
const LARGEST_UNNAMED: u64 = 24;

/// Past this many operators a formula is given up.
const LARGEST_FORMULA: u64 = 4_000_000;

/// One statement may be of any length, so the limits are also polled after so many operators.
const OPERATORS_PER_POLL: u64 = 1024;

/// Each `*` is chosen apart from the others, so two formulas say all there is about a condition.
/// Without a `*` they are the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    /// Some choices make it true.
    pub may: Term,
    /// All choices make it true.
    pub must: Term,
}

#[derive(Debug)]
pub(super) struct Formula<'a> {
    pub program: &'a Program,
    pub terms: Terms,
    /// The bounds `0 <= n`. Where they come first, they are printed as declarations.
    pub naturals: Vec<Term>,
    pub assertions: Vec<Term>,
    /// The sort of elements.
    pub sort: Sort,
    pub functions: Vec<Symbol>,
    /// Whether the program speaks of any.
    pub has_distances: bool,
    /// How many names each stem has been given to.
    stems: FxHashMap<String, usize>,
    names: FxHashMap<Term, Term>,
    /// The size of each of the oldest terms. It is extended on demand.
    sizes: Vec<u64>,
    asserted_size: u64,
    limits: &'a Limits,
    /// How many have been counted.
    operators: u64,
}

impl<'a> Formula<'a> {
    pub fn new(program: &'a Program, limits: &'a Limits) -> Self {
        let mut terms = Terms::default();
        let mut nodes = program.statements.iter().flat_map(|s| s.action.expressions()).flatten();
        let mut formula = Formula {
            program,
            sort: terms.declare_sort("U"),
            terms,
            naturals: Vec::new(),
            assertions: Vec::new(),
            functions: Vec::new(),
            has_distances: nodes.any(|node| matches!(node, Node::Distance(_) | Node::Reach(_))),
            stems: FxHashMap::default(),
            names: FxHashMap::default(),
            sizes: Vec::new(),
            asserted_size: 0,
            limits,
            operators: 0,
        };
        for function in &program.functions {
            let symbol = formula.function(&function.name, &function.domain, function.range);
            formula.functions.push(symbol);
        }
        formula
    }

    pub fn sort_of(&mut self, sort: program::Sort) -> Sort {
        match sort {
            program::Sort::Element => self.sort,
            program::Sort::Int => Sort::INT,
            program::Sort::Bool => Sort::BOOL,
            program::Sort::Field(field) => {
                let signature = &self.program.functions[field.0];
                let [object, value] =
                    [signature.domain[0], signature.range].map(|s| self.sort_of(s));
                self.terms.array_sort(object, value).expect("fields do not nest")
            }
        }
    }

    pub fn function(
        &mut self,
        hint: &str,
        domain: &[program::Sort],
        range: program::Sort,
    ) -> Symbol {
        let domain: Vec<Sort> = domain.iter().map(|&sort| self.sort_of(sort)).collect();
        let (name, range) = (self.fresh_name(hint), self.sort_of(range));
        self.terms.declare(&name, &domain, range)
    }

    /// A new constant, for a value of this variable.
    pub fn any_value(&mut self, variable: Variable) -> Term {
        let sort = self.sort_of(self.program.sorts[variable.0]);
        self.constant(&self.program.variables[variable.0], sort)
    }

    fn fresh_name(&mut self, hint: &str) -> String {
        let mut stem: String =
            hint.chars().filter(|&c| c.is_ascii_alphanumeric() || c == '_').collect();
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, 'v');
        }
        let uses = self.stems.entry(stem.clone()).or_default();
        *uses += 1;
        format!("{stem}_{}", *uses - 1)
    }

    pub fn constant(&mut self, hint: &str, sort: Sort) -> Term {
        let name = self.fresh_name(hint);
        self.terms.constant(&name, sort)
    }

    pub fn variable(&mut self, hint: &str, sort: Sort) -> Term {
        let name = self.fresh_name(hint);
        self.terms.variable(&name, sort)
    }

    /// A new constant that ranges over the natural numbers.
    pub fn natural(&mut self, hint: &str) -> Term {
        let (zero, number) = (self.terms.int(0), self.constant(hint, Sort::INT));
        let bound = self.make(Op::Le, &[zero, number]);
        self.naturals.push(bound);
        number
    }

    /// A new formula that may be true or false.
    pub fn flag(&mut self, hint: &str) -> Term {
        self.constant(hint, Sort::BOOL)
    }

    pub fn make(&mut self, op: Op, args: &[Term]) -> Term {
        self.terms.make(op, args).expect("programs are well typed")
    }

    pub fn not(&mut self, p: Term) -> Term {
        self.terms.not(p).expect("only formulas are negated")
    }

    pub fn equal(&mut self, s: Term, t: Term) -> Term {
        self.make(Op::Eq, &[s, t])
    }

    pub fn less(&mut self, s: Term, t: Term) -> Term {
        self.terms.less(s, t).expect("only numbers are ordered")
    }

    pub fn and(&mut self, parts: &[Term]) -> Term {
        self.connect(Op::And, Term::TRUE, parts)
    }

    pub fn or(&mut self, parts: &[Term]) -> Term {
        self.connect(Op::Or, Term::FALSE, parts)
    }

    pub fn implies(&mut self, p: Term, q: Term) -> Term {
        let not_p = self.not(p);
        self.or(&[not_p, q])
    }

    fn connect(&mut self, op: Op, unit: Term, parts: &[Term]) -> Term {
        let absorbing = self.not(unit);
        let parts: Vec<Term> = parts.iter().copied().filter(|&part| part != unit).collect();
        match parts[..] {
            [] => unit,
            [part] => part,
            _ if parts.contains(&absorbing) => absorbing,
            _ => self.make(op, &parts),
        }
    }

    /// `factor * number + offset`.
    pub fn affine(&mut self, factor: usize, number: Term, offset: usize) -> Term {
        let (factor, offset) = ((factor != 1).then_some(factor), (offset != 0).then_some(offset));
        let scaled = factor.map_or(Ok(number), |factor| self.terms.scale(factor, number));
        let sum = |scaled| match offset.map(|offset| self.terms.int(offset)) {
            Some(offset) => self.terms.sum(&[scaled, offset]),
            None => Ok(scaled),
        };
        scaled.and_then(sum).expect("only numbers are added")
    }

    pub fn assert(&mut self, formula: Term) {
        self.asserted_size = self.asserted_size.saturating_add(self.size(formula));
        self.assertions.push(formula);
    }

    /// Fails at a limit of the run, or of the formula's size.
    pub fn poll(&self) -> Result<(), Unknown> {
        self.limits.check().and_then(|()| self.check_size())
    }

    /// Counts a small piece of work, and polls now and then.
    pub fn count_operator(&mut self) -> Result<(), Unknown> {
        self.operators += 1;
        if self.operators.is_multiple_of(OPERATORS_PER_POLL) { self.poll() } else { Ok(()) }
    }

    /// Fails once the formula, or the work of building it, has outgrown the limit.
    pub fn check_size(&self) -> Result<(), Unknown> {
        if self.asserted_size.max(self.terms.count() as u64) <= LARGEST_FORMULA {
            return Ok(());
        }
        Err(Unknown::Incomplete(format!("the formula would have over {LARGEST_FORMULA} operators")))
    }

    fn size(&mut self, term: Term) -> u64 {
        while self.sizes.len() <= term.index() {
            let next = self.terms.term_at(self.sizes.len()).expect("it is no newer than `term`");
            let sizes = self.terms.args(next).iter().map(|arg| self.sizes[arg.index()]);
            self.sizes.push(sizes.fold(1, u64::saturating_add));
        }
        self.sizes[term.index()]
    }

    /// The term if it is small or has free variables, and else a name that equals it.
    pub fn shorten(&mut self, hint: &str, term: Term) -> Term {
        if self.size(term) <= LARGEST_UNNAMED || !self.terms.free_variables(term).is_empty() {
            return term;
        } else if let Some(&name) = self.names.get(&term) {
            return name;
        }
        let name = self.constant(hint, self.terms.sort(term));
        let definition = self.equal(name, term);
        self.assert(definition);
        self.names.insert(term, name);
        name
    }

    /// The formula if it is small, and else a flag that implies it. That is as good wherever the
    /// formula is only ever wanted true, and it spares the solver from refuting a quantifier.
    pub fn shorten_goal(&mut self, hint: &str, formula: Term) -> Term {
        if self.size(formula) <= LARGEST_UNNAMED {
            return formula;
        }
        let flag = self.flag(hint);
        let definition = self.implies(flag, formula);
        self.assert(definition);
        flag
    }

    /// The new values that an assignment gives, from these old values of all the variables.
    pub fn assignment(
        &mut self,
        pairs: &[(Variable, Expression)],
        values: &[Term],
    ) -> Result<Vec<(Variable, Term)>, Unknown> {
        pairs
            .iter()
            .map(|(variable, value)| Ok((*variable, self.evaluate(value, values)?.may)))
            .collect()
    }

    /// An expression at these values of the variables. A value is both parts of the result.
    pub fn evaluate(&mut self, expression: &[Node], values: &[Term]) -> Result<Condition, Unknown> {
        let mut stack: Vec<Condition> = Vec::new();
        for &node in expression {
            self.count_operator()?;
            let args = stack.drain(stack.len() - self.program.arity(node)..);
            let (may, must): (Vec<Term>, Vec<Term>) = args.map(|arg| (arg.may, arg.must)).unzip();
            let both = |term| (term, term);
            let (may, must) = match node {
                Node::Choice => (Term::TRUE, Term::FALSE),
                Node::Not => (self.not(must[0]), self.not(may[0])),
                Node::And => (self.and(&may), self.and(&must)),
                Node::Or => (self.or(&may), self.or(&must)),
                _ => both(
                    Translator { program: self.program, functions: &self.functions, values }
                        .operation(&mut self.terms, node, &may),
                ),
            };
            stack.push(Condition { may, must });
        }
        Ok(stack[0])
    }

    /// The parts of a conjunction, however it is bracketed, each once.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let (mut parts, mut stack, mut seen) = (Vec::new(), vec![formula], FxHashSet::default());
        while let Some(part) = stack.pop() {
            match self.terms.op(part) {
                _ if !seen.insert(part) => {}
                Op::And => stack.extend(self.terms.args(part).iter().rev()),
                Op::True => {}
                _ => parts.push(part),
            }
        }
        parts
    }
}
