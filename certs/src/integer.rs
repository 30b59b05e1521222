//! Integers of any size in a certificate.

use num_bigint::BigInt;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

/// A decimal string in JSON; two's-complement bytes, least significant first, in binary.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer(pub BigInt);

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
            String::deserialize(input)?.parse().map(Integer).map_err(D::Error::custom)
        } else {
            Ok(Integer(BigInt::from_signed_bytes_le(&Vec::deserialize(input)?)))
        }
    }
}
