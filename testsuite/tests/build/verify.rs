//! `andromeda verify`: its cache, its certificates, and what it takes on trust.

use std::fs;
use std::path::{Path, PathBuf};

use andromeda_verifier::{Kind, verify};

use super::project::{Built, NONE, Project, text};

const BASE: &str = "\
constant A, B : Type
constant a : A
constant same : A ≡ B
constant also_same : A ≡ B
let moved = convert a same
let unused = A → A
let hypothesis = assume x : A in x
";

fn development() -> Project {
    Project::new(&[
        ("Base.m31", BASE),
        ("Left.m31", "require \"Base.m31\"\nconstant b : B = moved\nlet left = refl hypothesis"),
        ("Right.m31", "require \"Base.m31\"\nlet right = λ (f : A → A), f hypothesis"),
        ("Top.m31", "require \"Left.m31\" \"Right.m31\"\ndo (b, [left, right (λ y, y)])"),
    ])
}

fn statuses(project: &Project, flags: &[&str]) -> Built {
    Built::of(&project.output(&[&["verify", "--message-format", "json"], flags].concat()))
}

/// Standard output, after a success.
#[track_caller]
fn listing(project: &Project, flags: &[&str]) -> String {
    let output = project.output(&[&["verify"], flags].concat());
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stdout).to_owned()
}

#[test]
fn an_edit_verifies_again_only_the_files_that_use_it() {
    let project = development();
    assert_eq!(statuses(&project, &[]).checked(), ["Base", "Left", "Right", "Top"]);
    assert_eq!(statuses(&project, &[]).checked(), NONE);
    project.replace("Base.m31", "let unused = A → A", "let unused = λ (z : B), z");
    assert_eq!(statuses(&project, &[]).checked(), ["Base"]);
    project.replace("Top.m31", "(λ y, y)", "(λ _, a)");
    assert_eq!(statuses(&project, &[]).checked(), ["Top"]);
    assert_eq!(listing(&project, &[]), listing(&project, &["--no-cache"]));
}

#[test]
fn another_derivation_of_the_same_judgment_is_a_change() {
    let project = development();
    assert!(listing(&project, &["--axioms-of", "b"]).contains("axiom same :"));
    project.replace("Base.m31", "convert a same", "convert a also_same");
    assert_eq!(statuses(&project, &[]).checked(), ["Base", "Left", "Top"]);
    let axioms = listing(&project, &["--axioms-of", "b"]);
    assert!(axioms.contains("axiom also_same :") && !axioms.contains("axiom same :"), "{axioms}");
}

#[test]
fn a_verdict_serves_only_the_theory_that_it_was_for() {
    let project = Project::new(&[
        ("Loop.m31", "do λ (f : Π (A : Type), A → A), f (Π (A : Type), A → A) f"),
        ("User.m31", "require \"Loop.m31\""),
    ]);
    assert_eq!(project.build().checked(), ["Loop", "User"]);
    assert_eq!(statuses(&project, &["--type-in-type"]).checked(), ["Loop", "User"]);
    for _ in 0..2 {
        let refused = statuses(&project, &[]);
        assert_eq!((refused.with("failed"), refused.with("skipped")), (vec!["Loop"], vec!["User"]));
        assert!(!refused.succeeded && refused.diagnostics[0].starts_with("Loop.m31:1:1: error:"));
    }
}

#[test]
fn a_hypothesis_of_several_files_is_listed_once() {
    let expected = "\
        axiom A : Type\naxiom B : Type\naxiom a : A\naxiom same : A ≡ B\naxiom also_same : A ≡ B\n\
        assumption x : A\n\
        verified: 14 declarations, 5 axioms, 1 assumption\n";
    assert_eq!(listing(&development(), &[]), expected);
}

#[test]
fn an_unknown_name_is_a_wrong_call() {
    let output = development().output(&["verify", "--axioms-of", "nothing"]);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
}

fn certificate(project: &Project, flags: &[&str]) -> Vec<u8> {
    listing(project, &[&["--certificate", "proof.cert"], flags].concat());
    fs::read(project.folder.join("proof.cert")).unwrap()
}

#[test]
fn a_certificate_has_everything_and_is_always_the_same() {
    let project = development();
    project.write("Lists.m31", "require \"std/list.m31\"\ndo nil nat");
    let written = certificate(&project, &["-j1"]);
    assert!(written == certificate(&project, &["-j4"]));
    let verifier = verify(&written[..], false).unwrap();
    let names = |is_wanted: fn(&Kind) -> bool| -> Vec<&str> {
        let wanted = verifier.declarations().iter().filter(|it| is_wanted(&it.kind));
        wanted.map(|it| it.name.as_str()).collect()
    };
    assert_eq!(names(|it| matches!(it, Kind::Axiom)), ["A", "B", "a", "same", "also_same"]);
    assert!(names(|it| matches!(it, Kind::Inductive)).contains(&"list_ind_cons"));
    assert!(names(|it| matches!(it, Kind::Theorem(..))).contains(&"right"));
}

#[test]
fn a_certificate_says_if_it_ignores_the_universes() {
    let written = certificate(&development(), &["--type-in-type"]);
    assert!(verify(&written[..], false).is_err() && verify(&written[..], true).is_ok());
}

/// Changes a record of the cache, and seals it again.
fn forge(path: &Path, change: impl Fn(&mut Vec<u8>)) {
    let mut payload = fs::read(path).unwrap().split_off(blake3::OUT_LEN);
    change(&mut payload);
    let name = blake3::Hash::from_hex(path.file_name().unwrap().as_encoded_bytes()).unwrap();
    let seal = blake3::keyed_hash(name.as_bytes(), &payload);
    fs::write(path, [seal.as_bytes(), &payload[..]].concat()).unwrap();
}

#[test]
fn a_forged_record_reaches_neither_no_cache_nor_a_certificate() {
    let project = Project::new(&[("A.m31", "constant oracle : Π (X : Type), X")]);
    let honest = listing(&project, &[]);
    for path in project.records() {
        forge(&path, |payload| {
            while let Some(at) = payload.windows(6).position(|it| it == b"oracle") {
                payload[at..at + 6].copy_from_slice(b"forged");
            }
        });
    }
    assert!(listing(&project, &[]).contains("axiom forged"), "the forgery should be a good one");
    assert_eq!(listing(&project, &["--no-cache"]), honest);
    assert!(text(&certificate(&project, &[])).contains("axiom oracle"));
}

#[test]
fn a_new_proof_matters_only_if_it_changes_the_levels() {
    let project = Project::new(&[
        ("A.m31", "module A\ntheorem same (P : Type → nat) (X : Type) : nat = zero"),
        ("B.m31", "module B\nrequire \"A.m31\"\ndef use (P : Type → nat) : nat = same P nat"),
    ]);
    assert_eq!(statuses(&project, &[]).checked(), ["A", "B"]);
    assert_eq!(project.build().checked(), ["A", "B"]);
    project.replace("A.m31", "= zero", "= succ zero");
    assert_eq!(statuses(&project, &[]).checked(), ["A"]);
    project.replace("A.m31", "= succ zero", "= P X");
    assert_eq!(project.build().checked(), ["A"]);
    assert_eq!(statuses(&project, &[]).checked(), ["A", "B"]);
}

#[test]
fn an_axiom_is_listed_once_however_each_file_prints_it() {
    let project = Project::new(&[
        ("Law.m31", "module Law\nconstant same : [1] ≡ [succ 0]\nconstant other : 2 ≡ 2"),
        ("Plain.m31", "require \"Law.m31\" \"std/quotient.m31\"\nlet law = class_equal"),
        ("Uses.m31", "module Uses\nrequire \"std/quotient.m31\"\nlet law = class_equal"),
    ]);
    let listing = listing(&project, &["-j1"]);
    for name in ["same", "other", "class_equal"] {
        assert_eq!(listing.matches(&format!("axiom {name} :")).count(), 1, "{listing}");
    }
}

#[test]
fn a_theorem_of_another_file_keeps_the_levels_that_its_proof_needs() {
    let user = "module B\nrequire \"A.m31\"
        def use (P : Type → nat) : nat = same P (Π (Q : Type → nat), Q ≡ P)";
    let project = Project::new(&[
        ("A.m31", "module A\ntheorem same (P : Type → nat) (X : Type) : nat = zero"),
        ("B.m31", user),
    ]);
    assert_eq!(statuses(&project, &[]).checked(), ["A", "B"]);
    project.replace("A.m31", "= zero", "= P X");
    // The first time one thread may verify both. The second time `B` has only the verdict on `A`.
    for checked in [&["A"][..], &NONE] {
        let refused = statuses(&project, &[]);
        assert_eq!(
            (refused.with("checked"), refused.with("failed")),
            (checked.to_vec(), vec!["B"])
        );
        assert!(
            refused.diagnostics[0].contains("needs `Type : Type`"),
            "{:?}",
            refused.diagnostics
        );
    }
}

#[test]
fn a_theorem_that_does_not_match_its_verdict_is_verified_again() {
    let project = Project::new(&[("A.m31", "module A")]);
    listing(&project, &[]);
    let bundled = project.records();
    project.write("A.m31", "module A\ntheorem same (X : Type) : X ≡ X = refl X");
    listing(&project, &[]);
    // Of its short records only the verdict has a digest twice: the theorem's fingerprint.
    let repetition = |bytes: &[u8]| {
        (0..bytes.len()).find(|&at| {
            bytes[..at].windows(32).any(|it| it[8..] != [0; 24] && bytes[at..].starts_with(it))
        })
    };
    let is_verdict =
        |it: &PathBuf| fs::read(it).is_ok_and(|it| it.len() < 300 && repetition(&it).is_some());
    let [verdict] = &Vec::from_iter(
        project.records().into_iter().filter(|it| !bundled.contains(it) && is_verdict(it)),
    )[..] else {
        panic!("expected one verdict")
    };
    forge(verdict, |payload| {
        let at = repetition(payload).unwrap();
        payload[at + 16] ^= 1;
    });
    project.write("B.m31", "module B\nrequire \"A.m31\"\ntheorem use : nat ≡ nat = same nat");
    assert_eq!(statuses(&project, &[]).checked(), ["B"]);
}

#[test]
fn with_nothing_changed_it_says_the_same_again() {
    let project = development();
    let first = listing(&project, &[]);
    assert_eq!(listing(&project, &[]), first);
    assert_eq!(statuses(&project, &[]).with("fresh"), ["Base", "Left", "Right", "Top"]);
    project.write("Base.m31", &format!("{BASE}do warn \"mind\""));
    for _ in 0..2 {
        assert_eq!(statuses(&project, &[]).diagnostics.len(), 1);
    }
}
