//! A persistent map whose keys are constants and atoms.

use std::mem;
use std::rc::Rc;

use andromeda_record::Judgment;
use rpds::RedBlackTreeMap;

use super::{Value, drop_carefully};
use crate::deeper;

/// The shape of its tree depends on numbers that differ between machines. So it also keeps how it
/// came about, which an image stores with the sharing between versions.
#[derive(Default)]
pub(crate) struct Table {
    entries: RedBlackTreeMap<u64, Rc<Insertion>>,
    pub last: Option<Rc<Insertion>>,
}

pub(crate) struct Insertion {
    pub key: Judgment,
    pub value: Value,
    pub earlier: Option<Rc<Insertion>>,
}

impl Drop for Insertion {
    fn drop(&mut self) {
        drop_carefully(mem::take(&mut self.value));
        deeper(|| drop(self.earlier.take()));
    }
}

impl Table {
    #[inline]
    pub fn get(&self, id: u64) -> Option<&Value> {
        self.entries.get(&id).map(|entry| &entry.value)
    }

    pub fn size(&self) -> usize {
        self.entries.size()
    }

    /// `id` is what `key` is filed under.
    pub fn insert(&self, id: u64, key: Judgment, value: Value) -> Table {
        let entry = Rc::new(Insertion { key, value, earlier: self.last.clone() });
        Table { entries: self.entries.insert(id, entry.clone()), last: Some(entry) }
    }
}
