//! The two encodings of a certificate, both versioned: a compact binary one, and JSON.
//!
//! Decoding takes time and memory in proportion to the bytes given, whatever lengths they announce,
//! and succeeds only if it uses them all.

use std::fmt;

use bincode::config::{self, Config};
use serde::{Deserialize, Deserializer, Serialize};

use crate::Certificate;

const MAGIC: &[u8] = b"EUFNCERT";
const VERSION: u32 = 1;

/// The most bytes that a certificate may take, with its integers at their full width.
const MAX_BYTES: usize = u32::MAX as usize;

fn layout() -> impl Config {
    config::standard().with_limit::<MAX_BYTES>()
}

/// The outermost JSON object.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<C> {
    version: u32,
    certificate: C,
}

/// Why some bytes are not a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError(String);

impl fmt::Display for DecodeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for DecodeError {}

impl Certificate {
    /// The binary encoding.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &VERSION.to_le_bytes()].concat();
        bincode::serde::encode_into_std_write(self, &mut bytes, layout())
            .expect("plain data can be written to memory");
        bytes
    }

    /// The JSON encoding, on one line.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&Document { version: VERSION, certificate: self })
            .expect("plain data can be written to memory")
    }

    /// Reads either encoding.
    ///
    /// ```
    /// use eufn_certs::{Certificate, Evidence, Model};
    ///
    /// let certificate = Certificate { symbols: vec![], evidence: Evidence::Sat(Model::default()) };
    /// assert_eq!(Certificate::decode(&certificate.to_bytes())?, certificate);
    /// assert_eq!(Certificate::decode(certificate.to_json().as_bytes())?, certificate);
    /// # Ok::<(), eufn_certs::DecodeError>(())
    /// ```
    pub fn decode(bytes: &[u8]) -> Result<Certificate, DecodeError> {
        if let Some((version, body)) = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk)
        {
            known(u32::from_le_bytes(*version))?;
            match bincode::serde::borrow_decode_from_slice(body, layout()) {
                Ok((certificate, used)) if used == body.len() => Ok(certificate),
                Ok(_) => Err(malformed("there are bytes after its end")),
                Err(bincode::error::DecodeError::UnexpectedEnd { .. }) => {
                    Err(malformed("it is cut short"))
                }
                Err(error) => Err(malformed(error)),
            }
        } else if bytes.trim_ascii_start().starts_with(b"{") && bytes.len() <= MAX_BYTES {
            // The version comes first, since a later one may have records that this one lacks.
            let outline: Document<serde::de::IgnoredAny> =
                serde_json::from_slice(bytes).map_err(malformed)?;
            known(outline.version)?;
            let document: Document<_> = serde_json::from_slice(bytes).map_err(malformed)?;
            Ok(document.certificate)
        } else {
            Err(DecodeError("this is not a certificate".into()))
        }
    }
}

fn known(version: u32) -> Result<(), DecodeError> {
    (version == VERSION).then_some(()).ok_or_else(|| {
        DecodeError(format!("the certificate has format version {version}, not {VERSION}"))
    })
}

/// The reason may quote the certificate, which must not get to start a line of the output.
fn malformed(reason: impl fmt::Display) -> DecodeError {
    let reason = reason.to_string().replace(|c: char| c.is_control() || c.is_whitespace(), " ");
    DecodeError(format!("the certificate is malformed: {reason}"))
}

/// Reads a name. Asked for a `String`, bincode would allocate the announced length unseen.
pub(crate) fn name<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    if input.is_human_readable() {
        String::deserialize(input)
    } else {
        <&str>::deserialize(input).map(String::from)
    }
}
