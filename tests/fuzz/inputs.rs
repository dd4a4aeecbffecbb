//! Fuzzes what reads art: text encodings, the style pass, TIFF, and the headers of lossy images.
//! Run it with `just fuzz 300 inputs`.

#![no_main]

use crisptex::bake::{self, Input, Options, Size};

/// A panic in a dependency reaches callers as an error, so only our own are faults.
fn abort_on_own_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let is_foreign = |file: &str| file.contains("registry") || file.starts_with("/rustc");
        if !panic.location().is_some_and(|place| is_foreign(place.file())) {
            eprintln!("{panic}");
            std::process::abort();
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: abort_on_own_panics(), |file: &[u8]| {
    let mut options = Options::default();
    options.size = Some(Size::Longer(4));
    _ = std::hint::black_box(bake::fbt(&Input::from_bytes(file), &options));
});
