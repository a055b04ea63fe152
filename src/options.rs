//! The options that every command of the program takes.

use andromeda_driver::Runner;
use andromeda_vm::{Layout, Machine, Signals};

/// How to check and to print.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub ascii: bool,
    pub columns: usize,
    /// What is nested deeper prints as `...`.
    pub max_depth: Option<usize>,
    pub json_location: bool,
    /// Below 2, there are no warnings.
    pub verbosity: u32,
    /// How many β-steps and uses of hints one command may take.
    pub max_steps: u64,
    /// Whether the compiler optimises what it compiles after the prelude. It changes no result.
    pub optimise: bool,
    pub(crate) profile: bool,
    pub(crate) records: bool,
    pub(crate) signals: Signals,
}

impl Default for Options {
    fn default() -> Options {
        let machine = andromeda_vm::Options::default();
        Options {
            ascii: machine.ascii,
            columns: machine.layout.columns,
            max_depth: None,
            json_location: machine.json_location,
            verbosity: machine.verbosity,
            max_steps: machine.max_steps,
            optimise: true,
            profile: machine.profile,
            records: machine.records,
            signals: machine.signals,
        }
    }
}

impl Options {
    pub(crate) fn runner(&self) -> Runner {
        let machine = Machine::new(andromeda_vm::Options {
            layout: Layout {
                columns: self.columns,
                max_depth: self.max_depth.unwrap_or(usize::MAX),
            },
            ascii: self.ascii,
            json_location: self.json_location,
            verbosity: self.verbosity,
            max_steps: self.max_steps,
            profile: self.profile,
            records: self.records,
            signals: self.signals.clone(),
        });
        Runner { optimise: self.optimise, ..Runner::new(machine) }
    }
}
