//! Interned names.

use std::cell::Cell;
use std::fmt;
use std::hash::BuildHasher;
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

/// A short text, filled up with a byte that UTF-8 does not have. A thread finds its recent names
/// by these, without the lock.
type Packed = (u64, u64);

fn packed(text: &str) -> Option<Packed> {
    let word = |bytes: &[u8]| bytes.iter().fold(u64::MAX, |word, &it| word << 8 | u64::from(it));
    match text.as_bytes().split_first_chunk() {
        None => Some((word(text.as_bytes()), u64::MAX)),
        Some((first, rest)) => (rest.len() <= 8).then(|| (u64::from_be_bytes(*first), word(rest))),
    }
}

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        thread_local! {
            static RECENT: [Cell<Option<(Packed, Symbol)>>; 256] = const { [const { Cell::new(None) }; 256] };
        }
        let Some(packed) = packed(text) else { return Symbol::interned(text) };
        let slot = usize::from(FxBuildHasher.hash_one(packed) as u8);
        RECENT.with(|recent| match recent[slot].get() {
            Some((known, symbol)) if known == packed => symbol,
            _ => {
                let symbol = Symbol::interned(text);
                recent[slot].set(Some((packed, symbol)));
                symbol
            }
        })
    }

    #[inline(never)]
    fn interned(text: &str) -> Symbol {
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
        <&str>::deserialize(deserializer).map(Symbol::new)
    }
}
