//! Diagnostics and their fixes, in the protocol's terms.

use andromeda_frontend::{Diagnostic, Label, SourceFile, TextRange};
use lsp_types::{
    CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, TextEdit, Uri,
    WorkspaceEdit,
};

use super::positions;
use super::server::Server;

/// `diagnostic` points into `file`, which is open.
pub(super) fn convert(
    diagnostic: &Diagnostic,
    file: &SourceFile,
    server: &Server,
) -> lsp_types::Diagnostic {
    let label = diagnostic.primary.iter().map(|label| &label.message);
    let titles = diagnostic.fixes.iter().map(|fix| &fix.title);
    let lines =
        [&diagnostic.message].into_iter().chain(label).chain(&diagnostic.notes).chain(titles);
    let mut lines: Vec<_> = lines.filter(|line| !line.is_empty()).cloned().collect();
    let mut related = Vec::new();
    for Label { span, message } in diagnostic.secondary.iter().cloned() {
        if server.abilities.related_information {
            let location = server.uris.place(&server.workspace, span);
            related.extend(
                location.map(|location| DiagnosticRelatedInformation { location, message }),
            );
        } else {
            lines.extend(server.workspace.sources.place(span).map(|at| format!("{at}: {message}")));
        }
    }
    let severity =
        if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    lsp_types::Diagnostic {
        range: positions::range(file, diagnostic.span().map(|it| it.range).unwrap_or_default()),
        severity: Some(severity),
        source: Some("andromeda".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related).filter(|all| !all.is_empty()),
        ..lsp_types::Diagnostic::default()
    }
}

/// The fixes of the diagnostics that touch `range`.
pub(super) fn quick_fixes(
    diagnostics: &[Diagnostic],
    (uri, file): (&Uri, &SourceFile),
    range: TextRange,
    server: &Server,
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
                diagnostics: Some(vec![convert(diagnostic, file, server)]),
                edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
                ..CodeAction::default()
            }
        })
    });
    fixes.collect()
}
