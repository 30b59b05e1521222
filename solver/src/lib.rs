//! A certifying solver for EUF^n.
#![allow(dead_code, unused_imports)]

mod arith;
mod divisibility;
mod egraph;
mod limits;
mod num;
pub mod print;
mod orbits;
mod proof;
mod sat;

pub use eufn_syntax as syntax;
pub use limits::{Limits, Unknown};
