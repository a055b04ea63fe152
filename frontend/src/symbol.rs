//! Interned names.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use andromeda_names::text::{Kind, escaped};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use string_interner::backend::BucketBackend;
use string_interner::{DefaultSymbol, StringInterner, Symbol as _};

use crate::Dialect;

struct Interner {
    symbols: StringInterner<BucketBackend, FxBuildHasher>,
    /// The same strings by index, with a lifetime that outlasts the lock.
    texts: Vec<&'static str>,
}

static INTERNER: LazyLock<RwLock<Interner>> =
    LazyLock::new(|| RwLock::new(Interner { symbols: StringInterner::new(), texts: Vec::new() }));

/// A name in the process's one append-only interner. An operator is stored without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(DefaultSymbol);

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        let known = INTERNER.read().unwrap_or_else(PoisonError::into_inner).symbols.get(text);
        Symbol(known.unwrap_or_else(|| {
            let text: &'static str = Box::leak(text.into());
            let mut interner = INTERNER.write().unwrap_or_else(PoisonError::into_inner);
            let symbol = interner.symbols.get_or_intern_static(text);
            // Another thread may have interned it between the two locks.
            if symbol.to_usize() == interner.texts.len() {
                interner.texts.push(text);
            }
            symbol
        }))
    }

    pub fn as_str(self) -> &'static str {
        INTERNER.read().unwrap_or_else(PoisonError::into_inner).texts[self.0.to_usize()]
    }

    /// The name as it is printed where no operand follows: `x`, or `( + )`.
    pub fn standalone(self) -> impl fmt::Display {
        self.standalone_in(Dialect::Plain)
    }

    pub fn standalone_in(self, dialect: Dialect) -> impl fmt::Display {
        let text = self.as_str();
        fmt::from_fn(move |f| {
            if crate::syntax::is_operator(text, dialect) {
                write!(f, "( {text} )")
            } else {
                f.write_str(&escaped(text, Kind::Name))
            }
        })
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// As its text, since the number differs from one process to the next.
impl Serialize for Symbol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Symbol {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Symbol, D::Error> {
        String::deserialize(deserializer).map(|text| Symbol::new(&text))
    }
}
