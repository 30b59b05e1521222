//! The hash-consed term store.
//!
//! Invariants: the store only grows; every term in it is well sorted; a term's arguments are older
//! than the term; no two terms have the same operator and arguments.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use num_bigint::BigInt;
use num_traits::Zero;

use crate::SortErrorKind::*;
use crate::{ArraySort, Numeral, Op, Sort, SortError, Symbol, Term, Word};

/// The name and signature of a symbol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// The name, without quotes. Symbols of different scopes may share one.
    pub name: String,
    /// The sorts of the arguments.
    pub domain: Vec<Sort>,
    /// The sort of the result.
    pub range: Sort,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    op: Op,
    sort: Sort,
    /// The arguments are `arguments[start..end]`.
    start: u32,
    end: u32,
}

/// Owns sorts, symbols and terms. A handle means something only in the store that made it.
#[derive(Clone, Debug)]
pub struct Terms {
    pub(crate) sorts: Vec<String>,
    /// The array sorts by their index and element sorts, and the other way round.
    pub(crate) array_sorts: HashMap<(Sort, Sort), Sort>,
    pub(crate) arrays: HashMap<Sort, ArraySort>,
    /// The declared sorts that have parameters, by name and parameters.
    pub(crate) applied_sorts: HashMap<(String, Vec<Sort>), Sort>,
    /// The patterns that the input gives, by the last variable of their quantifier.
    pub(crate) patterns: HashMap<Term, Vec<Vec<Term>>>,
    symbols: Vec<Declaration>,
    by_name: HashMap<String, Vec<Symbol>>,
    words: Interner<Vec<Symbol>>,
    numerals: Interner<BigInt>,
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    /// Each term with the low half of its hash, so that growing the table reads no nodes.
    table: HashTable<(Term, u32)>,
    hasher: DefaultHashBuilder,
    /// The sorted free variables of each term that has any.
    free: HashMap<Term, Vec<Term>>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Terms {
            sorts: vec!["Bool".into(), "Int".into()],
            array_sorts: HashMap::new(),
            arrays: HashMap::new(),
            applied_sorts: HashMap::new(),
            patterns: HashMap::new(),
            symbols: Vec::new(),
            by_name: HashMap::new(),
            words: Interner::default(),
            numerals: Interner::default(),
            nodes: Vec::new(),
            arguments: Vec::new(),
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            free: HashMap::new(),
        };
        terms.intern(Op::True, &[], Sort::BOOL);
        terms.intern(Op::Not, &[Term::TRUE], Sort::BOOL);
        terms
    }
}

impl Terms {
    /// Adds an uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Sort {
        self.sorts.push(name.into());
        Sort(position(self.sorts.len() - 1))
    }

    /// Adds a symbol, different from all others whatever its name.
    pub fn declare(&mut self, name: &str, domain: &[Sort], range: Sort) -> Symbol {
        let symbol = Symbol(position(self.symbols.len()));
        self.symbols.push(Declaration { name: name.into(), domain: domain.into(), range });
        self.by_name.entry_ref(name).or_default().push(symbol);
        symbol
    }

    /// The word that applies `letters` from first to last, and ends in the sort it starts in.
    pub fn word(&mut self, letters: &[Symbol]) -> Result<Word, SortError> {
        owned(letters.iter().all(|letter| letter.index() < self.symbols.len()))?;
        let Some(&last) = letters.last() else {
            return Err(SortError(NotIterable, "there is no function to iterate".into()));
        };
        let mut sort = self.declaration(last).range;
        let is_numeric = sort == Sort::INT;
        for &letter in letters {
            let Declaration { name, domain, range } = self.declaration(letter);
            let fits = if is_numeric { sort == Sort::INT } else { sort.is_uninterpreted() };
            if *domain != [sort] || !fits {
                let need = "iteration needs unary functions, over declared sorts or over the \
                            integers, that end in the sort they start in";
                return Err(SortError(NotIterable, format!("cannot iterate `{name}`: {need}")));
            }
            sort = *range;
        }
        Ok(Word(self.words.intern(letters.into())))
    }

    /// The numeral with this value.
    pub fn int(&mut self, value: impl Into<BigInt>) -> Term {
        let numeral = Numeral(self.numerals.intern(value.into()));
        self.intern(Op::Num(numeral), &[], Sort::INT)
    }

    /// The term with exactly this operator and these arguments, if it is well sorted.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        if u32::try_from(self.arguments.len() + args.len()).is_err() {
            return Err(SortError(Limit, "the terms have more than 2^32 arguments in all".into()));
        }
        self.own(args)?;
        owned(match op {
            Op::App(symbol) | Op::Var(symbol) | Op::Function(symbol) => {
                symbol.index() < self.symbols.len()
            }
            Op::Iter(word) => word.index() < self.words.values.len(),
            Op::Num(numeral) => numeral.index() < self.numerals.values.len(),
            _ => true,
        })?;
        if let Op::Function(function) = op {
            let sort = self.word(&[function]).map(|_| self.declaration(function).range)?;
            if sort == Sort::INT {
                return Err(SortError(NotIterable, "this needs a declared sort, not Int".into()));
            }
            self.array_sort(sort, sort)?;
        }
        match self.result_sort(op, args) {
            Some(sort) => Ok(self.intern(op, args, sort)),
            None => Err(self.mismatch(op, args)),
        }
    }

    /// Fails if a term cannot be one of this store.
    pub(crate) fn own(&self, terms: &[Term]) -> Result<(), SortError> {
        owned(terms.iter().all(|term| term.index() < self.count()))
    }

    fn result_sort(&self, op: Op, args: &[Term]) -> Option<Sort> {
        let all = |sort| args.iter().all(|&arg| self.sort(arg) == sort);
        let are = |sorts: &[Sort]| args.iter().map(|&a| self.sort(a)).eq(sorts.iter().copied());
        let (bool, int) = (Sort::BOOL, Sort::INT);
        let parts = |array: Term| {
            self.array(self.sort(array)).map(|a| (self.sort(array), a.index, a.element))
        };
        let (fits, sort) = match (op, args) {
            (Op::Select | Op::Store | Op::Diff | Op::Dist | Op::IterArray, &[first, ..]) => {
                let (array, index, element) = parts(first)?;
                match op {
                    Op::Select => (are(&[array, index]), element),
                    Op::Store => (are(&[array, index, element]), array),
                    Op::Diff => (are(&[array, array]), index),
                    Op::Dist => (index == element && are(&[array, index, index]), int),
                    _ => (index == element && are(&[array, int, index]), index),
                }
            }
            (Op::Constant(sort), _) => (are(&[self.array(sort)?.element]), sort),
            (Op::Function(f), []) => {
                (true, self.array_sorts[&(self.declaration(f).range, self.declaration(f).range)])
            }
            (Op::True, []) | (Op::Not, [_]) | (Op::And | Op::Or, _) => (all(bool), bool),
            (Op::Eq, &[s, _]) | (Op::Distinct, &[s, ..]) => (all(self.sort(s)), bool),
            (Op::Ite, &[_, s, _]) => (are(&[bool, self.sort(s), self.sort(s)]), self.sort(s)),
            (Op::App(symbol), _) | (Op::Var(symbol), []) => {
                (are(&self.declaration(symbol).domain), self.declaration(symbol).range)
            }
            (Op::Iter(word), _) => {
                let sort = self.declaration(self.letters(word)[0]).domain[0];
                (are(&[int, sort]), sort)
            }
            (Op::Num(_), []) | (Op::Add | Op::Gcd, _) => (all(int), int),
            (Op::Mod | Op::Product | Op::Quotient, [_, _]) => (all(int), int),
            (Op::Mul, &[factor, _]) => (all(int) && self.as_int(factor).is_some(), int),
            (Op::Div, &[_, divisor]) => (all(int) && !self.as_int(divisor)?.is_zero(), int),
            (Op::Le, [_, _]) | (Op::Divides, [_, ..]) => (all(int), bool),
            (Op::Forall, &[variable, ..]) => {
                (matches!(self.op(variable), Op::Var(_)) && are(&[int, int, int, bool]), bool)
            }
            (Op::All, &[variable, body]) => {
                (matches!(self.op(variable), Op::Var(_)) && self.sort(body) == bool, bool)
            }
            (Op::Witness, &[forall]) => (true, self.sort(self.bound_variable(forall)?)),
            (Op::Prim(coordinate), _) => (all(int) && (coordinate as usize) < args.len(), int),
            _ => return None,
        };
        fits.then_some(sort)
    }

    fn mismatch(&self, op: Op, args: &[Term]) -> SortError {
        let list = |sorts: &[Sort]| {
            sorts.iter().map(|&sort| self.sort_name(sort)).collect::<Vec<_>>().join(", ")
        };
        let given = list(&args.iter().map(|&arg| self.sort(arg)).collect::<Vec<_>>());
        let message = match op {
            Op::App(symbol) => {
                let Declaration { name, domain, .. } = self.declaration(symbol);
                format!("`{name}` takes ({}), but was given ({given})", list(domain))
            }
            Op::Eq | Op::Distinct => {
                format!("cannot compare terms of different sorts ({given})")
            }
            _ => format!("this operator cannot take arguments of sorts ({given})"),
        };
        SortError(Mismatch, message)
    }

    fn intern(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let short = self.hasher.hash_one((op, args)) as u32;
        let spread = |short: u32| u64::from(short) << 32 | u64::from(short);
        let same = |&(term, _): &(Term, u32)| self.op(term) == op && self.args(term) == args;
        if let Some(&(term, _)) = self.table.find(spread(short), same) {
            return term;
        }
        let (term, start) = (Term(position(self.nodes.len())), position(self.arguments.len()));
        self.arguments.extend_from_slice(args);
        self.nodes.push(Node { op, sort, start, end: position(self.arguments.len()) });
        self.table.insert_unique(spread(short), (term, short), |entry| spread(entry.1));
        if matches!(op, Op::Var(_)) {
            self.free.insert(term, vec![term]);
        } else if !self.free.is_empty() {
            self.record_free_variables(term);
        }
        term
    }

    fn record_free_variables(&mut self, term: Term) {
        let (args, mut free) = (self.args(term), Vec::new());
        for (place, &arg) in args.iter().enumerate() {
            let binds = self.bound_variable(term).is_some() && [0, args.len() - 1].contains(&place);
            free.extend(self.free_variables(arg).iter().filter(|&&v| !(binds && v == args[0])));
        }
        free.sort_unstable();
        free.dedup();
        if !free.is_empty() {
            self.free.insert(term, free);
        }
    }

    /// The number of terms: one more than the greatest index.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The term at this index, if there is one.
    pub fn term_at(&self, index: usize) -> Option<Term> {
        (index < self.nodes.len()).then_some(Term(index as u32))
    }

    /// The head of a term.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    /// The arguments of a term, laid out as [`Op`] describes.
    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let node = &self.nodes[term.index()];
        &self.arguments[node.start as usize..node.end as usize]
    }

    /// The sort of a term.
    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    /// The value of a term that is a numeral.
    pub fn as_int(&self, term: Term) -> Option<&BigInt> {
        let Op::Num(numeral) = self.op(term) else { return None };
        Some(&self.numerals.values[numeral.index()])
    }

    /// The variables that occur free in a term, in order.
    pub fn free_variables(&self, term: Term) -> &[Term] {
        self.free.get(&term).map_or(&[], Vec::as_slice)
    }

    /// The functions of a word, in the order they are applied: `f.g` is `[g, f]`.
    pub fn letters(&self, word: Word) -> &[Symbol] {
        &self.words.values[word.index()]
    }

    /// The name and signature of a symbol.
    #[inline]
    pub fn declaration(&self, symbol: Symbol) -> &Declaration {
        &self.symbols[symbol.index()]
    }

    /// All symbols, oldest first.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..position(self.symbols.len())).map(Symbol)
    }

    /// The symbols that have a name, oldest first.
    pub fn named(&self, name: &str) -> &[Symbol] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The name of a sort.
    pub fn sort_name(&self, sort: Sort) -> &str {
        &self.sorts[sort.index()]
    }
}

pub(crate) fn owned(is_owned: bool) -> Result<(), SortError> {
    if is_owned { Ok(()) } else { Err(SortError(Foreign, "this is from another store".into())) }
}

/// Narrows an index. [`Terms::make`] guards the arguments, and the limits on input the other tables.
fn position(index: usize) -> u32 {
    u32::try_from(index).expect("a store holds fewer than 2^32 entries")
}

/// Numbers values in the order they are first seen.
#[derive(Clone, Debug, Default)]
struct Interner<T> {
    values: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn intern(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            position(self.values.len() - 1)
        })
    }
}
