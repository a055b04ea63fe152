//! All that inference can learn through a name, for a build cache to digest.

use andromeda_frontend::FileId;
use serde::Serialize;

use crate::definition::{Definition, MlType};
use crate::scheme::WeakId;
use crate::{Environment, Exports};

impl Environment {
    /// The definition, with the aliases and the weak variables that its type leads to. Inference
    /// learns what is inside a sum type only through the names of its constructors.
    pub fn meaning_of_value<'a>(&'a self, value: &'a Definition) -> impl Serialize {
        (value, self.dependencies_of([&value.scheme], []))
    }

    pub fn meaning_of_type<'a>(&'a self, ty: &'a MlType) -> impl Serialize {
        (ty, self.dependencies_of(ty.schemes(), []))
    }

    /// What a part of `file` found out about the weak variables of other files, if anything. What
    /// it found out about its own shows in the meanings of its names.
    pub fn foreign_weak_facts(&self, file: FileId, exports: &Exports) -> Option<impl Serialize> {
        let is_foreign = |weak: WeakId| weak.command.file != file;
        let mut weak_facts = exports.weak_facts.clone();
        weak_facts.settled.retain(|(weak, _)| is_foreign(*weak));
        weak_facts.waiting.retain(|constraint| constraint.variables().any(is_foreign));
        let settled = weak_facts.settled.iter().map(|(weak, _)| *weak);
        let variables: Vec<_> =
            settled.chain(weak_facts.waiting.iter().flat_map(|it| it.variables())).collect();
        (!weak_facts.is_empty()).then(|| (weak_facts, self.dependencies_of([], variables)))
    }
}
