//! Compiles and runs one command.

use std::borrow::Borrow;
use std::rc::Rc;
use std::sync::Arc;

use andromeda_frontend::CommandId;
use andromeda_frontend::hir::ExprId;
use andromeda_typeck::{Charset, CheckedCommand};
use andromeda_vm::bytecode::{Site, Unit};
use andromeda_vm::image::Binds;
use andromeda_vm::{Call, Error, Host, Machine, Report, Severity, Snapshot, Value};
use rustc_hash::FxHashMap;

use crate::scope::InScope;
use crate::{Meaning, OnFailure, Source, work};

/// What a command that succeeded comes to.
pub enum Done {
    Value(Value),
    /// A `fail` command, with the error that it expected.
    Failed(Report),
}

/// A machine, and the way to run checked commands on it. They must have no errors, and each comes
/// with the source of its file.
pub struct Runner {
    pub machine: Machine,
    pub optimise: bool,
    /// The commands whose small functions are expanded where they are called.
    pub inlinable: Option<FxHashMap<CommandId, CheckedCommand>>,
}

impl Runner {
    pub fn new(machine: Machine) -> Runner {
        Runner { machine, optimise: true, inlinable: None }
    }

    pub fn charset(&self) -> Charset {
        if self.machine.is_ascii() { Charset::Ascii } else { Charset::Unicode }
    }

    fn with_options<T>(
        &self,
        source: &Arc<Source>,
        command: &CheckedCommand,
        compile: impl FnOnce(andromeda_compiler::Options<'_>) -> T,
    ) -> T {
        work::working_on(Some(source), Some(command.span().range.start()));
        compile(andromeda_compiler::Options {
            callee: &|key| self.machine.callee(key),
            inlinable: self.inlinable.as_ref(),
            is_library: source.is_bundled,
            optimise: self.optimise,
            observed: None,
        })
    }

    pub fn cps_listing(&self, source: &Arc<Source>, command: &CheckedCommand) -> String {
        self.with_options(source, command, |options| {
            andromeda_compiler::cps_listing(command.hir(), command.decisions(), options)
        })
    }

    pub fn compile(&self, source: &Arc<Source>, command: &CheckedCommand) -> Unit {
        self.compile_observing(source, command, None)
    }

    fn compile_observing(
        &self,
        source: &Arc<Source>,
        command: &CheckedCommand,
        observed: Option<ExprId>,
    ) -> Unit {
        self.with_options(source, command, |options| {
            let options = andromeda_compiler::Options { observed, ..options };
            andromeda_compiler::compile(command.hir(), command.decisions(), options)
        })
    }

    /// A command that ends in an error has left no trace.
    pub fn run(
        &mut self,
        source: &Arc<Source>,
        command: &CheckedCommand,
        host: &mut dyn Host,
    ) -> Result<Done, Error> {
        self.execute(command, self.compile(source, command), host)
    }

    /// As `run`, for those who store the code. It takes more memory while a large command runs.
    pub fn run_and_keep(
        &mut self,
        source: &Arc<Source>,
        command: &CheckedCommand,
        host: &mut dyn Host,
    ) -> Result<(Done, Unit), Error> {
        let unit = self.compile(source, command);
        Ok((self.execute(command, &unit, host)?, unit))
    }

    /// Runs `command` once more from the state `before` it, for `host` to see the values of `term`.
    /// It leaves no trace.
    pub fn observe(
        &mut self,
        source: &Arc<Source>,
        command: &CheckedCommand,
        (before, term): (&Snapshot, ExprId),
        host: &mut dyn Host,
    ) {
        let mut unit = self.compile_observing(source, command, Some(term));
        // Later commands must go on seeing the definitions of the first run.
        unit.defines.clear();
        let present = self.machine.snapshot();
        self.machine.restore(before);
        // What was observed before an error or an interruption is still worth showing.
        _ = self.execute(command, unit, host);
        self.machine.rewind(&present);
    }

    /// Has the machine print terms as they are written at `command`.
    pub fn print_as_at(&mut self, command: &CheckedCommand) {
        self.machine.set_scope(command.module_scope().map(|it| Rc::new(InScope(it.clone())) as _));
    }

    fn execute(
        &mut self,
        command: &CheckedCommand,
        unit: impl Borrow<Unit>,
        host: &mut dyn Host,
    ) -> Result<Done, Error> {
        self.print_as_at(command);
        if self.machine.gives_warnings() {
            command.hir().futile_matches.iter().for_each(|&it| host.report(futile(command, it)));
        }
        if Meaning::of(command).on_failure != OnFailure::Succeed {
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
        let lines = match (done, Meaning::of(command).binds) {
            (Done::Value(value), Binds::Result) => return Some(self.machine.show(value)),
            (Done::Value(constants), _) if let Some(declaration) = command.hir().declaration() => {
                self.machine.show_declared(constants, declaration.main_names().len())
            }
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

/// The warning for a `match` that tries the bound variable `scrutinee` against a constant.
fn futile(command: &CheckedCommand, scrutinee: ExprId) -> Report {
    let site = Site { command: command.id(), expression: Some(scrutinee.as_u32()) };
    let message =
        "`match` sees only that this is a variable, so no case for a constructor is taken";
    Report {
        severity: Severity::Warning,
        trace: vec![Call { site, function: None, times: 1 }],
        notes: vec!["to split on its value, write `case … of | pattern ⇒ … end`".to_owned()],
        ..Report::about_command(command.id(), message.to_owned())
    }
}
