//! Gives WebAssembly its stack, whose size is fixed when it is linked.

fn main() {
    /// Drawings nest deeply, and both their parser and their evaluation recurse.
    const BAKING_STACK_BYTES: usize = 32 << 20;
    let is_wasm =
        std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family.contains("wasm"));
    if is_wasm && cfg!(feature = "bake") {
        println!("cargo::rustc-link-arg-cdylib=-zstack-size={BAKING_STACK_BYTES}");
    }
}
