//! A small, independent checker for the certificates of the eufn solver.
