//! The contents of constructors, closures and handlers.

use std::mem;
use std::ops::Deref;

use super::{Object, Value};
use crate::deeper;

/// As many fields as fit in the room that an object needs anyway.
const INLINE: usize = 3;

/// Values under a head: a constructor, a function or a handler.
pub(crate) struct Fields<Head> {
    head: Head,
    len: u32,
    /// The fields, padded with `()`, unless there are too many.
    inline: [Value; INLINE],
    /// Otherwise they are all here. The outer box keeps the pointer to one word.
    spilled: Option<Box<Box<[Value]>>>,
}

impl<Head: Copy> Fields<Head> {
    pub fn new(head: Head, values: impl ExactSizeIterator<Item = Value>) -> Fields<Head> {
        let mut fields = Fields::small(head, Default::default(), values.len() as u32);
        match values.len() {
            0..=INLINE => fields.inline.iter_mut().zip(values).for_each(|(to, it)| to.set(it)),
            _ => fields.spilled = Some(Box::new(values.collect())),
        }
        fields
    }

    /// The first `len` of `values`. The others must be `()`.
    #[inline(always)]
    pub fn small(head: Head, values: [Value; INLINE], len: u32) -> Fields<Head> {
        Fields { head, len, inline: values, spilled: None }
    }

    #[inline(always)]
    pub fn head(&self) -> Head {
        self.head
    }

    /// `get`, which looks at the length only when it finds `()`.
    #[inline(always)]
    pub fn field(&self, index: u32) -> Option<Value> {
        match self.inline.get(index as usize) {
            Some(value) if !value.is_unit() => Some(value.clone()),
            _ => {
                std::hint::cold_path();
                self.get(index as usize).cloned()
            }
        }
    }
}

impl<Head> Deref for Fields<Head> {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        match &self.spilled {
            Some(values) => values,
            None => &self.inline[..self.len as usize],
        }
    }
}

impl<Head> Fields<Head> {
    /// Empties the fields, and gives what the last one held.
    #[inline(always)]
    fn release_all_but_last(&mut self) -> Value {
        let values = match &mut self.spilled {
            Some(values) => &mut values[..],
            None => &mut self.inline[..mem::take(&mut self.len) as usize],
        };
        let mut values = values.iter_mut().map(mem::take);
        let last = values.next_back().unwrap_or_default();
        values.for_each(drop_carefully);
        last
    }
}

/// Follows the last field in a loop, since that is how lists grow.
impl<Head> Drop for Fields<Head> {
    #[inline]
    fn drop(&mut self) {
        let mut tail = self.release_all_but_last();
        while let Some(Object::Data(fields)) = tail.unshared() {
            tail = fields.release_all_but_last();
        }
        drop_carefully(tail);
    }
}

/// Drops a value that may be the only owner of a long chain.
#[inline(always)]
pub(crate) fn drop_carefully(mut value: Value) {
    match value.unshared() {
        None | Some(Object::Judgment(_) | Object::Equation(_)) => drop(value),
        Some(_) => drop_deep(value),
    }
}

#[inline(never)]
fn drop_deep(value: Value) {
    deeper(|| drop(value));
}
