//! The record of which top-level names a command asked for, and what it was told.

use std::sync::Arc;

use andromeda_frontend::hir::Global;
use andromeda_frontend::{DefId, Namespace, Scope, Symbol, ValueKind};
use rustc_hash::FxHashMap;

use crate::definition::{Definition, MlType, MlTypeBody};
use crate::environment::TypeDependencies;
use crate::scheme::Scheme;
use crate::{Environment, Home, HomeKind};

/// In the order of first use. A name with several meanings is there with each.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Lookups {
    pub(crate) values: Vec<(Symbol, Option<Arc<Definition>>)>,
    pub(crate) types: Vec<(Symbol, Option<Arc<MlType>>)>,
    /// The names for which more than the newest definition counts.
    pub(crate) surveyed: Vec<(Namespace, Symbol)>,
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

/// A qualifier, if there is one, and a name.
type MaybeQualified = (Option<Symbol>, Symbol);

/// Answers name resolution from an environment, and records the questions.
pub(crate) struct Recorder<'a> {
    environment: &'a Environment,
    /// Each suggestion looks at every name in scope, so there can be only so many.
    suggestions_left: &'a mut u32,
    values: FxHashMap<Symbol, Option<(DefId, ValueKind)>>,
    types: FxHashMap<Symbol, Option<(DefId, u32)>>,
    meanings: FxHashMap<MaybeQualified, Vec<(Global, ValueKind)>>,
    pub(crate) lookups: Lookups,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(environment: &'a Environment, suggestions_left: &'a mut u32) -> Self {
        let (values, types, meanings, lookups) = Default::default();
        Recorder { environment, suggestions_left, values, types, meanings, lookups }
    }

    /// In a module, the list library's `++` stands for its `concat`.
    fn as_seen(&self, definition: &'a Arc<Definition>) -> &'a Arc<Definition> {
        let is_append = self.environment.viewer.is_module()
            && definition.home.kind == HomeKind::Basic
            && definition.name.as_str() == "++";
        let concat = || {
            let mut all = self.environment.values_called(Symbol::new("concat"));
            all.find(|it| it.home == definition.home)
        };
        is_append.then(concat).flatten().unwrap_or(definition)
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

    fn values(&mut self, qualifier: Option<Symbol>, name: Symbol) -> Vec<(Global, ValueKind)> {
        if let Some(known) = self.meanings.get(&(qualifier, name)) {
            return known.clone();
        }
        let all = self.environment.values_called(name);
        let all = all.filter(|it| qualifier.is_none_or(|qualifier| it.home.answers_to(qualifier)));
        // An older binding can be meant only if it is a constant.
        let all = all.map(|it| self.as_seen(it)).enumerate();
        let all = all.filter(|(index, it)| *index == 0 || it.kind == ValueKind::Constant);
        let found = Vec::from_iter(all.map(|(_, it)| it));
        self.lookups.surveyed.push((Namespace::Value, name));
        self.lookups.values.extend(found.iter().map(|&it| (it.name, Some(it.clone()))));
        let meanings = found.iter().map(|it| (Global { def: it.def, name: it.name }, it.kind));
        self.meanings.entry((qualifier, name)).or_insert(meanings.collect()).clone()
    }

    fn qualified_ml_type(&mut self, qualifier: Symbol, name: Symbol) -> Option<(DefId, u32)> {
        let found = self.environment.ml_types_called(name).find(|it| it.home.answers_to(qualifier));
        self.lookups.surveyed.push((Namespace::Type, name));
        self.lookups.types.push((name, found.cloned()));
        found.map(|it| (it.def, it.arity))
    }

    fn is_own_module(&self, qualifier: Symbol) -> bool {
        self.environment.viewer.answers_to(qualifier)
    }

    fn why_unknown(&self, qualifier: Option<Symbol>, name: Symbol) -> Option<String> {
        let is_meant = |home: &Home| qualifier.is_none_or(|qualifier| home.answers_to(qualifier));
        if let Some(keeper) = self.environment.keepers_of(name).find(is_meant) {
            return Some(format!("`{name}` is private to the module `{}`", keeper.qualifier?));
        }
        // Like a suggestion, this looks at every name in scope.
        let qualifier = qualifier.filter(|_| *self.suggestions_left > 0)?;
        if !self.environment.modules().into_iter().any(|it| Home::module(it).answers_to(qualifier))
        {
            return Some(format!("no module in scope has a name that ends in `{qualifier}`"));
        }
        let module = self.environment.values_called(name).find_map(|it| it.home.qualifier)?;
        Some(format!("`{name}` is in the module `{module}`"))
    }

    fn candidates(&mut self, namespace: Namespace) -> Option<Vec<Symbol>> {
        *self.suggestions_left = self.suggestions_left.checked_sub(1)?;
        Some(match namespace {
            Namespace::Value => self.environment.values().map(|it| it.name).collect(),
            Namespace::Type => self.environment.ml_types().map(|it| it.name).collect(),
        })
    }
}
