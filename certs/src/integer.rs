//! The integers of a certificate.

use num_bigint::BigInt;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

/// A decimal string in JSON; two's-complement bytes, least significant first, in binary.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer(pub BigInt);

impl Integer {
    /// The most bits in any number that the checker works with: some 157,800 decimal digits.
    pub const MAX_BITS: u64 = 1 << 19;
}

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(&self.0)
        } else {
            self.0.to_signed_bytes_le().serialize(out)
        }
    }
}

impl<'de> Deserialize<'de> for Integer {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            let digits = String::deserialize(input)?;
            // Reading decimal takes quadratic time, and a digit is worth more than three bits.
            if digits.len() as u64 > Integer::MAX_BITS / 3 {
                return Err(D::Error::custom("a number is too large"));
            }
            digits.parse().map(Integer).map_err(D::Error::custom)
        } else {
            Ok(Integer(BigInt::from_signed_bytes_le(&Vec::deserialize(input)?)))
        }
    }
}
