//! Factoring, and Pratt certificates for the primes found.
//!
//! The Miller-Rabin test only guides the factoring: no lemma treats a number as prime without a
//! certificate.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use eufn_certs::Prime;
use num_bigint::BigInt;
use num_traits::One;

use super::factor::{Factoring, find_factor, machine_primes};
use crate::num::Int;
use crate::tuning::divisibility::TRIAL_BOUND;
use crate::{Limits, Unknown};

/// A larger number is only searched for small factors: one power of it would outlast the limits.
const MAX_BITS: u64 = 2048;

/// The primes in order, without end.
pub fn all_primes() -> impl Iterator<Item = Int> {
    machine_primes().map(|prime| Int::from(prime as usize))
}

/// The primes below the bound of trial division.
pub fn small_primes() -> impl Iterator<Item = Int> {
    static TABLE: LazyLock<Vec<Int>> =
        LazyLock::new(|| all_primes().take_while(|p| *p < Int::from(TRIAL_BOUND)).collect());
    TABLE.iter().cloned()
}

pub fn power(base: &Int, exponent: u32) -> Int {
    base.to_big().pow(exponent).into()
}

/// How often `base` divides `value`, which is not zero.
pub fn valuation(base: &Int, value: &Int) -> u32 {
    // Squaring makes the cost depend on the answer's digits, not on the answer.
    let (mut rest, mut count) = (value.clone(), 0);
    while base.divides(&rest) {
        let (mut chunk, mut size) = (base.clone(), 1);
        while chunk.divides(&rest) {
            rest = rest.div_floor(&chunk);
            count += size;
            (chunk, size) = (&chunk * &chunk, size * 2);
        }
    }
    count
}

/// What has been learned about numbers so far.
#[derive(Default)]
pub struct Primes {
    tried: BTreeMap<Int, Finding>,
    certified: BTreeMap<Int, Prime>,
}

#[derive(Clone)]
enum Finding {
    ProbablePrime,
    Factor(Int),
    Resisted(Factoring),
}

impl Primes {
    /// Numbers above 1, in order, whose product is the positive `number`. They are probable
    /// primes, but for those that resisted the effort.
    pub fn factors(
        &mut self,
        number: &Int,
        effort: Factoring,
        limits: &Limits,
    ) -> Result<Vec<Int>, Unknown> {
        let (mut factors, mut rest) = (Vec::new(), number.clone());
        for prime in small_primes() {
            if rest.is_one() {
                break;
            }
            let count = valuation(&prime, &rest);
            rest = rest.div_floor(&power(&prime, count));
            factors.extend(std::iter::repeat_n(prime, count as usize));
        }
        let mut pending = Vec::from_iter((!rest.is_one()).then_some(rest));
        while let Some(number) = pending.pop() {
            match self.examine(&number, effort, limits)? {
                Finding::Factor(factor) => pending.extend([number.div_floor(&factor), factor]),
                Finding::ProbablePrime | Finding::Resisted(_) => factors.push(number),
            }
        }
        factors.sort();
        Ok(factors)
    }

    fn examine(
        &mut self,
        number: &Int,
        effort: Factoring,
        limits: &Limits,
    ) -> Result<Finding, Unknown> {
        match self.tried.get(number) {
            Some(Finding::Resisted(spent)) if *spent < effort => {}
            Some(finding) => return Ok(finding.clone()),
            None => {}
        }
        let big = number.to_big();
        let finding = if big.bits() > MAX_BITS {
            Finding::Resisted(Factoring::Full)
        } else if is_probable_prime(&big, limits)? {
            Finding::ProbablePrime
        } else {
            let factor = find_factor(big.magnitude(), effort, limits)?.map(BigInt::from);
            factor.map_or(Finding::Resisted(effort), |factor| Finding::Factor(factor.into()))
        };
        self.tried.insert(number.clone(), finding.clone());
        Ok(finding)
    }

    /// Tries to prove a number prime, and says whether it did.
    pub fn certify(
        &mut self,
        number: &Int,
        effort: Factoring,
        limits: &Limits,
    ) -> Result<bool, Unknown> {
        let mut pending = vec![number.clone()];
        while let Some(prime) = pending.last() {
            if self.certified.contains_key(prime) {
                pending.pop();
                continue;
            }
            if !matches!(self.examine(prime, effort, limits)?, Finding::ProbablePrime) {
                return Ok(false);
            }
            let factors = self.factors(&(prime - Int::ONE), effort, limits)?;
            if let Some(open) = factors.iter().find(|&factor| !self.certified.contains_key(factor))
            {
                pending.push(open.clone());
            } else if let Some(root) = primitive_root(&prime.to_big(), &factors, limits)? {
                let factors = factors.iter().map(Into::into).collect();
                let line = Prime { value: prime.into(), root: (&root).into(), factors };
                self.certified.insert(prime.clone(), line);
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The lines that prove a certified prime, itself last.
    pub fn certificate(&self, prime: &Int) -> Vec<Prime> {
        let (mut lines, mut pending) = (Vec::new(), BTreeSet::from([prime.clone()]));
        while let Some(largest) = pending.pop_last() {
            let line = &self.certified[&largest];
            pending.extend(line.factors.iter().map(|factor| Int::from(&factor.0)));
            lines.push(line.clone());
        }
        lines.reverse();
        lines
    }
}

/// The Miller-Rabin test to the first thirteen prime bases, which no composite below 2^81 passes.
fn is_probable_prime(number: &BigInt, limits: &Limits) -> Result<bool, Unknown> {
    let last: BigInt = number - 1;
    let twos = last.trailing_zeros().unwrap_or(0);
    for base in all_primes().take(13).map(|base| base.to_big()).take_while(|base| base < number) {
        limits.check()?;
        let first = base.modpow(&(&last >> twos), number);
        let squares = std::iter::successors(Some(first.clone()), |x| Some(x * x % number));
        if !first.is_one() && !squares.take(twos as usize).any(|x| x == last) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A residue of order `number - 1`, whose prime factors are given; none if `number` is composite.
fn primitive_root(
    number: &BigInt,
    factors: &[Int],
    limits: &Limits,
) -> Result<Option<Int>, Unknown> {
    let order: BigInt = number - 1;
    let distinct: BTreeSet<BigInt> = factors.iter().map(Int::to_big).collect();
    let mut root = BigInt::one();
    'roots: while root.modpow(&order, number).is_one() {
        for factor in &distinct {
            limits.check()?;
            if root.modpow(&(&order / factor), number).is_one() {
                root += 1;
                continue 'roots;
            }
        }
        return Ok(Some(root.into()));
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int(digits: &str) -> Int {
        digits.parse::<BigInt>().unwrap().into()
    }

    fn factors(number: &Int, effort: Factoring) -> Vec<Int> {
        Primes::default().factors(number, effort, &Limits::default()).unwrap()
    }

    #[test]
    fn products_of_close_primes_come_apart() {
        let primes: Vec<Int> = all_primes().skip(50).take(25).collect();
        for (place, p) in primes.iter().enumerate() {
            for q in &primes[place..] {
                let found = factors(&(p * q * q * Int::new(4)), Factoring::Quick);
                assert_eq!(found, [Int::new(2), Int::new(2), p.clone(), q.clone(), q.clone()]);
            }
        }
    }

    #[test]
    fn a_number_that_resists_stays_whole_until_more_effort_is_spent() {
        let (p, q) = (int("1099511627791"), int("2305843009213693951"));
        assert_eq!(factors(&(&p * &q), Factoring::Quick), [&p * &q]);
        assert_eq!(factors(&(&p * &q), Factoring::Full), [p, q]);
    }

    #[test]
    fn only_primes_are_certified() {
        let certify = |digits| {
            Primes::default().certify(&int(digits), Factoring::Full, &Limits::default()).unwrap()
        };
        assert!(["2", "3", "65537", "2305843009213693951"].into_iter().all(certify));
        // A Carmichael number, and a strong pseudoprime to the first eleven prime bases.
        assert!(!["4", "561", "3825123056546413051"].into_iter().any(certify));
    }

    #[test]
    fn valuations_are_exact() {
        for exponent in 0..40 {
            let value = power(&Int::new(3), exponent) * Int::new(-10);
            assert_eq!(valuation(&Int::new(3), &value), exponent);
        }
    }
}
