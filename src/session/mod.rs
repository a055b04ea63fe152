//! Runs files one after another, with the textual `require`.

mod plan;

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use andromeda_frontend::{Diagnostic, Span};
use andromeda_typeck::CheckedCommand;
use andromeda_vm::{Error, Host, Report, Severity};

use crate::engine::{Options, Runner, Sources};
use crate::output::{Output, Stop};
use crate::prelude::{self, PRELUDE_IDS};
use plan::Plan;
pub(crate) use plan::{Scope, Step};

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

impl Session {
    /// A session without a prelude.
    pub fn new(options: Options) -> Session {
        Session {
            sources: Sources::default(),
            runner: Runner::new(&options),
            scope: Scope::builtin(),
            next_file: PRELUDE_IDS.end,
            has_holes: false,
            timings: options.profile.then(Vec::new),
        }
    }

    /// Loads the standard library's prelude, unless it is there already.
    pub fn load_prelude(&mut self, output: &mut dyn Output) -> Result<(), Stop> {
        let mut plan = self.empty_plan();
        plan.add_prelude(None);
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
