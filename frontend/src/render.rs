//! Diagnostics as text for a terminal.
//!
//! codespan-reporting prints whole lines as they stand, so it is shown an excerpt of each file in
//! which long lines are shortened and invisible characters are escaped.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use andromeda_names::text::{self, Kind};
use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use rowan::TextSize;

use crate::{Diagnostic, FileId, Label, Severity, SourceFile};

/// A line of more characters than this is shortened.
const LONG_LINE: usize = 200;
/// The characters of a shortened line that stay on either side of a label's ends.
const CONTEXT: usize = 40;
/// A label over more lines than this marks only its first.
const LONG_LABEL: usize = 12;
/// The name of a file with more bytes than this is shortened.
const LONG_NAME: usize = 1_000;

impl Diagnostic {
    /// Ends in an empty line. Labels in files that `files` does not know are left out.
    pub fn render<'a>(
        &self,
        files: impl Fn(FileId) -> Option<&'a SourceFile>,
        colour: bool,
    ) -> String {
        self.presentable().render_as_it_is(files, colour)
    }

    fn render_as_it_is<'a>(
        &self,
        files: impl Fn(FileId) -> Option<&'a SourceFile>,
        colour: bool,
    ) -> String {
        let primary = self.primary.iter().map(|label| (codespan::LabelStyle::Primary, label));
        let secondary = self.secondary.iter().map(|label| (codespan::LabelStyle::Secondary, label));
        let mut excerpts = Excerpts(Vec::new());
        let mut labels = Vec::new();
        for (style, label) in primary.chain(secondary) {
            let id = label.span.file;
            let Some(file) = files(id) else { continue };
            if excerpts.get(id).is_err() {
                let all = self.primary.iter().chain(&self.secondary);
                let ranges = all.filter(|it| it.span.file == id).map(|it| marked_range(file, it));
                excerpts.0.push((id, Excerpt::new(file, ranges)));
            }
            if let Ok(excerpt) = excerpts.get(id) {
                let Range { start, end } = marked_range(file, label);
                let range = excerpt.offsets[&start]..excerpt.offsets[&end];
                labels.push(codespan::Label::new(style, id, range).with_message(&label.message));
            }
        }
        let notes = self.notes.iter().chain(self.fixes.iter().map(|fix| &fix.title));
        let severity = match self.severity {
            Severity::Error => codespan::Severity::Error,
            Severity::Warning => codespan::Severity::Warning,
        };
        let diagnostic = codespan::Diagnostic::new(severity)
            .with_message(&self.message)
            .with_labels(labels)
            .with_notes(notes.cloned().collect());
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let config = term::Config::default();
        match term::emit_to_write_style(&mut buffer, &config, &excerpts, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}\n\n", diagnostic.message),
        }
    }
}

fn marked_range(file: &SourceFile, label: &Label) -> Range<usize> {
    let start = file.text().floor_char_boundary(label.span.range.start().into());
    let end = file.text().floor_char_boundary(label.span.range.end().into());
    let first_line = file.line_index(start);
    if file.line_index(end) - first_line < LONG_LABEL {
        start..end
    } else {
        start..file.line_range(first_line).end
    }
}

fn push_escaped(out: &mut String, text: &str) {
    out.push_str(&text::escaped(text, Kind::Prose));
}

/// Keeps `keep` characters at each end.
fn push_shortened(out: &mut String, text: &str, keep: usize) {
    let offsets = || text.char_indices().map(|(offset, _)| offset);
    match (offsets().nth(keep), offsets().nth_back(keep - 1)) {
        (Some(head), Some(tail)) if head < tail => {
            push_escaped(out, &text[..head]);
            out.push_str(" … ");
            push_escaped(out, &text[tail..]);
        }
        _ => push_escaped(out, text),
    }
}

/// The lines of a file that one diagnostic shows.
struct Excerpt<'a> {
    file: &'a SourceFile,
    name: String,
    text: String,
    /// By their index in the file.
    lines: BTreeMap<usize, Range<usize>>,
    /// Where the ends of the labels went.
    offsets: BTreeMap<usize, usize>,
}

impl<'a> Excerpt<'a> {
    fn new(file: &'a SourceFile, ranges: impl Iterator<Item = Range<usize>>) -> Excerpt<'a> {
        let mut anchors = BTreeSet::new();
        let mut shown = BTreeSet::new();
        for Range { start, end } in ranges {
            anchors.extend([start, end]);
            // One more, because a gap of a single line between labels is printed.
            shown.extend(file.line_index(start)..=file.line_index(end) + 1);
        }
        let (mut text, mut lines, mut offsets) = (String::new(), BTreeMap::new(), BTreeMap::new());
        for index in shown {
            let line = file.line_range(index);
            let is_long = file.text()[line.clone()].chars().nth(LONG_LINE).is_some();
            let keep = if is_long { CONTEXT } else { LONG_LINE };
            let (start, mut copied) = (text.len(), line.start);
            for &anchor in anchors.range(line.start..=line.end) {
                push_shortened(&mut text, &file.text()[copied..anchor], keep);
                offsets.entry(anchor).or_insert(text.len());
                copied = anchor;
            }
            push_shortened(&mut text, &file.text()[copied..line.end], keep);
            text.push('\n');
            lines.insert(index, start..text.len());
        }
        let name =
            text::shortened(&text::escaped(file.name(), Kind::Prose), LONG_NAME).into_owned();
        Excerpt { file, name, text, lines, offsets }
    }
}

struct Excerpts<'a>(Vec<(FileId, Excerpt<'a>)>);

impl Excerpts<'_> {
    fn get(&self, id: FileId) -> Result<&Excerpt<'_>, Error> {
        let found = self.0.iter().find(|(file, _)| *file == id);
        found.map(|(_, excerpt)| excerpt).ok_or(Error::FileMissing)
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.name)
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        let found = self.get(id)?.lines.iter().find(|(_, line)| line.contains(&offset));
        found.map(|(&index, _)| index).ok_or(Error::FileMissing)
    }

    fn line_range(&'a self, id: FileId, index: usize) -> Result<Range<usize>, Error> {
        Ok(self.get(id)?.lines.get(&index).cloned().unwrap_or_default())
    }

    fn column_number(&'a self, id: FileId, _line: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = self.get(id)?;
        let found = excerpt.offsets.iter().find(|(_, moved)| **moved == offset);
        let (&original, _) = found.ok_or(Error::FileMissing)?;
        Ok(excerpt.file.position(TextSize::new(original as u32)).column as usize)
    }
}
