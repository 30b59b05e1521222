//! Congruence closure: the e-graph, and the theory of equality built on it.
//!
//! The e-graph is in the manner of egg's (Willsey et al., 2021), but can be backtracked, and keeps
//! the proof forest of Nieuwenhuis and Oliveras (2005) to say why two nodes are equal. The search
//! has one, in [`Equality`], which also holds the [`ConditionalEdge`]s that iteration gives rise to.
//! Each closure of the orbits has another.

mod edge;
mod explain;
mod forest;
mod graph;
mod register;
mod shortcuts;
mod table;
#[cfg(test)]
mod tests;
mod theory;
mod watches;

pub use edge::{ConditionalEdge, Guard};
pub use forest::{Cause, Link};
pub use graph::{EGraph, Node, Union};
pub use theory::Equality;
