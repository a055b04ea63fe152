//! What the result of a file depends on, besides its own tokens.
//!
//! Checking a file shows which [`Questions`] it asks of the files that it requires. The key of its
//! module is a digest of those and of their [`Answers`], which the interfaces of the required
//! modules give without anything being loaded. So a module is found only where every question has
//! the answer that it had, and any number of modules for one file can lie side by side.

use andromeda_frontend::{Namespace, Symbol};
use andromeda_typeck::CheckedPart;
use andromeda_vm::image::{Digest, digest_of};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::library::{Library, LoadOrder, Step};
use super::module::Declared;

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Questions {
    /// The parts that have commands, each with the names that it looks up.
    lookups: Vec<(usize, Vec<(Namespace, Symbol)>)>,
    declarations: Vec<(Symbol, Declared)>,
    /// A continuation holds every dynamic variable, so it depends on more than has been named.
    has_continuations: bool,
}

/// How many of the file's own parts with commands come before something is loaded. It decides
/// between a loaded name and one of the file's own.
type Stage = usize;

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Answers {
    lookups: Vec<Option<(Stage, Digest)>>,
    declarations: Vec<Option<Stage>>,
    /// Whether two required files declare the same name.
    has_clash: bool,
    effects: Digest,
    /// The files that have atoms, oldest first, if there are several.
    atom_order: Digest,
    everything: Option<Digest>,
}

/// The questions of a file, with their answers when it was last checked.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Inputs {
    pub questions: Questions,
    pub answers: Answers,
}

impl Questions {
    pub fn new(parts: &[CheckedPart], has_continuations: bool) -> Questions {
        let with_commands = parts.iter().enumerate().filter(|(_, part)| !part.commands.is_empty());
        let declared = parts.iter().flat_map(CheckedPart::declared_names);
        Questions {
            lookups: with_commands.map(|(index, part)| (index, part.imported_names())).collect(),
            declarations: declared
                .filter_map(|(it, kind)| Some((it, Declared::of(kind)?)))
                .collect(),
            has_continuations,
        }
    }

    pub fn answer(&self, library: &Library, order: &LoadOrder) -> Answers {
        let names = library.names();
        let positions: FxHashMap<Step, usize> = order.steps.iter().copied().zip(0..).collect();
        let before = |part: usize| order.before_part.get(part).copied().unwrap_or(usize::MAX);
        let stage = |position| self.lookups.partition_point(|&(part, _)| before(part) <= position);
        let look_up = |part: usize, name| {
            let definitions = names.definitions.get(name)?.iter();
            let loaded = definitions.filter_map(|(step, it)| Some((*positions.get(step)?, *it)));
            // Of several in one part this takes the last, which shadows the others.
            let newest = loaded.filter(|it| it.0 < before(part)).max_by_key(|it| it.0);
            newest.map(|(position, digest)| (stage(position), digest))
        };
        let first_declared = |declaration| {
            let steps = names.declarations.get(declaration)?.iter();
            steps.filter_map(|step| positions.get(step).copied()).min().map(stage)
        };
        let mut declared = FxHashSet::default();
        let mut contested = order.files.iter().filter_map(|it| names.contested.get(it)).flatten();
        let mut effects = Vec::new();
        for (position, &step) in order.steps.iter().enumerate() {
            if let Some(digest) = library.part(step).and_then(|part| part.effects.as_ref()) {
                effects.extend_from_slice(&(stage(position) as u32).to_le_bytes());
                effects.extend_from_slice(digest);
            }
        }
        Answers {
            lookups: (self.lookups.iter())
                .flat_map(|(part, names)| names.iter().map(|name| look_up(*part, name)))
                .collect(),
            declarations: self.declarations.iter().map(first_declared).collect(),
            has_clash: !contested.all(|declaration| declared.insert(declaration)),
            effects: blake3::hash(&effects).into(),
            atom_order: atom_order(library, order),
            everything: self.has_continuations.then(|| {
                let fingerprint = |step: &Step| library.module(step.file)?.fingerprint;
                let steps = order.steps.iter().enumerate();
                digest_of(&Vec::from_iter(steps.map(|(at, it)| (stage(at), fingerprint(it)))))
            }),
        }
    }

    /// Why a module made under the answers `old` does not serve under `new`.
    pub fn explain(&self, old: &Answers, new: &Answers) -> String {
        let names = self.lookups.iter().flat_map(|(_, names)| names);
        let answers = old.lookups.iter().zip(&new.lookups);
        let mut changed = names.zip(answers).filter(|(_, (old, new))| old != new);
        if let Some(((_, name), _)) = changed.next() {
            return match changed.count() {
                0 => format!("it uses `{name}`, which has changed"),
                more => format!("it uses `{name}` and {more} more, which have changed"),
            };
        }
        let reason = if old.declarations != new.declarations || old.has_clash != new.has_clash {
            "a name is now declared in two files"
        } else if old.effects != new.effects {
            "the commands replayed into it, or the weak types settled for it, have changed"
        } else if old.atom_order != new.atom_order {
            "the files with atoms, or their order, have changed"
        } else if old.everything != new.everything {
            "it stores a continuation, and a file that it requires has changed"
        } else {
            "its result is no longer in the cache"
        };
        reason.to_owned()
    }
}

fn atom_order(library: &Library, order: &LoadOrder) -> Digest {
    let mut files = order.files.clone();
    files.retain(|&file| library.module(file).is_some_and(|module| module.interface.has_atoms));
    files.sort_unstable();
    let ids = files.iter().map(|&file| library.development.files[file].id);
    digest_of(&Vec::from_iter(ids.filter(|_| files.len() > 1)))
}
