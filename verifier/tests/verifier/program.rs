//! The program `andromeda-verifier`.

use std::process::Command;

use super::{HEADER, certificate};

/// The exit status, standard output and standard error.
fn run(arguments: &[&str], text: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("proof.cert"), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_andromeda-verifier"));
    let output = command.args(arguments).current_dir(&folder).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

#[test]
fn it_prints_what_was_shown() {
    let report = "axiom C : Type{0}\nverified; declarations: 1, axioms: 1\n";
    let text = certificate(HEADER, "axiom C 0 Type0");
    assert_eq!(run(&["proof.cert"], &text), (0, report.into(), String::new()));
}

#[test]
fn a_refusal_has_the_line_and_the_reason() {
    let message = "proof.cert:2: refused: no step has this label\n";
    let text = format!("{HEADER}\nd refl a\nend\n");
    assert_eq!(run(&["proof.cert"], &text), (1, String::new(), message.into()));
}

#[test]
fn type_in_type_needs_its_flag() {
    let text = format!("{HEADER} type-in-type\nend\n");
    assert_eq!(run(&["proof.cert"], &text).0, 1);
    assert_eq!(run(&["--type-in-type", "proof.cert"], &text).0, 0);
}

#[test]
fn it_says_how_to_call_it() {
    let (status, usage, _) = run(&["--help"], "");
    assert!(status == 0 && usage.starts_with("Usage: andromeda-verifier"));
}

#[test]
fn a_wrong_call_has_status_2() {
    for arguments in [&[][..], &["missing.cert"], &["--fast", "proof.cert"], &["a", "b"]] {
        assert_eq!(run(arguments, "").0, 2, "{arguments:?}");
    }
}
