//! `andromeda run --profile`. Times vary, so these look only at what the report names.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

const COUNTING: &str = "\
constant nat : Type
constant O : nat
constant S, half : nat → nat
constant half_O : half O ≡ O
constant half_S : Π (n : nat), half (S (S n)) ≡ S (half n)
now reducing = add_reducing half [eager]
now betas = add_betas [half_O, half_S]
do refl (S (S O)) : half (S (S (S (S O)))) ≡ (λ (n : nat), S n) (S O)
";

/// The rows of each table of the report, without their figures' padding.
fn profile(source: &str) -> Vec<Vec<String>> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("input.m31"), source).unwrap();
    let mut command = Command::new(crate::PROGRAM);
    command.current_dir(folder.path()).args(["run", "--profile", "input.m31"]);
    let stderr = String::from_utf8(command.output().unwrap().stderr).unwrap();
    let report = &stderr[stderr.find("Slowest commands").unwrap()..];
    let rows = |table: &str| table.lines().skip(1).map(|row| row.trim().to_owned()).collect();
    report.split_terminator("\n\n").map(rows).collect()
}

#[test]
fn it_lists_the_users_commands_with_their_lines() {
    let commands = &profile(COUNTING)[0];
    assert_eq!(commands.len(), 8, "{commands:#?}");
    assert!(commands.iter().any(|row| row.contains("ms  input.m31:8:1  do refl (S (S O))")));
}

#[test]
fn it_counts_each_hint_and_the_beta_steps() {
    let expected = [
        "2  half_S : Π (n : nat), half (S (S n)) ≡ S (half n)",
        "1  half_O : half O ≡ O",
        "1  (β-steps)",
    ];
    assert_eq!(profile(COUNTING)[2], expected);
}

#[test]
fn after_an_error_it_places_the_preludes_functions() {
    let endless = "constant f : Type → Type
        constant again : Π (A : Type), f A ≡ f (f A)
        now betas = add_beta again
        do whnf (f Type)";
    let tables = profile(endless);
    assert!(tables[1].iter().any(|row| row.contains("  prelude/reduce.m31:")), "{tables:#?}");
    assert!(tables[2][0].ends_with("again : Π (A : Type), f A ≡ f (f A)"), "{tables:#?}");
}
