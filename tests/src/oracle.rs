//! Decides formulas at one point by brute force: every iteration is unrolled, every quantifier
//! expanded, the Boolean structure enumerated, and each case closed by egg.
//!
//! It shares only the term store with the solver and the checker. It recurses, being for small cases.

use std::collections::BTreeMap;

use egg::{EGraph, Id, SymbolLang};
use eufn::syntax::{Op, Sort, Term, Terms};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Euclid, ToPrimitive, Zero};

/// The greatest depth that is unrolled.
const MAX_DEPTH: i64 = 200;
/// The widest range that is expanded.
const MAX_RANGE: i64 = 12;
/// The most subformulas that are expanded for one answer.
const MAX_FORMULAS: usize = 20_000;
/// The most cases that are closed for one answer. Each has a copy of the e-graph, so a large one
/// counts as one more case for each `NODES_PER_CASE`.
const MAX_CASES: usize = 2000;
const NODES_PER_CASE: usize = 100;

/// The values of integer constants.
pub type Point = BTreeMap<Term, BigInt>;

type Graph = EGraph<SymbolLang, ()>;

/// Whether the formulas can all be true at the point. There is no answer if they are too large to
/// unroll, or have a `Witness` term, a formula as an argument, or a function inside arithmetic.
pub fn satisfiable(terms: &Terms, formulas: &[Term], point: &Point) -> Option<bool> {
    let (graph, numerals, sides) = Default::default();
    let mut unroller =
        Unroller { terms, point: point.clone(), graph, numerals, sides, room: MAX_FORMULAS };
    let mut all = Vec::new();
    for &formula in formulas {
        match unroller.formula(formula, true)? {
            Ground::Any(cases) if cases.is_empty() => return Some(false),
            ground => all.push(ground),
        }
    }
    let numerals: Vec<Id> = unroller.numerals.into_values().collect();
    let apart =
        numerals.iter().enumerate().flat_map(|(i, &s)| numerals[..i].iter().map(move |&t| (s, t)));
    let pending = all.iter().chain(&unroller.sides).collect();
    search(unroller.graph, apart.collect(), pending, &mut { MAX_CASES })
}

/// The integer constants in some formulas.
pub fn unknowns(terms: &Terms, formulas: &[Term]) -> Vec<Term> {
    let mut all = terms.subterms(formulas);
    all.retain(|&t| matches!(terms.op(t), Op::App(_)) && terms.sort(t) == Sort::INT);
    all.retain(|&t| terms.args(t).is_empty());
    all
}

/// A point with all its values from `low` to `high` at which the formulas can all be true.
pub fn search_box(terms: &Terms, formulas: &[Term], low: i64, high: i64) -> Option<Point> {
    let (unknowns, side) = (unknowns(terms, formulas), high - low + 1);
    let point = |number: i64| -> Point {
        let digit = |place| BigInt::from(low + number / side.pow(place) % side);
        unknowns.iter().copied().zip((0..).map(digit)).collect()
    };
    let mut points = (0..side.pow(unknowns.len() as u32)).map(point);
    points.find(|point| satisfiable(terms, formulas, point) == Some(true))
}

/// A formula of plain EUF, with its negations pushed down.
enum Ground {
    Equal(Id, Id),
    Apart(Id, Id),
    All(Vec<Ground>),
    Any(Vec<Ground>),
}

impl Ground {
    fn constant(value: bool) -> Ground {
        if value { Ground::All(Vec::new()) } else { Ground::Any(Vec::new()) }
    }

    fn is(&self, value: bool) -> bool {
        matches!((self, value), (Ground::All(parts), true) | (Ground::Any(parts), false) if parts.is_empty())
    }

    /// The conjunction or else the disjunction, with constants folded.
    fn join(all: bool, mut parts: Vec<Ground>) -> Ground {
        parts.retain(|part| !part.is(all));
        if parts.iter().any(|part| part.is(!all)) {
            return Ground::constant(!all);
        }
        if all { Ground::All(parts) } else { Ground::Any(parts) }
    }
}

fn search(
    mut graph: Graph,
    mut apart: Vec<(Id, Id)>,
    mut pending: Vec<&Ground>,
    cases: &mut usize,
) -> Option<bool> {
    *cases = cases.checked_sub(1 + graph.total_size() / NODES_PER_CASE)?;
    let mut choices = Vec::new();
    while let Some(ground) = pending.pop() {
        match ground {
            Ground::Equal(s, t) => _ = graph.union(*s, *t),
            Ground::Apart(s, t) => apart.push((*s, *t)),
            Ground::All(parts) => pending.extend(parts),
            Ground::Any(_) => choices.push(ground),
        }
    }
    graph.rebuild();
    if apart.iter().any(|&(s, t)| graph.find(s) == graph.find(t)) {
        return Some(false);
    }
    let Some(Ground::Any(options)) = choices.pop() else { return Some(true) };
    for option in options {
        if search(graph.clone(), apart.clone(), [&choices[..], &[option]].concat(), cases)? {
            return Some(true);
        }
    }
    Some(false)
}

struct Unroller<'a> {
    terms: &'a Terms,
    /// With the values of the bound variables too.
    point: Point,
    graph: Graph,
    numerals: BTreeMap<BigInt, Id>,
    /// What the constants that stand for `ite` terms satisfy.
    sides: Vec<Ground>,
    /// How many more subformulas may be expanded.
    room: usize,
}

impl Unroller<'_> {
    /// The formula if `holds`, else its negation.
    fn formula(&mut self, term: Term, holds: bool) -> Option<Ground> {
        self.room = self.room.checked_sub(1)?;
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        let relate = |s, t| if holds { Ground::Equal(s, t) } else { Ground::Apart(s, t) };
        let constant = |value: bool| Ground::constant(value == holds);
        Some(match (op, args) {
            (Op::True, _) => constant(true),
            (Op::Not, &[p]) => self.formula(p, !holds)?,
            (Op::And | Op::Or, _) => {
                let parts = args.iter().map(|&p| self.formula(p, holds)).collect::<Option<_>>()?;
                Ground::join((op == Op::And) == holds, parts)
            }
            (Op::Eq, &[p, q]) if self.terms.sort(p) == Sort::BOOL => {
                let branches = [self.formula(q, holds)?, self.formula(q, !holds)?];
                self.choice(p, branches)?
            }
            (Op::Ite, &[c, p, q]) => {
                let branches = [self.formula(p, holds)?, self.formula(q, holds)?];
                self.choice(c, branches)?
            }
            (Op::Eq, &[s, t]) => match (self.number(s), self.number(t)) {
                (Some(s), Some(t)) => constant(s == t),
                _ => relate(self.node(s)?, self.node(t)?),
            },
            (Op::App(_), _) => {
                relate(self.application(term)?, self.graph.add(SymbolLang::leaf("true")))
            }
            (Op::Le, &[s, t]) => constant(self.number(s)? <= self.number(t)?),
            (Op::Divides, [multiple, generators @ ..]) => {
                constant(self.number(*multiple)?.is_multiple_of(&self.gcd(generators)?))
            }
            (Op::Forall, &[variable, low, high, body]) => {
                let (low, high) = (self.number(low)?, self.number(high)?);
                let width = (high - &low).to_i64().filter(|&width| width <= MAX_RANGE)?;
                let (outer, mut parts) = (self.point.clone(), Vec::new());
                for offset in 0..width {
                    self.point.insert(variable, &low + offset);
                    parts.push(self.formula(body, holds)?);
                }
                self.point = outer;
                Ground::join(holds, parts)
            }
            _ => return None,
        })
    }

    fn choice(&mut self, condition: Term, [yes, no]: [Ground; 2]) -> Option<Ground> {
        let yes = Ground::join(true, vec![self.formula(condition, true)?, yes]);
        let no = Ground::join(true, vec![self.formula(condition, false)?, no]);
        Some(Ground::join(false, vec![yes, no]))
    }

    fn node(&mut self, term: Term) -> Option<Id> {
        if let Some(value) = self.number(term) {
            let leaf = SymbolLang::leaf(format!("numeral{}", self.numerals.len()));
            return Some(*self.numerals.entry(value).or_insert_with(|| self.graph.add(leaf)));
        }
        match (self.terms.op(term), self.terms.args(term)) {
            _ if self.terms.sort(term) == Sort::BOOL => None,
            (Op::App(_), _) => self.application(term),
            (Op::Iter(word), &[depth, start]) => {
                let depth = self.number(depth)?.to_i64().filter(|&depth| depth <= MAX_DEPTH)?;
                let (start, letters) = (self.node(start)?, self.terms.letters(word));
                Some((0..depth).flat_map(|_| letters).fold(start, |t, f| {
                    self.graph.add(SymbolLang::new(f.index().to_string(), vec![t]))
                }))
            }
            (Op::Ite, &[c, s, t]) => {
                let (s, t) = (self.node(s)?, self.node(t)?);
                let chosen = SymbolLang::leaf(format!("ite{}", self.graph.total_size()));
                let chosen = self.graph.add(chosen);
                let side = self.choice(c, [Ground::Equal(chosen, s), Ground::Equal(chosen, t)])?;
                self.sides.push(side);
                Some(chosen)
            }
            _ => None,
        }
    }

    fn application(&mut self, term: Term) -> Option<Id> {
        let Op::App(function) = self.terms.op(term) else { return None };
        let args =
            self.terms.args(term).iter().map(|&arg| self.node(arg)).collect::<Option<_>>()?;
        Some(self.graph.add(SymbolLang::new(function.index().to_string(), args)))
    }

    /// The value of an integer term that the point determines.
    fn number(&self, term: Term) -> Option<BigInt> {
        let arg = |place: usize| self.number(self.terms.args(term)[place]);
        Some(match self.terms.op(term) {
            Op::Num(_) => self.terms.as_int(term)?.clone(),
            Op::Add => (0..self.terms.args(term).len()).map(arg).sum::<Option<_>>()?,
            Op::Mul => arg(0)? * arg(1)?,
            Op::Div => arg(0)?.div_euclid(&arg(1)?),
            Op::Mod if arg(1)?.is_zero() => arg(0)?,
            Op::Mod => arg(0)?.rem_euclid(&arg(1)?),
            Op::Prim(place) => match self.gcd(self.terms.args(term))? {
                gcd if gcd.is_zero() => u8::from(place == 0).into(),
                gcd => arg(place as usize)? / gcd,
            },
            _ => self.point.get(&term)?.clone(),
        })
    }

    fn gcd(&self, parts: &[Term]) -> Option<BigInt> {
        parts.iter().try_fold(BigInt::ZERO, |gcd, &part| Some(gcd.gcd(&self.number(part)?)))
    }
}
