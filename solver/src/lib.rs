//! A certifying solver for EUF^n.
#![allow(dead_code, unused_imports)]

mod arith;
mod divisibility;
mod egraph;
mod limits;
mod num;
mod proof;
mod sat;

pub use limits::{Limits, Unknown};
