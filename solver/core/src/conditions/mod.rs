//! The exact condition under which two terms are equal.
//!
//! This is the label of an equivalence edge in the paper's conditional congruence graph: a formula
//! over the depths that holds exactly where the problem's equalities entail `s = t`. Its cases are
//! enumerated point by point, then shortened, and then certified.
//!
//! ```
//! use eufn::syntax::{Problem, Source};
//! use eufn::{Limits, conditions, print::show};
//!
//! let mut problem = Problem::parse(Source::new("rings", "f^a(x) = x & f^b(x) = x"))?;
//! let pair = problem.parse_formula(Source::new("pair", "f^c(x) = x"))?;
//! let [s, t] = [0, 1].map(|side| problem.terms.args(pair)[side]);
//!
//! let condition = conditions::when(&mut problem, s, t, &Limits::default())?;
//! assert_eq!(show(&problem.terms, condition.formula), "divides(gcd(a, b), c)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod conjunction;
mod constraint;
mod cover;
mod divisor;
mod enumerate;
mod oracle;
mod shorten;
#[cfg(test)]
mod tests;

use std::fmt;

use eufn_syntax::{Op, Problem, Term, Terms};

use crate::orbits::ConditionalEdge;
use crate::proof::Build;
use crate::{Answer, Limits, Solver, Unknown};
pub(crate) use conjunction::{Conjunction, as_guard, ensure_pair};
pub(crate) use constraint::{Constraint, Cube, cube_of, divided, dnf_term, written};
use enumerate::Enumeration;
use shorten::Shortener;

/// An exact condition on the integers of a problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// A disjunction of conjunctions of comparisons, `divides` and `!divides`.
    pub formula: Term,
    /// The conditional edges that it was put together from, in the order they were found.
    pub edges: Vec<Edge>,
}

/// A conditional edge: wherever the guard holds, the premises entail `left = right`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// One side of the conclusion.
    pub left: Term,
    /// The other side.
    pub right: Term,
    /// Pairs of terms that must be equal.
    pub premises: Vec<(Term, Term)>,
    /// A conjunction of conditions on the depths.
    pub guard: Term,
}

/// Why there is no exact condition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The question lies outside what has a condition.
    #[non_exhaustive]
    Unsupported {
        /// The position of the assertion at fault, or none if it is the pair or a definition.
        assertion: Option<usize>,
        /// What is wrong with it.
        reason: String,
    },
    /// The search stopped short.
    #[non_exhaustive]
    Stopped {
        /// What stopped it.
        reason: Unknown,
        /// The cases found so far, unchecked. For [`when`] they are sufficient for the equality.
        /// For [`reduced`] they are values at which the problem is unsatisfiable.
        found: Term,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Unsupported { reason, .. } => out.write_str(reason),
            Error::Stopped { reason, .. } => write!(out, "stopped short: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

/// The condition under which the problem's equalities entail `s = t`.
///
/// The problem, less its goal, must be a conjunction of literals. The condition is exact wherever
/// its arithmetic holds, and may be anything elsewhere. That it implies the equality has been
/// certified, and the certificate checked.
pub fn when(problem: &mut Problem, s: Term, t: Term, limits: &Limits) -> Result<Condition, Error> {
    let given = Conjunction::of_assumptions(problem)?;
    ensure_pair(&problem.terms, s, t)?;
    given.condition(&mut problem.terms, (s, t), limits)
}

/// The paper's reduced formula: the values of the integers at which the problem is satisfiable.
///
/// The problem, with its goal negated, must be a conjunction of literals. The formula does not
/// repeat that natural numbers are not negative. That the problem implies it has been certified, and
/// the certificate checked.
///
/// ```
/// use eufn::syntax::{Problem, Source};
/// use eufn::{Limits, conditions, print::show};
///
/// let mut problem = Problem::parse(Source::new("swap", "f^2(x) = x & f^n(x) != x & n < 9"))?;
/// let condition = conditions::reduced(&mut problem, &Limits::default())?;
/// assert_eq!(show(&problem.terms, condition.formula), "n <= 8 & !divides(2, n)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn reduced(problem: &mut Problem, limits: &Limits) -> Result<Condition, Error> {
    let given = Conjunction::of_assertions(problem)?;
    let terms = &mut problem.terms;
    let (mut clashes, mut edges) = (Vec::new(), Vec::new());
    let mut find = |terms: &mut Terms| {
        for &pair in &given.disequalities {
            let mut found = Enumeration { cubes: std::mem::take(&mut clashes), edges: Vec::new() };
            let outcome = found.run(terms, &given, pair, limits);
            clashes = found.cubes;
            edges.extend(found.edges);
            outcome?;
        }
        let clashes =
            Shortener::new(terms, &given.arithmetic(), limits).shorten(clashes.clone())?;
        let mut shortener = Shortener::new(terms, &given.naturals, limits);
        let cubes = shortener.subtract(given.stated.clone(), &clashes)?;
        let cubes = shortener.shorten(cubes)?;
        let formula = dnf_term(terms, &cubes);
        let outside = terms.build(Op::Not, &[formula]);
        certify(terms, [&problem.assertions[..], &[outside]].concat(), limits).map(|()| formula)
    };
    match find(terms) {
        Ok(formula) => Ok(Condition { formula, edges: published(terms, edges) }),
        Err(reason) => Err(Error::Stopped { reason, found: dnf_term(terms, &clashes) }),
    }
}

impl Conjunction {
    /// The certified condition of a pair of supported terms.
    pub(crate) fn condition(
        &self,
        terms: &mut Terms,
        pair: (Term, Term),
        limits: &Limits,
    ) -> Result<Condition, Error> {
        let mut found = Enumeration::default();
        let mut find = |terms: &mut Terms| {
            found.run(terms, self, pair, limits)?;
            let mut shortener = Shortener::new(terms, &self.arithmetic(), limits);
            found.cubes = shortener.shorten(found.cubes.clone())?;
            let formula = dnf_term(terms, &found.cubes);
            let equal = terms.equation(pair.0, pair.1).term;
            let mut formulas = self.arithmetic();
            formulas.extend(self.equalities.iter().chain([&formula]));
            formulas.push(terms.build(Op::Not, &[equal]));
            certify(terms, formulas, limits).map(|()| formula)
        };
        match find(terms) {
            Ok(formula) => Ok(Condition { formula, edges: published(terms, found.edges) }),
            Err(reason) => Err(Error::Stopped { reason, found: dnf_term(terms, &found.cubes) }),
        }
    }
}

/// Has the solver refute the formulas, and the checker accept its certificate.
fn certify(terms: &Terms, formulas: Vec<Term>, limits: &Limits) -> Result<(), Unknown> {
    let mut problem = Problem::default();
    (problem.terms, problem.assertions) = (terms.clone(), formulas);
    let mut solver = Solver::certifying().with_problem(problem);
    solver.set_limits(limits.clone());
    match solver.solve() {
        Answer::Unsat => solver.check(),
        Answer::Sat => Err(Unknown::Internal("the condition has a counterexample".into())),
        Answer::Unknown(reason) => Err(reason),
    }
}

fn published(terms: &mut Terms, found: Vec<ConditionalEdge>) -> Vec<Edge> {
    let mut seen = rustc_hash::FxHashSet::default();
    let edges =
        found.into_iter().map(|ConditionalEdge { left, right, premises, guard, .. }| {
            let cube =
                cube_of(guard.into_iter().map(|guard| (guard, true))).map(constraint::strongest);
            Edge { left, right, premises, guard: dnf_term(terms, cube.as_slice()) }
        });
    edges.filter(|edge| seen.insert((edge.left, edge.right, edge.guard))).collect()
}
