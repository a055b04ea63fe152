//! Reads files, and those that they require.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use andromeda_driver::Source;
use andromeda_frontend::FileId;
use rustc_hash::FxHashMap;

use super::outline::Outline;
use super::search::{self, Found};
use super::{Development, Disk, File, FileIndex, Location, Requirement};
use crate::cache::Cache;
use crate::requires::{self, Target};

/// The text of files that are open in an editor, which counts in place of what the disk has.
pub(crate) type Overlay = FxHashMap<Location, Arc<str>>;

/// A development in the making.
pub(crate) struct Discovery<'a> {
    disk: &'a mut Disk,
    overlay: &'a Overlay,
    here: PathBuf,
    files: Vec<File>,
    by_location: FxHashMap<Location, FileIndex>,
}

impl<'a> Discovery<'a> {
    pub fn new(disk: &'a mut Disk, overlay: &'a Overlay) -> Discovery<'a> {
        let (here, files, by_location) =
            (disk.locate(Path::new(".")).real, Vec::new(), FxHashMap::default());
        Discovery { disk, overlay, here, files, by_location }
    }

    /// Adds the files among `paths`, and the `.m31` files under the folders.
    pub fn search(&mut self, paths: &[PathBuf]) {
        for Found { path, name } in search::files(paths, &self.here, self.disk) {
            self.add_as(Location::Disk(path.into()), name);
        }
    }

    pub fn add(&mut self, location: Location) -> FileIndex {
        let name = self.name_of(&location);
        self.add_as(location, name)
    }

    /// The files that have been added, and all that they require.
    pub fn finish(mut self, threads: NonZero<usize>, cache: Option<&Cache>) -> Development {
        let mut next = 0;
        while next < self.files.len() {
            let text = |file: &File| file.source.as_ref().ok()?.text().cloned();
            let texts = Vec::from_iter(self.files[next..].iter().map(text));
            for outline in Outline::of_all(&texts, threads.get(), cache) {
                let paths = outline.requires.paths.iter();
                self.files[next].requires = paths.map(|path| self.require(next, path)).collect();
                self.files[next].outline = outline;
                next += 1;
            }
        }
        Development::new(self.files)
    }

    fn name_of(&self, location: &Location) -> String {
        match location {
            Location::Disk(path) => {
                let name = search::relative(Path::new(path), &self.here).display().to_string();
                if path.as_encoded_bytes().ends_with(b"/") { name + "/" } else { name }
            }
            Location::Bundled(path) => (*path).to_owned(),
        }
    }

    fn read(&mut self, location: &Location, name: &str) -> Result<Arc<Source>, String> {
        match (location, self.overlay.get(location)) {
            (_, Some(text)) => Ok(Source::of_text(name, text)),
            (Location::Disk(path), None) => {
                Ok(Source::decode(name, &self.disk.read(Path::new(path), name)?))
            }
            (Location::Bundled(path), None) => {
                let source = andromeda_stdlib::file(path).map(Source::bundled);
                source.ok_or_else(|| format!("`{path}` is not a bundled module"))
            }
        }
    }

    fn add_as(&mut self, location: Location, name: String) -> FileIndex {
        self.by_location.get(&location).copied().unwrap_or_else(|| {
            let source = self.read(&location, &name);
            self.push(location, name, source)
        })
    }

    fn push(
        &mut self,
        location: Location,
        name: String,
        source: Result<Arc<Source>, String>,
    ) -> usize {
        let (id, (outline, requires, cycle, depth)) = (FileId::BUILTIN, Default::default());
        self.by_location.insert(location.clone(), self.files.len());
        self.files.push(File { id, location, name, source, outline, requires, cycle, depth });
        self.files.len() - 1
    }

    fn require(&mut self, from: FileIndex, written: &str) -> Requirement {
        match self.resolve(from, written) {
            Ok(Some(file)) if file != from => Requirement::File(file),
            Ok(_) => Requirement::Nothing,
            Err(message) => Requirement::Unreadable(message),
        }
    }

    /// `None` for the prelude.
    fn resolve(&mut self, from: FileIndex, written: &str) -> Result<Option<FileIndex>, String> {
        let folder = self.files[from].path().and_then(Path::parent);
        if let Some(source) = requires::surely_bundled(folder, written) {
            return Ok(Some(self.add(Location::Bundled(source.path))));
        }
        if let Some(folder) = folder {
            let path = folder.join(written);
            // Most paths are those of files already found, which takes no system call to see.
            let known = self.by_location.get(&Location::Disk(path.clone().into()));
            if let Some(&file) = known.filter(|&&file| self.files[file].source.is_ok()) {
                return Ok(Some(file));
            }
            let place = self.disk.locate(&path);
            let location = Location::Disk(place.real.clone().into());
            let is_there = place.exists() || self.overlay.contains_key(&location);
            if is_there || requires::bundled(written).is_none() {
                return self.require_file(location).map(Some);
            }
        }
        match requires::bundled(written) {
            Some(Target::Bundled(source)) => Ok(Some(self.add(Location::Bundled(source.path)))),
            Some(_) => Ok(None),
            None => Err(format!("`{written}` is not a bundled module")),
        }
    }

    /// A required file that cannot be read is an error of the `require`, and not a file.
    fn require_file(&mut self, location: Location) -> Result<FileIndex, String> {
        if let Some(&file) = self.by_location.get(&location) {
            return Ok(file);
        }
        let name = self.name_of(&location);
        let source = self.read(&location, &name)?;
        Ok(self.push(location, name, Ok(source)))
    }
}
