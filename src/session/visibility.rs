//! What a required module sees: the files that it requires, directly or not, and no sibling.
//!
//! A plain file sees all that was loaded before it. A module must not, since a sibling's constant
//! would be one more meaning of an overloaded name.

use andromeda_frontend::FileId;
use andromeda_typeck::{PartId, Preamble};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::prelude;

#[derive(Clone, Copy)]
pub(super) enum Load {
    Part(PartId),
    Required(FileId),
}

/// For each file, what loading it has come to so far, in order.
#[derive(Clone, Default)]
pub(super) struct Loads(FxHashMap<FileId, Vec<Load>>);

impl Loads {
    pub fn add(&mut self, file: FileId, load: Load) {
        self.0.entry(file).or_default().push(load);
    }

    fn of(&self, file: FileId) -> &[Load] {
        self.0.get(&file).map_or(&[], Vec::as_slice)
    }
}

/// The scope of a module, as its parts are checked one after another.
pub(super) struct ModuleView {
    last: PartId,
    files: FxHashSet<FileId>,
}

impl ModuleView {
    pub fn new(module: FileId) -> ModuleView {
        ModuleView { last: prelude::PUBLIC, files: FxHashSet::from_iter([module]) }
    }

    /// The preamble of the module's next part, which imports what was required since the last.
    pub fn enter(&mut self, part: PartId, loads: &Loads) -> Preamble {
        let newest_first = loads.of(part.file).iter().rev();
        let mut pending: Vec<_> =
            newest_first.take_while(|load| matches!(load, Load::Required(_))).collect();
        let mut imports = Vec::new();
        while let Some(&load) = pending.pop() {
            match load {
                Load::Part(part) => imports.push(part),
                Load::Required(file) if self.files.insert(file) => {
                    pending.extend(loads.of(file).iter().rev());
                }
                Load::Required(_) => {}
            }
        }
        Preamble { after: Some(std::mem::replace(&mut self.last, part)), imports }
    }
}
