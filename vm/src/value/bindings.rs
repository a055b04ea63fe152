//! The values of the dynamic variables.

use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::Value;
use crate::bytecode::DynamicId;

/// The first variables are the checker's, which it reads at every step.
const DIRECT: usize = 16;

/// A persistent map.
#[derive(Clone)]
pub(crate) struct Bindings(Rc<Version>);

#[derive(Clone, Default)]
struct Version {
    /// A bit for each of `direct` that is bound.
    bound: u16,
    direct: [Value; DIRECT],
    others: RedBlackTreeMap<DynamicId, Value>,
}

impl Default for Bindings {
    fn default() -> Bindings {
        thread_local!(static EMPTY: Bindings = Bindings(Rc::default()));
        EMPTY.with(Bindings::clone)
    }
}

impl Bindings {
    /// What each version takes, besides its path in the tree.
    pub const OWN_BYTES: usize = size_of::<Version>();

    #[inline(always)]
    pub fn get(&self, dynamic: DynamicId) -> Option<&Value> {
        match self.0.direct.get(dynamic.index()) {
            Some(value) if !value.is_unit() => Some(value),
            direct => self.get_unusual(dynamic, direct),
        }
    }

    #[inline(never)]
    fn get_unusual<'a>(
        &'a self,
        dynamic: DynamicId,
        direct: Option<&'a Value>,
    ) -> Option<&'a Value> {
        match direct {
            Some(unit) => (self.0.bound >> dynamic.0 & 1 == 1).then_some(unit),
            None => self.0.others.get(&dynamic),
        }
    }

    pub fn bind(&mut self, dynamic: DynamicId, value: Value) {
        let version = Rc::make_mut(&mut self.0);
        let Some(slot) = version.direct.get_mut(dynamic.index()) else {
            return version.others.insert_mut(dynamic, value);
        };
        slot.set(value);
        version.bound |= 1 << dynamic.0;
    }

    /// In the order of their numbers.
    pub fn iter(&self) -> impl Iterator<Item = (DynamicId, &Value)> {
        let direct = (0..DIRECT as u32).map(DynamicId).filter_map(|it| Some((it, self.get(it)?)));
        direct.chain(self.0.others.iter().map(|(&dynamic, value)| (dynamic, value)))
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.iter().map(|(_, value)| value)
    }

    pub fn tree_size(&self) -> usize {
        self.0.others.size()
    }

    pub fn is_same_version(&self, other: &Bindings) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}
