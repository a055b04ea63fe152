//! Every look at the disk that finding a development takes, and whether any would now see otherwise.
//!
//! The system's notifications are not used. They miss a folder above a watched one that is moved,
//! a link on the way that is replaced, and network drives, and some systems allow few of them.
//! Looking again at exactly what was looked at can miss nothing.

use std::ffi::OsString;
use std::fs::{self, FileType, Metadata};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use andromeda_vm::image::Digest;
use rustc_hash::FxHashMap;

use crate::cache::stamp;
use crate::requires;

/// The coarsest clock that a file system has. A younger file may change and keep its stamp.
const CLOCK_TICK: Duration = Duration::from_secs(2);

const SHORTEST_PAUSE: Duration = Duration::from_millis(50);

/// The pause between two looks is this many times as long as one takes.
const PAUSE_FACTOR: u32 = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    File,
    Folder,
    Link,
    Other,
    Missing,
}

impl Kind {
    fn of(kind: FileType) -> Kind {
        match kind {
            _ if kind.is_file() => Kind::File,
            _ if kind.is_dir() => Kind::Folder,
            _ if kind.is_symlink() => Kind::Link,
            _ => Kind::Other,
        }
    }
}

/// Where a path leads. Its kind is `Link` only for a link to nothing.
#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub real: PathBuf,
    pub(super) kind: Kind,
}

impl Place {
    fn of(path: &Path) -> Place {
        let about = fs::metadata(path).or_else(|_| path.symlink_metadata());
        let kind = about.map_or(Kind::Missing, |about| Kind::of(about.file_type()));
        let real = match (kind, path.parent(), path.file_name()) {
            // A file that is open in an editor and not saved yet has no real path, but its folder has.
            (Kind::Missing, Some(folder), Some(name)) if is_named_last(path, name) => {
                requires::real_path(folder).join(name)
            }
            _ => requires::real_path(path),
        };
        Place { real, kind }
    }

    pub(super) fn exists(&self) -> bool {
        self.kind != Kind::Missing
    }
}

fn is_named_last(path: &Path, name: &std::ffi::OsStr) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub name: OsString,
    pub kind: Kind,
}

pub(super) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "m31")
}

/// The entries that a search goes on with, in order. Nothing hidden is a source or holds one.
fn entries(folder: &Path) -> Option<Vec<Entry>> {
    let entry = |entry: fs::DirEntry| {
        let (name, kind) = (entry.file_name(), Kind::of(entry.file_type().ok()?));
        let matters = matches!(kind, Kind::Folder | Kind::Link) || is_source(Path::new(&name));
        (matters && !name.as_encoded_bytes().starts_with(b".")).then_some(Entry { name, kind })
    };
    let mut entries: Vec<_> = fs::read_dir(folder).ok()?.flatten().filter_map(entry).collect();
    entries.sort_unstable();
    Some(entries)
}

/// What the system says of a file or a folder without opening it.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    digest: Option<Digest>,
    /// Whether it is so new that the contents may change under it.
    is_young: bool,
}

impl Stamp {
    fn of(path: &Path) -> Stamp {
        let about = fs::metadata(path).ok();
        let is_young = |about: &Metadata| {
            let gap = about.modified().map(|time| SystemTime::now().duration_since(time));
            let is_recent =
                gap.is_ok_and(|gap| gap.unwrap_or_else(|it| it.duration()) < CLOCK_TICK);
            is_recent && Kind::of(about.file_type()) != Kind::Other
        };
        Stamp { digest: about.as_ref().map(stamp), is_young: about.as_ref().is_some_and(is_young) }
    }
}

/// The stamps are taken before the contents, so a change in between is seen as one.
#[derive(Default)]
struct Seen {
    places: FxHashMap<OsString, Place>,
    folders: Vec<(PathBuf, Stamp, Option<Vec<Entry>>)>,
    files: Vec<(PathBuf, Stamp, Option<blake3::Hash>)>,
}

pub(crate) struct Disk {
    seen: Option<Seen>,
    pause: Duration,
}

impl Disk {
    /// One that remembers nothing, and so never finds a change.
    pub fn unwatched() -> Disk {
        Disk { seen: None, pause: SHORTEST_PAUSE }
    }

    pub fn watched() -> Disk {
        Disk { seen: Some(Seen::default()), ..Disk::unwatched() }
    }

    pub fn locate(&mut self, path: &Path) -> Place {
        let Some(seen) = &mut self.seen else { return Place::of(path) };
        seen.places.entry(path.into()).or_insert_with(|| Place::of(path)).clone()
    }

    pub(super) fn list(&mut self, folder: &Path) -> Option<Vec<Entry>> {
        let Some(seen) = &mut self.seen else { return entries(folder) };
        let (stamp, entries) = (Stamp::of(folder), entries(folder));
        seen.folders.push((folder.to_owned(), stamp, entries.clone()));
        entries
    }

    /// The bytes of a file that the user knows as `name`, or what to tell the user.
    pub(super) fn read(&mut self, path: &Path, name: &str) -> Result<Vec<u8>, String> {
        let Some(seen) = &mut self.seen else { return requires::read_as(path, Path::new(name)) };
        let (stamp, bytes) = (Stamp::of(path), requires::read_as(path, Path::new(name)));
        seen.files.push((path.to_owned(), stamp, bytes.as_deref().ok().map(blake3::hash)));
        bytes
    }

    /// Whether anything that was looked at is no longer as it was.
    pub fn has_changed(&mut self) -> bool {
        let (started, Some(seen)) = (Instant::now(), &mut self.seen) else { return false };
        let is_same = seen.places.iter().all(|(path, was)| Place::of(Path::new(path)) == *was)
            // Any file in a folder changes its stamp, also one that does not matter.
            && seen.folders.iter_mut().all(|(path, stamp, was)| {
                let old = std::mem::replace(stamp, Stamp::of(path));
                old.digest == stamp.digest && !old.is_young || entries(path) == *was
            })
            && seen.files.iter_mut().all(|(path, stamp, was)| {
                let old = std::mem::replace(stamp, Stamp::of(path));
                let contents = || fs::read(&path).ok().map(|bytes| blake3::hash(&bytes));
                old.digest == stamp.digest && (!old.is_young || contents() == *was)
            });
        self.pause = SHORTEST_PAUSE.max(PAUSE_FACTOR * started.elapsed()).min(CLOCK_TICK);
        !is_same
    }

    /// How long to wait before asking again, so that watching takes a small share of one core.
    pub fn pause(&self) -> Duration {
        self.pause
    }
}
