//! Equations and overloading constraints over ML types. Nothing here looks at a program.

mod constraints;
mod store;
mod unify;
mod weak;

use andromeda_frontend::DefId;
use rustc_hash::FxHashMap;

pub(crate) use constraints::{Constraint, Failure, Problem};
pub use store::MAX_TYPE_SIZE;
pub(crate) use store::{Age, Arguments, Clash, Shape, Store, Ty};
pub(crate) use weak::Parameters;

use crate::Decisions;
use crate::definition::{MlType, MlTypeBody};
use crate::environment::TypeDependencies;
use crate::scheme::Scheme;
use constraints::Constraints;
use weak::WeakVariables;

pub(crate) struct Solver<'a> {
    pub(crate) store: Store,
    pub(crate) decisions: Decisions,
    aliases: FxHashMap<DefId, Alias>,
    dependencies: &'a TypeDependencies,
    /// Unfolding an alias twice gives the same node, which keeps a recursive one finite.
    unfoldings: FxHashMap<(DefId, Arguments), Ty>,
    constraints: Constraints,
    weak: WeakVariables<'a>,
}

#[derive(Clone)]
struct Alias {
    scheme: Scheme,
    recursive: bool,
}

impl<'a> Solver<'a> {
    /// For a problem of so many parts.
    pub(crate) fn new(dependencies: &'a TypeDependencies, parts: usize) -> Solver<'a> {
        let mut solver = Solver {
            store: Store::new(parts),
            decisions: Decisions::default(),
            aliases: FxHashMap::default(),
            dependencies,
            unfoldings: FxHashMap::default(),
            constraints: Constraints::default(),
            weak: WeakVariables::new(&dependencies.weak_facts),
        };
        dependencies.aliases.iter().for_each(|alias| solver.learn(alias));
        dependencies.weak_facts.waiting.iter().for_each(|&waiting| solver.resume(waiting));
        solver
    }

    /// What an alias stands for, and whether it is recursive.
    fn alias(&self, def: DefId) -> Option<(&Scheme, bool)> {
        let known = self.aliases.get(&def).map(|it| (&it.scheme, it.recursive));
        known.or_else(|| match &self.dependencies.further.get(def)?.body {
            MlTypeBody::Alias { scheme, recursive } => Some((scheme, *recursive)),
            MlTypeBody::Sum(_) => None,
        })
    }

    /// Gives the aliases among `types`, which are defined together, their fingerprint.
    pub(crate) fn fingerprint(&self, types: &mut [MlType]) {
        let is_alias = |ty: &MlType| matches!(ty.body, MlTypeBody::Alias { .. });
        if types.iter().any(is_alias) {
            let bytes = postcard::to_stdvec(&(&*types, self.dependencies)).ok();
            let fingerprint = bytes.map(|bytes| blake3::hash(&bytes).into());
            types.iter_mut().filter(|it| is_alias(it)).for_each(|it| it.fingerprint = fingerprint);
        }
    }

    /// Makes a type's definition known, if it is an alias, in place of any earlier one.
    pub(crate) fn learn(&mut self, ty: &MlType) {
        if let MlTypeBody::Alias { scheme, recursive } = &ty.body {
            let alias = Alias { scheme: scheme.clone(), recursive: *recursive };
            if self.aliases.insert(ty.def, alias).is_some() {
                self.unfoldings.clear();
            }
        }
    }
}
