//! The salsa database and its inputs: the text of each file, and what its `require`s load.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use andromeda_frontend::{FileId, SyntaxTree};

use crate::inferences::Inferences;
use crate::{Exports, Origin};

#[salsa::input]
pub(crate) struct File {
    #[returns(copy)]
    pub id: FileId,
    pub text: Arc<str>,
    pub origin: Origin,
    /// The tree of an earlier text. It changes no result, and spares parsing what the two share.
    pub earlier: Option<Arc<SyntaxTree>>,
}

/// A part of a file, with its [`Preamble`](crate::Preamble).
#[salsa::input]
pub(crate) struct Part {
    #[returns(copy)]
    pub file: File,
    #[returns(copy)]
    pub index: usize,
    #[returns(copy)]
    pub after: Option<Part>,
    pub imports: Vec<Part>,
    /// Its exports as an earlier check found them. Other parts then never look at its text.
    pub stored: Option<Arc<Exports>>,
}

/// How much work has been done, as opposed to found up to date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Executions {
    /// Commands whose names were resolved.
    pub resolutions: u64,
    /// Commands whose types were inferred.
    pub inferences: u64,
}

#[derive(Default)]
pub(crate) struct Counters {
    pub resolutions: AtomicU64,
    pub inferences: AtomicU64,
}

impl Counters {
    pub fn read(&self) -> Executions {
        Executions {
            resolutions: self.resolutions.load(Ordering::Relaxed),
            inferences: self.inferences.load(Ordering::Relaxed),
        }
    }
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn counters(&self) -> &Counters;
    fn inferences(&self) -> &Inferences;
}

#[salsa::db]
#[derive(Clone, Default)]
pub(crate) struct Database {
    storage: salsa::Storage<Self>,
    counters: Arc<Counters>,
    inferences: Arc<Inferences>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn counters(&self) -> &Counters {
        &self.counters
    }

    fn inferences(&self) -> &Inferences {
        &self.inferences
    }
}
