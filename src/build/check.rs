//! Runs the commands of one file, and makes its artifact.

use std::io;

use andromeda_driver::{Done, Meaning, Sources};
use andromeda_frontend::{Diagnostic, FileId};
use andromeda_typeck::{CheckedCommand, PartId};
use andromeda_vm::bytecode::Unit;
use andromeda_vm::image::{Digests, Ran, Recorder};
use andromeda_vm::{Host, Report, Severity, Snapshot};

use super::evaluation::{Evaluation, Performed, Task};
use super::loader::Loader;
use super::outcome::Message;
use super::uses::Uses;
use crate::cache::Artifact;
use crate::development::{FileIndex, TypedFile};

/// What a running command says, in order.
enum Said {
    Line(String),
    Report(Report),
}

#[derive(Default)]
struct Listener(Vec<Said>);

impl Host for Listener {
    fn print(&mut self, line: &str) -> io::Result<()> {
        self.0.push(Said::Line(line.to_owned()));
        Ok(())
    }

    fn report(&mut self, report: Report) {
        self.0.push(Said::Report(report));
    }
}

pub(super) struct FileCheck<'a> {
    sources: &'a Sources,
    loader: &'a mut Loader,
    colour: bool,
    pub messages: Vec<Message>,
    warnings: Vec<Report>,
    has_failed: bool,
}

impl<'a> FileCheck<'a> {
    pub fn new(sources: &'a Sources, loader: &'a mut Loader, colour: bool) -> FileCheck<'a> {
        let (messages, warnings, has_failed) = Default::default();
        FileCheck { sources, loader, colour, messages, warnings, has_failed }
    }

    /// `None` if the file fails. It must be described to the sources, with all that it requires.
    pub fn run(&mut self, file: FileIndex) -> Option<(Artifact, Uses)> {
        let results = self.loader.results.clone();
        let has_failed = |required| results.artifact(required).is_none();
        let typed = results.development.type_file(file, self.sources, has_failed);
        typed.diagnostics.iter().for_each(|diagnostic| self.show(diagnostic));
        if self.has_failed {
            return None;
        }
        let (mut evaluation, mut part) = (Evaluation::new(file, typed.source.clone()), 0);
        // With the state in which the file's first part starts.
        let mut recording: Option<(Recorder, Snapshot)> = None;
        for task in Task::all(typed.parts.iter().cloned()) {
            let (before, mut heard) = (self.loader.runner.machine.snapshot(), Listener::default());
            let performed = evaluation.perform(&task, self.loader, &mut heard);
            let is_interrupted = matches!(performed, Performed::Interrupted(_));
            self.has_failed |= !matches!(performed, Performed::Entered | Performed::Ran(..));
            let last_report = match (performed, &task, &mut recording) {
                (Performed::Entered, &Task::Enter(index), _) => {
                    let machine = &self.loader.runner.machine;
                    let start = || (Recorder::new(typed.id, machine), machine.snapshot());
                    (part, _) = (index, recording.get_or_insert_with(start));
                    None
                }
                (Performed::NotEntered(error), ..) => {
                    let error = error.diagnostic(file, &results.development, self.sources);
                    error.iter().for_each(|error| self.show(error));
                    None
                }
                (Performed::Ran(done, unit), Task::Run(command), Some((recorder, _))) => {
                    self.record(recorder, command, (*unit, part, done), &before)
                }
                (Performed::Failed(report) | Performed::Interrupted(Some(report)), ..) => {
                    Some(*report)
                }
                _ => None,
            };
            if let Task::Run(command) = &task {
                let all = heard.0.into_iter().chain(last_report.map(Said::Report));
                all.for_each(|said| self.pass_on(said, command));
            }
            if is_interrupted || evaluation.has_ended() {
                break;
            }
        }
        let (recorder, start) = recording?;
        let result = (!self.has_failed).then(|| self.export(&typed, recorder));
        self.loader.runner.machine.rewind(&start);
        result
    }

    fn show(&mut self, diagnostic: &Diagnostic) {
        self.has_failed |= diagnostic.is_error();
        self.messages.push(Message::diagnostic(diagnostic, self.sources, self.colour));
    }

    fn pass_on(&mut self, said: Said, command: &CheckedCommand) {
        match said {
            Said::Line(line) => self.messages.push(Message::Printed(line)),
            Said::Report(report) => {
                self.warnings
                    .extend((report.severity == Severity::Warning).then(|| report.clone()));
                self.show(&self.sources.locate(report, Some(command.span())));
            }
        }
    }

    /// Decides whether the command is replayed. Gives a warning if the files that require this one
    /// will miss one of its writes.
    fn record(
        &self,
        recorder: &mut Recorder,
        command: &CheckedCommand,
        (unit, part, done): (Unit, usize, Done),
        before: &Snapshot,
    ) -> Option<Report> {
        let (machine, linker) = (&self.loader.runner.machine, &self.loader.linker);
        let Meaning { binds, replay, .. } = Meaning::of(command);
        let writes = recorder.writes((machine, linker), before);
        let is_replayed = replay.is_due(writes);
        let result = if let Done::Value(value) = done { Some(value) } else { None };
        recorder.record((machine, linker), before, Ran { unit, part, binds, result, is_replayed });
        (writes.to_other_files && !is_replayed && machine.gives_warnings()).then(|| {
            let message = "this write to a reference of another file stays in this file";
            let note =
                "only `do`, `now` and `handle` are replayed for the files that require this one";
            let report = Report::about_command(command.id(), message.to_owned());
            Report { severity: Severity::Warning, notes: vec![note.to_owned()], ..report }
        })
    }

    fn export(&mut self, typed: &TypedFile, recorder: Recorder) -> (Artifact, Uses) {
        let Loader { runner, linker, results, .. } = &*self.loader;
        let mut image = recorder.finish(&runner.machine, linker, typed.parts.len());
        let digests = Digests::of(&mut image, &|file: FileId| {
            Some(&results.artifact(results.development.with_id(file)?)?.body()?.digests)
        });
        let warnings = std::mem::take(&mut self.warnings);
        let uses = Uses::new(&typed.parts, image.has_continuations(), !warnings.is_empty());
        let last_part = PartId { file: typed.id, index: typed.parts.len() - 1 };
        let scope = self.sources.analysis.scope_at_end(last_part);
        (Artifact::new((typed.id, &typed.parts, &scope), image, digests, warnings), uses)
    }
}
