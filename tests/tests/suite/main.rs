//! The tests that span the crates, with a module for each topic.

mod conditions;
mod printing;
mod programs;
mod golden;
mod properties;
mod trusted_base;
