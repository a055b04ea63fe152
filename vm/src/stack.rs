//! The call stack: a segment for each handler that is installed.

use std::cell::RefCell;
use std::rc::Rc;

use crate::bytecode::{Label, Register};
use crate::deeper;
use crate::fault::{Fault, Outcome};
use crate::state::{Bindings, Cell};
use crate::value::Value;

/// The most memory that the segments in use may take together.
const MAX_STACK_BYTES: usize = 768 << 20;

/// The most that the process may grow by while a deep stack is growing.
const MAX_RECURSION_BYTES: usize = 1400 << 20;

/// How much the stack grows between two looks at the memory of the process.
const WATCH_INTERVAL: usize = 4 << 20;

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
    fn bytes(&self) -> usize {
        self.bytes_below
            + size_of::<Segment>()
            + self.registers.len() * size_of::<Value>()
            + self.frames.capacity() * size_of::<Frame>()
            + self.saved.capacity() * size_of::<Saved>()
    }
}

#[derive(Default)]
pub(crate) struct Stack {
    pub top: Segment,
    /// Outermost first.
    pub below: Vec<Segment>,
    /// Once the stack is deep: the memory of the process at first, and the stack's size at the
    /// last look.
    watched: Option<(usize, usize)>,
}

impl Stack {
    /// Makes sure that the top segment has `count` registers.
    #[inline(always)]
    pub fn reserve(&mut self, count: usize) -> Outcome<()> {
        if count <= self.top.registers.len() { Ok(()) } else { self.grow(count) }
    }

    #[cold]
    fn grow(&mut self, count: usize) -> Outcome<()> {
        let bytes = self.top.bytes();
        if bytes > MAX_STACK_BYTES || self.holds_too_much(bytes) {
            return Err(Box::new(Fault::StackOverflow));
        }
        self.top.registers.resize(count + (count / 2).min(1024), Value::UNIT);
        Ok(())
    }

    /// The values that waiting calls keep alive can take far more room than their frames.
    fn holds_too_much(&mut self, bytes: usize) -> bool {
        let last_look = self.watched.map_or(0, |(_, last_look)| last_look);
        if bytes < last_look + WATCH_INTERVAL {
            return false;
        }
        let resident = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        let at_first = self.watched.map_or(resident, |(at_first, _)| at_first);
        self.watched = Some((at_first, bytes));
        resident.saturating_sub(at_first) > MAX_RECURSION_BYTES
    }

    pub fn push(&mut self, mut segment: Segment) {
        segment.bytes_below = self.top.bytes();
        self.below.push(std::mem::replace(&mut self.top, segment));
    }

    /// `None` at the outermost segment.
    pub fn pop(&mut self) -> Option<Segment> {
        let next = self.below.pop()?;
        Some(std::mem::replace(&mut self.top, next))
    }

    /// Takes off the `count` topmost segments, outermost first. More must lie under them.
    pub fn split_off(&mut self, count: usize) -> Vec<Segment> {
        self.push(Segment::default());
        let taken = self.below.split_off(self.below.len() - count);
        self.pop();
        taken
    }

    /// Undoes `split_off`, on any stack.
    pub fn append(&mut self, mut segments: Vec<Segment>) {
        let mut bytes = self.top.bytes();
        for segment in &mut segments {
            segment.bytes_below = bytes;
            bytes = segment.bytes();
        }
        if let Some(innermost) = segments.pop() {
            self.below.push(std::mem::replace(&mut self.top, innermost));
            self.below.append(&mut segments);
        }
    }

    /// The segment that is `depth` below the top.
    pub fn at(&self, depth: usize) -> Option<&Segment> {
        match depth {
            0 => Some(&self.top),
            _ => self.below.get(self.below.len().checked_sub(depth)?),
        }
    }

    /// The instructions under way, innermost first, given the one after the current.
    pub fn places(&self, next: Label) -> impl Iterator<Item = Label> {
        let segments = std::iter::once(&self.top).chain(self.below.iter().rev());
        let frames = segments.flat_map(|segment| segment.frames.iter().rev());
        let after = frames.flat_map(|frame| [frame.tail_call, frame.resume_at]);
        std::iter::once(next).chain(after).filter_map(|label| label.0.checked_sub(1).map(Label))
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
