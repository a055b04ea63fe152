//! Runs files one after another, with the textual `require`.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use andromeda_frontend::limits::with_stack;
use andromeda_frontend::{Diagnostic, FileId, Span};
use andromeda_stdlib::Source;
use andromeda_typeck::{CheckedCommand, Environment};
use andromeda_vm::{Error, Host, Report, Severity};
use rustc_hash::FxHashSet;

use crate::engine::{Options, Parsed, Runner, Sources};
use crate::output::{Output, Stop};
use crate::prelude::{self, PRELUDE_IDS};
use crate::requires::{self, Target};

/// The state that `andromeda run` carries from file to file.
pub struct Session {
    pub(crate) sources: Sources,
    pub(crate) runner: Runner,
    pub(crate) scope: Scope,
    next_file: u64,
    has_holes: bool,
    /// How long each command of the user's took, when profiling.
    pub(crate) timings: Option<Vec<(Span, Duration)>>,
}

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
}

impl Session {
    /// A session without a prelude.
    pub fn new(options: Options) -> Session {
        let (started, bundled) = Default::default();
        Session {
            sources: Sources::default(),
            runner: Runner::new(&options),
            scope: Scope { environment: Environment::builtin(), library: None, started, bundled },
            next_file: PRELUDE_IDS.end,
            has_holes: false,
            timings: options.profile.then(Vec::new),
        }
    }

    /// Loads the standard library's prelude, unless it is there already.
    pub fn load_prelude(&mut self, output: &mut dyn Output) -> Result<(), Stop> {
        let mut plan = self.empty_plan();
        plan_prelude(&mut plan, None);
        self.run_plan(plan, output)
    }

    /// Runs a file, and prints its transcript.
    pub fn run_file(&mut self, path: &Path, output: &mut dyn Output) -> Result<(), Stop> {
        let plan = self.plan_file(path, true);
        self.run_plan(plan, output)
    }

    /// Runs a file as `require` does, without a transcript.
    pub fn load_file(&mut self, path: &Path, output: &mut dyn Output) -> Result<(), Stop> {
        let plan = self.plan_file(path, false);
        self.run_plan(plan, output)
    }

    /// Runs `text` as if it were a file called `name` in the current folder.
    pub fn run_text(
        &mut self,
        name: &str,
        text: impl AsRef<[u8]>,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let plan = self.plan_text(name, text.as_ref());
        self.run_plan(plan, output)
    }

    /// Whether a hole has been reported. Checking goes on after one, but the input is not accepted.
    pub fn has_holes(&self) -> bool {
        self.has_holes
    }

    fn empty_plan(&self) -> Plan {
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
            Target::Prelude => plan_prelude(plan, Some(require)),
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
        plan_prelude(plan, Some(require));
        let (file, first_diagnostic) = (self.new_file(), plan.diagnostics.len());
        let parsed = self.sources.set_bundled(file, source);
        self.plan_parts(plan, file, parsed, None, false);
        // A bundled module is at fault only by clashing with the user's names.
        for diagnostic in &mut plan.diagnostics[first_diagnostic..] {
            *diagnostic = diagnostic.clone().with_primary(require, "this module declares it again");
        }
    }

    /// Shows the plan's diagnostics, and says whether it may run.
    pub(crate) fn accept(&self, plan: &Plan, output: &mut dyn Output) -> Result<(), Stop> {
        for diagnostic in &plan.diagnostics {
            output.diagnostic(&self.sources.render(diagnostic, output.wants_colour()));
        }
        if plan.diagnostics.iter().any(Diagnostic::is_error) { Err(Stop::Refused) } else { Ok(()) }
    }

    /// An input that stops leaves the session as it was before.
    pub(crate) fn run_plan(&mut self, plan: Plan, output: &mut dyn Output) -> Result<(), Stop> {
        self.accept(&plan, output)?;
        let before = self.runner.machine.snapshot();
        for step in &plan.steps {
            let outcome = match step {
                Step::Prelude => self.run_prelude(output),
                Step::Command { command, shown } => self.run_timed(command, *shown, output),
            };
            outcome.inspect_err(|_| self.runner.machine.restore(&before))?;
        }
        self.scope = plan.scope;
        Ok(())
    }

    fn run_prelude(&mut self, output: &mut dyn Output) -> Result<(), Stop> {
        let (sources, has_holes) = (&self.sources, &mut self.has_holes);
        let mut relay = Relay { sources, command: None, output, has_holes };
        prelude::run(&mut self.runner.machine, &mut relay).map_err(|error| relay.stop(error))
    }

    fn run_timed(
        &mut self,
        command: &CheckedCommand,
        shown: bool,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let started = Instant::now();
        let outcome = self.run_command(command, shown, output);
        self.timings.iter_mut().for_each(|all| all.push((command.span(), started.elapsed())));
        outcome
    }

    fn run_command(
        &mut self,
        command: &CheckedCommand,
        shown: bool,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let unit = self.runner.compile(&self.sources, command);
        let (sources, has_holes) = (&self.sources, &mut self.has_holes);
        let mut relay = Relay { sources, command: Some(command.span()), output, has_holes };
        let done = self.runner.execute(command, unit, &mut relay).map_err(|it| relay.stop(it))?;
        let text = shown.then(|| self.runner.transcript(command, &done)).flatten();
        Ok(text.map_or(Ok(()), |text| output.print(&(text + "\n\n")))?)
    }
}

fn plan_prelude(plan: &mut Plan, require: Option<Span>) {
    if plan.scope.library.is_some() {
        return;
    }
    if let Err(conflict) = prelude::import(&mut plan.scope.environment) {
        let error = Diagnostic::error(conflict.to_string());
        let blame =
            |error: Diagnostic, span| error.with_primary(span, "the prelude declares it again");
        plan.diagnostics.push(require.into_iter().fold(error, blame));
    }
    plan.scope.library = Some(plan.scope.environment.clone());
    plan.steps.push(Step::Prelude);
}

/// Passes what a running command says on to the session's output.
struct Relay<'a> {
    sources: &'a Sources,
    /// `None` for the prelude.
    command: Option<Span>,
    output: &'a mut dyn Output,
    has_holes: &'a mut bool,
}

impl Relay<'_> {
    fn show(&mut self, report: Report) {
        let diagnostic = self.sources.locate(report, self.command);
        self.output.diagnostic(&self.sources.render(&diagnostic, self.output.wants_colour()));
    }

    fn stop(&mut self, error: Error) -> Stop {
        let (report, stop) = match error {
            Error::Failed(report) | Error::Limit(report) => (report, Stop::Refused),
            Error::Interrupted(report) => (report, Stop::Interrupted),
            Error::Exit(_) => return Stop::Exit,
            Error::Output(error) => return Stop::Output(error),
        };
        self.show(report);
        stop
    }
}

impl Host for Relay<'_> {
    fn print(&mut self, line: &str) -> io::Result<()> {
        self.output.print(&format!("{line}\n"))
    }

    fn report(&mut self, report: Report) {
        *self.has_holes |= report.severity == Severity::Error;
        self.show(report);
    }
}
