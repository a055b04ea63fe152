//! Runs the commands of one file, and makes its module.

use std::io;

use andromeda_frontend::hir::CommandKind;
use andromeda_frontend::{Diagnostic, FileId, Span, TextRange};
use andromeda_typeck::CheckedCommand;
use andromeda_vm::image::{Digests, Recorder, Role};
use andromeda_vm::{Error, Host, Report, Severity};

use super::development::FileIndex;
use super::inputs::Questions;
use super::module::Module;
use super::outcome::Message;
use super::recovery::Recovery;
use super::worker::{LoadError, TypedFile, Worker};

pub(super) struct Checked {
    pub messages: Vec<Message>,
    /// `None` if the file fails.
    pub result: Option<(Module, Questions)>,
}

/// What a running command says, in order.
enum Said {
    Line(String),
    Report(Report),
}

impl Host for Listener {
    fn print(&mut self, line: &str) -> io::Result<()> {
        self.0.push(Said::Line(line.to_owned()));
        Ok(())
    }

    fn report(&mut self, report: Report) {
        self.0.push(Said::Report(report));
    }
}

#[derive(Default)]
struct Listener(Vec<Said>);

/// The check of one file.
struct Check<'a> {
    worker: &'a mut Worker,
    colour: bool,
    messages: Vec<Message>,
    warnings: Vec<Report>,
    has_failed: bool,
}

/// The error that a command ends in under `build`. An interruption is one too.
pub(crate) fn report_of(error: Error) -> Option<Report> {
    match error {
        Error::Failed(report) | Error::Limit(report) | Error::Interrupted(report) => Some(report),
        Error::Exit(report) => {
            let message = "a file of a development may not call `exit`".to_owned();
            Some(Report { severity: Severity::Error, message, ..report })
        }
        Error::Output(_) => None,
    }
}

fn role(command: &CheckedCommand) -> Role {
    match command.hir().kind {
        CommandKind::Constant { .. } => Role::Constant,
        CommandKind::Dynamic { .. } => Role::Dynamic,
        CommandKind::Now { .. } | CommandKind::Handle(_) => Role::Setting,
        CommandKind::Do(_) => Role::Action,
        _ => Role::Other,
    }
}

impl Worker {
    pub(super) fn check(&mut self, file: FileIndex, bytes: &[u8], colour: bool) -> Checked {
        let (typed, id) = (self.check_types(file, bytes), self.library.development.files[file].id);
        let (messages, warnings) = Default::default();
        let mut check = Check { worker: self, colour, messages, warnings, has_failed: false };
        typed.diagnostics.iter().for_each(|diagnostic| check.show(diagnostic));
        let result = check.run(id, &typed);
        Checked { messages: check.messages, result }
    }

    /// The stored warnings of a file, at the positions that things have now.
    pub(super) fn recall(&mut self, id: FileId, warnings: &[Report], colour: bool) -> Vec<Message> {
        self.resolve(id);
        let message = |warning: &Report| {
            let top = Span { file: id, range: TextRange::default() };
            let diagnostic = self.locate(warning.clone(), top);
            Message::diagnostic(&diagnostic, &self.sources, colour)
        };
        warnings.iter().map(message).collect()
    }
}

impl Check<'_> {
    fn show(&mut self, diagnostic: &Diagnostic) {
        self.has_failed |= diagnostic.is_error();
        self.messages.push(Message::diagnostic(diagnostic, &self.worker.sources, self.colour));
    }

    fn enter_part(&mut self, typed: &TypedFile, index: usize) -> bool {
        let Err(error) = self.worker.enter_part(typed, index) else { return true };
        self.has_failed = true;
        if let LoadError::Failed(diagnostic) = error {
            self.show(&diagnostic);
        }
        false
    }

    fn run(&mut self, id: FileId, typed: &TypedFile) -> Option<(Module, Questions)> {
        if self.has_failed || !self.enter_part(typed, 0) {
            return None;
        }
        let start = self.worker.runner.machine.snapshot();
        let mut recorder = Recorder::new(id.0, &self.worker.runner.machine);
        let mut recovery = Recovery::default();
        for (index, part) in typed.parts.iter().enumerate() {
            if recovery.has_ended() || index > 0 && !self.enter_part(typed, index) {
                break;
            }
            for command in &part.commands {
                if !recovery.admits(command) {
                    self.has_failed = true;
                } else if !self.run_command(command, index, &mut recorder) {
                    self.has_failed = true;
                    recovery.failed(command);
                }
                if self.has_failed && self.worker.runner.machine.is_interrupted() {
                    self.worker.runner.machine.rewind(&start);
                    return None;
                }
            }
        }
        let result = (!self.has_failed).then(|| self.export(id, typed, recorder));
        self.worker.runner.machine.rewind(&start);
        result
    }

    /// Says whether the command ran to its end, which one with a hole does.
    fn run_command(
        &mut self,
        command: &CheckedCommand,
        part: usize,
        recorder: &mut Recorder,
    ) -> bool {
        let Worker { sources, runner, linker, .. } = &mut *self.worker;
        let (unit, before) = (runner.compile(sources, command), runner.machine.snapshot());
        let mut listener = Listener::default();
        let outcome = runner.execute(command, &unit, &mut listener);
        let has_finished = outcome.is_ok();
        let last_report = match outcome {
            Ok(_) => recorder.record((&runner.machine, linker), &before, unit, part, role(command)),
            Err(error) => report_of(error),
        };
        for said in listener.0.into_iter().chain(last_report.map(Said::Report)) {
            match said {
                Said::Line(line) => self.messages.push(Message::Printed(line)),
                Said::Report(report) => {
                    self.warnings
                        .extend((report.severity == Severity::Warning).then(|| report.clone()));
                    let diagnostic = self.worker.locate(report, command.span());
                    self.show(&diagnostic);
                }
            }
        }
        has_finished
    }

    fn export(&mut self, id: FileId, typed: &TypedFile, recorder: Recorder) -> (Module, Questions) {
        let Worker { runner, linker, library, .. } = &*self.worker;
        let image = recorder.finish(&runner.machine, linker, typed.parts.len());
        let digests = Digests::of(&image, &|file| {
            Some(&library.module(library.development.with_id(FileId(file))?)?.body()?.digests)
        });
        let questions = Questions::new(&typed.parts, image.has_continuations());
        let warnings = std::mem::take(&mut self.warnings);
        (Module::new(id, &typed.parts, image, digests, warnings), questions)
    }
}
