//! How much memory the waiting calls keep alive. It is counted from the values themselves, so the
//! answer depends neither on the allocator nor on what other threads are doing.

use std::rc::Rc;

use andromeda_record::{Shape, Term};
use rustc_hash::FxHashMap;

use crate::value::{Bindings, Object, Segment, Value};

/// An object with its two reference counts.
const OBJECT_BYTES: usize = size_of::<Object>() + 2 * size_of::<usize>();

/// A node of a term, with its reference counts.
const TERM_BYTES: usize = 96;

/// A hypothesis, with the set that has just it.
const ATOM_BYTES: usize = 128;

/// A new version of a persistent map has a new entry, and a new node on each level.
fn version_bytes(entries: usize) -> usize {
    48 * (2 + (entries + 1).ilog2() as usize)
}

/// Whether the segments, with all that they reach, take more than `limit` bytes.
pub(crate) fn exceeds<'a>(segments: impl Iterator<Item = &'a Segment>, limit: usize) -> bool {
    let mut scales = Scales { limit, ..Scales::default() };
    segments.into_iter().any(|segment| scales.add_segment(segment))
}

#[derive(Default)]
struct Scales {
    limit: usize,
    bytes: usize,
    seen: AddressSet,
    /// Reached, but not yet looked into.
    values: Vec<Value>,
    terms: Vec<Term>,
    last_bindings: Bindings,
}

impl Scales {
    /// Whether the limit has been passed.
    fn add_segment(&mut self, segment: &Segment) -> bool {
        self.bytes += segment.own_bytes();
        self.reach_bindings(&segment.installed_with);
        segment.saved.iter().for_each(|saved| self.reach_bindings(&saved.bindings));
        segment.registers.iter().chain([&segment.handler]).any(|value| {
            self.reach(value);
            self.settle()
        })
    }

    fn settle(&mut self) -> bool {
        while self.bytes <= self.limit {
            if let Some(term) = self.terms.pop() {
                self.look_into_term(&term);
            } else if let Some(value) = self.values.pop() {
                value.object().into_iter().for_each(|object| self.look_into(object));
            } else {
                return false;
            }
        }
        true
    }

    fn reach(&mut self, value: &Value) {
        if !value.is_unit() && self.seen.insert(value.address()) {
            self.bytes += OBJECT_BYTES;
            self.values.push(value.clone());
        }
    }

    fn reach_terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        for term in terms {
            if self.seen.insert(term.address()) {
                self.bytes += TERM_BYTES;
                self.terms.push(term.clone());
            }
        }
    }

    /// Neighbouring calls mostly have the very same bindings.
    fn reach_bindings(&mut self, bindings: &Bindings) {
        if !bindings.is_same_version(&self.last_bindings) {
            self.bytes += Bindings::OWN_BYTES + version_bytes(bindings.tree_size());
            bindings.values().for_each(|value| self.reach(value));
            self.last_bindings = bindings.clone();
        }
    }

    fn look_into_term(&mut self, term: &Term) {
        term.shape().for_each_child(|child, _| self.reach_terms([child]));
        if let Shape::Atom(atom) = term.shape() {
            self.bytes += ATOM_BYTES;
            self.reach_terms([atom.ty()]);
        }
    }

    fn look_into(&mut self, object: &Object) {
        let fields = match object {
            Object::Judgment(it) => return self.reach_terms([it.term(), it.ty()]),
            Object::Equation(it) => return self.reach_terms([it.lhs(), it.rhs(), it.ty()]),
            Object::Integer(it) => return self.bytes += size_of_val(it.as_sign_words().1),
            Object::Reference(cell) => return self.reach(&cell.get()),
            Object::Bindings(bindings) => return self.reach_bindings(bindings),
            Object::Continuation(continuation) => {
                for segment in continuation.segments.borrow().iter() {
                    self.bytes += segment.own_bytes();
                    segment.registers.iter().for_each(|value| self.reach(value));
                }
                return;
            }
            Object::Table(table) => {
                let log = std::iter::successors(table.last.as_ref(), |it| it.earlier.as_ref());
                for insertion in log {
                    if !self.seen.insert(Rc::as_ptr(insertion).addr()) {
                        break;
                    }
                    self.bytes += size_of_val(&**insertion);
                    self.reach(&insertion.value);
                }
                return self.bytes += version_bytes(table.size());
            }
            _ => object.fields(),
        };
        // The first few fields are inside the object.
        self.bytes += size_of_val(fields).saturating_sub(size_of::<Object>());
        fields.iter().for_each(|field| self.reach(field));
    }
}

/// A bit for each word of memory, which takes far less room than a hash set of addresses.
#[derive(Default)]
struct AddressSet(FxHashMap<usize, [u64; 8]>);

impl AddressSet {
    /// Whether the address is new.
    fn insert(&mut self, address: usize) -> bool {
        let word = address / size_of::<usize>();
        let bits = &mut self.0.entry(word / 512).or_default()[word / 64 % 8];
        let before = *bits;
        *bits |= 1 << (word % 64);
        *bits != before
    }
}

#[cfg(test)]
mod tests {
    use andromeda_record::Type;

    use super::*;

    #[track_caller]
    fn assert_weighs(registers: Vec<Value>, bytes: usize) {
        let segment = Segment { registers, ..Segment::default() };
        let total = segment.own_bytes() + bytes;
        assert!(exceeds([&segment].into_iter(), total - 1), "it is lighter");
        assert!(!exceeds([&segment].into_iter(), total), "it is heavier");
    }

    #[test]
    fn what_is_shared_counts_once() {
        let list = || Value::list(vec![Value::UNIT; 1_000].into_iter());
        assert_weighs(vec![list(); 10], 1_001 * OBJECT_BYTES);
        assert_weighs(vec![list(), list()], 2_001 * OBJECT_BYTES);
    }

    #[test]
    fn terms_count() {
        let double = |it: andromeda_record::Judgment, _| {
            Type::equality(&it, &it).ok().unwrap().into_judgment()
        };
        let judgment = (0..100).fold(Type::universe().into_judgment(), double);
        assert_weighs(vec![judgment.into()], OBJECT_BYTES + 101 * TERM_BYTES);
    }
}
