//! `andromeda dump`.

use std::path::PathBuf;
use std::sync::Arc;

use andromeda_driver::{Runner, Source};
use andromeda_typeck::CheckedCommand;
use clap::{Args, ValueEnum};

use super::run::Setup;
use super::terminal::Terminal;
use crate::{Output, Session, Stop};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Stage {
    /// The lossless syntax tree
    Cst,
    /// The commands with their names resolved
    Hir,
    /// The ML types of what each command defines
    Types,
    /// The optimised continuation-passing form
    Cps,
    /// What the machine runs
    Bytecode,
}

#[derive(Args)]
pub(super) struct Arguments {
    stage: Stage,
    file: PathBuf,
    #[command(flatten)]
    setup: Setup,
}

/// The file is not run. The early stages are printed even if it has errors.
pub(super) fn main(Arguments { stage, file, setup }: Arguments) -> Result<(), Stop> {
    let mut session = Session::new(setup.options());
    setup.start(&mut session)?;
    let mut plan = session.plan_file(&file);
    if let (Stage::Cst, Some(file)) = (stage, plan.root) {
        Terminal.print(&session.sources.analysis.syntax(file).dump())?;
        plan.diagnostics = session.sources.syntax_diagnostics(file);
        return session.accept(&plan, &mut Terminal);
    }
    let verdict = session.accept(&plan, &mut Terminal);
    for (source, command) in plan.own_commands().filter(|_| verdict.is_ok() || stage == Stage::Hir)
    {
        let text = dump(&session.runner, source, command, stage);
        if !text.is_empty() {
            let place = session.sources.place(command.span()).unwrap_or_default();
            Terminal.print(&format!("(* {place} *)\n{}\n\n", text.trim_end()))?;
        }
    }
    verdict
}

fn dump(runner: &Runner, source: &Arc<Source>, command: &CheckedCommand, stage: Stage) -> String {
    match stage {
        Stage::Cst | Stage::Hir => command.hir().to_string(),
        Stage::Types => {
            let type_of = |index| {
                command.type_of(andromeda_frontend::hir::Site::Definition(index), runner.charset())
            };
            let values = command.defined_values().iter();
            let typed = values.filter_map(|value| {
                Some((
                    value.name.standalone_in(command.home().dialect()),
                    type_of(value.def.index)?,
                ))
            });
            typed.map(|(name, ty)| format!("{name} :> {ty}\n")).collect()
        }
        Stage::Cps => runner.cps_listing(source, command),
        Stage::Bytecode => runner.compile(source, command).to_string(),
    }
}
