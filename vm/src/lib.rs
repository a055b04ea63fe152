//! The machine that runs AML: its bytecode, values, handlers, externals and printers.
//!
//! The machine knows nothing of source text. It runs one [`bytecode::Unit`] for each top-level
//! command, gets every judgment from the nucleus, and checks the tag of every value that it takes
//! apart, so that ill-typed code ends in an [`Error`].

pub mod bytecode;
mod describe;
mod fault;
pub mod image;
mod interpreter;
mod machine;
mod meter;
mod primitives;
mod print;
mod program;
mod report;
mod stack;
mod state;
mod value;

pub use machine::{Callee, Host, Machine, Options, Signals, Snapshot};
pub use meter::{DEFAULT_MAX_STEPS, Profile};
pub use print::Layout;
pub use report::{Call, Error, Report, Severity};
pub use value::Value;

/// Runs one level of a recursion over values or terms, on a new stack segment when needed.
#[inline]
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, level)
}
