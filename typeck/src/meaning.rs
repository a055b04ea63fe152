//! All that inference can learn through a name, for a build cache to digest.

use std::sync::Arc;

use andromeda_frontend::FileId;
use serde::Serialize;

use crate::definition::{Definition, MlType};
use crate::links::Links;
use crate::scheme::{Scheme, WeakId};
use crate::{Environment, Exports};

impl Environment {
    /// The definition, with the ML types and the weak variables that its type leads to.
    pub fn meaning_of_value<'a>(&'a self, value: &'a Definition) -> impl Serialize {
        (value, self.surroundings(vec![&value.scheme], &[]))
    }

    pub fn meaning_of_type<'a>(&'a self, ty: &'a MlType) -> impl Serialize {
        (ty, self.surroundings(ty.schemes().collect(), &[]))
    }

    /// What a part of `file` found out about the weak variables of other files, if anything. What
    /// it found out about its own shows in the meanings of its names.
    pub fn foreign_links(&self, file: FileId, exports: &Exports) -> Option<impl Serialize> {
        let is_foreign = |weak: WeakId| weak.command.file != file;
        let mut links = exports.links.clone();
        links.settled.retain(|(weak, _)| is_foreign(*weak));
        links.waiting.retain(|constraint| constraint.variables().any(is_foreign));
        let settled = links.settled.iter().map(|(weak, _)| *weak);
        let variables: Vec<_> =
            settled.chain(links.waiting.iter().flat_map(|it| it.variables())).collect();
        (!links.is_empty()).then(|| (links, self.surroundings(Vec::new(), &variables)))
    }

    /// Types mention weak variables, and their settlements mention types.
    fn surroundings(&self, roots: Vec<&Scheme>, variables: &[WeakId]) -> (Vec<Arc<MlType>>, Links) {
        let mut links = Links::default();
        loop {
            let settlements = links.settled.iter().map(|(_, scheme)| scheme);
            let types =
                self.types_reachable_from(roots.iter().copied().chain(settlements).collect());
            let schemes = roots.iter().copied().chain(types.iter().flat_map(|ty| ty.schemes()));
            let found = self.background(schemes, variables.iter().copied()).links;
            if found.settled.len() == links.settled.len() {
                return (types, found);
            }
            links = found;
        }
    }
}
