//! What is shown for the text under the cursor.

use andromeda_frontend::hir::Site;
use andromeda_frontend::syntax::{Element, SyntaxKind};
use andromeda_frontend::{DefId, Span, TextRange, TextSize};
use andromeda_typeck::Charset;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::index::{Index, IndexedFile};
use super::names::{Meaning, Name};
use super::{navigation, positions};

/// `computed` is what evaluation has to say about this place.
pub(super) fn hover(file: IndexedFile, offset: TextSize, computed: Vec<String>) -> Option<Hover> {
    let command = file.command_at(offset)?;
    let (range, signature, comment) =
        match file.name_at(offset).filter(|it| it.range.end() > offset) {
            Some(name) => {
                let comment = match name.meaning {
                    Meaning::Global(def) => comment_on(file.index, def),
                    Meaning::Local(_) => None,
                };
                (name.range, signature(file, name), comment)
            }
            None => {
                let site = command.source_map().site_at(offset - command.start())?;
                let ty = command.type_of(site, Charset::Unicode);
                // A judgment says more than that it is one.
                let ty = ty.filter(|ty| computed.is_empty() || ty != "judgment");
                (command.span_of(site).range, ty.map(|ty| format!(":> {ty}")), None)
            }
        };
    let listings = signature.into_iter().chain(computed).map(|it| format!("```aml\n{it}\n```"));
    let value = listings.chain(comment).collect::<Vec<_>>().join("\n\n");
    (!value.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
        range: Some(positions::range(file.source, range)),
    })
}

fn signature(file: IndexedFile, name: Name) -> Option<String> {
    let ty = match name.meaning {
        Meaning::Local(_) => {
            let command = file.command_at(name.range.start())?;
            command.type_of(Site::Local(name.local?), Charset::Unicode)?
        }
        Meaning::Global(def) => {
            let Some(value) = file.index.value(def) else {
                let written =
                    file.index.command(def.command).and_then(|it| text_of(file.index, it.span()));
                return Some(
                    written.map_or_else(|| format!("mltype {}", name.text), str::to_owned),
                );
            };
            file.part_at(name.range.start())?.1.outgoing.type_of(value, Charset::Unicode)
        }
    };
    let text = name.text;
    Some(if name.kind.is_operator() {
        format!("( {text} ) :> {ty}")
    } else {
        format!("{text} :> {ty}")
    })
}

fn text_of(index: &Index, span: Span) -> Option<&str> {
    index.file(span.file)?.source.text().get(std::ops::Range::from(span.range))
}

/// The comments that have the lines just above a definition to themselves.
fn comment_on(index: &Index, def: DefId) -> Option<String> {
    let (file, name) = navigation::binder_of(index, def)?;
    let tokens = file.tree.item(def.command)?.syntax().tokens();
    let before: Vec<_> = tokens.take_while(|it| it.range().end() <= name.range.start()).collect();
    let line_ends = |token: &Element| match token.kind() {
        SyntaxKind::Whitespace => token.text().matches('\n').count(),
        _ => 0,
    };
    let starts_line = |range: TextRange| {
        let before = file.source.text()[..range.start().into()].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    };
    let above = before.iter().rev().skip_while(|token| line_ends(token) == 0);
    let mut comments: Vec<_> = above
        .take_while(|token| token.kind().is_trivia() && line_ends(token) < 2)
        .filter(|token| token.kind() == SyntaxKind::Comment && starts_line(token.range()))
        .filter_map(|token| token.text().strip_prefix("(*")?.strip_suffix("*)"))
        .collect();
    comments.reverse();
    let lines = comments.into_iter().flat_map(|text| text.trim_matches('*').trim().lines());
    Some(lines.map(str::trim).collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}
