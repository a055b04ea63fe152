//! Closures, recursive groups and handlers.
//!
//! The functions of one `let rec`, like the cases of one handler, share their captured values, so
//! that no closure needs to hold itself.

use std::mem;

use andromeda_bytecode::{self as bytecode, Constant, FunctionId, HandlerId};
use andromeda_frontend::Symbol;
use andromeda_frontend::hir::{
    Case, Expr, ExprId, Handler, LocalId, OperationCase, Parameter, RecFunction,
};
use rustc_hash::FxHashMap;

use super::expressions::body_of;
use super::patterns::{Otherwise, Scrutinee};
use super::{Lowering, text};
use crate::cps::{Arg, Args, Function, Op, Transfer};

#[derive(Clone, Copy, Default)]
pub(super) struct Local {
    pub place: Place,
    /// How many groups of functions enclose its binding.
    depth: usize,
    /// Known if the local is bound to a function.
    pub arity: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Place {
    Value(Arg),
    /// A function of the group that is being built.
    Sibling(FunctionId),
    /// The continuation of a case that runs in place, where to `yield` is to return.
    #[default]
    InPlaceContinuation,
}

#[derive(Default)]
pub(super) struct Captures {
    locals: Vec<LocalId>,
    positions: FxHashMap<LocalId, u32>,
    /// The function of the group that is being built.
    current: Option<FunctionId>,
}

impl Lowering<'_> {
    pub(super) fn bind(&mut self, local: LocalId, value: Arg) {
        self.place(local, Place::Value(value));
    }

    fn place(&mut self, local: LocalId, place: Place) {
        self.source.locals[local] =
            Local { place, depth: self.groups.len(), ..self.source.locals[local] };
    }

    pub(super) fn local(&mut self, local: LocalId) -> Arg {
        let Local { place, depth, .. } = self.source.locals[local];
        let environment = Arg::Var(self.function.environment());
        let is_own = depth == self.groups.len();
        let group = self.groups.last_mut().expect("every statement is inside a function");
        match place {
            Place::Value(value) if is_own || matches!(value, Arg::Constant(_)) => value,
            Place::Sibling(function) if is_own && group.current == Some(function) => environment,
            Place::Sibling(function) if is_own => {
                self.statement(Op::Sibling(function), [environment])
            }
            _ => {
                let position = *group.positions.entry(local).or_insert_with(|| {
                    group.locals.push(local);
                    group.locals.len() as u32 - 1
                });
                self.statement(Op::Captured(position), [environment])
            }
        }
    }

    pub(super) fn declare_function(&mut self) -> FunctionId {
        self.functions.push(Function::default());
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Has `build` make some functions, and gives the values that they capture.
    pub(super) fn function_group(&mut self, build: impl FnOnce(&mut Self)) -> Args {
        self.groups.push(Captures::default());
        build(self);
        let captured = self.groups.pop().unwrap_or_default().locals;
        captured.into_iter().map(|local| self.local(local)).collect()
    }

    /// `body` gets the arguments, and must end every continuation that it makes.
    pub(super) fn function(
        &mut self,
        id: FunctionId,
        name: Option<Symbol>,
        arity: usize,
        body: impl FnOnce(&mut Self, &[Arg]),
    ) {
        let name = name.map(text).or_else(|| self.function.name.clone());
        let outer =
            mem::replace(&mut self.function, Function { name, arity, ..Function::default() });
        let outer_cont = self.cont;
        self.groups.last_mut().into_iter().for_each(|group| group.current = Some(id));
        let entry = self.continuation(arity + 1);
        let parameters = self.switch_to(entry);
        body(self, &parameters[..arity]);
        self.functions[id.index()] = mem::replace(&mut self.function, outer);
        self.cont = outer_cont;
    }

    fn ml_function(
        &mut self,
        id: FunctionId,
        name: Option<Symbol>,
        parameters: &[Parameter],
        body: ExprId,
    ) {
        self.function(id, name, parameters.len(), |this, arguments| {
            for (parameter, &argument) in parameters.iter().zip(arguments) {
                this.bind(parameter.local, argument);
            }
            this.tail(body);
        });
    }

    pub(super) fn close(&mut self, build: impl FnOnce(&mut Self, FunctionId)) -> Arg {
        let id = self.declare_function();
        match self.function_group(|this| build(this, id)) {
            captures if captures.is_empty() => self.constant(Constant::Function(id)),
            captures => self.statement(Op::Close(id), captures),
        }
    }

    pub(super) fn closure(
        &mut self,
        name: Option<Symbol>,
        parameters: &[Parameter],
        body: ExprId,
    ) -> Arg {
        self.close(|this, id| this.ml_function(id, name, parameters, body))
    }

    /// The body makes no tail call, so that its place stays on the stack for error messages.
    pub(super) fn handled_body(&mut self, body: ExprId) -> Arg {
        self.close(|this, id| {
            this.function(id, None, 0, |this, _| {
                let result = this.value(body);
                this.end(Transfer::Return, [result]);
            });
        })
    }

    /// Builds a recursive group, whose functions know each other by `place`.
    fn recursive_group(
        &mut self,
        functions: &[RecFunction],
        place: impl Fn(&mut Self, FunctionId) -> Place,
    ) -> (Vec<FunctionId>, Args) {
        let ids: Vec<FunctionId> = functions.iter().map(|_| self.declare_function()).collect();
        let captures = self.function_group(|this| {
            for (function, &id) in functions.iter().zip(&ids) {
                let place = place(this, id);
                this.place(function.name, place);
                this.source.locals[function.name].arity = Some(function.parameters.len());
            }
            for (RecFunction { name, parameters, body, .. }, &id) in functions.iter().zip(&ids) {
                this.ml_function(id, this.source.command.locals[*name], parameters, *body);
            }
        });
        (ids, captures)
    }

    /// A top-level group has no locals to capture.
    pub(super) fn closed_recursive_functions(&mut self, functions: &[RecFunction]) {
        self.recursive_group(functions, |this, id| {
            Place::Value(this.constant(Constant::Function(id)))
        });
    }

    pub(super) fn recursive_functions(&mut self, functions: &[RecFunction]) {
        let (ids, captures) = self.recursive_group(functions, |_, id| Place::Sibling(id));
        let mut first = None;
        for (function, id) in functions.iter().zip(ids) {
            let closure = match first {
                Some(first) => self.statement(Op::Sibling(id), [first]),
                None => *first.insert(self.statement(Op::Close(id), captures.clone())),
            };
            self.bind(function.name, closure);
        }
    }

    pub(super) fn handler(&mut self, handler: &Handler) -> Arg {
        let mut table = bytecode::Handler::default();
        let captures = self.function_group(|this| {
            for case in &handler.operations {
                let operation = this.operation(case.operation);
                if table.operations.iter().all(|&(handled, _)| handled != operation) {
                    let is_same =
                        |other: &&OperationCase| other.operation.def == case.operation.def;
                    let cases: Vec<_> = handler.operations.iter().filter(is_same).collect();
                    let function = this.operation_cases(&cases, Otherwise::Forward(operation));
                    table.operations.push((operation, function));
                }
            }
            table.value = this.result_cases(&handler.values);
            table.finally = this.result_cases(&handler.finally);
        });
        self.unit.handlers.push(table);
        self.statement(Op::MakeHandler(HandlerId(self.unit.handlers.len() as u32 - 1)), captures)
    }

    pub(super) fn default_case(&mut self, case: &OperationCase) {
        let operation = self.operation(case.operation);
        let mut function = FunctionId(0);
        self.function_group(|this| function = this.operation_cases(&[case], Otherwise::Fail));
        self.statement(Op::SetDefault(operation, function), []);
    }

    fn result_cases(&mut self, cases: &[Case]) -> Option<FunctionId> {
        let id = (!cases.is_empty()).then(|| self.declare_function())?;
        self.function(id, None, 1, |this, result| {
            this.cases(Scrutinee::Value(result[0]), cases, Self::tail)
        });
        Some(id)
    }

    /// One function for all the cases of one operation.
    fn operation_cases(&mut self, cases: &[&OperationCase], otherwise: Otherwise) -> FunctionId {
        let id = self.declare_function();
        let rows: Vec<Vec<_>> = cases
            .iter()
            .map(|case| case.arguments.iter().copied().chain(case.expected).collect())
            .collect();
        self.function(
            id,
            Some(cases[0].operation.name),
            cases[0].arguments.len() + 1,
            |this, arguments| {
                let scrutinees: Vec<_> = arguments.iter().copied().map(Scrutinee::Value).collect();
                this.match_rows(&scrutinees, &rows, otherwise, |this, row| {
                    let OperationCase { continuation, body, .. } = *cases[row];
                    match continuation {
                        Some(continuation) if this.only_yields_last(body, continuation) => {
                            this.place(continuation, Place::InPlaceContinuation);
                        }
                        Some(continuation) => {
                            let captured = this.statement(Op::Capture, []);
                            this.bind(continuation, captured);
                        }
                        None => {}
                    }
                    this.tail(body);
                });
            },
        );
        id
    }

    /// Whether every path through `body` ends in a `yield` to `continuation`, and has no other.
    fn only_yields_last(&self, body: ExprId, continuation: LocalId) -> bool {
        let (mut pending, mut yields) = (vec![body], 0);
        while let Some(expr) = pending.pop().map(|expr| self.expr(expr)) {
            match expr {
                Expr::Yield { continuation: resumed, .. } if *resumed == continuation => {
                    yields += 1
                }
                Expr::Match { cases, .. } => pending.extend(cases.iter().map(|case| case.body)),
                Expr::Now { body, .. } => pending.push(*body),
                _ => match body_of(expr) {
                    Some(body) => pending.push(body),
                    None => return false,
                },
            }
        }
        yields == self.source.uses[continuation]
    }
}
