//! The schemas for divisibility by symbolic divisors. The checker states each in full.
//!
//! Every `atom` is a `Divides` term, read `G | M`: the gcd of its generators `G` divides `M`.

use serde::{Deserialize, Serialize};

use crate::{Integer, TermRef};

/// A valid clause about divisibility, given by the data that the checker rebuilds it from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each field is explained with its variant")]
#[non_exhaustive]
pub enum Schema {
    /// The atom holds if `M` is the sum, with these weights, of `G` and what the links add to it.
    Combine { atom: TermRef, links: Vec<Link>, weights: Vec<Integer> },
    /// If the sum of `G` with these weights is the product of the factors (if `constant`), or that
    /// product times `M` (if not), then the atom can fail only at one of the factors.
    Split { atom: TermRef, weights: Vec<Integer>, constant: bool, factors: Vec<Integer> },
    /// If the atom fails at the last of the primes, and that prime to this exponent divides `M`,
    /// then its next power divides the generator at this position.
    Step { atom: TermRef, generator: u32, exponent: u32, primes: Vec<Prime> },
    /// The modulus does not divide all of `vector`, the `Prim` terms of one list.
    Prim { vector: Vec<TermRef>, modulus: Integer },
    /// If `M` and then `G` are the rows of the matrix times a list, the atom follows from its copy
    /// over `vector`, the `Prim` terms of that list.
    Scale { atom: TermRef, vector: Vec<TermRef>, matrix: Vec<Vec<Integer>> },
    /// If the atom holds, `M` is not between this multiple of its one generator and the next.
    Gap { atom: TermRef, quotient: Integer },
}

/// Adds `scale * N` to a list of multiples of some number, given the premise `H | N`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    /// The premise `H | N`.
    pub atom: TermRef,
    /// The factor.
    pub scale: Integer,
    /// For each generator in `H`, the weights that sum the list so far to `scale` times it.
    pub matrix: Vec<Vec<Integer>>,
}

/// One line of a Pratt certificate of primality.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prime {
    /// The prime.
    pub value: Integer,
    /// A residue whose powers are all the non-zero residues.
    pub root: Integer,
    /// The primes of earlier lines whose product is `value - 1`, repeats included.
    pub factors: Vec<Integer>,
}

impl Schema {
    /// Calls `visit` on each reference to a term, so that a solver can renumber them.
    pub fn visit_terms(&mut self, mut visit: impl FnMut(&mut TermRef)) {
        match self {
            Schema::Split { atom, .. } | Schema::Step { atom, .. } | Schema::Gap { atom, .. } => {
                visit(atom);
            }
            Schema::Combine { atom, links, .. } => {
                links.iter_mut().map(|link| &mut link.atom).chain([atom]).for_each(visit);
            }
            Schema::Prim { vector, .. } => vector.iter_mut().for_each(visit),
            Schema::Scale { atom, vector, .. } => vector.iter_mut().chain([atom]).for_each(visit),
        }
    }
}
