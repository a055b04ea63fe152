//! Compiles one typed command: HIR → CPS → optimised CPS → bytecode.

mod cps;
mod emit;
mod lower;
mod optimise;

use andromeda_bytecode::{Callee, Unit};
use andromeda_frontend::hir::{Command, ExprId};
use andromeda_frontend::{CommandId, DefId};
use andromeda_typeck::{CheckedCommand, Decisions};
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

/// How to compile a command.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// What is known of earlier definitions, so that a call can pass all its arguments at once.
    pub callee: &'a dyn Fn(DefId) -> Option<Callee>,
    /// The commands whose small functions may be expanded where they are called. An error in one
    /// then shows no call of it.
    pub inlinable: Option<&'a FxHashMap<CommandId, CheckedCommand>>,
    pub is_library: bool,
    pub optimise: bool,
    /// An expression whose values the machine is to show its host.
    pub observed: Option<ExprId>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            callee: &|_| None,
            inlinable: None,
            is_library: false,
            optimise: true,
            observed: None,
        }
    }
}

/// Compiles a command that has no errors.
pub fn compile(command: &Command, decisions: &Decisions, options: Options<'_>) -> Unit {
    emit::unit(to_cps(command, decisions, options))
}

/// The command in continuation-passing style, as text.
pub fn cps_listing(command: &Command, decisions: &Decisions, options: Options<'_>) -> String {
    to_cps(command, decisions, options).to_string()
}

fn to_cps(command: &Command, decisions: &Decisions, options: Options<'_>) -> cps::Program {
    let mut program = lower::command(command, decisions, options);
    if options.optimise {
        program.functions.iter_mut().for_each(optimise::function);
    }
    program
}

/// Runs one level of a recursion over the HIR, on a new stack segment when needed.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, level)
}

/// A map with room for all its keys, which is quicker than one that grows key by key.
fn sized<K: EntityRef, V: Clone + Default>(keys: usize) -> SecondaryMap<K, V> {
    let mut map = SecondaryMap::new();
    map.resize(keys);
    map
}
