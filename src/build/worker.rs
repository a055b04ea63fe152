//! One thread's front end and machine, and how they load what a file requires.

use std::io;
use std::sync::Arc;

use andromeda_frontend::{DefId, Diagnostic, FileId, Span};
use andromeda_typeck::{CheckedPart, Conflict, Environment};
use andromeda_vm::image::Linker;
use andromeda_vm::{Error, Host, Report, Severity, Snapshot};
use rustc_hash::FxHashSet;

use super::Interrupted;
use super::checkpoints::{Checkpoints, worth_saving};
use super::development::{FileIndex, Requirement};
use super::library::{Library, LoadOrder, Step};
use super::missing;
use crate::engine::{Options, Parsed, Runner, Sources};
use crate::prelude;

pub(crate) struct Worker {
    pub sources: Sources,
    pub runner: Runner,
    pub library: Arc<Library>,
    pub(super) linker: Linker,
    scopes: Checkpoints<Environment>,
    states: Checkpoints<Snapshot>,
    /// The files whose positions `sources` knows as they are in this build.
    resolved: FxHashSet<FileIndex>,
}

/// A file that has been parsed, resolved and typed in the scope of its own requires.
pub(crate) struct TypedFile {
    /// One more than there are paths in its `require`s.
    pub parts: Vec<CheckedPart>,
    /// From top to bottom, those of its `require`s included.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether every file that it requires has been checked with success. If not, it has only
    /// its syntax errors and those of its `require`s, and must not be run.
    pub has_its_requires: bool,
    requires: Vec<Span>,
    order: LoadOrder,
    /// The parts before this one have no commands.
    first_part: usize,
}

impl TypedFile {
    /// The path of the `require` that loads the step at `position`.
    fn require_of(&self, position: usize) -> Span {
        self.requires[self.order.before_part.partition_point(|&before| before <= position) - 1]
    }

    /// The positions of the steps to take before part `index`. Those of all the `require`s at the
    /// top of the file count as before part 0.
    fn steps_before(&self, index: usize) -> std::ops::Range<usize> {
        let end = |index: usize| self.order.before_part[index.max(self.first_part)];
        index.checked_sub(1).map_or(0, end)..end(index)
    }
}

/// Why a `require` could not be loaded.
pub(crate) enum LoadError {
    Failed(Box<Diagnostic>),
    Interrupted,
}

/// Drops what a replayed command prints, and keeps its first hole.
#[derive(Default)]
struct Quiet(Option<Report>);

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

impl Worker {
    pub(super) fn new(
        sources: Sources,
        library: Arc<Library>,
        options: &Options,
    ) -> Result<Worker, Interrupted> {
        let mut runner = Runner::new(options);
        prelude::run(&mut runner.machine, &mut Quiet::default())
            .map_err(|_| Interrupted::default())?;
        Ok(Worker {
            linker: Linker::new(&runner.machine),
            scopes: Checkpoints::new(prelude::environment()),
            states: Checkpoints::new(runner.machine.snapshot()),
            resolved: FxHashSet::default(),
            sources,
            runner,
            library,
        })
    }

    /// Parses, resolves and types `file`, with `bytes` for its text. Its `require`s must be those
    /// that the development was found with.
    pub fn check_types(&mut self, file: FileIndex, bytes: &[u8]) -> TypedFile {
        let library = self.library.clone();
        let about = &library.development.files[file];
        let Parsed { requires, diagnostics } = match about.bundled() {
            Some(source) => self.sources.set_bundled(about.id, source),
            None => self.sources.set_bytes(about.id, &about.name, bytes),
        };
        self.resolved.insert(file);
        let requires: Vec<_> = requires.into_iter().map(|(_, span)| span).collect();
        let last_part = requires.len().min(about.requires.len());
        let tree = self.sources.analysis.syntax(about.id);
        let has_commands = |&part: &usize| {
            tree.is_some_and(|tree| {
                let mut items = tree.items()[tree.part(part)].iter().map(|placed| &placed.item);
                items.any(|item| !item.is_require() && item.command().is_some())
            })
        };
        let first_part = (0..last_part).find(has_commands).unwrap_or(last_part);
        let unmet = unmet_requires(&library, file, &requires);
        let mut typed = TypedFile {
            parts: Vec::new(),
            diagnostics,
            has_its_requires: unmet.is_empty(),
            requires,
            order: library.load_order(file),
            first_part,
        };
        let mut scope = Environment::builtin();
        for index in 0..=last_part {
            self.import(&mut typed, index, &mut scope);
            let mut part = self.check_part(about.id, index, &scope);
            if typed.has_its_requires {
                let errors = part.diagnostics.iter_mut();
                errors.for_each(|error| missing::name_the_require(error, file, &library));
                typed.diagnostics.extend_from_slice(&part.diagnostics);
            }
            scope = part.outgoing.clone();
            typed.parts.push(part);
        }
        typed.diagnostics.extend(unmet);
        typed.diagnostics.sort_by_key(|it| it.span().map(|span| span.range.start()));
        typed
    }

    fn check_part(&mut self, file: FileId, index: usize, scope: &Environment) -> CheckedPart {
        let part = self.sources.check_part(file, index, scope);
        if part.diagnostics.is_empty() {
            return part;
        }
        // The error for a second declaration shows the first if its file has been resolved, which
        // must not depend on what this worker happens to have checked.
        for (name, kind) in part.declared_names() {
            if let Some(first) = scope.declaration(name, kind) {
                self.resolve(first.def.command.file);
            }
        }
        self.sources.check_part(file, index, scope)
    }

    /// Adds to `scope` the names that are loaded just before part `index`.
    fn import(&mut self, typed: &mut TypedFile, index: usize, scope: &mut Environment) {
        let (library, mut positions) = (self.library.clone(), typed.steps_before(index));
        let mut saves = Vec::new();
        if index == 0 {
            (*scope, positions.start) = self.scopes.furthest(&typed.order.steps[..positions.end]);
            saves = worth_saving(&typed.order, &positions);
        }
        for position in positions {
            let Step { file, part } = typed.order.steps[position];
            let body = library.module(file).and_then(|module| module.body());
            let error = match body.and_then(|body| body.exports.get(part)) {
                Some(exports) => scope.import(exports).err().map(|it| self.describe(&it, file)),
                None => Some(malformed(&library, file)),
            };
            if let Some(error) = error {
                typed.diagnostics.push(error.at(typed.require_of(position)));
                // A file that started from here on would miss the error.
                saves.clear();
            } else if saves.contains(&(position + 1)) {
                self.scopes.save(&typed.order.steps[..=position], scope.clone());
            }
        }
    }

    fn describe(&mut self, conflict: &Conflict, file: FileIndex) -> Diagnostic {
        let name = &self.library.development.files[file].name;
        let mut error = Diagnostic::error(conflict.to_string())
            .with_note(format!("this loads `{name}`, which conflicts with what came before"));
        let places = match *conflict {
            Conflict::Redeclared { first, second, .. } => {
                vec![(first, "first declared here"), (second, "declared again here")]
            }
            Conflict::WeakType { origin } => {
                vec![(DefId { command: origin, index: 0 }, "its type was left open here")]
            }
        };
        for (def, role) in places {
            self.resolve(def.command.file);
            if let Some(span) = self.sources.analysis.definition_span(def) {
                error = error.with_secondary(span, role);
            }
        }
        error
    }

    /// Makes sure that `sources` knows the positions in a file. Modules hold none.
    pub fn resolve(&mut self, id: FileId) {
        let library = self.library.clone();
        if let Some(file) = library.development.with_id(id)
            && !self.resolved.contains(&file)
            && let Ok(bytes) = &library.development.files[file].bytes
        {
            self.check_types(file, bytes);
        }
    }

    /// Frees the syntax and the types of a file, until something asks for a position in it.
    pub(super) fn forget_syntax(&mut self, file: FileIndex) {
        self.sources.analysis.remove_source(self.library.development.files[file].id);
        self.resolved.remove(&file);
    }

    /// As [`Sources::locate`], for a report that may lead through other files.
    pub fn locate(&mut self, report: Report, command: Span) -> Diagnostic {
        let calls = report.trace.iter().map(|call| call.site);
        for site in calls.chain(report.related.iter().map(|&(site, _)| site)) {
            self.resolve(site.command.file);
        }
        self.sources.locate(report, Some(command))
    }

    /// Takes the machine to the state in which part `index` starts: from any state for part 0,
    /// and from the end of the part before for the others.
    pub fn enter_part(&mut self, typed: &TypedFile, index: usize) -> Result<(), LoadError> {
        let (steps, mut positions) = (&typed.order.steps, typed.steps_before(index));
        let mut saves = Vec::new();
        if index == 0 {
            // Linking comes first, so that rewinding to here takes away the file's own code only.
            for &file in &typed.order.files {
                self.link(file).map_err(LoadError::Failed)?;
            }
            let (state, done) = self.states.furthest(&steps[..positions.end]);
            self.runner.machine.restore(&state);
            positions.start = done;
            saves = worth_saving(&typed.order, &positions);
        }
        for position in positions {
            self.load(steps[position], typed.require_of(position))?;
            if saves.contains(&(position + 1)) {
                self.states.save(&steps[..=position], self.runner.machine.snapshot());
            }
        }
        if index == 0 {
            self.runner.machine.restart_numbering();
        }
        Ok(())
    }

    /// The files that `file` requires must be linked already.
    pub(super) fn link(&mut self, file: FileIndex) -> Result<(), Box<Diagnostic>> {
        if self.linker.is_linked(self.library.development.files[file].id.0) {
            return Ok(());
        }
        let image = self.library.module(file).and_then(|module| module.image());
        image
            .and_then(|it| self.linker.link(&mut self.runner.machine, &it, file as u32).ok())
            .ok_or_else(|| Box::new(malformed(&self.library, file)))
    }

    fn load(&mut self, step: Step, require: Span) -> Result<(), LoadError> {
        let (id, mut host) = (self.library.development.files[step.file].id, Quiet::default());
        let report = match self.linker.load(&mut self.runner.machine, id.0, step.part, &mut host) {
            Ok(()) => host.0,
            Err(Error::Failed(report) | Error::Limit(report) | Error::Exit(report)) => Some(report),
            Err(Error::Interrupted(_) | Error::Output(_)) => return Err(LoadError::Interrupted),
        };
        let Some(report) = report else { return Ok(()) };
        let mut error = self.locate(report, require);
        let name = &self.library.development.files[step.file].name;
        error.message =
            format!("a command of `{name}` fails when replayed here: {}", error.message);
        error.secondary.extend(error.primary.take().filter(|label| label.span != require));
        Err(LoadError::Failed(Box::new(error.at(require))))
    }
}

fn malformed(library: &Library, file: FileIndex) -> Diagnostic {
    let name = &library.development.files[file].name;
    Diagnostic::error(format!("the stored result of `{name}` cannot be loaded"))
        .with_note("`andromeda clean` empties the cache")
}

/// An error for each `require` of `file` that loads nothing although it should.
fn unmet_requires(library: &Library, file: FileIndex, spans: &[Span]) -> Vec<Diagnostic> {
    let files = &library.development.files;
    let (about, name) = (&files[file], |&other: &FileIndex| files[other].name.as_str());
    let complaint = |requirement: &Requirement| match requirement {
        Requirement::Unreadable(message) => Some(message.clone()),
        Requirement::File(required) if about.cycle.first() == Some(required) => {
            let cycle: Vec<_> = [&file].into_iter().chain(&about.cycle).map(name).collect();
            Some(format!("files require each other in a cycle: {}", cycle.join(" → ")))
        }
        // A file on a cycle has not waited for the others, so nothing is known of them.
        Requirement::File(required) if about.cycle.is_empty() => {
            let has_failed = library.module(*required).is_none();
            has_failed.then(|| format!("`{}`, or a file that it requires, fails", name(required)))
        }
        Requirement::File(_) | Requirement::Nothing => None,
    };
    let requires = about.requires.iter().zip(spans);
    requires.filter_map(|(it, &span)| Some(Diagnostic::error(complaint(it)?).at(span))).collect()
}
