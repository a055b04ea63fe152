//! When a pattern takes two values to be the same.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Object, Value};

impl Value {
    /// Judgments are compared by their terms, references by identity, and functions never.
    #[inline]
    pub(crate) fn same(&self, other: &Value) -> bool {
        let (Some(left), Some(right)) = (self.object(), other.object()) else {
            return self.is_unit() && other.is_unit();
        };
        match (left, right) {
            (Object::Judgment(a), Object::Judgment(b)) => a.term().alpha_equal(b.term()),
            (Object::Data(_), Object::Data(_)) => self.same_data(other),
            (Object::String(a), Object::String(b)) => a == b,
            (Object::Integer(a), Object::Integer(b)) => a == b,
            (Object::Dynamic(a), Object::Dynamic(b)) => a == b,
            (Object::Reference(a), Object::Reference(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn same_data(&self, other: &Value) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending: SmallVec<[_; 8]> = smallvec![(self, other)];
        while let Some((a, b)) = pending.pop() {
            let (Some(left), Some(right)) = (a.data(), b.data()) else {
                if a.same(b) {
                    continue;
                }
                return false;
            };
            if left.head() != right.head() || left.len() != right.len() {
                return false;
            }
            // Data that branches and is shared can be exponentially larger as a tree.
            let may_recur = left.len() > 1 && (a.is_shared() || b.is_shared());
            if !may_recur || seen.insert((a.address(), b.address())) {
                left.iter().zip(right.iter()).rev().for_each(|pair| pending.push(pair));
            }
        }
        true
    }
}
