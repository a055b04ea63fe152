//! Reads and checks a file and all that it requires, before any of it runs.

use std::path::{Path, PathBuf};

use andromeda_frontend::limits::with_stack;
use andromeda_frontend::{Diagnostic, FileId, Span};
use andromeda_stdlib::Source;
use andromeda_typeck::{CheckedCommand, Environment};
use rustc_hash::FxHashSet;

use super::Session;
use crate::engine::Parsed;
use crate::prelude;
use crate::requires::{self, Target};

/// The names in scope, and the files that brought them.
#[derive(Clone)]
pub(crate) struct Scope {
    pub environment: Environment,
    /// Once the prelude is loaded: its names and those of the bundled modules so far. The bundled
    /// modules are checked in this, so that the user's names cannot capture theirs.
    library: Option<Environment>,
    started: FxHashSet<PathBuf>,
    bundled: FxHashSet<&'static str>,
}

impl Scope {
    pub(super) fn builtin() -> Scope {
        let (started, bundled) = Default::default();
        Scope { environment: Environment::builtin(), library: None, started, bundled }
    }
}

/// A file and all that it requires, checked and ready to run.
pub(crate) struct Plan {
    pub steps: Vec<Step>,
    pub diagnostics: Vec<Diagnostic>,
    /// The scope after the last command.
    pub scope: Scope,
}

pub(crate) enum Step {
    Prelude,
    Command { command: CheckedCommand, shown: bool },
}

impl Plan {
    pub fn commands(&self) -> impl Iterator<Item = &CheckedCommand> {
        self.steps.iter().filter_map(|step| match step {
            Step::Prelude => None,
            Step::Command { command, .. } => Some(command),
        })
    }

    pub(super) fn add_prelude(&mut self, require: Option<Span>) {
        if self.scope.library.is_some() {
            return;
        }
        if let Err(conflict) = prelude::import(&mut self.scope.environment) {
            let error = Diagnostic::error(conflict.to_string());
            self.diagnostics.push(match require {
                Some(require) => error.with_primary(require, "the prelude declares it again"),
                None => error,
            });
        }
        self.scope.library = Some(self.scope.environment.clone());
        self.steps.push(Step::Prelude);
    }
}

impl Session {
    pub(super) fn empty_plan(&self) -> Plan {
        Plan { steps: Vec::new(), diagnostics: Vec::new(), scope: self.scope.clone() }
    }

    /// The id that the next file to be read will get.
    pub(crate) fn next_file(&self) -> FileId {
        FileId(self.next_file)
    }

    fn new_file(&mut self) -> FileId {
        self.next_file += 1;
        FileId(self.next_file - 1)
    }

    pub(crate) fn plan_text(&mut self, name: &str, bytes: &[u8]) -> Plan {
        let (mut plan, file) = (self.empty_plan(), self.new_file());
        let parsed = self.sources.set_bytes(file, name, bytes);
        self.plan_parts(&mut plan, file, parsed, Some(Path::new("")), true);
        plan
    }

    pub(crate) fn plan_file(&mut self, path: &Path, shown: bool) -> Plan {
        let mut plan = self.empty_plan();
        plan.scope.started.insert(requires::real_path(path));
        self.plan_path(&mut plan, path, None, shown);
        plan
    }

    fn plan_path(&mut self, plan: &mut Plan, path: &Path, require: Option<Span>, shown: bool) {
        let bytes = match requires::read(path) {
            Ok(bytes) => bytes,
            Err(message) => {
                let error = require.into_iter().fold(Diagnostic::error(message), Diagnostic::at);
                return plan.diagnostics.push(error);
            }
        };
        let file = self.new_file();
        let parsed = self.sources.set_bytes(file, &path.to_string_lossy(), &bytes);
        self.plan_parts(plan, file, parsed, Some(&requires::folder_of(path)), shown);
    }

    /// `folder` is `None` for a bundled module.
    fn plan_parts(
        &mut self,
        plan: &mut Plan,
        file: FileId,
        parsed: Parsed,
        folder: Option<&Path>,
        shown: bool,
    ) {
        let first_diagnostic = plan.diagnostics.len();
        plan.diagnostics.extend(parsed.diagnostics);
        for index in 0..=parsed.requires.len() {
            let library = plan.scope.library.as_mut().filter(|_| folder.is_none());
            let environment = library.unwrap_or(&mut plan.scope.environment);
            let part = self.sources.check_part(file, index, environment);
            *environment = part.outgoing;
            if folder.is_none()
                && let Err(conflict) = plan.scope.environment.import(&part.exports)
            {
                plan.diagnostics.push(Diagnostic::error(conflict.to_string()));
            }
            plan.diagnostics.extend(part.diagnostics);
            plan.steps
                .extend(part.commands.into_iter().map(|command| Step::Command { command, shown }));
            if let Some((path, span)) = parsed.requires.get(index) {
                with_stack(|| self.plan_require(plan, requires::resolve(folder, path), *span));
            }
        }
        // The errors of required files come first, then this file's from top to bottom.
        let own_start =
            |it: &Diagnostic| it.span().filter(|at| at.file == file).map(|at| at.range.start());
        plan.diagnostics[first_diagnostic..].sort_by_key(own_start);
    }

    fn plan_require(&mut self, plan: &mut Plan, target: Target, require: Span) {
        match target {
            Target::Prelude => plan.add_prelude(Some(require)),
            Target::Bundled(source) => self.plan_bundled(plan, source, require),
            Target::File(path) => {
                if plan.scope.started.insert(requires::real_path(&path)) {
                    self.plan_path(plan, &path, Some(require), false);
                }
            }
        }
    }

    fn plan_bundled(&mut self, plan: &mut Plan, source: &'static Source, require: Span) {
        if !plan.scope.bundled.insert(source.path) {
            return;
        }
        plan.add_prelude(Some(require));
        let (file, first_diagnostic) = (self.new_file(), plan.diagnostics.len());
        let parsed = self.sources.set_bundled(file, source);
        self.plan_parts(plan, file, parsed, None, false);
        // A bundled module is at fault only by clashing with the user's names.
        for diagnostic in &mut plan.diagnostics[first_diagnostic..] {
            *diagnostic = diagnostic.clone().with_primary(require, "this module declares it again");
        }
    }
}
