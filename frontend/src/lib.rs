//! From the bytes of an AML file to resolved commands.
//!
//! [`decode`] turns bytes into text, [`parse`] turns text into a lossless [`SyntaxTree`] with one
//! [`Item`] for each command, and [`lower`] resolves an item's names in a [`Scope`] to give its
//! [`hir`] and [`SourceMap`]. None of the later stages fails: each reports [`Diagnostic`]s and
//! carries on.

mod decode;
mod diagnostic;
pub mod hir;
pub mod limits;
mod look_alike;
mod lower;
mod render;
mod scope;
mod source_file;
mod source_map;
mod symbol;
pub mod syntax;

pub use andromeda_names::{CommandId, DefId, FileId};
pub use decode::{DecodeError, decode, is_decoded};
pub use diagnostic::{Diagnostic, Fix, Label, Severity, Span};
pub use lower::{Lowered, lower};
pub use rowan::{TextRange, TextSize};
pub use scope::{Namespace, Scope, ValueKind};
pub use source_file::{Position, SourceFile};
pub use source_map::SourceMap;
pub use symbol::Symbol;
pub use syntax::{Dialect, Item, Require, SyntaxTree, parse, parse_in};
