//! Golden files: `TOPIC/NAME.m31`, with all that the program answers in `TOPIC/NAME.out`.
//!
//! Each of a file's first lines that reads `(* andromeda ARGUMENTS *)` is one call of the program.
//! Without such a line the call is `andromeda run`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use libtest_mimic::{Failed, Trial};

use crate::{andromeda, expect_file, files_under};

const FOLDER: &str = "testsuite/golden";

pub fn trials() -> io::Result<Vec<Trial>> {
    let cases = files_under(Path::new(FOLDER), "m31")?.into_iter().filter(|path| is_case(path));
    let mut trials: Vec<Trial> = cases.map(trial).collect();
    trials.push(Trial::test("golden::every_output_has_its_case", every_output_has_its_case));
    Ok(trials)
}

/// Files in a topic's subfolders are there to be required, unless they are called `main.m31`.
fn is_case(path: &Path) -> bool {
    path.ends_with("main.m31") || path.ancestors().nth(2) == Some(Path::new(FOLDER))
}

fn trial(path: PathBuf) -> Trial {
    let stem = path.with_extension("");
    let parts: Vec<_> = stem.iter().skip(1).map(|part| part.to_string_lossy()).collect();
    Trial::test(parts.join("::"), move || check(&path))
}

fn check(path: &Path) -> Result<(), Failed> {
    let source = fs::read(path)?;
    let source = String::from_utf8_lossy(&source);
    let mut calls: Vec<&str> = source
        .lines()
        .map_while(|line| line.strip_prefix("(* andromeda ")?.strip_suffix(" *)"))
        .collect();
    if calls.is_empty() {
        calls.push("run");
    }
    let records = calls.iter().map(|call| record(path, call)).collect::<Result<Vec<_>, _>>()?;
    expect_file(&path.with_extension("out"), &records.join("\n"))
}

fn record(path: &Path, arguments: &str) -> Result<String, Failed> {
    let (folder, name) = path.parent().zip(path.file_name()).ok_or("a case is a file")?;
    let output = andromeda().args(arguments.split(' ')).arg(name).current_dir(folder).output()?;
    let (stdout, stderr) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    // A crash must not be blessed.
    let Some(status @ 0..=2) = output.status.code() else {
        return Err(format!("the program crashed ({})\n{stderr}", output.status).into());
    };
    let divider = if stderr.is_empty() { "" } else { "--- standard error\n" };
    let call = format!("$ andromeda {arguments} {}", name.display());
    Ok(format!("{call}\n{stdout}{divider}{stderr}--- exit status {status}\n"))
}

fn every_output_has_its_case() -> Result<(), Failed> {
    let mut outputs = files_under(Path::new(FOLDER), "out")?;
    outputs.retain(|output| !output.with_extension("m31").exists());
    if outputs.is_empty() { Ok(()) } else { Err(format!("left over: {outputs:?}").into()) }
}
