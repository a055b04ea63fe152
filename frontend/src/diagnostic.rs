//! The one type in which every stage reports to the user.

use andromeda_names::text;
use rowan::{TextRange, TextSize};
use serde::{Deserialize, Serialize};

use crate::{FileId, Namespace, Symbol};

/// Each of them quotes source text too.
const MAX_SECONDARY_LABELS: usize = 8;

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub span: Span,
    /// May be empty.
    pub message: String,
}

/// An edit that an editor can apply without asking further.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fix {
    /// Shown as a note too.
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// `None` when no text is at fault, as with a file that cannot be read.
    pub primary: Option<Label>,
    pub secondary: Vec<Label>,
    pub notes: Vec<String>,
    pub fixes: Vec<Fix>,
    /// The name that was not in scope, when that is the error.
    pub unknown_name: Option<(Namespace, Symbol)>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            primary: None,
            secondary: Vec::new(),
            notes: Vec::new(),
            fixes: Vec::new(),
            unknown_name: None,
        }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    pub fn at(self, span: Span) -> Diagnostic {
        self.with_primary(span, "")
    }

    pub fn with_primary(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.primary = Some(Label { span, message: message.into() });
        self
    }

    pub fn with_secondary(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.secondary.push(Label { span, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn with_fix(
        mut self,
        title: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Diagnostic {
        self.fixes.push(Fix { title: title.into(), span, replacement: replacement.into() });
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.primary.as_ref().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// As it may be shown: of bounded size, and with invisible characters escaped.
    pub fn presentable(&self) -> Diagnostic {
        let mut shown = self.clone();
        text::thin_out(&mut shown.notes);
        shown.secondary.truncate(MAX_SECONDARY_LABELS);
        shown.fixes.truncate(text::MAX_MESSAGE_PARTS);
        let labels = shown.primary.iter_mut().chain(&mut shown.secondary).map(|it| &mut it.message);
        let titles = shown.fixes.iter_mut().map(|fix| &mut fix.title);
        text::fit(labels.chain(titles).chain(&mut shown.notes).chain([&mut shown.message]));
        shown
    }

    /// Turns spans that count from the start of an item into spans that count from that of its file.
    pub fn shifted(mut self, item_start: TextSize) -> Diagnostic {
        let labels = self.primary.iter_mut().chain(&mut self.secondary).map(|it| &mut it.span);
        for span in labels.chain(self.fixes.iter_mut().map(|fix| &mut fix.span)) {
            span.range += item_start;
        }
        self
    }
}

impl Diagnostic {
    /// The error at a `require` that brings together the modules called `name` in two `files`.
    pub fn two_modules(name: Symbol, files: [&str; 2], require: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("this brings together two modules called `{name}`"));
        error
            .at(require)
            .with_note(format!("one is in `{}`, and the other in `{}`", files[0], files[1]))
    }

    /// What to say about `word` in a plain file, if it would start a declaration in a module.
    pub(crate) fn needs_module(word: &str, span: Span) -> Option<Diagnostic> {
        crate::syntax::SyntaxKind::from_spelling(word).filter(|it| it.starts_declaration())?;
        let error = Diagnostic::error(format!("`{word}` declares something only in a module"));
        let note =
            format!("add `module Name` as the first line of the file; here `{word}` is a name");
        Some(error.at(span).with_note(note))
    }
}
