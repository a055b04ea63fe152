//! The prelude, as the build script has compiled it.
//!
//! Only its ML types and its bytecode are kept. Every session runs that code, so its judgments
//! come from the nucleus like any others.

use std::sync::{Arc, LazyLock};

use andromeda_driver::Sources;
pub(crate) use andromeda_driver::prelude::{IDS, PUBLIC, contains, files};
use andromeda_typeck::Exports;
use andromeda_vm::{Batch, Error, Host, Machine};

static COMPILED: LazyLock<(Arc<Exports>, Batch)> = LazyLock::new(|| {
    let bytes = include_bytes!(concat!(env!("OUT_DIR"), "/prelude.postcard"));
    postcard::from_bytes(bytes).expect("the build script encodes the same types")
});

/// Sources that have the prelude and nothing else.
pub(crate) fn sources() -> Sources {
    let mut sources = Sources::default();
    sources.analysis.set_stored_exports(PUBLIC, Some(COMPILED.0.clone()));
    sources
}

pub(crate) fn run(machine: &mut Machine, host: &mut dyn Host) -> Result<(), Error> {
    machine.execute_all(&COMPILED.1, host)
}
