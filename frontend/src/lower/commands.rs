//! Top-level commands.

use super::bindings::LoweredBindings;
use super::{Lowerer, symbol_or_blank};
use crate::hir::{Annotation, CommandKind, OperationCase, Pattern};
use crate::syntax::ast::{self, CaseKind, CommandKind as Syntax, Name};
use crate::{DefId, Diagnostic, Symbol};

impl Lowerer<'_> {
    pub(super) fn command(&mut self, command: ast::Command) -> Option<CommandKind> {
        Some(match command.kind() {
            Syntax::Let(bindings) => self.let_command(bindings),
            Syntax::Private(command) => {
                self.is_private = true;
                self.command(command?)?
            }
            Syntax::Declaration(declaration) => self.declaration(declaration),
            Syntax::Constant { names, binders, ty, definition } if self.is_in_module => {
                self.constants(names, binders, ty, definition)
            }
            Syntax::Constant { names, ty, definition, .. } => CommandKind::Constant {
                names: names.map(|name| self.define(name).1).collect(),
                ty: self.term(ty),
                definition: definition.map(|definition| self.term(definition)),
            },
            Syntax::Do(term) => CommandKind::Do(self.term(term)),
            Syntax::FailTerm(term) => CommandKind::Fail(Box::new(CommandKind::Do(self.term(term)))),
            Syntax::FailCommand(command) => CommandKind::Fail(Box::new(self.command(command)?)),
            Syntax::Dynamic { name, annotation, value } => CommandKind::Dynamic {
                name: self.define(name).1,
                annotation: annotation.map(|annotation| self.ml_type(annotation)),
                value: self.term(value),
            },
            Syntax::Now { dynamic, value } => {
                CommandKind::Now { dynamic: self.term(dynamic), value: self.term(value) }
            }
            Syntax::Operation { name, types } => {
                let mut arguments: Vec<_> = types.map(|ty| self.ml_type(ty)).collect();
                let missing = || self.add_annotation(Annotation::Missing, name.range());
                let result = arguments.pop().unwrap_or_else(missing);
                CommandKind::Operation { name: self.define(name).1, arguments, result }
            }
            Syntax::Handle(cases) => {
                CommandKind::Handle(cases.filter_map(|case| self.default_case(case)).collect())
            }
            Syntax::MlTypes { recursive, definitions } => {
                CommandKind::MlTypes(self.type_definitions(recursive, definitions))
            }
            Syntax::External { name, schema, key } => CommandKind::External {
                name: self.define(name).1,
                schema: self.schema(schema),
                key: key.value().into(),
            },
            Syntax::Verbosity(level) => CommandKind::Verbosity(level?),
            Syntax::Require(_) | Syntax::Module(_) => return None,
        })
    }

    /// Numbers the command's next definition.
    pub(super) fn define(&mut self, name: Name) -> (DefId, Symbol) {
        let index = self.source_map.definitions.len() as u32;
        self.source_map.definitions.push(name.range());
        (DefId { command: self.id, index }, symbol_or_blank(name))
    }

    fn let_command(&mut self, bindings: ast::Bindings) -> CommandKind {
        let (bindings, defines) = self.bindings(bindings);
        let ranges = defines.iter().map(|&local| self.source_map.locals[local]);
        self.source_map.definitions.extend(ranges);
        match bindings {
            LoweredBindings::Parallel(bindings) => CommandKind::Let { bindings, defines },
            LoweredBindings::Recursive(functions) => CommandKind::LetRec(functions),
        }
    }

    /// A case of a top-level `handle`, which must match every call of its operation.
    fn default_case(&mut self, case: ast::Case) -> Option<OperationCase> {
        let (CaseKind::Operation { call, expected }, body) = case.parts() else { return None };
        let case = self.operation_case(call, expected, body, None)?;
        for &pattern in case.arguments.iter().chain(&case.expected) {
            if !matches!(
                self.patterns[pattern],
                Pattern::Bind(_) | Pattern::Wildcard | Pattern::Missing
            ) {
                self.report(self.source_map.patterns[pattern], |_| {
                    Diagnostic::error("a top-level handler case takes only `?x` and `_`").with_note(
                        "it is the default for every call of its operation; `match` in its body",
                    )
                });
            }
        }
        Some(case)
    }
}
