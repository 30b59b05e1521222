//! The structure that a model certificate describes.
//!
//! Invariants, checked when it is built: each symbol denotes one total function, and that function
//! gives an element of its result sort. So whatever evaluates to true in it is satisfiable.

mod evaluate;
mod iterate;

use std::fmt;

use eufn_certs::{Certificate, Evidence, Point, Value};
use eufn_syntax::{Sort, Symbol, Term, Terms};
use hashbrown::{HashMap, HashSet};
use num_bigint::BigInt;
use num_traits::Signed;

use crate::form::bounded;
use crate::names::Symbols;
use crate::outcome::{Checked, Rejection, ensure};

/// A value in a model. Two values of one sort are the same exactly when they are equal as data.
/// Elements of declared sorts print as `e3`, `s0+17` and `spare`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Element {
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(BigInt),
    /// A named element of a declared sort.
    Point(Point),
    /// An element strictly between the ends of a segment.
    Inner {
        /// The segment's position in the model.
        segment: usize,
        /// The number of applications from its start.
        offset: BigInt,
    },
    /// The element of a declared sort that a function gives where the model lists nothing.
    Spare,
}

impl fmt::Display for Element {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Element::Bool(value) => write!(out, "{value}"),
            Element::Int(value) => write!(out, "{value}"),
            Element::Point(point) => write!(out, "e{}", point.0),
            Element::Inner { segment, offset } => write!(out, "s{segment}+{offset}"),
            Element::Spare => out.write_str("spare"),
        }
    }
}

#[derive(Clone, Debug)]
struct Segment {
    letters: Vec<Symbol>,
    length: BigInt,
    to: Point,
}

/// A model, ready to evaluate terms in. Its methods take the store that it was built with, which
/// may have grown since.
#[derive(Clone, Debug, Default)]
pub struct Interpretation {
    tables: HashMap<Symbol, HashMap<Vec<Element>, Element>>,
    segments: Vec<Segment>,
    /// The segment that leaves a point by a function.
    departures: HashMap<(Point, Symbol), usize>,
    /// The closed terms evaluated so far.
    known: HashMap<Term, Element>,
}

impl Interpretation {
    /// Reads a model certificate. This checks that it describes a structure, and not yet that any
    /// formula holds there.
    pub fn new(terms: &Terms, certificate: &Certificate) -> Result<Interpretation, Rejection> {
        let Evidence::Sat(model) = &certificate.evidence else {
            return Err("the certificate is not a model".into());
        };
        let symbols = Symbols::resolve(terms, &certificate.symbols)?;
        let (mut this, mut listed) = (Interpretation::default(), HashSet::new());
        for table in &model.tables {
            let symbol = symbols.get(table.symbol)?;
            ensure(listed.insert(symbol), "a symbol has two tables")?;
            let (function, rows) =
                (terms.declaration(symbol), this.tables.entry(symbol).or_default());
            for (args, result) in &table.rows {
                ensure(args.len() == function.domain.len(), "a row has the wrong length")?;
                let args = args.iter().zip(&function.domain).map(|(arg, &sort)| element(arg, sort));
                let old =
                    rows.insert(args.collect::<Checked<_>>()?, element(result, function.range)?);
                ensure(old.is_none(), "two rows have the same arguments")?;
            }
        }
        for (index, segment) in model.segments.iter().enumerate() {
            let letters = symbols.necklace(terms, &segment.letters)?;
            let length = bounded(&segment.length.0)?.clone();
            ensure(length.is_positive(), "a segment's length is not positive")?;
            let row = this.row(letters[0], &[Element::Point(segment.from)]);
            ensure(row.is_none(), "a segment and a row leave a point by one function")?;
            let old = this.departures.insert((segment.from, letters[0]), index);
            ensure(old.is_none(), "two segments leave a point by one function")?;
            this.segments.push(Segment { letters, length, to: segment.to });
        }
        Ok(this)
    }

    /// The value of a function at arguments of the right sorts, or of a constant at none.
    pub fn apply(&self, terms: &Terms, function: Symbol, args: &[Element]) -> Element {
        match terms.declaration(function).range {
            Sort::BOOL => self.row(function, args).unwrap_or(Element::Bool(false)),
            Sort::INT => self.row(function, args).unwrap_or(Element::Int(BigInt::ZERO)),
            _ => match args {
                [from] => self.advance(from, &[function], 0, &BigInt::from(1)).0,
                _ => self.row(function, args).unwrap_or(Element::Spare),
            },
        }
    }

    fn row(&self, function: Symbol, args: &[Element]) -> Option<Element> {
        self.tables.get(&function)?.get(args).cloned()
    }
}

fn element(value: &Value, sort: Sort) -> Checked<Element> {
    match (value, sort) {
        (Value::Bool(value), Sort::BOOL) => Ok(Element::Bool(*value)),
        (Value::Int(value), Sort::INT) => Ok(Element::Int(bounded(&value.0)?.clone())),
        (Value::Point(point), _) if sort.is_uninterpreted() => Ok(Element::Point(*point)),
        _ => Err("a value has the wrong sort".into()),
    }
}
