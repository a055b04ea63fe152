//! ML type inference for AML, one query for each top-level command.
//!
//! An [`Analysis`] holds the files and what is known about them. A file is a sequence of *parts*
//! with a `require` path between each two, so `n` paths make `n + 1` parts, some of them empty.
//! The caller resolves the paths, and so decides in which [`Environment`] each part is checked:
//!
//! ```
//! use andromeda_frontend::FileId;
//! use andromeda_typeck::{Analysis, Charset, Environment};
//!
//! let (library, main) = (FileId(1), FileId(2));
//! let mut analysis = Analysis::new();
//! analysis.set_source(library, "let id x = x");
//! let tree = analysis.set_source(main, "require \"library.m31\" let s = id \"s\"");
//! assert_eq!(tree.diagnostics().count(), 0);
//! assert_eq!(tree.requires().next().unwrap().path, "library.m31");
//!
//! let required = analysis.check_part(library, 0, &Environment::builtin());
//! let mut environment = analysis.check_part(main, 0, &Environment::builtin()).outgoing;
//! environment.import(&required.exports).unwrap();
//! let part = analysis.check_part(main, 1, &environment);
//! assert!(part.diagnostics.is_empty());
//! assert_eq!(part.commands[0].transcript(Charset::Unicode), ["val s :> mlstring"]);
//! ```
//!
//! - A textual `require` passes one part's [`outgoing`](CheckedPart::outgoing) environment to the
//!   next. A separate build calls [`Environment::import`] on the [`Exports`] of required parts.
//! - Syntax errors come from the [`SyntaxTree`](andromeda_frontend::SyntaxTree), scope and type
//!   errors from the [`CheckedPart`]. Commands may be compiled only if there are none of either.
//! - A [`CheckedCommand`] has the HIR and the [`Decisions`] for the compiler, the spans, the
//!   transcript, and the types for an editor.
//! - [`Exports::only`] hides the prelude's private names.
//! - For a build cache: [`CheckedPart::imported_names`] and [`CheckedPart::declared_names`] say what
//!   a part depends on. [`Environment::meaning_of_value`], [`Environment::meaning_of_type`] and
//!   [`Environment::foreign_links`] give what to digest.
//!
//! Checking a part again parses only the commands whose text changed, resolves only those and the
//! ones whose names changed meaning, and infers only those whose HIR or inputs then differ. Repeated
//! edits to one command do not even look at those before it.

mod analysis;
mod builtins;
mod checked;
mod decisions;
mod definition;
mod environment;
mod exports;
mod infer;
mod links;
mod lookups;
mod meaning;
mod print;
mod query;
mod scheme;
mod solver;

pub use analysis::Analysis;
pub use checked::{CheckedCommand, CheckedPart};
pub use decisions::{Application, Decisions};
pub use definition::{Definition, MlType};
pub use environment::Environment;
pub use exports::{Conflict, Exports};
pub use print::Charset;
pub use solver::MAX_TYPE_SIZE;
