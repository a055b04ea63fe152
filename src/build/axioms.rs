//! What a development takes on trust.
//!
//! An artifact keeps only what other files can use, and not the result of a `do`. So each file is
//! run again, after the artifacts of those that it requires.

use std::sync::Arc;

use andromeda_driver::{Done, Meaning, Sources};
use andromeda_frontend::hir::Site;
use andromeda_frontend::{Diagnostic, Span};
use andromeda_typeck::{CheckedCommand, Definition};
use andromeda_vm::image::Binds;
use andromeda_vm::{Assumed, AssumptionSearch, Snapshot};

use super::loader::Quiet;
use super::worker::FrontEnd;
use super::{Evaluation, Loader, Performed, Results, Settings, Task};
use crate::development::FileIndex;
use crate::prelude;

/// A constant that is postulated, or something at the top level that has hypotheses.
pub(crate) struct Axiom {
    /// `file:line:column`.
    pub place: String,
    /// The keyword of its command, and its name if it has one.
    pub subject: String,
    pub assumed: Assumed,
}

/// `None` after an interruption.
type Failure = Option<Box<Diagnostic>>;

/// Those of the prelude, and then those of each file that has been checked with success.
pub(crate) fn axioms(results: &Arc<Results>, settings: &Settings) -> Result<Vec<Axiom>, Failure> {
    let loader = Loader::new(results.clone(), &settings.options).map_err(|_| None)?;
    let mut front_end = FrontEnd::new(None, results, settings);
    let mut survey = Survey { loader, search: AssumptionSearch::default(), axioms: Vec::new() };
    for (part, _) in prelude::files() {
        let commands = front_end.sources.check_part(part).commands;
        commands.iter().for_each(|command| survey.definitions(command, &front_end.sources));
    }
    for file in (0..results.development.files.len()).filter(|&it| results.artifact(it).is_some()) {
        front_end.prepare(file, results);
        survey.file(file, &front_end.sources)?;
        front_end.finish(file, results);
    }
    Ok(survey.axioms)
}

struct Survey {
    loader: Loader,
    search: AssumptionSearch,
    axioms: Vec<Axiom>,
}

impl Survey {
    fn file(&mut self, file: FileIndex, sources: &Sources) -> Result<(), Failure> {
        let development = self.loader.results.development.clone();
        let typed = development.type_file(file, sources, |_| false);
        let (mut evaluation, mut start) = (Evaluation::new(file, typed.source.clone()), None);
        for task in Task::all(&typed) {
            let before = self.loader.runner.machine.snapshot();
            match (evaluation.perform(&task, &mut self.loader, &mut Quiet::default()), &task) {
                (Performed::Entered, _) => {
                    self.search.pass_over_state(&self.loader.runner.machine);
                    start.get_or_insert_with(|| self.loader.runner.machine.snapshot());
                }
                (Performed::Ran(done, _), Task::Run(command)) => {
                    self.definitions(command, sources);
                    self.effects(command, (&done, &before), sources);
                }
                (Performed::NotEntered(error), _) => {
                    return Err(error.diagnostic(file, &development, sources).map(Box::new));
                }
                (Performed::Failed(report), _) => {
                    return Err(Some(Box::new(sources.locate(*report, None))));
                }
                _ => return Err(None),
            }
        }
        start.iter().for_each(|start| self.loader.runner.machine.rewind(start));
        Ok(())
    }

    fn definitions(&mut self, command: &CheckedCommand, sources: &Sources) {
        for definition in command.defined_values() {
            let machine = &self.loader.runner.machine;
            let Some(value) = machine.definition(definition.def) else { continue };
            let assumed = match Meaning::of(command).binds {
                Binds::Constants => (machine.postulated_type(value))
                    .map(|ty| Assumed { ty: Some(ty), hypotheses: Vec::new() }),
                _ => self.search.in_value(value, machine),
            };
            assumed.into_iter().for_each(|it| self.list(command, Some(definition), it, sources));
        }
    }

    /// What the command shows, and what it leaves in dynamic variables and references.
    fn effects(
        &mut self,
        command: &CheckedCommand,
        (done, before): (&Done, &Snapshot),
        sources: &Sources,
    ) {
        let (machine, binds) = (&self.loader.runner.machine, Meaning::of(command).binds);
        let shown = match (done, binds) {
            (Done::Value(value), Binds::Result) => self.search.in_value(value, machine),
            _ => None,
        };
        let changes = self.search.in_changes((machine, &self.loader.linker), before);
        let named = command.defined_values().first().filter(|_| binds == Binds::Dynamic);
        shown.into_iter().chain(changes).for_each(|it| self.list(command, named, it, sources));
    }

    fn list(
        &mut self,
        command: &CheckedCommand,
        definition: Option<&Arc<Definition>>,
        assumed: Assumed,
        sources: &Sources,
    ) {
        let site = definition.map_or(Site::Command, |it| Site::Definition(it.def.index));
        let name = definition.map(|it| format!(" {}", it.name.standalone())).unwrap_or_default();
        let subject = format!("{}{name}", keyword(command.span(), sources));
        let place = sources.place(command.span_of(site)).unwrap_or_default();
        self.axioms.push(Axiom { place, subject, assumed });
    }
}

fn keyword(command: Span, sources: &Sources) -> &str {
    let text = sources.file(command.file).map_or("", |file| &file.text()[command.range]);
    text.split(|it: char| !it.is_ascii_lowercase()).find(|&it| it != "private").unwrap_or_default()
}
