//! Names the shared library for macOS.

fn main() {
    // By default its name is the path where it was built, and a program that links it would look there.
    if std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libcrisptex.dylib");
    }
}
