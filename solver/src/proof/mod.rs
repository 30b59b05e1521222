//! Proof building: every clause the solver uses is logged with the checker's rule for it.

mod claim;
mod lemmas;
mod log;

pub use claim::{Build, Claim, symbol_ref, term_ref};
pub use lemmas::Lemmas;
pub use log::Proof;
