//! The heap blocks of constructors, closures and handlers.

use std::mem;
use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::deeper;
use crate::value::Value;

/// Shared, immutable values under a head: a constructor, a function or a handler.
#[derive(Clone)]
pub struct Fields<Head>(Rc<Block<Head>>);

struct Block<Head> {
    head: Head,
    values: SmallVec<[Value; 3]>,
}

impl<Head: Copy> Fields<Head> {
    pub(crate) fn new(head: Head, values: impl IntoIterator<Item = Value>) -> Fields<Head> {
        Fields(Rc::new(Block { head, values: values.into_iter().collect() }))
    }

    /// The first `len` of `values`. The others must be `()`.
    #[inline(always)]
    pub(crate) fn small(head: Head, values: [Value; 3], len: usize) -> Fields<Head> {
        Fields(Rc::new(Block { head, values: SmallVec::from_buf_and_len(values, len) }))
    }

    #[inline(always)]
    pub(crate) fn head(&self) -> Head {
        self.0.head
    }

    pub(crate) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    #[inline(always)]
    pub(crate) fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }
}

impl<Head> Deref for Fields<Head> {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.0.values
    }
}

impl<Head> Block<Head> {
    /// Empties the block, and gives what its last field held.
    #[inline(always)]
    fn release_all_but_last(&mut self) -> Value {
        let last = self.values.pop().unwrap_or_default();
        while let Some(value) = self.values.pop() {
            drop_carefully(value);
        }
        last
    }
}

/// Follows the last field in a loop, since that is how lists grow.
impl<Head> Drop for Block<Head> {
    #[inline]
    fn drop(&mut self) {
        let mut tail = self.release_all_but_last();
        while let Value::Data(Fields(block)) = &mut tail
            && let Some(block) = Rc::get_mut(block)
        {
            tail = block.release_all_but_last();
        }
        drop_carefully(tail);
    }
}

/// Drops a value that may be the only owner of a long chain.
#[inline(always)]
pub(crate) fn drop_carefully(value: Value) {
    match value {
        _ if value.is_plain() => mem::forget(value),
        Value::Data(fields) if fields.is_shared() => drop(fields),
        Value::Judgment(judgment) => drop(judgment),
        Value::Equation(equation) => drop(equation),
        _ => drop_deep(value),
    }
}

#[inline(never)]
fn drop_deep(value: Value) {
    deeper(|| drop(value));
}
