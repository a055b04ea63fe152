//! Gives the files of a development to the front end, and collects what is wrong before they run.

use std::sync::Arc;

use andromeda_driver::{Source, Sources};
use andromeda_frontend::{DefId, Diagnostic, FileId, Span};
use andromeda_typeck::{CheckedPart, Conflict, PartId, Preamble, Stability};

use super::missing_require::name_the_require;
use super::{Development, FileIndex, PartIndex, Requirement};
use crate::prelude;

/// A file that has been parsed, resolved and typed in the scope of its own `require`s.
pub(crate) struct TypedFile {
    pub id: FileId,
    pub source: Arc<Source>,
    pub parts: Vec<CheckedPart>,
    /// From top to bottom, those of its `require`s included.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether all that it requires can be loaded. If not, it has only its syntax errors and those
    /// of its `require`s, and must not be run.
    pub has_its_requires: bool,
}

impl Development {
    pub fn part_id(&self, part: PartIndex) -> PartId {
        PartId { file: self.files[part.file].id, index: part.index }
    }

    /// Tells `sources` the text of `file`, and what its `require`s come to.
    pub fn describe(&self, file: FileIndex, sources: &mut Sources, stability: Stability) {
        let (about, order) = (&self.files[file], &self.orders[file]);
        let source = about.source.clone().unwrap_or_else(|_| Source::decode(&about.name, b""));
        sources.set(about.id, source, stability);
        let base = order.base.map(|base| self.part_id(self.orders[base].last()));
        let mut after = base.unwrap_or(prelude::PUBLIC);
        for (part, loaded) in order.stages() {
            let imports = loaded.iter().map(|&it| self.part_id(it)).collect();
            let after = Some(std::mem::replace(&mut after, self.part_id(part)));
            sources.analysis.set_preamble(self.part_id(part), &Preamble { after, imports });
        }
    }

    /// `file` and those below it must be described to `sources`. Its text there may be a later one
    /// with the same `require`s.
    pub fn type_file(
        &self,
        file: FileIndex,
        sources: &Sources,
        has_failed: impl Fn(FileIndex) -> bool,
    ) -> TypedFile {
        let (id, mut diagnostics) = (self.files[file].id, self.unmet(file, sources, has_failed));
        let (has_its_requires, mut parts) = (diagnostics.is_empty(), sources.check_file(id));
        diagnostics.splice(..0, sources.syntax_diagnostics(id));
        diagnostics.extend(self.two_modules(file).filter(|_| has_its_requires).map(
            |(name, pair)| {
                let names = pair.map(|it| &*self.files[it].name);
                Diagnostic::two_modules(name, names, self.require_of(file, pair[1], sources))
            },
        ));
        let stages = parts.iter_mut().zip(self.orders[file].stages());
        for (part, (_, loaded)) in stages.filter(|_| has_its_requires) {
            for (position, conflict) in &part.conflicts {
                let (culprit, error) = (loaded[*position].file, conflict_error(conflict, sources));
                let name = &self.files[culprit].name;
                let note = format!("this loads `{name}`, which conflicts with what came before");
                diagnostics.push(error.with_note(note).at(self.require_of(file, culprit, sources)));
            }
            part.diagnostics
                .iter_mut()
                .for_each(|error| name_the_require(error, file, self, sources));
            diagnostics.append(&mut part.diagnostics);
        }
        diagnostics.sort_by_key(|it| it.span().map(|span| span.range.start()));
        let source = sources.get(id).cloned().unwrap_or_else(|| Source::decode("", b""));
        TypedFile { id, source, parts, diagnostics, has_its_requires }
    }

    /// The path of the `require` by which `file` loads `other`, or else the top of `file`.
    pub fn require_of(&self, file: FileIndex, other: FileIndex, sources: &Sources) -> Span {
        let about = &self.files[file];
        let mut requires = sources.analysis.syntax(about.id).requires().iter().enumerate();
        let loads_it = |required: FileIndex| self.orders[required].loads(other);
        let found = requires.find(|&(index, _)| about.required_at(index).is_some_and(loads_it));
        found.map_or(Span { file: about.id, range: <_>::default() }, |(_, require)| require.span)
    }

    /// An error for each `require` of `file` that loads nothing although it should.
    fn unmet(
        &self,
        file: FileIndex,
        sources: &Sources,
        has_failed: impl Fn(FileIndex) -> bool,
    ) -> Vec<Diagnostic> {
        let (about, name) = (&self.files[file], |&other: &FileIndex| &*self.files[other].name);
        let complaint = |requirement: &Requirement| match requirement {
            Requirement::Unreadable(message) => Some(message.clone()),
            Requirement::File(required) if about.cycle.first() == Some(required) => {
                let cycle: Vec<_> = [&file].into_iter().chain(&about.cycle).map(name).collect();
                Some(format!("files require each other in a cycle: {}", cycle.join(" → ")))
            }
            // A file on a cycle has not waited for the others, so nothing is known of them.
            Requirement::File(required) if about.cycle.is_empty() && has_failed(*required) => {
                Some(format!("`{}`, or a file that it requires, fails", name(required)))
            }
            Requirement::File(_) | Requirement::Nothing => None,
        };
        let requires = about.requires.iter().zip(sources.analysis.syntax(about.id).requires());
        requires
            .filter_map(|(it, at)| Some(Diagnostic::error(complaint(it)?).at(at.span)))
            .collect()
    }
}

fn conflict_error(conflict: &Conflict, sources: &Sources) -> Diagnostic {
    let places = match *conflict {
        Conflict::Redeclared { first, second, .. } => {
            vec![(first, "first declared here"), (second, "declared again here")]
        }
        Conflict::WeakType { origin } => {
            vec![(DefId { command: origin, index: 0 }, "its type was left open here")]
        }
    };
    let located = |(def, role)| Some((sources.analysis.definition_span(def)?, role));
    let error = Diagnostic::error(conflict.to_string());
    places.into_iter().filter_map(located).fold(error, |it, (at, role)| it.with_secondary(at, role))
}
