//! Where a name was defined, and which files see it.

use std::sync::Arc;

use andromeda_frontend::{Dialect, Symbol};
use serde::{Deserialize, Serialize};

/// The file of a definition, as far as scopes care.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Home {
    pub kind: HomeKind,
    /// The full name of a module or of a bundled file.
    pub qualifier: Option<Symbol>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum HomeKind {
    #[default]
    Plain,
    /// A plain file that every module starts with. It sees the library's hidden names.
    Basic,
    /// One of those whose own names are hidden too.
    Internal,
    Module,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    #[default]
    Public,
    /// For its own module.
    Private,
    /// For the files that every module starts with.
    Internal,
}

/// What the text of a file does not say about it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// It holds unless the text starts with `module`.
    pub home: Home,
    /// The names that an internal file gives to others, besides its constants.
    pub public: Option<Arc<[Symbol]>>,
}

impl Home {
    pub fn module(name: Symbol) -> Home {
        Home { kind: HomeKind::Module, qualifier: Some(name) }
    }

    pub fn is_module(self) -> bool {
        self.kind == HomeKind::Module
    }

    pub fn dialect(self) -> Dialect {
        if self.is_module() { Dialect::Module } else { Dialect::Plain }
    }

    pub(crate) fn is_in_basics(self) -> bool {
        matches!(self.kind, HomeKind::Basic | HomeKind::Internal)
    }

    /// Whether a file here sees what `other` defines with this `access`.
    pub(crate) fn sees(self, other: Home, access: Access) -> bool {
        match access {
            Access::Public => true,
            Access::Private => self == other,
            Access::Internal => self.is_in_basics(),
        }
    }

    /// Whether `qualifier` is its name, or a tail of that.
    pub fn answers_to(self, qualifier: Symbol) -> bool {
        let head = self.qualifier.and_then(|name| name.as_str().strip_suffix(qualifier.as_str()));
        head.is_some_and(|head| head.is_empty() || head.ends_with('.'))
    }
}

impl Origin {
    pub(crate) fn access(&self, name: Symbol, is_constant: bool) -> Access {
        let is_public = |public: &Arc<[Symbol]>| {
            public.contains(&name) || is_constant && !name.as_str().contains('\'')
        };
        if self.public.as_ref().is_none_or(is_public) { Access::Public } else { Access::Internal }
    }
}
