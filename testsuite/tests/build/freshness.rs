//! Which files are checked again after an edit.

use super::project::{NONE, Project};

const BASE: &str = "constant A : Type
constant a, b : A
constant p, q : a ≡ b
let lemma = p
let other = refl a
let apply f x = f x
let x = assume x : A in x
let counter = ref [a]
now betas = add_beta p
";

fn built() -> Project {
    let project = Project::new(&[
        ("Base.m31", BASE),
        ("Uses.m31", r#"require "Base.m31" let corollary = lemma let again _ = other"#),
        ("Indirect.m31", r#"require "Uses.m31" do corollary"#),
        ("Caller.m31", r#"require "Uses.m31" do again ()"#),
        ("Stateful.m31", r#"require "Base.m31" do (x, !counter, apply)"#),
        ("All.m31", r#"require "Indirect.m31" "Caller.m31" "Stateful.m31""#),
        ("Apart.m31", "do Type"),
    ]);
    assert_eq!(project.build().checked().len(), 7);
    project
}

#[track_caller]
fn edit_checks(old: &str, new: &str, expected: &[&str]) {
    let project = built();
    project.replace("Base.m31", old, new);
    assert_eq!(project.build().checked(), expected);
    project.write("Base.m31", BASE);
    assert_eq!(project.build().checked(), NONE, "after the edit was undone");
}

#[test]
fn nothing_is_checked_after_no_change_a_touch_or_a_move() {
    let mut project = built();
    assert_eq!(project.build().checked(), NONE);
    project.write("Base.m31", BASE);
    assert_eq!(project.build().checked(), NONE);
    project.move_elsewhere();
    assert_eq!(project.build().with("fresh").len(), 7);
}

#[test]
fn comments_and_layout_do_not_count() {
    edit_checks("let lemma = p", "(* A lemma. *)\nlet lemma =\n  p", &NONE);
}

#[test]
fn an_unfinished_comment_does() {
    let project = built();
    project.write("Base.m31", &format!("{BASE} (* and then"));
    assert_eq!(project.build().with("failed"), ["Base"]);
}

#[test]
fn a_new_lemma_constant_or_function_checks_its_file_alone() {
    let new =
        "constant c : A let fresh = refl c let twice f x = f (f x) dynamic d = c constant a, b";
    edit_checks("constant a, b", new, &["Base"]);
}

#[test]
fn a_changed_lemma_checks_the_files_that_reach_it() {
    edit_checks("lemma = p", "lemma = q", &["Base", "Indirect", "Uses"]);
    edit_checks("other = refl a", "other = refl b", &["Base", "Caller", "Uses"]);
}

#[test]
fn a_changed_reference_or_atom_checks_the_files_that_reach_it() {
    edit_checks("now betas", "do counter := [] now betas", &["Base", "Stateful"]);
    edit_checks("assume x : A", "assume x : Type", &["Base", "Stateful"]);
}

#[test]
fn a_changed_now_checks_all_downstream() {
    let downstream = ["All", "Base", "Caller", "Indirect", "Stateful", "Uses"];
    edit_checks("add_beta p", "add_beta q", &downstream);
}

#[test]
fn a_name_that_comes_to_shadow_the_preludes_is_noticed() {
    let project = Project::new(&[("A.m31", ""), ("B.m31", r#"require "A.m31" do rev []"#)]);
    project.build().checked();
    project.write("A.m31", "let rev = ()");
    assert_eq!(project.build().with("failed"), ["B"]);
}

#[test]
fn a_declaration_that_comes_to_clash_is_noticed() {
    let project = Project::new(&[("A.m31", ""), ("B.m31", r#"require "A.m31" constant c : Type"#)]);
    project.build().checked();
    project.write("A.m31", "constant c : Type");
    let built = project.build();
    assert_eq!(built.with("failed"), ["B"]);
    assert!(built.rendered.contains("first declared here"), "{built:?}");
}

#[test]
fn a_stored_continuation_depends_on_dynamic_variables_that_its_file_never_names() {
    let store = r#"require "Base.m31" operation pause : mlunit
        mltype rec state = Done of mlstring | Paused of ((mlunit → mlstring) → state) end
        let r = ref (fun _ ⇒ "")
        let paused = handle (pause; Done (!r ())) with pause ⇒ Paused (fun f ⇒ r := f; yield ()) end"#;
    let project = Project::new(&[
        ("Base.m31", r#"dynamic d = "old""#),
        ("Store.m31", store),
        (
            "Main.m31",
            r#"require "Store.m31" do match paused with Paused ?k ⇒ warn (k (fun _ ⇒ current d)) end"#,
        ),
    ]);
    assert!(project.build().diagnostics[0].contains("old"));
    project.replace("Base.m31", "old", "new");
    assert!(project.build().diagnostics[0].contains("new"));
}

#[test]
fn cached_warnings_and_later_errors_show_the_new_positions() {
    let project = Project::new(&[("A.m31", "do warn \"mind\"\nlet f t = Type t")]);
    assert_eq!(project.build().diagnostics, ["A.m31:1:4: warning: mind"]);
    project.replace("A.m31", "do", "(* moved *)\n\n do");
    project.write("B.m31", r#"require "A.m31" do f Type"#);
    let built = project.build();
    assert_eq!(built.with("fresh"), ["A"]);
    assert_eq!(built.diagnostics[0], "A.m31:3:5: warning: mind");
    assert!(built.diagnostics[1].starts_with("A.m31:4:11: error"), "{built:?}");
}

#[test]
fn explain_says_why() {
    let project = built();
    project.replace("Base.m31", "lemma = p", "lemma = q");
    let reasons = project.build().reasons;
    assert_eq!(reasons["Base.m31"], "its text has not been checked with success before");
    assert_eq!(reasons["Uses.m31"], "it uses `lemma`, which has changed");
    project.replace("Base.m31", "add_beta p", "add_beta q");
    assert!(project.build().reasons["All.m31"].starts_with("the commands replayed into it"));
}

#[test]
fn a_require_that_moves_a_replay_before_a_write_is_noticed() {
    let base = "constant A : Type constant a, b : A dynamic cell = ref a dynamic out = a";
    let writer = r#"require "Base.m31" let r = ref b now cell = r require "X.m31" do r := a"#;
    let project = Project::new(&[
        ("Base.m31", base),
        ("Reader.m31", r#"require "Base.m31" now out = !(current cell)"#),
        ("Writer.m31", writer),
        ("Top.m31", r#"require "Writer.m31" "Reader.m31" do refl a : a ≡ current out"#),
        ("X.m31", ""),
    ]);
    project.build().checked();
    project.write("X.m31", r#"require "Reader.m31""#);
    assert_eq!(project.build().with("failed"), ["Top"]);
}

#[test]
fn a_cached_warning_gives_way_to_a_new_constant() {
    let top = r#"require "Base.m31" do warn (λ (x : A), x)"#;
    let project = Project::new(&[("Base.m31", "constant A : Type"), ("Top.m31", top)]);
    assert!(project.build().diagnostics[0].contains("λ (x : A), x"));
    project.write("Base.m31", "constant A : Type constant x : A");
    assert!(project.build().diagnostics[0].contains("λ (x0 : A), x0"));
}

#[test]
fn a_changed_solution_is_noticed() {
    let base = "constant A : Type constant a, b : A let v = (? : A) do refl v : v ≡ a";
    let top = r#"require "Base.m31" do match resolve v with a ⇒ () end"#;
    let project = Project::new(&[("Base.m31", base), ("Top.m31", top)]);
    project.build().checked();
    project.replace("Base.m31", "v ≡ a", "v ≡ b");
    assert_eq!(project.build().with("failed"), ["Top"]);
}

const FACTS: &str = r#"constant A : Type constant a, b : A
external define : mlstring → judgment → judgment → judgment = "nucleus.define"
external get : mlstring → judgment → option mlstring = "facts.get"
external set : mlstring → judgment → mlstring → mlunit = "facts.set"
let noted = let c = define "c" A a in set "role" c "first"; [c]
let sealed = let c = define "c" A (a : A) in set "sealed" c ""; [c]
let twins = (define "c" A a, define "c" A a)
do set "role" b "later"
"#;

#[test]
fn facts_are_loaded_and_count_for_the_files_that_reach_their_constants() {
    let user = r#"require "Base.m31" let copy = noted
        do match noted with [?c] ⇒ warn (get "role" c, get "role" b) end"#;
    let same = r#"require "User.m31" "Proof.m31" do match (copy, again) with (noted, twins) ⇒ () end
        fail match again with (?c, ?c) ⇒ () end"#;
    let project = Project::new(&[
        ("Base.m31", FACTS),
        ("User.m31", user),
        ("Proof.m31", r#"require "Base.m31" let used = sealed let again = twins"#),
        ("Same.m31", same),
    ]);
    let edit = |old, new| {
        project.replace("Base.m31", old, new);
        project.build()
    };
    assert_eq!(project.build().checked().len(), 4);
    assert_eq!(edit("(a : A)", "b").checked(), ["Base"]);
    let built = edit("first", "second");
    assert_eq!(built.checked(), ["Base", "Same", "User"]);
    assert!(built.rendered.contains("second") && built.rendered.contains("later"), "{built:?}");
    assert!(edit("later", "changed").rendered.contains("changed"));
}

#[test]
fn a_change_at_the_far_end_of_a_chain_of_aliases_is_noticed() {
    let base = "mltype t0 = mlstring mltype t1 = list t0 mltype t2 = list t1 let id (x :> t2) = x";
    let project =
        Project::new(&[("Base.m31", base), ("Top.m31", r#"require "Base.m31" do id [["s"]]"#)]);
    project.build().checked();
    project.replace("Base.m31", "mlstring", "judgment");
    assert_eq!(project.build().with("failed"), ["Top"]);
}

#[test]
fn the_proof_of_a_theorem_concerns_no_other_file_and_the_body_of_a_def_does() {
    let base = "module Base
        def double (n : nat) : nat = case n of | 0 ⇒ 0 | succ k ⇒ succ (succ (double k)) end
        theorem unit_law (n : nat) : 0 + n ≡ n = by []";
    let project = Project::new(&[
        ("Base.m31", base),
        ("Law.m31", r#"module Law require "Base.m31" theorem t : 0 + 2 ≡ 2 = unit_law 2"#),
        ("Sum.m31", r#"module Sum require "Base.m31" theorem t : double 2 ≡ 4 = refl 4"#),
    ]);
    project.build().checked();
    project.replace("Base.m31", "by []", "case n of | 0 ⇒ refl 0 | succ k ⇒ by [unit_law k] end");
    assert_eq!(project.build().checked(), ["Base"]);
    project.replace("Base.m31", "0 ⇒ 0", "0 ⇒ 1");
    let built = project.build();
    assert_eq!([built.with("fresh"), built.with("failed")], [["Law"], ["Sum"]]);
}
