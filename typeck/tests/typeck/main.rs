//! Tests of name resolution and inference, through the public interface.

mod errors;
mod incremental;
mod inference;
mod limits;
mod modules;

use andromeda_frontend::{Diagnostic, FileId};
use andromeda_typeck::{Analysis, Charset, CheckedPart, Environment};

const FILE: FileId = FileId(1);

/// Checks a text without syntax errors or requires.
#[track_caller]
fn check_in(file: FileId, text: &str, environment: &Environment) -> CheckedPart {
    let mut analysis = Analysis::new();
    assert_eq!(analysis.set_source(file, text).diagnostics().next(), None);
    analysis.check_part(file, 0, environment)
}

#[track_caller]
fn check(text: &str) -> CheckedPart {
    check_in(FILE, text, &Environment::builtin())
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
