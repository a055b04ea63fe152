//! What the result of a file depends on, besides its own tokens.
//!
//! Checking a file shows what it [`Uses`] of the files that it requires. The key of its artifact is
//! a digest of that and of what they have [`Provided`], which their interfaces tell without anything
//! being loaded. So an artifact is found only where all that it used is as it was, and any number of
//! artifacts for one file can lie side by side.

use andromeda_frontend::{Namespace, Symbol};
use andromeda_typeck::CheckedPart;
use andromeda_vm::image::{Digest, digest_of};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::results::{Loaded, Results};
use crate::cache::Declared;
use crate::development::{Development, FileIndex, PartIndex};

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Uses {
    /// For each part, the names that it looks up.
    lookups: Vec<Vec<(Namespace, Symbol)>>,
    /// The names that it qualifies or overloads, so that every definition of them counts.
    surveys: Vec<(Namespace, Symbol)>,
    declarations: Vec<(Symbol, Declared)>,
    /// A continuation holds every dynamic variable, so it depends on more than has been named.
    has_continuations: bool,
    /// Terms in a warning are printed with names that no constant in scope has.
    has_warnings: bool,
}

/// How many of the file's own parts come before something is loaded. It decides between a loaded
/// name and one of the file's own.
type Stage = usize;

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Provided {
    lookups: Vec<Option<(Stage, Digest)>>,
    surveys: Vec<Digest>,
    declarations: Vec<Option<Stage>>,
    /// Whether two required files declare the same name.
    has_clash: bool,
    effects: Digest,
    /// The files that have atoms, if there are several.
    atom_files: Option<Digest>,
    constants: Option<Digest>,
    artifacts: Option<Digest>,
}

/// What a file uses, with what was provided when it was last checked.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Inputs {
    pub uses: Uses,
    pub provided: Provided,
}

impl Uses {
    pub fn new(parts: &[CheckedPart], has_continuations: bool, has_warnings: bool) -> Uses {
        let declared = parts.iter().flat_map(CheckedPart::declared_names);
        Uses {
            lookups: parts.iter().map(CheckedPart::imported_names).collect(),
            surveys: parts.iter().flat_map(CheckedPart::surveyed_names).collect(),
            declarations: declared
                .filter_map(|(it, kind)| Some((it, Declared::of(kind)?)))
                .collect(),
            has_continuations,
            has_warnings,
        }
    }

    /// The prerequisites of `file` must have their artifacts.
    pub fn provided(&self, results: &Results, file: FileIndex) -> Provided {
        let (names, development) = (results.names(), &*results.development);
        let order = &development.orders[file];
        let own: Vec<_> = order.stages().map(|(part, _)| order.position(part)).collect();
        let stage = |part| own.partition_point(|&position| position < order.position(part));
        let look_up = |part, name| {
            let (found, digest) = newest(development, file, part, names.definitions.get(name)?)?;
            Some((stage(found), digest))
        };
        let survey = |name| {
            let all =
                names.definitions.get(name).into_iter().flatten().filter(|it| it.0.file != file);
            let placed =
                all.filter_map(|&(part, it)| Some((order.position(part)?, stage(part), it)));
            let mut placed = Vec::from_iter(placed);
            placed.sort_unstable();
            digest_of(&Vec::from_iter(placed.iter().map(|(_, stage, digest)| (stage, digest))))
        };
        let declared = |declaration| {
            let rivals = names.declarations.get(declaration)?;
            newest(development, file, order.last(), rivals).map(|(found, ())| stage(found))
        };
        // The base has an artifact, so there is no clash within it.
        let clashes = |part: &PartIndex| {
            let mut contested = names.contested.get(part).into_iter().flatten();
            contested.any(|it| newest(development, file, *part, &names.declarations[it]).is_some())
        };
        let mut loaded = results.loaded_at_start(file);
        let mut stages = vec![loaded];
        for (_, parts) in order.stages().skip(1) {
            loaded = results.load(loaded, parts);
            stages.push(loaded);
        }
        let by_stage =
            |of: fn(&Loaded) -> Digest| digest_of(&Vec::from_iter(stages.iter().map(of)));
        Provided {
            lookups: (order.stages().zip(&self.lookups))
                .flat_map(|((part, _), names)| names.iter().map(move |name| look_up(part, name)))
                .collect(),
            surveys: self.surveys.iter().map(survey).collect(),
            declarations: self.declarations.iter().map(declared).collect(),
            has_clash: order.rest.iter().filter(|part| part.file != file).any(clashes),
            effects: by_stage(|it| it.effects),
            atom_files: (loaded.atom_file_count > 1).then_some(loaded.atom_files),
            constants: self.has_warnings.then(|| by_stage(|it| it.constants)),
            artifacts: self.has_continuations.then(|| by_stage(|it| it.artifacts)),
        }
    }

    /// Why an artifact made when `old` was provided does not serve under `new`.
    pub fn explain(&self, old: &Provided, new: &Provided) -> String {
        let answers = old.lookups.iter().zip(&new.lookups);
        let changed = self.lookups.iter().flatten().zip(answers).filter(|(_, it)| it.0 != it.1);
        let surveys = self.surveys.iter().zip(old.surveys.iter().zip(&new.surveys));
        let surveys = surveys.filter(|(_, it)| it.0 != it.1).map(|it| it.0);
        let mut seen = FxHashSet::default();
        let mut changed = changed.map(|it| it.0).chain(surveys).filter(|&it| seen.insert(it));
        if let Some((_, name)) = changed.next() {
            return match changed.count() {
                0 => format!("it uses `{name}`, which has changed"),
                more => format!("it uses `{name}` and {more} more, which have changed"),
            };
        }
        let reason = if old.declarations != new.declarations || old.has_clash != new.has_clash {
            "a name is now declared in two files"
        } else if old.effects != new.effects {
            "the commands replayed into it, or the weak types settled for it, have changed"
        } else if old.atom_files != new.atom_files {
            "the files with atoms, or their order, have changed"
        } else if old.constants != new.constants {
            "it gives a warning, and the constants in its scope have changed"
        } else if old.artifacts != new.artifacts {
            "it stores a continuation, and a file that it requires has changed"
        } else {
            "its result is no longer in the cache"
        };
        reason.to_owned()
    }
}

/// Of `candidates`, which are sorted, the last that `file` loads from another file before `before`.
///
/// Thousands of files may have the name, and thousands may be loaded. Going back through the order
/// for as long as the candidates would take costs at most twice the quicker way.
fn newest<T: Copy>(
    development: &Development,
    file: FileIndex,
    before: PartIndex,
    candidates: &[(PartIndex, T)],
) -> Option<(PartIndex, T)> {
    let order = &development.orders[file];
    let mut backwards = order.backwards_from(before, &development.orders);
    for _ in 1..candidates.len() {
        let part = backwards.find(|part| part.file != file)?;
        if let Ok(position) = candidates.binary_search_by_key(&part, |&(part, _)| part) {
            return Some(candidates[position]);
        }
    }
    let earlier = order.position(before)?;
    let placed = candidates.iter().filter(|it| it.0.file != file);
    let placed = placed.filter_map(|&it| Some((order.position(it.0)?, it)));
    placed.filter(|&(position, _)| position < earlier).max_by_key(|it| it.0).map(|it| it.1)
}
