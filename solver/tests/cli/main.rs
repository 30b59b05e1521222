//! Tests that run the `eufn` binary, with a module for each topic.

mod support;
