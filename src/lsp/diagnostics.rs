//! Diagnostics and their fixes, in the protocol's terms.

use andromeda_frontend::{Diagnostic, Label, SourceFile, Span, TextRange};
use lsp_types::{
    CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, Location,
    TextEdit, Uri, WorkspaceEdit,
};

use super::positions;

/// `diagnostic` points into `file`, and `locate` finds its other places.
pub(super) fn convert(
    diagnostic: &Diagnostic,
    file: &SourceFile,
    locate: impl Fn(Span) -> Option<Location>,
) -> lsp_types::Diagnostic {
    let label = diagnostic.primary.iter().map(|label| &label.message);
    let titles = diagnostic.fixes.iter().map(|fix| &fix.title);
    let lines =
        [&diagnostic.message].into_iter().chain(label).chain(&diagnostic.notes).chain(titles);
    let lines: Vec<_> = lines.map(String::as_str).filter(|line| !line.is_empty()).collect();
    let related = diagnostic.secondary.iter().filter_map(|Label { span, message }| {
        Some(DiagnosticRelatedInformation { location: locate(*span)?, message: message.clone() })
    });
    let severity =
        if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    lsp_types::Diagnostic {
        range: positions::range(file, diagnostic.span().map(|it| it.range).unwrap_or_default()),
        severity: Some(severity),
        source: Some("andromeda".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect::<Vec<_>>()).filter(|all| !all.is_empty()),
        ..lsp_types::Diagnostic::default()
    }
}

/// The fixes of the diagnostics that touch `range`.
pub(super) fn quick_fixes(
    diagnostics: &[Diagnostic],
    (uri, file): (&Uri, &SourceFile),
    range: TextRange,
) -> Vec<CodeAction> {
    let touches =
        |it: &&Diagnostic| it.span().is_some_and(|at| at.range.intersect(range).is_some());
    let fixes = diagnostics.iter().filter(touches).flat_map(|diagnostic| {
        diagnostic.fixes.iter().map(move |fix| {
            let edit =
                TextEdit::new(positions::range(file, fix.span.range), fix.replacement.clone());
            CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![convert(diagnostic, file, |_| None)]),
                edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
                ..CodeAction::default()
            }
        })
    });
    fixes.collect()
}
