//! The names in scope at the cursor, and the symbols after a backslash.

use andromeda_frontend::syntax::Element;
use andromeda_frontend::syntax::SyntaxKind::*;
use andromeda_frontend::{TextRange, TextSize, ValueKind};
use andromeda_typeck::Charset;
use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, CompletionTextEdit, TextEdit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::abilities::Abilities;
use super::positions;
use super::workspace::FileView;
use crate::symbols::{self, Candidates, Stem};

/// With more candidates than this, the editor is told to ask again as the user types on.
const MAX_ITEMS: usize = 500;

pub(super) fn complete(file: FileView, offset: TextSize, able: &Abilities) -> CompletionList {
    let stem = Stem::at_end_of(&file.source.text()[..offset.into()]);
    let start = offset - TextSize::of(stem.text());
    let range = positions::range(file.source, TextRange::new(start, offset));
    let item = |label: String, new_text: &str, kind, detail| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, new_text.to_owned()))),
        // Some editors would go by the new text, which for a symbol is not what was typed.
        filter_text: Some(label.clone()),
        label,
        kind: Some(able.completion_kind(kind)),
        detail,
        ..CompletionItem::default()
    };
    if let Stem::Symbol(escape) = stem {
        let items = symbols::starting_with(escape).map(|(name, symbol)| {
            item(format!("\\{name}"), symbol, CompletionItemKind::TEXT, Some(symbol.to_owned()))
        });
        // Editors do not count a backslash as part of a word, and so cannot filter these.
        return CompletionList { is_incomplete: true, items: items.collect() };
    }
    let (analysis, id) = (&file.workspace.sources.analysis, file.part_at(offset));
    let (scope, outgoing) = (analysis.scope_before(id, start), analysis.scope_after(id));
    let candidates = Candidates::after(&file.source.text()[..start.into()], &scope);
    let values: FxHashMap<_, _> =
        candidates.values.iter().map(|it| (it.name.as_str(), *it)).collect();
    let locals =
        if candidates.is_qualified { FxHashSet::default() } else { locals_at(file, start) };

    let wanted = stem.text().to_lowercase();
    let all = locals.iter().copied().chain(candidates.names().map(|name| name as &str));
    let mut names: Vec<_> =
        all.filter(|&name| name != "_" && name.to_lowercase().contains(&wanted)).collect();
    names.sort_by_key(|&name| (!name.starts_with(stem.text()), !locals.contains(name), name));
    names.dedup();
    let items = names.iter().take(MAX_ITEMS).map(|&name| match values.get(name) {
        _ if locals.contains(name) => item(name.into(), name, CompletionItemKind::VARIABLE, None),
        Some(value) => {
            let ty = outgoing.type_of(value, Charset::Unicode);
            let alone = value.name.standalone_in(file.tree.dialect()).to_string();
            let text = if candidates.is_qualified { &alone } else { name };
            item(name.into(), text, icon(value.kind), Some(ty))
        }
        None if candidates.modules.contains(&name) => {
            item(name.into(), name, CompletionItemKind::MODULE, Some("module".to_owned()))
        }
        None => item(name.into(), name, CompletionItemKind::ENUM, Some("ML type".to_owned())),
    });
    CompletionList { is_incomplete: names.len() > MAX_ITEMS, items: items.collect() }
}

fn icon(kind: ValueKind) -> CompletionItemKind {
    match kind {
        ValueKind::Variable | ValueKind::Dynamic => CompletionItemKind::VARIABLE,
        ValueKind::Constant => CompletionItemKind::CONSTANT,
        ValueKind::Constructor { .. } => CompletionItemKind::ENUM_MEMBER,
        ValueKind::Operation { .. } => CompletionItemKind::FUNCTION,
    }
}

/// Goes by the syntax, which stays usable while the command is half written.
fn locals_at<'a>(file: FileView<'a>, offset: TextSize) -> FxHashSet<&'a str> {
    let mut visible = FxHashSet::default();
    let Some(command) = offset.checked_sub(1.into()).and_then(|it| file.command_at(it)) else {
        return visible;
    };
    let Some(placed) = file.tree.item(command.id()) else { return visible };
    // A construct that ends with the last token before the cursor may well go on.
    let written = file.source.text()[..offset.into()].trim_end();
    let is_open = |node: Element| node.range().end() >= TextSize::of(written);
    let names = file.names_in(&command);
    let mut binders = names.iter().filter(|it| it.is_binder && it.range.end() < offset).peekable();
    let mut path: Vec<Element> = Vec::new();
    for (depth, element) in placed.syntax().descendants() {
        path.truncate(depth);
        let is_here =
            |range: TextRange| !element.text().is_empty() && range.end() == element.range().end();
        if let Some(binder) = binders.next_if(|binder| is_here(binder.range))
            && is_in_scope(&path, is_open)
        {
            visible.insert(binder.text);
        }
        path.push(element);
    }
    visible
}

/// Whether a name that is bound under the nodes of `path` can be used inside those that are open.
fn is_in_scope(path: &[Element], is_open: impl Fn(Element) -> bool) -> bool {
    let mut inner = None::<Element>;
    for &node in path.iter().rev() {
        match node.kind() {
            Fun | Lambda | Product | Assume | Quantifier => return is_open(node),
            Row | CaseOf | Have | DefCommand | InductiveCommand => return is_open(node),
            Alternative | StructureCommand | ConstantCommand => {
                return is_open(node) && inner.is_some();
            }
            MatchCase | ValCase | FinallyCase | OperationCase => return is_open(node),
            NameBinding if inner.is_some_and(|it| it.kind() == Parameter) => return is_open(node),
            Let | LetCommand => {
                let is_recursive = node.children().any(|child| child.kind() == RecKw);
                return is_open(node) && (is_recursive || !inner.is_some_and(&is_open));
            }
            _ => inner = Some(node),
        }
    }
    false
}
