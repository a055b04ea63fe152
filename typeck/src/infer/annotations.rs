//! ML types as the user wrote them.

use andromeda_frontend::Symbol;
use andromeda_frontend::hir::{Annotation, AnnotationId, Site};
use andromeda_frontend::limits::with_stack;

use super::Inferrer;
use crate::scheme::Head;
use crate::solver::{Age, Arguments, Ty};

impl Inferrer<'_> {
    pub(super) fn rigid_parameters(&mut self, site: Site, names: &[Symbol], age: Age) -> Arguments {
        self.solver.store.origin = site;
        names.iter().map(|&name| self.solver.store.rigid(name, age)).collect()
    }

    /// Each `_` is a new unknown, of the age `blanks` if that is given.
    pub(super) fn annotation(
        &mut self,
        annotation: AnnotationId,
        parameters: &[Ty],
        blanks: Option<Age>,
    ) -> Ty {
        let (head, arguments): (_, &[AnnotationId]) = match &self.command.annotations[annotation] {
            Annotation::Missing => (Head::Error, &[]),
            Annotation::Unknown => {
                let age = blanks.unwrap_or_else(|| self.solver.store.tick());
                return self.solver.store.unknown(age);
            }
            Annotation::Parameter(index) => return parameters[*index as usize],
            Annotation::Judgment => (Head::Judgment, &[]),
            Annotation::String => (Head::String, &[]),
            Annotation::Tuple(items) => (Head::Tuple, items),
            Annotation::Function(from, to) => (Head::Function, &[*from, *to]),
            Annotation::Handler(from, to) => (Head::Handler, &[*from, *to]),
            Annotation::Ref(content) => (Head::Ref, &[*content]),
            Annotation::Dynamic(content) => (Head::Dynamic, &[*content]),
            Annotation::Named(global, arguments) => {
                (self.type_heads.get(&global.def).copied().unwrap_or(Head::Error), arguments)
            }
        };
        let arguments: Arguments = with_stack(|| {
            arguments
                .iter()
                .map(|&argument| self.annotation(argument, parameters, blanks))
                .collect()
        });
        self.make(Site::Annotation(annotation), head, &arguments)
    }
}
