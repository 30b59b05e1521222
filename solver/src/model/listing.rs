//! A model certificate as lists that can be printed.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::certs::{Certificate, Evidence, Value};
use crate::syntax::{Sort, Symbol, Terms};
use crate::{Element, Model};

/// The arguments and the result of one application.
pub type Row = (Vec<Element>, Element);

/// A path that applies `letters` in turn, over and over, `length` times in all.
#[derive(Clone, Debug)]
pub struct Path {
    pub from: Element,
    pub letters: Vec<Symbol>,
    pub length: BigInt,
    pub to: Element,
}

impl Path {
    /// So many steps along it, as a number of whole turns and the letters that come after them.
    pub fn split(&self, steps: &BigInt) -> (BigInt, &[Symbol]) {
        let rest = (steps % self.letters.len()).to_usize().unwrap_or(0);
        (steps / self.letters.len(), &self.letters[..rest])
    }
}

/// What a model says. Whatever it leaves out has the value [`Element::unlisted`].
#[derive(Clone, Debug)]
pub struct Listing {
    pub tables: BTreeMap<Symbol, Vec<Row>>,
    pub paths: Vec<Path>,
    /// The elements of each declared sort that is finite. The first is the spare one.
    pub finite: BTreeMap<Sort, Vec<Element>>,
}

fn element(value: &Value) -> Element {
    match value {
        Value::Bool(value) => Element::Bool(*value),
        Value::Int(value) => Element::Int(value.0.clone()),
        Value::Point(point) => Element::Point(*point),
    }
}

impl Listing {
    /// Lists a certificate, if it is a model over the symbols of this store.
    pub fn new(terms: &Terms, certificate: &Certificate) -> Option<Listing> {
        let Evidence::Sat(model) = &certificate.evidence else { return None };
        // This fails unless the store has every symbol that the certificate names.
        let meaning = Model::new(terms, certificate).ok()?;
        let mut namesakes: FxHashMap<&str, Vec<Symbol>> = FxHashMap::default();
        for symbol in terms.symbols() {
            namesakes.entry(&terms.declaration(symbol).name).or_default().push(symbol);
        }
        let names = certificate.symbols.iter();
        let symbols: Vec<Symbol> = names.map(|s| namesakes[&*s.name][s.shadows as usize]).collect();
        let tables = model.tables.iter().map(|table| {
            let symbol = symbols[table.symbol.0 as usize];
            let declaration = terms.declaration(symbol);
            // The certificate only names its arrays, has two names for the first element of a finite
            // sort, and gives a variable rows that are not of a function.
            let is_finite = |sort: Sort| sort != Sort::BOOL && meaning.elements(sort).is_some();
            let mut sorts = declaration.domain.iter().chain([&declaration.range]);
            if sorts.any(|&sort| terms.array(sort).is_some() || is_finite(sort))
                || table.rows.iter().any(|(args, _)| args.len() != declaration.domain.len())
            {
                let rows =
                    meaning.rows(symbol).map(|(args, result)| (args.to_vec(), result.clone()));
                return (symbol, Vec::from_iter(rows.collect::<BTreeSet<_>>()));
            }
            let rows = table.rows.iter();
            let rows =
                rows.map(|(args, result)| (args.iter().map(element).collect(), element(result)));
            (symbol, rows.collect())
        });
        let paths = model.segments.iter().map(|segment| Path {
            from: Element::Point(segment.from),
            letters: segment.letters.iter().map(|letter| symbols[letter.0 as usize]).collect(),
            length: segment.length.0.clone(),
            to: Element::Point(segment.to),
        });
        let sorts = symbols.iter().map(|&symbol| terms.declaration(symbol).range);
        let finite = sorts.filter(|sort| sort.is_uninterpreted());
        let finite = finite.filter_map(|sort| Some((sort, meaning.elements(sort)?.to_vec())));
        Some(Listing { tables: tables.collect(), paths: paths.collect(), finite: finite.collect() })
    }

    /// Turns every path into rows, unless that takes more than `most`. Then it gives their number.
    pub fn unroll(&mut self, most: usize) -> Result<(), BigInt> {
        let steps: BigInt = self.paths.iter().map(|path| &path.length).sum();
        if steps > most.into() {
            return Err(steps);
        }
        for (segment, path) in self.paths.drain(..).enumerate() {
            let length = path.length.to_usize().expect("it is at most `most`");
            let at = |offset| match offset {
                0 => path.from.clone(),
                _ if offset == length => path.to.clone(),
                _ => Element::Inner { segment, offset: offset.into() },
            };
            for (offset, &letter) in (0..length).zip(path.letters.iter().cycle()) {
                self.tables.entry(letter).or_default().push((vec![at(offset)], at(offset + 1)));
            }
        }
        Ok(())
    }

    pub fn constant(&self, terms: &Terms, symbol: Symbol) -> Element {
        let row = self.tables.get(&symbol).and_then(|rows| rows.first());
        row.map_or_else(
            || Element::unlisted(terms, terms.declaration(symbol).range),
            |row| row.1.clone(),
        )
    }
}
