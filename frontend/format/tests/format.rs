//! The style, and the promises that hold for every input.

use std::fs;
use std::path::Path;

use andromeda_format::encode_like;
use andromeda_frontend::syntax::SyntaxKind;
use andromeda_frontend::{FileId, decode, parse};
use andromeda_stdlib::{MODULES, PRELUDE};
use proptest::prelude::*;

fn format(text: &str) -> Option<String> {
    andromeda_format::format(&parse(FileId(0), text))
}

/// Comments included.
fn tokens(text: &str) -> Vec<String> {
    let tree = parse(FileId(0), text);
    let all = tree.items().iter().flat_map(|placed| placed.syntax().tokens());
    all.filter(|it| it.kind() != SyntaxKind::Whitespace).map(|it| it.text().to_owned()).collect()
}

#[track_caller]
fn format_faithfully(text: &str) -> String {
    let formatted = format(text).expect("no syntax error");
    assert!(tokens(&formatted) == tokens(text), "the tokens changed:\n{formatted}");
    assert!(format(&formatted).as_ref() == Some(&formatted), "not idempotent:\n{formatted}");
    formatted
}

/// The layout must come back from the same tokens on one line.
#[track_caller]
fn assert_style(expected: &str) {
    assert_eq!(format_faithfully(&tokens(expected).join("  ")), expected);
}

#[test]
fn what_fits_stays_on_one_line() {
    assert_style("constant a, b : Π (x y : A), P x → x ≡ y\n");
    assert_style("let ( * ) x (y :> _) :> ∀ a, a * a → list a = [!x, ~ y, (x, ()), ! ?, ! !x]\n");
    assert_style("mltype t a = A | B of a and t a end\nmltype empty = end\n");
    assert_style("do match x with ⊢ _ : ?T ⇒ T | _ ⇒ x := y; z end\n");
}

#[test]
fn a_first_bar_gives_each_case_a_line() {
    assert_style("let f x =\n  match x with\n  | [] ⇒ a\n  | _ :: ?rest ⇒ b\n  end\n");
    assert_style("mltype t =\n  | A\n  | B\n  end\nhandle\n| op ?x : _ ⇒ x\nend\n");
}

#[test]
fn blocks_and_calculations_have_one_line_or_a_line_for_each_step() {
    assert_style("do let a = b and c = d in print a; a |> f |> g\n");
    let block = "do\n  f x (fun _ ⇒\n    let a = b in\n    print a;\n    a)\n";
    assert_eq!(format_faithfully("do f x (fun _ ⇒ let a = b in\nprint a; a)"), block);
    assert_eq!(format_faithfully("do a |> f\n|> g"), "do\n  a\n  |> f\n  |> g\n");
}

#[test]
fn long_lines_break_at_the_loosest_construct() {
    let name = "n".repeat(40);
    assert_style(&format!("constant c :\n  Π (x : A),\n    {name} →\n    {name} →\n    {name}\n"));
    assert_style(&format!("do\n  f {name} {name}\n    (g {name} {name})\n"));
    assert_style(&format!("do\n  f {name} {name}\n    ≡ g {name}\n"));
}

#[test]
fn declarations_have_their_bodies_below_and_their_headers_indented_further() {
    let name = "n".repeat(45);
    for declaration in [
        "private def f {A} x (y z : A) : A decreasing (y, z) = g {A} {B = A} (∃ x, ¬ x) M.( + )",
        "inductive t (A : Type) : nat → Type =\n  | a : t A 0\n  | b {n} (x : A)\n  end",
        "structure s = (a : A) (b : B) end",
        "fail def f x =\n  case x as h, y of\n  | 0, [] ⇒ a\n  | succ {_} k, (b, _) :: _ ⇒ b\n  end",
        &format!("theorem t (x : {name}) :\n    {name} ≡ x =\n  have h : x = {name} in\n  {name}"),
        &format!("def f =\n  if a then {name}\n  else if b then {name}\n  else c"),
        &format!("structure s =\n  (a : {name}) (b : B)\n  (c : {name})\nend"),
    ] {
        assert_style(&format!("module A.B\n{declaration}\n"));
    }
}

#[test]
fn comments_keep_their_places_and_empty_lines_collapse() {
    let text = "\n\n(* a *)\n\n\n\ndo  f(* b *)x   (* c *)\n\n\n   (* d\n *)\ndo (x(* e *))(* f *)";
    let expected = "(* a *)\n\ndo f (* b *) x (* c *)\n\n(* d\n *)\ndo (x (* e *)) (* f *)\n";
    assert_eq!(format_faithfully(text), expected);
    assert_eq!(format_faithfully(" \n"), "");
}

#[test]
fn a_syntax_error_gives_nothing() {
    assert_eq!(format("do (x"), None);
}

#[test]
fn deep_input_takes_no_stack_and_linear_room() {
    let depth = 20_000;
    let chains = ["x + ", "x :: ", "x → ", "x; ", "λ x, ", "let x = x in ", "x where x = "];
    let nests = [("f (", ")"), ("[", "]"), ("match x with | _ ⇒ ", " end")];
    for (open, close) in chains.map(|link| (link, "")).into_iter().chain(nests) {
        let text = format!("do {}x{}", open.repeat(depth), close.repeat(depth));
        assert!(format_faithfully(&text).len() < 400 * depth);
    }
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 5] = [
        "do 𝔹\ndo b\n".into(),
        "do 𝔹\rdo b\r".into(),
        "\u{FEFF}do 𝔹\r\ndo b\r\n".into(),
        utf16("\u{FEFF}do 𝔹\r\ndo b\r\n", u16::to_le_bytes),
        utf16("\u{FEFF}do 𝔹\ndo b\n", u16::to_be_bytes),
    ];
    for bytes in files {
        assert_eq!(encode_like(&bytes, &decode(&bytes).unwrap()), bytes);
    }
}

#[test]
fn every_file_of_the_project_is_formatted_faithfully() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut pending = Vec::from(["stdlib", "examples", "testsuite"].map(|it| project.join(it)));
    let mut count = 0;
    while let Some(path) = pending.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "m31")
            && let Ok(text) = decode(&fs::read(&path).unwrap())
            && format(&text).is_some()
        {
            format_faithfully(&text);
            count += 1;
        }
    }
    assert!(count > PRELUDE.len() + MODULES.len());
}

const GAPS: [&str; 9] = [
    "\n",
    "\n\n\n",
    " (* a *) ",
    " (* b *)\n",
    "\n(* c *) ",
    "\n\n(* d *)\n\n",
    " (* e\n f *) ",
    " (* g *) (* h *)\n (* i *)\n",
    "\t",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, ..<_>::default() })]

    #[test]
    fn comments_may_stand_in_any_gap(
        source in prop::sample::select([PRELUDE, MODULES].concat()),
        gaps in prop::collection::vec(0..8 * GAPS.len(), 1..200),
    ) {
        let gaps = gaps.iter().cycle().map(|&index| *GAPS.get(index).unwrap_or(&" "));
        let text: String = tokens(source.text).into_iter().zip(gaps).map(|(a, b)| a + b).collect();
        format_faithfully(&text);
    }
}
