//! Quantifiers over any sorts, by instantiation.
//!
//! A false quantifier gets a witness. A true one gets instances: first where one of its [`triggers`]
//! is found among the relevant terms, by [`matching`] modulo equality, and last where a model
//! [`violates`] it. Each term has a *generation*, which counts the instances that led to it. Early
//! generations go first, so a quantifier that keeps matching its own instances starves no other.
//!
//! Where all quantifiers are bounded, [`crate::quantifiers`] decides more, and this module serves only
//! the inductions that are tried once that has given up.
//!
//! Nothing here is trusted. An instance is valid at any terms, and a model counts only once the
//! checker has evaluated the quantifiers in it, for which [`model`] makes their sorts finite.

mod generations;
mod instance;
mod matching;
mod model;
mod round;
mod snapshot;
mod theory;
mod triggers;
mod violates;

pub use instance::{Instantiation, at_witness, body_of};
pub use theory::{Aim, Axioms};
