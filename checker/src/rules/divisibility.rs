//! Divisibility by symbolic divisors.
//!
//! `G | M` says that the gcd of the list `G` divides `M`. For any integer `f`, `loc(f, G, M)` is
//! `gcd(G, f*M) | M`. If `f` is a prime, that fails exactly when `f` divides each of `G` more often
//! than it divides `M`. All weights are integers: with a weight of one half, `2n | n` would follow.
//!
//! A premise `F = F'` yields `!(F <= F')` and `!(F >= F')`, which are both constantly false if the
//! two forms are the same.

use eufn_certs::{Integer, Link, Prime, Schema, TermRef};
use eufn_syntax::{Op, Term};
use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::Replay;
use crate::form::{Form, bounded};
use crate::literals::Lit;
use crate::outcome::{Cause, Checked, ensure, poll};

impl Replay<'_> {
    pub(super) fn divisibility(&mut self, schema: &Schema) -> Checked {
        match schema {
            Schema::Combine { atom, links, weights } => self.combine(*atom, links, weights),
            Schema::Split { atom, weights, constant, factors } => {
                self.split(*atom, weights, *constant, factors)
            }
            Schema::Step { atom, generator, exponent, primes } => {
                self.step_up(*atom, *generator as usize, *exponent, primes)
            }
            Schema::Prim { vector, modulus } => self.prim(vector, &modulus.0),
            Schema::Scale { atom, vector, matrix } => self.scale(*atom, vector, matrix),
            Schema::Gap { atom, quotient } => self.gap(*atom, &quotient.0),
            _ => Err("this checker does not know the schema".into()),
        }
    }

    /// **Combine.** A list starts as `G`. Each link has the premise `H | N` and, for each form in
    /// `H`, the premise that `scale` times it is a weighted sum of the list; it appends
    /// `scale * N`. The last premise is that `M` is a weighted sum of the list. Yields `G | M`.
    ///
    /// Sound: `gcd(G)` divides all of the list, for if it divides `scale * gcd(H)`, then it divides
    /// `scale * N`.
    fn combine(&mut self, atom: TermRef, links: &[Link], weights: &[Integer]) -> Checked {
        let (mut list, multiple) = self.atom(atom)?;
        self.conclusion(&list, &multiple)?;
        for Link { atom, scale, matrix } in links {
            let ((generators, member), scale) = (self.atom(*atom)?, bounded(&scale.0)?);
            self.premise(&generators, &member)?;
            ensure(matrix.len() == generators.len(), "each generator needs one row of weights")?;
            for (generator, row) in generators.iter().zip(matrix) {
                self.sum_premise(&generator.times(scale), row, &list)?;
            }
            list.push(member.times(scale));
        }
        self.sum_premise(&multiple, weights, &list)
    }

    /// **Split.** Let `d` be the product of the factors. The premises are that a weighted sum of
    /// `G` is `d` (if `constant`) or `d*M`, and `loc(f, G, M)` for each factor. Yields `G | M`.
    ///
    /// Sound: modulo `gcd(G)`, `M` is a multiple of `f*M` for each factor, so of `d*M`, which is
    /// zero. The factors need not be prime.
    fn split(
        &mut self,
        atom: TermRef,
        weights: &[Integer],
        constant: bool,
        factors: &[Integer],
    ) -> Checked {
        let (generators, multiple) = self.atom(atom)?;
        self.conclusion(&generators, &multiple)?;
        let mut product = BigInt::one();
        for Integer(factor) in factors {
            poll(self.stop)?;
            product = bounded(&product)? * bounded(factor)?;
            let local = self.local(factor, &generators, &multiple);
            self.require(!local, "the failure at a factor")?;
        }
        let target = if constant { Form::number(product) } else { multiple.times(&product) };
        self.sum_premise(&target, weights, &generators)
    }

    /// **Step.** `p` is the last of the certified primes, `k` the exponent, and `g` is in `G`.
    /// Yields `loc(p, G, M)`, `!(p^k | M)` and `p^(k+1) | g`.
    ///
    /// Sound: if the last two are false, `p` divides `g` at most `k` times, so no more often than
    /// it divides `M`.
    fn step_up(&mut self, atom: TermRef, place: usize, exponent: u32, lines: &[Prime]) -> Checked {
        let (generators, multiple) = self.atom(atom)?;
        let generator = generators.get(place).ok_or("there is no such generator")?;
        let prime = self.primes.certify(lines, self.stop)?;
        let bits = (prime.bits() - 1) * u64::from(exponent);
        Cause::Limit.unless(bits <= Integer::MAX_BITS, "a power is too large")?;
        let local = self.local(prime, &generators, &multiple);
        self.require(local, "the atom at the prime")?;
        let power = prime.pow(exponent);
        self.conclusion(&[Form::number(&power * prime)], generator)?;
        self.premise(&[Form::number(power)], &multiple)
    }

    /// **Prim.** `u` is a primitive vector and the modulus `c` is neither 1 nor -1. Yields
    /// `!(c | u_i)` for each coordinate.
    ///
    /// Sound: the gcd of `u` is 1.
    fn prim(&mut self, vector: &[TermRef], modulus: &BigInt) -> Checked {
        ensure(!bounded(modulus)?.abs().is_one(), "the modulus divides everything")?;
        let (coordinates, _) = self.primitive(vector)?;
        coordinates.iter().try_for_each(|u| self.premise(&[Form::number(modulus.clone())], u))
    }

    /// **Scale.** `u` is the primitive vector of `B`. The premises are `M = a*B` and `G = A*B`,
    /// where `a` is the first row of the matrix and `A` the rest, and `A*u | a*u`. Yields `G | M`.
    ///
    /// Sound: `B = gcd(B) * u`, so multiply both sides of the last premise by `gcd(B)`.
    fn scale(&mut self, atom: TermRef, vector: &[TermRef], matrix: &[Vec<Integer>]) -> Checked {
        let (generators, multiple) = self.atom(atom)?;
        self.conclusion(&generators, &multiple)?;
        let (coordinates, basis) = self.primitive(vector)?;
        let basis = self.forms(&basis)?;
        ensure(matrix.len() == 1 + generators.len(), "each form needs one row of weights")?;
        let mut copies = Vec::new();
        for (form, row) in [&multiple].into_iter().chain(&generators).zip(matrix) {
            self.sum_premise(form, row, &basis)?;
            copies.push(self.weighted_sum(row, &coordinates)?);
        }
        self.premise(&copies[1..], &copies[0])
    }

    /// **Gap.** The atom has one generator, `L`. Yields `!(L | M)`, `M <= q*L` and `M >= (q+1)*L`.
    ///
    /// Sound: if `M = n*L` and both comparisons are false, then `L > 0` and `q < n < q+1`.
    fn gap(&mut self, atom: TermRef, quotient: &BigInt) -> Checked {
        let (generators, multiple) = self.atom(atom)?;
        let [divisor] = &generators[..] else { return Err("a gap needs one generator".into()) };
        self.premise(&generators, &multiple)?;
        let below = self.literals.at_most(&multiple, &divisor.times(bounded(quotient)?));
        let above = self.literals.at_most(&divisor.times(&(quotient + 1)), &multiple);
        self.require(below, "the lower side of the gap")?;
        self.require(above, "the upper side of the gap")
    }

    /// The generators and the multiple of a `Divides` term, in the order they are written.
    fn atom(&self, atom: TermRef) -> Checked<(Vec<Form>, Form)> {
        let atom = self.term(atom)?;
        ensure(self.terms.op(atom) == Op::Divides, "the term is not a divisibility")?;
        let args = self.terms.args(atom);
        Ok((self.forms(&args[1..])?, self.form(args[0])?))
    }

    /// The coordinates, which must be all the `Prim` terms of one list in order, and that list.
    fn primitive(&self, vector: &[TermRef]) -> Checked<(Vec<Form>, Vec<Term>)> {
        let vector = vector.iter().map(|&term| self.term(term)).collect::<Checked<Vec<_>>>()?;
        let list = self.terms.args(*vector.first().ok_or("the vector is empty")?);
        ensure(list.len() == vector.len(), "the vector is not whole")?;
        for (&term, place) in vector.iter().zip(0..) {
            let fits = self.terms.op(term) == Op::Prim(place) && self.terms.args(term) == list;
            ensure(fits, "a term is not that coordinate of the vector")?;
        }
        Ok((self.forms(&vector)?, list.to_vec()))
    }

    fn forms(&self, terms: &[Term]) -> Checked<Vec<Form>> {
        terms.iter().map(|&term| self.form(term)).collect()
    }

    fn weighted_sum(&self, weights: &[Integer], forms: &[Form]) -> Checked<Form> {
        ensure(weights.len() == forms.len(), "each form needs one weight")?;
        let mut sum = Form::default();
        for (Integer(weight), form) in weights.iter().zip(forms) {
            poll(self.stop)?;
            sum.add(bounded(weight)?, form);
        }
        Ok(sum)
    }

    /// The premise that `target` is this weighted sum.
    fn sum_premise(&mut self, target: &Form, weights: &[Integer], forms: &[Form]) -> Checked {
        let sum = self.weighted_sum(weights, forms)?;
        let halves = [self.literals.at_most(target, &sum), self.literals.at_most(&sum, target)];
        halves.into_iter().try_for_each(|half| self.require(!half, "half of an equation"))
    }

    fn premise(&mut self, generators: &[Form], multiple: &Form) -> Checked {
        let atom = self.literals.divides(generators, multiple);
        self.require(!atom, "a premise")
    }

    fn conclusion(&mut self, generators: &[Form], multiple: &Form) -> Checked {
        let atom = self.literals.divides(generators, multiple);
        self.require(atom, "the conclusion")
    }

    /// `loc(factor, G, M)`.
    fn local(&mut self, factor: &BigInt, generators: &[Form], multiple: &Form) -> Lit {
        self.literals.divides(&[generators, &[multiple.times(factor)]].concat(), multiple)
    }
}
