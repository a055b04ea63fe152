//! Andromeda, a proof assistant for dependent type theory with equality reflection.
//!
//! A [`Session`] runs AML as `andromeda run` does:
//!
//! ```
//! use andromeda::{Options, Session, Transcript};
//!
//! let mut transcript = Transcript::default();
//! let mut session = Session::new(Options::default());
//! session.load_prelude(&mut transcript).unwrap();
//! session.run_text("example.m31", "do λ (A : Type) (x : A), x", &mut transcript).unwrap();
//! assert_eq!(transcript.printed, "⊢ λ (A : Type) (x : A), x : Π (A : Type), A → A\n\n");
//! ```

mod bug;
#[doc(hidden)]
pub mod build;
mod cache;
pub mod cli;
mod development;
mod lsp;
mod options;
mod output;
mod prelude;
mod repl;
mod requires;
mod session;
mod symbols;

pub use options::Options;
pub use output::{Output, Stop, Transcript};
pub use session::Session;
