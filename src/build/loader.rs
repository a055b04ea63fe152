//! One thread's machine, and how it loads what a file requires.

use std::io;
use std::sync::Arc;

use andromeda_driver::{Runner, Sources};
use andromeda_frontend::{Diagnostic, FileId};
use andromeda_vm::image::{Linker, Proofs};
use andromeda_vm::{Error, Host, Report, Severity, Snapshot};

use super::Interrupted;
use super::checkpoints::Checkpoints;
use super::results::Results;
use crate::development::{Development, FileIndex, PartIndex};
use crate::{Options, prelude};

pub(crate) struct Loader {
    pub runner: Runner,
    pub results: Arc<Results>,
    pub(super) linker: Linker,
    /// What becomes of the proofs in a file that is verified already.
    pub verified_proofs: Proofs,
    after_prelude: Snapshot,
    checkpoints: Checkpoints,
}

/// Why a required file could not be loaded.
#[derive(Clone)]
pub(crate) enum LoadError {
    /// Its artifact bears the seal of this program, which did not write it.
    Malformed(FileId),
    Replay(FileId, Box<Report>),
    Interrupted,
}

impl LoadError {
    /// The error of `file`, which tried to load it.
    pub fn diagnostic(
        &self,
        file: FileIndex,
        development: &Development,
        sources: &Sources,
    ) -> Option<Diagnostic> {
        let (LoadError::Malformed(id) | LoadError::Replay(id, _)) = self else { return None };
        let other = development.with_id(*id)?;
        let name = &development.files[other].name;
        let require = development.require_of(file, other, sources);
        let LoadError::Replay(_, report) = self else {
            let error =
                Diagnostic::error(format!("the stored result of `{name}` cannot be loaded"));
            return Some(error.at(require).with_note("`andromeda clean` empties the cache"));
        };
        let mut error = sources.locate((**report).clone(), Some(require));
        error.message =
            format!("a command of `{name}` fails when replayed here: {}", error.message);
        error.secondary.extend(error.primary.take().filter(|label| label.span != require));
        Some(error.at(require))
    }
}

/// Drops what a replayed command prints, and keeps its first hole.
#[derive(Default)]
pub(super) struct Quiet(Option<Report>);

impl Host for Quiet {
    fn print(&mut self, _line: &str) -> io::Result<()> {
        Ok(())
    }

    fn report(&mut self, report: Report) {
        if report.severity == Severity::Error {
            self.0.get_or_insert(report);
        }
    }
}

impl Loader {
    /// In the state after the prelude.
    pub fn new(results: Arc<Results>, options: &Options) -> Result<Loader, Interrupted> {
        let mut runner = options.runner();
        prelude::run(&mut runner.machine, &mut Quiet::default())
            .map_err(|_| Interrupted::default())?;
        let (linker, after_prelude) =
            (Linker::new(&runner.machine, prelude::contains), runner.machine.snapshot());
        let (verified_proofs, checkpoints) = (Proofs::LeftOut, Checkpoints::default());
        Ok(Loader { runner, results, linker, verified_proofs, after_prelude, checkpoints })
    }

    /// Takes the machine to the state in which `part` starts: from any state for the first of its
    /// file, and from the end of the part before for the others.
    ///
    /// Entering the first links all that the file requires. The machine may be rewound to any time
    /// after that, which takes away the file's own code only.
    pub fn enter(&mut self, part: PartIndex) -> Result<(), LoadError> {
        let development = self.results.development.clone();
        let order = &development.orders[part.file];
        let backwards = order.backwards_from(part, &development.orders);
        if part.index > 0 {
            let loaded = Vec::from_iter(backwards.take_while(|it| it.file != part.file));
            return loaded.into_iter().rev().try_for_each(|it| self.load(it));
        }
        self.link_below(part.file)?;
        let (mut start, mut missing) = (self.after_prelude.clone(), Vec::new());
        for loaded in backwards {
            match order.through(loaded).and_then(|prefix| self.checkpoints.get(prefix)) {
                Some(state) => {
                    start = state;
                    break;
                }
                None => missing.push(loaded),
            }
        }
        self.runner.machine.restore(&start);
        while let Some(loaded) = missing.pop() {
            self.load(loaded)?;
            // Other files start where this one does, or where a base of theirs ends.
            let (prefix, its_own) = (order.through(loaded), &development.orders[loaded.file]);
            let is_worth_saving = missing.is_empty() || its_own.through(its_own.last()) == prefix;
            if let Some(prefix) = prefix.filter(|_| is_worth_saving) {
                self.checkpoints.save(prefix, self.runner.machine.snapshot());
            }
        }
        self.runner.machine.restart_numbering();
        Ok(())
    }

    pub(super) fn link_below(&mut self, file: FileIndex) -> Result<(), LoadError> {
        let development = self.results.development.clone();
        let is_linked = |file: FileIndex| self.linker.is_linked(development.files[file].id);
        development.below(file, is_linked).into_iter().try_for_each(|it| self.link(it))
    }

    /// The files that `file` requires must be linked already.
    pub(super) fn link(&mut self, file: FileIndex) -> Result<(), LoadError> {
        let id = self.results.development.files[file].id;
        if self.linker.is_linked(id) {
            return Ok(());
        }
        let image = self.results.artifact(file).and_then(|artifact| artifact.image());
        let proofs = self.results.verdict(file).map_or(Proofs::Restored, |_| self.verified_proofs);
        image
            .and_then(|it| {
                self.linker.link(&mut self.runner.machine, &it, file as u32, proofs).ok()
            })
            .ok_or(LoadError::Malformed(id))
    }

    fn load(&mut self, part: PartIndex) -> Result<(), LoadError> {
        let (id, mut host) = (self.results.development.files[part.file].id, Quiet::default());
        let report = match self.linker.load(&mut self.runner.machine, id, part.index, &mut host) {
            Ok(()) => host.0,
            Err(Error::Failed(report) | Error::Limit(report) | Error::Exit(report)) => Some(report),
            Err(Error::Interrupted(_) | Error::Output(_)) => return Err(LoadError::Interrupted),
        };
        report.map_or(Ok(()), |report| Err(LoadError::Replay(id, Box::new(report))))
    }
}
