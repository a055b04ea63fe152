//! Stores each value once, under a small key.

use std::hash::Hash;
use std::ops::Index;
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;

pub(crate) struct Interner<K: EntityRef, V> {
    values: PrimaryMap<K, V>,
    keys: FxHashMap<V, K>,
}

impl<K: EntityRef, V> Default for Interner<K, V> {
    fn default() -> Self {
        Interner { values: PrimaryMap::new(), keys: FxHashMap::default() }
    }
}

impl<K: EntityRef, V: Clone + Eq + Hash> Interner<K, V> {
    pub fn intern(&mut self, value: V) -> K {
        *self.keys.entry(value).or_insert_with_key(|value| self.values.push(value.clone()))
    }
}

impl<K: EntityRef, T: Clone + Eq + Hash> Interner<K, Rc<[T]>> {
    /// Allocates only for a new value.
    pub fn intern_slice(&mut self, value: &[T]) -> K {
        self.keys.get(value).copied().unwrap_or_else(|| self.intern(value.into()))
    }
}

impl<K: EntityRef, V> Index<K> for Interner<K, V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        &self.values[key]
    }
}

/// Declares a key.
macro_rules! key {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);
        cranelift_entity::entity_impl!($name);
    };
}

pub(crate) use key;
