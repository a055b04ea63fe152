//! `andromeda axioms`.

use super::project::{Project, text};

#[test]
fn postulates_and_open_judgments_are_listed_and_definitions_are_not() {
    let project = Project::new(&[
        ("A.m31", "constant A : Type\nconstant B : Type = A\nlet alias = A"),
        (
            "B.m31",
            "require \"A.m31\"\nlet open = assume x : A in refl x\nlet closed = λ (x : A), x",
        ),
    ]);
    let [cold, cached] = [(); 2].map(|()| project.output(&["axioms"]));
    assert!(cold.status.success() && cold == cached);
    let (prelude, own): (Vec<_>, Vec<_>) =
        text(&cold.stdout).lines().partition(|line| line.starts_with("prelude/"));
    let names: Vec<_> = prelude.iter().map(|line| line.split(' ').nth(2).unwrap()).collect();
    assert_eq!(names, ["funext", "uip"]);
    assert_eq!(
        own,
        ["A.m31:1:10: constant A : Type", "B.m31:2:5: let open : x ≡ x", "  assuming x : A"]
    );
}

#[test]
fn a_list_that_leaves_out_a_failed_file_says_so() {
    let output = Project::new(&[("A.m31", "constant A : Type do A A")]).output(&["axioms"]);
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("leaves out the files that failed"));
}
