//! Files as people save them.

use std::fs;

use super::{Answer, andromeda, run};

/// It ends in an error, so that positions are compared too.
const CLEAN: &str = "\
(* Un modèle. *)
constant Modèle : Type
constant é : Modèle
let même = λ (𝔹 : Modèle),
  𝔹
do même é
do \"two
lines\"
do é é
";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
}

fn clean() -> Answer {
    let answer = run(&[], CLEAN);
    answer.assert_refused(&["input.m31:9:4"]);
    assert!(answer.stdout.contains("⊢ (λ (𝔹 : Modèle), 𝔹) é : Modèle"), "{}", answer.stdout);
    answer
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let (clean, windows) = (clean(), CLEAN.replace('\n', "\r\n"));
    for (form, bytes) in [
        ("a byte-order mark", format!("\u{feff}{CLEAN}").into_bytes()),
        ("UTF-16, little-endian, with CRLF", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16, big-endian", utf16(CLEAN, u16::to_be_bytes)),
        ("CRLF", windows.into_bytes()),
        ("CR", CLEAN.replace('\n', "\r").into_bytes()),
        ("no final newline", CLEAN.trim_end().into()),
    ] {
        assert_eq!(run(&[], bytes), clean, "{form}");
    }
}

#[test]
fn other_spaces_and_decomposed_accents_give_the_same_transcript() {
    let clean = clean();
    for (form, text) in [
        ("tabs", CLEAN.replace(' ', "\t")),
        ("no-break spaces", CLEAN.replace(' ', "\u{a0}")),
        ("narrow no-break spaces", CLEAN.replace(' ', "\u{202f}")),
        ("decomposed accents", CLEAN.replace('é', "e\u{301}").replace('è', "e\u{300}")),
        ("one name in both forms", CLEAN.replacen("même", "me\u{302}me", 1)),
    ] {
        let answer = run(&[], text);
        answer.assert_refused(&["input.m31:9:4"]);
        assert_eq!(answer.stdout, clean.stdout, "{form}");
    }
}

#[test]
fn strings_keep_their_characters() {
    let string = "\"e\u{301} é\u{a0}\"";
    assert_eq!(run(&[], format!("do {string}")).accepted(), string);
}

#[test]
fn a_file_without_commands_is_accepted() {
    for text in ["", "\u{feff}", "\r\n", "(* nothing yet *)"] {
        assert_eq!(run(&[], text).accepted(), "");
    }
}

#[test]
fn a_legacy_code_page_is_named_as_the_cause() {
    run(&[], b"do Type\nconstant caf\xe9 : Type\n").assert_refused(&["UTF-8", "input.m31:2:13"]);
}

#[test]
fn broken_utf16_is_refused() {
    let whole = utf16("do Type", u16::to_le_bytes);
    let lone_surrogate = [&whole[..], &[0x00, 0xd8, 0x20, 0x00]].concat();
    for bytes in [&whole[..whole.len() - 1], &lone_surrogate, &whole[2..]] {
        run(&[], bytes).assert_refused(&["UTF-16", "input.m31:1:"]);
    }
}

#[test]
fn a_look_alike_gets_a_note_that_names_the_right_character() {
    for (text, right) in [
        ("constant A ∶ Type", "`:`"),
        ("do match Type with ⊦ ?t ⇒ t end", "`⊢`"),
        ("do “quoted”", "`\"`"),
    ] {
        run(&[], text).assert_refused(&["input.m31:1:", right]);
    }
}

#[test]
fn a_look_alike_that_is_a_name_stays_legal() {
    assert!(run(&[], "constant ∶ : Type do ∶").accepted().ends_with("⊢ ∶ : Type"));
}

#[test]
fn control_characters_in_a_message_are_escaped() {
    for text in ["do \x1b[2J", "do failure \"\x1b[2J\x07\"", "require \"\x1b[2J.m31\""] {
        let answer = run(&[], text);
        answer.assert_refused(&["input.m31:1:"]);
        assert!(!answer.stderr.contains(['\x1b', '\x07']), "{:?}", answer.stderr);
    }
}

#[test]
fn paths_may_have_spaces_and_any_letters() {
    let folder = tempfile::tempdir().unwrap();
    let inner = folder.path().join("mes preuves/теория");
    fs::create_dir_all(&inner).unwrap();
    fs::write(inner.join("base 群.m31"), "constant G : Type").unwrap();
    fs::write(inner.join("../thèse.m31"), "require \"теория/base 群.m31\"\ndo G\ndo G G").unwrap();
    let answer = Answer::of(&mut andromeda(folder.path(), &["run", "mes preuves/thèse.m31"]));
    answer.assert_refused(&["mes preuves/thèse.m31:3:"]);
    assert_eq!(answer.stdout.trim_end(), "⊢ G : Type");
}
