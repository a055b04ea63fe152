//! Each procedure of `by` against an oracle that shares nothing with it. What the oracle refutes must
//! be refused, and what it confirms must be proved.

mod algebra;
mod arithmetic;
mod equality;
mod logic;

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

/// Checks `count` random goals, each of which comes with whether it holds.
fn check(
    header: &str,
    binders: &str,
    tactic: &str,
    count: usize,
    goal: impl Fn(&mut Rng) -> (String, bool),
) {
    let mut random = Rng::with_seed(15);
    let mut source = format!("module Random\n{header}\n");
    // As many true goals as false ones, however rare either kind is.
    for number in 0..count {
        let holds = number % 2 == 0;
        let mut goals = std::iter::repeat_with(|| goal(&mut random)).take(100_000);
        let (statement, _) = goals.find(|it| it.1 == holds).expect("both kinds of goal occur");
        let command = if holds { "theorem" } else { "fail theorem" };
        writeln!(source, "{command} t{number} {binders} : {statement} = {tactic}").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("goals.m31"), source).unwrap();
    let mut command = Command::new(crate::PROGRAM);
    let output = command.args(["run", "goals.m31"]).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let transcript = String::from_utf8_lossy(&output.stdout);
    assert_eq!(transcript.matches("cannot prove this goal").count(), count / 2, "{transcript}");
}

/// Every choice of three numbers below `bound`.
fn triples(bound: u64) -> impl Iterator<Item = [u64; 3]> {
    (0..bound.pow(3)).map(move |code| [code % bound, code / bound % bound, code / bound / bound])
}
