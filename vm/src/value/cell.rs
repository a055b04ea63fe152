//! References.

use std::cell::RefCell;

use super::{Value, drop_carefully};

pub(crate) struct Cell {
    value: RefCell<Value>,
    /// The command that made the cell.
    pub born: u64,
    /// The last command that made it or put it on the trail.
    pub saved: std::cell::Cell<u64>,
}

impl Cell {
    pub fn new(value: Value, command: u64) -> Cell {
        Cell { value: value.into(), born: command, saved: command.into() }
    }

    pub fn get(&self) -> Value {
        self.value.borrow().clone()
    }

    /// Only the trail and the journal may call this, or the write could not be undone.
    pub fn replace(&self, value: Value) -> Value {
        self.value.replace(value)
    }
}

impl Drop for Cell {
    fn drop(&mut self) {
        drop_carefully(self.value.take());
    }
}
