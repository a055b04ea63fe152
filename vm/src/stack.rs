//! The call stack: a segment for each handler that is installed.

use crate::bytecode::Label;
use crate::fault::{Fault, Outcome};
use crate::value::{Segment, Value};

/// The most memory that the segments in use may take together.
const MAX_STACK_BYTES: usize = 768 << 20;

/// The most that the process may grow by while a deep stack is growing.
const MAX_RECURSION_BYTES: usize = 1400 << 20;

/// How much the stack grows between two looks at the memory of the process.
const WATCH_INTERVAL: usize = 4 << 20;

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
