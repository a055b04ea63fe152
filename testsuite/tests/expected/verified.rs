//! Whatever `build` accepts, `verify` does: the golden files, the bundled modules and the examples.

use std::path::{Path, PathBuf};
use std::{fs, io};

use libtest_mimic::{Failed, Trial};
use serde_json::Value;

use crate::andromeda;

/// The golden files of this topic include the uses of `Type : Type`.
const PARADOXES: &str = "testsuite/golden/verify";

pub fn trials() -> io::Result<Vec<Trial>> {
    let topics = fs::read_dir("testsuite/golden")?.map(|entry| Ok(entry?.path()));
    let folders = topics.chain([Ok("examples".into())]).collect::<io::Result<Vec<PathBuf>>>()?;
    let trial = |folder: PathBuf| {
        let name = format!("verified::{}", folder.file_name().unwrap_or_default().display());
        Trial::test(name, move || verifies_what_builds(&folder))
    };
    let bundled = Trial::test("verified::bundled_modules", bundled_modules);
    Ok(folders.into_iter().map(trial).chain([bundled]).collect())
}

/// The files that succeed, and the errors.
fn outcome(arguments: &[&str], folder: &Path) -> Result<(Vec<Value>, String), Failed> {
    let mut command = andromeda();
    command.args(arguments).args(["--no-cache", "-j1", "--message-format", "json"]);
    let output = command.arg(folder).output()?;
    let lines = std::str::from_utf8(&output.stdout)?.lines().map(serde_json::from_str);
    let objects: Vec<Value> = lines.collect::<Result<_, _>>()?;
    let checked = objects.iter().filter(|it| it["status"] == "checked");
    let errors = objects.iter().filter_map(|it| it["rendered"].as_str()).collect();
    Ok((checked.map(|it| it["path"].clone()).collect(), errors))
}

/// Gives the number of the files.
fn count_verified(folder: &Path) -> Result<usize, Failed> {
    let (built, _) = outcome(&["build"], folder)?;
    let calls: [&[&str]; 2] = [&["verify", "--type-in-type"], &["verify"]];
    for call in &calls[..if folder == PARADOXES { 1 } else { 2 }] {
        let (verified, errors) = outcome(call, folder)?;
        if let Some(file) = built.iter().find(|it| !verified.contains(it)) {
            return Err(format!("{file} builds, and fails {call:?}:\n{errors}").into());
        }
    }
    Ok(built.len())
}

fn verifies_what_builds(folder: &Path) -> Result<(), Failed> {
    count_verified(folder).map(drop)
}

fn bundled_modules() -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let modules = crate::files_under(Path::new("stdlib/std"), "m31")?;
    for (index, module) in modules.iter().enumerate() {
        let path = module.strip_prefix("stdlib")?.display();
        fs::write(
            folder.path().join(format!("uses_{index}.m31")),
            format!("require \"{path}\"\n"),
        )?;
    }
    match count_verified(folder.path())? {
        count if count == modules.len() => Ok(()),
        count => Err(format!("only {count} of {} modules build", modules.len()).into()),
    }
}
