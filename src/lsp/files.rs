//! Where text comes from: the editor's buffers, the disk, and the bundled library.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use andromeda_stdlib::{MODULES, PRELUDE, Source};
use lsp_types::Uri;
use rustc_hash::FxHashMap;

use crate::build::Overlay;
use crate::requires;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// With the real path. The file may exist in the editor only.
    Disk(PathBuf),
    /// With the [`Source::path`].
    Bundled(&'static str),
}

/// Differs whenever a file's text may.
#[derive(PartialEq)]
pub(super) enum Stamp {
    Open(Arc<str>),
    Saved(SystemTime, u64),
    Missing,
}

pub(super) struct Files {
    pub overlay: Overlay,
    /// What the editor calls the files that it has open, which may be through links.
    uris: FxHashMap<PathBuf, Uri>,
    /// Where the bundled files are copied to, for the editor to open.
    library: Option<PathBuf>,
}

pub(super) fn bundled(path: &Path) -> Option<&'static Source> {
    PRELUDE.iter().chain(MODULES).find(|source| Path::new(source.path) == path)
}

impl Files {
    pub fn new(cache: Option<&Path>) -> Files {
        let mut hasher = blake3::Hasher::new();
        for source in PRELUDE.iter().chain(MODULES) {
            hasher.update(source.text.as_bytes());
        }
        let version = hasher.finalize().to_hex();
        let folder = cache.and_then(|cache| std::path::absolute(cache).ok());
        let library = folder.map(|cache| cache.join("library").join(&version[..16]));
        Files { overlay: Overlay::default(), uris: FxHashMap::default(), library }
    }

    pub fn open(&mut self, path: &Path, uri: &Uri, text: Arc<str>) {
        self.uris.insert(path.to_owned(), uri.clone());
        self.overlay.insert(path.to_owned(), text);
    }

    pub fn close(&mut self, path: &Path) {
        self.uris.remove(path);
        self.overlay.remove(path);
    }

    pub fn stamp(&self, path: &Path) -> Stamp {
        if let Some(text) = self.overlay.get(path) {
            return Stamp::Open(text.clone());
        }
        let saved = fs::metadata(path).and_then(|it| Ok(Stamp::Saved(it.modified()?, it.len())));
        saved.unwrap_or(Stamp::Missing)
    }

    /// A file that cannot be read is empty. Checking reports that.
    pub fn read(&self, path: &Path) -> Vec<u8> {
        match self.overlay.get(path) {
            Some(text) => text.as_bytes().to_vec(),
            None => requires::read(path).unwrap_or_default(),
        }
    }

    pub fn origin(&self, uri: &Uri) -> Origin {
        if let Some((path, _)) = self.uris.iter().find(|(_, open)| *open == uri) {
            return Origin::Disk(path.clone());
        }
        let path = path_of(uri);
        let library = self.library.as_deref().map(requires::real_path);
        match library.and_then(|library| bundled(path.strip_prefix(library).ok()?)) {
            Some(source) => Origin::Bundled(source.path),
            None => Origin::Disk(path),
        }
    }

    /// `None` for a bundled file of which no copy can be made.
    pub fn uri(&self, origin: &Origin) -> Option<Uri> {
        match origin {
            Origin::Disk(path) => self.uris.get(path).cloned().or_else(|| uri_of(path)),
            Origin::Bundled(name) => {
                let path = self.library.as_ref()?.join(name);
                write_copy(&path, bundled(Path::new(name))?.text).ok()?;
                uri_of(&path)
            }
        }
    }
}

fn write_copy(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(text.as_bytes())?;
    let mut permissions = draft.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    draft.as_file().set_permissions(permissions)?;
    draft.persist(path)?;
    Ok(())
}

/// The real path. A buffer that is no file gets a name in the current folder.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return requires::real_path(Path::new(".")).join(uri.as_str().replace('/', "%2F"));
    }
    let decoded = uri.path().as_estr().decode().into_string_lossy();
    let path = Path::new(if cfg!(windows) { decoded.trim_start_matches('/') } else { &decoded });
    // A file that is not saved yet has no real path, but its folder has.
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !path.exists() => requires::real_path(folder).join(name),
        _ => requires::real_path(path),
    }
}

fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.to_string_lossy();
    let path = path.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = path.trim_start_matches('/').bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' | b':' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("file:///{}", escaped.collect::<String>()).parse().ok()
}
