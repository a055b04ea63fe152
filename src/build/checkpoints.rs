//! States to start from, so that files that begin by loading the same things share that work.

use std::collections::VecDeque;

use super::library::Step;

/// Each holds memory in proportion to what it has loaded since the one that it started from.
const CAPACITY: usize = 128;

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
