//! Finding one factor of a composite number: by roots, by Pollard's rho method with Brent's cycle
//! detection, and by Lenstra's elliptic curves in Montgomery's form.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use crate::tuning::divisibility::{CURVE_SCHEDULE, RHO_STEPS, SECOND_STAGE};
use crate::{Limits, Unknown};

/// How hard to try to split one composite number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Factoring {
    /// A few milliseconds of the rho method, which usually find a factor below 2^22.
    Quick,
    /// The curves of [`CURVE_SCHEDULE`] as well, whose bounds suit factors of up to 20 digits.
    Full,
}

/// The length of a giant step of the second stage.
const WHEEL: u64 = 210;

/// The primes in order.
pub fn machine_primes() -> impl Iterator<Item = u64> {
    (2..u64::MAX).filter(|&n| (2..=n.isqrt()).all(|divisor| n % divisor != 0))
}

/// A proper factor of a composite number that has no factor below 256.
pub fn find_factor(
    number: &BigUint,
    effort: Factoring,
    limits: &Limits,
) -> Result<Option<BigUint>, Unknown> {
    for degree in 2..=number.bits() as u32 / 8 {
        limits.check()?;
        let root = number.nth_root(degree);
        if root.pow(degree) == *number {
            return Ok(Some(root));
        }
    }
    let ring = Ring(number);
    let mut found = ring.rho(limits)?;
    let bounds =
        CURVE_SCHEDULE.iter().flat_map(|&(bound, curves)| std::iter::repeat_n(bound, curves));
    for (bound, seed) in bounds.zip(6..) {
        if found.is_some() || effort == Factoring::Quick {
            break;
        }
        found = Curve::search(ring, seed, bound, limits)?;
    }
    Ok(found)
}

/// The residues modulo the number to be split.
#[derive(Clone, Copy)]
struct Ring<'a>(&'a BigUint);

impl Ring<'_> {
    fn mul(self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % self.0
    }

    fn sub(self, a: &BigUint, b: &BigUint) -> BigUint {
        if a >= b { a - b } else { a + self.0 - b }
    }

    fn factor_in(self, residue: &BigUint) -> Option<BigUint> {
        Some(residue.gcd(self.0)).filter(|gcd| !gcd.is_one() && gcd != self.0)
    }

    /// Iterates `x^2 + increment` until it cycles modulo a factor.
    fn rho(self, limits: &Limits) -> Result<Option<BigUint>, Unknown> {
        // Differences are multiplied up between two gcds. If that shows all factors at once, the
        // search is repeated with a gcd at each step, and then with other sequences.
        for (increment, batch) in [(1u32, 64), (1, 1), (2, 1), (3, 1), (4, 1)] {
            let (mut hare, mut tortoise) = (BigUint::from(2u32), BigUint::from(2u32));
            let (mut product, mut step) = (BigUint::one(), 0u64);
            while step % batch != 0 || product.gcd(self.0).is_one() {
                if step == RHO_STEPS {
                    return Ok(None);
                } else if step % 64 == 0 {
                    limits.check()?;
                }
                step += 1;
                hare = (&hare * &hare + increment) % self.0;
                product = self.mul(&product, &self.sub(&hare, &tortoise));
                if step.is_power_of_two() {
                    tortoise.clone_from(&hare);
                }
            }
            if let Some(factor) = self.factor_in(&product) {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }
}

/// A point of a curve up to its sign, as the fraction `x / z` of its abscissa.
#[derive(Clone)]
struct Abscissa {
    x: BigUint,
    z: BigUint,
}

/// The curve `B y^2 = x^3 + A x^2 + x`, given by `(A + 2) / 4`.
struct Curve<'a> {
    ring: Ring<'a>,
    quarter: BigUint,
}

impl Curve<'_> {
    /// Multiplies a point of Suyama's curve for this seed by all prime powers up to the bound.
    /// Modulo a factor for which the curve's order has no others, `z` is then zero.
    fn search(
        ring: Ring,
        seed: u64,
        bound: u64,
        limits: &Limits,
    ) -> Result<Option<BigUint>, Unknown> {
        let (u, v) = (BigUint::from(seed * seed - 5), BigUint::from(4 * seed));
        let mut point = Abscissa { x: u.pow(3) % ring.0, z: v.pow(3) % ring.0 };
        let denominator = 16u32 * &point.x * &v;
        let Some(inverse) = denominator.modinv(ring.0) else {
            return Ok(ring.factor_in(&denominator));
        };
        let quarter = ring.sub(&v, &(&u % ring.0)).pow(3) * (3u32 * u + v) * inverse % ring.0;
        let curve = Curve { ring, quarter };
        for prime in machine_primes().take_while(|&prime| prime <= bound) {
            limits.check()?;
            point = curve.times(prime.pow(bound.ilog(prime)), &point);
        }
        match ring.factor_in(&point.z) {
            None => curve.second_stage(&point, bound * SECOND_STAGE, limits),
            found => Ok(found),
        }
    }

    /// If the point has order `i * WHEEL +- j`, its multiples by those two have one abscissa.
    fn second_stage(
        &self,
        point: &Abscissa,
        bound: u64,
        limits: &Limits,
    ) -> Result<Option<BigUint>, Unknown> {
        let (ring, stride) = (self.ring, self.times(WHEEL, point));
        let coprime = (1..WHEEL / 2).filter(|offset| offset.gcd(&WHEEL) == 1);
        let babies: Vec<Abscissa> = coprime.map(|offset| self.times(offset, point)).collect();
        let (mut giant, mut next) = (stride.clone(), self.double(&stride));
        let mut product = BigUint::one();
        for _ in 0..bound / WHEEL {
            limits.check()?;
            for baby in &babies {
                let cross = ring.sub(&ring.mul(&giant.x, &baby.z), &ring.mul(&baby.x, &giant.z));
                product = ring.mul(&product, &cross);
            }
            (next, giant) = (self.add(&next, &stride, &giant), next);
        }
        Ok(ring.factor_in(&product))
    }

    fn double(&self, p: &Abscissa) -> Abscissa {
        let ring = self.ring;
        let [sum, difference] = [&p.x + &p.z, ring.sub(&p.x, &p.z)].map(|a| ring.mul(&a, &a));
        let cross = ring.sub(&sum, &difference);
        let z = ring.mul(&cross, &(&difference + ring.mul(&self.quarter, &cross)));
        Abscissa { x: ring.mul(&sum, &difference), z }
    }

    /// `p + q`, given `p - q`.
    fn add(&self, p: &Abscissa, q: &Abscissa, apart: &Abscissa) -> Abscissa {
        let ring = self.ring;
        let half = |p: &Abscissa, q: &Abscissa| ring.mul(&ring.sub(&p.x, &p.z), &(&q.x + &q.z));
        let (a, b) = (half(p, q), half(q, p));
        let [sum, difference] = [&a + &b, ring.sub(&a, &b)].map(|a| ring.mul(&a, &a));
        Abscissa { x: ring.mul(&apart.z, &sum), z: ring.mul(&apart.x, &difference) }
    }

    /// Montgomery's ladder, whose two points always differ by `point`. The count is positive.
    fn times(&self, count: u64, point: &Abscissa) -> Abscissa {
        let (mut low, mut high) = (point.clone(), self.double(point));
        for bit in (0..count.ilog2()).rev() {
            let sum = self.add(&high, &low, point);
            (low, high) = if count >> bit & 1 == 1 {
                (sum, self.double(&high))
            } else {
                (self.double(&low), sum)
            };
        }
        low
    }
}
