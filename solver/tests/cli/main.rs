//! Tests that run the `eufn` binary, with a module for each topic.

mod batch;
mod corpus;
mod docs;
mod limits;
mod prove;
mod reach;
mod reasoning;
mod smt;
mod support;
mod verify;
