//! Changes the contents of a file, and nothing else about it.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// The file at this real path holds `old`. If writing fails, it still does.
pub(super) fn rewrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // The superuser could write it all the same.
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // Renaming asks only for the folder's permission, so this asks for the file's.
    let file = File::options().write(true).open(path)?;
    let Some(mut draft) = stand_in(path, &metadata) else { return overwrite(file, old, new) };
    drop(file);
    draft.write_all(new)?;
    // Last, because a write or a change of owner clears the set-id bits.
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

/// A new file that can take the place of the old one in a single step, with nothing lost.
#[cfg(unix)]
fn stand_in(path: &Path, metadata: &Metadata) -> Option<NamedTempFile> {
    use std::os::unix::fs::{MetadataExt, fchown};

    if metadata.nlink() > 1 || has_attributes(path) {
        return None;
    }
    let draft = NamedTempFile::new_in(path.parent()?).ok()?;
    fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok()?;
    // It may have inherited an access list from the folder.
    (!has_attributes(draft.path())).then_some(draft)
}

#[cfg(not(unix))]
fn stand_in(path: &Path, _: &Metadata) -> Option<NamedTempFile> {
    NamedTempFile::new_in(path.parent()?).ok()
}

/// Whether the file has extended attributes, such as an access list.
#[cfg(unix)]
fn has_attributes(path: &Path) -> bool {
    std::cfg_select! {
        any(target_os = "linux", target_vendor = "apple") => {
            rustix::fs::listxattr(path, &mut [0_u8; 0]).is_ok_and(|bytes| bytes > 0)
        }
        _ => { false }
    }
}

fn overwrite(mut file: File, old: &[u8], new: &[u8]) -> io::Result<()> {
    let mut write = |bytes: &[u8]| {
        // The part that needs new room goes first, so that a full disk spoils nothing.
        let (start, growth) = bytes.split_at(old.len().min(bytes.len()));
        file.seek(SeekFrom::Start(start.len() as u64))?;
        file.write_all(growth)?;
        file.rewind()?;
        file.write_all(start)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    write(new).inspect_err(|_| _ = write(old))
}
