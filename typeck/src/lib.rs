//! Scopes and ML types for AML, as salsa queries.
//!
//! An [`Analysis`] has two kinds of input: the text of each file, and for each part of a file its
//! [`Preamble`], which says what the `require`s before it come to. The caller resolves the paths.
//!
//! ```
//! use andromeda_frontend::FileId;
//! use andromeda_typeck::{Analysis, Charset, PartId, Preamble, Stability::Stable};
//!
//! let [required, main] = [1, 2].map(|id| PartId { file: FileId(id), index: 0 });
//! let mut analysis = Analysis::new();
//! analysis.set_text(required.file, "let id x = x".into(), Stable);
//! analysis.set_text(main.file, "require \"id.m31\" let s = id \"s\"".into(), Stable);
//! assert_eq!(analysis.syntax(main.file).requires()[0].path, "id.m31");
//!
//! analysis.set_preamble(main, &Preamble { after: None, imports: vec![required] });
//! let part = analysis.check_part(main);
//! assert!(part.diagnostics.is_empty());
//! assert_eq!(part.commands[0].transcript(Charset::Unicode), ["val s :> mlstring"]);
//! ```
//!
//! - Syntax errors come from the [`SyntaxTree`](andromeda_frontend::SyntaxTree), scope and type
//!   errors from the [`CheckedPart`]. A command may be compiled only if it has none of either.
//! - A [`CheckedCommand`] has the HIR and the [`Decisions`] for the compiler, the spans, the
//!   transcript, and the types for an editor.
//! - [`Exports::only`] hides the prelude's private names.
//! - For a build cache: [`CheckedPart::imported_names`] and [`CheckedPart::declared_names`] say what
//!   a part depends on. [`Environment::meaning_of_value`], [`Environment::meaning_of_type`] and
//!   [`Environment::foreign_weak_facts`] give what to digest.

mod analysis;
mod builtins;
mod checked;
mod decisions;
mod definition;
mod environment;
mod exports;
mod forms;
mod home;
mod infer;
mod inferences;
mod inputs;
mod lookups;
mod meaning;
mod print;
mod queries;
mod scheme;
mod solver;
mod weak_facts;

pub use analysis::{Analysis, PartId, Preamble, Stability};
pub use checked::{CheckedCommand, CheckedPart};
pub use decisions::{Application, Decisions};
pub use definition::{Definition, MlType};
pub use environment::Environment;
pub use exports::{Conflict, Exports};
pub use forms::{Form, Forms};
pub use home::{Access, Home, HomeKind, Origin};
pub use inputs::Executions;
pub use print::Charset;
pub use solver::MAX_TYPE_SIZE;
