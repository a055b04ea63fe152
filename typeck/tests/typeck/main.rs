//! Tests of name resolution and inference, through the public interface.

mod errors;
mod incremental;
mod inference;
mod limits;
mod modules;

use andromeda_frontend::{Diagnostic, FileId};
use andromeda_typeck::{Analysis, Charset, CheckedPart, PartId, Preamble, Stability};

const FILE: FileId = FileId(1);

/// The first part of the file with this number.
const fn part(file: u64) -> PartId {
    PartId { file: FileId(file), index: 0 }
}

/// Gives a file of one part its text, which starts in the scope of `imports`.
fn set(analysis: &mut Analysis, file: u64, text: &str, imports: &[u64]) {
    analysis.set_text(FileId(file), text.into(), Stability::Volatile);
    let imports = imports.iter().map(|&file| part(file)).collect();
    analysis.set_preamble(part(file), &Preamble { after: None, imports });
}

/// Checks a text without syntax errors or requires.
#[track_caller]
fn check(text: &str) -> CheckedPart {
    let mut analysis = Analysis::new();
    set(&mut analysis, 1, text, &[]);
    assert_eq!(analysis.syntax(FILE).diagnostics().next(), None);
    analysis.check_part(part(1))
}

fn transcript(part: &CheckedPart) -> Vec<String> {
    part.commands.iter().flat_map(|command| command.transcript(Charset::Unicode)).collect()
}

fn messages(diagnostics: &[Diagnostic]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic.message.as_str()).collect()
}

/// The text is correct, and the last name that it binds has this type.
#[track_caller]
fn assert_type(text: &str, expected: &str) {
    let part = check(text);
    assert_eq!(messages(&part.diagnostics), [""; 0], "{text}");
    assert_eq!(transcript(&part).last().unwrap().split_once(" :> ").unwrap().1, expected);
}

/// The text has one error, whose message has these words and which points at `culprit`.
#[track_caller]
fn assert_error(text: &str, words: &str, culprit: &str) {
    let diagnostics = check(text).diagnostics;
    let [error] = &diagnostics[..] else { panic!("{text}: {:?}", messages(&diagnostics)) };
    assert!(error.message.contains(words), "{}", error.message);
    assert_eq!(&text[error.span().unwrap().range], culprit);
}
