//! What the build must know of a file before it decides whether to check it.

use std::thread;

use andromeda_frontend::{FileId, decode, parse};
use andromeda_vm::image::Digest;
use serde::{Deserialize, Serialize};

use super::Settings;
use super::cache::{Cache, Kind};

/// Fewer files than this are not worth a thread.
const SMALLEST_SHARE: usize = 32;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Outline {
    /// The digest of its syntax without comments and layout, unless the parser has a complaint.
    pub tokens: Option<Digest>,
    /// The paths as they are written.
    pub requires: Vec<String>,
}

impl Outline {
    pub fn of_all(texts: &[&[u8]], settings: &Settings) -> Vec<Outline> {
        let outlines = |share: &[&[u8]]| {
            Vec::from_iter(share.iter().map(|bytes| Outline::of(bytes, settings.cache.as_ref())))
        };
        let mut shares =
            texts.chunks((texts.len().div_ceil(settings.threads.get())).max(SMALLEST_SHARE));
        thread::scope(|scope| {
            let own = shares.next().unwrap_or_default();
            let start = |share| {
                (share, thread::Builder::new().spawn_scoped(scope, move || outlines(share)))
            };
            let others: Vec<_> = shares.map(start).collect();
            let mut all = outlines(own);
            for (share, thread) in others {
                let done = thread.ok().and_then(|thread| thread.join().ok());
                all.extend(done.unwrap_or_else(|| outlines(share)));
            }
            all
        })
    }

    /// Parses `bytes` only if the cache has not seen them.
    fn of(bytes: &[u8], cache: Option<&Cache>) -> Outline {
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
