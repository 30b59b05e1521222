//! The certificates of the eufn solver: their data types and their encoding.
//!
//! A certificate is plain data and proves nothing until the checker accepts it. All records are
//! flat: they refer to each other by position, so decoding never recurses on the input.
//!
//! The order of fields and variants is the byte format. Add variants last, and change nothing else.

mod divisibility;
mod encoding;
mod integer;
mod model;
mod refutation;

use serde::{Deserialize, Serialize};

pub use divisibility::{Link, Prime, Schema};
pub use encoding::DecodeError;
pub use integer::Integer;
pub use model::{Model, Point, Segment, Table, Value};
pub use refutation::{Hop, Literal, Operator, Refutation, Rule, Step, TermRecord, Walk};

/// Evidence for the answer to one problem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// The problem's symbols that the evidence mentions. A certificate cannot declare any.
    pub symbols: Vec<SymbolName>,
    /// The refutation or the model.
    pub evidence: Evidence,
}

/// The two kinds of certificate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Evidence {
    /// The assertions contradict each other.
    Unsat(Refutation),
    /// The assertions are all true in this model.
    Sat(Model),
}

/// Names a symbol of the problem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SymbolName {
    /// The name, without quotes.
    #[serde(deserialize_with = "encoding::name")]
    pub name: String,
    /// How many older symbols have the same name: bound variables and popped declarations can.
    pub shadows: u32,
}

/// A position in [`Certificate::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SymbolRef(pub u32);

/// A position in [`Refutation::terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TermRef(pub u32);

/// A position in [`Refutation::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct StepRef(pub u32);
