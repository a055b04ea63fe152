//! A development with the artifacts made of it so far, which all the workers share.

use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard};

use andromeda_frontend::{Namespace, Symbol};
use andromeda_vm::image::{Digest, digest_of};
use rustc_hash::FxHashMap;

use super::Verdict;
use crate::cache::{Artifact, Declared, PartInterface};
use crate::development::{Development, FileIndex, PartIndex};

/// Which parts have which names. Each list is sorted by its parts.
#[derive(Default)]
pub(super) struct Names {
    pub definitions: FxHashMap<(Namespace, Symbol), Vec<(PartIndex, Digest)>>,
    pub declarations: FxHashMap<(Symbol, Declared), Vec<(PartIndex, ())>>,
    /// For each part, its declarations that another has too.
    pub contested: FxHashMap<PartIndex, Vec<(Symbol, Declared)>>,
}

/// Digests of all that a sequence of parts brings besides names. They are made part by part, so a
/// file takes up those of its base.
#[derive(Clone, Copy, Default)]
pub(super) struct Loaded {
    pub effects: Digest,
    /// The names of the constants, which bound variables avoid when they are printed.
    pub constants: Digest,
    pub artifacts: Digest,
    /// Of the set of the files that have atoms, each with what decides their age.
    pub atom_files: Digest,
    pub atom_file_count: usize,
}

fn roll(digest: &mut Digest, next: Option<Digest>) {
    *digest = next.map_or(*digest, |next| blake3::hash([*digest, next].as_flattened()).into());
}

pub(crate) struct Results {
    pub development: Arc<Development>,
    artifacts: Vec<OnceLock<Artifact>>,
    /// For each file that has an artifact, what loading it brings.
    loaded: Vec<OnceLock<Loaded>>,
    /// For each file, what is loaded before its first part.
    loaded_at_start: Vec<OnceLock<Loaded>>,
    verdicts: Vec<OnceLock<Verdict>>,
    names: RwLock<Names>,
}

impl Results {
    pub fn new(development: Arc<Development>) -> Arc<Results> {
        fn unset<T>(development: &Development) -> Vec<OnceLock<T>> {
            development.files.iter().map(|_| OnceLock::new()).collect()
        }
        Arc::new(Results {
            artifacts: unset(&development),
            loaded: unset(&development),
            loaded_at_start: unset(&development),
            verdicts: unset(&development),
            names: RwLock::default(),
            development,
        })
    }

    /// `None` unless the file has been checked with success.
    pub fn artifact(&self, file: FileIndex) -> Option<&Artifact> {
        self.artifacts[file].get()
    }

    /// `None` unless the file has been verified.
    pub fn verdict(&self, file: FileIndex) -> Option<&Verdict> {
        self.verdicts[file].get()
    }

    pub(super) fn add_verdict(&self, file: FileIndex, verdict: Verdict) {
        self.verdicts[file].get_or_init(|| verdict);
    }

    fn interface(&self, part: PartIndex) -> Option<&PartInterface> {
        self.artifact(part.file)?.interface.parts.get(part.index)
    }

    pub(super) fn names(&self) -> RwLockReadGuard<'_, Names> {
        self.names.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The prerequisites of `file` must have their artifacts.
    pub(super) fn loaded_at_start(&self, file: FileIndex) -> Loaded {
        *self.loaded_at_start[file].get_or_init(|| {
            let order = &self.development.orders[file];
            let by_base = order.base.and_then(|base| self.loaded[base].get().copied());
            self.load(by_base.unwrap_or_default(), order.split_at_start().0)
        })
    }

    /// Adds `parts` to what is `loaded`.
    pub(super) fn load(&self, mut loaded: Loaded, parts: &[PartIndex]) -> Loaded {
        for &part in parts {
            let (Some(artifact), Some(interface)) =
                (self.artifact(part.file), self.interface(part))
            else {
                continue;
            };
            roll(&mut loaded.effects, interface.effects);
            roll(&mut loaded.constants, interface.constants);
            roll(&mut loaded.artifacts, artifact.fingerprint);
            if part.index == 0 && artifact.interface.has_atoms {
                let file = &self.development.files[part.file];
                let member = digest_of(&(file.id, file.depth));
                loaded.atom_files.iter_mut().zip(member).for_each(|(byte, other)| *byte ^= other);
                loaded.atom_file_count += 1;
            }
        }
        loaded
    }

    pub(super) fn add(&self, file: FileIndex, artifact: Artifact) -> &Artifact {
        let artifact = self.artifacts[file].get_or_init(|| artifact);
        let (_, later) = self.development.orders[file].split_at_start();
        self.loaded[file].get_or_init(|| self.load(self.loaded_at_start(file), later));
        let Names { definitions, declarations, contested } =
            &mut *self.names.write().unwrap_or_else(PoisonError::into_inner);
        for (index, interface) in artifact.interface.parts.iter().enumerate() {
            let part = PartIndex { file, index };
            for &(namespace, name, digest) in &interface.names {
                insert(definitions.entry((namespace, name)).or_default(), part, digest);
            }
            for &declaration in &interface.declarations {
                let rivals = declarations.entry(declaration).or_default();
                let first = if let [(first, ())] = rivals[..] { Some(first) } else { None };
                for rival in first.into_iter().chain((!rivals.is_empty()).then_some(part)) {
                    contested.entry(rival).or_default().push(declaration);
                }
                insert(rivals, part, ());
            }
        }
        artifact
    }
}

/// Of several in one part the last stays, since it shadows the others.
fn insert<T>(sorted: &mut Vec<(PartIndex, T)>, part: PartIndex, entry: T) {
    match sorted.binary_search_by_key(&part, |&(part, _)| part) {
        Ok(position) => sorted[position].1 = entry,
        Err(position) => {
            // Most names are in one part only.
            sorted.reserve_exact(usize::from(sorted.is_empty()));
            sorted.insert(position, (part, entry));
        }
    }
}
