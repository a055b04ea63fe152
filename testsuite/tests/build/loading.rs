//! What a file finds when it requires others.

use super::project::{Project, text};

/// What `Main` prints, which must not depend on whether the others come from the cache.
#[track_caller]
fn printed(files: &[(&str, &str)], main: &str) -> String {
    let project = Project::new(files);
    project.build().checked();
    project.write("Main.m31", main);
    let [cached, derived] = [&["-j1"][..], &["-j2", "--no-cache"]].map(|flags| {
        let built = project.build_with(flags);
        assert!(built.checked().contains(&"Main"));
        built.stderr.trim_end().rsplit_once('\n').unwrap().0.to_owned()
    });
    assert_eq!(cached, derived);
    cached
}

#[track_caller]
fn prints_as_under_run(files: &[(&str, &str)], main: &str, expected: &str) {
    assert_eq!(printed(files, main), expected);
    let project = Project::new(files);
    project.write("Main.m31", main);
    let run = project.output(&["run", "-n", "-l", "Main.m31"]);
    assert_eq!(text(&run.stdout).trim_end(), expected);
}

#[test]
fn values_of_every_kind_are_loaded() {
    let library = r#"
        mltype rec tree = Leaf | Node of tree and mlstring end
        operation ask : mlstring
        let pair x y = (x, y)
        let tree = Node (Node Leaf "a") "b"
        let partial = pair "first"
        let answering = let word = "handled" in handler ask ⇒ yield word end
        let (?even, ?odd) =
          let words = ("even", "odd") in
          let rec even l = match (l, words) with ([], (?w, _)) ⇒ w | (_ :: ?l, _) ⇒ odd l end
          and odd l = match (l, words) with ([], (_, ?w)) ⇒ w | (_ :: ?l, _) ⇒ even l end in
          (even, odd)
        let say = print
        dynamic mood = "calm""#;
    let main = r#"require "L.m31"
        do say (tree, partial "second")
        do say (with answering handle ask, odd [()], current mood)"#;
    let expected = "(Node (Node Leaf \"a\") \"b\", (\"first\", \"second\"))\n(\"handled\", \"even\", \"calm\")";
    prints_as_under_run(&[("L.m31", library)], main, expected);
}

#[test]
fn hints_from_two_files_add_up() {
    let files = [
        (
            "Base.m31",
            "constant A : Type constant a, b, c : A constant p : a ≡ b constant q : b ≡ c",
        ),
        ("P.m31", r#"require "Base.m31" now betas = add_beta p"#),
        ("Q.m31", r#"require "Base.m31" now betas = add_beta q"#),
    ];
    let main = r#"require "P.m31" "Q.m31" do print (typeof (refl a : a ≡ c))"#;
    prints_as_under_run(&files, main, "⊢ a ≡ c : Type");
}

#[test]
fn a_stored_index_of_hints_still_finds_them() {
    let base = "constant A : Type constant a, b : A constant p : a ≡ b let saved = add_beta p";
    let main = r#"require "Base.m31" do print (typeof (now betas = saved in (refl a : a ≡ b)))"#;
    prints_as_under_run(&[("Base.m31", base)], main, "⊢ a ≡ b : Type");
}

#[test]
fn definitions_of_constants_can_be_unfolded() {
    let base = "constant A : Type constant a : A constant b : A = a";
    let main = r#"require "Base.m31" do print (typeof (unfold b))"#;
    prints_as_under_run(&[("Base.m31", base)], main, "⊢ b ≡ a : Type");
}

#[test]
fn an_atom_is_the_same_through_two_files() {
    let files = [
        ("Base.m31", "constant A : Type constant f, g : A → A let x = assume x : A in x"),
        ("F.m31", r#"require "Base.m31" let fx = f x"#),
        ("G.m31", r#"require "Base.m31" let gx = g x"#),
    ];
    let main = r#"require "F.m31" "G.m31" do print (lambdafy [x] (fx ≡ gx))"#;
    prints_as_under_run(&files, main, "⊢ λ (y : A), f y ≡ g y : A → Type");
}

#[test]
fn a_judgment_keeps_the_hypotheses_that_it_only_assumes() {
    let base = "constant A, B : Type constant a : A
        let b = assume e : A ≡ B in now hints = add_hint e in (a : B)";
    let main = r#"require "Base.m31" do print (list_map typeof (context b))"#;
    let found = printed(&[("Base.m31", base)], main);
    assert!(found.contains("A ≡ B"), "{found}");
}

#[test]
fn atoms_of_different_files_have_one_order_and_a_files_own_are_newest() {
    let files = [
        ("Base.m31", "constant X, Y, Z : Type constant f : X → Y → Z → Type"),
        ("A.m31", r#"require "Base.m31" let x = assume x : X in x"#),
        ("B.m31", r#"require "Base.m31" let y = assume y : Y in y"#),
    ];
    let main = |requires| {
        format!(
            r#"require "Base.m31" let z = assume z : Z in z require {requires}
            do print (list_map typeof (context (f x y z)))"#
        )
    };
    let expected = "[⊢ Z : Type, ⊢ Y : Type, ⊢ X : Type]";
    assert_eq!(printed(&files, &main(r#""A.m31" "B.m31""#)), expected);
    assert_eq!(printed(&files, &main(r#""B.m31" "A.m31""#)), expected);
}

#[test]
fn writes_and_replays_keep_their_order() {
    let files = [
        (
            "Base.m31",
            r#"let log = ref ["made"] dynamic seen :> list mlstring = []
            do log := "first" :: !log  now seen = !log  do log := "second" :: !log"#,
        ),
        ("A.m31", r#"require "Base.m31" do log := "A" :: !log"#),
        (
            "B.m31",
            r#"require "Base.m31" do log := "B" :: !log require "A.m31" do log := "C" :: !log"#,
        ),
    ];
    let main = r#"require "B.m31" "A.m31" do print (current seen) do print !log"#;
    let expected = "[\"first\", \"made\"]\n[\"C\", \"A\", \"B\", \"second\", \"first\", \"made\"]";
    prints_as_under_run(&files, main, expected);
}

#[test]
fn references_keep_their_identity_and_their_cycles() {
    let files = [
        ("Base.m31", "mltype rec ring = End | Link of ref ring end let r = ref End do r := Link r"),
        ("Alias.m31", r#"require "Base.m31" let alias = r"#),
    ];
    let main = r#"require "Alias.m31" do match !alias with Link r ⇒ print "same" end"#;
    prints_as_under_run(&files, main, "\"same\"");
}

#[test]
fn a_write_to_a_reference_made_by_a_replayed_command_is_replayed() {
    let base = r#"dynamic d = ref "first" now d = ref "second" do (current d) := "third""#;
    let main = r#"require "Base.m31" do print !(current d)"#;
    prints_as_under_run(&[("Base.m31", base)], main, "\"third\"");
}

#[test]
fn a_write_from_a_let_stays_in_its_file_with_a_warning() {
    let files = [
        ("Base.m31", r#"let r = ref "old""#),
        ("A.m31", r#"require "Base.m31" let _ = r := "new""#),
    ];
    assert_eq!(printed(&files, r#"require "A.m31" do print !r"#), "\"old\"");
    let warning =
        "A.m31:1:20: warning: this write to a reference of another file stays in this file";
    assert_eq!(Project::new(&files).build().diagnostics, [warning]);
}

#[test]
fn a_stored_continuation_is_resumed_once_in_each_file() {
    let base = r#"operation pause : mlstring  dynamic d = "top"
        mltype rec state = Done of mlstring and mlstring | Paused of (mlstring → state) end
        let paused =
          handle now d = "inner" in let word = pause in Done word (current d)
          with pause ⇒ Paused (fun word ⇒ yield word) end
        let resume word = match paused with Paused ?k ⇒ k word end"#;
    let files = [("Base.m31", base), ("A.m31", r#"require "Base.m31" let a = resume "A""#)];
    let main = r#"require "A.m31" do print (a, resume "Main") fail resume "again""#;
    assert_eq!(printed(&files, main), r#"(Done "A" "inner", Done "Main" "inner")"#);
}

#[test]
fn a_file_is_not_helped_by_what_it_does_not_require() {
    let project = Project::new(&[
        ("Base.m31", "constant A : Type constant a, b : A constant p : a ≡ b"),
        ("Hint.m31", r#"require "Base.m31" now betas = add_beta p"#),
        ("Needy.m31", r#"require "Base.m31" do refl a : a ≡ b"#),
    ]);
    assert_eq!(project.build().with("failed"), ["Needy"]);
}

#[test]
fn replays_are_quiet_and_verbosity_stays_in_its_file() {
    let base = r#"dynamic d = () now d = (print "once"; warn "once") verbosity 0"#;
    let main = r#"require "Base.m31" do warn "heard""#;
    let built = Project::new(&[("Base.m31", base), ("Main.m31", main)]).build();
    assert_eq!(built.stderr.matches("once").count(), 1);
    assert_eq!(built.diagnostics.len(), 2);
    assert!(built.diagnostics[1].ends_with("warning: heard"), "{built:?}");
}

#[test]
fn deep_and_shared_values_are_stored_and_loaded() {
    let double = "let long = append long long let wide = Fork wide wide\n";
    let base = format!(
        "mltype rec tree = Tip | Fork of tree and tree end constant A : Type constant a : A
        constant f : A → A let long = [()] let wide = Tip {} {}
        let deep = fold (fun term _ ⇒ f term) a long",
        double.repeat(16),
        "let wide = Fork wide wide\n".repeat(50)
    );
    let main = r#"require "Base.m31" do match (rev long, wide) with (long, wide) ⇒ print (typeof deep) end"#;
    assert_eq!(printed(&[("Base.m31", &base)], main), "⊢ A : Type");
}

#[test]
fn bundled_modules_are_loaded_but_are_no_files_of_the_development() {
    let main = r#"require "std/hippy.m31" "std/equal.m31" constant A : Type do hippy : A"#;
    assert_eq!(Project::new(&[("Main.m31", main)]).build().checked(), ["Main"]);
}

#[test]
fn implicit_variables_keep_their_solutions() {
    let base = "constant A : Type constant a, b : A constant id : Π (T : Type), T → T
        constant id_def : Π (T : Type) (x : T), id T x ≡ x
        let lemma = id_def ? a
        now betas = add_beta (resolve lemma)
        let open = (? : A)";
    let solving = r#"require "Base.m31" do refl open : open ≡ b"#;
    let main = r#"require "Solving.m31"
        do print (resolve lemma, resolve open)
        constant computes : id A a ≡ a = refl a"#;
    let expected = "(⊢ id_def A a : id A a ≡ a, ⊢ b : A)";
    prints_as_under_run(&[("Base.m31", base), ("Solving.m31", solving)], main, expected);
}
