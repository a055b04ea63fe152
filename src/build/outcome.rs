//! What a build has to say about each file.

use andromeda_driver::Sources;
use andromeda_frontend::{Diagnostic, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// Its commands were evaluated, with success.
    Checked,
    /// Its cached result holds.
    Fresh,
    Failed,
    /// A file that it requires has failed or been skipped.
    Skipped,
}

impl Status {
    pub const ALL: [Status; 4] = [Status::Checked, Status::Fresh, Status::Failed, Status::Skipped];

    pub fn word(self) -> &'static str {
        match self {
            Status::Checked => "checked",
            Status::Fresh => "fresh",
            Status::Failed => "failed",
            Status::Skipped => "skipped",
        }
    }
}

pub(crate) struct Outcome {
    pub status: Status,
    /// Why it was evaluated, or skipped.
    pub reason: Option<String>,
    pub messages: Vec<Message>,
}

pub(crate) enum Message {
    /// A line from `print`.
    Printed(String),
    Diagnostic(Rendered),
}

/// A diagnostic that no longer needs the sources.
pub(crate) struct Rendered {
    pub is_error: bool,
    pub message: String,
    pub notes: Vec<String>,
    pub place: Option<(String, Position)>,
    /// As a terminal shows it.
    pub text: String,
}

impl Message {
    pub(super) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> Message {
        let place = diagnostic.span().and_then(|span| {
            let file = sources.file(span.file)?;
            Some((file.name().to_owned(), file.position(span.range.start())))
        });
        Message::Diagnostic(Rendered {
            is_error: diagnostic.is_error(),
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.clone(),
            place,
            text: sources.render(diagnostic, colour),
        })
    }

    /// For a diagnostic that points at no text.
    pub fn unplaced(diagnostic: &Diagnostic, colour: bool) -> Message {
        Message::Diagnostic(Rendered {
            is_error: diagnostic.is_error(),
            message: diagnostic.message.clone(),
            notes: diagnostic.notes.clone(),
            place: None,
            text: diagnostic.render(|_| None, colour),
        })
    }
}
