//! The declarations and the terms that only a module has. The library gives them their meaning.

use std::sync::Arc;

use super::{ExprId, Global, LocalId};
use crate::Symbol;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// Its definitions, the generated ones included, in the order in which the library gives them.
    pub names: Vec<DeclaredName>,
    pub binders: Vec<Binder>,
    pub body: DeclarationBody,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredName {
    pub name: Symbol,
    /// A constructor or a field, which may share its name with those of other types.
    pub is_member: bool,
}

/// `own` stands for what is being declared, in its own body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationBody {
    Constant {
        ty: ExprId,
        definition: Option<ExprId>,
    },
    Definition {
        is_theorem: bool,
        ty: Option<ExprId>,
        /// The components of `decreasing`.
        measure: Vec<ExprId>,
        own: LocalId,
        body: ExprId,
    },
    Inductive {
        ty: Option<ExprId>,
        own: LocalId,
        alternatives: Vec<Alternative>,
    },
    Structure {
        fields: Vec<Binder>,
    },
}

/// A binder in the head of a declaration. A group is lowered once for each of its names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binder {
    pub place: ExprId,
    pub variable: LocalId,
    pub is_implicit: bool,
    pub ty: Option<ExprId>,
}

/// A constructor of an inductive type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub place: ExprId,
    pub name: Symbol,
    pub binders: Vec<Binder>,
    pub ty: Option<ExprId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ModuleExpr {
    /// A name that may mean any of these constants, the newest first.
    Name {
        constants: Vec<Global>,
        local: Option<Namesake>,
    },
    /// An implicit argument. It is always the argument of an `Apply`.
    Braced {
        name: Option<Symbol>,
        inner: ExprId,
    },
    /// The type that is left out for this variable of a product.
    OmittedType(LocalId),
    Case {
        scrutinees: Vec<Scrutinee>,
        rows: Vec<Row>,
    },
    If {
        condition: ExprId,
        yes: ExprId,
        no: ExprId,
    },
    Have {
        value: ExprId,
        row: Row,
    },
    /// A pattern of a `Row`. It is an expression so that errors can point at it.
    Pattern(CasePattern),
    /// Somewhere else for an error to point at.
    Place,
}

/// A local that shares its name with constants, and does not simply hide them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namesake {
    /// What is being declared, which is the newest of them.
    Own(LocalId),
    /// A name in a pattern, which hides them unless it turns out to be a constructor.
    InPattern(LocalId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scrutinee {
    pub term: ExprId,
    /// What `as` names, in every row.
    pub equation: Option<LocalId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub place: ExprId,
    pub patterns: Vec<ExprId>,
    /// One for each bare name without arguments, from left to right.
    pub variables: Vec<LocalId>,
    pub body: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CasePattern {
    Any,
    /// `name` is `None` if it is qualified, and so cannot be a variable.
    Name {
        name: Option<Symbol>,
        constants: Vec<Global>,
        arguments: Vec<ExprId>,
    },
    Braced(ExprId),
    Numeral(Arc<str>),
    /// With what follows the last `::`.
    List {
        items: Vec<ExprId>,
        tail: Option<ExprId>,
    },
    Tuple(Vec<ExprId>),
}

impl Declaration {
    /// Whether the name at `index` is made from others, as `T_ind` is.
    pub fn is_generated(&self, index: u32) -> bool {
        let index = index as usize;
        index >= self.main_names().len() && self.names.get(index).is_some_and(|it| !it.is_member)
    }

    /// The constructor that the name at `index` is, if it is a written one.
    pub fn alternative(&self, index: u32) -> Option<&Alternative> {
        let DeclarationBody::Inductive { alternatives, .. } = &self.body else { return None };
        alternatives.get((index as usize).checked_sub(1)?)
    }

    /// Those that it is written to declare, as opposed to those that come with them.
    pub fn main_names(&self) -> &[DeclaredName] {
        match self.body {
            DeclarationBody::Constant { .. } => &self.names,
            _ => &self.names[..1],
        }
    }
}
