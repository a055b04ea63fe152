//! The files of a development and how they require each other.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use andromeda_frontend::FileId;
use andromeda_stdlib::Source;
use andromeda_vm::image::{Digest, digest_of};
use rustc_hash::FxHashMap;

use super::Settings;
use super::outline::Outline;
use super::search::{self, Found};
use crate::prelude::PRELUDE_IDS;
use crate::requires::{self, Target};

/// The text of files that are open in an editor, by their real paths.
pub(crate) type Overlay = FxHashMap<PathBuf, Arc<str>>;

/// The position of a file in its [`Development`].
pub(crate) type FileIndex = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    /// With the real path.
    Disk(PathBuf),
    Bundled(&'static str),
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
    pub bytes: Result<Vec<u8>, String>,
    /// See [`Outline::tokens`].
    pub tokens: Option<Digest>,
    pub requires: Vec<Requirement>,
    /// If it is on a cycle: the files that lead from it back to it, ending with itself.
    pub cycle: Vec<FileIndex>,
}

impl File {
    pub fn path(&self) -> Option<&Path> {
        match &self.location {
            Location::Disk(path) => Some(path),
            Location::Bundled(_) => None,
        }
    }

    pub fn bundled(&self) -> Option<&'static Source> {
        let Location::Bundled(path) = self.location else { return None };
        andromeda_stdlib::MODULES.iter().find(|source| source.path == path)
    }

    fn required(&self) -> impl Iterator<Item = FileIndex> {
        self.requires.iter().filter_map(|requirement| match requirement {
            Requirement::File(file) => Some(*file),
            _ => None,
        })
    }

    /// The files that must be done before this one. A file on a cycle fails without waiting.
    pub fn prerequisites(&self) -> impl Iterator<Item = FileIndex> {
        self.required().filter(|_| self.cycle.is_empty())
    }
}

pub(crate) struct Development {
    /// By depth in the graph of requires, and then by key. This is the order of their atoms' ages.
    pub files: Vec<File>,
    /// The real paths of the folders that were searched or that a `require` looked into.
    pub folders: Vec<PathBuf>,
    by_id: FxHashMap<FileId, FileIndex>,
}

impl Development {
    /// The `.m31` files under the folders of `paths`, the files among them, and all they require.
    pub fn discover(paths: &[PathBuf], overlay: &Overlay, settings: &Settings) -> Development {
        let here = requires::real_path(Path::new("."));
        let (found, folders) = search::files(paths, &here);
        let (files, by_location) = Default::default();
        let mut reader = Reader { overlay, here, files, by_location, folders };
        for Found { path, name } in found {
            let bytes = reader.read(&path, &name);
            reader.add(Location::Disk(path), name, bytes);
        }
        let mut next = 0;
        while next < reader.files.len() {
            let texts =
                reader.files[next..].iter().map(|it| it.bytes.as_deref().unwrap_or_default());
            for Outline { tokens, requires } in Outline::of_all(&Vec::from_iter(texts), settings) {
                reader.files[next].tokens = tokens;
                reader.files[next].requires =
                    requires.iter().map(|written| reader.require(next, written)).collect();
                next += 1;
            }
        }
        let Reader { files, mut folders, .. } = reader;
        folders.sort();
        folders.dedup();
        let mut development = Development { files, folders, by_id: FxHashMap::default() };
        development.arrange();
        development
    }

    pub fn with_id(&self, id: FileId) -> Option<FileIndex> {
        self.by_id.get(&id).copied()
    }

    /// For each file, those that wait for it, once for each `require`.
    pub fn dependents(&self) -> Vec<Vec<FileIndex>> {
        let mut dependents = vec![Vec::new(); self.files.len()];
        for (index, file) in self.files.iter().enumerate() {
            file.prerequisites().for_each(|required| dependents[required].push(index));
        }
        dependents
    }

    /// Finds the cycles, sorts the files and gives them their ids.
    fn arrange(&mut self) {
        let mut depths = self.depths();
        if depths.contains(&None) {
            for file in (0..depths.len()).filter(|&file| depths[file].is_none()) {
                self.files[file].cycle = self.shortest_cycle(file);
            }
            depths = self.depths();
        }
        let keys = self.keys();
        let mut files: Vec<_> = std::mem::take(&mut self.files).into_iter().enumerate().collect();
        files.sort_by_key(|&(old, _)| (depths[old], &keys[old]));
        let mut new_index = vec![0; files.len()];
        files.iter().enumerate().for_each(|(new, &(old, _))| new_index[old] = new);
        for (old, mut file) in files {
            for requirement in &mut file.requires {
                if let Requirement::File(required) = requirement {
                    *required = new_index[*required];
                }
            }
            file.cycle.iter_mut().for_each(|member| *member = new_index[*member]);
            file.id = self.unused_id(&keys[old]);
            self.by_id.insert(file.id, self.files.len());
            self.files.push(file);
        }
    }

    /// The longest chain of requires under each file, or `None` if it leads to a cycle.
    fn depths(&self) -> Vec<Option<usize>> {
        let dependents = self.dependents();
        let mut waiting: Vec<_> = self.files.iter().map(|it| it.prerequisites().count()).collect();
        let mut ready: Vec<_> = (0..waiting.len()).filter(|&file| waiting[file] == 0).collect();
        let mut depths = vec![None; waiting.len()];
        while let Some(file) = ready.pop() {
            let below = self.files[file].prerequisites().filter_map(|it| depths[it]).max();
            depths[file] = Some(below.map_or(0, |depth: usize| depth + 1));
            for &dependent in &dependents[file] {
                waiting[dependent] -= 1;
                ready.extend((waiting[dependent] == 0).then_some(dependent));
            }
        }
        depths
    }

    fn shortest_cycle(&self, start: FileIndex) -> Vec<FileIndex> {
        let (mut required_by, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
        while let Some(file) = queue.pop_front().filter(|_| !required_by.contains_key(&start)) {
            for required in self.files[file].required() {
                required_by.entry(required).or_insert_with(|| {
                    queue.push_back(required);
                    file
                });
            }
        }
        let earlier = |file: &FileIndex| required_by.get(file).copied().filter(|&it| it != start);
        let last = required_by.contains_key(&start).then_some(start);
        let mut cycle: Vec<_> = std::iter::successors(last, earlier).collect();
        cycle.reverse();
        cycle
    }

    /// What tells each file from the others wherever the development is put: its base name, or its
    /// path from the folder that holds all the files of that name.
    fn keys(&self) -> Vec<Key> {
        let mut common_folders = FxHashMap::<_, &Path>::default();
        for path in self.files.iter().filter_map(File::path) {
            let folder = common_folders.entry(path.file_name()).or_insert(path);
            let mut ancestors = folder.ancestors().skip_while(|&it| it == path);
            *folder = ancestors.find(|it| path.starts_with(it)).unwrap_or(Path::new(""));
        }
        let key = |file: &File| match &file.location {
            Location::Bundled(path) => Key::Bundled(path),
            Location::Disk(path) => {
                let short = path.strip_prefix(common_folders[&path.file_name()]).unwrap_or(path);
                Key::Disk(short.as_os_str().as_encoded_bytes().to_vec())
            }
        };
        self.files.iter().map(key).collect()
    }

    fn unused_id(&self, key: &Key) -> FileId {
        let mut digest = digest_of(key);
        loop {
            let id = FileId(digest[..8].iter().fold(0, |id, &byte| id << 8 | u64::from(byte)));
            if id.0 >= PRELUDE_IDS.end && !self.by_id.contains_key(&id) {
                return id;
            }
            digest = digest_of(&digest);
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
enum Key {
    Bundled(&'static str),
    Disk(Vec<u8>),
}

/// Reads files, and those that they require.
struct Reader<'a> {
    overlay: &'a Overlay,
    here: PathBuf,
    files: Vec<File>,
    by_location: FxHashMap<Location, FileIndex>,
    folders: Vec<PathBuf>,
}

impl Reader<'_> {
    fn read(&self, path: &Path, name: &str) -> Result<Vec<u8>, String> {
        match self.overlay.get(path) {
            Some(text) => Ok(text.as_bytes().to_vec()),
            None => requires::read_as(path, Path::new(name)),
        }
    }

    fn add(&mut self, location: Location, name: String, bytes: Result<Vec<u8>, String>) -> usize {
        *self.by_location.entry(location.clone()).or_insert_with(|| {
            let (id, tokens, requires, cycle) = (FileId::BUILTIN, None, Vec::new(), Vec::new());
            self.files.push(File { id, location, name, bytes, tokens, requires, cycle });
            self.files.len() - 1
        })
    }

    fn require(&mut self, from: FileIndex, written: &str) -> Requirement {
        let folder = self.files[from].path().and_then(Path::parent).map(Path::to_owned);
        let plain = folder.as_deref().unwrap_or(Path::new("")).join(written);
        // Most paths are those of files already found, which takes no system call to see.
        let found = match self.by_location.get(&Location::Disk(plain.clone())) {
            Some(&file) => Ok(file),
            None if self.overlay.contains_key(&plain) => self.require_path(&plain),
            None => match requires::resolve(folder.as_deref(), written) {
                Target::Prelude => return Requirement::Nothing,
                Target::Bundled(Source { path, text }) => {
                    let bytes = Ok(text.as_bytes().to_vec());
                    Ok(self.add(Location::Bundled(path), (*path).to_owned(), bytes))
                }
                Target::File(path) => self.require_path(&path),
            },
        };
        match found {
            Ok(file) if file == from => Requirement::Nothing,
            Ok(file) => Requirement::File(file),
            Err(message) => Requirement::Unreadable(message),
        }
    }

    fn require_path(&mut self, path: &Path) -> Result<FileIndex, String> {
        let real = requires::real_path(path);
        self.folders.extend([path, &real].map(search::nearest_folder).into_iter().flatten());
        if let Some(&file) = self.by_location.get(&Location::Disk(real.clone())) {
            return Ok(file);
        }
        let name = search::relative(&real, &self.here).to_string_lossy().into_owned();
        let bytes = self.read(&real, &name)?;
        Ok(self.add(Location::Disk(real), name, Ok(bytes)))
    }
}
