//! Tests that compare the program's output with what a file says it should be.

mod docs;
mod examples;
mod golden;
mod verified;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs, io};

use libtest_mimic::{Arguments, Failed};
use similar::TextDiff;

fn main() -> io::Result<ExitCode> {
    // From the root of the checkout, names are short and the manual's `require`s find `examples/`.
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    let mut trials = golden::trials()?;
    trials.extend(docs::trials()?);
    trials.extend(examples::trials());
    trials.extend(verified::trials());
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn andromeda() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_andromeda-under-test"));
    command.stdin(Stdio::null());
    command
}

/// The files at any depth that have this extension, in order.
fn files_under(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|it| it == extension) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Fails unless the file holds `actual`. Under `BLESS` it makes that so.
fn expect_file(path: &Path, actual: &str) -> Result<(), Failed> {
    let expected = fs::read_to_string(path).unwrap_or_default();
    if expected == actual {
        return Ok(());
    }
    if env::var_os("BLESS").is_some() {
        return Ok(fs::write(path, actual)?);
    }
    let difference = TextDiff::from_lines(expected.as_str(), actual);
    let difference = difference.unified_diff().header(&path.to_string_lossy(), "now").to_string();
    Err(format!("{difference}\nIf the new output is right, run `cargo xtask test --bless`.").into())
}
