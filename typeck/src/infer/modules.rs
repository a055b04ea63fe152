//! The forms of a module. Their parts are all judgments.

use std::sync::Arc;

use andromeda_frontend::hir::{
    Binder, Declaration, DeclarationBody, Expr, ExprId, LocalId, ModuleExpr, Row, Site,
};
use andromeda_frontend::{DefId, ValueKind};

use super::Inferrer;
use crate::builtins::INTEGER;
use crate::definition::Definition;
use crate::scheme::{Head, Scheme};
use crate::solver::{Shape, Ty};

impl Inferrer<'_> {
    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        self.head_binders(&declaration.binders);
        match &declaration.body {
            DeclarationBody::Constant { ty, definition } => {
                self.terms([ty].into_iter().chain(definition))
            }
            DeclarationBody::Definition { ty, measure, own, body, .. } => {
                self.variables([own]);
                self.terms(ty.iter().chain(measure).chain([body]));
            }
            DeclarationBody::Inductive { ty, own, alternatives } => {
                self.terms(ty);
                self.variables([own]);
                for alternative in alternatives {
                    self.head_binders(&alternative.binders);
                    self.terms(&alternative.ty);
                }
            }
            DeclarationBody::Structure { fields } => self.head_binders(fields),
        }
        for (declared, index) in declaration.names.iter().zip(0..) {
            let def = DefId { command: self.command.id, index };
            let constant =
                Definition::new(declared.name, def, ValueKind::Constant, Scheme::judgment());
            self.result
                .values
                .push(Arc::new(Definition { is_member: declared.is_member, ..constant }));
        }
    }

    fn head_binders(&mut self, binders: &[Binder]) {
        for binder in binders {
            self.terms(&binder.ty);
            self.variables([&binder.variable]);
        }
    }

    fn terms<'e>(&mut self, terms: impl IntoIterator<Item = &'e ExprId>) {
        for &term in terms {
            let judgment = self.make(Site::Expr(term), Head::Judgment, &[]);
            self.check(term, judgment);
        }
    }

    fn variables<'l>(&mut self, variables: impl IntoIterator<Item = &'l LocalId>) {
        for &variable in variables {
            let judgment = self.make(Site::Local(variable), Head::Judgment, &[]);
            self.bind(variable, judgment);
        }
    }

    pub(super) fn module_expr(&mut self, site: Site, expr: &ModuleExpr, expected: Ty) {
        self.expect_judgment(site, expected);
        match expr {
            ModuleExpr::Braced { inner, .. } => self.terms([inner]),
            ModuleExpr::Case { scrutinees, rows } => {
                self.terms(scrutinees.iter().map(|it| &it.term));
                self.variables(scrutinees.iter().flat_map(|it| &it.equation));
                rows.iter().for_each(|row| self.row(row));
            }
            ModuleExpr::If { condition, yes, no } => self.terms([condition, yes, no]),
            ModuleExpr::Have { value, row } => {
                self.terms([value]);
                self.row(row);
            }
            ModuleExpr::Name { .. }
            | ModuleExpr::OmittedType(_)
            | ModuleExpr::Pattern(_)
            | ModuleExpr::Place => {}
        }
    }

    fn row(&mut self, row: &Row) {
        self.variables(&row.variables);
        self.terms([&row.body]);
    }

    /// Checks a numeral, a list or a tuple as a judgment if it is one here, and says whether it is.
    pub(super) fn literal_term(&mut self, expr: ExprId, expected: Ty) -> bool {
        let (site, command) = (Site::Expr(expr), self.command);
        let parts = match &command.exprs[expr] {
            Expr::Numeral(_) => None,
            Expr::Tuple(items) | Expr::List(items) => Some(items),
            Expr::Construct(constructor, items) if constructor.def == DefId::CONS => Some(items),
            _ => return false,
        };
        let known = self.expose(site, expected);
        let is_term = match self.solver.store.shape(known) {
            Shape::Apply(Head::Judgment, _) => true,
            // After an error there is no telling what it is.
            Shape::Apply(Head::Error, _) => {
                parts.into_iter().flatten().for_each(|&part| self.check(part, known));
                return true;
            }
            Shape::Apply(head, _) if *head == Head::Sum(*INTEGER) => false,
            _ => parts.is_none(),
        };
        if is_term {
            self.solver.decisions.literal_terms[expr] = true;
            self.expect_judgment(site, expected);
            self.terms(parts.into_iter().flatten());
        }
        is_term
    }

    /// Only a judgment takes an argument in braces.
    pub(super) fn expect_judgment_before(&mut self, argument: ExprId, head: ExprId, ty: Ty) {
        if let Expr::Module(form) = &self.command.exprs[argument]
            && let ModuleExpr::Braced { .. } = **form
        {
            let judgment = self.make(Site::Expr(argument), Head::Judgment, &[]);
            self.expect(Site::Expr(head), ty, judgment);
        }
    }
}
