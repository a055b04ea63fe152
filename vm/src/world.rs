//! What a machine holds besides its code.

use std::time::Instant;

use andromeda_print::{Layout, Numbering, Printer};

use crate::meter::Meter;
use crate::state::{State, Trail};
use crate::value::Value;

/// Everything but the code that a running command can change.
pub(crate) struct World {
    pub state: State,
    pub trail: Trail,
    pub meter: Meter,
    pub layout: Layout,
    pub numbering: Numbering,
    pub started: Instant,
    /// The lines that a handler has offered as the reason for its answer, or `()`.
    pub explanation: Value,
    /// How many arguments of `resolve` the running command is inside of.
    pub resolving: u32,
    /// The ages of the atoms that stand for the holes of the session.
    pub holes: Vec<u64>,
}

impl World {
    pub fn transcript_printer(&mut self) -> Printer<'_> {
        let State { constants, settings, .. } = &self.state;
        Printer::for_transcript(constants, self.layout, settings.ascii, &mut self.numbering)
    }

    pub fn message_printer(&self) -> Printer<'_> {
        Printer::for_messages(&self.state.constants, self.layout, self.state.settings.ascii)
    }
}
