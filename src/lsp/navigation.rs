//! Definitions, references and the outline.

use andromeda_frontend::hir::Site;
use andromeda_frontend::{DefId, FileId, Span, TextRange, TextSize, ValueKind};
use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri,
};

use super::abilities::Abilities;
use super::names::{Meaning, Name};
use super::positions;
use super::workspace::{FileView, Workspace};

/// Where `def` is named, unless it is built in.
pub(super) fn binder_of(workspace: &Workspace, def: DefId) -> Option<(FileView<'_>, Name<'_>)> {
    let file = workspace.file(def.command.file)?;
    let mut names = file.names_in(&workspace.sources.analysis.command(def.command)?).into_iter();
    Some((file, names.find(|name| name.is_binder && name.meaning == Meaning::Global(def))?))
}

pub(super) fn definition(file: FileView, offset: TextSize) -> Option<Span> {
    Some(match file.required_at(offset) {
        Some(file) => Span { file, range: TextRange::default() },
        None => match file.name_at(offset)?.meaning {
            Meaning::Local(range) => Span { file: file.id, range },
            Meaning::Global(def) => {
                let (file, name) = binder_of(file.workspace, def)?;
                Span { file: file.id, range: name.range }
            }
        },
    })
}

/// For each file that has any, in the order of its text.
pub(super) type Occurrences = Vec<(FileId, Vec<TextRange>)>;

/// The files in which `name`, which stands in `file`, may be in scope.
pub(super) fn reach<'a>(file: FileView<'a>, name: Name) -> Vec<FileView<'a>> {
    match name.meaning {
        Meaning::Global(def) => file.workspace.files_that_see(def.command.file).collect(),
        Meaning::Local(_) => vec![file],
    }
}

pub(super) fn occurrences(file: FileView, name: Name, with_binder: bool) -> Occurrences {
    // An accent can be written in two ways.
    let may_have_it = |it: &FileView| !name.text.is_ascii() || it.source.text().contains(name.text);
    let find = |file: FileView| {
        let names = file.commands().flat_map(|command| file.names_in(&command));
        let wanted =
            names.filter(|it| it.meaning == name.meaning && (with_binder || !it.is_binder));
        (file.id, Vec::from_iter(wanted.map(|it| it.range)))
    };
    let found = reach(file, name).into_iter().filter(may_have_it).map(find);
    found.filter(|(_, ranges)| !ranges.is_empty()).collect()
}

#[expect(deprecated, reason = "the field has no default")]
pub(super) fn outline(file: FileView, uri: &Uri, able: &Abilities) -> DocumentSymbolResponse {
    let mut symbols = Vec::new();
    for command in file.commands() {
        let types = command.defined_types().iter().map(|it| (it.name, it.def, SymbolKind::ENUM));
        let values = command.defined_values().iter().map(|it| (it.name, it.def, icon(it.kind)));
        for (name, def, kind) in types.chain(values).filter(|(name, ..)| name.as_str() != "_") {
            let selection = command.span_of(Site::Definition(def.index)).range;
            symbols.push(DocumentSymbol {
                name: name.standalone().to_string(),
                detail: None,
                kind: able.symbol_kind(kind),
                tags: None,
                deprecated: None,
                range: positions::range(file.source, command.span().range),
                selection_range: positions::range(file.source, selection),
                children: None,
            });
        }
    }
    if able.nested_symbols {
        return symbols.into();
    }
    let flat = |DocumentSymbol { name, kind, range, .. }| {
        let location = Location::new(uri.clone(), range);
        SymbolInformation {
            name,
            kind,
            tags: None,
            deprecated: None,
            location,
            container_name: None,
        }
    };
    Vec::from_iter(symbols.into_iter().map(flat)).into()
}

fn icon(kind: ValueKind) -> SymbolKind {
    match kind {
        ValueKind::Variable | ValueKind::Dynamic => SymbolKind::VARIABLE,
        ValueKind::Constant => SymbolKind::CONSTANT,
        ValueKind::Constructor { .. } => SymbolKind::ENUM_MEMBER,
        ValueKind::Operation { .. } => SymbolKind::FUNCTION,
    }
}
