//! What the front end, the bytecode and the printer must agree on about names and text.
//!
//! It knows nothing of instructions, so that a new primitive does not rebuild the front end.

pub mod builtins;
mod ids;
mod operators;
pub mod text;

pub use ids::{CommandId, ConstructorId, DefId, DynamicId, FileId, OperationId};
pub use operators::{OperatorClass, is_operator_character, is_subscript_digit};
