//! What the library has noted about constants and atoms: how they compute, which of their
//! arguments are implicit, how they print. None of it is trusted.

use andromeda_record::{Atom, Judgment};
use archery::RcK;
use rpds::{HashTrieMap, List};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::primitives::table_key;
use crate::value::Value;

/// The values of the first four have the AML types of the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Aspect {
    Behaviour,
    Role,
    Marks,
    Look,
    /// The constant is a theorem, whose definition no one may see. The value is its statement.
    Sealed,
    /// A function that gives what `unfold` is to prove, in place of the definition.
    Unfolding,
    /// What messages call an atom, as a string.
    Alias,
    /// Messages do not list the atom among the hypotheses.
    Unlisted,
}

impl Aspect {
    pub fn named(name: &str) -> Option<Aspect> {
        Some(match name {
            "behaviour" => Aspect::Behaviour,
            "role" => Aspect::Role,
            "marks" => Aspect::Marks,
            "look" => Aspect::Look,
            "sealed" => Aspect::Sealed,
            "unfolding" => Aspect::Unfolding,
            "alias" => Aspect::Alias,
            "unlisted" => Aspect::Unlisted,
            _ => return None,
        })
    }
}

#[derive(Clone)]
pub(crate) struct Fact {
    /// A constant or an atom.
    pub subject: Judgment,
    pub aspect: Aspect,
    pub value: Value,
}

#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// By the id of a constant or the age of an atom.
    values: HashTrieMap<(u64, Aspect), Value, RcK, FxBuildHasher>,
    /// Newest first.
    history: List<Fact>,
    /// The atom that stands for the constant that the running command declares.
    pub stand_in: Option<Atom>,
}

impl Facts {
    #[inline]
    pub fn get(&self, id: u64, aspect: Aspect) -> Option<&Value> {
        self.values.get(&(id, aspect))
    }

    /// The fact about the head of `term`.
    pub fn about(&self, term: &Judgment, aspect: Aspect) -> Option<&Value> {
        self.get(table_key(term)?, aspect)
    }

    /// Those added since `earlier`, oldest first.
    pub fn since(&self, earlier: &Facts) -> Vec<Fact> {
        let count = self.history.len().saturating_sub(earlier.history.len());
        let mut added = Vec::from_iter(self.history.iter().take(count).cloned());
        added.reverse();
        added
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// `None` if the subject is neither a constant nor an atom.
    pub fn insert(&mut self, fact: Fact) -> Option<()> {
        self.values.insert_mut((table_key(&fact.subject)?, fact.aspect), fact.value.clone());
        if let (Aspect::Marks, Ok(atom)) = (fact.aspect, fact.subject.as_atom()) {
            self.stand_in = Some(atom.clone());
        }
        self.history.push_front_mut(fact);
        Some(())
    }
}
