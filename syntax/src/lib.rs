//! Terms of EUF^n, and the readers and printers of its two notations.
//!
//! This crate is part of the trusted base: the solver and the checker both read a problem with it.
//! Nothing here recurses on the depth of a term.

mod build;
pub mod limits;
mod op;
mod problem;
mod source;
mod terms;

pub use op::{Numeral, Op, Sort, SortError, Symbol, Term, Word};
pub use problem::Problem;
pub use source::{InputError, Source};
pub use terms::{Declaration, Terms};
