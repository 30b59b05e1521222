//! See `eufn_tests::programs`. The first byte chooses the property.
#![no_main]

use eufn_tests::programs::{readers, summaries, verdicts};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&first, rest)) = bytes.split_first() {
        [verdicts, summaries, readers][usize::from(first) % 3](rest);
    }
});
