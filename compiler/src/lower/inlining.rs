//! Expands calls of small functions that earlier commands defined.

use std::mem;

use andromeda_frontend::hir::{Binding, CommandKind, Expr, ExprId, Parameter};
use andromeda_typeck::CheckedCommand;

use super::{Lowering, Source};
use crate::cps::Arg;

/// The most expressions that the definition of an inlined function may have.
const MAX_SIZE: usize = 32;

/// A function that a command defines alone, and not recursively.
#[derive(Clone, Copy)]
pub(super) struct Inlinable<'a> {
    command: &'a CheckedCommand,
    parameters: &'a [Parameter],
    body: ExprId,
}

impl<'a> Lowering<'a> {
    pub(super) fn inlinable(&self, head: ExprId) -> Option<Inlinable<'a>> {
        let Expr::Global(global) = self.expr(head) else { return None };
        let command = self.options.inlinable?.get(&global.def.command)?;
        let CommandKind::Let { bindings, .. } = &command.hir().kind else { return None };
        let ([Binding { value, .. }], exprs) = (&bindings[..], &command.hir().exprs) else {
            return None;
        };
        let Expr::Fun { parameters, body } = &exprs[*value] else { return None };
        (exprs.len() <= MAX_SIZE).then_some(Inlinable { command, parameters, body: *body })
    }

    /// Has `lower_body` lower the function's body here. Its statements belong to the call.
    pub(super) fn inline<T>(
        &mut self,
        function: Inlinable<'a>,
        arguments: &[Arg],
        lower_body: impl FnOnce(&mut Self, ExprId) -> T,
    ) -> T {
        let callee = Source::new(function.command.hir(), function.command.decisions());
        let caller = mem::replace(&mut self.source, callee);
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            self.bind(parameter.local, argument);
        }
        let result = lower_body(self, function.body);
        self.source = caller;
        result
    }
}
