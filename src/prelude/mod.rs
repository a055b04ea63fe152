//! The prelude, as the build script has compiled it.
//!
//! Only its ML types and its bytecode are kept. Every session runs that code, so its judgments
//! come from the nucleus like any others.

mod source;

use std::sync::LazyLock;

use andromeda_typeck::{Conflict, Environment, Exports};
use andromeda_vm::bytecode::Unit;
use andromeda_vm::{Error, Host, Machine};

pub(crate) use source::{CheckedFile, PRELUDE_IDS, check};

static COMPILED: LazyLock<(Vec<Exports>, Vec<Unit>)> = LazyLock::new(|| {
    let bytes = include_bytes!(concat!(env!("OUT_DIR"), "/prelude.postcard"));
    postcard::from_bytes(bytes).expect("the build script encodes the same types")
});

/// Adds the public names to `environment`. On a conflict they are bound all the same.
pub(crate) fn import(environment: &mut Environment) -> Result<(), Conflict> {
    let (exports, _) = &*COMPILED;
    exports.iter().map(|file| environment.import(file)).fold(Ok(()), Result::and)
}

/// The built-in names and the prelude's.
pub(crate) fn environment() -> Environment {
    let mut environment = Environment::builtin();
    import(&mut environment).expect("the build script has checked it in this environment");
    environment
}

pub(crate) fn run(machine: &mut Machine, host: &mut dyn Host) -> Result<(), Error> {
    let (_, units) = &*COMPILED;
    units.iter().try_for_each(|unit| machine.execute(unit, host).map(drop))
}
