//! What a part gives to the files that require it.

use std::fmt;
use std::sync::Arc;

use andromeda_frontend::{CommandId, DefId, Namespace, Symbol, ValueKind};
use serde::{Deserialize, Serialize};

use crate::Environment;
use crate::definition::{Definition, MlType};
use crate::links::Links;
use crate::solver::Solver;

/// Holds no positions, and serialises to the same bytes in every process.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exports {
    pub(crate) values: Vec<Arc<Definition>>,
    pub(crate) types: Vec<Arc<MlType>>,
    /// They have no name in scope, but the types of the values may mention them.
    hidden_types: Vec<Arc<MlType>>,
    pub(crate) links: Links,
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

    /// The same with only the public names. An importer may declare the others afresh.
    pub fn only(&self, is_public: impl Fn(Namespace, Symbol) -> bool) -> Exports {
        let mut public = self.clone();
        public.values.retain(|value| is_public(Namespace::Value, value.name));
        let private = public.types.extract_if(.., |ty| !is_public(Namespace::Type, ty.name));
        public.hidden_types.extend(private);
        public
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

impl Environment {
    /// Adds what a part defined. The parts that it was checked after must be imported already.
    ///
    /// On a conflict the names are bound all the same, so that checking can go on.
    pub fn import(&mut self, exports: &Exports) -> Result<(), Conflict> {
        exports.types.iter().for_each(|ty| self.define_type(ty));
        exports.hidden_types.iter().for_each(|ty| self.define_hidden_type(ty));
        let mut outcome = Ok(());
        for value in &exports.values {
            if let Some(first) = self.define(value).filter(|&first| first != value.def) {
                let Definition { name, kind, def: second, .. } = **value;
                outcome = outcome.and(Err(Conflict::Redeclared { name, kind, first, second }));
            }
        }
        outcome.and(self.import_links(&exports.links))
    }

    /// The exporter may have known less, or other things, so its findings are solved again here.
    fn import_links(&mut self, links: &Links) -> Result<(), Conflict> {
        let settled = links.settled.iter().map(|(weak, _)| *weak);
        let variables = settled.chain(links.waiting.iter().flat_map(|it| it.variables()));
        let Some(first) = variables.clone().next() else { return Ok(()) };
        let background = self.background(links.settled.iter().map(|(_, it)| it), variables);
        let mut solver = Solver::new(&background, links.settled.len() + links.waiting.len());
        let conflict = |origin| Conflict::WeakType { origin };
        solver.assume(links).map_err(|weak| conflict(weak.command))?;
        let changes = solver.link_changes(first.command).map_err(|_| conflict(first.command))?;
        self.weak.apply(&changes);
        Ok(())
    }
}
