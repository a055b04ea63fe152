//! The names in a command, and what each stands for.

use andromeda_frontend::hir::{Expr, LocalId, Pattern, Site};
use andromeda_frontend::syntax::SyntaxKind::{Identifier, PatternVariable};
use andromeda_frontend::syntax::{Element, SyntaxKind};
use andromeda_frontend::{DefId, TextRange, TextSize};
use andromeda_typeck::CheckedCommand;

use super::workspace::FileView;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Global(DefId),
    /// With where it is bound. The type of a binder group has one `LocalId` for each repetition.
    Local(TextRange),
}

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    /// Without the `?` of a pattern variable or the parentheses of an operator.
    pub text: &'a str,
    pub range: TextRange,
    pub kind: SyntaxKind,
    pub meaning: Meaning,
    pub local: Option<LocalId>,
    pub is_binder: bool,
}

pub(super) fn is_name(token: Element) -> bool {
    matches!(token.kind(), Identifier | PatternVariable) || token.kind().is_operator()
}

impl<'a> FileView<'a> {
    /// The name that the cursor is in or just behind.
    pub fn name_at(self, offset: TextSize) -> Option<Name<'a>> {
        let touches = |name: &Name| name.range.contains_inclusive(offset);
        let near = |offset| self.names_in(&self.command_at(offset)?).into_iter().rfind(touches);
        near(offset).or_else(|| near(offset.checked_sub(1.into())?))
    }

    /// Those that are resolved, in the order of the text.
    pub fn names_in(self, command: &CheckedCommand) -> Vec<Name<'a>> {
        let Some(placed) = self.tree.item(command.id()) else { return Vec::new() };
        let tokens: Vec<_> = placed.syntax().tokens().filter(|&token| is_name(token)).collect();
        let name_in = |range: TextRange, meaning, local, is_binder| {
            let first = tokens.partition_point(|token| token.range().start() < range.start());
            let token = tokens.get(first).filter(|token| range.contains_range(token.range()))?;
            let is_marked = token.kind() == PatternVariable;
            let text = &token.text()[usize::from(is_marked)..];
            let range = TextRange::at(token.range().end() - TextSize::of(text), TextSize::of(text));
            let kind = if is_marked { Identifier } else { token.kind() };
            Some(Name { text, range, kind, meaning, local, is_binder })
        };
        let (hir, range_of) = (command.hir(), |site| command.span_of(site).range);
        let mut names: Vec<_> = (command.defines())
            .filter_map(|def| {
                name_in(range_of(Site::Definition(def.index)), Meaning::Global(def), None, true)
            })
            .collect();
        let defined = names.clone();
        names.extend(command.source_map().mentions().iter().filter_map(|&(range, def)| {
            name_in(range + command.start(), Meaning::Global(def), None, false)
        }));
        let binders = hir.locals.keys().map(|local| (Site::Local(local), local));
        let in_terms = hir.exprs.iter().filter_map(|(id, expr)| match *expr {
            Expr::Local(local) => Some((Site::Expr(id), local)),
            _ => None,
        });
        let in_patterns = hir.patterns.iter().filter_map(|(id, pattern)| match *pattern {
            Pattern::SameAsLocal(local) => Some((Site::Pattern(id), local)),
            _ => None,
        });
        let locals = binders.chain(in_terms).chain(in_patterns);
        names.extend(locals.filter(|&(_, it)| hir.locals[it].is_some()).filter_map(
            |(site, local)| {
                let binder = name_in(
                    range_of(Site::Local(local)),
                    Meaning::Local(<_>::default()),
                    None,
                    true,
                )?;
                // A top-level `let rec` calls itself through a local.
                let definition = defined.iter().find(|it| it.range == binder.range);
                let meaning = definition.map_or(Meaning::Local(binder.range), |it| it.meaning);
                name_in(range_of(site), meaning, Some(local), site == Site::Local(local))
            },
        ));
        names.sort_by_key(|name| name.range.start());
        names.dedup_by_key(|name| name.range);
        names
    }
}
