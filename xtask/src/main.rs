//! The project's chores, run as `cargo xtask`.

mod bench;
mod check;
mod fuzz;
mod holes;
mod project;

use std::process::ExitCode;

use clap::Parser;

/// Andromeda's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the golden files and every other test of the workspace
    Test {
        /// Run only the tests with this in their name
        filter: Option<String>,
        /// Rewrite the expected output of golden files and of the examples in the docs
        #[arg(long)]
        bless: bool,
    },
    /// Check the layout of Rust and AML code, and run clippy
    Lint,
    /// Measure time and memory, beside Andromeda 1.0, Coq and Agda
    Bench(bench::Arguments),
    /// Run the fuzzers, which need cargo-fuzz and a nightly toolchain
    Fuzz(fuzz::Arguments),
    /// Put each known hole back into a copy of the nucleus, and see that `verify` is not deceived
    Holes,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Test { filter, bless } => check::test(filter.as_deref(), bless),
        Task::Lint => check::lint(),
        Task::Bench(arguments) => bench::main(arguments),
        Task::Fuzz(arguments) => fuzz::main(arguments),
        Task::Holes => holes::main(),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
