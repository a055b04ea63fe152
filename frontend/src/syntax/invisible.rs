//! Warnings about characters that a reader cannot see, with which two names can look the same or
//! code can look like a comment.

use andromeda_names::text::{self, Kind};
use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::{Element, SyntaxKind};
use crate::{Diagnostic, FileId, Span};

/// The most warnings for one command, and the most characters that one of them names.
const MAX_LISTED: usize = 16;

/// One for each different token of `item`, whose text is `source`.
pub(super) fn warnings(file: FileId, item: Element, source: &str) -> Vec<Diagnostic> {
    if !may_have_any(source) {
        return Vec::new();
    }
    let mut seen = FxHashSet::default();
    let tokens = item.tokens().filter(|token| seen.insert(token.text()));
    tokens.filter_map(|token| warning(file, token)).take(MAX_LISTED).collect()
}

fn may_have_any(source: &str) -> bool {
    const BLOCK: usize = 16;
    let is_plain = |byte: &u8| (b' '..=b'~').contains(byte) | (*byte == b'\n');
    let starts_one =
        |offset| source.get(offset..).is_some_and(|it| it.starts_with(text::is_invisible));
    let has_one = |start: usize, bytes: &[u8]| {
        (start..).zip(bytes).any(|(offset, byte)| !is_plain(byte) && starts_one(offset))
    };
    // Without an early exit, this looks at a whole block at once.
    let is_all_plain = |block: &[u8; BLOCK]| block.iter().fold(true, |all, it| all & is_plain(it));
    let (blocks, rest) = source.as_bytes().as_chunks();
    (0..).step_by(BLOCK).zip(blocks).any(|(start, it)| !is_all_plain(it) && has_one(start, it))
        || has_one(source.len() - rest.len(), rest)
}

fn warning(file: FileId, token: Element) -> Option<Diagnostic> {
    let (noun, kind) = match token.kind() {
        SyntaxKind::Identifier | SyntaxKind::PatternVariable => ("name", Kind::Name),
        SyntaxKind::StringLiteral => ("string", Kind::Prose),
        SyntaxKind::Comment => ("comment", Kind::Prose),
        _ => return None,
    };
    // Old editors divide a file into pages with form feeds.
    let is_page_break = |character| character == '\u{C}' && noun == "comment";
    let mut seen = FxHashSet::default();
    let found: Vec<_> = text::invisible(token.text(), kind)
        .filter(|&(_, character)| !is_page_break(character) && seen.insert(character))
        .take(MAX_LISTED)
        .collect();
    let &(offset, first) = found.first()?;
    let describe = |&(_, character): &(usize, char)| {
        let effect = match text::changes_direction(character) {
            true => "changes the direction of the text",
            false => "shows as nothing",
        };
        format!("U+{:04X}, which {effect}", u32::from(character))
    };
    let characters = Vec::from_iter(found.iter().map(describe)).join(", and ");
    let start = token.range().start() + TextSize::new(offset as u32);
    let span = Span { file, range: TextRange::at(start, TextSize::of(first)) };
    let note = match kind {
        Kind::Name => format!(
            "it prints as `{}`, and is not the name that it looks like",
            text::escaped(token.text(), kind)
        ),
        Kind::Prose => "an editor may show something other than what is checked".to_owned(),
    };
    Some(Diagnostic::warning(format!("this {noun} holds {characters}")).at(span).with_note(note))
}
