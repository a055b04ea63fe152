//! What a development takes on trust.
//!
//! An artifact keeps only what other files can use, and not the result of a `do`. So each file is
//! run again, after the artifacts of those that it requires.

use std::collections::VecDeque;
use std::sync::Arc;

use andromeda_driver::{Done, Meaning, Sources};
use andromeda_frontend::hir::{CommandKind, DeclarationBody, Site};
use andromeda_frontend::{Diagnostic, Span};
use andromeda_typeck::{CheckedCommand, Definition};
use andromeda_vm::image::Binds;
use andromeda_vm::{Assumed, AssumptionSearch, Snapshot, Value};

use super::loader::Quiet;
use super::worker::FrontEnd;
use super::{Evaluation, Loader, Performed, Results, Settings, Task};
use crate::development::{FileIndex, Location};
use crate::prelude;

/// A constant that is postulated, or something at the top level that has hypotheses.
pub(crate) struct Axiom {
    /// `file:line:column`.
    pub place: String,
    /// That of its command.
    pub keyword: String,
    pub name: Option<String>,
    pub assumed: Assumed,
    /// Those of an inductive type.
    pub constructors: Vec<String>,
}

/// Makes one axiom of each type `T` and what follows it: its constructors, `T_ind` and its rules.
fn as_families(axioms: Vec<Axiom>) -> Vec<Axiom> {
    let (mut rest, mut families) = (VecDeque::from(axioms), Vec::new());
    while let Some(mut former) = rest.pop_front() {
        let eliminator = format!("{}_ind", former.name.as_deref().unwrap_or_default());
        if let Some(count) = rest.iter().position(|it| it.name.as_ref() == Some(&eliminator)) {
            former.constructors = rest.drain(..count).filter_map(|it| it.name).collect();
            former.keyword = former.keyword.replace("constant", "inductive");
            let is_rule = |it: &mut Axiom| it.name.iter().any(|it| it.starts_with(&eliminator));
            while rest.pop_front_if(is_rule).is_some() {}
        }
        families.push(former);
    }
    families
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
    let files = &results.development.files;
    // To a module, the bundled types are inductive ones.
    let has_modules =
        results.development.at(&Location::Bundled(andromeda_stdlib::BASICS)).is_some();
    for file in (0..files.len()).filter(|&it| results.artifact(it).is_some()) {
        front_end.prepare(file, results);
        let first = survey.axioms.len();
        survey.file(file, &front_end.sources)?;
        if has_modules && files[file].path().is_none() {
            survey.group_from(first);
        }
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
        for task in Task::all(typed.parts.iter().cloned()) {
            let before = self.loader.runner.machine.snapshot();
            match (evaluation.perform(&task, &mut self.loader, &mut Quiet::default()), &task) {
                (Performed::Entered, _) => {
                    self.search.pass_over_state(&self.loader.runner.machine);
                    start.get_or_insert_with(|| self.loader.runner.machine.snapshot());
                }
                (Performed::Ran(done, _), Task::Run(command)) => {
                    let first = self.axioms.len();
                    self.definitions(command, sources);
                    if declares_a_type(command) {
                        self.group_from(first);
                    }
                    if let Done::Value(value) = done {
                        self.effects(command, (&value, &before), sources);
                    }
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

    fn group_from(&mut self, first: usize) {
        let families = as_families(self.axioms.split_off(first));
        self.axioms.extend(families);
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

    /// What the command shows, what it leaves in dynamic variables and references, and what it
    /// postulates through an external.
    fn effects(
        &mut self,
        command: &CheckedCommand,
        (value, before): (&Value, &Snapshot),
        sources: &Sources,
    ) {
        let (machine, binds) = (&self.loader.runner.machine, Meaning::of(command).binds);
        let shown =
            (binds == Binds::Result).then(|| self.search.in_value(value, machine)).flatten();
        let postulates = machine.postulates_besides((binds == Binds::Constants).then_some(value));
        let changes = self.search.in_changes((machine, &self.loader.linker), before);
        let named = command.defined_values().first().filter(|_| binds == Binds::Dynamic);
        shown.into_iter().chain(changes).for_each(|it| self.list(command, named, it, sources));
        self.axioms.extend(postulates.into_iter().map(|(name, ty)| Axiom {
            place: sources.place(command.span()).unwrap_or_default(),
            keyword: "constant".to_owned(),
            name: Some(name),
            assumed: Assumed { ty: Some(ty), hypotheses: Vec::new() },
            constructors: Vec::new(),
        }));
    }

    fn list(
        &mut self,
        command: &CheckedCommand,
        definition: Option<&Arc<Definition>>,
        assumed: Assumed,
        sources: &Sources,
    ) {
        let site = definition.map_or(Site::Command, |it| Site::Definition(it.def.index));
        self.axioms.push(Axiom {
            place: sources.place(command.span_of(site)).unwrap_or_default(),
            keyword: keyword(command.span(), sources).to_owned(),
            name: definition.map(|it| it.name.standalone().to_string()),
            assumed,
            constructors: Vec::new(),
        });
    }
}

fn declares_a_type(command: &CheckedCommand) -> bool {
    let CommandKind::Declaration(declaration) = &command.hir().kind else { return false };
    matches!(
        declaration.body,
        DeclarationBody::Inductive { .. } | DeclarationBody::Structure { .. }
    )
}

fn keyword(command: Span, sources: &Sources) -> &str {
    let text = sources.file(command.file).map_or("", |file| &file.text()[command.range]);
    text.split(|it: char| !it.is_ascii_lowercase())
        .find(|&it| !matches!(it, "" | "private"))
        .unwrap_or_default()
}
