//! Products and λ-abstractions. A run of binders is lowered in a loop, since it may be long.

use std::mem::discriminant;

use andromeda_bytecode::{Primitive, Question};
use andromeda_frontend::hir::{Expr, ExprId, LocalId};

use super::Lowering;
use crate::cps::{Arg, Args, Op, Test};

/// A binder whose body is still to be lowered.
struct Opened {
    atom: Arg,
    /// What the body is checked against.
    expected: Option<Arg>,
    /// Closes the binder, given these operands and then the body.
    former: Primitive,
    operands: Args,
}

impl Lowering<'_> {
    /// The binders of one kind that start at `first`. Each puts its atom on `hypotheses`, but only
    /// the outermost restores that, since nothing between their ends can see it.
    pub(super) fn binders(&mut self, first: ExprId, mut expected: Option<Arg>) -> Arg {
        let (mut rest, mut open, mut saved) = (first, Vec::new(), None);
        while let Some((binder, body)) = self.at(rest, |this| this.open(first, rest, expected)) {
            self.at(rest, |this| {
                saved.get_or_insert_with(|| this.statement(Op::SaveBindings, []));
                this.statement(Op::PushHypothesis, [binder.atom]);
            });
            open.push((rest, binder.former, binder.operands));
            (rest, expected) = (body, binder.expected);
        }
        let body = self.evaluate(rest, expected);
        open.into_iter().rfold(body, |body, (expr, former, mut operands)| {
            self.at(expr, |this| {
                if expr == first {
                    this.statement(Op::RestoreBindings, saved.as_slice());
                }
                operands.push(body);
                this.primitive(former, operands)
            })
        })
    }

    /// `expr` and its body, if it belongs to the run that starts at `first`.
    fn open(
        &mut self,
        first: ExprId,
        expr: ExprId,
        expected: Option<Arg>,
    ) -> Option<(Opened, ExprId)> {
        let is_alike = discriminant(self.expr(expr)) == discriminant(self.expr(first));
        if !is_alike || expr != first && self.is_observed(expr) {
            return None;
        }
        Some(match (self.expr(expr), expected) {
            (&Expr::Product { variable, domain, body }, _) => {
                let expected = Some(self.universe());
                (Opened { expected, ..self.annotated(Primitive::Product, variable, domain) }, body)
            }
            (&Expr::Lambda { variable, domain: Some(domain), body }, None) => {
                (self.annotated(Primitive::Lambda, variable, domain), body)
            }
            (&Expr::Lambda { variable, domain, body }, _) => {
                let expected = expected.unwrap_or_else(|| self.nothing());
                (self.checked_lambda(variable, domain, expected), body)
            }
            _ => return None,
        })
    }

    fn annotated(&mut self, former: Primitive, variable: LocalId, domain: ExprId) -> Opened {
        let domain = self.type_value(domain);
        let atom = self.fresh_atom(variable, domain);
        Opened { atom, expected: None, former, operands: Args::from_slice(&[atom]) }
    }

    /// In a module it is left to be found, if no type is expected.
    fn omitted_domain(&mut self, variable: LocalId, ty: Arg, unfolding: Arg) -> Arg {
        let required = |this: &mut Self| this.primitive(Primitive::RequiredDomain, [ty, unfolding]);
        if !self.is_in_module() {
            return required(self);
        }
        self.choose((Test::IsJudgment, ty), required, |this| this.omitted_type(variable))
    }

    fn checked_lambda(&mut self, variable: LocalId, annotation: Option<ExprId>, ty: Arg) -> Opened {
        let unfolding = self.statement(Op::Ask(Question::AsProd), [ty]);
        let (domain, domains) = match annotation {
            Some(annotation) => {
                let written = self.type_value(annotation);
                let sides = [written, self.primitive(Primitive::ExpectedDomain, [ty, unfolding])];
                (
                    written,
                    self.at(annotation, |this| this.statement(Op::Ask(Question::Equal), sides)),
                )
            }
            None => (self.omitted_domain(variable, ty, unfolding), self.nothing()),
        };
        let atom = self.fresh_atom(variable, domain);
        let operands = Args::from_slice(&[ty, unfolding, atom, domains]);
        let expected = Some(self.primitive(Primitive::ExpectedCodomain, &operands));
        Opened { atom, expected, former: Primitive::CheckedLambda, operands }
    }
}
