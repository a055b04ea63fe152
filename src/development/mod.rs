//! The files of a development and how they require each other, as far as their text says.
//!
//! | module | its job |
//! |---|---|
//! | `search`, `discovery`, `outline` | find the files, and what each requires |
//! | `disk` | look at the disk, and tell later whether anything that was seen has changed |
//! | `graph`, `load_order` | sort the files, and say what each loads, in which order |
//! | `typing`, `missing_require` | give a file to the front end, and collect its static errors |

mod discovery;
mod disk;
mod graph;
mod load_order;
mod missing_require;
mod outline;
mod search;
mod typing;

use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use andromeda_driver::Source;
use andromeda_frontend::{FileId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use discovery::{Discovery, Overlay};
pub(crate) use disk::Disk;
pub(crate) use load_order::{LoadOrder, PartIndex, Prefix};
use missing_require::Providers;
pub(crate) use outline::{Outline, RequireLayout};
pub(crate) use search::{Found, sources_under};
pub(crate) use typing::TypedFile;

/// The position of a file in its [`Development`].
pub(crate) type FileIndex = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    /// With the real path. The file may exist in an editor only.
    Disk(OsString),
    /// With the path that the bundled file goes by.
    Bundled(&'static str),
}

impl Location {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Location::Disk(path) => Some(Path::new(path)),
            Location::Bundled(_) => None,
        }
    }
}

/// What one path of a `require` comes to.
pub(crate) enum Requirement {
    File(FileIndex),
    /// The prelude, or the requiring file itself.
    Nothing,
    /// With what to tell the user.
    Unreadable(String),
}

pub(crate) struct File {
    pub id: FileId,
    pub location: Location,
    /// As messages show it.
    pub name: String,
    /// Read once, so that an edit during the build cannot mix two versions.
    pub source: Result<Arc<Source>, String>,
    pub outline: Outline,
    pub requires: Vec<Requirement>,
    /// If it is on a cycle: the files that lead from it back to it, ending with itself.
    pub cycle: Vec<FileIndex>,
    /// The length of the longest chain of prerequisites under it.
    pub depth: usize,
}

impl File {
    pub fn path(&self) -> Option<&Path> {
        self.location.path()
    }

    pub fn part_count(&self) -> usize {
        self.outline.requires.before_part.len()
    }

    pub fn requires_unreadable(&self) -> bool {
        self.requires.iter().any(|it| matches!(it, Requirement::Unreadable(_)))
    }

    fn required(&self) -> impl Iterator<Item = FileIndex> {
        (0..self.requires.len()).filter_map(|index| self.required_at(index))
    }

    pub fn required_at(&self, index: usize) -> Option<FileIndex> {
        match self.requires.get(index)? {
            Requirement::File(file) => Some(*file),
            Requirement::Nothing | Requirement::Unreadable(_) => None,
        }
    }

    /// The files that must be done before this one. A file on a cycle fails without waiting.
    pub fn prerequisites(&self) -> impl Iterator<Item = FileIndex> {
        self.required().filter(|_| self.cycle.is_empty())
    }
}

#[derive(Default)]
pub(crate) struct Development {
    /// By depth, and then by key. This is the order of their atoms' ages.
    pub files: Vec<File>,
    /// For each file.
    pub orders: Vec<LoadOrder>,
    by_id: FxHashMap<FileId, FileIndex>,
    providers: OnceLock<Providers>,
    /// The modules that share their name with another, by name.
    namesakes: Vec<(Symbol, Vec<FileIndex>)>,
}

impl Development {
    fn new(files: Vec<File>) -> Development {
        let mut development = Development { files, ..Development::default() };
        development.arrange();
        development.orders = LoadOrder::of_all(&development.files);
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for (index, file) in development.files.iter().enumerate() {
            file.outline
                .requires
                .module
                .into_iter()
                .for_each(|it| by_name.entry(it).or_default().push(index));
        }
        development.namesakes.extend(by_name.into_iter().filter(|(_, files)| files.len() > 1));
        development.namesakes.sort_by_key(|(_, files)| files[0]);
        development
    }

    /// Two modules with one name that `file` loads or is. The second is the later that it requires.
    pub fn two_modules(&self, file: FileIndex) -> Option<(Symbol, [FileIndex; 2])> {
        let position = |&other: &FileIndex| {
            let position = self.orders[file].position(PartIndex { file: other, index: 0 })?;
            Some((if other == file { 0 } else { position + 1 }, other))
        };
        self.namesakes.iter().find_map(|(name, files)| {
            let mut loaded = Vec::from_iter(files.iter().filter_map(position));
            loaded.sort_unstable();
            loaded.first_chunk().map(|pair| (*name, pair.map(|(_, file)| file)))
        })
    }

    pub fn with_id(&self, id: FileId) -> Option<FileIndex> {
        self.by_id.get(&id).copied()
    }

    pub fn at(&self, location: &Location) -> Option<FileIndex> {
        self.files.iter().position(|file| file.location == *location)
    }

    /// The files that `file` loads, each after its prerequisites. One that `is_done` is left out
    /// with all that it loads, which takes no time.
    pub fn below(&self, file: FileIndex, is_done: impl Fn(FileIndex) -> bool) -> Vec<FileIndex> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![file]);
        while let Some(file) = pending.pop() {
            let required = self.files[file].prerequisites();
            pending.extend(required.filter(|&it| !is_done(it) && found.insert(it)));
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }
}
