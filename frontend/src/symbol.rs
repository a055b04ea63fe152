//! Interned names.

use std::sync::{LazyLock, PoisonError, RwLock};

use string_interner::{DefaultStringInterner, DefaultSymbol};

static INTERNER: LazyLock<RwLock<DefaultStringInterner>> = LazyLock::new(RwLock::default);

/// A name in the process's one append-only interner. An operator is stored without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(DefaultSymbol);

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        Symbol(INTERNER.write().unwrap_or_else(PoisonError::into_inner).get_or_intern(text))
    }
}

impl std::fmt::Display for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let interner = INTERNER.read().unwrap_or_else(PoisonError::into_inner);
        f.write_str(interner.resolve(self.0).unwrap_or_default())
    }
}

impl std::fmt::Debug for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
