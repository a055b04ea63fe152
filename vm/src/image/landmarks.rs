//! How an image refers to the values and terms of other files, in place of copying them.
//!
//! It cannot name them by their position, which an edit to the other file moves while this image
//! stays fresh. So it names them by their digests. Only *landmarks* have a stored digest: the nodes
//! at which a tree has grown heavy since the landmarks below. Whatever else is copied is light. Which
//! nodes they are follows from the contents alone, so what a digest covers has the same landmarks in
//! every version of the file.

use std::rc::Rc;

use andromeda_record::{Shape, Step, Term};
use rustc_hash::FxHashMap;

use super::Digest;
use crate::value::{Object, Value};

/// A node is a landmark if copying it would take more nodes than this.
pub(super) const HEAVY: u32 = 128;

/// The landmarks of all linked files. They are kept alive, so their addresses stay theirs.
#[derive(Default)]
pub(super) struct Landmarks {
    terms: Registry<Term>,
    values: Registry<Value>,
    /// The last steps of all exported derivations, however light.
    steps: Registry<Rc<Step>>,
    /// An atom has many nodes, and a copy of a retyped one would be a new version of it.
    atoms: FxHashMap<(u64, u64), u32>,
    /// Likewise the constants that no command is named after, by their ids.
    constants: FxHashMap<u64, u32>,
}

struct Registry<T> {
    entries: Vec<(Digest, T)>,
    by_digest: FxHashMap<Digest, u32>,
    by_address: FxHashMap<usize, u32>,
}

impl<T> Default for Registry<T> {
    fn default() -> Self {
        let (entries, by_digest, by_address) = Default::default();
        Registry { entries, by_digest, by_address }
    }
}

impl<T> Registry<T> {
    fn add(&mut self, digest: Digest, address: usize, item: T) -> u32 {
        let position = self.entries.len() as u32;
        self.entries.push((digest, item));
        self.by_digest.entry(digest).or_insert(position);
        self.by_address.entry(address).or_insert(position);
        position
    }

    fn get(&self, digest: &Digest) -> Option<&T> {
        Some(&self.entries[*self.by_digest.get(digest)? as usize].1)
    }

    fn digest_at(&self, address: usize) -> Option<Digest> {
        Some(self.entries[*self.by_address.get(&address)? as usize].0)
    }
}

impl Landmarks {
    pub fn add_term(&mut self, digest: Digest, term: &Term) {
        let position = self.terms.add(digest, term.address(), term.clone());
        match (term.shape(), term.assumptions()) {
            (Shape::Atom(atom), ([], [])) => _ = self.atoms.entry(atom.key()).or_insert(position),
            (Shape::Constant(it), ([], [])) => {
                _ = self.constants.entry(it.id()).or_insert(position)
            }
            _ => {}
        }
    }

    pub fn add_value(&mut self, digest: Digest, value: Value) {
        let address = match value.object() {
            Some(Object::Table(table)) => table.last.as_ref().map_or(0, address_of),
            _ => value.address(),
        };
        self.values.add(digest, address, value);
    }

    pub fn add_step(&mut self, digest: Digest, step: &Rc<Step>) {
        self.steps.add(digest, address_of(step), step.clone());
    }

    pub fn step(&self, digest: &Digest) -> Option<&Rc<Step>> {
        self.steps.get(digest)
    }

    pub fn of_step(&self, step: &Rc<Step>) -> Option<Digest> {
        self.steps.digest_at(address_of(step))
    }

    pub fn term(&self, digest: &Digest) -> Option<&Term> {
        self.terms.get(digest)
    }

    pub fn value(&self, digest: &Digest) -> Option<&Value> {
        self.values.get(digest)
    }

    pub fn of_term(&self, term: &Term) -> Option<Digest> {
        self.terms.digest_at(term.address())
    }

    pub fn of_atom(&self, key: (u64, u64)) -> Option<Digest> {
        Some(self.terms.entries[*self.atoms.get(&key)? as usize].0)
    }

    pub fn of_constant(&self, id: u64) -> Option<Digest> {
        Some(self.terms.entries[*self.constants.get(&id)? as usize].0)
    }

    /// A table goes by the address of its last insertion.
    pub fn of_value_at(&self, address: usize) -> Option<Digest> {
        self.values.digest_at(address)
    }
}

pub(super) fn address_of<T>(shared: &Rc<T>) -> usize {
    Rc::as_ptr(shared).addr()
}
