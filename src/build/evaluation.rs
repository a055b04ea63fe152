//! Takes a file of a development through its parts and commands, and goes on after an error.

use std::sync::Arc;

use andromeda_driver::{Done, Meaning, OnFailure, Source};
use andromeda_frontend::DefId;
use andromeda_typeck::{CheckedCommand, CheckedPart};
use andromeda_vm::bytecode::Unit;
use andromeda_vm::{Error, Host, Report, Severity};
use rustc_hash::FxHashSet;

use super::loader::{LoadError, Loader};
use crate::development::{FileIndex, PartIndex};

/// What a file is run as: for each part, its entry and then its commands.
#[derive(Clone)]
pub(crate) enum Task {
    Enter(usize),
    Run(CheckedCommand),
}

impl Task {
    pub fn all(parts: impl IntoIterator<Item = CheckedPart>) -> Vec<Task> {
        let mut tasks = Vec::new();
        for (index, part) in parts.into_iter().enumerate() {
            tasks.push(Task::Enter(index));
            tasks.extend(part.commands.into_iter().map(Task::Run));
        }
        tasks
    }
}

pub(crate) enum Performed {
    Entered,
    NotEntered(LoadError),
    Ran(Done, Box<Unit>),
    /// It counts as failed, without an error.
    Skipped,
    Failed(Box<Report>),
    /// With the place, if it was in the file's own command.
    Interrupted(Option<Box<Report>>),
}

/// How far a file has come.
pub(crate) struct Evaluation {
    file: FileIndex,
    source: Arc<Source>,
    /// What the commands that failed would have bound.
    unbound: FxHashSet<DefId>,
    has_ended: bool,
}

impl Evaluation {
    pub fn new(file: FileIndex, source: Arc<Source>) -> Evaluation {
        Evaluation { file, source, unbound: FxHashSet::default(), has_ended: false }
    }

    /// Whether nothing more of the file is to run, not even a `require`.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// After an interruption in a command, the same task may be performed again.
    pub fn perform(&mut self, task: &Task, loader: &mut Loader, host: &mut dyn Host) -> Performed {
        let performed = match task {
            &Task::Enter(index) => match loader.enter(PartIndex { file: self.file, index }) {
                Ok(()) => Performed::Entered,
                Err(LoadError::Interrupted) => Performed::Interrupted(None),
                Err(error) => Performed::NotEntered(error),
            },
            Task::Run(command) if !self.can_run(command) => Performed::Skipped,
            Task::Run(command) => match loader.runner.run_and_keep(&self.source, command, host) {
                Ok((done, unit)) => Performed::Ran(done, Box::new(unit)),
                Err(Error::Failed(report) | Error::Limit(report)) => {
                    Performed::Failed(report.into())
                }
                Err(Error::Exit(report)) => {
                    let message = "a file of a development may not call `exit`".to_owned();
                    Performed::Failed(
                        Report { severity: Severity::Error, message, ..report }.into(),
                    )
                }
                Err(Error::Interrupted(report)) => Performed::Interrupted(Some(report.into())),
                Err(Error::Output(_)) => Performed::Interrupted(None),
            },
        };
        if matches!(performed, Performed::NotEntered(_) | Performed::Skipped | Performed::Failed(_))
        {
            self.note_failure(task);
        }
        performed
    }

    fn can_run(&self, command: &CheckedCommand) -> bool {
        !command.has_errors()
            && (self.unbound.is_empty() || !command.uses().any(|def| self.unbound.contains(&def)))
    }

    /// For one who takes up an earlier evaluation, in which `task` failed or was skipped.
    pub fn note_failure(&mut self, task: &Task) {
        match task {
            Task::Enter(_) => self.has_ended = true,
            Task::Run(command) => match Meaning::of(command).on_failure {
                OnFailure::EndFile => self.has_ended = true,
                OnFailure::SkipUsers | OnFailure::Succeed => self.unbound.extend(command.defines()),
            },
        }
    }
}
