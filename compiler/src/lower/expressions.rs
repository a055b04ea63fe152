//! The ML part of expressions. Whether an expression is checked, and whether it is in tail
//! position, is known while compiling.

use andromeda_bytecode::{Callee, Constant, Primitive, Question};
use andromeda_frontend::hir::{Binding, Case, Expr, ExprId, Global, Pattern};
use andromeda_typeck::{Application, Form};

use super::Lowering;
use super::functions::Place;
use super::inlining::Inlinable;
use super::patterns::Otherwise;
use crate::cps::{Arg, Args, Invocation, Op, Test, Transfer};

/// What an expression comes to, once all but its last statement is done.
enum Last<'a> {
    Value(Arg),
    Invoke(Invocation, Args),
    Inline(Inlinable<'a>, Args),
}

impl<'a> Lowering<'a> {
    pub(super) fn expr(&self, expr: ExprId) -> &'a Expr {
        &self.source.command.exprs[expr]
    }

    pub(super) fn is_observed(&self, expr: ExprId) -> bool {
        self.options.observed == Some(expr) && self.source.command.id == self.id
    }

    pub(super) fn value(&mut self, expr: ExprId) -> Arg {
        self.evaluate(expr, None)
    }

    pub(super) fn values(&mut self, exprs: &[ExprId]) -> Args {
        exprs.iter().map(|&expr| self.value(expr)).collect()
    }

    pub(super) fn checked(&mut self, expr: ExprId, expected: Arg) -> Arg {
        self.evaluate(expr, Some(expected))
    }

    /// At run time `expected` may hold `()`, which means inferring mode after all.
    pub(super) fn evaluate(&mut self, expr: ExprId, expected: Option<Arg>) -> Arg {
        self.observed(expr, |this| this.evaluate_here(expr, expected))
    }

    /// What `lower` gives as the value of `expr`, which the host sees if it has asked to.
    pub(super) fn observed(&mut self, expr: ExprId, lower: impl FnOnce(&mut Self) -> Arg) -> Arg {
        self.at(expr, |this| {
            let value = lower(this);
            if this.is_observed(expr) {
                let tidied = |this: &mut Self| this.call_library(Form::Observed, &[value]);
                let shown = match this.is_in_module() {
                    true => this.choose((Test::IsJudgment, value), tidied, |_| value),
                    false => value,
                };
                this.primitive(Primitive::Observe, [shown]);
            }
            value
        })
    }

    fn evaluate_here(&mut self, expr: ExprId, expected: Option<Arg>) -> Arg {
        if self.is_term(expr) {
            return self.module_term(expr, expected);
        }
        if let Some(body) = self.preamble(expr) {
            return self.evaluate(body, expected);
        }
        match *self.expr(expr) {
            Expr::Now { dynamic, value, body } => {
                let binding = self.values(&[dynamic, value]);
                let saved = self.statement(Op::SaveBindings, []);
                self.statement(Op::Rebind, binding);
                let result = self.evaluate(body, expected);
                self.statement(Op::RestoreBindings, [saved]);
                result
            }
            Expr::Match { scrutinee, ref cases } => {
                let (scrutinee, join) = (self.scrutinee(scrutinee), self.continuation(1));
                self.cases(scrutinee, cases, |this, body| {
                    let result = this.evaluate(body, expected);
                    this.end(Transfer::Jump(join), [result]);
                });
                self.switch_to(join)[0]
            }
            Expr::Lambda { .. } => self.binders(expr, expected),
            Expr::Product { .. } => {
                let product = self.binders(expr, None);
                self.coerce_type(product, expected)
            }
            Expr::Refl(term) => self.refl(term, expected),
            Expr::Hole => {
                let expected = expected.unwrap_or_else(|| self.nothing());
                self.primitive(Primitive::Hole, [expected])
            }
            Expr::Perform(operation, ref arguments) => {
                let last = self.perform(operation, arguments, expected);
                let answer = self.finish(last);
                self.coerce(answer, expected)
            }
            _ => {
                let last = self.inferred(expr);
                let value = self.finish(last);
                match self.expr(expr) {
                    Expr::Type | Expr::Equality { .. } => self.coerce_type(value, expected),
                    _ => self.coerce(value, expected),
                }
            }
        }
    }

    /// Ends the function with `expr`.
    pub(super) fn tail(&mut self, expr: ExprId) {
        self.at(expr, |this| {
            if this.is_observed(expr) {
                let value = this.value(expr);
                return this.end(Transfer::Return, [value]);
            }
            if let Some(body) = this.preamble(expr) {
                return this.tail(body);
            }
            let last = match *this.expr(expr) {
                Expr::Now { dynamic, value, body } => {
                    let binding = this.values(&[dynamic, value]);
                    this.statement(Op::RestoreOnReturn, []);
                    this.statement(Op::Rebind, binding);
                    return this.tail(body);
                }
                Expr::Match { scrutinee, ref cases } => {
                    let scrutinee = this.scrutinee(scrutinee);
                    return this.cases(scrutinee, cases, Self::tail);
                }
                Expr::Apply { head, argument }
                    if this.source.decisions.applications[expr] == Application::Overloaded =>
                {
                    let head = this.value(head);
                    return this.overloaded(head, argument, Self::finish_function);
                }
                _ => this.inferred(expr),
            };
            this.finish_function(last);
        });
    }

    fn finish(&mut self, last: Last<'a>) -> Arg {
        match last {
            Last::Value(value) => value,
            Last::Inline(function, arguments) => self.inline(function, &arguments, Self::value),
            Last::Invoke(kind, arguments) => self.invoke(kind, arguments),
        }
    }

    fn finish_function(&mut self, last: Last<'a>) {
        match last {
            Last::Inline(function, arguments) => self.inline(function, &arguments, Self::tail),
            Last::Value(value) => self.end(Transfer::Return, [value]),
            Last::Invoke(kind, arguments) => {
                self.end(Transfer::Invoke { kind, then: None }, arguments)
            }
        }
    }

    /// Does what precedes the body of a form that passes both mode and position on to that body.
    fn preamble(&mut self, expr: ExprId) -> Option<ExprId> {
        match *self.expr(expr) {
            Expr::Let { ref bindings, .. } => self.bindings(bindings),
            Expr::LetRec { ref functions, .. } => self.recursive_functions(functions),
            Expr::Sequence { first, .. } => {
                let value = self.value(first);
                if !matches!(self.expr(first), Expr::Assign { .. }) {
                    self.at(first, |this| this.statement(Op::Discard, [value]));
                }
            }
            Expr::Assume { variable, ty, .. } => {
                let universe = self.universe();
                let ty = self.outermost(ty, Some(universe));
                self.fresh_atom(variable, ty);
            }
            _ => {}
        }
        body_of(self.expr(expr))
    }

    pub(super) fn bindings(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            match (&self.source.command.patterns[binding.pattern], self.expr(binding.value)) {
                (&Pattern::Bind(local), Expr::Fun { parameters, body }) => {
                    let function =
                        self.closure(self.source.command.locals[local], parameters, *body);
                    self.bind(local, function);
                    self.source.locals[local].arity = Some(parameters.len());
                }
                (&Pattern::Bind(local), _) => {
                    let value = self.value(binding.value);
                    self.bind(local, value);
                }
                _ => self.at(binding.value, |this| {
                    let scrutinee = this.scrutinee(binding.value);
                    let rows = [vec![binding.pattern]];
                    // A single row leaves the builder in its branch, where the body belongs.
                    this.match_rows(&[scrutinee], &rows, Otherwise::Fail, |_, _| {});
                }),
            }
        }
    }

    pub(super) fn cases(
        &mut self,
        scrutinee: super::patterns::Scrutinee,
        cases: &[Case],
        mut lower_body: impl FnMut(&mut Self, ExprId),
    ) {
        let rows: Vec<_> = cases.iter().map(|case| vec![case.pattern]).collect();
        self.match_rows(&[scrutinee], &rows, Otherwise::Fail, |this, row| {
            lower_body(this, cases[row].body)
        });
    }

    fn inferred(&mut self, expr: ExprId) -> Last<'a> {
        Last::Value(match *self.expr(expr) {
            _ if self.is_term(expr) => self.module_term(expr, None),
            Expr::Local(local) => self.local(local),
            Expr::Global(global) => self.import(global),
            Expr::Dynamic(global) if self.source.decisions.reads[expr] => {
                let dynamic = self.import(global);
                self.statement(Op::Current, [dynamic])
            }
            Expr::Dynamic(global) => self.import(global),
            Expr::String(ref text) => self.constant(Constant::String(text.clone())),
            Expr::Numeral(ref digits) => self.constant(Constant::Integer(digits.clone())),
            Expr::Tuple(ref items) => {
                let fields = self.values(items);
                self.tuple(fields)
            }
            Expr::List(ref items) => self.list_of(items.iter().copied(), Self::value),
            Expr::Construct(constructor, ref arguments) => {
                let (constructor, fields) = (self.constructor(constructor), self.values(arguments));
                self.construct(constructor, fields)
            }
            Expr::Perform(operation, ref arguments) => {
                return self.perform(operation, arguments, None);
            }
            Expr::Fun { ref parameters, body } => self.closure(None, parameters, body),
            Expr::Apply { .. } => return self.applications(expr),
            Expr::Handler(ref handler) => self.handler(handler),
            Expr::With { handler, body } => return self.with(handler, body),
            Expr::Yield { continuation, value } => {
                let value = self.value(value);
                if let Place::InPlaceContinuation = self.source.locals[continuation].place {
                    return Last::Value(value);
                }
                return Last::Invoke(Invocation::Resume, [self.local(continuation), value].into());
            }
            Expr::Current(dynamic) => {
                let dynamic = self.value(dynamic);
                self.statement(Op::Current, [dynamic])
            }
            Expr::Ref(value) => self.strict(Primitive::NewReference, &[value]),
            Expr::Deref(reference) => self.strict(Primitive::Read, &[reference]),
            Expr::Assign { reference, value } => self.strict(Primitive::Write, &[reference, value]),
            Expr::Type => self.universe(),
            Expr::Equality { left, right } => self.equality(left, right),
            Expr::Ascribe { term, ty } => {
                let ty = self.type_value(ty);
                self.checked(term, ty)
            }
            Expr::Where { body, atom, replacement } => self.substitution(body, atom, replacement),
            Expr::Primitive(primitive, ref arguments) => {
                self.strict(super::judgments::rule(primitive), arguments)
            }
            Expr::Missing | Expr::Module(_) => self.nothing(),
            Expr::Hole
            | Expr::Let { .. }
            | Expr::LetRec { .. }
            | Expr::Sequence { .. }
            | Expr::Match { .. }
            | Expr::Annotate { .. }
            | Expr::Now { .. }
            | Expr::Assume { .. }
            | Expr::Product { .. }
            | Expr::Lambda { .. }
            | Expr::Refl(_) => self.evaluate_here(expr, None),
        })
    }

    fn strict(&mut self, primitive: Primitive, arguments: &[ExprId]) -> Arg {
        let arguments = self.values(arguments);
        self.primitive(primitive, arguments)
    }

    fn perform(
        &mut self,
        operation: Global,
        arguments: &[ExprId],
        expected: Option<Arg>,
    ) -> Last<'a> {
        let mut arguments = match *arguments {
            [argument] if operation.name.as_str() == "resolve" => {
                Args::from_slice(&[self.resolved_argument(argument, expected)])
            }
            _ => self.values(arguments),
        };
        let operation = self.operation(operation);
        arguments.push(self.expected_option(expected));
        Last::Invoke(Invocation::Perform { operation, noted: !self.options.is_library }, arguments)
    }

    fn with(&mut self, handler: ExprId, body: ExprId) -> Last<'a> {
        let has_no_finally =
            matches!(self.expr(handler), Expr::Handler(cases) if cases.finally.is_empty());
        let (handler, body) = (self.value(handler), self.handled_body(body));
        if has_no_finally {
            return Last::Invoke(Invocation::Handle, [handler, body].into());
        }
        let result = self.invoke(Invocation::Handle, [handler, body]);
        Last::Value(self.invoke(Invocation::Finally, [handler, result]))
    }

    fn callee(&self, head: ExprId) -> Option<Callee> {
        match *self.expr(head) {
            Expr::Local(local) => {
                self.source.locals[local].arity.map(|arity| Callee::Function { arity })
            }
            Expr::Global(global) => (self.options.callee)(global.def),
            _ => None,
        }
    }

    /// A head and all its arguments.
    fn applications(&mut self, expr: ExprId) -> Last<'a> {
        let (mut head, mut spine) = (expr, Vec::new());
        while let Expr::Apply { head: inner, argument } = *self.expr(head)
            && (head == expr || !(self.is_observed(head) || self.is_term(head)))
        {
            spine.push((head, argument));
            head = inner;
        }
        spine.reverse();
        let (mut last, done) = self.first_call(head, &spine);
        for &(application, argument) in &spine[done..] {
            let function = self.finish(last);
            last = self.at(application, |this| this.application(application, function, argument));
        }
        last
    }

    /// Gives a known function all its arguments at once. Says how many it took.
    fn first_call(&mut self, head: ExprId, spine: &[(ExprId, ExprId)]) -> (Last<'a>, usize) {
        let callee = self.callee(head);
        let arity = callee.map_or(usize::MAX, |callee| match callee {
            Callee::Function { arity } => arity,
            Callee::Primitive(primitive) => primitive.arity(),
        });
        let is_call = |&(expr, _): &(ExprId, ExprId)| {
            self.source.decisions.applications[expr] == Application::Call
        };
        let Some(calls) = spine.get(..arity).filter(|calls| calls.iter().all(is_call)) else {
            return (Last::Value(self.value(head)), 0);
        };
        let arguments: Vec<ExprId> = calls.iter().map(|&(_, argument)| argument).collect();
        if let Some(Callee::Primitive(primitive)) = callee {
            return (Last::Value(self.strict(primitive, &arguments)), arity);
        }
        if let Some(function) = self.inlinable(head) {
            return (Last::Inline(function, self.values(&arguments)), arity);
        }
        // A loop of the user's own functions needs no note: an error in it has a place already.
        let noted = !self.options.is_library && !matches!(self.expr(head), Expr::Local(_));
        let mut operands = self.values(&[head]);
        operands.extend(self.values(&arguments));
        (Last::Invoke(Invocation::Call { noted }, operands), arity)
    }

    fn application(&mut self, application: ExprId, head: Arg, argument: ExprId) -> Last<'a> {
        match self.source.decisions.applications[application] {
            Application::Call => {
                let argument = self.value(argument);
                self.call(head, argument)
            }
            Application::Judgment if !self.uses_expected_type(argument) => {
                let operands =
                    [self.statement(Op::Ask(Question::CoerceFun), [head]), self.value(argument)];
                Last::Value(
                    self.at(argument, |this| this.statement(Op::Ask(Question::Apply), operands)),
                )
            }
            Application::Judgment => {
                let operands = self.head_and_argument(head, argument);
                Last::Value(self.primitive(Primitive::Apply, operands))
            }
            Application::Overloaded => {
                let join = self.continuation(1);
                self.overloaded(head, argument, |this, last| {
                    let result = this.finish(last);
                    this.end(Transfer::Jump(join), [result]);
                });
                Last::Value(self.switch_to(join)[0])
            }
        }
    }

    /// Whether checking `expr` may be more than inferring it and coercing the result.
    fn uses_expected_type(&self, expr: ExprId) -> bool {
        !matches!(
            self.expr(expr),
            Expr::Local(_) | Expr::Global(_) | Expr::Apply { .. } | Expr::Type
        )
    }

    fn call(&self, function: Arg, argument: Arg) -> Last<'a> {
        Last::Invoke(
            Invocation::Call { noted: !self.options.is_library },
            [function, argument].into(),
        )
    }

    fn head_and_argument(&mut self, head: Arg, argument: ExprId) -> [Arg; 2] {
        let head = self.statement(Op::Ask(Question::CoerceFun), [head]);
        let domain = self.primitive(Primitive::ArgumentType, [head]);
        [head, self.outermost(argument, Some(domain))]
    }

    /// The argument is compiled once, and is checked only if the head turns out to be a judgment.
    fn overloaded(
        &mut self,
        head: Arg,
        argument: ExprId,
        mut finish: impl FnMut(&mut Self, Last<'a>),
    ) {
        let [head, argument] = self.head_and_argument(head, argument);
        let not_a_judgment = self.branch(Test::IsJudgment, [head]);
        let applied = self.primitive(Primitive::Apply, [head, argument]);
        finish(self, Last::Value(applied));
        self.switch_to(not_a_judgment);
        let call = self.call(head, argument);
        finish(self, call);
    }
}

/// The part of `expr` that inherits both its mode and its position, `now` and `match` aside.
pub(super) fn body_of(expr: &Expr) -> Option<ExprId> {
    match *expr {
        Expr::Let { body, .. }
        | Expr::LetRec { body, .. }
        | Expr::Assume { body, .. }
        | Expr::Sequence { second: body, .. }
        | Expr::Annotate { inner: body, .. } => Some(body),
        _ => None,
    }
}
