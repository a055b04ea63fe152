//! What later commands know about the names that earlier ones defined.

use std::sync::{Arc, LazyLock};

use andromeda_frontend::hir::Global;
use andromeda_frontend::{DefId, Symbol, ValueKind};
use serde::{Deserialize, Serialize};

use crate::scheme::{Head, Scheme};
use crate::{Access, Home};

/// The name of what `let _ = c` defines.
pub(crate) static NAMELESS: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("_"));

/// A top-level variable, constant, constructor or operation, with its ML type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Definition {
    pub name: Symbol,
    pub def: DefId,
    pub kind: ValueKind,
    pub home: Home,
    pub access: Access,
    /// A constructor or a field of an inductive type.
    pub(crate) is_member: bool,
    /// A constructor or an operation has the type of a curried function of its arguments.
    pub(crate) scheme: Scheme,
}

impl Definition {
    /// A public one of a plain file.
    pub(crate) fn new(name: Symbol, def: DefId, kind: ValueKind, scheme: Scheme) -> Definition {
        let (home, access, is_member) = Default::default();
        Definition { name, def, kind, home, access, is_member, scheme }
    }

    /// Whether no other of its kind may have its name.
    pub(crate) fn is_declaration(&self) -> bool {
        !matches!(self.kind, ValueKind::Variable | ValueKind::Dynamic)
    }
}

/// The definition of an ML type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MlType {
    pub name: Symbol,
    pub def: DefId,
    pub arity: u32,
    pub home: Home,
    pub access: Access,
    pub(crate) body: MlTypeBody,
    /// Of an alias: a hash of all the aliases that it leads to, which no one then needs to visit.
    pub(crate) fingerprint: Option<[u8; 32]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum MlTypeBody {
    Alias { scheme: Scheme, recursive: bool },
    Sum(Vec<Arc<Definition>>),
}

impl MlType {
    /// A public one of a plain file.
    pub(crate) fn new(name: Symbol, def: DefId, arity: u32, body: MlTypeBody) -> MlType {
        MlType {
            name,
            def,
            arity,
            home: Home::default(),
            access: Access::Public,
            body,
            fingerprint: None,
        }
    }

    pub(crate) fn head(&self) -> Head {
        let global = Global { def: self.def, name: self.name };
        match self.body {
            MlTypeBody::Alias { .. } => Head::Alias(global),
            MlTypeBody::Sum(_) => Head::Sum(global),
        }
    }

    /// The types written in its definition.
    pub(crate) fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        let (alias, constructors) = match &self.body {
            MlTypeBody::Alias { scheme, .. } => (Some(scheme), &[][..]),
            MlTypeBody::Sum(constructors) => (None, &constructors[..]),
        };
        alias.into_iter().chain(constructors.iter().map(|constructor| &constructor.scheme))
    }
}
