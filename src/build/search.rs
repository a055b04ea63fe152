//! Finds the AML files under some paths.

use std::collections::VecDeque;
use std::fs;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::requires::real_path;

pub(crate) struct Found {
    /// The real path, if there is one.
    pub path: PathBuf,
    /// From the current folder.
    pub name: String,
}

pub(crate) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "m31")
}

/// The files that a build of `paths` starts from.
pub(crate) fn sources_under(paths: &[PathBuf]) -> Vec<Found> {
    files(paths, &real_path(Path::new("."))).0
}

/// The files to check, and the real paths of the folders that they were looked for in. A path that
/// cannot be listed counts as a file, so that its error is reported when it is read.
pub(super) fn files(paths: &[PathBuf], here: &Path) -> (Vec<Found>, Vec<PathBuf>) {
    let (mut found, mut folders) = (Vec::new(), Vec::new());
    let mut searched = FxHashSet::default();
    // Each with its real path and its name. Links wait until last, so a file keeps its own name.
    let mut pending = VecDeque::new();
    for path in paths {
        let real = real_path(&here.join(path));
        folders.extend(nearest_folder(&real));
        let plain = |part: &Component| matches!(part, Component::Normal(_));
        let parts = path.components().filter(|&part| part != Component::CurDir);
        let is_plain = parts.clone().all(|part| plain(&part));
        let name = if is_plain { parts.collect() } else { relative(&real, here) };
        pending.push_back((real, name));
    }
    let mut add =
        |path, name: PathBuf| found.push(Found { path, name: name.display().to_string() });
    while let Some((real, name)) = pending.pop_front() {
        let Ok(entries) = fs::read_dir(&real) else {
            add(real, name);
            continue;
        };
        if !searched.insert(real.clone()) {
            continue;
        }
        let mut entries: Vec<_> = entries.flatten().collect();
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let (path, name) = (entry.path(), name.join(entry.file_name()));
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            let Ok(kind) = entry.file_type() else { continue };
            if kind.is_file() && is_source(&path) {
                add(path, name);
            } else if kind.is_dir() && !is_hidden {
                pending.push_front((path, name));
            } else if kind.is_symlink() && is_worth_following(&path, is_hidden) {
                let target = real_path(&path);
                folders.extend(nearest_folder(&target));
                pending.push_back((target, name));
            }
        }
        folders.push(real);
    }
    (found, folders)
}

fn is_worth_following(link: &Path, is_hidden: bool) -> bool {
    match fs::metadata(link) {
        Ok(target) if target.is_dir() => !is_hidden,
        Ok(target) => target.is_file() && is_source(link),
        // Editors keep their locks as hidden links to nothing.
        Err(_) => !is_hidden && is_source(link),
    }
}

/// The real path of the closest folder that exists and is, or would hold, `path`.
pub(super) fn nearest_folder(path: &Path) -> Option<PathBuf> {
    path.ancestors().find(|folder| folder.is_dir()).map(real_path)
}

/// The way from the folder `from` to `path`. Both are absolute.
pub(super) fn relative(path: &Path, from: &Path) -> PathBuf {
    let shared = path.components().zip(from.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
