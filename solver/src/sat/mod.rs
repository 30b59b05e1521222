//! The CDCL search.

mod literal;
mod theory;
mod trail;

pub use literal::{Lit, Var};
pub use theory::{Conflict, Explanation, Owner, Theory};
pub use trail::Trail;
