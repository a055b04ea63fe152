//! Which bound variables a term uses.

use std::rc::Rc;

use andromeda_record::{Shape, Term};
use rustc_hash::FxHashMap;

use crate::deeper;

/// Remembers its answers by address, so the terms must outlive it.
pub(crate) struct LooseVariables {
    counts_assumptions: bool,
    known: FxHashMap<usize, Rc<[u32]>>,
}

impl LooseVariables {
    /// A use in a typing annotation counts, and a mere assumption does not.
    pub fn mentioned() -> LooseVariables {
        LooseVariables { counts_assumptions: false, known: FxHashMap::default() }
    }

    pub fn mentioned_or_assumed() -> LooseVariables {
        LooseVariables { counts_assumptions: true, known: FxHashMap::default() }
    }

    /// Whether the body of a binder uses its variable.
    pub fn binds(&mut self, body: &Term) -> bool {
        self.of(body).first() == Some(&0)
    }

    /// The de Bruijn indices, ascending.
    pub fn of(&mut self, term: &Term) -> Rc<[u32]> {
        if term.loose() == 0 {
            return Rc::default();
        }
        if let Some(known) = self.known.get(&term.address()) {
            return known.clone();
        }
        let mut indices = Vec::new();
        if let Shape::Bound(index) = term.shape() {
            indices.push(*index);
        }
        if self.counts_assumptions {
            indices.extend(term.assumptions().1);
        }
        term.shape().for_each_child(|child, binders| {
            let inner = deeper(|| self.of(child));
            indices.extend(inner.iter().filter_map(|index| index.checked_sub(binders)));
        });
        indices.sort();
        indices.dedup();
        self.known.entry(term.address()).or_insert(indices.into()).clone()
    }
}
