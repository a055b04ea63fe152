//! Whatever `build` accepts, `verify` does: the golden files and the bundled modules.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use libtest_mimic::{Failed, Trial};
use serde_json::Value;

use crate::{andromeda, files_under};

/// The golden files that truly use `Type : Type`.
const PARADOXES: [&str; 4] = [
    "testsuite/golden/verify/hurkens.m31",
    "testsuite/golden/verify/module-russell.m31",
    "testsuite/golden/verify/postulated-box.m31",
    "testsuite/golden/verify/variable-on-itself.m31",
];

/// They take minutes, so `.ci/run` runs them and `cargo xtask test` does not.
pub fn trials() -> [Trial; 2] {
    [Trial::test("verified::golden", golden), Trial::test("verified::library", library)]
        .map(|trial| trial.with_ignored_flag(true))
}

struct Outcome {
    succeeded: bool,
    checked: BTreeSet<String>,
    errors: String,
}

fn outcome(arguments: &[&str]) -> Result<Outcome, Failed> {
    let flags = ["--no-cache", "-j1", "--message-format", "json"];
    let output = andromeda().args(arguments).args(flags).output()?;
    let lines = std::str::from_utf8(&output.stdout)?.lines().map(serde_json::from_str);
    let objects: Vec<Value> = lines.collect::<Result<_, _>>()?;
    let checked = objects.iter().filter(|it| it["status"] == "checked");
    Ok(Outcome {
        succeeded: output.status.success(),
        checked: checked.filter_map(|it| Some(it["path"].as_str()?.replace('\\', "/"))).collect(),
        errors: objects.iter().filter_map(|it| it["rendered"].as_str()).collect(),
    })
}

fn succeed(arguments: &[&str]) -> Result<(), Failed> {
    let Outcome { succeeded, errors, .. } = outcome(arguments)?;
    if succeeded { Ok(()) } else { Err(errors.into()) }
}

fn golden() -> Result<(), Failed> {
    let built = outcome(&["build", "testsuite/golden"])?.checked;
    let files = built.iter().map(String::as_str);
    let verified = outcome(&Vec::from_iter(["verify"].into_iter().chain(files)))?;
    let refused = Vec::from_iter(built.difference(&verified.checked));
    if refused != PARADOXES {
        return Err(
            format!("these build and do not verify: {refused:?}\n{}", verified.errors).into()
        );
    }
    succeed(&[&["verify", "--type-in-type"][..], &PARADOXES].concat())
}

fn library() -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    for (index, module) in files_under(Path::new("stdlib/std"), "m31")?.iter().enumerate() {
        let text = format!("require \"{}\"\n", module.strip_prefix("stdlib")?.display());
        fs::write(folder.path().join(format!("uses_{index}.m31")), text)?;
    }
    succeed(&["verify", &folder.path().to_string_lossy()])
}
