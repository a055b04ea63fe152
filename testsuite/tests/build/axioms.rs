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

#[test]
fn what_any_command_assumes_is_listed_wherever_it_is_kept() {
    let commands = "constant A : Type
do assume shown : A in shown
dynamic d = assume initial : A in initial
now d = assume later : A in later
let nested = assume x : A in assume y : A in [(Some x, y), (None, x)]
let captured = assume z : A in fun _ ⇒ z
let r = ref A
do r := (assume written : Type in written)
now betas = add_beta (assume cheat : A ≡ Type in cheat)
fail assume dropped : A in dropped dropped";
    let user = "require \"A.m31\" constant e : Type = A now betas = add_beta (unfold e)\ndo refl A : A ≡ Type";
    let project = Project::new(&[("A.m31", commands), ("B.m31", user)]);
    let [cold, cached] = [(); 2].map(|()| project.output(&["axioms"]));
    assert!(cold.status.success() && cold == cached, "{cold:?}");
    let own = text(&cold.stdout).lines().filter(|line| !line.starts_with("prelude/"));
    let expected = "A.m31:1:10: constant A : Type
A.m31:2:1: do : A
  assuming shown : A
A.m31:3:9: dynamic d : A
  assuming initial : A
A.m31:4:1: now : A
  assuming later : A
A.m31:5:5: let nested
  assuming x : A
  assuming y : A
A.m31:6:5: let captured
  assuming z : A
A.m31:8:1: do : Type
  assuming written : Type
A.m31:9:1: now
  assuming cheat : A ≡ Type
B.m31:2:1: do : A ≡ Type
  assuming cheat : A ≡ Type";
    assert_eq!(Vec::from_iter(own).join("\n"), expected);
}

#[test]
fn an_inductive_type_is_one_line_and_no_postulate_is_hidden() {
    let module = r#"module T
inductive tree (A : Type) = | leaf | node (l : tree A) (x : A) (r : tree A) end
private structure point = (x y : nat) end
constant fake : Type constant fake_ind : empty
def root (t : tree nat) : nat = case t of | leaf ⇒ 0 | node _ x _ ⇒ x end
external declare : mlstring → judgment → judgment = "nucleus.declare"
theorem absurdity : empty = declare "quiet" empty"#;
    let output = Project::new(&[("T.m31", module)]).output(&["axioms"]);
    let lines = Vec::from_iter(text(&output.stdout).lines());
    let expected = [
        "T.m31:2:11: inductive tree : Type → Type = leaf | node",
        "T.m31:3:19: structure point : Type = point_make",
        "T.m31:4:10: constant fake : Type",
        "T.m31:4:31: constant fake_ind : empty",
        "T.m31:7:1: constant quiet : empty",
    ];
    assert!(lines.ends_with(&expected), "{lines:#?} {}", text(&output.stderr));
    let bundled = Vec::from_iter(lines.iter().filter(|it| it.starts_with("std/nat.m31")));
    assert!(matches!(bundled[..], [it] if it.ends_with("inductive nat : Type = zero | succ")));
}
