//! Runs a file command by command, and keeps what an edit leaves valid.

use std::io;
use std::sync::Arc;

use andromeda_frontend::hir::{self, Expr, ExprId, Site};
use andromeda_frontend::{DefId, Diagnostic, TextSize};
use andromeda_typeck::CheckedCommand;
use andromeda_vm::{Error, Host, Report, Snapshot};

use crate::build::{Interrupted, LoadError, Recovery, TypedFile, Worker, report_of};
use crate::engine::Done;

/// A loop must not fill the memory with what it says. These count for each command.
const MAX_PRINTED_BYTES: usize = 4096;
const MAX_REPORTS: usize = 100;
const MAX_OBSERVED: usize = 3;

/// What a file is run as: for each part, its entry and then its commands.
#[derive(Clone, Copy)]
enum Task<'a> {
    Enter(usize),
    Run(&'a CheckedCommand),
}

fn tasks(typed: &TypedFile) -> impl Iterator<Item = Task<'_>> {
    typed.parts.iter().enumerate().flat_map(|(index, part)| {
        std::iter::once(Task::Enter(index)).chain(part.commands.iter().map(Task::Run))
    })
}

/// As `tasks(typed).nth(position)`, without visiting the commands before.
fn task_at(typed: &TypedFile, mut position: usize) -> Option<Task<'_>> {
    for (index, part) in typed.parts.iter().enumerate() {
        let Some(in_part) = position.checked_sub(1) else { return Some(Task::Enter(index)) };
        match part.commands.get(in_part) {
            Some(command) => return Some(Task::Run(command)),
            None => position = in_part - part.commands.len(),
        }
    }
    None
}

/// A task that has been done.
struct Step {
    /// The command, and whether it had static errors. `None` for the entry of a part.
    command: Option<(Arc<hir::Command>, bool)>,
    before: Snapshot,
    /// `None` if it failed or was skipped.
    done: Option<Done>,
    heard: Listener,
}

impl Step {
    fn is_of(&self, task: Task) -> bool {
        match (&self.command, task) {
            (Some((hir, had_errors)), Task::Run(command)) => {
                Arc::ptr_eq(hir, command.hir()) && *had_errors == command.has_errors()
            }
            (None, Task::Enter(_)) => true,
            _ => false,
        }
    }
}

/// Reports have no offsets, so they stay right when the text moves.
#[derive(Default)]
struct Listener {
    printed: String,
    reports: Vec<Report>,
    observed: Vec<String>,
}

impl Host for Listener {
    fn print(&mut self, line: &str) -> io::Result<()> {
        let room = MAX_PRINTED_BYTES.saturating_sub(self.printed.len());
        if room > 0 {
            self.printed += &line[..line.floor_char_boundary(room)];
            self.printed += if line.len() < room - 1 { "\n" } else { "…\n" };
        }
        Ok(())
    }

    fn report(&mut self, report: Report) {
        if self.reports.len() < MAX_REPORTS && !self.reports.contains(&report) {
            self.reports.push(report);
        }
    }

    fn observe(&mut self, value: String) {
        if self.observed.len() < MAX_OBSERVED && !self.observed.contains(&value) {
            self.observed.push(value);
        }
    }
}

pub(super) struct Evaluation {
    pub worker: Worker,
    typed: TypedFile,
    steps: Vec<Step>,
    recovery: Recovery,
    /// Why the next part cannot be entered.
    obstacle: Option<Box<Diagnostic>>,
}

impl Evaluation {
    pub fn new(worker: Worker, typed: TypedFile) -> Evaluation {
        let (steps, recovery, obstacle) = Default::default();
        Evaluation { worker, typed, steps, recovery, obstacle }
    }

    pub fn typed(&self) -> &TypedFile {
        &self.typed
    }

    /// Goes back to the first command that differs in `typed`, a later version of the file. Entering
    /// a part must load the same in both.
    pub fn revise(&mut self, typed: TypedFile) {
        (self.recovery, self.obstacle) = Default::default();
        let mut kept = 0;
        for (step, task) in self.steps.iter().zip(tasks(&typed)).take_while(|(a, b)| a.is_of(*b)) {
            if let (Task::Run(command), None) = (task, &step.done) {
                self.recovery.failed(command);
            }
            kept += 1;
        }
        if let Some(first_stale) = self.steps.drain(kept..).next() {
            self.worker.runner.machine.rewind(&first_stale.before);
        }
        self.typed = typed;
    }

    fn next_task(&self) -> Option<Task<'_>> {
        let may_go_on =
            self.typed.has_its_requires && self.obstacle.is_none() && !self.recovery.has_ended();
        task_at(&self.typed, self.steps.len()).filter(|_| may_go_on)
    }

    /// Whether all has been run that starts by `offset` and can be run.
    pub fn has_passed(&self, offset: TextSize) -> bool {
        match self.next_task() {
            Some(Task::Run(command)) => command.start() > offset,
            Some(Task::Enter(_)) => false,
            None => true,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.next_task().is_none()
    }

    /// Where the next command starts, if a command is next.
    pub fn position(&self) -> Option<TextSize> {
        match self.next_task()? {
            Task::Run(command) => Some(command.span().range.start()),
            Task::Enter(_) => None,
        }
    }

    /// Does the next task, and says whether it has reported anything.
    pub fn advance(&mut self) -> Result<bool, Interrupted> {
        let before = self.worker.runner.machine.snapshot();
        let mut step = Step { command: None, before, done: None, heard: Listener::default() };
        match task_at(&self.typed, self.steps.len()) {
            None => return Ok(false),
            Some(Task::Enter(index)) => {
                if let Err(error) = self.worker.enter_part(&self.typed, index) {
                    // Entering the first part links code, which must stay.
                    if index > 0 {
                        self.worker.runner.machine.rewind(&step.before);
                    }
                    let LoadError::Failed(diagnostic) = error else { return Err(<_>::default()) };
                    self.obstacle = Some(diagnostic);
                    return Ok(true);
                }
            }
            Some(Task::Run(command)) => {
                step.command = Some((command.hir().clone(), command.has_errors()));
                if self.recovery.admits(command) {
                    let Worker { sources, runner, .. } = &mut self.worker;
                    let unit = runner.compile(sources, command);
                    match runner.execute(command, &unit, &mut step.heard) {
                        Ok(done) => step.done = Some(done),
                        Err(Error::Interrupted(_)) => {
                            runner.machine.rewind(&step.before);
                            return Err(Interrupted::default());
                        }
                        Err(error) => {
                            step.heard.reports.extend(report_of(error));
                            self.recovery.failed(command);
                        }
                    }
                }
            }
        }
        let has_reported = !step.heard.reports.is_empty();
        self.steps.push(step);
        Ok(has_reported)
    }

    /// The static errors, and what has been reported so far. Each points into this file.
    pub fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut all = self.typed.diagnostics.clone();
        for (step, task) in self.steps.iter().zip(tasks(&self.typed)) {
            let Task::Run(command) = task else { continue };
            for report in &step.heard.reports {
                let mut diagnostic = self.worker.locate(report.clone(), command.span());
                let file = command.id().file;
                if let Some(elsewhere) = diagnostic.primary.take_if(|it| it.span.file != file) {
                    let mut calls =
                        report.trace.iter().filter_map(|it| self.worker.sources.span(it.site));
                    let call = calls.find(|span| span.file == file).unwrap_or(command.span());
                    diagnostic = diagnostic.at(call).with_secondary(elsewhere.span, "raised here");
                }
                all.push(diagnostic);
            }
        }
        all.extend(self.obstacle.as_deref().cloned());
        all
    }

    /// What was computed at `offset`: a term's values, a hole's goal, or a command's result.
    pub fn computed_at(&mut self, offset: TextSize) -> Vec<String> {
        let found = self.steps.iter().zip(tasks(&self.typed)).find_map(|(step, task)| match task {
            Task::Run(command) if command.span().range.contains(offset) => Some((step, command)),
            _ => None,
        });
        let Some((step, command)) = found else { return Vec::new() };
        let runner = &mut self.worker.runner;
        match command.source_map().site_at(offset - command.start()) {
            Some(Site::Expr(hole)) if command.hir().exprs[hole] == Expr::Hole => {
                let range = command.span_of(Site::Expr(hole));
                let is_here = |report: &&Report| {
                    let first = report.trace.first();
                    first.and_then(|call| self.worker.sources.span(call.site)) == Some(range)
                };
                step.heard.reports.iter().filter(is_here).map(|it| it.notes.join("\n")).collect()
            }
            Some(Site::Expr(term)) if step.done.is_some() || !step.heard.reports.is_empty() => {
                observe(&mut self.worker, command, &step.before, term)
            }
            Some(Site::Command) => {
                runner.machine.restart_numbering();
                let result = step.done.as_ref().and_then(|done| runner.transcript(command, done));
                let printed = Some(step.heard.printed.trim_end()).filter(|text| !text.is_empty());
                printed.map(str::to_owned).into_iter().chain(result).collect()
            }
            _ => {
                let is_here = |def: &DefId| {
                    command.span_of(Site::Definition(def.index)).range.contains(offset)
                };
                let key = command.defines().find(is_here);
                let value = key.and_then(|key| runner.machine.definition(key));
                let shown = value.map(|value| runner.machine.describe(value));
                shown.filter(|value| is_informative(value)).into_iter().collect()
            }
        }
    }
}

/// Runs `command` once more from the state `before` it, and leaves no trace.
fn observe(
    Worker { sources, runner, .. }: &mut Worker,
    command: &CheckedCommand,
    before: &Snapshot,
    term: ExprId,
) -> Vec<String> {
    let mut unit = runner.compile_with(sources, command, |options| {
        let options = andromeda_compiler::Options { observed: Some(term), ..options };
        andromeda_compiler::compile(command.hir(), command.decisions(), options)
    });
    // Later commands must go on seeing the definitions of the first run.
    unit.defines.clear();
    let (present, mut heard) = (runner.machine.snapshot(), Listener::default());
    runner.machine.restore(before);
    // What was observed before an error or an interruption is still worth showing.
    _ = runner.machine.execute(&unit, &mut heard);
    runner.machine.rewind(&present);
    heard.observed.retain(|value| is_informative(value));
    heard.observed
}

/// Whether a printed value says more than its ML type.
fn is_informative(value: &str) -> bool {
    !matches!(value, "<function>" | "<handler>")
}
