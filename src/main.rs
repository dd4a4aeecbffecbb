//! The `crisptex` program.

fn main() -> std::process::ExitCode {
    crisptex::cli::main()
}
