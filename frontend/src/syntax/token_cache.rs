//! One allocation for all the tokens that have the same text.

use rowan::GreenToken;
use rustc_hash::FxHashMap;

use super::SyntaxKind::{self, Comment, StringLiteral};

/// Nodes are not shared: rowan's cache hashes them by recursion.
pub(super) struct TokenCache<'t> {
    /// Most tokens are a single space or bracket, and are found without hashing.
    single_bytes: [Option<GreenToken>; 128],
    others: FxHashMap<&'t str, GreenToken>,
}

impl<'t> TokenCache<'t> {
    pub(super) fn new() -> Self {
        TokenCache { single_bytes: [const { None }; 128], others: FxHashMap::default() }
    }

    #[inline(always)]
    pub(super) fn token(&mut self, kind: SyntaxKind, text: &'t str) -> GreenToken {
        if let &[byte] = text.as_bytes()
            && let Some(Some(known)) = self.single_bytes.get(usize::from(byte))
        {
            return known.clone();
        }
        self.find_or_make(kind, text)
    }

    fn find_or_make(&mut self, kind: SyntaxKind, text: &'t str) -> GreenToken {
        let make = || GreenToken::new(kind.raw(), text);
        match (kind, text.as_bytes()) {
            (Comment | StringLiteral, _) => make(),
            (_, &[byte]) => self.single_bytes[usize::from(byte)].get_or_insert_with(make).clone(),
            _ => self.others.entry(text).or_insert_with(make).clone(),
        }
    }
}
