//! The layer through which the VM calls the nucleus.
//!
//! [`Type`], [`Judgment`] and [`Equation`] are those of the nucleus, with the same functions. While
//! a [`Recording`] lasts, each also holds the [`Step`] that made it, and a step holds its premises.
//! So a derivation lives as long as its conclusion. Otherwise the step is a null pointer.
//!
//! Atoms and constants are the nucleus's own, since terms hand them out. They are made by
//! [`Type::fresh`], [`Type::declare`] and [`Judgment::define`], and the recording has their steps.
//!
//! The crate is not trusted, and must never know what a step is used for.

mod equation;
mod judgment;
mod recording;
mod step;

pub use andromeda_nucleus as nucleus;
pub use andromeda_nucleus::{Atom, Atoms, Constant, Context, Name, Part, Refusal, Shape, Term};
pub use equation::Equation;
pub use judgment::{Judgment, Replacement, Type};
pub use recording::{Mark, Recording, step_of_atom, step_of_constant};
pub use step::{Premises, Rule, Step, Subject};
