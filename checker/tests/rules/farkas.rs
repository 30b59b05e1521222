//! Linear combinations.

use eufn_certs::{Integer, Rule};
use num_bigint::BigInt;

use crate::support::{accepts, accepts_exactly, ints, rejects};

fn farkas(multipliers: &[i64]) -> Rule {
    Rule::Farkas(ints(multipliers))
}

#[test]
fn contradictory_sums() {
    accepts_exactly("!(<= a b) | !(<= b c) | (<= a c)", farkas(&[1, 1, 1]));
    accepts_exactly("!(<= (+ a b) 0) | !(<= 1 a) | !(<= 0 b)", farkas(&[5, 5, 5]));
    // A cut: 2a <= 1 rounds to a <= 0.
    accepts_exactly("!(<= (+ a b) 1) | !(<= a b) | (<= (* 2 a) 1)", farkas(&[1, 1, 2]));
    // The multiplier applies to the normal form, n <= 1.
    accepts_exactly("!(<= (* 4 n) 7) | (<= n 2)", farkas(&[1, 1]));
    accepts("p | !(<= n 0) | (= x y) | (<= n 1) | !true", farkas(&[0, 1, 0, 1, 3]));
    accepts("!(<= n 0) | (<= n 1) | (<= n 1)", farkas(&[2, 1, 1]));
}

#[test]
fn near_misses() {
    let chain = "!(<= a b) | !(<= b c) | (<= a c)";
    rejects(chain, farkas(&[1, 1]), "one multiplier");
    rejects(chain, farkas(&[1, 1, 1, 1]), "one multiplier");
    rejects(chain, farkas(&[1, 2, 1]), "do not cancel");
    rejects(chain, farkas(&[0, 0, 0]), "not contradictory");
    rejects("", farkas(&[]), "not contradictory");
    rejects("!true", farkas(&[1]), "not contradictory");
    rejects("!(<= a b) | !(<= b a)", farkas(&[1, 1]), "not contradictory");
    rejects("!(<= n 1) | (<= n 0)", farkas(&[1, 1]), "not contradictory");
    rejects("!(<= n 5) | (<= n 0)", farkas(&[1, 1]), "not contradictory");
    rejects("!(<= n 5) | (<= n 0)", farkas(&[-1, -1]), "is negative");
    rejects("!(<= n 0) | !(<= n 5)", farkas(&[1, -1]), "is negative");
    rejects("!(= n 0) | (<= n 1)", farkas(&[1, 1]), "not an inequality");
    rejects("p | !(<= n 0) | (<= n 1)", farkas(&[1, 1, 1]), "not an inequality");
}

#[test]
fn multipliers_have_a_limit() {
    let with_bits = |bits: u64| Rule::Farkas(vec![Integer(BigInt::from(1) << (bits - 1)); 2]);
    accepts("!(<= n 0) | (<= n 1)", with_bits(Integer::MAX_BITS));
    rejects("!(<= n 0) | (<= n 1)", with_bits(Integer::MAX_BITS + 1), "too large");
}
