//! The generators, oracles and properties that the seeded tests and the fuzz targets share.
//!
//! A property takes bytes, builds a case from them with [`Dice`], and panics if the case fails.

mod dice;
pub mod fuzz;
pub mod generate;
mod heaps;
pub mod oracle;
pub mod programs;
mod structures;

pub use dice::Dice;

/// Runs the Rust code of the tutorial.
#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;
