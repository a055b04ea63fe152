//! What a machine holds besides its code.

use std::time::Instant;

use andromeda_print::{Layout, Numbering, Printer, Surroundings};
use andromeda_record::Atom;

use crate::facts::Aspect;
use crate::instances::Instances;
use crate::meter::Meter;
use crate::state::{State, Trail};
use crate::value::Value;

/// Everything but the code that a running command can change.
pub(crate) struct World {
    pub state: State,
    pub trail: Trail,
    pub meter: Meter,
    pub instances: Instances,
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
        Printer::for_transcript(self.state.style(self.layout), &mut self.numbering)
    }

    /// Prints things that are to be read together. `write` runs twice.
    pub fn message<T>(&self, write: impl FnMut(&mut Printer<'_>) -> T) -> T {
        self.message_under(&[], write)
    }

    /// As `message`, for a place where `hypotheses` are in scope.
    pub fn message_under<T>(
        &self,
        hypotheses: &[Atom],
        write: impl FnMut(&mut Printer<'_>) -> T,
    ) -> T {
        let is_implicit = &|atom: &Atom| self.state.implicits.describe(atom).is_some();
        let alias = &|atom: &Atom| self.state.facts.get(atom.age(), Aspect::Alias)?.string().ok();
        let surroundings = Surroundings { hypotheses, is_implicit, alias };
        Printer::message(self.state.style(self.layout), surroundings, write)
    }
}
