//! Which files make up a development.

use super::project::{NONE, Project};

#[test]
fn folders_are_searched_but_not_hidden_ones() {
    let files = [("A.m31", ""), ("sub/B.m31", ""), (".git/C.m31", "("), ("notes.txt", "(")];
    assert_eq!(Project::new(&files).build().checked(), ["A", "sub/B"]);
}

#[test]
fn named_files_bring_what_they_require_and_each_counts_once() {
    let files = [("a/A.m31", r#"require "../b/B.m31""#), ("b/B.m31", ""), ("b/Other.m31", "(")];
    let built = Project::new(&files).build_with(&["./a", "a/../a/A.m31"]);
    assert_eq!(built.checked(), ["a/A", "b/B"]);
}

#[test]
fn a_path_that_does_not_exist_fails() {
    let built = Project::new(&[]).build_with(&["Gone.m31"]);
    assert!(!built.succeeded);
    assert_eq!(built.with("failed"), ["Gone"]);
}

#[test]
fn files_with_one_name_and_one_text_stay_apart() {
    let mut project = Project::new(&[
        ("R.m31", r#"let r = ref "made""#),
        ("sub/R.m31", r#"let r = ref "made""#),
        (
            "Main.m31",
            r#"require "R.m31" let first = r require "sub/R.m31" fail match r with first ⇒ () end"#,
        ),
    ]);
    assert_eq!(project.build().checked(), ["Main", "R", "sub/R"]);
    project.move_elsewhere();
    assert_eq!(project.build().checked(), NONE);
}

#[cfg(unix)]
#[test]
fn links_lead_to_the_same_file_and_loops_end() {
    let project = Project::new(&[
        ("Real.m31", "constant A : Type"),
        ("Main.m31", r#"require "Real.m31" "Link.m31""#),
    ]);
    for (target, link) in
        [("Real.m31", "Link.m31"), (".", "again"), ("loop", "loop"), ("x", ".#A.m31")]
    {
        std::os::unix::fs::symlink(target, project.folder.join(link)).unwrap();
    }
    assert_eq!(project.build().checked(), ["Main", "Real"]);
}

#[test]
fn hidden_files_are_no_sources() {
    let project = Project::new(&[("A.m31", "do Type\n"), ("._A.m31", "\0\u{5}(")]);
    assert_eq!(project.build().checked(), ["A"]);
    assert!(project.output(&["fmt", "--check"]).status.success());
}

#[test]
fn a_path_that_cannot_be_opened_is_refused_though_it_looks_like_a_files() {
    for path in ["A.m31/", "A.m31/.", "A.m31/../A.m31", "none/../A.m31", "std/nat.m31/"] {
        let project = Project::new(&[("A.m31", ""), ("B.m31", &format!("require {path:?}"))]);
        assert_eq!(project.build().with("failed"), ["B"], "{path}");
        assert_eq!(project.output(&["run", "A.m31", "B.m31"]).status.code(), Some(1), "{path}");
    }
}
