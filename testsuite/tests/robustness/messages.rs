//! A message is short and hides nothing, whatever is in it.

use super::{Answer, andromeda, folder_with, run};

const MAX_BYTES: usize = 20_000;

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn huge_subjects() -> Vec<String> {
    let long = "n".repeat(100_000);
    let many = |item: &str| item.repeat(3_000);
    let unmatched = |value: String| format!("do match {value} with _ :: [] ⇒ () end");
    vec![
        unmatched(format!("[{}\"\"]", many("\"a\", "))),
        unmatched(format!("[{}None]", many("None, "))),
        unmatched(format!("[{}fun x ⇒ x]", many("rev, "))),
        unmatched(format!("[\"{long}\", \"{}\"]", many("a line\n"))),
        format!("do failure \"{}\"", many("a long line\n")),
        format!("let s = \"{long}\" do failure ({}s)", "s, ".repeat(90)),
        format!("do {long}"),
        format!("constant {long} : Type do (Type : {long})"),
        format!("let rec {long} x = Type Type; () do {long} (); ()"),
        format!("external e : mlunit = \"{}\"", many("a line\n")),
        format!("require \"{}\"", many("a line\n")),
        format!("do ({}()) : Type", many("\"\", ")),
        format!("mltype {long} = C end do (C :> mlunit)"),
        format!("operation op : {}mlunit do op {}", many("mlunit → "), many("() ")),
        format!("do λ {}, (_ : Type)", numbered(3_000, |it| format!("(variable{it} : Type)\n"))),
        format!("constant f : {}Type do (_ : f {})", "Type → ".repeat(900), "Type ".repeat(900)),
        format!("constant f : {}Type do (_ : f {})", "Type → ".repeat(100), "?\n".repeat(100)),
        format!(
            "do {} match [{}Type] with [] ⇒ () end",
            numbered(3_000, |it| format!("assume x{it} : Type in\n")),
            numbered(3_000, |it| format!("x{it} → ")),
        ),
    ]
}

#[test]
fn a_message_has_a_bounded_size() {
    for source in huge_subjects() {
        let (answer, start) = (run(&[], &source), &source[..source.floor_char_boundary(60)]);
        answer.assert_refused(&["input.m31:"]);
        assert!(answer.stderr.len() < MAX_BYTES, "{} bytes for {start}", answer.stderr.len());
    }
}

#[test]
fn so_has_the_reason_that_fail_prints() {
    let answer = run(&[], format!("fail failure \"{}\"", "a long line\n".repeat(10_000)));
    assert!(answer.accepted().contains("a long line") && answer.stdout.len() < MAX_BYTES);
}

const HIDDEN: &str = "\
(* a comment \u{202E} *)
constant A, A\u{34F} : Type
let \u{3164} = \"a string \u{2066}\u{1B}\"
mltype t\u{FE0F} = C\u{FFA0} end
do (\u{3164}, C\u{FFA0}, assume x\u{E0100} : A\u{34F} in λ (y\u{115F} : A), y\u{115F} ≡ y\u{115F})
do print_json (\u{3164}, assume x\u{E0100} : A\u{34F} in x\u{E0100})
fail (A : A\u{34F})
";

#[test]
fn invisible_characters_are_named_and_never_printed() {
    let hidden = Vec::from_iter(
        HIDDEN.chars().filter(|it| !" \nλ≡".contains(*it) && !it.is_ascii_graphic()),
    );
    let folder = folder_with(HIDDEN);
    for arguments in [&["run", "input.m31"][..], &["build"], &["build"], &["axioms"], &["fmt"]] {
        let mut command = andromeda(folder.path(), arguments);
        let answer = Answer::of(command.env("ANDROMEDA_CACHE", folder.path().join(".cache")));
        assert_eq!(answer.status, Some(0), "{answer:?}");
        for &character in &hidden {
            let code = format!("U+{:04X}", u32::from(character));
            assert!(answer.stderr.contains(&code), "{arguments:?} does not name {code}");
            assert!(!answer.stdout.contains(character), "{arguments:?} prints {code}");
            assert!(!answer.stderr.contains(character), "{arguments:?} quotes {code}");
        }
    }
}

#[test]
fn joiners_that_spell_something_are_left_alone() {
    let string = "\"❤\u{FE0F} 👩\u{200D}🔬 1\u{FE0F}\u{20E3} می\u{200C}شود\"";
    assert_eq!(run(&[], format!("(* {string} *) do {string}")).accepted(), string);
}
