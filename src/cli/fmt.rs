//! `andromeda fmt`.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use andromeda_frontend::{Diagnostic, FileId, SourceFile, decode, parse};
use clap::Args;

use super::terminal::Terminal;
use crate::{Output, Stop, requires};

#[derive(Args)]
pub(super) struct Arguments {
    /// Files, and folders of `.m31` files; `-` is standard input, which goes to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Write nothing, list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

const STANDARD_INPUT: &str = "-";

/// A file that is refused does not stop the others.
pub(super) fn main(Arguments { paths, check }: Arguments) -> Result<(), Stop> {
    let mut verdict = Ok(());
    for found in paths.iter().flat_map(|path| files_at(path)) {
        match found.map_err(refuse).and_then(|file| format_file(&file, check)) {
            Err(Stop::Refused) => verdict = Err(Stop::Refused),
            other => other?,
        }
    }
    verdict
}

/// `path` itself, or the `.m31` files under it, outside hidden and linked folders.
fn files_at(path: &Path) -> Vec<Result<PathBuf, String>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let listing = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = match listing {
        Ok(entries) => entries,
        Err(error) => return vec![Err(format!("cannot read `{}`: {error}", path.display()))],
    };
    entries.sort_by_key(fs::DirEntry::file_name);
    entries.retain(|entry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => !entry.file_name().as_encoded_bytes().starts_with(b"."),
        _ => entry.path().extension().is_some_and(|it| it == "m31") && entry.path().is_file(),
    });
    entries.iter().flat_map(|entry| files_at(&entry.path())).collect()
}

fn format_file(path: &Path, check: bool) -> Result<(), Stop> {
    let is_piped = path == Path::new(STANDARD_INPUT);
    let shown = path.strip_prefix(".").unwrap_or(path).to_string_lossy();
    let name = if is_piped { "<stdin>" } else { &shown };
    let old =
        if is_piped { read_standard_input() } else { requires::read(path) }.map_err(refuse)?;
    let new = formatted(name, &old)?;
    match (check, new == old) {
        (false, _) if is_piped => Ok(io::stdout().write_all(&new)?),
        (_, true) => Ok(()),
        (true, false) => {
            Terminal.print(&format!("{name}\n"))?;
            Err(Stop::Refused)
        }
        (false, false) => {
            replace(path, &new).map_err(|error| refuse(format!("cannot write `{name}`: {error}")))
        }
    }
}

fn read_standard_input() -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let outcome = io::stdin().read_to_end(&mut bytes);
    outcome.map(|_| bytes).map_err(|error| format!("cannot read standard input: {error}"))
}

fn formatted(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Stop> {
    let file = FileId(0);
    let (source, errors) = match decode(bytes) {
        Ok(text) => {
            let tree = parse(file, text);
            if let Some(text) = andromeda_format::format(&tree) {
                return Ok(andromeda_format::encode_like(bytes, &text));
            }
            (SourceFile::new(name, tree.text().clone()), tree.diagnostics().collect())
        }
        Err(error) => (SourceFile::new(name, error.text.as_str()), vec![error.diagnostic(file)]),
    };
    for error in errors {
        Terminal.diagnostic(&error.render(|_| Some(&source), Terminal.wants_colour()));
    }
    Err(Stop::Refused)
}

/// Whatever happens, the file is left either as it was or complete. A link stays a link.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    // Renaming would succeed in both cases.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    draft.write_all(bytes)?;
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

fn refuse(message: String) -> Stop {
    Terminal.diagnostic(&Diagnostic::error(message).render(|_| None, Terminal.wants_colour()));
    Stop::Refused
}
