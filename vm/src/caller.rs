//! The running command, as a primitive or the description of a fault sees it.

use andromeda_nucleus::Judgment;

use crate::bytecode::{DynamicId, Label};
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
        let items = self.bindings.get(&DynamicId::HYPOTHESES).into_iter().flat_map(Value::items);
        let mut judgments: Vec<_> = items.filter_map(|item| item.judgment().ok()).collect();
        judgments.reverse();
        judgments
    }
}
