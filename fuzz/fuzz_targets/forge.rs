//! See `eufn_tests::fuzz::forge`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    eufn_tests::fuzz::forge(bytes);
});
