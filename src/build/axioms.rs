//! What a development takes on trust.

use std::sync::Arc;

use andromeda_driver::{Meaning, Sources};
use andromeda_frontend::Diagnostic;
use andromeda_frontend::hir::Site;
use andromeda_typeck::CheckedCommand;
use andromeda_vm::Machine;
use andromeda_vm::image::Binds;

use super::worker::FrontEnd;
use super::{Loader, Results, Settings};
use crate::prelude;

/// A constant that is postulated, or a top-level judgment that has hypotheses.
pub(crate) struct Axiom {
    /// `file:line:column`.
    pub place: String,
    pub name: String,
    pub ty: String,
    /// None for a constant.
    pub hypotheses: Vec<String>,
}

/// Those of the prelude, and then those of each file that has been checked with success. The error
/// is `None` after an interruption.
pub(crate) fn axioms(
    results: &Arc<Results>,
    settings: &Settings,
) -> Result<Vec<Axiom>, Option<Box<Diagnostic>>> {
    let mut loader = Loader::new(results.clone(), &settings.options).map_err(|_| None)?;
    let (mut front_end, mut axioms) = (FrontEnd::new(None, results, settings), Vec::new());
    let mut list = |file, sources: &Sources, machine: &Machine| {
        let commands = sources.check_file(file).into_iter().flat_map(|part| part.commands);
        commands.for_each(|command| axioms.extend(axioms_of(&command, sources, machine)));
    };
    prelude::files().for_each(|(it, _)| list(it.file, &front_end.sources, &loader.runner.machine));
    let development = &results.development;
    for file in (0..development.files.len()).filter(|&file| results.artifact(file).is_some()) {
        front_end.prepare(file, results);
        let sources = &front_end.sources;
        loader.link(file).map_err(|it| it.diagnostic(file, development, sources).map(Box::new))?;
        list(development.files[file].id, sources, &loader.runner.machine);
        front_end.finish(file, results);
    }
    Ok(axioms)
}

fn axioms_of(
    command: &CheckedCommand,
    sources: &Sources,
    machine: &Machine,
) -> impl Iterator<Item = Axiom> {
    command.defined_values().iter().filter_map(move |definition| {
        let value = machine.definition(definition.def)?;
        let (hypotheses, ty) = match Meaning::of(command).binds {
            Binds::Constants => (Vec::new(), machine.postulated_type(value)?),
            _ => machine.open_judgment(value)?,
        };
        let place = sources.place(command.span_of(Site::Definition(definition.def.index)))?;
        Some(Axiom { place, name: definition.name.standalone().to_string(), ty, hypotheses })
    })
}
