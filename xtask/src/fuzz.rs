//! `cargo xtask fuzz`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::project::{self, root};

/// The bytes of the hash that starts each record of the cache.
const SEAL: usize = 32;

#[derive(Args)]
pub struct Arguments {
    /// What to fuzz; by default, each target in turn
    target: Option<Target>,
    /// How long to run each target
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..100_000))]
    minutes: u32,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// Decoding, parsing, reparsing and the rendering of syntax errors
    Parser,
    /// The whole path from text to running code
    Bytecode,
    /// The reader of the build cache, and the linker
    Cache,
}

impl Target {
    fn name(self) -> &'static str {
        match self {
            Target::Parser => "parser",
            Target::Bytecode => "bytecode",
            Target::Cache => "cache",
        }
    }
}

pub fn main(Arguments { target, minutes }: Arguments) -> Result<()> {
    ensure!(
        project::succeeds(cargo_fuzz().arg("--version")),
        "fuzzing needs `rustup toolchain install nightly` and `cargo install --locked cargo-fuzz`"
    );
    let targets = if target.is_some() { target.as_slice() } else { Target::value_variants() };
    targets.iter().try_for_each(|&target| fuzz(target, minutes))
}

/// Through rustup's `cargo`, since the one that runs us is tied to its own toolchain.
fn cargo_fuzz() -> Command {
    let mut command = Command::new("cargo");
    command.args(["+nightly", "fuzz"]).current_dir(root());
    project::without_package_variables(&mut command);
    command
}

fn fuzz(target: Target, minutes: u32) -> Result<()> {
    let corpus = root().join("testsuite/fuzz/corpus").join(target.name());
    fs::create_dir_all(&corpus)?;
    let longest = match target {
        Target::Parser | Target::Bytecode => {
            seed_with_sources(&root().join("testsuite/golden"), &corpus)?;
            "-max_len=2048"
        }
        Target::Cache => {
            seed_with_records(&corpus)?;
            "-max_len=16384"
        }
    };
    // With no unsafe code there is nothing for a sanitizer to find.
    let mut command = cargo_fuzz();
    command.args([
        "run",
        "--fuzz-dir",
        "testsuite/fuzz",
        "--sanitizer",
        "none",
        target.name(),
        "--",
        longest,
    ]);
    command.args(["-timeout=60", "-print_final_stats=1"]);
    project::run(command.arg(format!("-max_total_time={}", minutes * 60)))
}

fn seed_with_sources(folder: &Path, corpus: &Path) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if path.is_dir() {
            seed_with_sources(&path, corpus)?;
        } else if path.extension().is_some_and(|extension| extension == "m31") {
            let mut name = folder.file_name().unwrap_or_default().to_owned();
            name.push("-");
            name.push(entry.file_name());
            fs::copy(&path, corpus.join(name))?;
        }
    }
    Ok(())
}

/// Takes the payloads of the records that a build of the examples leaves.
fn seed_with_records(corpus: &Path) -> Result<()> {
    let cache = tempfile::tempdir()?;
    project::run(project::andromeda(&["build", "examples", "--cache-dir"])?.arg(cache.path()))?;
    for entry in fs::read_dir(cache.path().join("records"))? {
        let entry = entry?;
        if let Some(payload) = fs::read(entry.path())?.get(SEAL..) {
            fs::write(corpus.join(entry.file_name()), payload)?;
        }
    }
    Ok(())
}
