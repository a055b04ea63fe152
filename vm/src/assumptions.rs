//! Finds the judgments with hypotheses that a command leaves behind, wherever they are kept.

use std::rc::Rc;

use andromeda_record::Judgment;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::image::Linker;
use crate::machine::{Machine, Snapshot};
use crate::value::{Object, Value};

/// What a value assumes, as text.
pub struct Assumed {
    /// The type of the value, if it is a judgment itself.
    pub ty: Option<String>,
    pub hypotheses: Vec<String>,
}

/// It looks into each value once, so what many structures share is reported for the first.
#[derive(Default)]
pub struct AssumptionSearch {
    /// Each address comes with a value that keeps it taken.
    seen: FxHashMap<usize, Value>,
}

impl AssumptionSearch {
    /// `None` if `value` is no judgment with hypotheses, and holds none that is new.
    pub fn in_value(&mut self, value: &Value, machine: &Machine) -> Option<Assumed> {
        let (mut open, itself) = (self.judgments_in(value), value.judgment().ok());
        open.extend(itself.cloned());
        let mut known = FxHashSet::default();
        open.retain(|it| it.context().hypotheses().filter(|x| known.insert(x.key())).count() > 0);
        (!open.is_empty()).then(|| {
            machine.world.message(&machine.program, |printer| {
                let mut shown = FxHashSet::default();
                let mut hypotheses = Vec::from_iter(open.iter().flat_map(|it| printer.context(it)));
                hypotheses.retain(|line| shown.insert(line.clone()));
                Assumed { hypotheses, ty: itself.map(|it| printer.term(it.ty())) }
            })
        })
    }

    /// For the dynamic variables and the references that have been given a value since `before`.
    pub fn in_changes(
        &mut self,
        (machine, linker): (&Machine, &Linker),
        before: &Snapshot,
    ) -> Vec<Assumed> {
        let (state, before) = (&machine.world.state, &before.state);
        let bound = state.bindings.iter().filter_map(|(dynamic, value)| {
            let old = before.bindings.get(dynamic).map(Value::address);
            (old != Some(value.address())).then_some(value)
        });
        let writes = state.journal.since(&before.journal).into_iter().rev();
        let written = writes.filter(|it| !linker.is_preludes(&it.cell)).map(|it| &it.new);
        bound.chain(written).filter_map(|value| self.in_value(value, machine)).collect()
    }

    /// Takes what the dynamic variables hold now as reported.
    pub fn pass_over_state(&mut self, machine: &Machine) {
        machine.world.state.bindings.values().for_each(|value| drop(self.judgments_in(value)));
    }

    fn judgments_in(&mut self, root: &Value) -> Vec<Judgment> {
        let (mut pending, mut found) = (vec![root.clone()], Vec::new());
        while let Some(value) = pending.pop() {
            let Some(object) = value.object() else { continue };
            if self.seen.insert(value.address(), value.clone()).is_some() {
                continue;
            }
            match object {
                Object::Judgment(judgment) => found.push(judgment.clone()),
                Object::Equation(equation) => found.push(equation.witness_by_lhs()),
                Object::Reference(cell) => pending.push(cell.get()),
                Object::Table(table) => {
                    let mut is_new = |address| self.seen.insert(address, value.clone()).is_none();
                    let log = std::iter::successors(table.last.as_ref(), |it| it.earlier.as_ref());
                    let new = log.take_while(|&it| is_new(Rc::as_ptr(it).addr()));
                    pending.extend(new.map(|insertion| insertion.value.clone()));
                }
                Object::Continuation(continuation) => {
                    let segments = continuation.segments.borrow();
                    pending.extend(segments.iter().flat_map(|it| &it.registers).cloned());
                }
                _ => pending.extend(object.fields().iter().rev().cloned()),
            }
        }
        found
    }
}
