//! What a part gives to the files that require it.

use std::fmt;
use std::sync::Arc;

use andromeda_frontend::{CommandId, DefId, Namespace, Symbol, ValueKind};
use serde::{Deserialize, Serialize};

use crate::definition::{Definition, MlType};
use crate::infer::Inference;
use crate::solver::Solver;
use crate::weak_facts::WeakFacts;
use crate::{Access, Environment};

/// Holds no positions, and serialises to the same bytes in every process.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exports {
    pub(crate) values: Vec<Arc<Definition>>,
    pub(crate) types: Vec<Arc<MlType>>,
    pub(crate) weak_facts: WeakFacts,
}

impl Exports {
    /// In the order of their definition, shadowed ones included.
    pub fn values(&self) -> &[Arc<Definition>] {
        &self.values
    }

    /// In the order of their definition, shadowed ones included.
    pub fn ml_types(&self) -> &[Arc<MlType>] {
        &self.types
    }

    pub(crate) fn add(&mut self, command: &Inference) {
        self.values.extend(command.named_values().cloned());
        self.types.extend_from_slice(&command.types);
        self.weak_facts.extend(&command.weak_facts);
    }

    /// Adds the exports of a part that was checked just after this one.
    pub fn append(&mut self, later: &Exports) {
        self.values.extend_from_slice(&later.values);
        self.types.extend_from_slice(&later.types);
        self.weak_facts.extend(&later.weak_facts);
    }

    /// The same with all but the public names kept for the library. An importer may declare those
    /// afresh.
    pub fn only(&self, is_public: impl Fn(Namespace, Symbol) -> bool) -> Exports {
        let mut exports = self.clone();
        for value in exports.values.iter_mut().filter(|it| !is_public(Namespace::Value, it.name)) {
            Arc::make_mut(value).access = Access::Internal;
        }
        for ty in exports.types.iter_mut().filter(|it| !is_public(Namespace::Type, it.name)) {
            Arc::make_mut(ty).access = Access::Internal;
        }
        exports
    }

    /// Drops the library's hidden variables that are not `wanted`.
    pub fn drop_hidden_unless(&mut self, is_wanted: impl Fn(Symbol) -> bool) {
        self.values.retain(|it| {
            it.access != Access::Internal || it.kind != ValueKind::Variable || is_wanted(it.name)
        });
    }
}

/// Why two files, each of them correct, cannot be loaded together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Conflict {
    Redeclared {
        name: Symbol,
        kind: ValueKind,
        first: DefId,
        second: DefId,
    },
    /// They disagree about a weak type variable that the command `origin` left open.
    WeakType {
        origin: CommandId,
    },
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Conflict::Redeclared { name, kind, .. } => {
                write!(f, "the {} `{name}` is already declared", kind.noun())
            }
            Conflict::WeakType { .. } => {
                f.write_str("a weak ML type variable is settled in two different ways")
            }
        }
    }
}

impl std::error::Error for Conflict {}

/// Two declarations that may not share their name, the earlier first.
type Rivals = (Arc<Definition>, Arc<Definition>);

impl Environment {
    /// Adds what was defined in this very scope.
    pub(crate) fn extend(&mut self, exports: &Exports) {
        // The commands that have a name twice have reported that.
        _ = self.define_all(exports);
        self.weak.apply(&exports.weak_facts);
    }

    /// Adds what some parts defined in other scopes. The parts that each was checked after must be
    /// imported before it. Gives the first conflict of each, with its position. The names are bound
    /// all the same, so that checking can go on.
    pub(crate) fn import<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a Exports>,
    ) -> Vec<(usize, Conflict)> {
        let import = |it: &Exports| (self.define_all(it), self.import_weak_facts(&it.weak_facts));
        let outcomes: Vec<_> = parts.map(import).collect();
        // A later import may be `std/basics.m31`, which reconciles some rivals.
        let conflict = |(index, (rivals, weak)): (usize, (Vec<Rivals>, Result<(), Conflict>))| {
            let rivals = rivals.into_iter().find(|(first, second)| self.are_rivals(first, second));
            let redeclared = rivals.map(|(first, second)| {
                let Definition { name, kind, def: second, .. } = *second;
                Conflict::Redeclared { name, kind, first: first.def, second }
            });
            Some((index, redeclared.or(weak.err())?))
        };
        outcomes.into_iter().enumerate().filter_map(conflict).collect()
    }

    fn define_all(&mut self, exports: &Exports) -> Vec<Rivals> {
        exports.types.iter().for_each(|ty| self.define_type(ty));
        exports.values.iter().filter_map(|it| Some((self.define(it)?, it.clone()))).collect()
    }

    /// The exporter may have known less, or other things, so its findings are solved again here.
    fn import_weak_facts(&mut self, weak_facts: &WeakFacts) -> Result<(), Conflict> {
        let settled = weak_facts.settled.iter().map(|(weak, _)| *weak);
        let variables = settled.chain(weak_facts.waiting.iter().flat_map(|it| it.variables()));
        let Some(first) = variables.clone().next() else { return Ok(()) };
        let dependencies =
            self.dependencies_of(weak_facts.settled.iter().map(|(_, it)| it), variables);
        let mut solver =
            Solver::new(&dependencies, weak_facts.settled.len() + weak_facts.waiting.len());
        let conflict = |origin| Conflict::WeakType { origin };
        solver.assume(weak_facts).map_err(|weak| conflict(weak.command))?;
        let changes = solver.new_weak_facts(first.command).map_err(|_| conflict(first.command))?;
        self.weak.apply(&changes);
        Ok(())
    }
}
