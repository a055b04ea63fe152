//! The machine that runs AML: its values, handlers and externals.
//!
//! The machine knows nothing of source text. It runs one [`bytecode::Unit`] for each top-level
//! command, gets every judgment from the nucleus, and checks the tag of every value that it takes
//! apart, so that ill-typed code ends in an [`Error`].

mod assumptions;
mod caller;
mod describe;
mod expect;
mod facts;
mod fault;
mod host;
pub mod image;
mod implicits;
mod instances;
mod interpreter;
mod machine;
mod meter;
mod notation;
mod primitives;
mod printable;
mod program;
mod report;
mod stack;
mod state;
mod value;
mod weight;
mod world;

pub use andromeda_bytecode as bytecode;
pub use andromeda_print::Layout;
pub use andromeda_record::Constant;
pub use assumptions::{Assumed, AssumptionSearch};
pub use host::{Host, Signals};
pub use machine::{Machine, Options, Snapshot};
pub use meter::{DEFAULT_MAX_STEPS, Profile};
pub use notation::ModuleScope;
pub use program::Batch;
pub use report::{Call, Error, Remedy, Report, Severity};
pub use value::Value;

/// Runs one level of a recursion over values or terms, on a new stack segment when needed.
#[inline]
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, level)
}
