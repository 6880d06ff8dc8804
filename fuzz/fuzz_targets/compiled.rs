#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| madfx_fuzz::compiled(bytes));
