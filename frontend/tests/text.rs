//! Decoding, positions and the rendering of diagnostics.

use andromeda_frontend::{
    Diagnostic, FileId, Position, SourceFile, Span, Symbol, TextRange, TextSize, decode,
    is_decoded, parse,
};

const FILE: FileId = FileId(1);

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn span_of(text: &str, needle: &str) -> Span {
    let start = TextSize::new(text.find(needle).unwrap() as u32);
    Span { file: FILE, range: TextRange::at(start, TextSize::of(needle)) }
}

fn render(text: &str, diagnostic: &Diagnostic) -> String {
    let file = SourceFile::new("a.m31", text);
    diagnostic.render(|_| Some(&file), false)
}

#[test]
fn marks_and_line_ends_do_not_matter() {
    let saved = "\u{FEFF}do \"𝔹\r\nb\"\rdo λ\n";
    for bytes in [saved.into(), utf16(saved, u16::to_le_bytes), utf16(saved, u16::to_be_bytes)] {
        assert_eq!(decode(&bytes).unwrap(), "do \"𝔹\nb\"\ndo λ\n");
    }
}

#[test]
fn a_legacy_code_page_is_named_with_its_place() {
    let error = decode(b"do a\r\ndo caf\xE9").unwrap_err();
    let rendered = render(&error.text, &error.diagnostic(FILE));
    assert!(rendered.contains("a.m31:2:7") && rendered.contains("Windows-1252"), "{rendered}");
}

#[test]
fn other_encodings_are_named() {
    let cases: [(&[u8], _); 4] = [
        (b"\xFF\xFE\0\0d\0\0\0", "UTF-32"),
        (b"d\0o\0", "without a byte-order mark"),
        (b"\xFF\xFEd\0o", "not valid UTF-16"),
        (b"\xFF\xFEd\0\0\xD8", "not valid UTF-16"),
    ];
    for (bytes, cause) in cases {
        assert!(decode(bytes).unwrap_err().diagnostic(FILE).message.contains(cause));
    }
}

#[test]
fn columns_count_characters_or_utf16_units() {
    let text = "a\nΠ𝔹x\n";
    let (file, x) = (SourceFile::new("", text), span_of(text, "x").range.start());
    assert_eq!(file.position(x), Position { line: 2, column: 3 });
    assert_eq!(file.utf16_position(x), Position { line: 2, column: 4 });
    assert_eq!(file.utf16_offset(Position { line: 2, column: 4 }), x);
    assert_eq!(file.utf16_offset(Position { line: 1, column: 99 }), TextSize::new(1));
    assert_eq!(file.utf16_offset(Position { line: 99, column: 1 }), TextSize::of(text));
}

#[test]
fn a_diagnostic_shows_its_labels_notes_and_fixes() {
    let text = "let x = a\ndo b\ndo λ y\n";
    let error = Diagnostic::error("wrong")
        .with_primary(span_of(text, "y"), "here")
        .with_secondary(span_of(text, "x"), "there")
        .with_note("a note")
        .with_fix("try `x`", span_of(text, "y"), "x");
    let expected = "error: wrong
  ┌─ a.m31:3:6
  │
1 │ let x = a
  │     - there
2 │ do b
3 │ do λ y
  │      ^ here
  │
  = a note
  = try `x`

";
    assert_eq!(render(text, &error), expected);
}

#[test]
fn long_lines_and_labels_are_shortened_and_keep_their_place() {
    let text = format!("{0}needle{0}{1}", "λ".repeat(50_000), "\nline".repeat(10_000));
    let needle = span_of(&text, "needle");
    let rest = Span { file: FILE, range: needle.range.cover_offset(TextSize::of(&text)) };
    for span in [needle, rest] {
        let rendered = render(&text, &Diagnostic::error("wrong").at(span));
        assert!(rendered.contains("a.m31:1:50001") && rendered.contains("needle"), "{rendered}");
        assert!(rendered.len() < 1_000);
    }
}

#[test]
fn control_characters_are_escaped() {
    let text = "do \u{1B}[31m";
    let rendered = render(text, &Diagnostic::error("bad \u{7}").at(span_of(text, "\u{1B}")));
    assert!(rendered.contains("bad \\u{7}") && rendered.contains("do \\u{1b}[31m"), "{rendered}");
}

#[test]
fn text_that_counts_as_decoded_decodes_to_itself() {
    for text in ["", "do λ\n", "do\r\n", "\u{FEFF}do", "d\0o\0", "\0d\0o", "do a\0"] {
        assert_eq!(
            is_decoded(text),
            decode(text.as_bytes()).is_ok_and(|it| it == text),
            "{text:?}"
        );
    }
}

#[test]
fn names_that_are_nearly_alike_are_different_symbols() {
    let variants = |length| ["", "a", "b", "\0", "λ"].map(|last| "a".repeat(length) + last);
    for _ in 0..2 {
        (0..20).flat_map(variants).for_each(|it| assert_eq!(Symbol::new(&it).as_str(), it));
    }
}

#[test]
fn an_invisible_character_is_found_at_any_offset() {
    for (before, after) in (0..40).flat_map(|before| [(before, 0), (before, 20)]) {
        let text = format!("do \"{}\u{200B}{}\"", "a".repeat(before), "a".repeat(after));
        assert_eq!(parse(FILE, text).diagnostics().count(), 1, "after {before} letters");
    }
}
