//! Convenient ways to build terms, and substitution.
//!
//! Certificates name the terms of a problem by their structure. So what a reader builds for a piece
//! of input, through these functions too, is part of the certificate format and must not change.

use hashbrown::{HashMap, HashSet};
use num_bigint::BigInt;

use crate::{Op, Sort, SortError, Symbol, Term, Terms};

pub(crate) type Built = Result<Term, SortError>;

impl Terms {
    /// Declares a new constant and returns it as a term.
    pub fn constant(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare(name, &[], sort);
        self.make(Op::App(symbol), &[]).expect("a constant takes no arguments")
    }

    /// Declares a new variable, for [`Op::Forall`] or [`Terms::substitute`].
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare(name, &[], sort);
        self.make(Op::Var(symbol), &[]).expect("a variable takes no arguments")
    }

    /// `function(args)`.
    pub fn apply(&mut self, function: Symbol, args: &[Term]) -> Built {
        self.make(Op::App(function), args)
    }

    /// `letters`, first to last, applied `depth` times to `start`.
    pub fn iterate(&mut self, letters: &[Symbol], depth: Term, start: Term) -> Built {
        let word = self.word(letters)?;
        self.make(Op::Iter(word), &[depth, start])
    }

    /// `!p`, with a double negation removed.
    pub fn not(&mut self, p: Term) -> Built {
        if self.op(p) == Op::Not { Ok(self.args(p)[0]) } else { self.make(Op::Not, &[p]) }
    }

    /// `p -> q`.
    pub fn implies(&mut self, p: Term, q: Term) -> Built {
        let not_p = self.not(p)?;
        self.make(Op::Or, &[not_p, q])
    }

    /// `s = t`.
    pub fn equal(&mut self, s: Term, t: Term) -> Built {
        self.make(Op::Eq, &[s, t])
    }

    /// `s < t`, as `!(t <= s)`.
    pub fn less(&mut self, s: Term, t: Term) -> Built {
        let at_least = self.make(Op::Le, &[t, s])?;
        self.not(at_least)
    }

    /// The sum, as a numeral if all its parts are.
    pub fn sum(&mut self, parts: &[Term]) -> Built {
        match parts.iter().map(|&part| self.as_int(part)).sum::<Option<BigInt>>() {
            Some(total) => Ok(self.int(total)),
            None => self.make(Op::Add, parts),
        }
    }

    /// `factor * t`, as a numeral if `t` is one.
    pub fn scale(&mut self, factor: impl Into<BigInt>, t: Term) -> Built {
        if let Some(value) = self.as_int(t) {
            return Ok(self.int(factor.into() * value));
        }
        let factor = self.int(factor);
        self.make(Op::Mul, &[factor, t])
    }

    /// The roots and all their subterms, each once, and each after its arguments.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let (mut seen, mut stack) = (HashSet::new(), roots.to_vec());
        while let Some(term) = stack.pop() {
            if seen.insert(term) {
                stack.extend(self.args(term));
            }
        }
        let mut found: Vec<Term> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Replaces the free occurrences of each variable by its value, all at once, simplifying
    /// nothing. Fails rather than let a quantifier capture a variable of a value, or rewrite a
    /// quantifier that binds one of the variables.
    pub fn substitute(&mut self, root: Term, values: &[(Term, Term)]) -> Built {
        let mut done: HashMap<Term, Term> = values.iter().copied().collect();
        let mut stack = vec![(root, false)];
        while let Some((term, args_done)) = stack.pop() {
            let free = self.free_variables(term);
            let mut used = values.iter().filter(|(variable, _)| free.contains(variable)).peekable();
            if done.contains_key(&term) || used.peek().is_none() {
                done.entry(term).or_insert(term);
            } else if args_done {
                let args: Vec<Term> = self.args(term).iter().map(|arg| done[arg]).collect();
                done.insert(term, self.make(self.op(term), &args)?);
            } else {
                let bound = (self.op(term) == Op::Forall).then(|| self.args(term)[0]);
                let clashes = |bound| {
                    values.iter().any(|&(variable, _)| variable == bound)
                        || used.any(|&(_, value)| self.free_variables(value).contains(&bound))
                };
                if bound.is_some_and(clashes) {
                    return Err(SortError("a quantifier would capture a variable".into()));
                }
                stack.push((term, true));
                stack.extend(self.args(term).iter().map(|&arg| (arg, false)));
            }
        }
        Ok(done[&root])
    }
}
