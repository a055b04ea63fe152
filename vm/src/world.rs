//! What a machine holds besides its code.

use std::time::Instant;

use andromeda_print::{Layout, Numbering, Printer};
use rustc_hash::FxHashMap;

use crate::bytecode::Site;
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
    /// By the ages of their atoms.
    pub implicits: FxHashMap<u64, Implicit>,
    /// The ages of the atoms that stand for the holes of the session.
    pub holes: Vec<u64>,
}

/// What an error message needs to know of an atom that the library made for a `?`.
pub(crate) struct Implicit {
    pub site: Site,
    pub is_solved: bool,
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
