//! What inference tells the compiler.

use std::sync::Arc;

use andromeda_frontend::hir::ExprId;
use cranelift_entity::SecondaryMap;

use crate::Forms;

/// Which of its two meanings an application has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Application {
    /// Still waiting at the end of its command, so the head's value decides.
    #[default]
    Overloaded,
    Call,
    Judgment,
}

/// How inference settled the overloaded forms of one command.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decisions {
    pub applications: SecondaryMap<ExprId, Application>,
    /// The `Expr::Dynamic`s that stand for the variable's current value.
    pub reads: SecondaryMap<ExprId, bool>,
    /// The numerals, lists and tuples that are judgments.
    pub literal_terms: SecondaryMap<ExprId, bool>,
    /// Whether it is a `do` whose value is a judgment.
    pub gives_judgment: bool,
    /// Only a command of a module has them.
    pub forms: Option<Arc<Forms>>,
}
