//! Files that fail, and what becomes of the rest.

use super::project::{Built, NONE, Project, text};

#[track_caller]
fn refused(files: &[(&str, &str)]) -> Built {
    let built = Project::new(files).build();
    assert!(!built.succeeded);
    built
}

fn lines(built: &Built) -> Vec<&str> {
    built.diagnostics.iter().map(|it| it.split(':').nth(1).unwrap()).collect()
}

#[test]
fn a_failed_file_skips_its_dependents_and_no_others() {
    let project = Project::new(&[
        ("Bad.m31", "constant A : Type\ndo A A"),
        ("Child.m31", r#"require "Bad.m31""#),
        ("Grandchild.m31", r#"require "Child.m31""#),
        ("Other.m31", "do Type"),
    ]);
    let built = project.build();
    assert!(!built.succeeded && built.diagnostics[0].starts_with("Bad.m31:2:"), "{built:?}");
    assert_eq!(built.with("failed"), ["Bad"]);
    assert_eq!(built.with("skipped"), ["Child", "Grandchild"]);
    assert_eq!(built.with("checked"), ["Other"]);
    assert_eq!(project.build().diagnostics, built.diagnostics);
}

#[test]
fn a_file_goes_on_after_a_runtime_error_without_what_it_lost() {
    let file = "let x = Type Type\nlet y = x\ndo y Type\nlet x = Type\ndo x x";
    assert_eq!(lines(&refused(&[("A.m31", file)])), ["1", "5"]);
}

#[test]
fn a_failed_or_skipped_now_ends_the_file() {
    let failed = "now betas = add_beta (Type Type)\ndo Type Type";
    let skipped = "let p = Type Type\nnow betas = add_beta p\ndo Type Type";
    assert_eq!(lines(&refused(&[("A.m31", failed), ("B.m31", skipped)])), ["1", "1"]);
}

#[test]
fn every_hole_is_shown_and_fails_the_file() {
    let built = refused(&[("A.m31", "constant A : Type\nlet a : A = _\nlet b : a ≡ a = _")]);
    assert_eq!(lines(&built), ["2", "3"]);
}

#[test]
fn exit_is_an_error() {
    let built = refused(&[("A.m31", "do exit ()")]);
    assert!(built.diagnostics[0].ends_with("may not call `exit`"), "{built:?}");
}

#[test]
fn an_unknown_name_names_the_require_to_add() {
    let built = refused(&[("lib/Nat.m31", "constant N : Type"), ("use/Use.m31", "do N")]);
    let expected =
        r#"use/Use.m31:1:4: error: unknown name `N`, which needs `require "../lib/Nat.m31"`"#;
    assert_eq!(built.diagnostics, [expected]);
}

#[test]
fn a_cycle_is_shown_and_a_file_may_require_itself() {
    let built = refused(&[
        ("A.m31", r#"require "B.m31""#),
        ("B.m31", r#"require "Own.m31" "A.m31""#),
        ("C.m31", r#"require "A.m31""#),
        ("Own.m31", r#"require "Own.m31""#),
    ]);
    assert!(built.diagnostics[0].ends_with("cycle: A.m31 → B.m31 → A.m31"), "{built:?}");
    assert!(built.diagnostics[1].starts_with("B.m31:1:19:"), "{built:?}");
    assert_eq!(built.with("failed"), ["A", "B"]);
    assert_eq!((built.with("skipped"), built.with("checked")), (vec!["C"], vec!["Own"]));
}

#[test]
fn a_missing_file_is_an_error_at_its_require() {
    let built = refused(&[("A.m31", r#"require "Gone.m31" do what_it_had"#)]);
    let expected = "A.m31:1:9: error: cannot read `Gone.m31`: there is no such file";
    assert_eq!(built.diagnostics, [expected]);
    assert_eq!(built.statuses.len(), 1);
}

#[test]
fn a_conflict_is_an_error_at_the_require_that_brings_it() {
    for (a, b) in [("constant c : Type", "constant c : Type"), ("do r := [Type]", "do r := [()]")] {
        let project = Project::new(&[
            ("Base.m31", "let r = ref []"),
            ("A.m31", &format!(r#"require "Base.m31" {a}"#)),
            ("B.m31", r#"require "Base.m31""#),
            ("Both.m31", "require \"A.m31\"\nrequire \"B.m31\""),
        ]);
        project.build().checked();
        project.write("B.m31", &format!(r#"require "Base.m31" {b}"#));
        let built = project.build();
        assert_eq!(built.with("failed"), ["Both"]);
        assert!(built.diagnostics[0].starts_with("Both.m31:2:9: error"), "{built:?}");
    }
}

#[test]
fn a_replay_that_fails_is_an_error_at_the_require() {
    let built = refused(&[
        ("Base.m31", r#"let base = "base" dynamic d = base"#),
        ("A.m31", r#"require "Base.m31" now d = "A""#),
        ("B.m31", r#"require "Base.m31" now d = match current d with base ⇒ "B" end"#),
        ("Both.m31", r#"require "A.m31" "B.m31""#),
    ]);
    assert_eq!(built.with("failed"), ["Both"]);
    let start = "Both.m31:1:17: error: a command of `B.m31` fails when replayed here";
    assert!(built.diagnostics[0].starts_with(start), "{built:?}");
}

#[test]
fn the_step_limit_is_part_of_a_verdict() {
    let file = "constant A : Type constant a : A let id = λ (x : A), x do refl a : id (id a) ≡ a";
    let project = Project::new(&[("A.m31", file)]);
    assert_eq!(project.build().checked(), ["A"]);
    assert_eq!(project.build_with(&["--max-steps", "0"]).with("failed"), ["A"]);
    assert_eq!(project.build().checked(), NONE);
}

#[test]
fn people_get_prints_diagnostics_and_counts_but_no_transcript() {
    let project =
        Project::new(&[("A.m31", r#"constant A : Type do print "hello""#), ("B.m31", "do (")]);
    let output = project.output(&["build"]);
    let counts = "\"hello\"\n2 files: 1 checked, 0 fresh, 1 failed, 0 skipped in ";
    assert!(text(&output.stdout).starts_with(counts), "{output:?}");
    assert!(text(&output.stderr).contains("B.m31:1:"), "{output:?}");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(project.output(&["build", "-j0"]).status.code(), Some(2));
}
