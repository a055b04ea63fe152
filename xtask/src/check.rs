//! `cargo xtask test` and `cargo xtask lint`.

use anyhow::Result;

use crate::project::{andromeda, cargo, run};

pub fn test(filter: Option<&str>, bless: bool) -> Result<()> {
    let mut command = cargo(&["test", "--workspace", "--no-fail-fast", "--", "--quiet"]);
    if bless {
        command.env("BLESS", "1");
    }
    run(command.args(filter))
}

pub fn lint() -> Result<()> {
    run(&mut cargo(&["fmt", "--all", "--check"]))?;
    run(&mut cargo(&["fmt", "--check", "--manifest-path", "testsuite/fuzz/Cargo.toml"]))?;
    run(&mut cargo(&["clippy", "--workspace", "--all-targets", "--", "-D", "warnings"]))?;
    run(&mut andromeda(&["fmt", "--check", "stdlib", "examples"])?)
}
