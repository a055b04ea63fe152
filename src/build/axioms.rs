//! What a development takes on trust.

use andromeda_frontend::Diagnostic;
use andromeda_frontend::hir::{CommandKind, Site};
use andromeda_typeck::CheckedCommand;

use super::worker::Worker;

/// A constant that is postulated, or a top-level judgment that has hypotheses.
pub(crate) struct Axiom {
    /// `file:line:column`.
    pub place: String,
    pub name: String,
    pub ty: String,
    /// None for a constant.
    pub hypotheses: Vec<String>,
}

impl Worker {
    /// Those of the prelude, and then those of each file that has been checked with success.
    pub fn axioms(&mut self) -> Result<Vec<Axiom>, Box<Diagnostic>> {
        let prelude = self.sources.resolve_prelude();
        let commands = prelude.iter().flat_map(|file| &file.part.commands);
        let mut axioms: Vec<_> = commands.flat_map(|it| self.axioms_of(it)).collect();
        let library = self.library.clone();
        for (index, file) in library.development.files.iter().enumerate() {
            if let (Some(_), Ok(bytes)) = (library.module(index), &file.bytes) {
                self.link(index)?;
                let parts = self.check_types(index, bytes).parts;
                let commands = parts.iter().flat_map(|part| &part.commands);
                axioms.extend(commands.flat_map(|command| self.axioms_of(command)));
            }
        }
        Ok(axioms)
    }

    fn axioms_of(&self, command: &CheckedCommand) -> impl Iterator<Item = Axiom> {
        let machine = &self.runner.machine;
        command.defined_values().iter().filter_map(move |definition| {
            let value = machine.definition(definition.def)?;
            let (hypotheses, ty) = match command.hir().kind {
                CommandKind::Constant { .. } => (Vec::new(), machine.postulated_type(value)?),
                _ => machine.open_judgment(value)?,
            };
            let place =
                self.sources.place(command.span_of(Site::Definition(definition.def.index)))?;
            Some(Axiom { place, name: definition.name.standalone().to_string(), ty, hypotheses })
        })
    }
}
