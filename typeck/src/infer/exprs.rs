//! Expressions.

use andromeda_frontend::hir::{
    Case, Expr, ExprId, Global, Handler, LocalId, OperationCase, Parameter, Primitive, Site,
};
use andromeda_frontend::limits::with_stack;

use super::Inferrer;
use crate::Application;
use crate::builtins::{INTEGER, LIST, OPTION};
use crate::scheme::Head;
use crate::solver::{Constraint, Problem, Shape, Ty};

impl Inferrer<'_> {
    pub(super) fn infer(&mut self, expr: ExprId) -> Ty {
        let site = Site::Expr(expr);
        let ty = match self.command.exprs[expr] {
            Expr::Local(local) => self.local(site, local),
            Expr::Global(global) => self.global(site, global),
            Expr::Apply { head, argument } => {
                with_stack(|| self.application(expr, head, argument, None))
            }
            _ => {
                let ty = self.fresh();
                self.check(expr, ty);
                ty
            }
        };
        self.observe(expr, ty);
        ty
    }

    pub(super) fn check(&mut self, expr: ExprId, expected: Ty) {
        self.observe(expr, expected);
        with_stack(|| self.check_on_this_stack(expr, expected));
    }

    fn observe(&mut self, expr: ExprId, ty: Ty) {
        if let Some((watched, observed)) = &mut self.watched
            && *watched == expr
        {
            *observed = Some(ty);
        }
    }

    fn check_on_this_stack(&mut self, expr: ExprId, expected: Ty) {
        if self.is_in_module && self.literal_term(expr, expected) {
            return;
        }
        let site = Site::Expr(expr);
        match self.command.exprs[expr] {
            Expr::Module(ref form) => self.module_expr(site, form, expected),
            Expr::Missing => {
                let error = self.error_type();
                self.expect(site, error, expected);
            }
            Expr::Local(_) | Expr::Global(_) => {
                let found = self.infer(expr);
                self.expect(site, found, expected);
            }
            Expr::Dynamic(global) => {
                let (variable, content) = self.dynamic(site, global);
                self.solver.require(Constraint::Read { variable, content, wanted: expected, expr });
                self.propagate(site);
            }
            Expr::String(_) => [] = self.expect_parts(site, Head::String, expected),
            Expr::Numeral(_) => [] = self.expect_parts(site, Head::Sum(*INTEGER), expected),
            Expr::Tuple(ref items) => {
                let types = self.expect_head(site, Head::Tuple, items.len(), expected);
                self.check_each(items, &types);
            }
            Expr::List(ref items) => {
                let [element] = self.expect_parts(site, Head::Sum(*LIST), expected);
                items.iter().for_each(|&item| self.check(item, element));
            }
            Expr::Construct(global, ref arguments) | Expr::Perform(global, ref arguments) => {
                let (types, result) = self.signature(site, global, arguments.len());
                self.expect(site, result, expected);
                self.check_each(arguments, &types);
            }
            Expr::Fun { ref parameters, body } => self.function(site, parameters, body, expected),
            Expr::Apply { head, argument } => {
                let found = self.application(expr, head, argument, Some(expected));
                self.expect(site, found, expected);
            }
            Expr::Let { ref bindings, body } => {
                let frame = self.open_let();
                self.bindings(bindings);
                self.close_let(site, frame);
                self.check(body, expected);
            }
            Expr::LetRec { ref functions, body } => {
                let frame = self.open_let();
                self.recursive_functions(functions);
                self.close_let(site, frame);
                self.check(body, expected);
            }
            Expr::Annotate { inner, ref schema } => {
                let found = self.annotated(site, inner, schema);
                self.expect(site, found, expected);
            }
            Expr::Sequence { first, second } => {
                self.infer(first);
                self.check(second, expected);
            }
            Expr::Match { scrutinee, ref cases } => {
                let ty = self.infer(scrutinee);
                self.cases(cases, ty, expected);
            }
            Expr::Handler(ref handler) => {
                let [from, to] = self.expect_parts(site, Head::Handler, expected);
                self.delayed(|this| this.handler(site, handler, from, to));
            }
            Expr::With { handler, body } => self.with_handler(site, handler, body, expected),
            Expr::Yield { continuation, value } => {
                let resume = self.local(site, continuation);
                let [answer, result] = self.expect_parts(site, Head::Function, resume);
                self.check(value, answer);
                self.expect(site, result, expected);
            }
            Expr::Now { dynamic, value, body } => {
                self.store_into(site, Head::Dynamic, dynamic, value);
                self.check(body, expected);
            }
            Expr::Current(dynamic) => {
                let content = self.content(site, Head::Dynamic, dynamic);
                self.expect(site, content, expected);
            }
            Expr::Ref(value) => {
                let [content] = self.expect_parts(site, Head::Ref, expected);
                self.check(value, content);
            }
            Expr::Deref(reference) => {
                let content = self.content(site, Head::Ref, reference);
                self.expect(site, content, expected);
            }
            Expr::Assign { reference, value } => {
                self.store_into(site, Head::Ref, reference, value);
                [] = self.expect_parts(site, Head::Tuple, expected);
            }
            Expr::Assume { variable, ty, body } => {
                let judgment = self.make(site, Head::Judgment, &[]);
                self.binder(variable, Some(ty), judgment);
                self.check(body, expected);
            }
            Expr::Product { .. } | Expr::Lambda { .. } => self.abstractions(expr, expected),
            Expr::Hole | Expr::Type => self.former(site, &[], expected),
            Expr::Equality { left, right } => self.former(site, &[left, right], expected),
            Expr::Refl(term) => self.former(site, &[term], expected),
            Expr::Ascribe { term, ty } => self.former(site, &[ty, term], expected),
            Expr::Where { body, atom, replacement } => {
                self.former(site, &[body, atom, replacement], expected);
            }
            Expr::Primitive(primitive, ref arguments) => {
                self.primitive(site, primitive, arguments, expected);
            }
        }
    }

    fn check_each(&mut self, exprs: &[ExprId], types: &[Ty]) {
        exprs.iter().zip(types).for_each(|(&expr, &ty)| self.check(expr, ty));
    }

    /// A form that makes a judgment from judgments.
    fn former(&mut self, site: Site, parts: &[ExprId], expected: Ty) {
        let judgment = self.expect_judgment(site, expected);
        parts.iter().for_each(|&part| self.check(part, judgment));
    }

    /// A run of binders, which may be long, and its body.
    fn abstractions(&mut self, mut expr: ExprId, mut expected: Ty) {
        loop {
            let (variable, domain, body) = match self.command.exprs[expr] {
                Expr::Product { variable, domain, body } => (variable, Some(domain), body),
                Expr::Lambda { variable, domain, body } => (variable, domain, body),
                _ => return self.check(expr, expected),
            };
            let site = Site::Expr(expr);
            let judgment = self.make(site, Head::Judgment, &[]);
            self.observe(expr, expected);
            self.binder(variable, domain, judgment);
            self.expect(site, judgment, expected);
            (expr, expected) = (body, judgment);
        }
    }

    fn binder(&mut self, variable: LocalId, domain: Option<ExprId>, judgment: Ty) {
        domain.into_iter().for_each(|domain| self.check(domain, judgment));
        let own = self.make(Site::Local(variable), Head::Judgment, &[]);
        self.bind(variable, own);
    }

    fn primitive(&mut self, site: Site, primitive: Primitive, arguments: &[ExprId], expected: Ty) {
        let judgment = self.make(site, Head::Judgment, &[]);
        arguments.iter().for_each(|&argument| self.check(argument, judgment));
        let found = match primitive {
            Primitive::Context => self.make(site, Head::Sum(*LIST), &[judgment]),
            Primitive::Occurs => self.make(site, Head::Sum(*OPTION), &[judgment]),
            _ => judgment,
        };
        self.expect(site, found, expected);
    }

    /// The type of a dynamic variable and that of its values.
    fn dynamic(&mut self, site: Site, global: Global) -> (Ty, Ty) {
        let variable = self.global(site, global);
        let [content] = self.expect_parts(site, Head::Dynamic, variable);
        (variable, content)
    }

    /// The type of what a reference or a dynamic variable holds.
    fn content(&mut self, site: Site, head: Head, container: ExprId) -> Ty {
        let content = self.fresh();
        let expected = self.make(site, head, &[content]);
        self.check(container, expected);
        content
    }

    pub(super) fn store_into(&mut self, site: Site, head: Head, container: ExprId, value: ExprId) {
        let content = self.content(site, head, container);
        self.check(value, content);
    }

    fn application(
        &mut self,
        expr: ExprId,
        head: ExprId,
        argument: ExprId,
        hint: Option<Ty>,
    ) -> Ty {
        let site = Site::Expr(expr);
        let function = match self.command.exprs[head] {
            // A `dynamic` cannot be applied, so this is a read.
            Expr::Dynamic(global) => {
                self.solver.decisions.reads[head] = true;
                let (_, content) = self.dynamic(Site::Expr(head), global);
                self.observe(head, content);
                content
            }
            _ => self.infer(head),
        };
        self.expect_judgment_before(argument, head, function);
        let function = self.expose(site, function);
        let (decision, from, to) = match self.solver.store.shape(function) {
            Shape::Apply(Head::Judgment | Head::Error, _) => {
                (Application::Judgment, function, function)
            }
            Shape::Apply(Head::Function, parts) if parts.len() == 2 => {
                (Application::Call, parts[0], parts[1])
            }
            Shape::Unknown(_) => {
                let (argument, result) = (self.infer(argument), self.fresh());
                let expr = Some(expr);
                self.solver.require(Constraint::Application {
                    head: function,
                    argument,
                    result,
                    expr,
                });
                self.propagate(site);
                return result;
            }
            _ => {
                self.report(Site::Expr(head), Problem::NotApplicable(function));
                self.infer(argument);
                return self.error_type();
            }
        };
        self.solver.decisions.applications[expr] = decision;
        // Solving an unknown before the argument's type is built keeps its occurs check short.
        if let Some(hint) = hint.map(|hint| self.solver.store.find(hint))
            && matches!(self.solver.store.shape(hint), Shape::Unknown(_))
        {
            self.expect(site, to, hint);
        }
        self.check(argument, from);
        to
    }

    /// Infers code that runs afresh each time, so that what it computes is not shared.
    pub(super) fn delayed(&mut self, infer: impl FnOnce(&mut Self)) {
        let outside = self.computed.len();
        infer(self);
        self.computed.truncate(outside);
    }

    pub(super) fn function(&mut self, site: Site, parameters: &[Parameter], body: ExprId, ty: Ty) {
        let result = self.parameters(site, parameters, ty);
        self.delayed(|this| this.check(body, result));
    }

    /// Binds the parameters of a function of type `ty`, and gives the type of its body.
    pub(super) fn parameters(&mut self, site: Site, parameters: &[Parameter], mut ty: Ty) -> Ty {
        for parameter in parameters {
            let [mut from, to] = self.expect_parts(site, Head::Function, ty);
            if let Some(annotation) = parameter.annotation {
                let written = self.annotation(annotation, &[], None);
                self.expect(Site::Annotation(annotation), written, from);
                from = written;
            }
            self.bind(parameter.local, from);
            ty = to;
        }
        ty
    }

    fn cases(&mut self, cases: &[Case], scrutinee: Ty, result: Ty) {
        for case in cases {
            self.case_pattern(case.pattern, scrutinee);
            self.check(case.body, result);
        }
    }

    fn with_handler(&mut self, site: Site, handler: ExprId, body: ExprId, result: Ty) {
        let handled = self.fresh();
        let ty = self.make(site, Head::Handler, &[handled, result]);
        // In the order of the source, so that the later of two that disagree gets the blame.
        if body < handler {
            self.check(body, handled);
            self.check(handler, ty);
        } else {
            self.check(handler, ty);
            self.check(body, handled);
        }
    }

    /// `val` takes `from` to the type of the operation cases, and `finally` takes that to `to`.
    fn handler(&mut self, site: Site, handler: &Handler, from: Ty, to: Ty) {
        let middle = if handler.finally.is_empty() { to } else { self.fresh() };
        if handler.values.is_empty() {
            self.expect(site, from, middle);
        }
        self.cases(&handler.values, from, middle);
        handler.operations.iter().for_each(|case| self.operation_case(case, Some(middle)));
        self.cases(&handler.finally, middle, to);
    }

    /// `result` is `None` at the top level, where the body gives the operation's answer.
    pub(super) fn operation_case(&mut self, case: &OperationCase, result: Option<Ty>) {
        let site = case.continuation.map_or(Site::Command, Site::Local);
        let (types, answer) = self.signature(site, case.operation, case.arguments.len());
        case.arguments.iter().zip(types).for_each(|(&it, ty)| self.case_pattern(it, ty));
        if let Some(pattern) = case.expected {
            let judgment = self.make(Site::Pattern(pattern), Head::Judgment, &[]);
            let ty = self.make(Site::Pattern(pattern), Head::Sum(*OPTION), &[judgment]);
            self.case_pattern(pattern, ty);
        }
        if let (Some(continuation), Some(result)) = (case.continuation, result) {
            let resume = self.make(site, Head::Function, &[answer, result]);
            self.bind(continuation, resume);
        }
        self.check(case.body, result.unwrap_or(answer));
    }
}
