//! Fuzzes all three decoders: the header's kind picks one. Run it with `just fuzz`.

#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    exercise::sealed_and_sampled(file);
});
