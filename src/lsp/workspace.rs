//! Some files with all that they require, in the front end. Nothing here runs AML, so it serves
//! while a file fails or is still running.

use std::path::PathBuf;
use std::sync::Arc;

use andromeda_driver::{Source, Sources};
use andromeda_frontend::{DefId, FileId, SourceFile, SyntaxTree, TextSize, ValueKind};
use andromeda_typeck::{CheckedCommand, Definition, Environment, PartId, Stability};

use crate::build::Settings;
use crate::development::{
    Development, Discovery, Disk, FileIndex, Location, Overlay, RequireLayout,
};
use crate::prelude;

pub(super) struct Workspace {
    pub sources: Sources,
    pub development: Arc<Development>,
    pub disk: Disk,
}

/// What a workspace is to have.
pub(super) struct Contents<'a> {
    pub overlay: &'a Overlay,
    pub files: Vec<Location>,
    /// To be searched for sources.
    pub folders: &'a [PathBuf],
}

impl Workspace {
    pub fn new() -> Workspace {
        let development = Arc::default();
        Workspace { sources: prelude::sources(), development, disk: Disk::unwatched() }
    }

    /// Finds the files anew, through `disk`. Whatever is as it was is not checked again.
    pub fn refresh(&mut self, contents: Contents, mut disk: Disk, settings: &Settings) {
        let mut discovery = Discovery::new(&mut disk, contents.overlay);
        for location in contents.files.into_iter().filter(|it| prelude_file(it).is_none()) {
            discovery.add(location);
        }
        discovery.search(contents.folders);
        let development = discovery.finish(settings.threads, settings.cache.as_deref());
        for (index, file) in development.files.iter().enumerate() {
            let is_open = contents.overlay.contains_key(&file.location);
            let stability = if is_open { Stability::Volatile } else { Stability::Stable };
            development.describe(index, &mut self.sources, stability);
        }
        let gone = self.development.files.iter().filter(|it| development.with_id(it.id).is_none());
        gone.for_each(|file| self.sources.analysis.release(file.id));
        (self.development, self.disk) = (Arc::new(development), disk);
    }

    /// Gives an open file a new text. Says whether that is all: if the text has other `require`s,
    /// or another file requires it, the workspace must be refreshed.
    pub fn edit(&mut self, file: FileIndex, text: &Arc<str>) -> bool {
        let (files, about) = (&self.development.files, &self.development.files[file]);
        let source = Source::of_text(&about.name, text);
        self.sources.set(about.id, source, Stability::Volatile);
        RequireLayout::of(self.sources.analysis.syntax(about.id)) == about.outline.requires
            && files[file..].iter().all(|other| other.prerequisites().all(|it| it != file))
    }

    pub fn file(&self, id: FileId) -> Option<FileView<'_>> {
        let source = self.sources.get(id).filter(|source| source.text().is_some())?;
        let tree = self.sources.analysis.syntax(id);
        Some(FileView { workspace: self, id, source: &source.file, tree })
    }

    pub fn file_at(&self, location: &Location) -> Option<FileView<'_>> {
        let in_development = || Some(self.development.files[self.development.at(location)?].id);
        self.file(prelude_file(location).or_else(in_development)?)
    }

    pub fn location(&self, id: FileId) -> Option<Location> {
        match self.development.with_id(id) {
            Some(file) => Some(self.development.files[file].location.clone()),
            None => {
                prelude::files().find(|it| it.0.file == id).map(|it| Location::Bundled(it.1.path))
            }
        }
    }

    /// The files in which the top-level names of `home` may be in scope.
    pub fn files_that_see(&self, home: FileId) -> impl Iterator<Item = FileView<'_>> {
        let (development, index) = (&self.development, self.development.with_id(home));
        let files = development.files.iter().zip(&development.orders);
        let seeing = files.filter(move |(_, order)| index.is_none_or(|home| order.loads(home)));
        let in_prelude = prelude::contains(home).then_some(home);
        in_prelude.into_iter().chain(seeing.map(|(file, _)| file.id)).filter_map(|id| self.file(id))
    }

    /// `None` for an ML type.
    pub fn value(&self, def: DefId) -> Option<Arc<Definition>> {
        let is_it = |value: &&Arc<Definition>| value.def == def;
        match self.sources.analysis.command(def.command) {
            Some(command) => command.defined_values().iter().find(is_it).cloned(),
            None => Environment::builtin().values().find(is_it).cloned(),
        }
    }

    /// `None` for an ML type.
    pub fn kind(&self, def: DefId) -> Option<ValueKind> {
        self.value(def).map(|value| value.kind)
    }

    pub fn is_users(&self, file: FileId) -> bool {
        file != FileId::BUILTIN && !self.sources.is_bundled(file)
    }
}

fn prelude_file(location: &Location) -> Option<FileId> {
    let mut files = prelude::files();
    files.find(|(_, source)| *location == Location::Bundled(source.path)).map(|(part, _)| part.file)
}

/// A file of a workspace that is text.
#[derive(Clone, Copy)]
pub(super) struct FileView<'a> {
    pub workspace: &'a Workspace,
    pub id: FileId,
    pub source: &'a SourceFile,
    pub tree: &'a SyntaxTree,
}

impl FileView<'_> {
    pub fn commands(self) -> impl Iterator<Item = CheckedCommand> {
        self.workspace.sources.check_file(self.id).into_iter().flat_map(|part| part.commands)
    }

    /// The last command whose text, with the comments before it, starts by `offset`.
    pub fn command_at(self, offset: TextSize) -> Option<CheckedCommand> {
        let items = self.tree.items();
        let begun = &items[..items.partition_point(|placed| placed.start <= offset)];
        begun.iter().rev().find_map(|placed| self.workspace.sources.analysis.command(placed.id))
    }

    /// The part that `offset` is in. It starts with its first `require`.
    pub fn part_at(self, offset: TextSize) -> PartId {
        let requires = self.tree.requires().partition_point(|it| it.span.range.end() <= offset);
        let index = self.tree.parts().partition_point(|part| part.requires.end < requires);
        PartId { file: self.id, index }
    }

    /// The file that the path of a `require` at `offset` stands for.
    pub fn required_at(self, offset: TextSize) -> Option<FileId> {
        let index = self.tree.requires().iter().position(|it| it.span.range.contains(offset))?;
        let development = &self.workspace.development;
        let required = development.files[development.with_id(self.id)?].required_at(index)?;
        Some(development.files[required].id)
    }
}
