//! The oracle for quantifiers: small structures, one by one, and an evaluator that is not the checker's.
//!
//! Every value is an integer: an element is its number, and a truth value is 0 or 1.

use std::collections::BTreeMap;

use eufn::syntax::{Op, Sort, Symbol, Term, Terms};
use num_integer::Integer;

/// The integers that a constant may be.
const NUMBERS: [i64; 5] = [0, 1, 2, -1, 3];

/// A structure for some formulas, in which each declared sort has `size` elements.
#[derive(Clone, Debug)]
pub struct Structure {
    size: usize,
    /// Where the table of each symbol starts among the cells.
    starts: BTreeMap<Symbol, usize>,
    /// Each is a digit, and how many values it has.
    cells: Vec<(usize, usize)>,
}

impl Structure {
    /// The first structure of a size. It has tables for the symbols of these terms, but for functions
    /// of integers, which are zero.
    pub fn first(terms: &Terms, roots: &[Term], size: usize) -> Structure {
        let (mut starts, mut cells) = (BTreeMap::new(), Vec::new());
        for term in terms.subterms(roots) {
            let symbols = match terms.op(term) {
                Op::App(symbol) => vec![symbol],
                Op::Iter(word) => terms.letters(word).into(),
                _ => continue,
            };
            for symbol in symbols {
                let declaration = terms.declaration(symbol);
                if starts.contains_key(&symbol) || declaration.domain.contains(&Sort::INT) {
                    continue;
                }
                let count = match declaration.range {
                    Sort::BOOL => 2,
                    Sort::INT => NUMBERS.len(),
                    _ => size,
                };
                starts.insert(symbol, cells.len());
                cells.extend(vec![(0, count); size.pow(declaration.domain.len() as u32)]);
            }
        }
        Structure { size, starts, cells }
    }

    /// Becomes the next structure of its size, and says whether there is one.
    pub fn advance(&mut self) -> bool {
        self.cells.iter_mut().any(|(digit, count)| {
            *digit = (*digit + 1) % *count;
            *digit > 0
        })
    }

    /// Becomes the structure that some choices pick.
    pub fn choose(&mut self, mut below: impl FnMut(usize) -> usize) {
        self.cells.iter_mut().for_each(|(digit, count)| *digit = below(*count));
    }

    /// Whether all the formulas are true. One that it cannot evaluate is not.
    pub fn satisfies(&self, terms: &Terms, formulas: &[Term]) -> bool {
        formulas.iter().all(|&formula| self.value(terms, formula, &[]) == Some(1))
    }

    fn apply(&self, terms: &Terms, symbol: Symbol, args: &[i64]) -> i64 {
        let Some(start) = self.starts.get(&symbol) else { return 0 };
        let (digit, _) =
            self.cells[start + args.iter().fold(0, |at, &a| at * self.size + a as usize)];
        if terms.declaration(symbol).range == Sort::INT { NUMBERS[digit] } else { digit as i64 }
    }

    /// The first value at which the body of a quantifier fails, if there is one.
    fn failure(&self, terms: &Terms, forall: Term, bound: &[(Term, i64)]) -> Option<Option<i64>> {
        let (variable, body, range) = match *terms.args(forall) {
            [variable, low, high, body] => {
                (variable, body, self.value(terms, low, bound)?..self.value(terms, high, bound)?)
            }
            [variable, body] if terms.sort(variable) == Sort::BOOL => (variable, body, 0..2),
            [variable, body] if terms.sort(variable).is_uninterpreted() => {
                (variable, body, 0..self.size as i64)
            }
            _ => return None,
        };
        (range.end.checked_sub(range.start)? <= 64).then_some(())?;
        for value in range {
            if self.value(terms, body, &[bound, &[(variable, value)]].concat())? == 0 {
                return Some(Some(value));
            }
        }
        Some(None)
    }

    fn value(&self, terms: &Terms, term: Term, bound: &[(Term, i64)]) -> Option<i64> {
        let (op, args) = (terms.op(term), terms.args(term));
        match op {
            Op::Forall | Op::All => {
                return Some(self.failure(terms, term, bound)?.is_none().into());
            }
            Op::Witness => return Some(self.failure(terms, args[0], bound)?.unwrap_or(0)),
            Op::Var(_) => return bound.iter().rfind(|(own, _)| *own == term).map(|pair| pair.1),
            Op::Num(_) => return i64::try_from(terms.as_int(term)?).ok(),
            _ => {}
        }
        let values: Vec<i64> =
            args.iter().map(|&arg| self.value(terms, arg, bound)).collect::<Option<_>>()?;
        let gcd = |all: &[i64]| all.iter().fold(0, |gcd, number| number.gcd(&gcd));
        Some(match (op, &values[..]) {
            (Op::True | Op::And, all) => all.iter().all(|&part| part == 1).into(),
            (Op::Or, any) => any.contains(&1).into(),
            (Op::Not, [p]) => 1 - p,
            (Op::Eq, [s, t]) => (s == t).into(),
            (Op::Le, [s, t]) => (s <= t).into(),
            (Op::Ite, &[c, s, t]) => [t, s][c as usize],
            (Op::App(symbol), args) => self.apply(terms, symbol, args),
            (Op::Iter(word), &[depth @ ..=4096, start]) => {
                let letters = (0..depth).flat_map(|_| terms.letters(word));
                letters.fold(start, |here, &letter| self.apply(terms, letter, &[here]))
            }
            (Op::Add, all) => all.iter().try_fold(0_i64, |sum, &part| sum.checked_add(part))?,
            (Op::Mul | Op::Product, &[s, t]) => s.checked_mul(t)?,
            (Op::Div | Op::Quotient, &[t, d]) => t.checked_div_euclid(d).unwrap_or(0),
            (Op::Mod, &[t, d]) => t.checked_rem_euclid(d).unwrap_or(t),
            (Op::Gcd, all) => gcd(all),
            (Op::Divides, [m, all @ ..]) => (m.checked_rem(gcd(all)).unwrap_or(*m) == 0).into(),
            _ => return None,
        })
    }
}
