//! `cargo xtask bench`.

mod editor;
mod files;
mod growth;
mod library;
mod lsp_client;
mod measure;
mod modules;
mod rounds;
mod table;
mod twins;
mod verify;
mod workloads;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::project;
use workloads::{WORKLOADS, Workload};

#[derive(Args)]
pub struct Arguments {
    /// What to measure; by default, everything. `files` stands for the single files, and `hard`
    /// for those of them that test implicit arguments and conversion
    #[arg(value_name = "WORKLOAD", value_parser = workload_names())]
    workloads: Vec<String>,
    /// Multiply the work in the first table of the single files
    #[arg(long, value_name = "N", default_value_t = 1.0)]
    scale: f64,
    /// Run this Andromeda 1.0, in place of using its recorded times
    #[arg(long, value_name = "PATH")]
    reference: Option<PathBuf>,
    /// Count the instructions for each single file too, with valgrind
    #[arg(long)]
    instructions: bool,
    /// Measure this program, in place of a new release build
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Take the median of this many runs
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Write the workloads into this folder, and measure nothing
    #[arg(long, value_name = "FOLDER")]
    generate: Option<PathBuf>,
}

fn workload_names() -> PossibleValuesParser {
    let files = WORKLOADS.iter().map(|workload| workload.name);
    PossibleValuesParser::new(
        files.chain(["files", "hard", "library", "growth", "editor", "modules", "twins", "verify"]),
    )
}

/// What every benchmark needs.
struct Bench {
    andromeda: PathBuf,
    runs: u32,
    /// Holds the workloads and the caches.
    scratch: PathBuf,
}

pub fn main(arguments: Arguments) -> Result<()> {
    let scale = arguments.scale;
    ensure!((0.01..=1000.0).contains(&scale), "the scale must be from 0.01 to 1000");
    if let Some(folder) = &arguments.generate {
        return workloads::write_all(folder, scale);
    }
    let find = |path: &PathBuf| {
        path.canonicalize().with_context(|| format!("cannot find {}", path.display()))
    };
    let reference = arguments.reference.as_ref().map(find).transpose()?;
    let andromeda = arguments.binary.as_ref().map_or_else(project::build_release, find)?;
    let scratch = tempfile::Builder::new().prefix("andromeda-bench").tempdir()?;
    let bench = Bench { andromeda, runs: arguments.runs, scratch: scratch.path().canonicalize()? };

    let names = &arguments.workloads;
    let wants = |name: &str| names.is_empty() || names.iter().any(|it| it == name);
    let is_chosen =
        |it: &&Workload| wants(it.name) || wants("files") || it.is_hard() && wants("hard");
    let chosen: Vec<_> = WORKLOADS.iter().filter(is_chosen).collect();
    if !chosen.is_empty() {
        files::report(&bench, &chosen, reference, scale, arguments.instructions)?;
    }
    if wants("library") {
        library::report(&bench)?;
    }
    if wants("growth") {
        growth::report(&bench)?;
    }
    if wants("editor") {
        editor::report(&bench)?;
    }
    if wants("modules") {
        modules::report(&bench)?;
    }
    if wants("twins") {
        twins::report(&bench)?;
    }
    if wants("verify") {
        verify::report(&bench)?;
    }
    Ok(())
}
