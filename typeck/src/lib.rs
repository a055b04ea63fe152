//! ML type inference for AML, one query for each top-level command.

mod decisions;

pub use decisions::{Application, Decisions};
