//! From the bytes of an AML file to resolved commands.

pub mod hir;
mod ids;
mod symbol;

pub use ids::{CommandId, DefId, FileId};
pub use symbol::Symbol;
