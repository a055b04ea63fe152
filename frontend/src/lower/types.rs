//! ML types, schemas and type definitions.

use rowan::TextRange;

use super::names::Role;
use super::{Lowerer, symbol_or_blank};
use crate::hir::{Annotation, AnnotationId, Constructor, Global, Schema, TypeBody, TypeDefinition};
use crate::limits::with_stack;
use crate::syntax::ast::{self, Many, Name, Type, TypeKind};
use crate::{Namespace, Symbol};

impl Lowerer<'_> {
    pub(super) fn add_annotation(&mut self, ty: Annotation, range: TextRange) -> AnnotationId {
        self.source_map.annotations.push(range);
        self.annotations.push(ty)
    }

    pub(super) fn ml_type(&mut self, ty: Type) -> AnnotationId {
        with_stack(|| {
            let annotation = match ty.kind() {
                TypeKind::Missing => Annotation::Missing,
                TypeKind::Unknown => Annotation::Unknown,
                TypeKind::Judgment => Annotation::Judgment,
                TypeKind::Unit => Annotation::Tuple(Vec::new()),
                TypeKind::String => Annotation::String,
                TypeKind::Parenthesised(inner) => return self.ml_type(inner),
                TypeKind::Tuple(items) => Annotation::Tuple(self.ml_types(items)),
                TypeKind::Function(from, to) => {
                    Annotation::Function(self.ml_type(from), self.ml_type(to))
                }
                TypeKind::Handler(from, to) => {
                    Annotation::Handler(self.ml_type(from), self.ml_type(to))
                }
                TypeKind::Ref(content) => Annotation::Ref(self.ml_type(content)),
                TypeKind::Dynamic(content) => Annotation::Dynamic(self.ml_type(content)),
                TypeKind::Named(name, arguments) => {
                    let arguments = self.ml_types(arguments);
                    self.named_type(name, arguments, ty.range()).unwrap_or(Annotation::Missing)
                }
            };
            self.add_annotation(annotation, ty.range())
        })
    }

    fn ml_types<'a>(&mut self, types: Many<'a, Type<'a>>) -> Vec<AnnotationId> {
        types.map(|ty| self.ml_type(ty)).collect()
    }

    fn named_type(
        &mut self,
        name: Name,
        arguments: Vec<AnnotationId>,
        range: TextRange,
    ) -> Option<Annotation> {
        let (symbol, given) = (name.symbol()?, arguments.len());
        let parameter = self.type_parameters.get(&symbol).filter(|_| name.qualifier().is_none());
        let (annotation, arity) = if let Some(&index) = parameter {
            (Annotation::Parameter(index), 0)
        } else {
            let own = self.recursive_types.get(&symbol).copied();
            let found = match name.qualifier() {
                Some(qualifier) => self.scope.qualified_ml_type(qualifier, symbol),
                None => own.or_else(|| self.scope.ml_type(symbol)),
            };
            let Some((def, arity)) = found else {
                self.unknown(name, symbol, Role::Type);
                return None;
            };
            self.source_map.mentions.push((name.own_range(), def));
            (Annotation::Named(Global { def, name: symbol }, arguments), arity)
        };
        if given != arity as usize {
            self.wrong_arity(range, "ML type", symbol, arity, given);
            return None;
        }
        Some(annotation)
    }

    fn with_type_parameters<'a, T>(
        &mut self,
        names: Many<'a, Name<'a>>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Symbol>, T) {
        let parameters: Vec<_> = names.map(symbol_or_blank).collect();
        self.type_parameters = parameters.iter().copied().zip(0..).collect();
        let result = lower(self);
        self.type_parameters.clear();
        (parameters, result)
    }

    pub(super) fn schema(&mut self, schema: ast::Schema) -> Schema {
        let (names, body) = schema.parts();
        let (parameters, body) = self.with_type_parameters(names, |this| this.ml_type(body));
        Schema { parameters, body }
    }

    pub(super) fn type_definitions<'a>(
        &mut self,
        recursive: bool,
        definitions: Many<'a, ast::TypeDefinition<'a>>,
    ) -> Vec<TypeDefinition> {
        let definitions = definitions.map(ast::TypeDefinition::parts);
        for (name, parameters, _) in definitions.clone() {
            let (def, symbol) = self.define(name);
            if recursive {
                self.recursive_types.insert(symbol, (def, parameters.count() as u32));
            }
        }
        let lowered = definitions.map(|(name, parameters, body)| {
            self.being_defined = name.symbol().map(|name| (Namespace::Type, name));
            let (parameters, body) = self.with_type_parameters(parameters, |this| match body {
                ast::TypeBody::Alias(ty) => TypeBody::Alias { body: this.ml_type(ty), recursive },
                ast::TypeBody::Sum(all) => {
                    TypeBody::Sum(all.map(|it| this.constructor(it)).collect())
                }
            });
            TypeDefinition { name: symbol_or_blank(name), parameters, body }
        });
        lowered.collect()
    }

    fn constructor(&mut self, constructor: ast::Constructor) -> Constructor {
        let (name, arguments) = constructor.parts();
        let (def, name) = self.define(name);
        Constructor { global: Global { def, name }, arguments: self.ml_types(arguments) }
    }
}
