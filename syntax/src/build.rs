//! Convenient ways to build terms, and substitution.
//!
//! Certificates name the terms of a problem by their structure. So what a reader builds for a piece
//! of input, through these functions too, is part of the certificate format and must not change.

use hashbrown::{HashMap, HashSet};
use num_bigint::BigInt;

use crate::{Op, Sort, SortError, SortErrorKind, Symbol, Term, Terms};

pub(crate) type Built = Result<Term, SortError>;

impl Terms {
    /// Declares a new constant and returns it as a term.
    ///
    /// ```
    /// use eufn_syntax::{Sort, SortErrorKind, Terms};
    ///
    /// let mut terms = Terms::default();
    /// let (n, p) = (terms.constant("n", Sort::INT), terms.constant("p", Sort::BOOL));
    /// let two = terms.int(2);
    /// let is_even = terms.divides(two, n)?;
    /// assert!(terms.and(&[p, is_even]).is_ok());
    /// assert_eq!(terms.and(&[p, n]).unwrap_err().kind(), SortErrorKind::Mismatch);
    /// assert_eq!(terms.quotient(n, 0).unwrap_err().kind(), SortErrorKind::Unsupported);
    /// # Ok::<(), eufn_syntax::SortError>(())
    /// ```
    pub fn constant(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare(name, &[], sort);
        self.make(Op::App(symbol), &[]).expect("a constant takes no arguments")
    }

    /// Declares a new variable, for a quantifier or [`Terms::substitute`].
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        let symbol = self.declare(name, &[], sort);
        self.make(Op::Var(symbol), &[]).expect("a variable takes no arguments")
    }

    /// `function(args)`.
    pub fn apply(&mut self, function: Symbol, args: &[Term]) -> Built {
        self.make(Op::App(function), args)
    }

    /// `letters`, first to last, applied `depth` times to `start`.
    ///
    /// ```
    /// use eufn_syntax::{Sort, Terms};
    ///
    /// let mut terms = Terms::default();
    /// let node = terms.declare_sort("Node");
    /// let [left, right] = ["left", "right"].map(|name| terms.declare(name, &[node], node));
    /// let (root, n) = (terms.constant("root", node), terms.constant("n", Sort::INT));
    /// // (right.left)^n(root)
    /// let zigzag = terms.iterate(&[left, right], n, root)?;
    /// assert_eq!(terms.sort(zigzag), node);
    /// # Ok::<(), eufn_syntax::SortError>(())
    /// ```
    pub fn iterate(&mut self, letters: &[Symbol], depth: Term, start: Term) -> Built {
        let word = self.word(letters)?;
        self.make(Op::Iter(word), &[depth, start])
    }

    /// `!p`, with a double negation removed.
    pub fn not(&mut self, p: Term) -> Built {
        self.own(&[p])?;
        if self.op(p) == Op::Not { Ok(self.args(p)[0]) } else { self.make(Op::Not, &[p]) }
    }

    /// The conjunction, which is true if there are no parts.
    pub fn and(&mut self, parts: &[Term]) -> Built {
        self.make(Op::And, parts)
    }

    /// The disjunction, which is false if there are no parts.
    pub fn or(&mut self, parts: &[Term]) -> Built {
        self.make(Op::Or, parts)
    }

    /// `p -> q`.
    pub fn implies(&mut self, p: Term, q: Term) -> Built {
        let not_p = self.not(p)?;
        self.make(Op::Or, &[not_p, q])
    }

    /// `then` if the condition holds, else `otherwise`.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Built {
        self.make(Op::Ite, &[condition, then, otherwise])
    }

    /// `s = t`. Of two formulas, it says that they are equivalent.
    pub fn equal(&mut self, s: Term, t: Term) -> Built {
        self.make(Op::Eq, &[s, t])
    }

    /// `s != t`. Of two formulas, it is their exclusive or.
    pub fn unequal(&mut self, s: Term, t: Term) -> Built {
        self.compare("!=", s, t)
    }

    /// No two parts are equal.
    pub fn all_different(&mut self, parts: &[Term]) -> Built {
        self.distinct(parts, Terms::equal)
    }

    /// `s <= t`.
    pub fn at_most(&mut self, s: Term, t: Term) -> Built {
        self.make(Op::Le, &[s, t])
    }

    /// `s < t`, as `!(t <= s)`.
    pub fn less(&mut self, s: Term, t: Term) -> Built {
        let at_least = self.make(Op::Le, &[t, s])?;
        self.not(at_least)
    }

    /// The sum, as a numeral if all its parts are.
    pub fn sum(&mut self, parts: &[Term]) -> Built {
        self.own(parts)?;
        match parts.iter().map(|&part| self.as_int(part)).sum::<Option<BigInt>>() {
            Some(total) => Ok(self.int(total)),
            None => self.make(Op::Add, parts),
        }
    }

    /// `factor * t`, as a numeral if `t` is one.
    pub fn scale(&mut self, factor: impl Into<BigInt>, t: Term) -> Built {
        self.own(&[t])?;
        if let Some(value) = self.as_int(t) {
            return Ok(self.int(factor.into() * value));
        }
        let factor = self.int(factor);
        self.make(Op::Mul, &[factor, t])
    }

    /// `s - t`.
    pub fn subtract(&mut self, s: Term, t: Term) -> Built {
        self.scale(-1, t).and_then(|opposite| self.sum(&[s, opposite]))
    }

    /// `s * t`. Unless one is a numeral, the solver knows little about it.
    pub fn multiply(&mut self, s: Term, t: Term) -> Built {
        self.own(&[s, t]).and_then(|()| self.product(&[s, t]))
    }

    /// `t / divisor`, rounded so that the remainder is not negative. The divisor must not be zero.
    pub fn quotient(&mut self, t: Term, divisor: impl Into<BigInt>) -> Built {
        let divisor = self.int(divisor);
        self.own(&[t]).and_then(|()| self.divide(Op::Div, t, divisor))
    }

    /// `t mod divisor`, which is `t` if the divisor is zero, and otherwise never negative.
    pub fn remainder(&mut self, t: Term, divisor: Term) -> Built {
        self.make(Op::Mod, &[t, divisor])
    }

    /// `divisor` divides `t`.
    pub fn divides(&mut self, divisor: Term, t: Term) -> Built {
        self.gcd_divides(&[divisor], t)
    }

    /// The greatest common divisor of `divisors` divides `t`.
    pub fn gcd_divides(&mut self, divisors: &[Term], t: Term) -> Built {
        self.make(Op::Divides, &[&[t], divisors].concat())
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

    /// The roots, rebuilt from the leaves up. `rebuild` is given each subterm, and what its arguments
    /// have become. It must see to the capture of variables itself.
    pub fn rewrite(
        &mut self,
        roots: &[Term],
        mut rebuild: impl FnMut(&mut Terms, Term, &[Term]) -> Built,
    ) -> Result<Vec<Term>, SortError> {
        let mut done = HashMap::new();
        for term in self.own(roots).map(|()| self.subterms(roots))? {
            let args: Vec<Term> = self.args(term).iter().map(|arg| done[arg]).collect();
            done.insert(term, rebuild(self, term, &args)?);
        }
        Ok(roots.iter().map(|root| done[root]).collect())
    }

    /// Replaces the free occurrences of each variable by its value, all at once, simplifying
    /// nothing. Fails rather than let a quantifier capture a variable of a value, or rewrite a
    /// quantifier that binds one of the variables.
    pub fn substitute(&mut self, root: Term, values: &[(Term, Term)]) -> Built {
        self.own(&[root])?;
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
                let bound = self.bound_variable(term);
                let clashes = |bound| {
                    values.iter().any(|&(variable, _)| variable == bound)
                        || used.any(|&(_, value)| self.free_variables(value).contains(&bound))
                };
                if bound.is_some_and(clashes) {
                    let message = "a quantifier would capture a variable";
                    return Err(SortError(SortErrorKind::Capture, message.into()));
                }
                stack.push((term, true));
                stack.extend(self.args(term).iter().map(|&arg| (arg, false)));
            }
        }
        Ok(done[&root])
    }
}
