//! A model in the user's own names.

mod cause;
pub(crate) mod listing;

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use crate::certs::Certificate;
use crate::print::show_name;
use crate::syntax::{Op, Sort, Symbol, Terms};
use crate::{Base, Element, Solver, Unknown};
use listing::{Listing, Path};

/// A model as text. An element goes by the name of the first constant that denotes it, or else by a
/// number such as `@3`. The methods take the store that the model was made with.
///
/// ```
/// use eufn::syntax::{Problem, Source};
/// use eufn::{NamedModel, Solver};
///
/// let problem = Problem::parse(Source::new("far", "n = 1000; y = f^n(x); x != y"))?;
/// let mut solver = Solver::new().with_problem(problem);
/// solver.solve();
/// let model = NamedModel::of(&mut solver)?;
/// assert_eq!(model.show(solver.terms()), "n = 1000\nf^1000(x) = y");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NamedModel {
    listing: Listing,
    constants: Vec<Symbol>,
    functions: Vec<Symbol>,
    /// The first constant that denotes each element of a declared sort.
    labels: FxHashMap<(Sort, Element), Symbol>,
}

impl NamedModel {
    /// The model of a solver's last answer, which was `sat`, over the names in its assertions.
    pub fn of(solver: &mut Solver) -> Result<NamedModel, Unknown> {
        let terms = solver.terms();
        let mut symbols = BTreeSet::new();
        for term in terms.subterms(solver.assertions()) {
            match terms.op(term) {
                Op::App(symbol) | Op::Function(symbol) => symbols.extend([symbol]),
                Op::Iter(word) => symbols.extend(terms.letters(word)),
                _ => {}
            }
        }
        // This fails, with the reason, unless there is a model.
        solver.model()?;
        let certificate = solver.certificate()?;
        NamedModel::new(solver.terms(), &Vec::from_iter(symbols), &certificate)
            .ok_or_else(|| Unknown::Internal("the model does not fit its terms".into()))
    }

    /// The model in a certificate, over these symbols. There is none if the certificate is a
    /// refutation, or does not fit the store.
    pub fn new(terms: &Terms, symbols: &[Symbol], certificate: &Certificate) -> Option<NamedModel> {
        let listing = Listing::new(terms, certificate)?;
        let (constants, functions): (Vec<Symbol>, Vec<Symbol>) =
            symbols.iter().partition(|&&symbol| terms.declaration(symbol).domain.is_empty());
        let mut labels = FxHashMap::default();
        // The constants of an enumeration are not among the symbols, but make the best labels.
        let is_constant = |symbol: &&Symbol| terms.declaration(**symbol).domain.is_empty();
        let listed = listing.tables.iter().filter(|(_, rows)| !rows.is_empty()).map(|(own, _)| own);
        let unasked = listed.filter(is_constant).filter(|symbol| {
            listing.finite.contains_key(&terms.declaration(**symbol).range)
                && !symbols.contains(symbol)
        });
        for &symbol in unasked.chain(&constants) {
            let sort = terms.declaration(symbol).range;
            if sort.is_uninterpreted() {
                labels.entry((sort, listing.constant(terms, symbol))).or_insert(symbol);
            }
        }
        Some(NamedModel { listing, constants, functions, labels })
    }

    /// The name and the value of each integer constant.
    pub fn integers<'a>(&self, terms: &'a Terms) -> Vec<(&'a str, BigInt)> {
        let named = |&symbol: &Symbol| match self.listing.constant(terms, symbol) {
            Element::Int(value) => Some((terms.declaration(symbol).name.as_str(), value)),
            _ => None,
        };
        self.constants.iter().filter_map(named).collect()
    }

    /// Equations for the finite sorts, the other constants, the paths and the functions: the first
    /// `most`, and then a count of the rest.
    pub fn facts(&self, terms: &Terms, most: usize) -> Vec<String> {
        let constants = self.constants.iter().filter_map(|&symbol| {
            let (sort, value) =
                (terms.declaration(symbol).range, self.listing.constant(terms, symbol));
            let is_label = self.labels.get(&(sort, value.clone())) == Some(&symbol);
            let fact =
                || format!("{} = {}", name(terms, symbol), self.element(terms, sort, &value));
            (sort != Sort::INT && !is_label).then(fact)
        });
        let sorts = self.listing.finite.iter().map(|(&sort, elements)| {
            let names = elements.iter().map(|element| self.element(terms, sort, element));
            format!("{} = {{{}}}", terms.sort_name(sort), names.collect::<Vec<_>>().join(", "))
        });
        let constants: Vec<String> = sorts.chain(constants).collect();
        let paths = self.listing.paths.iter().map(|path| {
            let next = path.letters[path.split(&path.length).1.len()];
            let end = self.element(terms, terms.declaration(next).domain[0], &path.to);
            format!("{} = {end}", self.along(terms, path, &path.length))
        });
        let table = |function| self.listing.tables.get(function).map_or(&[][..], Vec::as_slice);
        let rows = self.functions.iter().flat_map(|function| {
            let declaration = terms.declaration(*function);
            table(function).iter().map(|(args, result)| {
                let args = declaration.domain.iter().zip(args);
                let args: Vec<_> =
                    args.map(|(&sort, arg)| self.element(terms, sort, arg)).collect();
                let result = self.element(terms, declaration.range, result);
                format!("{}({}) = {result}", name(terms, *function), args.join(", "))
            })
        });
        let row_count: usize = self.functions.iter().map(|function| table(function).len()).sum();
        let count = constants.len() + paths.len() + row_count;
        let mut facts: Vec<_> = constants.into_iter().chain(paths).chain(rows).take(most).collect();
        facts.extend((count > most).then(|| format!("... and {} more", count - most)));
        facts
    }

    /// The integers and all the facts, one to a line.
    pub fn show(&self, terms: &Terms) -> String {
        let integers = self.integers(terms).into_iter();
        let integers = integers.map(|(name, value)| format!("{} = {value}", show_name(name)));
        integers.chain(self.facts(terms, usize::MAX)).collect::<Vec<_>>().join("\n")
    }

    /// What a value of this sort is called, such as one from [`Model::evaluate`](crate::Model::evaluate).
    pub fn element(&self, terms: &Terms, sort: Sort, value: &Element) -> String {
        match value {
            _ if let Some(&constant) = self.labels.get(&(sort, value.clone())) => {
                name(terms, constant)
            }
            Element::Point(point) => format!("@{}", point.0),
            Element::Inner { segment, offset }
                if let Some(path) = self.listing.paths.get(*segment) =>
            {
                self.along(terms, path, offset)
            }
            Element::Spare if self.listing.finite.contains_key(&sort) => "@0".into(),
            Element::Spare => "@spare".into(),
            Element::Array(array) if let Some(sort) = terms.array(sort) => {
                let base = match &array.base {
                    Base::Constant(value) => {
                        format!("const({})", self.element(terms, sort.element, value))
                    }
                    Base::Function(function) => name(terms, *function),
                    _ => String::new(),
                };
                array.entries.iter().fold(base, |text, (index, value)| {
                    let index = self.element(terms, sort.index, index);
                    text + &format!("[{index} := {}]", self.element(terms, sort.element, value))
                })
            }
            _ => value.to_string(),
        }
    }

    /// The term that takes so many steps along a path.
    fn along(&self, terms: &Terms, path: &Path, steps: &BigInt) -> String {
        let start = self.element(terms, terms.declaration(path.letters[0]).domain[0], &path.from);
        let apply = |inner, &letter: &Symbol| format!("{}({inner})", name(terms, letter));
        let (turns, rest) = path.split(steps);
        let whole = match path.letters[..] {
            _ if turns.is_zero() => start,
            _ if turns.is_one() => path.letters.iter().fold(start, apply),
            [letter] => format!("{}^{turns}({start})", name(terms, letter)),
            _ => {
                let word: Vec<_> = path.letters.iter().rev().map(|&f| name(terms, f)).collect();
                format!("({})^{turns}({start})", word.join("."))
            }
        };
        rest.iter().fold(whole, apply)
    }
}

fn name(terms: &Terms, symbol: Symbol) -> String {
    // A bar ends the name of a function that only models have.
    show_name(terms.declaration(symbol).name.trim_end_matches('|'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Problem, Source};

    #[test]
    fn the_model_of_another_store_has_no_names() {
        let problem = Problem::parse(Source::new("other", "f(x) != x")).unwrap();
        let mut solver = Solver::new().with_problem(problem);
        solver.solve();
        assert!(NamedModel::new(&Terms::default(), &[], &solver.certificate().unwrap()).is_none());
    }
}
