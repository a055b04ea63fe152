//! Type errors, which name sites and so hold no positions.

use andromeda_frontend::hir::{ExprId, Site};
use andromeda_frontend::{Diagnostic, Span, Symbol};

use super::Inferrer;
use crate::print::{Charset, Printer};
use crate::scheme::Head;
use crate::solver::{Clash, Constraint, Failure, MAX_TYPE_SIZE, Parameters, Problem, Shape, Ty};

/// A type in a message is cut short after about this many bytes.
const ROOM: usize = 400;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct TypeError {
    pub(crate) site: Site,
    message: String,
    label: String,
    related: Vec<(Site, String)>,
    notes: Vec<String>,
}

impl TypeError {
    fn new(site: Site, message: impl Into<String>) -> TypeError {
        let (label, related, notes) = Default::default();
        TypeError { site, message: message.into(), label, related, notes }
    }

    fn with_note(mut self, note: impl Into<String>) -> TypeError {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn locate(&self, span_of: impl Fn(Site) -> Span) -> Diagnostic {
        let primary = span_of(self.site);
        let mut diagnostic = Diagnostic::error(&self.message).with_primary(primary, &self.label);
        for (site, label) in &self.related {
            let span = span_of(*site);
            if *site != Site::Command && span != primary && !span.range.is_empty() {
                diagnostic = diagnostic.with_secondary(span, label);
            }
        }
        diagnostic.notes.clone_from(&self.notes);
        diagnostic
    }
}

impl Inferrer<'_> {
    /// Prints types with the same names for the variables that they share.
    pub(super) fn describe<const N: usize>(
        &mut self,
        types: [Ty; N],
        charset: Charset,
    ) -> [String; N] {
        let mut parameters = Parameters::default();
        let schemes = types.map(|ty| self.solver.snapshot(ty, &mut parameters));
        let mut printer = Printer::for_open_types(charset, parameters.count(), ROOM);
        schemes.map(|scheme| scheme.map_or_else(|_| "…".to_owned(), |it| printer.body(&it)))
    }

    fn push(&mut self, error: TypeError) {
        if self.result.errors.last().is_none_or(|last| last.site != error.site) {
            self.result.errors.push(error);
        }
    }

    #[cold]
    pub(super) fn report(&mut self, site: Site, problem: Problem) {
        if let Some(error) = self.explain(site, problem) {
            self.push(error);
        }
    }

    /// A constraint failed because of what was learnt at `site`.
    #[cold]
    pub(super) fn report_failure(&mut self, site: Site, failure: Failure) {
        let (expr, label) = match failure.constraint {
            Constraint::Application { expr, .. } => (expr, "this application then has no type"),
            Constraint::Read { expr, .. } => {
                (Some(expr), "this dynamic variable then does not fit")
            }
        };
        let site = match (site, expr) {
            (Site::Command, Some(expr)) => Site::Expr(expr),
            _ => site,
        };
        let Some(mut error) = self.explain(site, failure.problem) else { return };
        match expr {
            Some(expr) => error.related.push((Site::Expr(expr), label.to_owned())),
            None => error.notes.push(
                "an earlier command left an application undecided, and no choice fits it now"
                    .to_owned(),
            ),
        }
        self.push(error);
    }

    fn explain(&mut self, site: Site, problem: Problem) -> Option<TypeError> {
        match problem {
            Problem::TooLarge | Problem::Mismatch { clash: Clash::TooLarge, .. } => {
                self.report_too_large(site);
                None
            }
            Problem::NotApplicable(ty) => {
                let [text] = self.describe([ty], Charset::Unicode);
                let message = format!("a value of ML type `{text}` cannot be applied");
                let mut error = TypeError::new(site, message)
                    .with_note("only a function or a judgment takes an argument");
                error.related.push(self.provenance(ty, &text));
                Some(error)
            }
            Problem::Mismatch { found, expected, clash } => {
                Some(self.mismatch(site, found, expected, clash))
            }
        }
    }

    fn provenance(&self, ty: Ty, text: &str) -> (Site, String) {
        (self.solver.store.origin_of(ty), format!("`{text}` comes from here"))
    }

    fn mismatch(&mut self, site: Site, found: Ty, expected: Ty, clash: Clash) -> TypeError {
        let parts = match clash {
            Clash::Different(found, expected) => [found, expected],
            _ => [found, expected],
        };
        let [found, expected, found_part, expected_part] =
            self.describe([found, expected, parts[0], parts[1]], Charset::Unicode);
        let mut error = TypeError::new(site, "mismatched ML types");
        error.label = format!("expected `{expected}`, found `{found}`");
        match clash {
            Clash::Infinite => return error.with_note("the type would have to contain itself"),
            Clash::Escape(name) => {
                return error.with_note(format!(
                    "`{name}` stands for any type, so it cannot equal one that is fixed outside its schema"
                ));
            }
            Clash::Different(..) | Clash::TooLarge => {}
        }
        error.related.push(self.provenance(parts[0], &found_part));
        error.related.push(self.provenance(parts[1], &expected_part));
        if found_part == expected_part {
            error.notes.push(format!("two different types are called `{found_part}`"));
        } else if (&found_part, &expected_part) != (&found, &expected) {
            error.notes.push(format!("`{found_part}` is not `{expected_part}`"));
        }
        error.notes.extend(match parts.map(|part| self.solver.store.shape(part)) {
            [Shape::Rigid(name), _] | [_, Shape::Rigid(name)] => {
                Some(format!("the schema promises that this works for every type `{name}`"))
            }
            [Shape::Apply(Head::Function, _), Shape::Apply(Head::Judgment, _)] => {
                Some("an ML function is not a judgment: does it lack an argument?".to_owned())
            }
            _ => None,
        });
        error
    }

    #[cold]
    pub(super) fn report_too_large(&mut self, site: Site) {
        // What is built from a type that was refused is bound to be refused again.
        let follows_error = || self.globals.values().any(|global| global.scheme.has_errors());
        if !std::mem::replace(&mut self.is_too_large, true) && !follows_error() {
            let error = TypeError::new(site, "the ML types here are too large").with_note(format!(
                "a type may have {MAX_TYPE_SIZE} parts, and the work on the types of one command is \
                 limited too"
            ));
            self.result.errors.push(error);
        }
    }

    pub(super) fn report_not_a_value(&mut self, expr: ExprId) {
        let error =
            TypeError::new(Site::Expr(expr), "this is not a value, so it cannot be polymorphic");
        self.push(error.with_note("write it as a function, or give it a type without `∀`"));
    }

    pub(super) fn report_cyclic_alias(&mut self, index: u32, name: Symbol) {
        let message = format!("the ML type `{name}` unfolds to itself");
        let error = TypeError::new(Site::Definition(index), message);
        self.push(error.with_note("to declare constructors, end their list with `end`"));
    }
}
