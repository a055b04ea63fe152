//! The call stack: a segment for each handler that is installed.

use crate::bytecode::Label;
use crate::fault::{Fault, Outcome};
use crate::value::{Segment, Value};
use crate::weight;

/// The most memory that the segments in use may take together.
const MAX_STACK_BYTES: usize = 768 << 20;

/// The most that they may take together with the values that they keep alive.
const MAX_RECURSION_BYTES: usize = 1400 << 20;

/// The size at which a stack is first weighed. It is weighed again whenever it has grown by an eighth.
const DEEP_STACK_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(crate) struct Stack {
    pub top: Segment,
    /// Outermost first.
    pub below: Vec<Segment>,
    /// The size that it had when it was last weighed.
    weighed_at: usize,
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
        if bytes < DEEP_STACK_BYTES.max(self.weighed_at + self.weighed_at / 8) {
            return false;
        }
        self.weighed_at = bytes;
        // Weighing is slow, and needless while the whole process is within the limit.
        let process = memory_stats::memory_stats().map_or(usize::MAX, |stats| stats.physical_mem);
        process > MAX_RECURSION_BYTES
            && weight::exceeds(self.below.iter().chain([&self.top]), MAX_RECURSION_BYTES)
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
