//! Runs files one after another, with the textual `require`.

mod basics;
mod plan;
mod visibility;

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use andromeda_driver::{Runner, Source, Sources};
use andromeda_frontend::{Diagnostic, FileId, Span};
use andromeda_typeck::{CheckedCommand, Environment};
use andromeda_vm::{Error, Host, Machine, Report, Severity};

use crate::output::{Output, Stop};
use crate::{Options, prelude};
pub(crate) use plan::Scope;
use plan::{Plan, PlanItem, Planner};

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
            sources: prelude::sources(),
            runner: options.runner(),
            scope: Scope::default(),
            next_file: prelude::IDS.end,
            has_holes: false,
            timings: options.profile.then(Vec::new),
        }
    }

    /// Loads the standard library's prelude, unless it is there already.
    pub fn load_prelude(&mut self, output: &mut dyn Output) -> Result<(), Stop> {
        let plan = self.planner().prelude();
        self.run_plan(plan, None, output)
    }

    /// Runs a file, and prints its transcript.
    pub fn run_file(&mut self, path: &Path, output: &mut dyn Output) -> Result<(), Stop> {
        let plan = self.plan_file(path);
        self.run_plan_aloud(plan, output)
    }

    /// Runs a file as `require` does, without a transcript.
    pub fn load_file(&mut self, path: &Path, output: &mut dyn Output) -> Result<(), Stop> {
        let plan = self.plan_file(path);
        self.run_plan(plan, None, output)
    }

    /// Runs `text` as if it were a file called `name` in the current folder.
    pub fn run_text(
        &mut self,
        name: &str,
        text: impl AsRef<[u8]>,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let plan = self.planner().text(name, text.as_ref());
        self.run_plan_aloud(plan, output)
    }

    /// Whether a hole has been reported. Checking goes on after one, but the input is not accepted.
    pub fn has_holes(&self) -> bool {
        self.has_holes
    }

    fn planner(&mut self) -> Planner<'_> {
        Planner::new(&mut self.sources, &mut self.next_file, self.scope.clone())
    }

    pub(crate) fn plan_file(&mut self, path: &Path) -> Plan {
        self.planner().file(path)
    }

    /// An entry of the REPL goes on in the module that an earlier one has started, if any.
    pub(crate) fn plan_entry(&mut self, name: &str, bytes: &[u8]) -> Plan {
        self.planner().entry(name, bytes)
    }

    pub(crate) fn run_entry(
        &mut self,
        name: &str,
        bytes: &[u8],
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let plan = self.plan_entry(name, bytes);
        self.run_plan_aloud(plan, output)
    }

    /// The names that the next command can use.
    pub(crate) fn environment(&self) -> Environment {
        let after = |part| self.sources.analysis.scope_after(part);
        self.scope.last_part.map_or_else(Environment::builtin, after).seen_from(self.scope.home())
    }

    /// Shows the plan's diagnostics, and says whether it may run.
    pub(crate) fn accept(&self, plan: &Plan, output: &mut dyn Output) -> Result<(), Stop> {
        for diagnostic in &plan.diagnostics {
            output.diagnostic(&self.sources.render(diagnostic, output.wants_colour()));
        }
        if plan.diagnostics.iter().any(Diagnostic::is_error) { Err(Stop::Refused) } else { Ok(()) }
    }

    fn run_plan_aloud(&mut self, plan: Plan, output: &mut dyn Output) -> Result<(), Stop> {
        let root = plan.root;
        self.run_plan(plan, root, output)
    }

    /// Prints the transcript of the file `shown`. An input that stops leaves the session as it was.
    fn run_plan(
        &mut self,
        plan: Plan,
        shown: Option<FileId>,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        self.accept(&plan, output)?;
        let before = self.runner.machine.snapshot();
        for item in &plan.items {
            let outcome = match item {
                PlanItem::Prelude => self.run_embedded(prelude::run, output),
                PlanItem::Basics => self.run_embedded(basics::load, output),
                PlanItem::Part { source, file, commands } => {
                    commands.iter().try_for_each(|command| {
                        let started = Instant::now();
                        let outcome =
                            self.run_command(source, command, Some(*file) == shown, output);
                        let time = || (command.span(), started.elapsed());
                        self.timings.iter_mut().for_each(|all| all.push(time()));
                        outcome
                    })
                }
            };
            outcome.inspect_err(|_| self.runner.machine.restore(&before))?;
        }
        self.scope = plan.scope;
        Ok(())
    }

    fn run_embedded(
        &mut self,
        run: fn(&mut Machine, &mut dyn Host) -> Result<(), Error>,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let (sources, has_holes) = (&self.sources, &mut self.has_holes);
        let mut relay = Relay { sources, command: None, output, has_holes };
        run(&mut self.runner.machine, &mut relay).map_err(|error| relay.stop(error))
    }

    fn run_command(
        &mut self,
        source: &Arc<Source>,
        command: &CheckedCommand,
        shown: bool,
        output: &mut dyn Output,
    ) -> Result<(), Stop> {
        let (sources, has_holes) = (&self.sources, &mut self.has_holes);
        let mut relay = Relay { sources, command: Some(command.span()), output, has_holes };
        let done = self.runner.run(source, command, &mut relay).map_err(|it| relay.stop(it))?;
        let text = shown.then(|| self.runner.transcript(command, &done)).flatten();
        Ok(text.map_or(Ok(()), |text| output.print(&(text + "\n\n")))?)
    }
}

/// Passes what a running command says on to the session's output.
struct Relay<'a> {
    sources: &'a Sources,
    /// `None` for what is embedded.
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
