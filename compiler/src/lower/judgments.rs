//! The forms that build judgments, and checking mode.

use andromeda_bytecode::{Constant, Piece, Primitive, Question};
use andromeda_frontend::hir::{self, ExprId, LocalId};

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
        expected
            .map_or(value, |expected| self.statement(Op::Ask(Question::Coerce), [value, expected]))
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

    pub(super) fn refl(&mut self, term: ExprId, expected: Option<Arg>) -> Arg {
        let Some(expected) = expected else {
            let term = self.value(term);
            return self.primitive(Primitive::Refl, [term]);
        };
        let unfolding = self.statement(Op::Ask(Question::AsEq), [expected]);
        let equality = self.primitive(Primitive::Unfolded, [expected, unfolding]);
        let lhs = self.primitive(Primitive::ExpectedLhs, [equality]);
        let rhs = self.primitive(Primitive::ExpectedRhs, [equality]);
        let ty = self.primitive(Primitive::ExpectedTypeOf, [lhs]);
        let term = self.checked(term, ty);
        let [left, right] =
            [lhs, rhs].map(|side| self.statement(Op::Ask(Question::Equal), [term, side, equality]));
        self.primitive(Primitive::CheckedRefl, [expected, unfolding, term, left, right])
    }

    /// The argument of `resolve`, whose implicit variables no transcript will show. It takes over
    /// the expected type if it cannot do without one.
    pub(super) fn resolved_argument(&mut self, argument: ExprId, expected: Option<Arg>) -> Arg {
        let (mut inner, nothing) = (self.expr(argument), self.nothing());
        while let hir::Expr::Lambda { domain: Some(_), body, .. } = *inner {
            inner = self.expr(body);
        }
        let needs_type = matches!(inner, hir::Expr::Lambda { .. } | hir::Expr::Hole);
        self.primitive(Primitive::EnterResolve, [nothing]);
        let value = self.evaluate(argument, expected.filter(|_| needs_type));
        self.primitive(Primitive::LeaveResolve, [nothing]);
        value
    }

    pub(super) fn equality(&mut self, left: ExprId, right: ExprId) -> Arg {
        let left = self.value(left);
        let ty = self.statement(Op::Invert(Piece::Type), [left]);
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
