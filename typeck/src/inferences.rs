//! The latest inference of each command, which is used again if it is asked the same.
//!
//! It changes no result. As a query for each command it would have salsa look at every command of
//! a file after each edit, and salsa would never free the old versions.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use andromeda_frontend::CommandId;
use rustc_hash::FxHashMap;

use crate::checked::Typed;
use crate::queries::TypingProblem;

/// An entry lasts as long as the result of a query has it.
#[derive(Default)]
pub(crate) struct Inferences(Mutex<FxHashMap<CommandId, Weak<Typed>>>);

impl Inferences {
    pub fn find(&self, problem: &TypingProblem) -> Option<Arc<Typed>> {
        let latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        latest.get(&problem.hir.id)?.upgrade().filter(|typed| *typed.problem == *problem)
    }

    pub fn note(&self, typed: &Arc<Typed>) {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.len() == latest.capacity() {
            latest.retain(|_, typed| typed.strong_count() > 0);
            let alive = latest.len();
            latest.reserve(alive);
        }
        latest.insert(typed.problem.hir.id, Arc::downgrade(typed));
    }
}
