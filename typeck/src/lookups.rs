//! The record of which top-level names a command asked for, and what it was told.

use std::sync::Arc;

use andromeda_frontend::{DefId, Namespace, Scope, Symbol, ValueKind};
use rustc_hash::FxHashMap;

use crate::Environment;
use crate::definition::{Definition, MlType, MlTypeBody};
use crate::environment::TypeDependencies;
use crate::scheme::Scheme;

/// Each name once, in the order of first use.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Lookups {
    pub(crate) values: Vec<(Symbol, Option<Arc<Definition>>)>,
    pub(crate) types: Vec<(Symbol, Option<Arc<MlType>>)>,
}

impl Lookups {
    pub(crate) fn found_values(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.values.iter().filter_map(|(_, found)| found.as_ref())
    }

    pub(crate) fn found_types(&self) -> impl Iterator<Item = &Arc<MlType>> {
        self.types.iter().filter_map(|(_, found)| found.as_ref())
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = (Namespace, Symbol, Option<DefId>)> {
        let values = self
            .values
            .iter()
            .map(|(name, found)| (Namespace::Value, *name, found.as_ref().map(|it| it.def)));
        let types = self
            .types
            .iter()
            .map(|(name, found)| (Namespace::Type, *name, found.as_ref().map(|it| it.def)));
        values.chain(types)
    }

    fn aliases(&self) -> impl Iterator<Item = &Arc<MlType>> {
        self.found_types().filter(|ty| matches!(ty.body, MlTypeBody::Alias { .. }))
    }

    /// The types that inference takes from the environment.
    pub(crate) fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        let values = self.found_values().map(|value| &value.scheme);
        values.chain(self.aliases().flat_map(|alias| alias.schemes()))
    }

    pub(crate) fn dependencies_of(&self, environment: &Environment) -> TypeDependencies {
        let mut dependencies = environment.dependencies_of(self.schemes(), []);
        dependencies.aliases.extend(self.aliases().cloned());
        dependencies
    }
}

/// Answers name resolution from an environment, and records the questions.
pub(crate) struct Recorder<'a> {
    environment: &'a Environment,
    /// Each suggestion looks at every name in scope, so there can be only so many.
    suggestions_left: &'a mut u32,
    values: FxHashMap<Symbol, Option<(DefId, ValueKind)>>,
    types: FxHashMap<Symbol, Option<(DefId, u32)>>,
    pub(crate) lookups: Lookups,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(environment: &'a Environment, suggestions_left: &'a mut u32) -> Self {
        let (values, types, lookups) = Default::default();
        Recorder { environment, suggestions_left, values, types, lookups }
    }
}

impl Scope for Recorder<'_> {
    fn value(&mut self, name: Symbol) -> Option<(DefId, ValueKind)> {
        *self.values.entry(name).or_insert_with(|| {
            let found = self.environment.value(name);
            self.lookups.values.push((name, found.cloned()));
            found.map(|it| (it.def, it.kind))
        })
    }

    fn ml_type(&mut self, name: Symbol) -> Option<(DefId, u32)> {
        *self.types.entry(name).or_insert_with(|| {
            let found = self.environment.ml_type(name);
            self.lookups.types.push((name, found.cloned()));
            found.map(|it| (it.def, it.arity))
        })
    }

    fn candidates(&mut self, namespace: Namespace) -> Option<Vec<Symbol>> {
        *self.suggestions_left = self.suggestions_left.checked_sub(1)?;
        Some(match namespace {
            Namespace::Value => self.environment.values().map(|it| it.name).collect(),
            Namespace::Type => self.environment.ml_types().map(|it| it.name).collect(),
        })
    }
}
