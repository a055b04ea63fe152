//! Checks `std/basics.m31` and all that it loads as one file, for the build script to embed.

use std::sync::Arc;

use andromeda_frontend::FileId;
use andromeda_stdlib::{BASICS, INTERNAL, MODULES};
use andromeda_typeck::{CheckedCommand, Exports, PartId, Preamble, Stability};
use andromeda_vm::Host;
use andromeda_vm::image::{Image, Linker, Ran, Recorder};
use rustc_hash::FxHashSet;

use crate::{Done, Meaning, Runner, Source, Sources, Walker, prelude, walk};

/// The parts in the order in which they load, each by its file and its index there.
pub type Parts = Vec<(FileId, usize, Arc<Exports>)>;

/// The file that the image goes by.
pub const IMAGE: FileId = FileId(u64::MAX);

/// Their ids count down, as those of a session's other files count up.
fn files() -> impl Iterator<Item = (FileId, &'static andromeda_stdlib::Source)> {
    (0..IMAGE.0).rev().map(FileId).zip(MODULES.iter().chain(INTERNAL))
}

pub fn source(file: FileId) -> Option<&'static andromeda_stdlib::Source> {
    files().find(|it| it.0 == file).map(|it| it.1)
}

/// `sources` and `runner` must have the prelude. The error is for a developer to read.
pub fn check(
    sources: &mut Sources,
    runner: &mut Runner,
    host: &mut dyn Host,
) -> Result<(Parts, Image), String> {
    let (begun, parts, commands, errors) = Default::default();
    let mut typing = Typing { sources, begun, last: prelude::PUBLIC, parts, commands, errors };
    typing.begin(BASICS).into_iter().for_each(|root| walk(root, &mut typing));
    let Typing { sources, parts, commands, errors, .. } = typing;
    if !errors.is_empty() {
        return Err(errors);
    }
    let linker = Linker::new(&runner.machine, prelude::contains);
    let mut recorder = Recorder::new(IMAGE, &runner.machine);
    for (source, command) in &commands {
        let (before, Meaning { binds, replay, .. }) =
            (runner.machine.snapshot(), Meaning::of(command));
        let place = || sources.place(command.span()).unwrap_or_default();
        let outcome = runner.run_and_keep(source, command, host);
        let (done, unit) = outcome.map_err(|error| format!("{} fails: {error:?}", place()))?;
        let result = if let Done::Value(value) = done { Some(value) } else { None };
        let is_replayed = replay.is_due(recorder.writes((&runner.machine, &linker), &before));
        let ran = Ran { unit, part: 0, binds, result, is_replayed };
        recorder.record((&runner.machine, &linker), &before, ran);
    }
    Ok((parts, recorder.finish(&runner.machine, &linker, 1)))
}

struct Typing<'a> {
    sources: &'a mut Sources,
    begun: FxHashSet<FileId>,
    last: PartId,
    parts: Parts,
    commands: Vec<(Arc<Source>, CheckedCommand)>,
    errors: String,
}

impl Typing<'_> {
    fn begin(&mut self, path: &str) -> Option<FileId> {
        let (file, source) = files().find(|it| it.1.path == path)?;
        self.begun.insert(file).then(|| {
            self.sources.set(file, Source::bundled(source), Stability::Stable);
            let errors = self.sources.syntax_diagnostics(file);
            self.errors.extend(errors.iter().map(|it| self.sources.render(it, false)));
            file
        })
    }
}

impl Walker for Typing<'_> {
    type File = FileId;

    fn requires_before(&self, file: FileId, part: usize) -> Option<usize> {
        Some(self.sources.analysis.syntax(file).parts().get(part)?.requires.end)
    }

    fn require(&mut self, file: FileId, index: usize) -> Option<FileId> {
        self.begin(&self.sources.analysis.syntax(file).requires()[index].path.clone())
    }

    fn part(&mut self, file: FileId, index: usize) {
        let id = PartId { file, index };
        let after = Some(std::mem::replace(&mut self.last, id));
        self.sources.analysis.set_preamble(id, &Preamble { after, imports: Vec::new() });
        let part = self.sources.check_part(id);
        self.errors.extend(part.diagnostics.iter().map(|it| self.sources.render(it, false)));
        self.parts.push((file, index, part.exports));
        let source = self.sources.get(file);
        self.commands
            .extend(part.commands.into_iter().filter_map(|it| Some((source?.clone(), it))));
    }
}
