//! The nucleus: dependent type theory with equality reflection, and the only maker of judgments.
//!
//! | form | type | made by |
//! |---|---|---|
//! | `Γ ⊢ A type` | [`Type`] | `universe`, `product`, `equality` |
//! | `Γ ⊢ t : A` | [`Judgment`] | `atom`, `constant`, `lambda`, `apply`, `refl`, `convert`, `substitute`, `substitute_all`, and the inversions `part` and `body_at` |
//! | `Γ ⊢ s ≡ t : A` | [`Equation`] | `reflexivity`, `symmetry`, `transitivity`, `convert`, `reflect`, `natural`, `beta`, `beta_through`, `unfold`, and the congruence rules |
//! | `Γ, x : A ctx` | [`Atom`] | `fresh` |
//! | an entry of the signature | [`Constant`] | `declare`, `define` |
//!
//! A judgment stores no context. Each term records the atoms that it uses, each atom records its
//! type, and `Γ` is the closure of the two. The rules keep one invariant: *every subterm has the
//! type that its place demands, under its own hypotheses alone*.
//!
//! [`Term`] is a read-only view for printers and matchers; nothing turns one into a judgment.
//! [`loader::load_trusted`] is the one way to get a judgment that no rule derived.

mod atom;
mod congruence;
mod context;
mod equation;
mod inversion;
mod judgment;
pub mod loader;
mod refusal;
mod rewrite;
mod signature;
mod substitution;
mod term;

pub use atom::{Atom, Atoms};
pub use context::Context;
pub use equation::Equation;
pub use inversion::Part;
pub use judgment::{Judgment, Type};
pub use refusal::Refusal;
pub use signature::Constant;
pub use substitution::Replacement;
pub use term::{Name, Shape, Term};

use std::cell::Cell;

#[cfg(doctest)]
#[doc = include_str!("../tests/sealed.md")]
mod sealed {}

/// Numbers from here on are made by this thread; those below are the ages of loaded atoms.
const FIRST_SERIAL: u64 = 1 << 62;

/// A number larger than all before it. Nothing that holds one can leave its thread.
fn next_serial() -> u64 {
    thread_local!(static NEXT: Cell<u64> = const { Cell::new(FIRST_SERIAL) });
    NEXT.replace(NEXT.get() + 1)
}

const RED_ZONE: usize = 64 << 10;

/// Runs one level of a recursion over terms, on a new stack segment when only `RED_ZONE` is left.
#[inline]
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, 8 << 20, level)
}
