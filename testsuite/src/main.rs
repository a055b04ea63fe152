//! The `andromeda` program again, because cargo gives a test only its own package's programs.

fn main() -> std::process::ExitCode {
    andromeda::cli::main()
}
