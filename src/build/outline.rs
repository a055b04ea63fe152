//! What the build must know of a file before it decides whether to check it.

use andromeda_frontend::{FileId, decode, parse};
use andromeda_vm::image::Digest;
use serde::{Deserialize, Serialize};

use super::cache::{Cache, Kind};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Outline {
    /// The digest of its syntax without comments and layout, unless the parser has a complaint.
    pub tokens: Option<Digest>,
    /// The paths as they are written.
    pub requires: Vec<String>,
}

impl Outline {
    /// Parses `bytes` only if the cache has not seen them.
    pub fn of(bytes: &[u8], cache: Option<&Cache>) -> Outline {
        let Some(cache) = cache else { return Outline::parse(bytes) };
        let key = blake3::hash(bytes).into();
        cache.get(Kind::Outline, &key).unwrap_or_else(|| {
            let outline = Outline::parse(bytes);
            cache.put(Kind::Outline, &key, &outline);
            outline
        })
    }

    fn parse(bytes: &[u8]) -> Outline {
        let Ok(text) = decode(bytes) else { return Outline::default() };
        let tree = parse(FileId::BUILTIN, text);
        let mut syntax = Vec::with_capacity(2 * bytes.len());
        for command in tree.items().iter().filter(|placed| placed.item.command().is_some()) {
            for token in command.syntax().tokens().filter(|token| !token.kind().is_trivia()) {
                syntax.extend_from_slice(token.text().as_bytes());
                // No text in UTF-8 has this byte.
                syntax.push(0xFF);
            }
        }
        Outline {
            tokens: tree.diagnostics().next().is_none().then(|| blake3::hash(&syntax).into()),
            requires: tree.requires().map(|require| require.path.clone()).collect(),
        }
    }
}
