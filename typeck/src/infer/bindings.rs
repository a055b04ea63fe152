//! `let`, `let rec` and schemas: where types are generalised.

use andromeda_frontend::ValueKind;
use andromeda_frontend::hir::{Binding, Expr, ExprId, Global, Pattern, RecFunction, Schema, Site};
use smallvec::SmallVec;

use super::{Inferrer, LocalType};
use crate::solver::{Age, Arguments, Clash, Ty};

/// The state at the start of a `let`.
pub(super) struct Frame {
    /// What is still younger than this at the end is generalised.
    pub(super) boundary: Age,
    constraints: usize,
    computed: usize,
    bound: usize,
}

impl Inferrer<'_> {
    pub(super) fn open_let(&mut self) -> Frame {
        Frame {
            boundary: self.solver.store.tick(),
            constraints: self.solver.constraint_mark(),
            computed: self.computed.len(),
            bound: self.bound.len(),
        }
    }

    /// Generalises the locals bound since `frame`.
    pub(super) fn close_let(&mut self, site: Site, frame: Frame) {
        if self.solver.hold_back(frame.constraints, frame.boundary).is_err() {
            self.report_too_large(site);
        }
        for index in frame.computed..self.computed.len() {
            let (ty, expr) = self.computed[index];
            match self.solver.store.restrict(ty, frame.boundary, None) {
                Ok(()) => {}
                Err(Clash::Escape(_)) => self.report_not_a_value(expr),
                Err(_) => self.report_too_large(site),
            }
        }
        for local in self.bound.drain(frame.bound..) {
            if let Some(local) = &mut self.locals[local] {
                local.boundary = frame.boundary;
            }
        }
    }

    pub(super) fn bindings(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            let ty = match &binding.schema {
                None => {
                    let ty = self.infer(binding.value);
                    self.hold_unless_value(binding.value, ty);
                    ty
                }
                Some(schema) => {
                    let (parameters, ty) = self.check_against(binding.value, schema);
                    if let Pattern::Bind(local) = self.command.patterns[binding.pattern] {
                        self.declared.insert(local, parameters);
                    }
                    ty
                }
            };
            self.pattern(binding.pattern, ty);
        }
    }

    fn hold_unless_value(&mut self, expr: ExprId, ty: Ty) {
        if !self.is_value(expr) {
            self.computed.push((ty, expr));
        }
    }

    /// Gives the schema's parameters, which are rigid, and its type.
    fn check_against(&mut self, value: ExprId, schema: &Schema) -> (Arguments, Ty) {
        let age = self.solver.store.tick();
        let parameters =
            self.rigid_parameters(Site::Annotation(schema.body), &schema.parameters, age);
        let ty = self.annotation(schema.body, &parameters, None);
        self.check(value, ty);
        if parameters.is_empty() {
            self.hold_unless_value(value, ty);
        } else if !self.is_value(value) {
            self.report_not_a_value(value);
        }
        (parameters, ty)
    }

    /// The type of `(inner :> schema)`.
    pub(super) fn annotated(&mut self, site: Site, inner: ExprId, schema: &Schema) -> Ty {
        if schema.parameters.is_empty() {
            let ty = self.annotation(schema.body, &[], None);
            self.check(inner, ty);
            return ty;
        }
        let frame = self.open_let();
        let boundary = frame.boundary;
        let (_, ty) = self.check_against(inner, schema);
        self.close_let(site, frame);
        let instance = self.solver.store.instantiate(ty, boundary);
        self.or_too_large(site, instance)
    }

    pub(super) fn recursive_functions(&mut self, functions: &[RecFunction]) {
        // A `_` in a schema is shared by the recursive calls, which would be unsound if it came to
        // mention a parameter. Being older than the parameters, it cannot.
        let (blanks, rigid) = (self.solver.store.tick(), self.solver.store.tick());
        let mut results = Vec::with_capacity(functions.len());
        for function in functions {
            let local = match &function.schema {
                None => LocalType { ty: self.fresh(), boundary: Age::FUTURE },
                Some(Schema { parameters, body }) => {
                    let parameters =
                        self.rigid_parameters(Site::Annotation(*body), parameters, rigid);
                    let ty = self.annotation(*body, &parameters, Some(blanks));
                    self.declared.insert(function.name, parameters);
                    LocalType { ty, boundary: blanks }
                }
            };
            self.locals[function.name] = Some(local);
            self.bound.push(function.name);
            // All are known to be functions before any body applies one.
            results.push(self.parameters(
                Site::Local(function.name),
                &function.parameters,
                local.ty,
            ));
        }
        for (function, result) in functions.iter().zip(results) {
            self.delayed(|this| this.check(function.body, result));
        }
    }

    fn is_constant(&self, global: Global) -> bool {
        self.globals.get(&global.def).is_some_and(|it| it.kind == ValueKind::Constant)
    }

    fn is_value(&self, expr: ExprId) -> bool {
        let mut pending = SmallVec::<[ExprId; 8]>::from_elem(expr, 1);
        while let Some(expr) = pending.pop() {
            match &self.command.exprs[expr] {
                Expr::Global(global) if self.is_constant(*global) => {
                    return false;
                }
                Expr::Missing | Expr::Local(_) | Expr::Global(_) | Expr::Dynamic(_) => {}
                Expr::String(_) | Expr::Numeral(_) | Expr::Fun { .. } | Expr::Handler(_) => {}
                Expr::Tuple(items) | Expr::List(items) | Expr::Construct(_, items) => {
                    pending.extend_from_slice(items);
                }
                Expr::Let { body: last, .. }
                | Expr::LetRec { body: last, .. }
                | Expr::Sequence { second: last, .. }
                | Expr::Annotate { inner: last, .. } => pending.push(*last),
                _ => return false,
            }
        }
        true
    }
}
