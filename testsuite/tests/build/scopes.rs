//! What a module's qualified, private and overloaded names make its result depend on.

use super::project::Project;

fn built() -> Project {
    let project = Project::new(&[
        ("Old.m31", "module Old def size (b : bool) : nat = 1 private def secret : nat = 1"),
        ("New.m31", "module New def size (n : nat) : nat = n"),
        ("Both.m31", r#"module Both require "Old.m31" "New.m31" def two = size true + size 1"#),
        ("Plain.m31", r#"require "Old.m31" "New.m31" do Old.size true"#),
        ("Other.m31", r#"module Other require "Old.m31" def secret : nat = 2"#),
    ]);
    assert_eq!(project.build().checked().len(), 5);
    project
}

#[test]
fn a_shadowed_constant_counts_where_a_name_may_mean_it() {
    let project = built();
    project.replace("Old.m31", "nat = 1 private", "nat = 2 private");
    assert_eq!(project.build().checked(), ["Both", "Old", "Plain"]);
}

#[test]
fn a_private_name_counts_in_no_other_file() {
    let project = built();
    project.replace("Old.m31", "secret : nat = 1", "secret : nat = 3");
    assert_eq!(project.build().checked(), ["Old"]);
}

#[test]
fn two_modules_with_one_name_are_refused_even_where_the_result_was_cached() {
    let project = built();
    project.write("Twin.m31", "module Twin");
    project.write("Top.m31", "require \"New.m31\"\nrequire \"Twin.m31\"");
    assert!(project.build().succeeded);
    project.write("Twin.m31", "module New");
    let expected = "Top.m31:2:9: error: this brings together two modules called `New`";
    assert_eq!(project.build().diagnostics, [expected]);
}

#[test]
fn a_plain_file_may_have_its_own_nat_beside_a_module_in_either_order() {
    let project = Project::new(&[
        ("Own.m31", "constant nat : Type constant zero : nat"),
        ("M.m31", "module M def one : nat = 1"),
        ("First.m31", r#"require "Own.m31" "M.m31" do (one : nat)"#),
        ("Second.m31", r#"require "M.m31" "Own.m31" constant one : nat = zero"#),
        ("Clash.m31", r#"require "std/nat.m31" "Own.m31""#),
    ]);
    assert_eq!(project.build().with("failed"), ["Clash"]);
    for file in ["First.m31", "Second.m31"] {
        assert!(project.output(&["run", file]).status.success(), "{file}");
    }
}
