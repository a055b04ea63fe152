//! What the names in files mean, going by their text alone.
//!
//! A build gives nothing of a file that fails or is still running, while navigation and renaming
//! must see through a hole in a required file. So this resolves and types, and never evaluates.

use std::path::Path;
use std::sync::Arc;

use andromeda_frontend::limits::with_stack;
use andromeda_frontend::{
    CommandId, DefId, FileId, SourceFile, Span, SyntaxTree, TextSize, ValueKind,
};
use andromeda_typeck::{CheckedCommand, CheckedPart, Definition, Environment};
use lsp_types::Location;
use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{self, Files, Origin, Stamp};
use super::positions;
use crate::engine::Sources;
use crate::prelude::{self, CheckedFile, PRELUDE_IDS};
use crate::requires::{self, Target};

pub(super) struct Index {
    sources: Sources,
    prelude: Environment,
    builtin: Environment,
    ids: FxHashMap<Origin, FileId>,
    entries: FxHashMap<FileId, Entry>,
    /// Counts the calls of `update`.
    revision: u64,
}

struct Entry {
    origin: Origin,
    stamp: Option<Stamp>,
    /// The file that each path of its `require`s stands for. The prelude is none.
    requires: Vec<Option<FileId>>,
    /// Each with the scope that it starts in.
    parts: Vec<(Environment, CheckedPart)>,
    /// The files whose names are in scope at its end.
    loaded: FxHashSet<FileId>,
    visited_at: u64,
    resolved_at: u64,
}

/// A file that is up to date in the index.
#[derive(Clone, Copy)]
pub(super) struct IndexedFile<'a> {
    pub index: &'a Index,
    pub id: FileId,
    pub source: &'a SourceFile,
    pub tree: &'a SyntaxTree,
    entry: &'a Entry,
}

impl Index {
    pub fn new() -> Index {
        let (sources, ids, entries) = Default::default();
        let (prelude, builtin) = (prelude::environment(), Environment::builtin());
        let mut index = Index { sources, prelude, builtin, ids, entries, revision: 0 };
        let mut scope = Environment::builtin();
        for CheckedFile { id, source, part } in index.sources.resolve_prelude() {
            let incoming = std::mem::replace(&mut scope, part.outgoing.clone());
            let entry = index.add(Origin::Bundled(source.path), id);
            (entry.parts, entry.visited_at) = (vec![(incoming, part)], u64::MAX);
        }
        index
    }

    fn add(&mut self, origin: Origin, id: FileId) -> &mut Entry {
        self.ids.insert(origin.clone(), id);
        let (stamp, requires, parts, loaded, visited_at, resolved_at) = Default::default();
        let entry = Entry { origin, stamp, requires, parts, loaded, visited_at, resolved_at };
        self.entries.entry(id).or_insert(entry)
    }

    /// Brings these files and all that they require up to date.
    pub fn update(&mut self, files: &Files, origins: Vec<Origin>) -> Vec<IndexedFile<'_>> {
        self.revision += 1;
        let ids: Vec<_> = origins.into_iter().map(|origin| self.visit(files, origin)).collect();
        ids.into_iter().filter_map(|id| self.file(id)).collect()
    }

    fn visit(&mut self, files: &Files, origin: Origin) -> FileId {
        let unused = FileId(PRELUDE_IDS.start + self.ids.len() as u64);
        let (id, revision) = (self.ids.get(&origin).copied().unwrap_or(unused), self.revision);
        let entry = self.add(origin.clone(), id);
        if entry.visited_at >= revision {
            return id;
        }
        entry.visited_at = revision;
        let (stamp, folder) = match &origin {
            Origin::Disk(path) => (files.stamp(path), path.parent()),
            Origin::Bundled(_) => (Stamp::Missing, None),
        };
        let is_edited = entry.stamp.as_ref() != Some(&stamp);
        entry.stamp = Some(stamp);
        if is_edited {
            self.read(files, &origin, id);
        }
        let written = self.sources.analysis.syntax(id).into_iter().flat_map(SyntaxTree::requires);
        let origins: Vec<_> = written.map(|it| required(files, folder, &it.path)).collect();
        let requires: Vec<_> =
            origins.into_iter().map(|it| with_stack(|| Some(self.visit(files, it?)))).collect();
        let entry = &self.entries[&id];
        let is_newer = |other: &FileId| self.entries[other].resolved_at > entry.resolved_at;
        if is_edited || requires != entry.requires || requires.iter().flatten().any(is_newer) {
            let (parts, loaded) = self.resolve(id, &requires);
            let entry = self.add(origin, id);
            (entry.requires, entry.parts, entry.loaded) = (requires, parts, loaded);
            entry.resolved_at = revision;
        }
        id
    }

    fn read(&mut self, files: &Files, origin: &Origin, id: FileId) {
        match origin {
            Origin::Disk(path) => match files.overlay.get(path) {
                Some(text) => _ = self.sources.set_text(id, "", text.clone()),
                None => _ = self.sources.set_bytes(id, "", &files.read(path)),
            },
            Origin::Bundled(path) => {
                _ = files::bundled(Path::new(path)).map(|it| self.sources.set_bundled(id, it));
            }
        }
    }

    fn resolve(
        &mut self,
        id: FileId,
        requires: &[Option<FileId>],
    ) -> (Vec<(Environment, CheckedPart)>, FxHashSet<FileId>) {
        let (mut scope, mut loaded) = (self.prelude.clone(), FxHashSet::from_iter([id]));
        let mut parts = Vec::new();
        for index in 0..=requires.len() {
            let part = self.sources.check_part(id, index, &scope);
            let is_untouched = index == 0 && part.commands.is_empty();
            parts.push((std::mem::replace(&mut scope, part.outgoing.clone()), part));
            let Some(&Some(required)) = requires.get(index) else { continue };
            let entry = &self.entries[&required];
            match entry.parts.last() {
                // Sharing the first file's scope keeps a long chain of files from being quadratic.
                Some((_, last)) if is_untouched && !entry.loaded.contains(&id) => {
                    scope = last.outgoing.clone();
                    loaded.extend(&entry.loaded);
                }
                _ => self.import(required, &mut scope, &mut loaded),
            }
        }
        (parts, loaded)
    }

    fn import(&self, id: FileId, scope: &mut Environment, loaded: &mut FxHashSet<FileId>) {
        if !loaded.insert(id) {
            return;
        }
        let entry = &self.entries[&id];
        for (index, (_, part)) in entry.parts.iter().enumerate() {
            // The names are bound in spite of a conflict, which checking reports.
            _ = scope.import(&part.exports);
            if let Some(&Some(required)) = entry.requires.get(index) {
                with_stack(|| self.import(required, scope, loaded));
            }
        }
    }

    pub fn file(&self, id: FileId) -> Option<IndexedFile<'_>> {
        let (source, tree) = (self.sources.file(id)?, self.sources.analysis.syntax(id)?);
        Some(IndexedFile { index: self, id, source, tree, entry: self.entries.get(&id)? })
    }

    pub fn command(&self, id: CommandId) -> Option<&CheckedCommand> {
        let file = self.file(id.file)?;
        file.command_at(file.tree.item(id)?.start).filter(|command| command.id() == id)
    }

    /// `None` for an ML type.
    pub fn value(&self, def: DefId) -> Option<&Arc<Definition>> {
        match self.command(def.command) {
            Some(command) => command.defined_values().iter().find(|value| value.def == def),
            None => self.builtin.values().find(|value| value.def == def),
        }
    }

    /// `None` for an ML type.
    pub fn kind(&self, def: DefId) -> Option<ValueKind> {
        self.value(def).map(|value| value.kind)
    }

    pub fn is_users(&self, file: FileId) -> bool {
        file != FileId::BUILTIN && !self.sources.is_library(file)
    }

    pub fn location(&self, files: &Files, span: Span) -> Option<Location> {
        let file = self.file(span.file)?;
        Some(Location::new(files.uri(file.origin())?, positions::range(file.source, span.range)))
    }
}

fn required(files: &Files, folder: Option<&Path>, written: &str) -> Option<Origin> {
    let unsaved = folder.map(|it| it.join(written)).filter(|it| files.overlay.contains_key(it));
    match unsaved.map_or_else(|| requires::resolve(folder, written), Target::File) {
        Target::File(path) => Some(Origin::Disk(requires::real_path(&path))),
        Target::Bundled(source) => Some(Origin::Bundled(source.path)),
        Target::Prelude => None,
    }
}

impl<'a> IndexedFile<'a> {
    pub fn origin(self) -> &'a Origin {
        &self.entry.origin
    }

    /// Whether it is the other file, or requires it through any number of files.
    pub fn sees(self, other: FileId) -> bool {
        self.entry.loaded.contains(&other)
    }

    pub fn commands(self) -> impl Iterator<Item = &'a CheckedCommand> {
        self.entry.parts.iter().flat_map(|(_, part)| &part.commands)
    }

    /// The last command whose text, with the comments before it, starts by `offset`.
    pub fn command_at(self, offset: TextSize) -> Option<&'a CheckedCommand> {
        self.entry.parts.iter().rev().find_map(|(_, part)| {
            part.commands[..part.commands.partition_point(|it| it.start() <= offset)].last()
        })
    }

    /// The part that `offset` is in, with the scope that it starts in.
    pub fn part_at(self, offset: TextSize) -> Option<&'a (Environment, CheckedPart)> {
        let before = self.tree.requires().take_while(|it| it.span.range.end() <= offset);
        self.entry.parts.get(before.count())
    }

    /// The file that the path of a `require` at `offset` stands for.
    pub fn required_at(self, offset: TextSize) -> Option<FileId> {
        let position = self.tree.requires().position(|it| it.span.range.contains(offset))?;
        *self.entry.requires.get(position)?
    }
}
