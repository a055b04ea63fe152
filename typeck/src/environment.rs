//! The top-level names in scope at some point, with their types.

use std::mem::discriminant;
use std::sync::{Arc, LazyLock};

use andromeda_frontend::{DefId, Symbol};
use rpds::ListSync;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::definition::{Definition, MlType};
use crate::print::{Charset, Printer};
use crate::scheme::{Head, Node, Scheme, WeakId};
use crate::solver::Solver;
use crate::weak_facts::{Map, WeakFacts, WeakState, empty_map};
use crate::{Access, Home, HomeKind, builtins};

/// All that have one name, the newest first.
type Namesakes<T> = ListSync<Arc<T>>;

/// Persistent: a clone takes constant time and shares everything.
#[derive(Clone, PartialEq)]
pub struct Environment {
    /// The file from which it is seen.
    pub(crate) viewer: Home,
    /// Whether `std/basics.m31` is loaded, after which its names may be declared again.
    has_basics: bool,
    values: Map<Symbol, Namesakes<Definition>>,
    types: Map<Symbol, Namesakes<MlType>>,
    /// Shadowed and hidden types too.
    types_by_id: Map<DefId, Arc<MlType>>,
    pub(crate) weak: WeakState,
}

/// What some types refer to and cannot be understood without. It is nearly always empty.
#[derive(Clone, Default, PartialEq, Eq, Serialize)]
pub(crate) struct TypeDependencies {
    /// Those that are mentioned. Their fingerprints stand for those that they lead to.
    pub(crate) aliases: Vec<Arc<MlType>>,
    #[serde(skip)]
    pub(crate) further: FurtherTypes,
    pub(crate) weak_facts: WeakFacts,
}

/// Where to find the aliases that others lead to. Any two agree on those, if the others are equal.
#[derive(Clone, Default)]
pub(crate) struct FurtherTypes(Option<Map<DefId, Arc<MlType>>>);

impl FurtherTypes {
    pub(crate) fn get(&self, def: DefId) -> Option<&MlType> {
        self.0.as_ref()?.get(&def).map(Arc::as_ref)
    }
}

impl PartialEq for FurtherTypes {
    fn eq(&self, _: &FurtherTypes) -> bool {
        true
    }
}

impl Eq for FurtherTypes {}

impl Environment {
    /// The scope without a prelude.
    pub fn builtin() -> Environment {
        static BUILTIN: LazyLock<Environment> = LazyLock::new(|| {
            let mut environment = Environment {
                viewer: Home::default(),
                has_basics: false,
                values: empty_map(),
                types: empty_map(),
                types_by_id: empty_map(),
                weak: WeakState::new(),
            };
            let exports = builtins::exports();
            exports.types.iter().for_each(|ty| environment.define_type(ty));
            for value in &exports.values {
                environment.define(value);
            }
            environment
        });
        BUILTIN.clone()
    }

    pub fn viewer(&self) -> Home {
        self.viewer
    }

    /// The same names, as a file at `viewer` sees them.
    pub fn seen_from(mut self, viewer: Home) -> Environment {
        self.viewer = viewer;
        self
    }

    pub fn value(&self, name: Symbol) -> Option<&Arc<Definition>> {
        self.values_called(name).next()
    }

    pub fn ml_type(&self, name: Symbol) -> Option<&Arc<MlType>> {
        self.ml_types_called(name).next()
    }

    /// The newest first, shadowed ones included.
    pub fn values_called(&self, name: Symbol) -> impl Iterator<Item = &Arc<Definition>> {
        let all = self.values.get(&name).into_iter().flatten();
        all.filter(|it| self.viewer.sees(it.home, it.access))
    }

    /// The newest first, shadowed ones included.
    pub fn ml_types_called(&self, name: Symbol) -> impl Iterator<Item = &Arc<MlType>> {
        let all = self.types.get(&name).into_iter().flatten();
        all.filter(|it| self.viewer.sees(it.home, it.access))
    }

    /// The modules that keep a value or a type of this name to themselves.
    pub(crate) fn keepers_of(&self, name: Symbol) -> impl Iterator<Item = Home> {
        let values = self.values.get(&name).into_iter().flatten().map(|it| (it.home, it.access));
        let types = self.types.get(&name).into_iter().flatten().map(|it| (it.home, it.access));
        values.chain(types).filter(|&(_, access)| access == Access::Private).map(|(home, _)| home)
    }

    /// The full names of the modules that have given it any names.
    pub fn modules(&self) -> FxHashSet<Symbol> {
        let values = self.values.values().flatten().map(|it| it.home);
        let types = self.types.values().flatten().map(|it| it.home);
        values.chain(types).chain([self.viewer]).filter_map(|home| home.qualifier).collect()
    }

    /// Those that may follow `qualifier` and a dot, in no particular order.
    pub fn values_in(&self, qualifier: Symbol) -> impl Iterator<Item = &Arc<Definition>> {
        let find = move |&name| self.values_called(name).find(|it| it.home.answers_to(qualifier));
        self.values.keys().filter_map(find)
    }

    /// Those that may follow `qualifier` and a dot, in no particular order.
    pub fn ml_types_in(&self, qualifier: Symbol) -> impl Iterator<Item = &Arc<MlType>> {
        let find = move |&name| self.ml_types_called(name).find(|it| it.home.answers_to(qualifier));
        self.types.keys().filter_map(find)
    }

    /// Those in scope, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.values.keys().filter_map(|&name| self.value(name))
    }

    /// Those in scope, in no particular order.
    pub fn ml_types(&self) -> impl Iterator<Item = &Arc<MlType>> {
        self.types.keys().filter_map(|&name| self.ml_type(name))
    }

    /// The constant, constructor or operation, shadowed or not, that forbids `later`.
    pub fn rival(&self, later: &Definition) -> Option<&Arc<Definition>> {
        let namesakes = self.values.get(&later.name).filter(|_| later.is_declaration())?;
        namesakes.iter().find(|earlier| self.are_rivals(earlier, later))
    }

    /// Arities do not count.
    pub(crate) fn are_rivals(&self, earlier: &Definition, later: &Definition) -> bool {
        if discriminant(&earlier.kind) != discriminant(&later.kind) || earlier.def == later.def {
            return false;
        }
        if earlier.home.is_module() || later.home.is_module() {
            let are_of_two_types =
                earlier.is_member && later.is_member && earlier.def.command != later.def.command;
            return earlier.home == later.home && !are_of_two_types;
        }
        let is_one_in_basics = earlier.home.is_in_basics() != later.home.is_in_basics();
        earlier.access == later.access && !(self.has_basics && is_one_in_basics)
    }

    /// The ML type of a definition, with its weak variables as they are settled here.
    pub fn type_of(&self, definition: &Definition, charset: Charset) -> String {
        let dependencies = self.dependencies_of([&definition.scheme], []);
        let settled = Solver::new(&dependencies, 0).restate(&definition.scheme);
        Printer::new(charset).scheme(settled.as_ref().unwrap_or(&definition.scheme))
    }

    /// Binds the name in any case, and returns the declaration that it clashes with, if any.
    pub(crate) fn define(&mut self, definition: &Arc<Definition>) -> Option<Arc<Definition>> {
        self.has_basics |= definition.home.kind == HomeKind::Internal;
        let rival = self.rival(definition).cloned();
        // No name can mean a variable that is hidden by its like.
        let hides = |old: &Arc<Definition>| {
            !old.is_declaration() && (old.home, old.access) == (definition.home, definition.access)
        };
        let mut namesakes = self.values.get(&definition.name).cloned().unwrap_or_default();
        if namesakes.first().is_some_and(hides) {
            namesakes.drop_first_mut();
        }
        namesakes.push_front_mut(definition.clone());
        self.values.insert_mut(definition.name, namesakes);
        rival
    }

    pub(crate) fn define_type(&mut self, ty: &Arc<MlType>) {
        let namesakes = self.types.get(&ty.name).cloned().unwrap_or_default();
        self.types.insert_mut(ty.name, namesakes.push_front(ty.clone()));
        self.types_by_id.insert_mut(ty.def, ty.clone());
    }

    /// Everything that `schemes` and `variables` lead to through settlements and
    /// constraints.
    pub(crate) fn dependencies_of<'a>(
        &'a self,
        schemes: impl IntoIterator<Item = &'a Scheme>,
        variables: impl IntoIterator<Item = WeakId>,
    ) -> TypeDependencies {
        let mut schemes: Vec<_> =
            schemes.into_iter().filter(|it| !it.is_self_contained()).collect();
        let mut variables = Vec::from_iter(variables);
        let mut dependencies = TypeDependencies::default();
        let (mut seen_aliases, mut seen_variables) = (FxHashSet::default(), FxHashSet::default());
        loop {
            if let Some(scheme) = schemes.pop() {
                variables.extend(scheme.weak_variables());
                for node in scheme.nodes.iter() {
                    if let Node::Apply(Head::Alias(global), _) = node
                        && seen_aliases.insert(global.def)
                        && let Some(alias) = self.types_by_id.get(&global.def)
                    {
                        dependencies.aliases.push(alias.clone());
                        dependencies.further = FurtherTypes(Some(self.types_by_id.clone()));
                    }
                }
            } else if let Some(weak) = variables.pop() {
                if !seen_variables.insert(weak) {
                    continue;
                }
                if let Some(scheme) = self.weak.settlement(weak) {
                    dependencies.weak_facts.settled.push((weak, scheme.clone()));
                    schemes.push(scheme);
                }
                for &constraint in self.weak.waiting_on(weak) {
                    variables.extend(constraint.variables());
                    if constraint.head == weak {
                        dependencies.weak_facts.waiting.push(constraint);
                    }
                }
            } else {
                return dependencies;
            }
        }
    }
}
