//! A file's name and text, with the conversions between offsets and lines and columns.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rowan::TextSize;

/// Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    name: String,
    text: Arc<str>,
    /// Most files never have a position asked of them.
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    /// `name` is what diagnostics show, and `text` comes from [`decode`](crate::decode).
    pub fn new(name: impl Into<String>, text: impl Into<Arc<str>>) -> SourceFile {
        SourceFile { name: name.into(), text: text.into(), line_starts: OnceLock::new() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// With the column in characters.
    pub fn position(&self, offset: TextSize) -> Position {
        self.position_in(offset, |_| 1)
    }

    /// With the column in UTF-16 code units.
    pub fn utf16_position(&self, offset: TextSize) -> Position {
        self.position_in(offset, char::len_utf16)
    }

    /// The inverse of [`utf16_position`](Self::utf16_position). A position past the end of its
    /// line, or of the file, means that end.
    pub fn utf16_offset(&self, position: Position) -> TextSize {
        let line = self.line_range(position.line.saturating_sub(1) as usize);
        let mut column = 1;
        let found = self.text[line.clone()].char_indices().find(|(_, character)| {
            column += character.len_utf16();
            column > position.column as usize
        });
        TextSize::new(found.map_or(line.end, |(offset, _)| line.start + offset) as u32)
    }

    fn position_in(&self, offset: TextSize, width: fn(char) -> usize) -> Position {
        let offset = self.text.floor_char_boundary(offset.into());
        let line = self.line_index(offset);
        let before: usize = self.text[self.line_starts()[line]..offset].chars().map(width).sum();
        Position { line: line as u32 + 1, column: before as u32 + 1 }
    }

    /// Counts from 0.
    pub(crate) fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// Without the line end. Lines past the last are empty.
    pub(crate) fn line_range(&self, index: usize) -> Range<usize> {
        let starts = self.line_starts();
        let start = starts.get(index).map_or(self.text.len(), |&start| start);
        start..starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let later = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|offset| offset + 1);
            std::iter::once(0).chain(later).collect()
        })
    }
}
