//! The terms of a module, as calls of the library.
//!
//! Every part of such a term is compiled in checking mode, at `()` if its type turns out to be
//! unknown. So a term that is compiled without an expected type is an outermost one.

use andromeda_bytecode::Constant;
use andromeda_frontend::DefId;
use andromeda_frontend::hir::{
    CasePattern, Expr, ExprId, Global, LocalId, ModuleExpr, Namesake, Row,
};
use andromeda_typeck::{Application, Form};

use super::Lowering;
use super::expressions::body_of;
use crate::cps::Arg;

impl<'a> Lowering<'a> {
    fn module_expr(&self, expr: ExprId) -> Option<&'a ModuleExpr> {
        match self.expr(expr) {
            Expr::Module(form) => Some(form),
            _ => None,
        }
    }

    fn as_name(&self, expr: ExprId) -> Option<(&'a [Global], Option<Namesake>)> {
        match self.module_expr(expr)? {
            ModuleExpr::Name { constants, local } => Some((constants, *local)),
            _ => None,
        }
    }

    /// Whether `expr` is a term of a module: a form that makes a judgment, whatever its parts are.
    pub(super) fn is_term(&self, expr: ExprId) -> bool {
        let decisions = self.source.decisions;
        self.is_in_module()
            && match self.expr(expr) {
                Expr::Apply { .. } => decisions.applications[expr] == Application::Judgment,
                Expr::Module(_) | Expr::Hole | Expr::Product { .. } | Expr::Lambda { .. } => true,
                Expr::Equality { .. } | Expr::Refl(_) | Expr::Ascribe { .. } => true,
                Expr::Where { .. } => true,
                _ => decisions.literal_terms[expr],
            }
    }

    /// `expr`, in a place where it need not be part of a term. A name gets no implicit arguments
    /// unless a type is expected, and those of any other term are found at its end.
    pub(super) fn outermost(&mut self, expr: ExprId, expected: Option<Arg>) -> Arg {
        if !self.is_term(expr) {
            return self.evaluate(expr, expected);
        }
        self.observed(expr, |this| this.outermost_term(expr, expected))
    }

    /// That of a `do`. If it is a judgment, every `?` in it has until its end to be solved.
    pub(super) fn result(&mut self, expr: ExprId) -> Arg {
        let is_computed = !(self.is_term(expr) || matches!(self.expr(expr), Expr::Perform(..)));
        if !(self.is_in_module() && self.source.decisions.gives_judgment && is_computed) {
            return self.value(expr);
        }
        let arguments = [self.expected_option(None), self.callback(|this, _| this.value(expr))];
        self.at(expr, |this| this.call_library(Form::Resolved, &arguments))
    }

    fn outermost_term(&mut self, expr: ExprId, expected: Option<Arg>) -> Arg {
        let (form, argument) = match self.as_name(expr) {
            Some((&[only], None)) if expected.is_none() => return self.import(only),
            Some((constants, local)) => (Form::BareName, self.meanings(constants, local)),
            None => (Form::Resolved, self.term_by(|this, ty| this.module_term(expr, Some(ty)))),
        };
        let option = self.expected_option(expected);
        let value = self.call_library(form, &[option, argument]);
        self.coerce(value, expected)
    }

    pub(super) fn is_name(&self, expr: ExprId) -> bool {
        self.as_name(expr).is_some()
    }

    /// `expr` must satisfy `is_term`.
    pub(super) fn module_term(&mut self, expr: ExprId, expected: Option<Arg>) -> Arg {
        let Some(ty) = expected else { return self.outermost_term(expr, None) };
        let value = match *self.expr(expr) {
            Expr::Lambda { .. } => return self.binders(expr, expected),
            Expr::Refl(term) => return self.refl(term, expected),
            Expr::Product { .. } => self.binders(expr, None),
            Expr::Ascribe { term, ty } => {
                let ty = self.type_value(ty);
                self.checked(term, ty)
            }
            Expr::Where { body, atom, replacement } => self.substitution(body, atom, replacement),
            Expr::Equality { left, right } => {
                let sides = [left, right].map(|side| self.argument(side));
                self.call_library(Form::Equality, &sides)
            }
            Expr::Numeral(ref digits) => {
                let number = self.constant(Constant::Integer(digits.clone()));
                self.call_library(Form::Numeral, &[number])
            }
            Expr::Module(ref form) if let ModuleExpr::OmittedType(variable) = **form => {
                self.omitted_type(variable)
            }
            _ => {
                let mut arguments = vec![self.expected_option(Some(ty))];
                let form = self.checked_form(expr, &mut arguments);
                self.call_library(form, &arguments)
            }
        };
        self.coerce(value, expected)
    }

    pub(super) fn omitted_type(&mut self, variable: LocalId) -> Arg {
        let name = self.name_of(variable);
        self.call_library(Form::BinderType, &[name])
    }

    /// The function for a form that is told the expected type, and its other `arguments`.
    fn checked_form(&mut self, expr: ExprId, arguments: &mut Vec<Arg>) -> Form {
        match (self.expr(expr), self.module_expr(expr)) {
            (Expr::Apply { .. }, _) | (_, Some(ModuleExpr::Name { .. })) => {
                let (head, spine) = self.spine(expr);
                let (form, head) = match self.as_name(head) {
                    Some((constants, local)) => (Form::Name, self.meanings(constants, local)),
                    None => (Form::Apply, self.term(head)),
                };
                arguments.extend([head, self.list_of(spine, Self::argument)]);
                form
            }
            (Expr::Tuple(items), _) => {
                arguments.push(self.list_of(items.iter().copied(), Self::argument));
                Form::Tuple
            }
            (Expr::List(_) | Expr::Construct(..), _) => {
                let (items, tail) = self.list_parts(expr);
                arguments.push(self.list_of(items, Self::argument));
                arguments.push(self.option_of(tail, Self::argument));
                Form::List
            }
            (_, Some(ModuleExpr::Case { scrutinees, rows })) => {
                arguments.push(self.list_of(scrutinees, |this, scrutinee| {
                    let (place, term) = (this.place_of(scrutinee.term), this.term(scrutinee.term));
                    let name = this.option_of(scrutinee.equation, Self::name_of);
                    this.library_value(Form::Scrutinee, &[place, term, name])
                }));
                let equations = Vec::from_iter(scrutinees.iter().filter_map(|it| it.equation));
                arguments.push(self.list_of(rows, |this, row| this.row(row, &equations)));
                Form::Case
            }
            (_, Some(&ModuleExpr::If { condition, yes, no })) => {
                arguments.extend([condition, yes, no].map(|part| self.term(part)));
                Form::If
            }
            (_, Some(ModuleExpr::Have { value, row })) => {
                arguments.extend([self.term(*value), self.row(row, &[])]);
                Form::Have
            }
            _ => Form::Hole,
        }
    }

    /// The head of an application of judgments, and its arguments.
    fn spine(&self, mut head: ExprId) -> (ExprId, Vec<ExprId>) {
        let mut arguments = Vec::new();
        while let Expr::Apply { head: inner, argument } = *self.expr(head)
            && self.is_term(head)
        {
            arguments.push(argument);
            head = inner;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The items of a list, and what follows its last `::` unless that is in brackets.
    fn list_parts(&self, mut rest: ExprId) -> (Vec<ExprId>, Option<ExprId>) {
        let mut items = Vec::new();
        loop {
            match self.expr(rest) {
                Expr::List(last) => return ([&items[..], last].concat(), None),
                Expr::Construct(cons, parts) if cons.def == DefId::CONS => {
                    items.push(parts[0]);
                    rest = parts[1];
                }
                _ => return (items, Some(rest)),
            }
        }
    }

    fn constants_list(&mut self, constants: &[Global]) -> Arg {
        self.list_of(constants.iter().copied(), Self::import)
    }

    fn meanings(&mut self, constants: &[Global], local: Option<Namesake>) -> Arg {
        let constants = self.constants_list(constants);
        match local {
            None => constants,
            Some(Namesake::Own(own)) => {
                let own = self.local(own);
                self.cons(own, constants)
            }
            Some(Namesake::InPattern(variable)) => {
                let value = self.local(variable);
                self.call_library(Form::Meanings, &[value, constants])
            }
        }
    }

    fn argument(&mut self, expr: ExprId) -> Arg {
        if let Some(&ModuleExpr::Braced { name, inner }) = self.module_expr(expr) {
            let fields =
                [self.place_of(expr), self.option_of(name, Self::string), self.term(inner)];
            return self.library_value(Form::Braced, &fields);
        }
        let need = self.need(expr);
        let fields = [self.library_value(need, &[]), self.term(expr)];
        self.library_value(Form::Written, &fields)
    }

    /// What `expr` needs to know of its type, as far as its spelling tells.
    fn need(&mut self, expr: ExprId) -> Form {
        if let Some(&known) = self.source.needs.get(&expr) {
            return known;
        }
        let need = crate::deeper(|| self.find_need(expr));
        *self.source.needs.entry(expr).or_insert(need)
    }

    fn find_need(&mut self, expr: ExprId) -> Form {
        match *self.expr(expr) {
            ref other if let Some(body) = body_of(other) => self.need(body),
            Expr::Now { body, .. } => self.need(body),
            Expr::Perform(..) | Expr::Hole => Form::Tactic,
            Expr::Lambda { .. } => {
                let mut rest = self.expr(expr);
                while let Expr::Lambda { domain: Some(_), body, .. } = *rest {
                    rest = self.expr(body);
                }
                if matches!(rest, Expr::Lambda { .. }) { Form::Checkable } else { Form::Flexible }
            }
            Expr::Refl(_) | Expr::Match { .. } => Form::Flexible,
            _ if self.source.decisions.literal_terms[expr] => Form::Flexible,
            Expr::Module(_) if !self.is_name(expr) => Form::Flexible,
            _ => {
                let (head, arguments) = self.spine(expr);
                let is_overloaded = self.as_name(head).is_some_and(|(constants, local)| {
                    constants.len() + usize::from(matches!(local, Some(Namesake::Own(_)))) > 1
                });
                let is_open =
                    is_overloaded && arguments.iter().all(|&it| self.need(it) != Form::Inferable);
                if is_open { Form::Flexible } else { Form::Inferable }
            }
        }
    }

    fn row(&mut self, row: &Row, equations: &[LocalId]) -> Arg {
        let (place, patterns) = (self.place_of(row.place), self.case_patterns(&row.patterns));
        let body = self.callback(|this, values| {
            let locals = [equations, &row.variables].concat();
            for (&local, value) in locals.iter().zip(this.items_of(values, locals.len())) {
                this.bind(local, value);
            }
            this.term(row.body)
        });
        self.library_value(Form::Row, &[place, patterns, body])
    }

    fn case_patterns(&mut self, patterns: &[ExprId]) -> Arg {
        self.list_of(patterns.iter().copied(), Self::case_pattern)
    }

    fn case_pattern(&mut self, expr: ExprId) -> Arg {
        let Some(ModuleExpr::Pattern(pattern)) = self.module_expr(expr) else {
            return self.nothing();
        };
        let mut fields = vec![self.place_of(expr)];
        let form = crate::deeper(|| match pattern {
            CasePattern::Any => Form::AnyPattern,
            CasePattern::Name { name, constants, arguments } => {
                fields.extend(name.map(|name| self.string(name)));
                fields.extend([self.constants_list(constants), self.case_patterns(arguments)]);
                if name.is_some() { Form::NamePattern } else { Form::QualifiedPattern }
            }
            CasePattern::Braced(inner) => {
                fields.push(self.case_pattern(*inner));
                Form::BracedPattern
            }
            CasePattern::Numeral(digits) => {
                fields.push(self.constant(Constant::Integer(digits.clone())));
                Form::NumeralPattern
            }
            CasePattern::List { items, tail } => {
                fields
                    .extend([self.case_patterns(items), self.option_of(*tail, Self::case_pattern)]);
                Form::ListPattern
            }
            CasePattern::Tuple(items) => {
                fields.push(self.case_patterns(items));
                Form::TuplePattern
            }
        });
        self.library_value(form, &fields)
    }
}
