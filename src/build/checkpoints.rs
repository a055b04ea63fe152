//! States to start from, so that files that begin by loading the same things share that work.

use std::collections::VecDeque;
use std::ops::Range;

use super::library::{LoadOrder, Step};

/// Each holds memory in proportion to what it has loaded since the one that it started from.
const CAPACITY: usize = 128;

/// After how many steps to save the state, when those at `positions` are taken from a checkpoint.
///
/// The end serves the files that start by requiring this one. A file whose loading the checkpoint
/// has already begun is likely to start others too, though it was checked by another thread.
pub(super) fn worth_saving(order: &LoadOrder, positions: &Range<usize>) -> Vec<usize> {
    let is_begun = |file: &&Range<usize>| {
        file.start <= positions.start && (positions.start + 2..positions.end).contains(&file.end)
    };
    let outermost = order.extents.iter().rev().filter(is_begun).take(3);
    outermost.map(|file| file.end).chain([positions.end]).collect()
}

pub(super) struct Checkpoints<T> {
    prelude: T,
    /// Each with the steps that lead to it from the prelude. The one used last is at the back.
    saved: VecDeque<(Vec<Step>, T)>,
}

impl<T: Clone> Checkpoints<T> {
    pub fn new(prelude: T) -> Checkpoints<T> {
        Checkpoints { prelude, saved: VecDeque::new() }
    }

    /// The state after as many of `steps` as possible, and their number.
    pub fn furthest(&mut self, steps: &[Step]) -> (T, usize) {
        let (mut best, mut length) = (None, 0);
        for (index, (start, _)) in self.saved.iter().enumerate().rev() {
            let may_fit = start.len() > length && steps.get(start.len() - 1) == start.last();
            if may_fit && steps.starts_with(start) {
                (best, length) = (Some(index), start.len());
            }
        }
        let Some((start, state)) = best.and_then(|index| self.saved.remove(index)) else {
            return (self.prelude.clone(), 0);
        };
        self.saved.push_back((start, state.clone()));
        (state, length)
    }

    pub fn save(&mut self, steps: &[Step], state: T) {
        if self.saved.len() == CAPACITY {
            self.saved.pop_front();
        }
        self.saved.push_back((steps.to_vec(), state));
    }
}
