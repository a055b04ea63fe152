//! Between the editor's URIs and the places of files: on disk, or in the bundled library.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use andromeda_frontend::Span;
use andromeda_stdlib::{INTERNAL, MODULES, PRELUDE, Source};
use lsp_types::Uri;
use rustc_hash::FxHashMap;

use super::positions;
use super::workspace::Workspace;
use crate::cache::create_private_folder;
use crate::development::{Disk, Location};
use crate::requires;

pub(super) struct Uris {
    /// What the editor calls the files that it has open, which may be through links.
    open: FxHashMap<Location, Uri>,
    /// Where the bundled files are copied to, for the editor to open.
    copies: Option<PathBuf>,
}

fn bundled(path: &Path) -> Option<&'static Source> {
    PRELUDE.iter().chain(MODULES).chain(INTERNAL).find(|source| Path::new(source.path) == path)
}

impl Uris {
    pub fn new(cache: Option<&Path>) -> Uris {
        let mut hasher = blake3::Hasher::new();
        for source in PRELUDE.iter().chain(MODULES).chain(INTERNAL) {
            hasher.update(source.text.as_bytes());
        }
        let version = hasher.finalize().to_hex();
        let folder = cache.and_then(|cache| std::path::absolute(cache).ok());
        let copies = folder.map(|cache| cache.join("library").join(&version[..16]));
        Uris { open: FxHashMap::default(), copies }
    }

    pub fn locate(&self, uri: &Uri, disk: &mut Disk) -> Location {
        let path = disk.locate(&path_of(uri)).real;
        let copies = self.copies.as_deref().map(requires::real_path);
        match copies.and_then(|copies| bundled(path.strip_prefix(copies).ok()?)) {
            Some(source) => Location::Bundled(source.path),
            None => Location::Disk(path.into()),
        }
    }

    /// Each buffer has its own text, so where two stand for one file, the later gets a place beside
    /// it that nothing requires.
    pub fn locate_open_files<'a>(
        &mut self,
        uris: impl Iterator<Item = &'a Uri>,
        disk: &mut Disk,
    ) -> Vec<Location> {
        self.open.clear();
        let locate = |uri: &Uri| {
            let mut path = disk.locate(&path_of(uri)).real.into_os_string();
            while self.open.contains_key(&Location::Disk(path.clone())) {
                path.push(" (another buffer)");
            }
            self.open.insert(Location::Disk(path.clone()), uri.clone());
            Location::Disk(path)
        };
        uris.map(locate).collect()
    }

    /// `None` for a bundled file of which no copy can be made.
    fn uri(&self, location: &Location) -> Option<Uri> {
        match location {
            Location::Disk(path) => {
                self.open.get(location).cloned().or_else(|| uri_of(path.as_ref()))
            }
            Location::Bundled(name) => {
                let path = self.copies.as_ref()?.join(name);
                write_copy(&path, bundled(Path::new(name))?.text).ok()?;
                uri_of(&path)
            }
        }
    }

    pub fn place(&self, workspace: &Workspace, span: Span) -> Option<lsp_types::Location> {
        let (uri, file) =
            (self.uri(&workspace.location(span.file)?)?, workspace.sources.file(span.file)?);
        Some(lsp_types::Location::new(uri, positions::range(file, span.range)))
    }
}

fn write_copy(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(path);
    create_private_folder(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(text.as_bytes())?;
    let mut permissions = draft.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    draft.as_file().set_permissions(permissions)?;
    draft.persist(path)?;
    Ok(())
}

/// A buffer that is no file gets a name in the current folder.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return Path::new(".").join(uri.as_str().replace('/', "%2F"));
    }
    let decoded = uri.path().as_estr().decode().into_string_lossy();
    PathBuf::from(if cfg!(windows) { decoded.trim_start_matches('/') } else { &decoded })
}

/// Escapes every byte that is neither a letter, a digit, nor one that `stays`.
fn escaped(text: &str, stays: impl Fn(usize, u8) -> bool) -> String {
    let escape =
        |(index, byte): (usize, u8)| match byte.is_ascii_alphanumeric() || stays(index, byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
    text.bytes().enumerate().map(escape).collect()
}

const PLAIN_SIGNS: &[u8] = b"/-._~:";

/// A URI with all escaped that its writer should have escaped.
pub(super) fn mended(uri: &str) -> String {
    let starts_escape = |index: usize| {
        let digits = uri.as_bytes().get(index + 1..index + 3);
        digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
    };
    escaped(uri, |index, byte| PLAIN_SIGNS.contains(&byte) || byte == b'%' && starts_escape(index))
}

fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.to_string_lossy();
    let path = path.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = escaped(path.trim_start_matches('/'), |_, byte| PLAIN_SIGNS.contains(&byte));
    format!("file:///{escaped}").parse().ok()
}
