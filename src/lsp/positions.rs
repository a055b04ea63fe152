//! Between offsets in bytes and the protocol's positions, which count UTF-16 code units from 0.

use andromeda_frontend::{SourceFile, TextRange, TextSize};
use lsp_types::{Position, Range};

pub(super) fn offset(file: &SourceFile, position: Position) -> TextSize {
    let (line, column) = (position.line.saturating_add(1), position.character.saturating_add(1));
    file.utf16_offset(andromeda_frontend::Position { line, column })
}

pub(super) fn text_range(file: &SourceFile, range: Range) -> TextRange {
    TextRange::empty(offset(file, range.start)).cover_offset(offset(file, range.end))
}

pub(super) fn position(file: &SourceFile, offset: TextSize) -> Position {
    let position = file.utf16_position(offset);
    Position::new(position.line - 1, position.column - 1)
}

pub(super) fn range(file: &SourceFile, range: TextRange) -> Range {
    Range::new(position(file, range.start()), position(file, range.end()))
}
