//! Checks certificates: derivations in extensional type theory with cumulative universes and
//! inductive families. `docs/certificates.md` defines the format and the rules.
//!
//! The crate uses no other, and must never know how a certificate was made. It does not search
//! and reduces nothing on its own: each line applies one rule to earlier lines. The modules are
//! listed in the order in which to read them.

mod hash;
mod limits;

mod level;
mod term;

mod context;
mod rewrite;

mod rules;

mod verifier;

mod inductive;
mod line;
mod print;

pub use level::Level;
pub use rules::Judgment;
pub use term::{Hypothesis, Node, Term, Terms, Variable};
pub use verifier::{Declaration, Kind, Refusal, Verifier, verify};

/// A result, or the reason to refuse the line at hand.
type Checked<T> = Result<T, &'static str>;

fn ensure(holds: bool, otherwise: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(otherwise) }
}
