//! A model certificate as lists that can be printed, and its short form for people.

use std::collections::BTreeMap;

use eufn::Element;
use eufn::certs::{Certificate, Evidence, Value};
use eufn::syntax::{Sort, Symbol, Terms};
use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashMap;
use serde_json::Map;

use crate::report::Report;

/// How many facts the short form shows.
const SHORT: usize = 20;

/// The arguments and the result of one application.
pub type Row = (Vec<Element>, Element);

/// A path that applies `letters` in turn, over and over, `length` times in all.
struct Path {
    from: Element,
    letters: Vec<Symbol>,
    length: BigInt,
    to: Element,
}

/// What a model says. Whatever it leaves out has the value [`default`].
pub struct Listing {
    pub tables: BTreeMap<Symbol, Vec<Row>>,
    paths: Vec<Path>,
}

/// The value of a function where a model lists none.
pub fn default(sort: Sort) -> Element {
    match sort {
        Sort::BOOL => Element::Bool(false),
        Sort::INT => Element::Int(BigInt::ZERO),
        _ => Element::Spare,
    }
}

fn element(value: &Value) -> Element {
    match value {
        Value::Bool(value) => Element::Bool(*value),
        Value::Int(value) => Element::Int(value.0.clone()),
        Value::Point(point) => Element::Point(*point),
    }
}

impl Listing {
    /// Lists a certificate that the solver made for these terms, if it is a model.
    pub fn new(terms: &Terms, certificate: &Certificate) -> Option<Listing> {
        let Evidence::Sat(model) = &certificate.evidence else { return None };
        let mut namesakes: FxHashMap<&str, Vec<Symbol>> = FxHashMap::default();
        for symbol in terms.symbols() {
            namesakes.entry(&terms.declaration(symbol).name).or_default().push(symbol);
        }
        let names = certificate.symbols.iter();
        let symbols: Vec<Symbol> = names.map(|s| namesakes[&*s.name][s.shadows as usize]).collect();
        let tables = model.tables.iter().map(|table| {
            let rows = table.rows.iter();
            let rows =
                rows.map(|(args, result)| (args.iter().map(element).collect(), element(result)));
            (symbols[table.symbol.0 as usize], rows.collect())
        });
        let paths = model.segments.iter().map(|segment| Path {
            from: Element::Point(segment.from),
            letters: segment.letters.iter().map(|letter| symbols[letter.0 as usize]).collect(),
            length: segment.length.0.clone(),
            to: Element::Point(segment.to),
        });
        Some(Listing { tables: tables.collect(), paths: paths.collect() })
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

    fn constant(&self, terms: &Terms, symbol: Symbol) -> Element {
        let row = self.tables.get(&symbol).and_then(|rows| rows.first());
        row.map_or_else(|| default(terms.declaration(symbol).range), |row| row.1.clone())
    }

    /// Adds the values of the integers among `symbols`, and then the first few facts about the
    /// others. An element goes by the name of the first constant that denotes it, or else as `@3`.
    pub fn summarise(&self, terms: &Terms, symbols: &[Symbol], report: &mut Report) {
        let name = |symbol: Symbol| terms.declaration(symbol).name.as_str();
        let (mut values, mut facts, mut labels) = (Map::new(), Vec::new(), FxHashMap::default());
        let (constants, functions): (Vec<Symbol>, Vec<Symbol>) =
            symbols.iter().partition(|&&symbol| terms.declaration(symbol).domain.is_empty());
        for symbol in constants {
            let (sort, value) = (terms.declaration(symbol).range, self.constant(terms, symbol));
            if sort == Sort::INT {
                report.line(format!("{} = {value}", name(symbol)));
                values.insert(name(symbol).into(), value.to_string().into());
            } else if sort == Sort::BOOL {
                facts.push(format!("{} = {value}", name(symbol)));
            } else if let first = *labels.entry((sort, value)).or_insert(symbol)
                && first != symbol
            {
                facts.push(format!("{} = {}", name(symbol), name(first)));
            }
        }
        let label = |sort: Sort, value: &Element| match (labels.get(&(sort, value.clone())), value)
        {
            (Some(&constant), _) => name(constant).to_string(),
            (None, Element::Point(point)) => format!("@{}", point.0),
            (None, _) => value.to_string(),
        };
        let paths = self.paths.iter().map(|Path { from, letters, length, to }| {
            let turn: Vec<&str> = letters.iter().map(|&letter| name(letter)).collect();
            let (turns, rest) =
                (length / turn.len(), (length % turn.len()).to_usize().unwrap_or(0));
            let start = label(terms.declaration(letters[0]).domain[0], from);
            let end = label(terms.declaration(letters[rest]).domain[0], to);
            format!("{} = {end}", iterated(&turn, &turns, rest, start))
        });
        let rows = functions.iter().flat_map(|function| {
            let declaration = terms.declaration(*function);
            self.tables.get(function).into_iter().flatten().map(|(args, result)| {
                let args = declaration.domain.iter().zip(args).map(|(&sort, arg)| label(sort, arg));
                let args = args.collect::<Vec<_>>().join(", ");
                format!("{}({args}) = {}", declaration.name, label(declaration.range, result))
            })
        });
        let listed = functions.iter().filter_map(|function| self.tables.get(function));
        let count = facts.len() + self.paths.len() + listed.map(Vec::len).sum::<usize>();
        let mut facts: Vec<String> =
            facts.into_iter().chain(paths).chain(rows).take(SHORT).collect();
        facts.extend((count > SHORT).then(|| format!("... and {} more", count - SHORT)));
        if !facts.is_empty() {
            report.line(format!("model:\n  {}", facts.join("\n  ")));
        }
        report.field("values", values).field("model", facts);
    }
}

/// `turns` whole turns of the letters, and then `rest` more of them, applied to `start`.
fn iterated(letters: &[&str], turns: &BigInt, rest: usize, start: String) -> String {
    let apply = |inner, letter: &&str| format!("{letter}({inner})");
    let whole = match letters {
        _ if turns.is_zero() => start,
        _ if *turns == 1.into() => letters.iter().fold(start, apply),
        [letter] => format!("{letter}^{turns}({start})"),
        _ => {
            let word: Vec<&str> = letters.iter().rev().copied().collect();
            format!("({})^{turns}({start})", word.join("."))
        }
    };
    letters[..rest].iter().fold(whole, apply)
}
