//! Patterns.

use andromeda_frontend::hir::{Pattern, PatternId, Site};
use andromeda_frontend::limits::with_stack;

use super::Inferrer;
use crate::builtins::{INTEGER, LIST};
use crate::scheme::Head;
use crate::solver::Ty;

impl Inferrer<'_> {
    /// A pattern whose variables are never generalised.
    pub(super) fn case_pattern(&mut self, pattern: PatternId, expected: Ty) {
        let outside = self.bound.len();
        self.pattern(pattern, expected);
        self.bound.truncate(outside);
    }

    /// Visits the parts in the order of matching, so that a variable is bound before it is repeated.
    pub(super) fn pattern(&mut self, pattern: PatternId, expected: Ty) {
        let site = Site::Pattern(pattern);
        with_stack(|| match self.command.patterns[pattern] {
            Pattern::Missing | Pattern::Wildcard => {}
            Pattern::Bind(local) => {
                self.bind(local, expected);
                self.bound.push(local);
            }
            Pattern::SameAsLocal(local) => {
                let found = self.local(site, local);
                self.expect(site, found, expected);
            }
            Pattern::SameAsGlobal(global) => {
                let found = self.global(site, global);
                self.expect(site, found, expected);
            }
            Pattern::Numeral(_) => [] = self.expect_parts(site, Head::Sum(*INTEGER), expected),
            Pattern::As { inner, name } => {
                self.pattern(inner, expected);
                self.pattern(name, expected);
            }
            Pattern::Tuple(ref items) => {
                let types = self.expect_head(site, Head::Tuple, items.len(), expected);
                items.iter().zip(types).for_each(|(&item, ty)| self.pattern(item, ty));
            }
            Pattern::List(ref items) => {
                let [element] = self.expect_parts(site, Head::Sum(*LIST), expected);
                items.iter().for_each(|&item| self.pattern(item, element));
            }
            Pattern::Construct(global, ref arguments) => {
                let (types, result) = self.signature(site, global, arguments.len());
                self.expect(site, result, expected);
                arguments.iter().zip(types).for_each(|(&argument, ty)| self.pattern(argument, ty));
            }
            Pattern::Judgment { term, ty } => self.term_pattern(site, [ty, Some(term)], expected),
            Pattern::Type => self.term_pattern(site, [], expected),
            Pattern::Atom(inner) | Pattern::Constant(inner) | Pattern::Refl(inner) => {
                self.term_pattern(site, [Some(inner)], expected);
            }
            Pattern::Apply { head: left, argument: right } | Pattern::Equality { left, right } => {
                self.term_pattern(site, [Some(left), Some(right)], expected);
            }
            Pattern::Product(ref binder) | Pattern::Lambda(ref binder) => {
                let parts = [binder.domain, Some(binder.variable), Some(binder.body)];
                self.term_pattern(site, parts, expected);
            }
        });
    }

    fn term_pattern<const N: usize>(&mut self, site: Site, parts: [Option<PatternId>; N], ty: Ty) {
        let judgment = self.expect_judgment(site, ty);
        parts.into_iter().flatten().for_each(|part| self.pattern(part, judgment));
    }
}
