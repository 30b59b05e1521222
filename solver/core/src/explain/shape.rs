//! A model as a graph: its elements under names from the problem, and arrows between them.

use std::collections::{BTreeMap, BTreeSet};

use eufn_certs::{Certificate, Evidence};
use eufn_checker::{Base, Cause, Element, Interpretation};
use eufn_syntax::{Op, Problem, Sort, Symbol, Term, Terms};
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use super::{Error, symbols_of, word_name};
use crate::Limits;
use crate::print::show_within;

/// The longest term that serves as a name.
const NAME_BYTES: usize = 40;

/// A position in [`Shape::places`].
pub(crate) type PlaceId = usize;

/// An element of a declared sort.
#[derive(Default)]
pub(crate) struct Place {
    /// The constants and then the other terms of the problem that denote it.
    pub terms: Vec<Term>,
    /// The first of those that is short, or else a number such as `@3`.
    pub name: String,
}

/// A run of unary functions: `letters` in turn, over and over, `length` times in all.
pub(crate) struct Arrow {
    pub from: PlaceId,
    pub letters: Vec<Symbol>,
    pub length: BigInt,
    pub to: PlaceId,
}

/// An argument or a result.
pub(crate) enum Entry {
    Place(PlaceId),
    /// A number, a truth value or an array, as text.
    Plain(String),
}

/// The value of a function that is not a unary one between places.
pub(crate) struct Row {
    pub function: Symbol,
    pub args: Vec<Entry>,
    pub result: Entry,
}

#[derive(Default)]
pub(crate) struct Shape {
    /// The integer and Boolean constants, as `n = 3`.
    pub values: Vec<String>,
    pub places: Vec<Place>,
    pub arrows: Vec<Arrow>,
    pub rows: Vec<Row>,
    /// Where the closed terms of the problem lie.
    pub place_of: BTreeMap<Term, PlaceId>,
    by_element: FxHashMap<(Sort, Element), PlaceId>,
}

/// Whether a symbol is one of those by which a model describes its arrays.
fn describes_arrays(terms: &Terms, symbol: Symbol) -> bool {
    ["rest|", "default|", "entry|"].contains(&&*terms.declaration(symbol).name)
}

impl Shape {
    /// Reads a model certificate. It need not satisfy the problem.
    pub fn new(
        problem: &Problem,
        certificate: &Certificate,
        limits: &Limits,
    ) -> Result<Shape, Error> {
        let (terms, mut shape) = (&problem.terms, Shape::default());
        let rejected = |rejection| Error::of(&rejection, limits);
        let mut meaning = Interpretation::new(terms, certificate).map_err(rejected)?;
        let mut closed = terms.subterms(&problem.assertions);
        closed.retain(|&term| terms.free_variables(term).is_empty());
        closed.sort_by_key(|&term| !terms.args(term).is_empty());
        let mut arrays = Vec::new();
        for term in closed {
            let is_constant = matches!(terms.op(term), Op::App(_)) && terms.args(term).is_empty();
            if terms.array(terms.sort(term)).is_some() {
                arrays.extend(is_constant.then_some(term));
                continue;
            } else if !is_constant && !terms.sort(term).is_uninterpreted() {
                continue;
            }
            let value = match meaning.evaluate_until(terms, term, &|| limits.check().is_err()) {
                // A term in a case that does not apply may be too costly to evaluate.
                Err(rejection) if rejection.cause == Cause::Limit => continue,
                outcome => outcome.map_err(rejected)?,
            };
            if terms.sort(term).is_uninterpreted() {
                let place = shape.place(terms.sort(term), value);
                shape.places[place].terms.push(term);
                shape.place_of.insert(term, place);
            } else {
                shape.values.push(format!("{} = {value}", super::shown(terms, term)));
            }
        }
        shape.add_functions(terms, certificate, &meaning);
        for constant in arrays {
            shape.add_array(terms, constant, &meaning.evaluate(terms, constant).map_err(rejected)?);
        }
        // `add_array` has made each stretch of an array's path a part of the arrows that lead into it.
        shape.arrows.retain(|arrow| !describes_arrays(terms, arrow.letters[0]));
        for (number, place) in shape.places.iter_mut().enumerate() {
            let mut names = place.terms.iter().map(|&term| match terms.args(term) {
                [] => super::shown(terms, term),
                _ => show_within(terms, term, NAME_BYTES),
            });
            let name = names.find(|name| !name.ends_with("..."));
            place.name = name.unwrap_or_else(|| format!("@{number}"));
        }
        Ok(shape)
    }

    fn place(&mut self, sort: Sort, element: Element) -> PlaceId {
        *self.by_element.entry((sort, element)).or_insert_with(|| {
            self.places.push(Place::default());
            self.places.len() - 1
        })
    }

    fn entry(&mut self, sort: Sort, value: &Element) -> Entry {
        match sort.is_uninterpreted() {
            true => Entry::Place(self.place(sort, value.clone())),
            false => Entry::Plain(value.to_string()),
        }
    }

    /// Shows the array that a constant denotes as a function of that name.
    fn add_array(&mut self, terms: &Terms, constant: Term, value: &Element) {
        let (Op::App(function), Element::Array(array)) = (terms.op(constant), value) else {
            return;
        };
        let Some(sort) = terms.array(terms.sort(constant)) else { return };
        for (index, value) in &array.entries {
            match (self.entry(sort.index, index), self.entry(sort.element, value)) {
                (Entry::Place(from), Entry::Place(next)) => {
                    let rest = self
                        .arrows
                        .iter()
                        .find(|rest| rest.from == next && rest.letters == [sort.rest]);
                    let (length, to) =
                        rest.map_or((1.into(), next), |rest| (&rest.length + 1, rest.to));
                    self.arrows.push(Arrow { from, letters: vec![function], length, to });
                }
                (index, result) => self.rows.push(Row { function, args: vec![index], result }),
            }
        }
        if let Base::Constant(value) = &array.base {
            let (args, result) = (vec![Entry::Plain("_".into())], self.entry(sort.element, value));
            self.rows.push(Row { function, args, result });
        }
    }

    /// The rows are taken from the `meaning`. Those of the certificate only name their arrays, have
    /// a second name for the first element of a finite sort, and are not all about functions.
    fn add_functions(
        &mut self,
        terms: &Terms,
        certificate: &Certificate,
        meaning: &Interpretation,
    ) {
        let Evidence::Sat(model) = &certificate.evidence else { return };
        let symbols = symbols_of(terms, certificate);
        for segment in &model.segments {
            let letters: Vec<Symbol> =
                segment.letters.iter().map(|f| symbols[f.0 as usize]).collect();
            let length = segment.length.0.clone();
            let sort = |phase: usize| terms.declaration(letters[phase]).domain[0];
            let from = self.place(sort(0), Element::Point(segment.from));
            let to =
                self.place(sort(phase_after(&length, letters.len())), Element::Point(segment.to));
            self.arrows.push(Arrow { from, letters, length, to });
        }
        for table in &model.tables {
            let function = symbols[table.symbol.0 as usize];
            let declaration = terms.declaration(function);
            if declaration.domain.is_empty() || describes_arrays(terms, function) {
                continue;
            }
            for (args, result) in BTreeSet::from_iter(meaning.rows(function)) {
                let args = declaration.domain.iter().zip(args);
                let args: Vec<Entry> = args.map(|(&sort, arg)| self.entry(sort, arg)).collect();
                match (&args[..], self.entry(declaration.range, result)) {
                    (&[Entry::Place(from)], Entry::Place(to)) => {
                        self.arrows.push(Arrow {
                            from,
                            letters: vec![function],
                            length: 1.into(),
                            to,
                        });
                    }
                    (_, result) => self.rows.push(Row { function, args, result }),
                }
            }
        }
    }

    /// Joins the two arrows of each place that only passes one function along, unless a constant or
    /// an iteration denotes it. Returns, by place, whether it is gone.
    pub fn shorten_runs(&mut self, terms: &Terms) -> Vec<bool> {
        let is_step =
            |&term: &Term| matches!((terms.op(term), terms.args(term)), (Op::App(_), [_]));
        let mut ends = vec![[Vec::new(), Vec::new()]; self.places.len()];
        for (index, arrow) in self.arrows.iter().enumerate() {
            ends[arrow.to][0].push(index);
            ends[arrow.from][1].push(index);
        }
        for entry in self.rows.iter().flat_map(|row| row.args.iter().chain([&row.result])) {
            if let &Entry::Place(place) = entry {
                ends[place][0].clear();
            }
        }
        let mut is_gone = vec![false; self.places.len()];
        for (place, is_gone) in is_gone.iter_mut().enumerate() {
            if let [[first], [second]] = ends[place].each_ref().map(Vec::as_slice)
                && let (first, second) = (*first, *second)
                && first != second
                && self.places[place].terms.iter().all(is_step)
                && self.arrows[first].letters.len() == 1
                && self.arrows[first].letters == self.arrows[second].letters
            {
                let (length, to) =
                    (std::mem::take(&mut self.arrows[second].length), self.arrows[second].to);
                self.arrows[first].length += length;
                self.arrows[first].to = to;
                ends[to][0]
                    .iter_mut()
                    .filter(|index| **index == second)
                    .for_each(|index| *index = first);
                *is_gone = true;
            }
        }
        self.arrows.retain(|arrow| !arrow.length.is_zero());
        is_gone
    }

    /// A row as `g(x, 3) = y`.
    pub fn row_text(&self, terms: &Terms, row: &Row) -> String {
        let text = |entry: &Entry| match entry {
            Entry::Place(place) => self.places[*place].name.clone(),
            Entry::Plain(text) => text.clone(),
        };
        let args: Vec<String> = row.args.iter().map(text).collect();
        format!(
            "{}({}) = {}",
            terms.declaration(row.function).name,
            args.join(", "),
            text(&row.result)
        )
    }
}

/// The position in a word of this many letters after so many steps from its start.
pub(super) fn phase_after(steps: &BigInt, letters: usize) -> usize {
    (steps % letters).to_usize().unwrap_or_default()
}

impl Arrow {
    /// The function that it applies in all: `f`, `f^7`, or `g.(f.g)^3`.
    pub fn label(&self, terms: &Terms) -> String {
        let (turns, word) = (&self.length / self.letters.len(), word_name(terms, &self.letters));
        let whole = match &turns {
            turns if turns.is_zero() => None,
            turns if turns.is_one() => Some(word),
            turns => Some(format!("{word}^{turns}")),
        };
        let rest = self.letters[..phase_after(&self.length, self.letters.len())].iter().rev();
        let parts = rest.map(|&letter| terms.declaration(letter).name.clone()).chain(whole);
        parts.collect::<Vec<_>>().join(".")
    }
}
