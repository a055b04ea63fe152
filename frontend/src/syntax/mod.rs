//! The lossless syntax tree of a file, kept as one rowan tree for each command.

pub mod ast;
mod element;
mod grammar;
mod invisible;
mod item;
mod kind;
mod lexer;
mod parser;
mod token_cache;
mod tree;

pub use element::{Children, Element};
pub use item::Item;
pub use kind::SyntaxKind;
pub(crate) use lexer::is_operator;
pub use lexer::{Dialect, tokens, tokens_in};
pub use tree::{Part, PlacedItem, Require, SyntaxTree, parse, parse_in};
