//! The running command, as a primitive or the description of a fault sees it.

use andromeda_print::Printer;
use andromeda_record::{Atom, Judgment, Term};

use crate::bytecode::{DynamicId, Label};
use crate::facts::Aspect;
use crate::host::Host;
use crate::program::Program;
use crate::stack::Stack;
use crate::value::{Bindings, Value};
use crate::world::World;

pub(crate) struct Caller<'a> {
    pub program: &'a Program,
    pub world: &'a mut World,
    pub host: &'a mut dyn Host,
    pub stack: &'a Stack,
    pub bindings: &'a Bindings,
    /// The instruction after the one that is running.
    pub next: Label,
}

impl Caller<'_> {
    /// The judgments in the dynamic variable `hypotheses`, outermost first.
    pub fn hypotheses(&self) -> Vec<&Judgment> {
        let items = self.bindings.get(DynamicId::HYPOTHESES).into_iter().flat_map(Value::items);
        let mut judgments: Vec<_> = items.filter_map(|item| item.judgment().ok()).collect();
        judgments.reverse();
        judgments
    }

    /// The hypotheses that a message lists, with their types.
    pub fn listed_hypotheses(&self) -> Vec<(&Term, &Term)> {
        let is_listed = |x: &&Judgment| self.world.state.facts.about(x, Aspect::Unlisted).is_none();
        self.hypotheses().into_iter().filter(is_listed).map(|x| (x.term(), x.ty())).collect()
    }

    /// Prints things that are to be read together, at the running instruction. `write` runs twice.
    pub fn message<T>(&self, write: impl FnMut(&mut Printer<'_>) -> T) -> T {
        let atoms = self.hypotheses().into_iter().filter_map(|it| it.as_atom().ok());
        self.world.message_under(self.program, &atoms.cloned().collect::<Vec<Atom>>(), write)
    }
}
