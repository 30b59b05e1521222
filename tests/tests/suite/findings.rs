//! Inputs on which a fuzz target once failed. Each property panics if it does not hold.
//!
//! The bytes are choices, so they mean these cases only while the generators stay as they are.

use eufn_tests::fuzz::{arithmetic, axioms, differential, forge, reach_encodings, read};

#[test]
fn the_oracle_gives_up_on_an_expansion_that_explodes() {
    differential(include_bytes!("../../findings/differential-oracle-memory"));
    forge(include_bytes!("../../findings/forge-oracle-memory"));
}

#[test]
fn a_search_whose_numbers_keep_growing_runs_out_of_effort() {
    arithmetic(include_bytes!("../../findings/arithmetic-endless-descent"));
    arithmetic(include_bytes!("../../findings/arithmetic-large-numbers"));
}

#[test]
fn terms_that_a_reader_simplifies_survive_printing() {
    read(include_bytes!("../../findings/read-remainder-of-numerals"));
    read(include_bytes!("../../findings/read-remainder-in-the-notation"));
    read(include_bytes!("../../findings/read-sum-of-one"));
    read(b"forall 1 <= i < 2*n: 2*n <= i");
    read(b"forall 1 <= i < n: !(1 <= i < n)");
    read(b"exists i < n: i < n");
}

#[test]
fn compared_loop_counts_stay_in_a_condition() {
    // The fuzz target spends the first byte on the choice of this property.
    let reached = reach_encodings(&include_bytes!("../../findings/reach-counts-as-elements")[1..]);
    assert!(reached.contains("has a condition"));
}

#[test]
fn a_word_and_a_distance_may_leave_one_element_in_a_trial() {
    assert!(
        differential(include_bytes!("../../findings/differential-word-beside-distance"))
            .contains("unsat")
    );
}

#[test]
fn the_rule_of_a_trivial_forgery_may_name_no_term() {
    assert!(axioms(include_bytes!("../../findings/axioms-rule-without-term")).contains("unsat"));
}

#[test]
fn a_range_of_two_indices_is_not_projected_for_ever() {
    let reached = differential(include_bytes!("../../findings/differential-short-range"));
    assert!(reached.contains("quantified"));
}
