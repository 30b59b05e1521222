//! The divisibility schemas, and Pratt certificates.

use eufn_certs::{Integer, Link, Prime, Rule, Schema, TermRef};
use num_bigint::BigInt;

use crate::support::{accepts, accepts_exactly, int, ints, rejects, term};

fn rule(schema: Schema) -> Rule {
    Rule::Divisibility(Box::new(schema))
}

fn rows(matrix: &[&[i64]]) -> Vec<Vec<Integer>> {
    matrix.iter().map(|row| ints(row)).collect()
}

fn terms(texts: &[&str]) -> Vec<TermRef> {
    texts.iter().map(|text| term(text)).collect()
}

fn link(atom: &str, scale: i64, matrix: &[&[i64]]) -> Link {
    Link { atom: term(atom), scale: int(scale), matrix: rows(matrix) }
}

fn combine(atom: &str, links: &[Link], weights: &[i64]) -> Rule {
    rule(Schema::Combine { atom: term(atom), links: links.into(), weights: ints(weights) })
}

fn split(atom: &str, weights: &[i64], constant: bool, factors: &[i64]) -> Rule {
    let (weights, factors) = (ints(weights), ints(factors));
    rule(Schema::Split { atom: term(atom), weights, constant, factors })
}

fn prime(value: i64, root: i64, factors: &[i64]) -> Prime {
    Prime { value: int(value), root: int(root), factors: ints(factors) }
}

/// The lines for 2, 3 and 7, as many as asked for.
fn primes(count: usize) -> Vec<Prime> {
    [prime(2, 1, &[]), prime(3, 2, &[2]), prime(7, 3, &[2, 3])][..count].into()
}

fn step(atom: &str, generator: u32, exponent: u32, primes: Vec<Prime>) -> Rule {
    rule(Schema::Step { atom: term(atom), generator, exponent, primes })
}

fn prim(vector: &[&str], modulus: i64) -> Rule {
    rule(Schema::Prim { vector: terms(vector), modulus: int(modulus) })
}

fn scale(atom: &str, vector: &[&str], matrix: &[&[i64]]) -> Rule {
    rule(Schema::Scale { atom: term(atom), vector: terms(vector), matrix: rows(matrix) })
}

fn gap(atom: &str, quotient: i64) -> Rule {
    rule(Schema::Gap { atom: term(atom), quotient: int(quotient) })
}

const VECTOR: [&str; 2] = ["(prim0 a b)", "(prim1 a b)"];

#[test]
fn combinations() {
    let sum = "(divides (+ a (* 3 b)) a b)";
    accepts_exactly(sum, combine(sum, &[], &[1, 3]));
    rejects(sum, combine(sum, &[], &[1, 2]), "half of an equation");
    rejects(sum, combine(sum, &[], &[1]), "one weight");
    rejects(sum, combine(sum, &[], &[1, 3, 0]), "one weight");
    rejects("(divides c a b)", combine(sum, &[], &[1, 3]), "the conclusion");
    rejects("(<= a b)", combine("(<= a b)", &[], &[1]), "not a divisibility");

    accepts_exactly("(divides m n) | !(<= m 0) | !(<= 0 m)", combine("(divides m n)", &[], &[0]));
    // The two sides differ by a constant, so the premise is false and the clause lacks `true`.
    let next = "(divides (+ n 1) n)";
    rejects(next, combine(next, &[], &[1]), "half of an equation");
}

#[test]
fn links() {
    let chain = [link("(divides b a)", 1, &[&[1]]), link("(divides c b)", 1, &[&[0, 1]])];
    let clause = "(divides c a) | !(divides b a) | !(divides c b)";
    accepts_exactly(clause, combine("(divides c a)", &chain, &[0, 0, 1]));
    let backwards = [link("(divides c b)", 1, &[&[0, 1]]), link("(divides b a)", 1, &[&[1, 0]])];
    rejects(clause, combine("(divides c a)", &backwards, &[0, 1, 0]), "one weight");

    let (goal, fact) = ("(divides (* 2 m) (* 2 n))", "(divides m n)");
    accepts_exactly(
        &format!("{goal} | !{fact}"),
        combine(goal, &[link(fact, 2, &[&[1]])], &[0, 1]),
    );
    // The generator and the multiple are scaled alike.
    let halved = "(divides m (* 2 n))";
    for scale in [1, 2] {
        let halving = combine(halved, &[link(fact, scale, &[&[1]])], &[0, 1]);
        rejects(&format!("{halved} | !{fact}"), halving, "half of an equation");
    }

    // Every generator of the premise must be in the list.
    let (clause, both) = ("(divides m a) | !(divides m a b)", "(divides m a b)");
    rejects(clause, combine("(divides m a)", &[link(both, 1, &[&[1]])], &[0, 1]), "one row");
    let wrong_row = [link(both, 1, &[&[1], &[1]])];
    rejects(clause, combine("(divides m a)", &wrong_row, &[0, 1]), "half of an equation");
}

#[test]
fn splits() {
    let consecutive = "(divides m n (+ n 1))";
    accepts_exactly(consecutive, split(consecutive, &[-1, 1], true, &[]));
    rejects(consecutive, split(consecutive, &[-1, 1], false, &[]), "half of an equation");

    let atom = "(divides m n (* 12 m))";
    let local = |factor: &dyn std::fmt::Display| format!("!(divides m n (* 12 m) (* {factor} m))");
    let clause = format!("{atom} | {} | {}", local(&2), local(&3));
    accepts_exactly(&clause, split(atom, &[0, 1], false, &[2, 2, 3]));
    rejects(&clause, split(atom, &[0, 1], false, &[2, 3]), "half of an equation");
    rejects(&clause, split(atom, &[0, 1], true, &[2, 2, 3]), "half of an equation");
    rejects(&clause, split(atom, &[0, 1], false, &[4, 3]), "failure at a factor");

    let clause = "(divides m n) | !(<= n 6) | !(<= 6 n) | !(divides m n (* 6 m))";
    accepts_exactly(clause, split("(divides m n)", &[1], true, &[6]));

    let huge = BigInt::from(1) << 4096;
    let clause = format!("{atom} | {}", local(&huge));
    let (weights, factors) = (ints(&[0, 1]), vec![Integer(huge); 1000]);
    let product = Schema::Split { atom: term(atom), weights, constant: false, factors };
    rejects(&clause, rule(product), "too large");
}

#[test]
fn steps() {
    let atom = "(divides m a b)";
    let clause = "(divides m a b (* 7 m)) | !(divides m 49) | (divides b 343)";
    accepts_exactly(clause, step(atom, 1, 2, primes(3)));
    accepts_exactly("(divides m a b (* 2 m)) | (divides a 2)", step(atom, 0, 0, primes(1)));
    rejects(clause, step(atom, 0, 2, primes(3)), "the conclusion");
    rejects(clause, step(atom, 2, 2, primes(3)), "no such generator");
    rejects(clause, step(atom, 1, 1, primes(3)), "the conclusion");
    rejects(clause, step(atom, 1, 2, primes(2)), "the atom at the prime");
    rejects(clause, step(atom, 1, 2, Vec::new()), "no prime");
    rejects(clause, step(atom, 1, u32::MAX, primes(3)), "a power is too large");
    let too_weak = "(divides m a b (* 7 m)) | !(divides m 7) | (divides b 343)";
    rejects(too_weak, step(atom, 1, 2, primes(3)), "a premise");
    rejects("(divides m a b) | (divides a 2)", step(atom, 0, 0, primes(1)), "at the prime");

    let (bits, clause) = (Integer::MAX_BITS as u32, "(divides m a b (* 2 m))");
    rejects(clause, step(atom, 0, bits, primes(1)), "the conclusion");
    rejects(clause, step(atom, 0, bits + 1, primes(1)), "a power is too large");
}

#[test]
fn pratt_certificates() {
    let with = |last: Prime| {
        let clause = format!("(divides 1 n {0}) | (divides n {0})", last.value.0);
        (clause, step("(divides 1 n)", 0, 0, [primes(3), vec![last]].concat()))
    };
    let (clause, thirteen) = with(prime(13, 2, &[2, 3, 2]));
    accepts(&clause, thirteen);
    let power_of_two =
        |bits: u32| Prime { value: int(BigInt::from(1) << bits), ..prime(0, 2, &[]) };
    for (line, reason) in [
        (prime(0, 1, &[]), "not a residue"),
        (prime(-3, -4, &[2, 2]), "not a residue"),
        (prime(13, 0, &[2, 2, 3]), "not a residue"),
        (prime(13, 13, &[2, 2, 3]), "not a residue"),
        (prime(9, 2, &[2, 2, 2]), "Fermat"),
        (prime(9, 8, &[2, 2, 2]), "order is too low"),
        (prime(13, 3, &[2, 2, 3]), "order is too low"),
        // 8 has order 2 modulo 9, and 4 has order 2 modulo 15.
        (prime(9, 8, &[8]), "not known to be prime"),
        (prime(15, 4, &[2]), "too small"),
        (prime(4, 1, &[]), "too small"),
        (prime(13, 2, &[2, 2, 3, 2]), "too large"),
        (prime(13, 2, &[13]), "not known to be prime"),
        (power_of_two(2047), "Fermat"),
        (power_of_two(2048), "a prime is too large"),
    ] {
        let (clause, rule) = with(line);
        rejects(&clause, rule, reason);
    }
    let clause = "(divides 1 n 3) | (divides n 3)";
    rejects(clause, step("(divides 1 n)", 0, 0, vec![prime(3, 2, &[2])]), "not known to be prime");
    rejects(clause, step("(divides 1 n)", 0, 0, vec![prime(1, 1, &[])]), "not a residue");
}

#[test]
fn primitive_vectors() {
    let clause = "!(divides (prim0 a b) 6) | !(divides (prim1 a b) 6)";
    accepts_exactly(clause, prim(&VECTOR, 6));
    rejects("", prim(&VECTOR, 1), "divides everything");
    rejects("", prim(&VECTOR, -1), "divides everything");
    rejects("", prim(&[], 6), "is empty");
    rejects(clause, prim(&VECTOR[..1], 6), "not whole");
    rejects(clause, prim(&[VECTOR[0], VECTOR[0]], 6), "not that coordinate");
    let mixed = "!(divides (prim0 a b) 6) | !(divides (prim1 b a) 6)";
    rejects(mixed, prim(&[VECTOR[0], "(prim1 b a)"], 6), "not that coordinate");
    rejects("!(divides (succ a) 6)", prim(&["(succ a)"], 6), "not that coordinate");
}

#[test]
fn scaling() {
    let (atom, matrix): (_, &[&[i64]]) = ("(divides b a (* 2 b))", &[&[0, 1], &[1, 0], &[0, 2]]);
    let clause = format!("{atom} | !(divides (prim1 a b) (prim0 a b) (* 2 (prim1 a b)))");
    accepts_exactly(&clause, scale(atom, &VECTOR, matrix));
    rejects(&clause, scale(atom, &VECTOR, &matrix[..2]), "one row");
    rejects(&clause, scale(atom, &VECTOR, &[&[0, 1], &[1, 0], &[0, 1]]), "half of an equation");
    rejects(&clause, scale(atom, &VECTOR, &[&[0, 2], &[1, 0], &[0, 2]]), "half of an equation");
    rejects(&clause, scale(atom, &VECTOR, &[&[0, 1], &[1], &[0, 2]]), "one weight");
    rejects(&clause, scale(atom, &[VECTOR[1], VECTOR[0]], matrix), "not that coordinate");

    let clause = "(divides m a) | !(<= m b) | !(<= b m) | !(divides (prim1 a b) (prim0 a b))";
    accepts_exactly(clause, scale("(divides m a)", &VECTOR, &matrix[..2]));
}

#[test]
fn gaps() {
    let clause = "!(divides m n) | (<= m (* 3 n)) | (<= (* 4 n) m)";
    accepts_exactly(clause, gap("(divides m n)", 3));
    accepts_exactly("!(divides m n) | (<= m 0) | (<= (* -1 n) m)", gap("(divides m (* -1 n))", 0));
    rejects(clause, gap("(divides m n)", 2), "the lower side");
    let wide = "!(divides m n) | (<= m (* 3 n)) | (<= (* 5 n) m)";
    rejects(wide, gap("(divides m n)", 3), "the upper side");
    let two = "!(divides m n k) | (<= m (* 3 n)) | (<= (* 4 n) m)";
    rejects(two, gap("(divides m n k)", 3), "one generator");
    rejects(clause, gap("(<= m n)", 3), "not a divisibility");
}

#[test]
fn every_number_of_a_schema_has_a_limit() {
    let (vast, atom) = (|| Integer(BigInt::from(1) << Integer::MAX_BITS), term("(divides m a)"));
    let links = vec![Link { atom, scale: vast(), matrix: vec![] }];
    for (clause, schema) in [
        ("(divides m a)", Schema::Combine { atom, links, weights: vec![] }),
        ("(divides m a)", Schema::Combine { atom, links: vec![], weights: vec![vast()] }),
        ("!(divides m a)", Schema::Gap { atom, quotient: vast() }),
        (
            "(divides m a)",
            Schema::Split { atom, weights: vec![], constant: true, factors: vec![vast()] },
        ),
        ("", Schema::Prim { vector: vec![term("(prim0 a)")], modulus: vast() }),
    ] {
        rejects(clause, rule(schema), "too large");
    }
}
