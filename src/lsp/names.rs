//! The names in a command, and what each stands for.

use andromeda_frontend::hir::{
    CasePattern, Expr, Global, LocalId, ModuleExpr, Namesake, Pattern, Site,
};
use andromeda_frontend::syntax::SyntaxKind::{Identifier, PatternVariable, QualifiedName};
use andromeda_frontend::syntax::ast::{self, View};
use andromeda_frontend::syntax::{Element, SyntaxKind, tokens_in};
use andromeda_frontend::{DefId, TextRange, TextSize};
use andromeda_typeck::CheckedCommand;
use rustc_hash::{FxHashMap, FxHashSet};

use super::workspace::{FileView, Workspace};

/// Those without arguments, of the bundled types that are postulated in plain files.
const BUNDLED_CONSTRUCTORS: [&str; 5] = ["tt", "true", "false", "zero", "nil"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    Global(DefId),
    /// With where it is bound. The type of a binder group has one `LocalId` for each repetition.
    Local(TextRange),
}

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    /// Without a qualifier, the `?` of a pattern variable or the parentheses of an operator.
    pub text: &'a str,
    pub range: TextRange,
    pub kind: SyntaxKind,
    pub meaning: Meaning,
    pub local: Option<LocalId>,
    pub is_binder: bool,
}

pub(super) fn is_name(token: Element) -> bool {
    matches!(token.kind(), Identifier | QualifiedName | PatternVariable)
        || token.kind().is_operator()
}

impl<'a> FileView<'a> {
    /// The name that the cursor is in or just behind.
    pub fn name_at(self, offset: TextSize) -> Option<Name<'a>> {
        let touches = |name: &Name| name.range.contains_inclusive(offset);
        let near = |offset| self.names_in(&self.command_at(offset)?).into_iter().rfind(touches);
        near(offset).or_else(|| near(offset.checked_sub(1.into())?))
    }

    /// Those that are resolved, in the order of the text. An overloaded one has its newest meaning.
    pub fn names_in(self, command: &CheckedCommand) -> Vec<Name<'a>> {
        let mut names = self.meanings_in(command);
        names.dedup_by_key(|name| name.range);
        names
    }

    /// All that the name at `range` may mean, the newest first.
    pub fn meanings_at(self, range: TextRange) -> Vec<Meaning> {
        let all = self.command_at(range.start()).map(|command| self.meanings_in(&command));
        all.iter().flatten().filter(|it| it.range == range).map(|it| it.meaning).collect()
    }

    /// As `names_in`, but an overloaded name is there once for each of its meanings.
    pub fn meanings_in(self, command: &CheckedCommand) -> Vec<Name<'a>> {
        let Some(placed) = self.tree.item(command.id()) else { return Vec::new() };
        let tokens: Vec<_> = placed.syntax().tokens().filter(|&token| is_name(token)).collect();
        let name_in = |range: TextRange, meaning, local, is_binder| {
            let first = tokens.partition_point(|token| token.range().end() <= range.start());
            let (text, own, kind) = self.spelling(*tokens.get(first)?)?;
            range.contains_range(own).then_some(Name {
                text,
                range: own,
                kind,
                meaning,
                local,
                is_binder,
            })
        };
        let (hir, range_of) = (command.hir(), |site| command.span_of(site).range);
        let is_written =
            |def: &DefId| hir.declaration().is_none_or(|it| !it.is_generated(def.index));
        let mut names: Vec<_> = (command.defines().filter(is_written))
            .filter_map(|def| {
                name_in(range_of(Site::Definition(def.index)), Meaning::Global(def), None, true)
            })
            .collect();
        let defined: FxHashMap<_, _> = names.iter().map(|it| (it.range, it.meaning)).collect();
        let (variables, constructors) = self.names_in_patterns(command);
        let binders = hir.locals.keys().map(|local| (Site::Local(local), local));
        let in_terms = hir.exprs.iter().filter_map(|(id, expr)| match *expr {
            Expr::Local(local) => Some((Site::Expr(id), local)),
            _ => None,
        });
        let in_patterns = hir.patterns.iter().filter_map(|(id, pattern)| match *pattern {
            Pattern::SameAsLocal(local) => Some((Site::Pattern(id), local)),
            _ => None,
        });
        let locals = binders.chain(in_terms).chain(in_patterns).chain(variables);
        let locals =
            locals.filter(|(_, it)| hir.locals[*it].is_some() && !constructors.contains(it));
        names.extend(locals.filter_map(|(site, local)| {
            let unknown = Meaning::Local(<_>::default());
            let binder = name_in(range_of(Site::Local(local)), unknown, None, true)?;
            // A top-level `let rec` calls itself through a local.
            let meaning =
                defined.get(&binder.range).copied().unwrap_or(Meaning::Local(binder.range));
            name_in(range_of(site), meaning, Some(local), site == Site::Local(local))
        }));
        // A variable of a pattern hides the constants that it might have been.
        let taken: FxHashSet<_> = names.iter().map(|name| name.range).collect();
        let mentions = command.source_map().mentions().iter().filter_map(|&(range, def)| {
            name_in(range + command.start(), Meaning::Global(def), None, false)
        });
        names.extend(mentions.filter(|name| !taken.contains(&name.range)));
        names.sort_by_key(|name| name.range.start());
        let mut seen = FxHashSet::default();
        names.retain(|name| seen.insert((name.range, name.meaning)));
        names
    }

    /// The name in a token, with its place and its kind.
    fn spelling(self, token: Element<'a>) -> Option<(&'a str, TextRange, SyntaxKind)> {
        let name = ast::Name::wrap(token);
        let (text, end) = (name.text()?, name.own_range().end());
        let kind = match token.kind() {
            QualifiedName => tokens_in(text, self.tree.dialect()).next()?.0,
            kind => kind,
        };
        let kind = if kind.is_operator() { kind } else { Identifier };
        Some((text, TextRange::new(end - TextSize::of(text), end), kind))
    }

    /// The uses of those names of `case` patterns that constants have too, and the names among them
    /// that look like constructors. Only the type of the scrutinee can tell for sure.
    fn names_in_patterns(
        self,
        command: &CheckedCommand,
    ) -> (Vec<(Site, LocalId)>, FxHashSet<LocalId>) {
        let (hir, mut uses, mut constructors) = (command.hir(), Vec::new(), FxHashSet::default());
        let binders: FxHashMap<_, _> =
            hir.locals.keys().map(|it| (command.span_of(Site::Local(it)).range, it)).collect();
        for (id, expr) in &hir.exprs {
            let Expr::Module(form) = expr else { continue };
            match &**form {
                &ModuleExpr::Name { local: Some(Namesake::InPattern(local)), .. } => {
                    uses.push((Site::Expr(id), local));
                }
                ModuleExpr::Pattern(CasePattern::Name { constants, .. })
                    if constants.iter().any(|&it| self.workspace.is_bare_constructor(it)) =>
                {
                    constructors.extend(binders.get(&command.span_of(Site::Expr(id)).range));
                }
                _ => {}
            }
        }
        (uses, constructors)
    }
}

impl Workspace {
    /// Whether it is a constructor that a pattern can name without arguments.
    fn is_bare_constructor(&self, Global { def, name }: Global) -> bool {
        let Some(command) = self.sources.analysis.command(def.command) else { return false };
        match command.hir().declaration().and_then(|it| it.alternative(def.index)) {
            Some(constructor) => constructor.binders.iter().all(|binder| binder.is_implicit),
            None => {
                !self.is_users(def.command.file) && BUNDLED_CONSTRUCTORS.contains(&name.as_str())
            }
        }
    }
}
