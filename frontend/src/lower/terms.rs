//! Terms.

use rowan::TextRange;

use super::Lowerer;
use super::bindings::LoweredBindings;
use super::names::{LocalRole, Meaning, Role};
use crate::hir::{Case, Expr, ExprId, Global, Handler, LocalId, ModuleExpr, OperationCase};
use crate::limits::with_stack;
use crate::syntax::ast::{self, CaseKind, Group, Many, Name, Term, TermKind};
use crate::{Diagnostic, ValueKind};

impl Lowerer<'_> {
    pub(super) fn term(&mut self, term: Term) -> ExprId {
        with_stack(|| self.term_on_this_stack(term))
    }

    fn term_on_this_stack(&mut self, term: Term) -> ExprId {
        let range = term.range();
        let expr = match term.kind() {
            TermKind::Missing => Expr::Missing,
            TermKind::Hole => Expr::Hole,
            TermKind::Type => Expr::Type,
            TermKind::Name(name) => return self.call(name, std::iter::empty()),
            TermKind::String(literal) => Expr::String(literal.value().into()),
            TermKind::Numeral(digits) => Expr::Numeral(digits.into()),
            TermKind::Parenthesised(items) => match items.only() {
                Some(inner) => return self.term(inner),
                None => Expr::Tuple(self.terms(items)),
            },
            TermKind::List(items) => Expr::List(self.terms(items)),
            TermKind::Annotate { inner, schema } => {
                Expr::Annotate { inner: self.term(inner), schema: self.schema(schema) }
            }
            TermKind::Apply { head, arguments } => return self.application(head, arguments),
            TermKind::Infix { left, operator, right } => {
                return self.call(operator, [left, right].into_iter());
            }
            TermKind::Prefix { operator, operand } => {
                return self.call(operator, std::iter::once(operand));
            }
            TermKind::Fun { parameters, body } => {
                let (parameters, body) = self.function(parameters, body);
                Expr::Fun { parameters, body }
            }
            TermKind::Let { bindings, body } => self.let_term(bindings, body),
            TermKind::Sequence { first, second } => {
                Expr::Sequence { first: self.term(first), second: self.term(second) }
            }
            TermKind::Match { scrutinee, cases } => self.match_term(scrutinee, cases),
            TermKind::Handler(cases) => self.handler(cases),
            TermKind::Handle { body, cases } => {
                let (body, handler) = (self.term(body), self.handler(cases));
                Expr::With { handler: self.add_expr(handler, range), body }
            }
            TermKind::With { handler, body } => {
                Expr::With { handler: self.term(handler), body: self.term(body) }
            }
            TermKind::Yield(value) => self.yield_term(value, range),
            TermKind::Now { dynamic, value, body } => Expr::Now {
                dynamic: self.term(dynamic),
                value: self.term(value),
                body: self.term(body),
            },
            TermKind::Current(dynamic) => Expr::Current(self.term(dynamic)),
            TermKind::Ref(value) => Expr::Ref(self.term(value)),
            TermKind::Deref(reference) => Expr::Deref(self.term(reference)),
            TermKind::Assign { reference, value } => {
                Expr::Assign { reference: self.term(reference), value: self.term(value) }
            }
            TermKind::Assume { name, ty, body } => self.scoped(|this| {
                let (ty, variable) = (this.term(ty), this.declare(name));
                this.bring_into_scope(variable);
                Expr::Assume { variable, ty, body: this.term(body) }
            }),
            TermKind::Product { groups, body } => {
                return self.abstraction(range, groups, body, Self::product);
            }
            TermKind::Lambda { groups, body } => {
                return self.abstraction(range, groups, body, |_, variable, domain, body, _| {
                    Expr::Lambda { variable, domain, body }
                });
            }
            TermKind::Quantifier { operator, groups, body } => {
                // Its variables may hide the operator, so each use of that is looked up first.
                let count = groups.clone().flat_map(|it| it.parts::<Term>().0).count();
                let mut heads =
                    Vec::from_iter((0..count).map(|_| self.call(operator, std::iter::empty())));
                return self.abstraction(
                    range,
                    groups,
                    body,
                    |this, variable, domain, body, range| {
                        let argument =
                            this.add_expr(Expr::Lambda { variable, domain, body }, range);
                        heads.pop().map_or(Expr::Missing, |head| Expr::Apply { head, argument })
                    },
                );
            }
            TermKind::Braced { inner, .. } => {
                self.report(range, |_| {
                    Diagnostic::error(
                        "braces give an implicit argument, so they must follow a name",
                    )
                });
                return self.term(inner);
            }
            TermKind::Case { scrutinees, rows } => {
                Expr::Module(self.case_of(scrutinees, rows).into())
            }
            TermKind::If { condition, yes, no } => {
                let [condition, yes, no] = [condition, yes, no].map(|part| self.term(part));
                Expr::Module(ModuleExpr::If { condition, yes, no }.into())
            }
            TermKind::Have { pattern, ty, value, body } => {
                Expr::Module(self.have(pattern, ty, value, body).into())
            }
            TermKind::Arrow { domain, codomain } => Expr::Product {
                variable: self.add_local(None, TextRange::empty(range.start())),
                domain: self.term(domain),
                body: self.term(codomain),
            },
            TermKind::Equality { left, right } => {
                Expr::Equality { left: self.term(left), right: self.term(right) }
            }
            TermKind::Refl(term) => Expr::Refl(self.term(term)),
            TermKind::Ascribe { term, ty } => {
                Expr::Ascribe { term: self.term(term), ty: self.term(ty) }
            }
            TermKind::Where { body, atom, replacement } => Expr::Where {
                body: self.term(body),
                atom: self.term(atom),
                replacement: self.term(replacement),
            },
            TermKind::Primitive(primitive, arguments) => {
                Expr::Primitive(primitive, self.terms(arguments))
            }
        };
        self.add_expr(expr, range)
    }

    pub(super) fn terms<'a>(&mut self, terms: impl Iterator<Item = Term<'a>>) -> Vec<ExprId> {
        terms.map(|term| self.term(term)).collect()
    }

    fn application<'a>(&mut self, head: Term<'a>, arguments: Many<'a, Term<'a>>) -> ExprId {
        if let TermKind::Name(name) = head.kind() {
            return self.call(name, arguments);
        }
        // In `(C a) b` the constructor has both its arguments.
        let (mut innermost, mut groups) = (head, vec![arguments]);
        loop {
            innermost = match innermost.kind() {
                TermKind::Parenthesised(items) => match items.only() {
                    Some(inner) => inner,
                    None => break,
                },
                TermKind::Apply { head, arguments } => {
                    groups.push(arguments);
                    head
                }
                _ => break,
            };
        }
        let arguments = groups.into_iter().rev().flatten();
        match innermost.kind() {
            TermKind::Name(name) => self.call_from(head.range(), name, arguments),
            _ => {
                let function = self.term(innermost);
                self.apply(function, TextRange::empty(head.range().start()), arguments)
            }
        }
    }

    fn call<'a>(&mut self, name: Name, arguments: impl Iterator<Item = Term<'a>>) -> ExprId {
        self.call_from(name.range(), name, arguments)
    }

    /// A name with any number of arguments, in an application whose head stands at `head`.
    fn call_from<'a>(
        &mut self,
        head: TextRange,
        name: Name,
        mut arguments: impl Iterator<Item = Term<'a>>,
    ) -> ExprId {
        let mut range = name.range();
        if let Some(overloaded) = self.overloaded(name) {
            let function = self.add_module_expr(overloaded, range);
            return self.apply(function, range.cover_offset(head.start()), arguments);
        }
        let function = match self.resolve(name, Role::Value) {
            None => Expr::Missing,
            Some(Meaning::Local(local)) => Expr::Local(local),
            Some(Meaning::Global(global, kind)) => {
                let mut saturate = |arity: u32, make: fn(Global, Vec<ExprId>) -> Expr| {
                    let taken = arguments.by_ref().take(arity as usize);
                    let given = self.terms(taken.inspect(|it| range = range.cover(it.range())));
                    if given.len() == arity as usize {
                        return make(global, given);
                    }
                    self.wrong_arity(range, kind.noun(), global.name, arity, given.len());
                    Expr::Missing
                };
                match kind {
                    ValueKind::Variable | ValueKind::Constant => Expr::Global(global),
                    ValueKind::Dynamic => Expr::Dynamic(global),
                    ValueKind::Constructor { arity } => saturate(arity, Expr::Construct),
                    ValueKind::Operation { arity } => saturate(arity, Expr::Perform),
                }
            }
        };
        let function = self.add_expr(function, range);
        self.apply(function, range.cover_offset(head.start()), arguments)
    }

    fn apply<'a>(
        &mut self,
        mut head: ExprId,
        mut range: TextRange,
        arguments: impl Iterator<Item = Term<'a>>,
    ) -> ExprId {
        for argument in arguments {
            range = range.cover(argument.range());
            let argument = match argument.kind() {
                TermKind::Braced { name, inner } => {
                    let (name, inner) = (name.and_then(Name::symbol), self.term(inner));
                    self.add_module_expr(ModuleExpr::Braced { name, inner }, argument.range())
                }
                _ => self.term(argument),
            };
            head = self.add_expr(Expr::Apply { head, argument }, range);
        }
        head
    }

    fn abstraction<'a>(
        &mut self,
        range: TextRange,
        groups: Many<'a, Group<'a>>,
        body: Term,
        mut make: impl FnMut(&mut Self, LocalId, Option<ExprId>, ExprId, TextRange) -> Expr,
    ) -> ExprId {
        let mut binders = Vec::new();
        let body = self.scoped(|this| {
            for group in groups {
                let (names, domain) = group.parts::<Term>();
                for (index, name) in names.enumerate() {
                    let domain = domain.filter(|_| index == 0 || this.may_repeat(group.range()));
                    let domain = domain.map(|domain| this.term(domain));
                    let variable = this.bind_variable(name, LocalRole::Bound);
                    let start = if index == 0 { group.range() } else { name.range() }.start();
                    let start = if binders.is_empty() { range.start() } else { start };
                    binders.push((variable, domain, TextRange::new(start, range.end())));
                }
            }
            this.term(body)
        });
        binders.into_iter().rfold(body, |body, (variable, domain, range)| {
            let expr = make(self, variable, domain, body, range);
            self.add_expr(expr, range)
        })
    }

    fn product(
        &mut self,
        variable: LocalId,
        domain: Option<ExprId>,
        body: ExprId,
        _: TextRange,
    ) -> Expr {
        let domain = match domain {
            Some(domain) => domain,
            None if self.is_in_module => {
                let range = self.source_map.locals[variable];
                self.add_module_expr(ModuleExpr::OmittedType(variable), range)
            }
            None => return Expr::Missing,
        };
        Expr::Product { variable, domain, body }
    }

    fn let_term(&mut self, bindings: ast::Bindings, body: Term) -> Expr {
        self.scoped(|this| match this.bindings(bindings).0 {
            LoweredBindings::Parallel(bindings) => Expr::Let { bindings, body: this.term(body) },
            LoweredBindings::Recursive(functions) => {
                Expr::LetRec { functions, body: this.term(body) }
            }
        })
    }

    fn match_term<'a>(&mut self, scrutinee: Term, cases: Many<'a, ast::Case<'a>>) -> Expr {
        let scrutinee = self.term(scrutinee);
        let cases = cases.filter_map(|case| match case.parts() {
            (CaseKind::Value(pattern), body) => Some(self.case(pattern, body)),
            _ => None,
        });
        let cases: Vec<_> = cases.collect();
        self.note_if_futile(scrutinee, &cases);
        Expr::Match { scrutinee, cases }
    }

    fn case(&mut self, pattern: ast::Pattern, body: Term) -> Case {
        let pattern = self.pattern(pattern);
        Case { pattern, body: self.under_pattern_variables(body) }
    }

    fn under_pattern_variables(&mut self, body: Term) -> ExprId {
        self.scoped(|this| {
            for (name, local) in std::mem::take(&mut this.pattern_variables) {
                this.locals.bind(name, local);
            }
            this.term(body)
        })
    }

    fn handler<'a>(&mut self, cases: Many<'a, ast::Case<'a>>) -> Expr {
        let mut handler = Handler { operations: vec![], values: vec![], finally: vec![] };
        let outer = self.continuation.take();
        for case in cases {
            match case.parts() {
                (CaseKind::Value(pattern), body) => handler.values.push(self.case(pattern, body)),
                (CaseKind::Finally(pattern), body) => {
                    handler.finally.push(self.case(pattern, body))
                }
                (CaseKind::Operation { call, expected }, body) => {
                    let continuation = self.add_local(None, call.range());
                    let case = self.operation_case(call, expected, body, Some(continuation));
                    handler.operations.extend(case);
                }
            }
        }
        self.continuation = outer;
        Expr::Handler(Box::new(handler))
    }

    /// `None` once an error has been reported.
    pub(super) fn operation_case(
        &mut self,
        call: ast::Pattern,
        expected: Option<ast::Pattern>,
        body: Term,
        continuation: Option<LocalId>,
    ) -> Option<OperationCase> {
        let (operation, arguments) = self.operation_pattern(call);
        let expected = expected.map(|pattern| self.pattern(pattern));
        self.continuation = continuation;
        let body = self.under_pattern_variables(body);
        self.continuation = None;
        Some(OperationCase { operation: operation?, arguments, expected, continuation, body })
    }

    fn yield_term(&mut self, value: Term, range: TextRange) -> Expr {
        let value = self.term(value);
        if let Some(continuation) = self.continuation {
            return Expr::Yield { continuation, value };
        }
        self.report(range, |_| {
            Diagnostic::error("`yield` is outside an operation case").with_note(
                "`val`, `finally` and top-level cases have nothing to resume: their result is the answer",
            )
        });
        Expr::Missing
    }
}
