//! Commands, and the definitions that they leave behind.

use std::sync::Arc;

use andromeda_frontend::hir::{
    AnnotationId, CommandKind, Global, Health, LocalId, Site, TypeBody, TypeDefinition,
};
use andromeda_frontend::{CommandId, DefId, Symbol, ValueKind};

use super::Inferrer;
use super::bindings::Frame;
use crate::definition::{Definition, MlType, MlTypeBody, NAMELESS};
use crate::scheme::{Head, Scheme};
use crate::solver::{Age, Arguments, Shape, Ty};

impl Inferrer<'_> {
    pub(super) fn run(&mut self) {
        self.propagate(Site::Command);
        self.command_kind(&self.command.kind);
        if let Some(owner) = self.owner() {
            match self.solver.new_weak_facts(owner) {
                Ok(weak_facts) => self.result.weak_facts = weak_facts,
                Err(_) => self.report_too_large(Site::Command),
            }
        }
    }

    /// The command, if it is free of errors and so may leave weak variables behind.
    fn owner(&self) -> Option<CommandId> {
        let is_sound = self.command.health == Health::Sound && self.result.errors.is_empty();
        is_sound.then_some(self.command.id)
    }

    fn command_kind(&mut self, kind: &CommandKind) {
        let site = Site::Command;
        match kind {
            CommandKind::Let { bindings, defines } => {
                let frame = self.open_let();
                self.bindings(bindings);
                self.define_locals(frame, defines.iter().copied());
            }
            CommandKind::LetRec(functions) => {
                let frame = self.open_let();
                self.recursive_functions(functions);
                self.define_locals(frame, functions.iter().map(|function| function.name));
            }
            CommandKind::Constant { names, ty, definition } => {
                let judgment = self.make(site, Head::Judgment, &[]);
                std::iter::once(ty).chain(definition).for_each(|&it| self.check(it, judgment));
                names
                    .iter()
                    .for_each(|&it| self.define(it, ValueKind::Constant, Scheme::judgment()));
            }
            CommandKind::Declaration(declaration) => self.declaration(declaration),
            CommandKind::Do(expr) => {
                let ty = self.infer(*expr);
                let ty = self.solver.store.find(ty);
                self.solver.decisions.gives_judgment =
                    matches!(self.solver.store.shape(ty), Shape::Apply(Head::Judgment, _));
            }
            CommandKind::Fail(inner) => {
                self.command_kind(inner);
                self.result.values.clear();
            }
            CommandKind::Dynamic { name, annotation, value } => {
                let content = match annotation {
                    Some(annotation) => self.annotation(*annotation, &[], None),
                    None => self.fresh(),
                };
                self.check(*value, content);
                self.decide_reads();
                let ty = self.make(site, Head::Dynamic, &[content]);
                let scheme = if annotation.is_some() || self.is_reliable() {
                    self.scheme(Site::Definition(0), ty, &[], Age::FUTURE)
                } else {
                    Scheme::error()
                };
                self.define(*name, ValueKind::Dynamic, scheme);
            }
            CommandKind::Now { dynamic, value } => {
                self.store_into(site, Head::Dynamic, *dynamic, *value);
            }
            CommandKind::Operation { name, arguments, result } => {
                let result = self.annotation(*result, &[], None);
                let scheme = self.signature_scheme(Site::Definition(0), arguments, result, &[]);
                self.define(*name, ValueKind::Operation { arity: arguments.len() as u32 }, scheme);
            }
            CommandKind::Handle(cases) => {
                cases.iter().for_each(|case| self.operation_case(case, None));
            }
            CommandKind::MlTypes(definitions) => self.ml_types(definitions),
            CommandKind::External { name, schema, .. } => {
                let parameters = self.rigid_parameters(site, &schema.parameters, Age::FUTURE);
                let ty = self.annotation(schema.body, &parameters, None);
                let scheme = self.scheme(Site::Definition(0), ty, &parameters, Age::FUTURE);
                self.define(*name, ValueKind::Variable, scheme);
            }
            CommandKind::Verbosity(_) => {}
        }
        self.decide_reads();
    }

    fn decide_reads(&mut self) {
        for failure in self.solver.decide_reads() {
            self.report_failure(Site::Command, failure);
        }
    }

    /// Whether what was inferred is worth holding later commands to.
    fn is_reliable(&self) -> bool {
        self.command.health != Health::SyntaxErrors && self.result.errors.is_empty()
    }

    fn scheme(&mut self, site: Site, ty: Ty, parameters: &[Ty], boundary: Age) -> Scheme {
        self.solver.generalise(ty, parameters, boundary, self.owner()).unwrap_or_else(|_| {
            self.report_too_large(site);
            Scheme::error()
        })
    }

    fn def(&self, index: usize) -> DefId {
        DefId { command: self.command.id, index: index as u32 }
    }

    fn define(&mut self, name: Symbol, kind: ValueKind, scheme: Scheme) {
        let def = self.def(self.result.values.len());
        self.result.values.push(Arc::new(Definition::new(name, def, kind, scheme)));
    }

    fn define_locals(&mut self, frame: Frame, locals: impl Iterator<Item = LocalId>) {
        let boundary = frame.boundary;
        self.decide_reads();
        self.close_let(Site::Command, frame);
        for local in locals {
            let declared = self.declared.remove(&local);
            let scheme = match self.locals[local] {
                Some(inferred) if declared.is_some() || self.is_reliable() => {
                    let parameters = declared.unwrap_or_default();
                    self.scheme(Site::Local(local), inferred.ty, &parameters, boundary)
                }
                _ => Scheme::error(),
            };
            let name = self.command.locals[local].unwrap_or(*NAMELESS);
            self.define(name, ValueKind::Variable, scheme);
        }
    }

    fn signature_scheme(
        &mut self,
        site: Site,
        arguments: &[AnnotationId],
        result: Ty,
        parameters: &[Ty],
    ) -> Scheme {
        let arguments: Arguments =
            arguments.iter().map(|&argument| self.annotation(argument, parameters, None)).collect();
        let ty = self.solver.store.curried(&arguments, result);
        self.scheme(site, ty, parameters, Age::FUTURE)
    }

    fn ml_types(&mut self, definitions: &[TypeDefinition]) {
        for (index, definition) in definitions.iter().enumerate() {
            let global = Global { def: self.def(index), name: definition.name };
            let head = match definition.body {
                TypeBody::Alias { .. } => Head::Alias(global),
                TypeBody::Sum(_) => Head::Sum(global),
            };
            self.type_heads.insert(global.def, head);
        }
        let mut types: Vec<_> =
            definitions.iter().enumerate().map(|(index, it)| self.ml_type(index, it)).collect();
        types.iter().for_each(|(ty, _)| self.solver.learn(ty));
        for (ty, instance) in &mut types {
            if let MlTypeBody::Alias { scheme, recursive: true } = &mut ty.body
                && self.solver.expose(*instance).is_err()
            {
                self.report_cyclic_alias(ty.def.index, ty.name);
                *scheme = Scheme::error();
                self.solver.learn(ty);
            }
        }
        let mut types = Vec::from_iter(types.into_iter().map(|(ty, _)| ty));
        self.solver.fingerprint(&mut types);
        self.result.types = types.into_iter().map(Arc::new).collect();
    }

    /// Also gives the type applied to its own parameters.
    fn ml_type(&mut self, index: usize, definition: &TypeDefinition) -> (MlType, Ty) {
        let (def, site) = (self.def(index), Site::Definition(index as u32));
        let parameters = self.rigid_parameters(site, &definition.parameters, Age::FUTURE);
        let instance = self.make(site, self.type_heads[&def], &parameters);
        let body = match &definition.body {
            &TypeBody::Alias { body, recursive } => {
                let ty = self.annotation(body, &parameters, None);
                let scheme = match self.command.health {
                    Health::SyntaxErrors => Scheme::error(),
                    _ => self.scheme(site, ty, &parameters, Age::FUTURE),
                };
                MlTypeBody::Alias { scheme, recursive }
            }
            TypeBody::Sum(constructors) => {
                let first = self.result.values.len();
                for constructor in constructors {
                    let Global { def, name } = constructor.global;
                    let kind = ValueKind::Constructor { arity: constructor.arguments.len() as u32 };
                    let site = Site::Definition(def.index);
                    let scheme =
                        self.signature_scheme(site, &constructor.arguments, instance, &parameters);
                    self.result.values.push(Arc::new(Definition::new(name, def, kind, scheme)));
                }
                MlTypeBody::Sum(self.result.values[first..].to_vec())
            }
        };
        (MlType::new(definition.name, def, parameters.len() as u32, body), instance)
    }
}
