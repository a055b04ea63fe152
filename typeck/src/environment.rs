//! The top-level names in scope at some point, with their types.

use std::mem::{Discriminant, discriminant};
use std::sync::{Arc, LazyLock};

use andromeda_frontend::{DefId, Symbol, ValueKind};
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::builtins;
use crate::definition::{Definition, MlType};
use crate::print::{Charset, Printer};
use crate::scheme::{Head, Node, Scheme, WeakId};
use crate::solver::Solver;
use crate::weak_facts::{Map, WeakFacts, WeakState, empty_map};

/// Persistent: a clone takes constant time and shares everything.
#[derive(Clone, PartialEq)]
pub struct Environment {
    values: Map<Symbol, Arc<Definition>>,
    /// Constants, constructors and operations that are out of sight but still hold their names.
    shadowed: Map<(Symbol, Discriminant<ValueKind>), Arc<Definition>>,
    types: Map<Symbol, Arc<MlType>>,
    /// Shadowed and hidden types too.
    types_by_id: Map<DefId, Arc<MlType>>,
    pub(crate) weak: WeakState,
}

/// What some types refer to and cannot be understood without. It is nearly always empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct TypeDependencies {
    pub(crate) aliases: Vec<Arc<MlType>>,
    pub(crate) weak_facts: WeakFacts,
}

impl Environment {
    /// The scope without a prelude.
    pub fn builtin() -> Environment {
        static BUILTIN: LazyLock<Environment> = LazyLock::new(|| {
            let mut environment = Environment {
                values: empty_map(),
                shadowed: empty_map(),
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

    pub fn value(&self, name: Symbol) -> Option<&Arc<Definition>> {
        self.values.get(&name)
    }

    pub fn ml_type(&self, name: Symbol) -> Option<&Arc<MlType>> {
        self.types.get(&name)
    }

    /// Those in scope, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = &Arc<Definition>> {
        self.values.values()
    }

    /// Those in scope, in no particular order.
    pub fn ml_types(&self) -> impl Iterator<Item = &Arc<MlType>> {
        self.types.values()
    }

    /// The constant, constructor or operation, shadowed or not, that forbids declaring another of
    /// this name and kind. Arities do not count.
    pub fn declaration(&self, name: Symbol, kind: ValueKind) -> Option<&Arc<Definition>> {
        let kind = discriminant(&kind);
        let visible =
            self.value(name).filter(|it| it.is_declaration() && discriminant(&it.kind) == kind);
        visible.or_else(|| self.shadowed.get(&(name, kind)))
    }

    /// The ML type of a definition, with its weak variables as they are settled here.
    pub fn type_of(&self, definition: &Definition, charset: Charset) -> String {
        let dependencies = self.dependencies_of([&definition.scheme], []);
        let settled = Solver::new(&dependencies, 0).restate(&definition.scheme);
        Printer::new(charset).scheme(settled.as_ref().unwrap_or(&definition.scheme))
    }

    /// Binds the name in any case, and returns the declaration that it clashes with, if any.
    pub(crate) fn define(&mut self, definition: &Arc<Definition>) -> Option<DefId> {
        let name = definition.name;
        let mut clash = None;
        // A name that was never bound has no shadowed declaration either.
        if let Some(old) = self.values.get(&name) {
            clash = self.declaration(name, definition.kind).map(|earlier| earlier.def);
            if old.is_declaration() {
                self.shadowed.insert_mut((name, discriminant(&old.kind)), old.clone());
            }
        }
        self.values.insert_mut(name, definition.clone());
        clash
    }

    pub(crate) fn define_type(&mut self, ty: &Arc<MlType>) {
        self.types.insert_mut(ty.name, ty.clone());
        self.define_hidden_type(ty);
    }

    pub(crate) fn define_hidden_type(&mut self, ty: &Arc<MlType>) {
        self.types_by_id.insert_mut(ty.def, ty.clone());
    }

    /// Everything that `schemes` and `variables` lead to through aliases, settlements and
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
                        schemes.extend(alias.schemes());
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
