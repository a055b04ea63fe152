//! Questions about a judgment's context.

use andromeda_record::{Atom, Judgment};
use rustc_hash::{FxHashMap, FxHashSet};

use super::inversion::type_of;
use crate::deeper;
use crate::fault::Outcome;

pub(super) fn occurs(x: &Atom, judgment: &Judgment) -> Option<Judgment> {
    judgment.hypothesis(x).map(|found| type_of(&Judgment::atom(&found)))
}

pub(super) fn replacement_type(x: &Judgment, judgment: &Judgment) -> Outcome<Judgment> {
    let x = x.as_atom()?;
    Ok(occurs(x, judgment).unwrap_or_else(|| type_of(&Judgment::atom(x))))
}

/// The hypotheses, each before those that depend on it, and otherwise newest first.
pub(super) fn listed(judgment: &Judgment) -> Vec<Judgment> {
    let context = judgment.context();
    let mut order = Order::default();
    for atom in context.hypotheses() {
        for dependency in context.dependencies(atom) {
            order.dependents.entry(dependency.age()).or_default().push(atom);
        }
    }
    context.hypotheses().for_each(|atom| order.visit(atom));
    order.last_first.into_iter().rev().map(Judgment::atom).collect()
}

#[derive(Default)]
struct Order<'a> {
    /// Oldest first.
    dependents: FxHashMap<u64, Vec<&'a Atom>>,
    seen: FxHashSet<u64>,
    last_first: Vec<&'a Atom>,
}

impl<'a> Order<'a> {
    fn visit(&mut self, atom: &'a Atom) {
        if self.seen.insert(atom.age()) {
            for dependent in self.dependents.remove(&atom.age()).unwrap_or_default() {
                deeper(|| self.visit(dependent));
            }
            self.last_first.push(atom);
        }
    }
}
