//! Fuzzes all three decoders, and the repacking: the header's kind picks one. Run it with `just fuzz`.

#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if exercise::sealed_and_sampled(file) {
        exercise::sealed_and_repacked(file);
    }
});
