//! What a machine holds besides its code.

use std::rc::Rc;
use std::time::Instant;

use andromeda_print::{Layout, Notation, Numbering, Printer, Style, Surroundings};
use andromeda_record::{Atom, Constant};

use crate::facts::Aspect;
use crate::instances::Instances;
use crate::meter::Meter;
use crate::notation::{InModule, ModuleScope};
use crate::program::Program;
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
    /// That of the latest command, if it is in a module.
    pub scope: Option<Rc<dyn ModuleScope>>,
    pub started: Instant,
    /// The lines that a handler has offered as the reason for its answer, or `()`.
    pub explanation: Value,
    /// How many arguments of `resolve` the running command is inside of.
    pub resolving: u32,
    /// The constants that the running command has declared without a definition.
    pub postulates: Vec<Constant>,
    /// The ages of the atoms that stand for the holes of the session.
    pub holes: Vec<u64>,
}

impl World {
    /// Prints for the transcript.
    pub fn transcribe<T>(
        &mut self,
        program: &Program,
        write: impl FnOnce(&mut Printer<'_>) -> T,
    ) -> T {
        let mut numbering = std::mem::take(&mut self.numbering);
        let text =
            self.styled(program, |it| write(&mut Printer::for_transcript(it, &mut numbering)));
        self.numbering = numbering;
        text
    }

    fn styled<T>(&self, program: &Program, write: impl FnOnce(Style<'_>) -> T) -> T {
        let State { facts, implicits, .. } = &self.state;
        let notation =
            self.scope.as_deref().map(|scope| InModule { scope, facts, implicits, program });
        let notation = notation.as_ref().map(|it| it as &dyn Notation);
        write(Style { notation, ..self.state.style(self.layout) })
    }

    /// Prints things that are to be read together. `write` runs twice.
    pub fn message<T>(&self, program: &Program, write: impl FnMut(&mut Printer<'_>) -> T) -> T {
        self.message_under(program, &[], write)
    }

    /// As `message`, for a place where `hypotheses` are in scope.
    pub fn message_under<T>(
        &self,
        program: &Program,
        hypotheses: &[Atom],
        write: impl FnMut(&mut Printer<'_>) -> T,
    ) -> T {
        self.styled(program, |style| {
            let is_implicit = &|atom: &Atom| self.state.implicits.describe(atom).is_some();
            let alias =
                &|atom: &Atom| self.state.facts.get(atom.age(), Aspect::Alias)?.string().ok();
            Printer::message(style, Surroundings { hypotheses, is_implicit, alias }, write)
        })
    }
}
