//! How much of one value or term is printed.

use rustc_hash::FxHashSet;

/// Keeps printing linear in the size of a DAG that is exponential as a tree, and messages short.
pub(crate) struct Allowance {
    seen: FxHashSet<usize>,
    /// How many more nodes may be printed that have been printed before.
    repeats: usize,
    /// How many more nodes may be printed in all.
    nodes: usize,
    /// How many more bytes names, strings and other leaves may take.
    bytes: usize,
    /// The most items of one list or tuple, or hypotheses of one judgment.
    pub max_items: usize,
    pub max_string_bytes: usize,
}

impl Allowance {
    fn unlimited_but_for(repeats: usize) -> Allowance {
        let [nodes, bytes, max_items, max_string_bytes] = [usize::MAX; 4];
        Allowance { seen: FxHashSet::default(), repeats, nodes, bytes, max_items, max_string_bytes }
    }

    pub fn for_transcript() -> Allowance {
        Allowance::unlimited_but_for(200_000)
    }

    pub fn for_json() -> Allowance {
        Allowance::unlimited_but_for(1_000_000)
    }

    pub fn for_message() -> Allowance {
        let (nodes, bytes, max_items, max_string_bytes) = (400, 4_000, 50, 400);
        Allowance { nodes, bytes, max_items, max_string_bytes, ..Allowance::for_transcript() }
    }

    /// Counts a node that has parts, if it may be printed.
    pub fn admits(&mut self, address: usize) -> bool {
        let is_repeat = !self.seen.insert(address);
        if self.is_spent() || is_repeat && self.repeats == 0 {
            return false;
        }
        self.nodes -= 1;
        self.repeats -= usize::from(is_repeat);
        true
    }

    /// Counts a leaf, and the space before it.
    pub fn charge(&mut self, leaf: &str) {
        self.bytes = self.bytes.saturating_sub(leaf.len() + 1);
    }

    pub fn has_bytes(&self) -> bool {
        self.bytes > 0
    }

    pub fn is_spent(&self) -> bool {
        self.nodes == 0 || self.bytes == 0
    }
}
