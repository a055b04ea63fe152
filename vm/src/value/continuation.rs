//! Segments of the call stack, which become a value when a handler captures them.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Bindings, Cell, Value};
use crate::bytecode::{Label, Register};
use crate::deeper;

/// A call that has not returned.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// The instruction after the call.
    pub resume_at: Label,
    /// Where the caller's registers start.
    pub base: u32,
    /// The register for the result, counted from the start of the segment.
    pub result: u32,
    /// The instruction after the last `NoteCall` of the callee or its tail calls, or 0.
    pub tail_call: Label,
    /// Whether the return pops the segment's `saved`.
    pub restores: bool,
}

impl Frame {
    #[inline(always)]
    pub fn new(resume_at: Label, base: usize, result: Register) -> Frame {
        let base = base as u32;
        Frame { resume_at, base, result: base + result.0, tail_call: Label(0), restores: false }
    }
}

#[derive(Clone)]
pub(crate) struct Saved {
    pub bindings: Bindings,
    pub hidden: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Segment {
    pub registers: Vec<Value>,
    pub frames: Vec<Frame>,
    pub saved: Vec<Saved>,
    /// `()` for the outermost segment.
    pub handler: Value,
    /// The dynamic variables of the place where the handler was installed.
    pub installed_with: Bindings,
    /// A case runs where its operation was raised, but outside its handler: it hides that many
    /// handlers, from this segment's own outwards.
    pub hidden: u32,
    /// While segments lie on top of this one: where the registers of its next call start.
    pub window: u32,
    /// The size of the segments under this one.
    pub bytes_below: usize,
}

impl Segment {
    /// With the segments under it.
    pub fn bytes(&self) -> usize {
        self.bytes_below + self.own_bytes()
    }

    pub fn own_bytes(&self) -> usize {
        size_of::<Segment>()
            + self.registers.len() * size_of::<Value>()
            + self.frames.capacity() * size_of::<Frame>()
            + self.saved.capacity() * size_of::<Saved>()
    }
}

/// The rest of a computation, up to and including a handler.
pub struct Continuation {
    /// Outermost first.
    pub(crate) segments: RefCell<Vec<Segment>>,
    /// `()`, or the place of the resumption. It is a cell so that a rollback revives it.
    pub(crate) spent: Rc<Cell>,
}

impl Drop for Continuation {
    fn drop(&mut self) {
        deeper(|| drop(self.segments.take()));
    }
}
