//! Finds the AML files under some paths.

use std::collections::VecDeque;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;

use super::disk::{Disk, Entry, Kind, is_source};
use crate::requires::real_path;

pub(crate) struct Found {
    /// The real path, if there is one.
    pub path: PathBuf,
    /// From the current folder.
    pub name: String,
}

/// The files that a build of `paths` starts from.
pub(crate) fn sources_under(paths: &[PathBuf]) -> Vec<Found> {
    files(paths, &real_path(Path::new(".")), &mut Disk::unwatched())
}

/// A path that cannot be listed counts as a file, so that its error is reported when it is read.
pub(super) fn files(paths: &[PathBuf], here: &Path, disk: &mut Disk) -> Vec<Found> {
    let (mut found, mut searched) = (Vec::new(), FxHashSet::default());
    // Each with its real path and its name. Links wait until last, so a file keeps its own name.
    let mut pending = VecDeque::new();
    for path in paths {
        let real = disk.locate(&here.join(path)).real;
        let plain = |part: &Component| matches!(part, Component::Normal(_));
        let parts = path.components().filter(|&part| part != Component::CurDir);
        let is_plain = parts.clone().all(|part| plain(&part));
        let name = if is_plain { parts.collect() } else { relative(&real, here) };
        pending.push_back((real, name));
    }
    let mut add =
        |path, name: PathBuf| found.push(Found { path, name: name.display().to_string() });
    while let Some((real, name)) = pending.pop_front() {
        if !searched.insert(real.as_os_str().to_owned()) {
            continue;
        }
        let Some(entries) = disk.list(&real) else {
            add(real, name);
            continue;
        };
        for Entry { name: entry, kind } in entries {
            let (path, name) = (real.join(&entry), name.join(&entry));
            match kind {
                Kind::File => add(path, name),
                Kind::Folder => pending.push_front((path, name)),
                Kind::Link => {
                    let target = disk.locate(&path);
                    // A link to nothing is still a link, and is reported if it is named as a source.
                    let is_file = matches!(target.kind, Kind::File | Kind::Link);
                    if target.kind == Kind::Folder || is_file && is_source(&path) {
                        pending.push_back((target.real, name));
                    }
                }
                Kind::Other | Kind::Missing => {}
            }
        }
    }
    found
}

/// The way from the folder `from` to `path`. Both are absolute.
pub(super) fn relative(path: &Path, from: &Path) -> PathBuf {
    let shared = path.components().zip(from.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
