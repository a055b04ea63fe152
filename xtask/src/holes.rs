//! `cargo xtask holes`.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::project::{cargo, root};

const CASES: &str = "1000";

/// What goes wrong, a file of `nucleus/src`, a piece of it, and what is put in its place. The first
/// four are the holes of Andromeda 1.0.
const HOLES: [[&str; 4]; 9] = [
    [
        "the λ of a β-step forgets `p` and `q`",
        "congruence.rs",
        "&head.assuming(&products.uses)",
        "&head",
    ],
    [
        "the sides of the right equality forget `p`",
        "congruence.rs",
        "&s.rhs.assuming(&p.uses), &t.rhs.assuming(&p.uses)",
        "&s.rhs, &t.rhs",
    ],
    ["the right body forgets `q`", "congruence.rs", "s.rhs.assuming(&q.uses)", "s.rhs"],
    ["the equation between domains depends on `x`", "context.rs", "outside.contains(x)", "false"],
    [
        "`x` has another type than its binder",
        "context.rs",
        "recent.filter(|y| y.age() == x.age())",
        "recent.take(0)",
    ],
    [
        "the right head forgets `p` and `q`",
        "congruence.rs",
        "h.rhs.assuming(&products.uses)",
        "h.rhs.clone()",
    ],
    [
        "the right argument forgets `p`",
        "congruence.rs",
        ", s.rhs.assuming(&p.uses));",
        ", s.rhs.clone());",
    ],
    ["uses of `x` forget `p`", "congruence.rs", "&q.rhs, &p.uses)", "&q.rhs, &Atoms::default())"],
    [
        "a reduct forgets its redex",
        "substitution.rs",
        "reduct.assuming_with_bound(changed.atoms(), &changed.loose_indices())",
        "reduct",
    ],
];

pub fn main() -> Result<()> {
    let copy = tempfile::tempdir()?;
    copy_checkout(copy.path())?;
    for [hole, file, right, wrong] in HOLES {
        let path = copy.path().join("nucleus/src").join(file);
        let text = fs::read_to_string(&path)?;
        ensure!(text.matches(right).count() == 1, "`{file}` does not have `{right}` just once");
        fs::write(&path, text.replace(right, wrong))?;
        println!("{hole}: {}", counts(copy.path()).with_context(|| format!("where {hole}"))?);
        fs::write(&path, text)?;
    }
    Ok(())
}

fn copy_checkout(to: &Path) -> Result<()> {
    let listed = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
    let files = Command::new("git").args(listed).current_dir(root()).output()?.stdout;
    for file in String::from_utf8(files)?.split_terminator('\0') {
        let copy = to.join(file);
        copy.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::copy(root().join(file), copy)?;
    }
    Ok(())
}

/// Runs the test that puts random conclusions to both the oracle and the verifier.
fn counts(checkout: &Path) -> Result<String> {
    let mut test = cargo(&["test", "--package", "andromeda-elaborate", "--test", "random"]);
    test.args(["--", "--ignored", "--nocapture"]).current_dir(checkout).stdin(Stdio::null());
    let output = test.env("NUCLEUS_CASES", CASES).env("RUST_BACKTRACE", "0").output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout)?;
    let counts = text.lines().find_map(|line| line.split_once("conclusions: "));
    Ok(counts.context("the test has counted nothing")?.1.to_owned())
}
