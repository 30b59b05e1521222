//! Bounded quantifiers, by model-based instantiation.
//!
//! A false quantifier needs only a witness. For the true ones, a candidate of the search gets a
//! [`trial`]: with every integer fixed, each range is finite, and a second, private search looks for
//! a model of the instances. If there is none, its refutation names some indices and the arithmetic
//! that made them clash. [`projection`] turns each index into a term that clashes wherever that
//! arithmetic can hold, and the main search learns the instances at those terms.
//!
//! A candidate with any other quantifier is left to [`crate::axioms`] as a whole.
//!
//! Nothing here is trusted. An instance is valid at any term, and a model is accepted only once the
//! checker's evaluator has scanned each range in it.

mod avoidance;
mod bounded;
mod budget;
mod conflict;
mod generalise;
mod ground;
mod progression;
mod projection;
mod rewrite;
mod scan;
mod suspects;
mod theory;
mod trial;
mod valuation;

pub use avoidance::as_distance;
pub use bounded::{Bounded, Instance, in_range, put};
use generalise::Objection;
pub use ground::GroundSearch;
pub use theory::Quantifiers;
