//! Definitions, references, renaming and the outline.

use std::collections::HashMap;

use andromeda_frontend::hir::Site;
use andromeda_frontend::{DefId, FileId, Span, TextRange, TextSize, ValueKind, parse};
use lsp_types::{DocumentSymbol, Location, SymbolKind, TextEdit, WorkspaceEdit};

use super::files::Files;
use super::index::{Index, IndexedFile};
use super::names::{Meaning, Name};
use super::positions;

/// Where `def` is named, unless it is built in.
pub(super) fn binder_of(index: &Index, def: DefId) -> Option<(IndexedFile<'_>, Name<'_>)> {
    let file = index.file(def.command.file)?;
    let mut names = file.names_in(index.command(def.command)?).into_iter();
    Some((file, names.find(|name| name.is_binder && name.meaning == Meaning::Global(def))?))
}

pub(super) fn definition(files: &Files, file: IndexedFile, offset: TextSize) -> Option<Location> {
    let span = match file.required_at(offset) {
        Some(file) => Span { file, range: TextRange::default() },
        None => match file.name_at(offset)?.meaning {
            Meaning::Local(range) => Span { file: file.id, range },
            Meaning::Global(def) => {
                let (file, name) = binder_of(file.index, def)?;
                Span { file: file.id, range: name.range }
            }
        },
    };
    file.index.location(files, span)
}

/// A name, and the files in which to look for its other occurrences.
pub(super) struct Search<'a> {
    file: IndexedFile<'a>,
    name: Name<'a>,
    within: Vec<IndexedFile<'a>>,
}

impl<'a> Search<'a> {
    /// For the name at `offset` in the first of `candidates`. A local name must have no others.
    pub fn new(mut candidates: Vec<IndexedFile<'a>>, offset: TextSize) -> Option<Search<'a>> {
        let file = *candidates.first()?;
        let name = file.name_at(offset)?;
        if let Meaning::Global(def) = name.meaning {
            let home = def.command.file;
            candidates.extend(file.index.file(home));
            candidates.retain(|it| it.sees(home) || !file.index.is_users(home));
            candidates.sort_by_key(|it| it.id);
            candidates.dedup_by_key(|it| it.id);
        }
        Some(Search { file, name, within: candidates })
    }

    /// The names of each command that is searched.
    fn commands(&self) -> impl Iterator<Item = (IndexedFile<'a>, Vec<Name<'a>>)> {
        let all = self.within.iter();
        all.flat_map(|&file| file.commands().map(move |command| (file, file.names_in(command))))
    }

    fn occurrences(&self, files: &Files, with_binder: bool) -> impl Iterator<Item = Location> {
        let meaning = self.name.meaning;
        self.commands().flat_map(move |(file, names)| {
            let wanted = names.into_iter().filter(move |name| name.meaning == meaning);
            wanted.filter(move |name| with_binder || !name.is_binder).filter_map(move |name| {
                file.index.location(files, Span { file: file.id, range: name.range })
            })
        })
    }

    pub fn references(&self, files: &Files, with_binder: bool) -> Vec<Location> {
        self.occurrences(files, with_binder).collect()
    }

    /// The edits, or why they could change what the files mean.
    pub fn rename(&self, files: &Files, new: &str) -> Result<WorkspaceEdit, String> {
        check_renamable(self.file, self.name)?;
        let tree = parse(FileId::BUILTIN, new);
        let tokens: Vec<_> = tree.items().iter().flat_map(|it| it.syntax().tokens()).collect();
        if !matches!(tokens[..], [only] if only.kind() == self.name.kind) {
            let needed = if self.name.kind.is_operator() {
                "an operator of the same level"
            } else {
                "a name"
            };
            return Err(format!("`{new}` is not {needed}"));
        }
        if self.may_be_captured_as(new) {
            return Err(format!("`{new}` is already in use where `{}` is", self.name.text));
        }
        #[expect(clippy::mutable_key_type, reason = "the protocol's types have this map")]
        let mut changes = HashMap::<_, Vec<_>>::new();
        for Location { uri, range } in self.occurrences(files, true) {
            changes.entry(uri).or_default().push(TextEdit::new(range, new.to_owned()));
        }
        Ok(WorkspaceEdit::new(changes))
    }

    /// Errs on the safe side: the other name need not be in scope at any occurrence.
    fn may_be_captured_as(&self, new: &str) -> bool {
        let is_global = |name: &Name| matches!(name.meaning, Meaning::Global(_));
        let meaning = self.name.meaning;
        self.commands().any(|(_, names)| {
            let occurs_here = names.iter().any(|name| name.meaning == meaning);
            let mut rivals = names.iter().filter(|it| it.text == new && it.meaning != meaning);
            rivals.any(|rival| occurs_here || is_global(rival) && is_global(&self.name))
        })
    }
}

pub(super) fn check_renamable(file: IndexedFile, name: Name) -> Result<(), String> {
    let home = match name.meaning {
        Meaning::Global(def) => def.command.file,
        Meaning::Local(_) => file.id,
    };
    if file.index.is_users(home) {
        return Ok(());
    }
    Err(format!("`{}` belongs to the bundled library", name.text))
}

pub(super) fn outline(file: IndexedFile) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    for command in file.commands() {
        let types = command.defined_types().iter().map(|it| (it.name, it.def, SymbolKind::ENUM));
        let values = command.defined_values().iter().map(|it| (it.name, it.def, icon(it.kind)));
        for (name, def, kind) in types.chain(values).filter(|(name, ..)| name.as_str() != "_") {
            let selection = command.span_of(Site::Definition(def.index)).range;
            #[expect(deprecated, reason = "the field has no default")]
            symbols.push(DocumentSymbol {
                name: name.standalone().to_string(),
                detail: None,
                kind,
                tags: None,
                deprecated: None,
                range: positions::range(file.source, command.span().range),
                selection_range: positions::range(file.source, selection),
                children: None,
            });
        }
    }
    symbols
}

fn icon(kind: ValueKind) -> SymbolKind {
    match kind {
        ValueKind::Variable | ValueKind::Dynamic => SymbolKind::VARIABLE,
        ValueKind::Constant => SymbolKind::CONSTANT,
        ValueKind::Constructor { .. } => SymbolKind::ENUM_MEMBER,
        ValueKind::Operation { .. } => SymbolKind::FUNCTION,
    }
}
