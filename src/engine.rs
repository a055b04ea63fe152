//! The pipeline, from text to the machine, for every command of the program to drive.

use std::borrow::Borrow;
use std::sync::Arc;

use andromeda_frontend::hir::{self, CommandKind, ExprId};
use andromeda_frontend::{Diagnostic, FileId, Require, SourceFile, Span, decode};
use andromeda_stdlib::Source;
use andromeda_typeck::{Analysis, Charset, CheckedCommand, CheckedPart, Environment};
use andromeda_vm::bytecode::{Site, Unit};
use andromeda_vm::{Call, Error, Host, Layout, Machine, Report, Severity, Signals, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bug;
use crate::prelude::{self, CheckedFile, PRELUDE_IDS};

/// How to check and to print.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub ascii: bool,
    pub columns: usize,
    /// What is nested deeper prints as `...`.
    pub max_depth: Option<usize>,
    pub json_location: bool,
    /// Below 2, there are no warnings.
    pub verbosity: u32,
    /// How many β-steps and uses of hints one command may take.
    pub max_steps: u64,
    /// Whether the compiler optimises what it compiles after the prelude. It changes no result.
    pub optimise: bool,
    pub(crate) profile: bool,
    pub(crate) signals: Signals,
}

impl Default for Options {
    fn default() -> Options {
        let machine = andromeda_vm::Options::default();
        Options {
            ascii: machine.ascii,
            columns: machine.layout.columns,
            max_depth: None,
            json_location: machine.json_location,
            verbosity: machine.verbosity,
            max_steps: machine.max_steps,
            optimise: true,
            profile: machine.profile,
            signals: machine.signals,
        }
    }
}

impl Options {
    pub(crate) fn machine(&self) -> Machine {
        Machine::new(andromeda_vm::Options {
            layout: Layout {
                columns: self.columns,
                max_depth: self.max_depth.unwrap_or(usize::MAX),
            },
            ascii: self.ascii,
            json_location: self.json_location,
            verbosity: self.verbosity,
            max_steps: self.max_steps,
            profile: self.profile,
            signals: self.signals.clone(),
        })
    }
}

/// The files that have been read, with all that is known of them before they run.
#[derive(Default)]
pub(crate) struct Sources {
    pub analysis: Analysis,
    files: FxHashMap<FileId, Arc<SourceFile>>,
    library: FxHashSet<FileId>,
}

/// What parsing a file finds.
pub(crate) struct Parsed {
    pub requires: Vec<(String, Span)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Sources {
    pub fn file(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(&file).map(|file| &**file)
    }

    /// Whether the file is part of the prelude or a bundled module.
    pub fn is_library(&self, file: FileId) -> bool {
        PRELUDE_IDS.contains(&file.0) || self.library.contains(&file)
    }

    /// Adds a file, or replaces its text.
    pub fn set_text(&mut self, file: FileId, name: &str, text: Arc<str>) -> Parsed {
        self.files.insert(file, Arc::new(SourceFile::new(name, text.clone())));
        bug::working_on(self.files.get(&file), None);
        let tree = self.analysis.set_source(file, text);
        let requires =
            tree.requires().map(|Require { path, span }| (path.clone(), *span)).collect();
        Parsed { requires, diagnostics: tree.diagnostics().collect() }
    }

    /// As `set_text`. Bytes that are not text make a file without commands.
    pub fn set_bytes(&mut self, file: FileId, name: &str, bytes: &[u8]) -> Parsed {
        match decode(bytes) {
            Ok(text) => self.set_text(file, name, text.into()),
            Err(error) => {
                let diagnostics = vec![error.diagnostic(file)];
                self.analysis.remove_source(file);
                self.files.insert(file, Arc::new(SourceFile::new(name, error.text)));
                Parsed { requires: Vec::new(), diagnostics }
            }
        }
    }

    pub fn set_bundled(&mut self, file: FileId, source: &Source) -> Parsed {
        self.library.insert(file);
        self.set_text(file, source.path, source.text.into())
    }

    /// Checks the commands between two `require`s.
    pub fn check_part(
        &mut self,
        file: FileId,
        index: usize,
        incoming: &Environment,
    ) -> CheckedPart {
        bug::working_on(self.files.get(&file), None);
        let part = self.analysis.check_part(file, index, incoming);
        // The error for a second declaration shows the first. If that is the prelude's, its
        // position has to be found and the error made again.
        let is_preludes = |(name, kind)| {
            let first = incoming.declaration(name, kind);
            first.is_some_and(|first| PRELUDE_IDS.contains(&first.def.command.file.0))
        };
        if part.diagnostics.is_empty() || !part.declared_names().into_iter().any(is_preludes) {
            return part;
        }
        self.resolve_prelude();
        self.analysis.check_part(file, index, incoming)
    }

    /// Checks the prelude from its source. It runs without this, which only finds its positions.
    pub fn resolve_prelude(&mut self) -> Vec<CheckedFile> {
        let files = prelude::check(&mut self.analysis);
        for CheckedFile { id, source, .. } in &files {
            self.files.insert(*id, Arc::new(SourceFile::new(source.path, source.text)));
        }
        files
    }

    pub fn span(&self, site: Site) -> Option<Span> {
        let inner = site.expression.map(|expr| hir::Site::Expr(ExprId::from_u32(expr)));
        self.analysis.span(site.command, inner.unwrap_or(hir::Site::Command))
    }

    /// `file:line:column`.
    pub fn place(&self, span: Span) -> Option<String> {
        let file = self.file(span.file)?;
        let position = file.position(span.range.start());
        Some(format!("{}:{}:{}", file.name(), position.line, position.column))
    }

    /// Gives a report of the machine its positions. It points at `command` if it has no other.
    pub fn locate(&self, report: Report, command: Option<Span>) -> Diagnostic {
        // The prelude's positions are seldom known, and would not help the user.
        let calls =
            report.trace.iter().filter(|call| !PRELUDE_IDS.contains(&call.site.command.file.0));
        let mut calls = calls.filter_map(|call| Some((call, self.span(call.site)?)));
        let mut diagnostic = match report.severity {
            Severity::Error => Diagnostic::error(report.message),
            Severity::Warning => Diagnostic::warning(report.message),
        };
        diagnostic = match calls.next() {
            Some((call, span)) if call.times > 1 => diagnostic.with_primary(span, repeats(call)),
            Some((_, span)) => diagnostic.at(span),
            None => command.into_iter().fold(diagnostic, Diagnostic::at),
        };
        for (site, role) in report.related {
            if let Some(span) = self.span(site) {
                diagnostic = diagnostic.with_secondary(span, role);
            }
        }
        diagnostic.notes = report.notes;
        diagnostic.notes.extend(report.remedy.map(crate::remedy::advice));
        diagnostic.notes.extend(calls.filter_map(|(call, span)| {
            let function = call.function.as_ref().map(|name| format!(" in `{name}`"));
            let repeats = (call.times > 1).then(|| format!(", {}", repeats(call)));
            let (function, repeats) = (function.unwrap_or_default(), repeats.unwrap_or_default());
            Some(format!("called from {}{function}{repeats}", self.place(span)?))
        }));
        diagnostic
    }

    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        diagnostic.render(|file| self.file(file), colour)
    }
}

fn repeats(call: &Call) -> String {
    format!("{} times over", call.times)
}

/// What a command that succeeded comes to.
pub(crate) enum Done {
    Value(Value),
    /// A `fail` command, with the error that it expected.
    Failed(Report),
}

/// A machine, and the way to run checked commands on it.
pub(crate) struct Runner {
    pub machine: Machine,
    optimise: bool,
}

impl Runner {
    pub fn new(options: &Options) -> Runner {
        Runner { machine: options.machine(), optimise: options.optimise }
    }

    pub fn charset(&self) -> Charset {
        if self.machine.is_ascii() { Charset::Ascii } else { Charset::Unicode }
    }

    /// Calls `compile` with the options for `command`, which must have no errors.
    pub fn compile_with<T>(
        &self,
        sources: &Sources,
        command: &CheckedCommand,
        compile: impl FnOnce(andromeda_compiler::Options<'_>) -> T,
    ) -> T {
        let file = command.id().file;
        bug::working_on(sources.files.get(&file), Some(command.span().range.start()));
        compile(andromeda_compiler::Options {
            callee: &|key| self.machine.callee(key),
            inlinable: None,
            is_library: sources.is_library(file),
            optimise: self.optimise,
            observed: None,
        })
    }

    pub fn compile(&self, sources: &Sources, command: &CheckedCommand) -> Unit {
        self.compile_with(sources, command, |options| {
            andromeda_compiler::compile(command.hir(), command.decisions(), options)
        })
    }

    /// Runs `unit`, the code of `command`. If that is an error, it has left no trace.
    pub fn execute(
        &mut self,
        command: &CheckedCommand,
        unit: impl Borrow<Unit>,
        host: &mut dyn Host,
    ) -> Result<Done, Error> {
        if !matches!(command.hir().kind, CommandKind::Fail(_)) {
            return self.machine.execute(unit, host).map(Done::Value);
        }
        let before = self.machine.snapshot();
        match self.machine.execute(unit, host) {
            Err(Error::Failed(reason)) => Ok(Done::Failed(reason)),
            Err(error) => Err(error),
            Ok(_) => {
                self.machine.restore(&before);
                let message = "this command was expected to fail, but it succeeded";
                Err(Error::Failed(Report::about_command(command.id(), message.to_owned())))
            }
        }
    }

    /// What the transcript shows for a command, without a line end.
    pub fn transcript(&mut self, command: &CheckedCommand, done: &Done) -> Option<String> {
        let lines = match (done, &command.hir().kind) {
            (Done::Value(value), CommandKind::Do(_)) => return Some(self.machine.show(value)),
            (Done::Value(_), _) => command.transcript(self.charset()),
            (Done::Failed(reason), _) => {
                let lines = std::iter::once(&reason.message)
                    .chain(&reason.notes)
                    .flat_map(|text| text.lines());
                let indented =
                    lines.filter(|line| !line.trim().is_empty()).map(|line| format!("  {line}"));
                std::iter::once("Successfully failed:".to_owned()).chain(indented).collect()
            }
        };
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
