//! Definitions, references and the outline.

use andromeda_frontend::hir::{Declaration, DeclarationBody, Site};
use andromeda_frontend::{DefId, FileId, Span, TextRange, TextSize, ValueKind};
use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri,
};

use super::abilities::Abilities;
use super::names::{Meaning, Name};
use super::positions;
use super::workspace::{FileView, Workspace};

/// Where `def` is named, or the name that its own is made from, unless it is built in.
pub(super) fn binder_of(workspace: &Workspace, def: DefId) -> Option<(FileView<'_>, Name<'_>)> {
    let file = workspace.file(def.command.file)?;
    let command = workspace.sources.analysis.command(def.command)?;
    let range = command.span_of(Site::Definition(def.index)).range;
    let mut names = file.names_in(&command).into_iter();
    Some((file, names.find(|name| name.is_binder && range.contains_range(name.range))?))
}

/// An overloaded name has several, the newest first.
pub(super) fn definitions(file: FileView, offset: TextSize) -> Vec<Span> {
    if let Some(file) = file.required_at(offset) {
        return vec![Span { file, range: TextRange::default() }];
    }
    let meanings = file.name_at(offset).into_iter().flat_map(|name| file.meanings_at(name.range));
    let place = |meaning| match meaning {
        Meaning::Local(range) => Some(Span { file: file.id, range }),
        Meaning::Global(def) => {
            let (file, name) = binder_of(file.workspace, def)?;
            Some(Span { file: file.id, range: name.range })
        }
    };
    meanings.filter_map(place).collect()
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
    // An accent can be written in two ways, and so can some operators.
    let has_one_spelling = name.text.is_ascii() && !name.kind.is_operator();
    let may_have_it = |it: &FileView| !has_one_spelling || it.source.text().contains(name.text);
    let find = |file: FileView| {
        let names = file.commands().flat_map(|command| file.meanings_in(&command));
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
        let values = command.defined_values().iter().filter_map(|value| {
            let declared = |declaration| declared_icon(declaration, value.def.index);
            let kind = command.hir().declaration().map_or(Some(icon(value.kind)), declared)?;
            Some((value.name, value.def, kind))
        });
        for (name, def, kind) in types.chain(values).filter(|(name, ..)| name.as_str() != "_") {
            let selection = command.span_of(Site::Definition(def.index)).range;
            symbols.push(DocumentSymbol {
                name: name.standalone_in(file.tree.dialect()).to_string(),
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

/// `None` for a generated name.
fn declared_icon(declaration: &Declaration, index: u32) -> Option<SymbolKind> {
    Some(match (&declaration.body, index) {
        _ if declaration.is_generated(index) => return None,
        (DeclarationBody::Inductive { .. }, 0) => SymbolKind::ENUM,
        (DeclarationBody::Inductive { .. }, _) => SymbolKind::ENUM_MEMBER,
        (DeclarationBody::Structure { .. }, 0) => SymbolKind::STRUCT,
        (DeclarationBody::Structure { .. }, _) => SymbolKind::FIELD,
        (DeclarationBody::Definition { is_theorem: false, .. }, _) => SymbolKind::FUNCTION,
        _ => SymbolKind::CONSTANT,
    })
}
