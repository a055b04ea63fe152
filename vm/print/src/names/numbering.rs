//! The numbers that a transcript gives to atoms, references and dynamic variables.

use std::any::Any;
use std::hash::Hash;
use std::rc::{Rc, Weak};

use andromeda_names::DynamicId;
use andromeda_names::text::{Kind, escaped};
use andromeda_record::Atom;
use rustc_hash::FxHashMap;

use super::{Avoided, stem, subscripted, text};

/// Numbers in order of first printing, which therefore do not depend on what else has run.
#[derive(Default)]
pub struct Numbering {
    atoms: FxHashMap<u64, usize>,
    next_atom: usize,
    /// The age of the atom that has each name: `x₁` with 0 would be `x` with 10.
    bearers: FxHashMap<String, u64>,
    json_atoms: FxHashMap<u64, usize>,
    dynamics: FxHashMap<DynamicId, usize>,
    /// The weak pointer keeps the address from being used again.
    references: FxHashMap<usize, (usize, Weak<dyn Any>)>,
}

impl Numbering {
    /// An atom keeps its number until a constant is declared that would print the same.
    pub(super) fn atom(&mut self, atom: &Atom, avoided: &Avoided) -> String {
        let name = escaped(text(atom.name()), Kind::Name);
        let takes_subscript = !avoided.ascii && name != "::";
        let name = if takes_subscript { &name } else { stem(&name) };
        loop {
            let number = *self.atoms.entry(atom.age()).or_insert_with(|| {
                self.next_atom += 1;
                self.next_atom - 1
            });
            let shown = subscripted(name, number, avoided.ascii);
            if !(avoided.is_declared)(&shown)
                && !avoided.binders.has(&shown)
                && *self.bearers.entry(shown.clone()).or_insert(atom.age()) == atom.age()
            {
                return shown;
            }
            self.atoms.remove(&atom.age());
        }
    }

    pub(crate) fn json_atom(&mut self, atom: &Atom) -> usize {
        next_number(&mut self.json_atoms, atom.age())
    }

    pub(crate) fn dynamic(&mut self, dynamic: DynamicId) -> usize {
        next_number(&mut self.dynamics, dynamic)
    }

    pub(crate) fn reference(&mut self, cell: &Rc<dyn Any>) -> usize {
        let entry = (self.references.len(), Rc::downgrade(cell));
        self.references.entry(Rc::as_ptr(cell).addr()).or_insert(entry).0
    }
}

fn next_number<K: Hash + Eq>(numbers: &mut FxHashMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}
