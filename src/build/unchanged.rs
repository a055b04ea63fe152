//! The verdict on a whole development. While no file changes, it spares `verify` reading the
//! derivations in their artifacts.

use andromeda_vm::image::{Digest, digest_of};

use super::{Results, Settings, Verdict};
use crate::cache::{Cache, Kind};
use crate::development::{Development, File};

/// The record for a development as it is now.
pub(crate) struct Unchanged<'a> {
    cache: &'a Cache,
    key: Digest,
}

impl Unchanged<'_> {
    /// `None` without a cache, or if there is something to say about the text of a file.
    pub fn of<'a>(development: &Development, settings: &'a Settings) -> Option<Unchanged<'a>> {
        let file = |file: &File| {
            let is_clean = !file.outline.has_diagnostics && !file.requires_unreadable();
            let required = Vec::from_iter((0..file.requires.len()).map(|it| file.required_at(it)));
            Some((
                file.id,
                file.path().is_some(),
                file.outline.tokens.filter(|_| is_clean)?,
                required,
            ))
        };
        let cache = settings.cache.as_deref()?;
        let files: Vec<_> = development.files.iter().map(file).collect::<Option<_>>()?;
        Some(Unchanged {
            cache,
            key: digest_of(&(files, settings.verify, settings.options.max_steps)),
        })
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.cache.get(Kind::Development, &self.key)
    }

    /// Every file must be verified. A warning is to be shown each time, so then nothing is stored.
    pub fn store(&self, verdict: &Verdict, results: &Results) {
        let is_quiet =
            |file| results.artifact(file).is_some_and(|it| it.interface.warnings.is_empty());
        if (0..results.development.files.len()).all(is_quiet) {
            self.cache.put(Kind::Development, &self.key, verdict);
        }
    }
}
