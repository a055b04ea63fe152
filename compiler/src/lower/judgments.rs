//! The forms that build judgments, and checking mode.

use andromeda_frontend::hir::{self, Expr, ExprId, LocalId};
use andromeda_vm::bytecode::{Constant, Piece, Primitive, Question};

use super::{Lowering, text};
use crate::cps::{Arg, Op};

pub(super) fn rule(primitive: hir::Primitive) -> Primitive {
    match primitive {
        hir::Primitive::BetaStep => Primitive::BetaStep,
        hir::Primitive::CongrApply => Primitive::CongrApply,
        hir::Primitive::CongrEq => Primitive::CongrEq,
        hir::Primitive::CongrLambda => Primitive::CongrLambda,
        hir::Primitive::CongrProd => Primitive::CongrProd,
        hir::Primitive::CongrRefl => Primitive::CongrRefl,
        hir::Primitive::Context => Primitive::Context,
        hir::Primitive::Natural => Primitive::Natural,
        hir::Primitive::Occurs => Primitive::Occurs,
    }
}

impl Lowering<'_> {
    pub(super) fn type_value(&mut self, expr: ExprId) -> Arg {
        let universe = self.universe();
        self.checked(expr, universe)
    }

    pub(super) fn coerce(&mut self, value: Arg, expected: Option<Arg>) -> Arg {
        expected.map_or(value, |expected| self.step(Op::Ask(Question::Coerce), [value, expected]))
    }

    /// As `coerce`, for a value that is sure to be a type.
    pub(super) fn coerce_type(&mut self, ty: Arg, expected: Option<Arg>) -> Arg {
        let expected = expected.filter(|&expected| expected != self.universe());
        self.coerce(ty, expected)
    }

    pub(super) fn fresh_atom(&mut self, variable: LocalId, ty: Arg) -> Arg {
        let name =
            self.new_constant(Constant::Name(self.source.command.locals[variable].map(text)));
        let atom = self.primitive(Primitive::Fresh, [name, ty]);
        self.bind(variable, atom);
        atom
    }

    /// Lowers a body with `atom` on `hypotheses`. In a run of binders only the outermost
    /// `restores`, since nothing between their ends can see the dynamic variables.
    fn under_binder(
        &mut self,
        atom: Arg,
        restores: bool,
        body: impl FnOnce(&mut Self) -> Arg,
    ) -> Arg {
        let saved = restores.then(|| self.step(Op::SaveBindings, []));
        self.step(Op::PushHypothesis, [atom]);
        let body = body(self);
        saved.map(|saved| self.step(Op::RestoreBindings, [saved]));
        body
    }

    fn continues_run(&self, binder: ExprId, body: ExprId) -> bool {
        let same_former =
            std::mem::discriminant(self.expr(binder)) == std::mem::discriminant(self.expr(body));
        same_former && self.options.observed != Some(body)
    }

    pub(super) fn product(&mut self, expr: ExprId, restores: bool) -> Arg {
        let Expr::Product { variable, domain, body } = *self.expr(expr) else {
            return self.value(expr);
        };
        let domain = self.type_value(domain);
        let atom = self.fresh_atom(variable, domain);
        let codomain =
            self.under_binder(atom, restores, |this| match this.continues_run(expr, body) {
                true => this.at(body, |this| this.product(body, false)),
                false => this.type_value(body),
            });
        self.primitive(Primitive::Product, [atom, codomain])
    }

    pub(super) fn lambda(&mut self, expr: ExprId, expected: Option<Arg>, restores: bool) -> Arg {
        let Expr::Lambda { variable, domain, body } = *self.expr(expr) else {
            return self.value(expr);
        };
        let lower_body = |this: &mut Self, atom, codomain| {
            this.under_binder(atom, restores, |this| match this.continues_run(expr, body) {
                true => this.at(body, |this| this.lambda(body, codomain, false)),
                false => this.evaluate(body, codomain),
            })
        };
        if let (None, Some(domain)) = (expected, domain) {
            let domain = self.type_value(domain);
            let atom = self.fresh_atom(variable, domain);
            let body = lower_body(self, atom, None);
            return self.primitive(Primitive::Lambda, [atom, body]);
        }
        let expected = expected.unwrap_or_else(|| self.nothing());
        let unfolding = self.step(Op::Ask(Question::AsProd), [expected]);
        let (domain, domains) = match domain {
            Some(annotation) => {
                let written = self.type_value(annotation);
                let needed = self.primitive(Primitive::ExpectedDomain, [expected, unfolding]);
                (
                    written,
                    self.at(annotation, |this| {
                        this.step(Op::Ask(Question::Equal), [written, needed])
                    }),
                )
            }
            None => {
                (self.primitive(Primitive::RequiredDomain, [expected, unfolding]), self.nothing())
            }
        };
        let atom = self.fresh_atom(variable, domain);
        let codomain =
            self.primitive(Primitive::ExpectedCodomain, [expected, unfolding, atom, domains]);
        let body = lower_body(self, atom, Some(codomain));
        self.primitive(Primitive::CheckedLambda, [expected, unfolding, atom, domains, body])
    }

    pub(super) fn refl(&mut self, term: ExprId, expected: Option<Arg>) -> Arg {
        let Some(expected) = expected else {
            let term = self.value(term);
            return self.primitive(Primitive::Refl, [term]);
        };
        let unfolding = self.step(Op::Ask(Question::AsEq), [expected]);
        let equality = self.primitive(Primitive::Unfolded, [expected, unfolding]);
        let lhs = self.primitive(Primitive::ExpectedLhs, [equality]);
        let rhs = self.primitive(Primitive::ExpectedRhs, [equality]);
        let ty = self.primitive(Primitive::ExpectedTypeOf, [lhs]);
        let term = self.checked(term, ty);
        let [left, right] =
            [lhs, rhs].map(|side| self.step(Op::Ask(Question::Equal), [term, side, equality]));
        self.primitive(Primitive::CheckedRefl, [expected, unfolding, term, left, right])
    }

    pub(super) fn equality(&mut self, left: ExprId, right: ExprId) -> Arg {
        let left = self.value(left);
        let ty = self.step(Op::Invert(Piece::Type), [left]);
        let right = self.checked(right, ty);
        self.primitive(Primitive::Equality, [left, right])
    }

    pub(super) fn substitution(&mut self, body: ExprId, atom: ExprId, replacement: ExprId) -> Arg {
        let (atom, body) = (self.value(atom), self.value(body));
        let ty = self.primitive(Primitive::ReplacementType, [atom, body]);
        let replacement = self.checked(replacement, ty);
        self.primitive(Primitive::Substitute, [body, atom, replacement])
    }
}
