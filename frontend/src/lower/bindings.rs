//! What follows `let`, in a term or as a command.

use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::hir::{Binding, Expr, ExprId, LocalId, Parameter, Pattern, RecFunction};
use crate::syntax::ast::{self, BindingKind, Many};
use crate::{Diagnostic, Namespace};

pub(super) enum LoweredBindings {
    Parallel(Vec<Binding>),
    Recursive(Vec<RecFunction>),
}

impl Lowerer<'_> {
    /// Also gives the locals that are bound, which it leaves in scope.
    pub(super) fn bindings(&mut self, bindings: ast::Bindings) -> (LoweredBindings, Vec<LocalId>) {
        let mut bound = Vec::new();
        if !bindings.recursive {
            let lowered = bindings.all.map(|binding| self.binding(binding, &mut bound)).collect();
            self.bind_distinct(&bound);
            return (LoweredBindings::Parallel(lowered), bound);
        }
        let functions = bindings.all.filter_map(|binding| match binding.kind() {
            BindingKind::Name { name, parameters, schema, value, .. } => {
                Some((name, parameters, schema, value))
            }
            BindingKind::Pattern { .. } => None,
        });
        bound.extend(functions.clone().map(|(name, ..)| self.declare(name)));
        self.bind_distinct(&bound);
        let lowered = functions.zip(&bound).map(|((_, parameters, schema, value), &name)| {
            let schema = schema.map(|schema| self.schema(schema));
            let (parameters, body) = self.function(parameters, value);
            RecFunction { name, schema, parameters, body }
        });
        (LoweredBindings::Recursive(lowered.collect()), bound)
    }

    fn binding(&mut self, binding: ast::Binding, bound: &mut Vec<LocalId>) -> Binding {
        match binding.kind() {
            BindingKind::Name { name, parameters, ty, schema, value } => {
                let local = self.declare(name);
                bound.push(local);
                let pattern = self.add_pattern(Pattern::Bind(local), name.range());
                let schema = schema.map(|schema| self.schema(schema));
                let value = if let Some(ty) = ty {
                    let ascribe = Expr::Ascribe { ty: self.term(ty), term: self.term(value) };
                    self.add_expr(ascribe, ty.range().cover(value.range()))
                } else if parameters.clone().next().is_some() {
                    let defined = self.local_names[local].map(|name| (Namespace::Value, name));
                    let outer = std::mem::replace(&mut self.being_defined, defined);
                    let (parameters, body) = self.function(parameters, value);
                    self.being_defined = outer;
                    self.add_expr(Expr::Fun { parameters, body }, binding.range())
                } else {
                    self.term(value)
                };
                Binding { pattern, schema, value }
            }
            BindingKind::Pattern { pattern, schema, value } => {
                let pattern = self.pattern(pattern);
                self.take_variables_in_order(pattern, bound);
                let schema = schema.map(|schema| self.schema(schema));
                Binding { pattern, schema, value: self.term(value) }
            }
        }
    }

    fn bind_distinct(&mut self, bound: &[LocalId]) {
        bound.iter().for_each(|&local| self.bring_into_scope(local));
        if bound.len() < 2 {
            return;
        }
        let mut seen = FxHashMap::default();
        for &local in bound {
            let Some(name) = self.local_names[local] else { continue };
            let Some(earlier) = seen.insert(name, local) else { continue };
            self.report(self.source_map.locals[local], |this| {
                Diagnostic::error(format!("`{name}` is bound twice in one `let`"))
                    .with_secondary(this.span(this.source_map.locals[earlier]), "first bound here")
            });
        }
    }

    pub(super) fn function<'a>(
        &mut self,
        parameters: Many<'a, ast::Parameter<'a>>,
        body: ast::Term,
    ) -> (Vec<Parameter>, ExprId) {
        self.scoped(|this| {
            let parameters = parameters.map(|parameter| {
                let (name, annotation) = parameter.parts();
                let local = this.declare(name);
                this.bring_into_scope(local);
                Parameter { local, annotation: annotation.map(|ty| this.ml_type(ty)) }
            });
            (parameters.collect(), this.term(body))
        })
    }
}
