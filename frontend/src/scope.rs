//! What name resolution asks about the commands that came before.

use serde::{Deserialize, Serialize};

use crate::hir::Global;
use crate::{DefId, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Namespace {
    /// Variables, constants, constructors and operations.
    Value,
    Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ValueKind {
    /// Bound by `let` or `external`.
    Variable,
    Constant,
    Dynamic,
    Constructor {
        arity: u32,
    },
    Operation {
        arity: u32,
    },
}

impl ValueKind {
    pub fn noun(self) -> &'static str {
        match self {
            ValueKind::Variable => "variable",
            ValueKind::Constant => "constant",
            ValueKind::Dynamic => "dynamic variable",
            ValueKind::Constructor { .. } => "constructor",
            ValueKind::Operation { .. } => "operation",
        }
    }
}

/// The top-level names in scope. The methods take `&mut self` so that a scope can record them.
pub trait Scope {
    fn value(&mut self, name: Symbol) -> Option<(DefId, ValueKind)>;

    /// An ML type and the number of its parameters.
    fn ml_type(&mut self, name: Symbol) -> Option<(DefId, u32)>;

    /// All that a name may mean, the newest first: in the modules that answer to `qualifier`, or
    /// without one, anywhere.
    fn values(&mut self, qualifier: Option<Symbol>, name: Symbol) -> Vec<(Global, ValueKind)> {
        let found = self.value(name).filter(|_| qualifier.is_none());
        Vec::from_iter(found.map(|(def, kind)| (Global { def, name }, kind)))
    }

    fn qualified_ml_type(&mut self, _qualifier: Symbol, _name: Symbol) -> Option<(DefId, u32)> {
        None
    }

    /// Whether the module that is being read answers to `qualifier`.
    fn is_own_module(&self, _qualifier: Symbol) -> bool {
        false
    }

    /// Why a name that was not found is out of reach, if there is more to say.
    fn why_unknown(&self, _qualifier: Option<Symbol>, _name: Symbol) -> Option<String> {
        None
    }

    /// The names from which to suggest a spelling, or `None` when enough have been suggested.
    fn candidates(&mut self, namespace: Namespace) -> Option<Vec<Symbol>>;
}
