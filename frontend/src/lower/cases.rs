//! `case` and `have`, with their patterns.

use rowan::TextRange;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::names::{LocalRole, Meaning, Role};
use super::patterns::as_call;
use crate::Diagnostic;
use crate::hir::{
    Case, CasePattern, Expr, ExprId, LocalId, ModuleExpr, Pattern, PatternId, Row, Scrutinee,
};
use crate::limits::with_stack;
use crate::syntax::ast::{self, Many, Name, PatternKind, Term};

impl Lowerer<'_> {
    pub(super) fn case_of<'a>(
        &mut self,
        written: Many<'a, ast::Scrutinee<'a>>,
        rows: Many<'a, ast::Row<'a>>,
    ) -> ModuleExpr {
        let terms = self.terms(written.clone().map(|it| it.parts().0));
        self.scoped(|this| {
            let scrutinees = terms.into_iter().zip(written).map(|(term, written)| {
                let equation = written.parts().1.map(|it| this.bind_variable(it, LocalRole::Bound));
                Scrutinee { term, equation }
            });
            let scrutinees: Vec<_> = scrutinees.collect();
            let rows = rows.map(|row| {
                let (patterns, body) = row.parts();
                let range = patterns.clone().map(|it| it.range()).reduce(TextRange::cover);
                let row = this.row(range.unwrap_or(row.range()), patterns, body);
                this.check_width(&row, scrutinees.len());
                row
            });
            ModuleExpr::Case { rows: rows.collect(), scrutinees }
        })
    }

    fn check_width(&mut self, row: &Row, wanted: usize) {
        if row.patterns.len() != wanted {
            self.report(self.source_map.exprs[row.place], |_| {
                let (given, plural) = (row.patterns.len(), if wanted == 1 { "" } else { "s" });
                Diagnostic::error(format!(
                    "this row needs {wanted} pattern{plural}, but has {given}"
                ))
                .with_note("a row has one for each term between `case` and `of`")
            });
        }
    }

    pub(super) fn have(
        &mut self,
        pattern: ast::Pattern,
        ty: Option<Term>,
        value: Term,
        body: Term,
    ) -> ModuleExpr {
        let value = match ty {
            Some(ty) => {
                let ascribe = Expr::Ascribe { ty: self.term(ty), term: self.term(value) };
                self.add_expr(ascribe, ty.range().cover(value.range()))
            }
            None => self.term(value),
        };
        ModuleExpr::Have { value, row: self.row(pattern.range(), [pattern], body) }
    }

    fn row<'a>(
        &mut self,
        range: TextRange,
        patterns: impl IntoIterator<Item = ast::Pattern<'a>>,
        body: Term,
    ) -> Row {
        let mut names = Vec::new();
        let patterns = self.case_patterns(patterns, &mut names);
        self.scoped(|this| {
            let mut seen = FxHashSet::default();
            let variables = names.into_iter().map(|(name, may_be_constructor)| {
                if !seen.insert(name.symbol()) && !may_be_constructor {
                    this.bound_twice(name);
                }
                this.bind_variable(name, LocalRole::InPattern)
            });
            let variables = variables.collect();
            let place = this.add_module_expr(ModuleExpr::Place, range);
            Row { place, patterns, variables, body: this.term(body) }
        })
    }

    fn bound_twice(&mut self, name: Name) {
        self.report(name.range(), |_| {
            let text = name.text().unwrap_or_default();
            Diagnostic::error(format!("`{text}` is bound twice in one row"))
                .with_note("give one of them another name, or write `_`")
        });
    }

    /// Adds the names that may be variables to `names`, each with whether a constant has it.
    fn case_patterns<'a>(
        &mut self,
        patterns: impl IntoIterator<Item = ast::Pattern<'a>>,
        names: &mut Vec<(Name<'a>, bool)>,
    ) -> Vec<ExprId> {
        patterns.into_iter().map(|it| with_stack(|| self.case_pattern(it, names))).collect()
    }

    fn case_pattern<'a>(
        &mut self,
        pattern: ast::Pattern<'a>,
        names: &mut Vec<(Name<'a>, bool)>,
    ) -> ExprId {
        let lowered = match pattern.kind() {
            PatternKind::Wildcard | PatternKind::Missing => CasePattern::Any,
            PatternKind::Numeral(digits) => CasePattern::Numeral(digits.into()),
            PatternKind::Braced(inner) => {
                CasePattern::Braced(self.case_patterns([inner], names)[0])
            }
            PatternKind::Parenthesised(items) => match items.only() {
                Some(inner) => return self.case_patterns([inner], names)[0],
                None => CasePattern::Tuple(self.case_patterns(items, names)),
            },
            PatternKind::List(items) => {
                CasePattern::List { items: self.case_patterns(items, names), tail: None }
            }
            PatternKind::Infix { operator, .. } if operator.text() == Some("::") => {
                let (mut items, mut rest) = (Vec::new(), pattern);
                while let PatternKind::Infix { left, operator, right } = rest.kind()
                    && operator.text() == Some("::")
                {
                    items.push(left);
                    rest = right;
                }
                let items = self.case_patterns(items, names);
                CasePattern::List { items, tail: self.case_patterns([rest], names).pop() }
            }
            PatternKind::Variable(name) => {
                self.report(name.range(), |this| {
                    let text = name.text().unwrap_or_default();
                    Diagnostic::error("a variable in a `case` pattern has no `?`").with_fix(
                        format!("write `{text}`"),
                        this.span(name.range()),
                        text,
                    )
                });
                names.push((name, true));
                CasePattern::Any
            }
            _ => self.constructor_or_variable(pattern, names),
        };
        self.add_module_expr(ModuleExpr::Pattern(lowered), pattern.range())
    }

    fn constructor_or_variable<'a>(
        &mut self,
        pattern: ast::Pattern<'a>,
        names: &mut Vec<(Name<'a>, bool)>,
    ) -> CasePattern {
        let Some((written, arguments)) = as_call(pattern) else {
            self.report(pattern.range(), |_| {
                Diagnostic::error("this is not a pattern of `case`").with_note(
                    "that is `_`, a name, a constructor with patterns for its arguments, or a literal",
                )
            });
            return CasePattern::Any;
        };
        let (constants, _) = self.constants_called(written);
        let name = written.symbol().filter(|_| written.qualifier().is_none());
        self.mention(written, &constants);
        if name.is_some() && arguments.is_empty() {
            names.push((written, !constants.is_empty()));
        } else if constants.is_empty() {
            self.not_a_constructor(written);
        }
        CasePattern::Name { name, constants, arguments: self.case_patterns(arguments, names) }
    }

    fn not_a_constructor(&mut self, name: Name) {
        let Some(meaning) = self.resolve(name, Role::Value) else { return };
        self.report(name.range(), |_| {
            let text = name.text().unwrap_or_default();
            let error =
                Diagnostic::error(format!("`{text}` is not a constructor of an inductive type"));
            match meaning {
                Meaning::Global(_, crate::ValueKind::Constructor { .. }) => {
                    error.with_note("the values of AML are taken apart by `match`")
                }
                _ => error,
            }
        });
    }

    /// Notes a `match` that tries a bound variable against a constant, which it never is.
    pub(super) fn note_if_futile(&mut self, scrutinee: ExprId, cases: &[Case]) {
        let is_bound =
            |local: LocalId| self.roles.get(&local).is_some_and(|&it| it != LocalRole::Own);
        if matches!(self.exprs[scrutinee], Expr::Local(local) if is_bound(local))
            && cases.iter().any(|case| self.has_global_head(case.pattern))
        {
            self.futile_matches.push(scrutinee);
        }
    }

    fn has_global_head(&self, mut pattern: PatternId) -> bool {
        loop {
            pattern = match self.patterns[pattern] {
                Pattern::Judgment { term: inner, .. }
                | Pattern::Apply { head: inner, .. }
                | Pattern::As { inner, .. } => inner,
                ref other => return matches!(other, Pattern::SameAsGlobal(_)),
            };
        }
    }
}
