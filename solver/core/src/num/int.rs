//! Integers of any size that cost little more than an `i64` while they fit in one.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

/// An exact integer. No operation wraps.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// Invariant: `Big` holds only values that do not fit in `Small`, so equal values look the same.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<BigInt>),
}

impl Int {
    /// 0.
    pub const ZERO: Int = Int::new(0);
    /// 1.
    pub const ONE: Int = Int::new(1);

    /// A machine integer.
    pub const fn new(value: i64) -> Int {
        Int(Repr::Small(value))
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(value) => Some(value),
            Repr::Big(_) => None,
        }
    }

    /// Roughly the time that a product with this value takes, where a machine integer takes 1.
    #[inline]
    pub fn cost(&self) -> u64 {
        match &self.0 {
            Repr::Small(_) => 1,
            Repr::Big(value) => 16 + (value.bits() / 64).pow(2) / 2,
        }
    }

    /// The same for a gcd with this value.
    #[inline]
    pub fn gcd_cost(&self) -> u64 {
        match &self.0 {
            Repr::Small(_) => 1,
            Repr::Big(value) => value.bits() * (2 + value.bits() / 1024),
        }
    }

    /// The value, as the store and the checker hold it.
    pub fn to_big(&self) -> BigInt {
        self.with_big(BigInt::clone)
    }

    fn with_big<T>(&self, use_it: impl FnOnce(&BigInt) -> T) -> T {
        match &self.0 {
            Repr::Small(value) => use_it(&BigInt::from(*value)),
            Repr::Big(value) => use_it(value),
        }
    }

    /// Tries `small`, and falls back on `big` if an operand or the result does not fit.
    #[inline]
    fn combine(
        &self,
        other: &Int,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return Int::new(result);
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Int, big: fn(&BigInt, &BigInt) -> BigInt) -> Int {
        self.with_big(|a| other.with_big(|b| big(a, b))).into()
    }

    /// Whether it is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether it is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1))
    }

    /// Whether it is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(value) => *value < 0,
            Repr::Big(value) => value.is_negative(),
        }
    }

    /// Whether it is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The absolute value.
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The quotient rounded down. The divisor is not zero.
    #[inline]
    pub fn div_floor(&self, divisor: &Int) -> Int {
        let small = |a: i64, b: i64| a.checked_div(b).map(|_| Integer::div_floor(&a, &b));
        self.combine(divisor, small, Integer::div_floor)
    }

    /// The quotient rounded up. The divisor is not zero.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_floor(divisor)
    }

    /// The quotient rounded to the nearest integer. The divisor is not zero.
    pub fn div_round(&self, divisor: &Int) -> Int {
        (self + self + divisor).div_floor(&(divisor + divisor))
    }

    /// The remainder in `0..|divisor|`. The divisor is not zero.
    #[inline]
    pub fn modulo(&self, divisor: &Int) -> Int {
        self.combine(divisor, i64::checked_rem_euclid, |a, b| a.mod_floor(&b.abs()))
    }

    /// Whether `multiple` is a multiple of this. Zero divides only zero.
    pub fn divides(&self, multiple: &Int) -> bool {
        if self.is_zero() { multiple.is_zero() } else { multiple.modulo(self).is_zero() }
    }

    /// The greatest common divisor, never negative.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Ok(gcd) = a.unsigned_abs().gcd(&b.unsigned_abs()).try_into()
        {
            return Int::new(gcd);
        }
        self.gcd_big(other)
    }

    /// The greatest common divisor of some numbers; zero if there are none.
    pub(crate) fn gcd_all(numbers: impl IntoIterator<Item = impl Borrow<Int>>) -> Int {
        numbers.into_iter().fold(Int::ZERO, |gcd, number| gcd.gcd(number.borrow()))
    }

    /// The binary algorithm takes a step for each bit of the larger number, so a division comes first.
    #[cold]
    fn gcd_big(&self, other: &Int) -> Int {
        let mut pair = [self.abs(), other.abs()];
        pair.sort();
        let [low, high] = pair;
        if low.is_zero() {
            return high;
        }
        match high.modulo(&low) {
            // One more division at most, and both are small.
            rest @ Int(Repr::Small(_)) => rest.gcd(&low),
            rest => rest.combine_big(&low, Integer::gcd),
        }
    }

    /// The greatest common divisor, and a factor that turns this into it modulo `modulus`.
    pub fn bezout(&self, modulus: &Int) -> (Int, Int) {
        let identity = self.to_big().extended_gcd(&modulus.to_big());
        (identity.gcd.into(), identity.x.into())
    }

    /// The least common multiple, never negative.
    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() { Int::ZERO } else { (self.div_floor(&self.gcd(other)) * other).abs() }
    }
}

macro_rules! operators {
    ($($Op:ident $op:ident $Assign:ident $assign:ident $checked:ident,)*) => {$(
        impl $Op<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $op(self, other: &Int) -> Int {
                self.combine(other, i64::$checked, |a, b| a.$op(b))
            }
        }
        impl $Op<Int> for &Int {
            type Output = Int;
            #[inline]
            fn $op(self, other: Int) -> Int {
                self.$op(&other)
            }
        }
        impl $Op<&Int> for Int {
            type Output = Int;
            #[inline]
            fn $op(self, other: &Int) -> Int {
                (&self).$op(other)
            }
        }
        impl $Op for Int {
            type Output = Int;
            #[inline]
            fn $op(self, other: Int) -> Int {
                (&self).$op(&other)
            }
        }
        impl $Assign<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                *self = (&*self).$op(other);
            }
        }
        impl $Assign for Int {
            #[inline]
            fn $assign(&mut self, other: Int) {
                self.$assign(&other);
            }
        }
    )*};
}

operators! {
    Add add AddAssign add_assign checked_add,
    Sub sub SubAssign sub_assign checked_sub,
    Mul mul MulAssign mul_assign checked_mul,
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(big), Repr::Small(_)) => big.sign().cmp(&num_bigint::Sign::NoSign),
            (Repr::Small(_), Repr::Big(big)) => num_bigint::Sign::NoSign.cmp(&big.sign()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<i64> for Int {
    fn from(value: i64) -> Int {
        Int::new(value)
    }
}

impl From<usize> for Int {
    fn from(value: usize) -> Int {
        i64::try_from(value).map_or_else(|_| BigInt::from(value).into(), Int::new)
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Int {
        i64::try_from(&value).map_or_else(|_| Int(Repr::Big(Box::new(value))), Int::new)
    }
}

impl From<&BigInt> for Int {
    fn from(value: &BigInt) -> Int {
        i64::try_from(value).map_or_else(|_| value.clone().into(), Int::new)
    }
}

impl From<&Int> for BigInt {
    fn from(value: &Int) -> BigInt {
        value.to_big()
    }
}

impl From<&Int> for eufn_certs::Integer {
    fn from(value: &Int) -> Self {
        eufn_certs::Integer(value.to_big())
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_big(|value| fmt::Display::fmt(value, out))
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_bigint_around_the_machine_boundary() {
        let centres = [0, i128::from(i64::MAX), i128::from(i64::MIN), 1 << 32, -(1 << 100)];
        let samples = centres.iter().flat_map(|c| (-2..=2).map(move |d| BigInt::from(c + d)));
        let samples: Vec<BigInt> = samples.collect();
        for a in &samples {
            for b in &samples {
                let (x, y) = (Int::from(a), Int::from(b));
                assert_eq!(&x + &y, (a + b).into());
                assert_eq!(&x - &y, (a - b).into());
                assert_eq!(&x * &y, (a * b).into());
                assert_eq!(x.cmp(&y), a.cmp(b));
                assert_eq!(x.gcd(&y), a.gcd(b).into());
                assert_eq!(x.lcm(&y), a.lcm(b).into());
                if !y.is_zero() {
                    assert_eq!(x.div_floor(&y), a.div_floor(b).into());
                    assert_eq!(x.div_ceil(&y), a.div_ceil(b).into());
                    assert_eq!(x.modulo(&y), a.mod_floor(&b.abs()).into());
                }
            }
        }
    }
}
