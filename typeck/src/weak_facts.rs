//! Weak variables and waiting constraints: the only things that a command can change about the
//! types of earlier ones.

use rpds::HashTrieMapSync;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::scheme::{Scheme, WeakId};

pub(crate) type Map<K, V> = HashTrieMapSync<K, V, FxBuildHasher>;

pub(crate) fn empty_map<K: Eq + std::hash::Hash, V>() -> Map<K, V> {
    // Below the default of 64, since a write to a shared map copies a whole node at each level.
    Map::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, 32)
}

/// An application that is still undecided. `None` is `judgment`: any other type would decide it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Waiting {
    pub(crate) head: WeakId,
    pub(crate) argument: Option<WeakId>,
    pub(crate) result: Option<WeakId>,
}

impl Waiting {
    pub(crate) fn variables(self) -> impl Iterator<Item = WeakId> + Clone {
        [Some(self.head), self.argument, self.result].into_iter().flatten()
    }
}

/// What a command needs to know about weak variables, or what it found out about them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct WeakFacts {
    pub(crate) settled: Vec<(WeakId, Scheme)>,
    pub(crate) waiting: Vec<Waiting>,
}

impl WeakFacts {
    pub(crate) fn is_empty(&self) -> bool {
        self.settled.is_empty() && self.waiting.is_empty()
    }

    pub(crate) fn extend(&mut self, more: &WeakFacts) {
        self.settled.extend_from_slice(&more.settled);
        self.waiting.extend_from_slice(&more.waiting);
    }
}

/// All that is known about the weak variables of an environment.
#[derive(Clone, PartialEq)]
pub(crate) struct WeakState {
    settled: Map<WeakId, Scheme>,
    /// Each constraint is listed under each of its variables, none of which is settled.
    waiting: Map<WeakId, Vec<Waiting>>,
}

impl WeakState {
    pub(crate) fn new() -> WeakState {
        WeakState { settled: empty_map(), waiting: empty_map() }
    }

    pub(crate) fn settlement(&self, weak: WeakId) -> Option<&Scheme> {
        self.settled.get(&weak)
    }

    pub(crate) fn waiting_on(&self, weak: WeakId) -> &[Waiting] {
        self.waiting.get(&weak).map_or(&[], Vec::as_slice)
    }

    /// Settling a variable retires its constraints. Those that still wait are in `changes`, restated.
    /// The changes may be those of several commands, of which a later one has retired a constraint.
    pub(crate) fn apply(&mut self, changes: &WeakFacts) {
        for (weak, scheme) in &changes.settled {
            let retired = self.waiting_on(*weak).to_vec();
            self.waiting.remove_mut(weak);
            for constraint in retired {
                for other in constraint.variables() {
                    if let Some(list) = self.waiting.get_mut(&other) {
                        list.retain(|it| *it != constraint);
                    }
                }
            }
            self.settled.insert_mut(*weak, scheme.clone());
        }
        for &constraint in &changes.waiting {
            if constraint.variables().any(|weak| self.settled.contains_key(&weak)) {
                continue;
            }
            for weak in constraint.variables() {
                match self.waiting.get_mut(&weak) {
                    Some(list) if list.last() == Some(&constraint) => {}
                    Some(list) => list.push(constraint),
                    None => self.waiting.insert_mut(weak, vec![constraint]),
                }
            }
        }
    }
}
