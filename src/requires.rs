//! What the path in a `require` stands for.

use std::path::{Path, PathBuf};
use std::{fs, io};

use andromeda_frontend::Require;
use andromeda_stdlib::{BASICS, PRELUDE_ALIASES, Source};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// With the path as the user would write it, from the current folder.
    File(PathBuf),
    Bundled(&'static Source),
    Prelude,
}

/// `folder` is that of the requiring file. A bundled module has none, and requires only its like.
pub(crate) fn resolve(folder: Option<&Path>, written: &str) -> Target {
    if let Some(source) = surely_bundled(folder, written) {
        return Target::Bundled(source);
    }
    let path = folder.unwrap_or(Path::new("")).join(written);
    let is_on_disk = folder.is_some() && path.symlink_metadata().is_ok();
    (!is_on_disk).then(|| bundled(written)).flatten().unwrap_or(Target::File(path))
}

/// The bundled file that `written` stands for, whatever the disk has.
pub(crate) fn surely_bundled(folder: Option<&Path>, written: &str) -> Option<&'static Source> {
    match folder {
        _ if written == Require::BASICS => andromeda_stdlib::file(BASICS),
        None => andromeda_stdlib::file(written),
        Some(_) => None,
    }
}

/// What `written` stands for where there is no such file.
pub(crate) fn bundled(written: &str) -> Option<Target> {
    let path = Path::new(written);
    let name =
        path.file_name()?.to_str()?.strip_suffix(".m31").filter(|_| written.ends_with(".m31"))?;
    if path.parent()?.file_name()? != "std" {
        return None;
    }
    if PRELUDE_ALIASES.contains(&name) {
        return Some(Target::Prelude);
    }
    andromeda_stdlib::module(name).map(Target::Bundled)
}

/// The real path of a file, which tells it from all others. Compare these as strings: as paths,
/// `A.m31/`, which cannot be opened, equals `A.m31`.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    // A pipe has no real path, and a missing file is reported when it is read.
    let real = fs::metadata(path).and_then(|_| fs::canonicalize(path));
    real.unwrap_or_else(|_| path.to_owned())
}

/// The bytes of a file, or what to tell the user.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    read_as(path, path)
}

/// As `read`, for a file that the user knows as `name`.
pub(crate) fn read_as(path: &Path, name: &Path) -> Result<Vec<u8>, String> {
    fs::read(path).map_err(|error| {
        let reason = match error.kind() {
            io::ErrorKind::NotFound if path.is_symlink() => "it is a link to nothing".to_owned(),
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            io::ErrorKind::NotADirectory => "the path goes on after a file".to_owned(),
            io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
            _ => error.to_string(),
        };
        format!("cannot read `{}`: {reason}", name.display())
    })
}

/// The folder that a file's `require`s start from. For a link, it is that of the file linked to,
/// so that a file means the same under every name.
pub(crate) fn folder_of(path: &Path) -> PathBuf {
    let file = if path.is_symlink() { real_path(path) } else { path.to_owned() };
    file.parent().map(Path::to_owned).unwrap_or_default()
}
