//! The folder of records that builds leave for each other.
//!
//! A record is one file, named after a digest of all that decides its contents, and put in place by
//! a rename. It starts with a hash of its name and its payload, so one that is cut short, damaged or
//! under the wrong name is as good as missing.

mod artifact;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use andromeda_vm::image::{Digest, digest_of};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use artifact::{Artifact, Declared, PartInterface};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// A record that no build has used for this long is dropped.
const LIFETIME: Duration = DAY.saturating_mul(30);

const RECORDS: &str = "records";
/// An empty file among the records, last written when they were last looked through.
const SWEPT: &str = "swept";
const UNFINISHED: &str = ".unfinished-";

#[derive(Clone, Copy, Serialize)]
pub(crate) enum Kind {
    /// The digest of an executable, which spares reading it at every start.
    Program,
    Outline,
    Inputs,
    Artifact,
    Verdict,
    /// The verdict on all the files of a development.
    Development,
}

pub(crate) struct Cache {
    root: PathBuf,
    records: PathBuf,
    /// The digest of the running executable, which has the prelude in it.
    program: Digest,
    /// Why records cannot be written. After the first failure none is tried.
    failure: OnceLock<io::Error>,
}

impl Cache {
    /// `ANDROMEDA_CACHE`, or else `andromeda` in the user's cache folder.
    pub fn default_folder() -> Option<PathBuf> {
        let named = std::env::var_os("ANDROMEDA_CACHE").filter(|folder| !folder.is_empty());
        named.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("andromeda")))
    }

    /// Fails only if the running program cannot be told from other versions of it.
    pub fn open(root: &Path) -> io::Result<Cache> {
        let (records, program, failure) = (root.join(RECORDS), Digest::default(), OnceLock::new());
        let mut cache = Cache { root: root.to_owned(), records, program, failure };
        cache.program = cache.identify_program()?;
        Ok(cache)
    }

    fn identify_program(&self) -> io::Result<Digest> {
        let path = std::env::current_exe()?;
        let executable = File::open(&path)?;
        let about = executable.metadata()?;
        let place = path.as_os_str().as_encoded_bytes();
        let key = digest_of(&(place, stamp(&about)));
        if let Some(digest) = self.get(Kind::Program, &key) {
            return Ok(digest);
        }
        let digest = blake3::Hasher::new().update_reader(executable)?.finalize().into();
        self.put(Kind::Program, &key, &digest);
        Ok(digest)
    }

    /// What to warn of, if a record could not be written.
    pub fn trouble(&self) -> Option<String> {
        let error = self.failure.get()?;
        Some(format!("cannot write to the cache in `{}`: {error}", self.root.display()))
    }

    fn locate(&self, kind: Kind, key: &Digest) -> (Digest, PathBuf) {
        let name = digest_of(&(self.program, kind, key));
        (name, self.records.join(blake3::Hash::from(name).to_hex().as_str()))
    }

    pub(crate) fn get<T: DeserializeOwned>(&self, kind: Kind, key: &Digest) -> Option<T> {
        postcard::from_bytes(&self.read(kind, key)?).ok()
    }

    pub(crate) fn read(&self, kind: Kind, key: &Digest) -> Option<Vec<u8>> {
        let (name, path) = self.locate(kind, key);
        // Opening a pipe would wait for ever.
        let about = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?;
        let (mut file, mut payload) = (File::open(&path).ok()?, Vec::new());
        payload.try_reserve_exact(usize::try_from(about.len()).ok()?).ok()?;
        (&mut file).take(about.len()).read_to_end(&mut payload).ok()?;
        let seal: Digest = *payload.first_chunk()?;
        payload.drain(..seal.len());
        if blake3::keyed_hash(&name, &payload) != seal {
            return None;
        }
        if age(&about) > DAY {
            // In a read-only cache nothing is evicted either.
            _ = file.set_modified(SystemTime::now());
        }
        Some(payload)
    }

    pub(crate) fn put(&self, kind: Kind, key: &Digest, record: &impl Serialize) {
        self.write(kind, key, &encode(record, Vec::new()));
    }

    pub(crate) fn write(&self, kind: Kind, key: &Digest, payload: &[u8]) {
        if self.failure.get().is_none()
            && let Err(error) = self.try_write(kind, key, payload)
        {
            _ = self.failure.set(error);
        }
    }

    fn try_write(&self, kind: Kind, key: &Digest, payload: &[u8]) -> io::Result<()> {
        let (name, path) = self.locate(kind, key);
        let bytes = [blake3::keyed_hash(&name, payload).as_bytes(), payload].concat();
        let create = || tempfile::Builder::new().prefix(UNFINISHED).tempfile_in(&self.records);
        let mut file =
            create().or_else(|_| create_private_folder(&self.records).and_then(|()| create()))?;
        file.write_all(&bytes)?;
        match file.persist(path) {
            // `andromeda clean` has just taken the unfinished file away.
            Err(failure) if failure.error.kind() == io::ErrorKind::NotFound => Ok(()),
            outcome => outcome.map(drop).map_err(|failure| failure.error),
        }
    }

    /// Drops the records that have long been unused. It looks for them once a day.
    pub(crate) fn evict(&self) {
        let marker = self.records.join(SWEPT);
        if fs::metadata(&marker).is_ok_and(|about| age(&about) < DAY) {
            return;
        }
        // What cannot be removed now is tried again by a later build.
        _ = fs::remove_file(&marker);
        if File::create_new(&marker).is_ok() {
            _ = remove_own_files(&self.records, |about| age(about) > LIFETIME);
        }
    }
}

/// Adds `value` to the end of `bytes`.
fn encode(value: &impl Serialize, bytes: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, bytes).expect("plain data serialises into memory")
}

/// Removes all that builds have written under `root`, and gives the number of bytes.
pub(crate) fn clean(root: &Path) -> io::Result<u64> {
    let records = root.join(RECORDS);
    let freed = match remove_own_files(&records, |_| true) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(0),
        outcome => outcome?,
    };
    // It stays if someone else has put something into it.
    _ = fs::remove_dir(&records);
    Ok(freed)
}

fn remove_own_files(records: &Path, is_due: impl Fn(&fs::Metadata) -> bool) -> io::Result<u64> {
    let mut freed = 0;
    for entry in fs::read_dir(records)? {
        let entry = entry?;
        let Ok(about) = entry.metadata() else { continue };
        if about.is_file() && entry.file_name().to_str().is_some_and(is_own) && is_due(&about) {
            match fs::remove_file(entry.path()) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => freed += about.len(),
            }
        }
    }
    Ok(freed)
}

fn is_own(name: &str) -> bool {
    name == SWEPT || name.starts_with(UNFINISHED) || blake3::Hash::from_hex(name).is_ok()
}

fn age(about: &fs::Metadata) -> Duration {
    about.modified().ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

/// Changes whenever a file does, unless that is twice within a tick of the file system's clock.
pub(crate) fn stamp(about: &fs::Metadata) -> Digest {
    digest_of(&(about.len(), about.modified().ok().map(nanoseconds), inode(about)))
}

/// Makes the folder and those above it that are missing. Whoever could write there could make a
/// false theorem pass, so they are their owner's alone.
pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

fn nanoseconds(time: SystemTime) -> u128 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_nanos()
}

/// What changes when a file is replaced, even by one with the same size and time.
#[cfg(unix)]
fn inode(about: &fs::Metadata) -> impl Serialize {
    use std::os::unix::fs::MetadataExt;
    (about.dev(), about.ino(), about.ctime(), about.ctime_nsec())
}

#[cfg(not(unix))]
fn inode(about: &fs::Metadata) -> impl Serialize {
    about.created().ok().map(nanoseconds)
}
