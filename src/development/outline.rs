//! What the build must know of a file before it decides whether to check it.

use std::sync::Arc;
use std::thread;

use andromeda_frontend::{FileId, Symbol, SyntaxTree, parse};
use andromeda_vm::image::Digest;
use serde::{Deserialize, Serialize};

use crate::cache::{Cache, Kind};

/// `None` for a file that cannot be read as text.
type Text = Option<Arc<str>>;

/// Fewer files than this are not worth a thread.
const SMALLEST_SHARE: usize = 32;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// The digest of its syntax without comments and layout, unless it has a syntax error.
    pub tokens: Option<Digest>,
    /// Whether the parser has anything to say about it.
    pub has_diagnostics: bool,
    pub requires: RequireLayout,
}

/// What a file requires, and where among its commands.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct RequireLayout {
    /// The name of the file, if it is a module.
    pub module: Option<Symbol>,
    /// As they are written.
    pub paths: Vec<String>,
    /// For each part, how many paths come before its commands.
    pub before_part: Vec<usize>,
}

impl Default for RequireLayout {
    fn default() -> RequireLayout {
        RequireLayout { module: None, paths: Vec::new(), before_part: vec![0] }
    }
}

impl RequireLayout {
    pub fn of(tree: &SyntaxTree) -> RequireLayout {
        RequireLayout {
            module: tree.module().map(|(name, _)| name),
            paths: tree.requires().iter().map(|require| require.path.clone()).collect(),
            before_part: tree.parts().iter().map(|part| part.requires.end).collect(),
        }
    }
}

impl Outline {
    pub(super) fn of_all(texts: &[Text], threads: usize, cache: Option<&Cache>) -> Vec<Outline> {
        let outline = |text: &Text| text.as_ref().map(|text| Outline::of(text, cache));
        let outlines =
            |share: &[Text]| Vec::from_iter(share.iter().map(|it| outline(it).unwrap_or_default()));
        let mut shares = texts.chunks(texts.len().div_ceil(threads).max(SMALLEST_SHARE));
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

    /// Parses `text` only if the cache has not seen it.
    fn of(text: &Arc<str>, cache: Option<&Cache>) -> Outline {
        let Some(cache) = cache else { return Outline::parse(text) };
        let key = blake3::hash(text.as_bytes()).into();
        cache.get(Kind::Outline, &key).unwrap_or_else(|| {
            let outline = Outline::parse(text);
            cache.put(Kind::Outline, &key, &outline);
            outline
        })
    }

    fn parse(text: &Arc<str>) -> Outline {
        let tree = parse(FileId::BUILTIN, text.clone());
        let mut syntax = Vec::with_capacity(2 * text.len());
        for command in tree.items().iter().filter(|placed| placed.item.command().is_some()) {
            for token in command.syntax().tokens().filter(|token| !token.kind().is_trivia()) {
                syntax.extend_from_slice(token.text().as_bytes());
                // No text in UTF-8 has this byte.
                syntax.push(0xFF);
            }
        }
        let has_errors = tree.diagnostics().any(|diagnostic| diagnostic.is_error());
        Outline {
            tokens: (!has_errors).then(|| blake3::hash(&syntax).into()),
            has_diagnostics: tree.diagnostics().next().is_some(),
            requires: RequireLayout::of(&tree),
        }
    }
}
