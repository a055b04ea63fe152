//! The quick fix for a `case` that lacks some rows.

use andromeda_frontend::syntax::SyntaxKind::{Bar, CaseOf, EndKw, Row};
use andromeda_frontend::{Diagnostic, Fix, Span, TextRange, TextSize};

use super::workspace::FileView;

/// The library's error starts so, and has each row that is missing as a note.
const MESSAGE: &str = "this `case` has no row for";

pub(super) fn fix(error: &Diagnostic, file: FileView) -> Option<Fix> {
    let at = error.span().filter(|_| error.message.starts_with(MESSAGE))?;
    let rows = Vec::from_iter(error.notes.iter().filter(|note| note.starts_with("| ")));
    let command = file.tree.item(file.command_at(at.range.start())?.id())?.syntax();
    let cases = command.descendants().filter(|(_, it)| it.kind() == CaseOf);
    let (_, case) = cases.filter(|(_, it)| it.range().contains_range(at.range)).last()?;
    let end = case.children().find(|it| it.kind() == EndKw)?.range().start();
    let indentation = |offset: TextSize| {
        let line = file.source.text()[..offset.into()].rsplit('\n').next()?;
        line.trim().is_empty().then_some(line)
    };
    let first_row = case.children().find(|it| matches!(it.kind(), Bar | Row));
    let replacement = match indentation(end) {
        Some(of_end) => {
            let of_rows =
                first_row.and_then(|it| indentation(it.range().start())).unwrap_or(of_end);
            let more = of_rows.strip_prefix(of_end).unwrap_or_default();
            rows.iter().map(|row| [more, row, "\n", of_end].concat()).collect()
        }
        None => rows.iter().map(|row| [row, " "].concat()).collect(),
    };
    let title = format!("add the missing row{}", if rows.len() == 1 { "" } else { "s" });
    let span = Span { range: TextRange::empty(end), ..at };
    (!rows.is_empty()).then_some(Fix { title, span, replacement })
}
