//! States to start from, so that files that begin by loading the same things share that work.

use andromeda_vm::Snapshot;
use rustc_hash::FxHashMap;

use crate::development::Prefix;

/// Each holds memory in proportion to what it has loaded since the one that it started from.
const CAPACITY: usize = 128;

#[derive(Default)]
pub(super) struct Checkpoints {
    /// By the parts that lead to them from the prelude, each with the time of its last use.
    saved: FxHashMap<Prefix, (Snapshot, u64)>,
    clock: u64,
}

impl Checkpoints {
    pub fn get(&mut self, prefix: Prefix) -> Option<Snapshot> {
        let (state, used) = self.saved.get_mut(&prefix)?;
        self.clock += 1;
        *used = self.clock;
        Some(state.clone())
    }

    pub fn save(&mut self, prefix: Prefix, state: Snapshot) {
        if self.saved.len() == CAPACITY
            && let Some((&oldest, _)) = self.saved.iter().min_by_key(|(_, (_, used))| used)
        {
            self.saved.remove(&oldest);
        }
        self.clock += 1;
        self.saved.insert(prefix, (state, self.clock));
    }
}
