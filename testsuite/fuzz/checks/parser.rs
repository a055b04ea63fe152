//! Any bytes decode and parse to a tree that prints back as its text, with errors that can be
//! shown, and reparsing after an edit gives the same tree as parsing afresh.

use andromeda_frontend::{FileId, SourceFile, decode, parse};

const FILE: FileId = FileId(1);

pub fn check(bytes: &[u8]) {
    let (text, mut diagnostics) = match decode(bytes) {
        Ok(text) => (text, Vec::new()),
        Err(error) => (error.text.clone(), vec![error.diagnostic(FILE)]),
    };
    let tree = parse(FILE, text.as_str());
    assert_eq!(tree.to_string(), text);

    let source = SourceFile::new("fuzz.m31", text.as_str());
    diagnostics.extend(tree.diagnostics().take(4));
    for diagnostic in diagnostics {
        assert!(diagnostic.render(|_| Some(&source), false).contains("fuzz.m31:"));
    }

    let cut = |thirds| text.floor_char_boundary(text.len() * thirds / 3);
    let mut edited = parse(FILE, [&text[..cut(1)], &text[cut(2)..]].concat());
    edited.set_text(text.as_str().into());
    assert_eq!(edited.dump(), tree.dump());
}
