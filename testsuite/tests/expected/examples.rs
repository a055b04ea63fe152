//! The developments in `examples/`, which users copy.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Failed, Trial};

use crate::{andromeda, files_under};

pub fn trials() -> [Trial; 2] {
    [Trial::test("examples::build", build), Trial::test("examples::run_each", run_each)]
}

/// Gives the standard output of a command that must succeed.
fn succeed(command: &mut Command) -> Result<String, Failed> {
    let output = command.output()?;
    let (stdout, stderr) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    if !output.status.success() {
        return Err(format!("{command:?}: {}\n{stdout}{stderr}", output.status).into());
    }
    Ok(stdout)
}

fn build() -> Result<(), Failed> {
    let files = files_under(Path::new("examples"), "m31")?.len();
    let cache = tempfile::tempdir()?;
    let mut command = andromeda();
    command
        .args(["build", "examples", "--message-format", "json", "--cache-dir"])
        .arg(cache.path());
    for status in ["checked", "fresh"] {
        let stdout = succeed(&mut command)?;
        let messages = stdout.lines().map(serde_json::from_str);
        let messages: Vec<serde_json::Value> = messages.collect::<Result<_, _>>()?;
        let count = messages.iter().filter(|message| message["status"] == status).count();
        if count != files || messages.iter().any(|message| message["type"] == "diagnostic") {
            return Err(format!("all {files} files should be {status}:\n{stdout}").into());
        }
    }
    Ok(())
}

fn run_each() -> Result<(), Failed> {
    for file in files_under(Path::new("examples"), "m31")? {
        succeed(andromeda().arg("run").arg(file))?;
    }
    Ok(())
}
