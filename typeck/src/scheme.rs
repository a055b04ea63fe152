//! ML types as they are kept between commands: flat, shared and free of positions.

use std::sync::{Arc, LazyLock};

use andromeda_frontend::hir::Global;
use andromeda_frontend::{CommandId, Symbol};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Head {
    /// The type of what was in error. It equals every type, so that errors do not cascade.
    Error,
    Judgment,
    String,
    /// `mlunit` is the empty tuple.
    Tuple,
    Function,
    Handler,
    Ref,
    Dynamic,
    Sum(Global),
    /// Unfolded only when need be, so that types print as they were written.
    Alias(Global),
}

/// A type variable that its command left neither known nor generalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct WeakId {
    pub(crate) command: CommandId,
    pub(crate) ordinal: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Node {
    Parameter(u32),
    Weak(WeakId),
    /// A parameter of an annotation. Only types in messages have these.
    Rigid(Symbol),
    /// The arguments are indices of earlier nodes.
    Apply(Head, SmallVec<[u32; 2]>),
}

/// Each distinct subterm is one node and the whole type is the last, so equal types have equal
/// tables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Scheme {
    pub(crate) parameters: u32,
    pub(crate) nodes: Arc<[Node]>,
}

impl Scheme {
    fn constant(head: Head) -> Scheme {
        Scheme { parameters: 0, nodes: Arc::new([Node::Apply(head, SmallVec::new())]) }
    }

    pub(crate) fn error() -> Scheme {
        Scheme::constant(Head::Error)
    }

    /// Shared, since most definitions have this type.
    pub(crate) fn judgment() -> Scheme {
        static JUDGMENT: LazyLock<Scheme> = LazyLock::new(|| Scheme::constant(Head::Judgment));
        JUDGMENT.clone()
    }

    pub(crate) fn weak_variables(&self) -> impl Iterator<Item = WeakId> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Weak(weak) => Some(*weak),
            _ => None,
        })
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Apply(Head::Error, _)))
    }

    /// Whether it means the same in every environment.
    pub(crate) fn is_self_contained(&self) -> bool {
        !self
            .nodes
            .iter()
            .any(|node| matches!(node, Node::Weak(_) | Node::Apply(Head::Alias(_), _)))
    }
}
