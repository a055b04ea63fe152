//! What a command that has run computed at some place in it.

use std::io;
use std::sync::Arc;

use andromeda_driver::{Runner, Source};
use andromeda_frontend::hir::{CasePattern, Expr, ExprId, ModuleExpr, Namesake, Site};
use andromeda_frontend::{DefId, TextSize};
use andromeda_typeck::CheckedCommand;
use andromeda_vm::{Host, Report};

use super::evaluator::{Finding, PastTask};

/// A loop must not fill the memory with what it says. These count for each command.
const MAX_PRINTED_BYTES: usize = 4096;
const MAX_REPORTS: usize = 100;
const MAX_OBSERVED: usize = 3;

/// What a command says as it runs.
#[derive(Default)]
pub(super) struct Heard {
    pub printed: String,
    pub reports: Vec<Report>,
    observed: Vec<String>,
}

impl Host for Heard {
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

/// A term's values, a hole's goal, a definition's value, or the command's result.
pub(super) fn computed_at(
    offset: TextSize,
    (source, command): (&Arc<Source>, &CheckedCommand),
    past: &PastTask,
    runner: &mut Runner,
) -> Vec<String> {
    let reports = match past.finding.as_deref() {
        Some(Finding::Reports(reports)) => &reports[..],
        _ => &[],
    };
    runner.print_as_at(command);
    match command.source_map().site_at(offset - command.start()) {
        None => Vec::new(),
        Some(Site::Expr(name)) if let Some(constants) = constants_named(command, name) => {
            let values = constants.into_iter().filter_map(|it| runner.machine.definition(it));
            values.map(|value| runner.machine.describe(value)).collect()
        }
        Some(Site::Expr(hole)) if command.hir().exprs[hole] == Expr::Hole => {
            // The type of a binder group is written once and stands for several expressions.
            let is_here = |report: &&Report| {
                let site = report.trace.first().map(|call| call.site);
                let term =
                    site.filter(|it| it.command == command.id()).and_then(|it| it.expression);
                term.is_some_and(|term| {
                    command.span_of(Site::Expr(ExprId::from_u32(term)))
                        == command.span_of(Site::Expr(hole))
                })
            };
            reports.iter().filter(is_here).map(|report| report.notes.join("\n")).collect()
        }
        Some(Site::Expr(term)) if past.done.is_some() || !reports.is_empty() => {
            let mut heard = Heard::default();
            runner.observe(source, command, (&past.before, term), &mut heard);
            heard.observed.into_iter().filter(|value| is_informative(value)).collect()
        }
        Some(Site::Command) => {
            runner.machine.restart_numbering();
            let result = past.done.as_ref().and_then(|done| runner.transcript(command, done));
            let printed = Some(past.printed.trim_end()).filter(|text| !text.is_empty());
            printed.map(str::to_owned).into_iter().chain(result).collect()
        }
        Some(_) => {
            let is_here =
                |def: &DefId| command.span_of(Site::Definition(def.index)).range.contains(offset);
            let value =
                command.defines().find(is_here).and_then(|it| runner.machine.definition(it));
            let shown = value.map(|value| runner.machine.describe(value));
            shown.filter(|value| is_informative(value)).into_iter().collect()
        }
    }
}

/// The constants that a name in a module may mean.
fn constants_named(command: &CheckedCommand, name: ExprId) -> Option<Vec<DefId>> {
    let Expr::Module(form) = &command.hir().exprs[name] else { return None };
    let (own, constants) = match &**form {
        ModuleExpr::Name { local: Some(Namesake::InPattern(_)), .. } => return None,
        ModuleExpr::Name { constants, local } => (local.and(command.defines().next()), constants),
        ModuleExpr::Pattern(CasePattern::Name { constants, .. }) => (None, constants),
        _ => return None,
    };
    Some(own.into_iter().chain(constants.iter().map(|it| it.def)).collect())
}

/// Whether a printed value says more than its ML type.
fn is_informative(value: &str) -> bool {
    !matches!(value, "<function>" | "<handler>")
}
