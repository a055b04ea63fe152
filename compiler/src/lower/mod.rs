//! From HIR to CPS. This module holds the builder and the commands.

mod binders;
mod declarations;
mod expressions;
mod forms;
mod functions;
mod inlining;
mod judgments;
mod library;
mod patterns;

use std::sync::Arc;

use andromeda_bytecode::{Constant, ConstructorId, Named, OperationId, Primitive, Unit};
use andromeda_frontend::hir::{Command, CommandKind, Expr, ExprId, Global, LocalId, Pattern};
use andromeda_frontend::{CommandId, DefId, Symbol};
use andromeda_typeck::{Decisions, Form};
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::cps::{
    Arg, Args, Cont, End, Function, Invocation, Op, Program, Statement, Test, Transfer, Var,
};
use functions::{Captures, Local};

pub(crate) fn command(command: &Command, decisions: &Decisions, options: Options<'_>) -> Program {
    let mut lowering = Lowering::new(command, decisions, options);
    let main = lowering.declare_function();
    lowering.function_group(|lowering| {
        lowering.function(main, None, 0, |lowering, _| {
            // Growing by copying would double the memory that a large term needs.
            let statements = (command.exprs.len() + command.locals.len()) * 2;
            lowering.function.continuations[Cont::ENTRY].statements.reserve(statements);
            let result = lowering.command(&command.kind);
            lowering.end(Transfer::Return, [result]);
        });
    });
    Program { unit: lowering.unit, functions: lowering.functions }
}

/// The command whose expressions are being lowered: the one compiled, or an inlined function's.
struct Source<'a> {
    command: &'a Command,
    decisions: &'a Decisions,
    locals: SecondaryMap<LocalId, Local>,
    /// How often each local is mentioned.
    uses: SecondaryMap<LocalId, u32>,
    /// What the arguments met so far need to know of their types.
    needs: FxHashMap<ExprId, Form>,
}

struct Lowering<'a> {
    source: Source<'a>,
    id: CommandId,
    options: Options<'a>,
    unit: Unit,
    constants: FxHashMap<Constant, u32>,
    universe: Option<Arg>,
    nothing: Option<Arg>,
    imports: FxHashMap<DefId, Arg>,
    constructors: FxHashMap<DefId, ConstructorId>,
    operations: FxHashMap<DefId, OperationId>,
    functions: Vec<Function>,
    /// The function being built, and the continuation in it.
    function: Function,
    cont: Cont,
    /// For each enclosing group of functions, outermost first, what it captures.
    groups: Vec<Captures>,
    /// The expression that the statements now being made belong to.
    origin: Option<ExprId>,
}

fn text(symbol: Symbol) -> Arc<str> {
    symbol.as_str().into()
}

fn named(global: Global) -> Named {
    Named { key: global.def, name: text(global.name) }
}

impl<'a> Source<'a> {
    fn new(command: &'a Command, decisions: &'a Decisions) -> Self {
        let mut uses = crate::sized(command.locals.len());
        for expr in command.exprs.values() {
            if let Expr::Local(local) | Expr::Yield { continuation: local, .. } = expr {
                uses[*local] += 1;
            }
        }
        for pattern in command.patterns.values() {
            if let Pattern::SameAsLocal(local) = pattern {
                uses[*local] += 1;
            }
        }
        let (locals, needs) = (crate::sized(command.locals.len()), FxHashMap::default());
        Source { command, decisions, locals, uses, needs }
    }
}

impl<'a> Lowering<'a> {
    fn new(command: &'a Command, decisions: &'a Decisions, options: Options<'a>) -> Self {
        Lowering {
            source: Source::new(command, decisions),
            id: command.id,
            options,
            unit: Unit::empty(command.id, options.is_library),
            constants: FxHashMap::default(),
            universe: None,
            nothing: None,
            imports: FxHashMap::default(),
            constructors: FxHashMap::default(),
            operations: FxHashMap::default(),
            functions: Vec::new(),
            function: Function::default(),
            cont: Cont::ENTRY,
            groups: Vec::new(),
            origin: None,
        }
    }

    fn command(&mut self, kind: &CommandKind) -> Arg {
        let definitions: Vec<(Option<Symbol>, Arg)> = match kind {
            CommandKind::Do(expr) => return self.result(*expr),
            CommandKind::Fail(inner) => {
                let result = self.command(inner);
                self.unit.defines.clear();
                return result;
            }
            CommandKind::Let { bindings, defines } => {
                defines.iter().for_each(|&local| self.source.uses[local] += 1);
                self.bindings(bindings);
                defines
                    .iter()
                    .map(|&local| (self.source.command.locals[local], self.local(local)))
                    .collect()
            }
            CommandKind::LetRec(functions) => {
                self.closed_recursive_functions(functions);
                let locals = functions.iter().map(|function| function.name);
                locals.map(|local| (self.source.command.locals[local], self.local(local))).collect()
            }
            CommandKind::Constant { names, ty, definition } => {
                self.constants(names, *ty, *definition)
            }
            CommandKind::Declaration(declaration) => self.declaration(declaration),
            CommandKind::Dynamic { name, value, .. } => {
                let def = DefId { command: self.source.command.id, index: 0 };
                let dynamic = self.constant(Constant::Dynamic(def));
                self.rebind_for_good(dynamic, *value);
                vec![(Some(*name), dynamic)]
            }
            CommandKind::Now { dynamic, value } => {
                let dynamic = self.value(*dynamic);
                self.rebind_for_good(dynamic, *value);
                Vec::new()
            }
            CommandKind::Handle(cases) => {
                cases.iter().for_each(|case| self.default_case(case));
                Vec::new()
            }
            CommandKind::External { name, key, .. } => {
                let key = self.constant(Constant::String(key.clone()));
                vec![(Some(*name), self.primitive(Primitive::External, [key]))]
            }
            CommandKind::Verbosity(level) => {
                let digits = self.constant(Constant::String(level.to_string().into()));
                self.primitive(Primitive::SetVerbosity, [digits]);
                Vec::new()
            }
            CommandKind::Operation { .. } | CommandKind::MlTypes(_) => Vec::new(),
        };
        for (index, (name, _)) in (0..).zip(&definitions) {
            let key = DefId { command: self.source.command.id, index };
            self.unit.defines.push(Named { key, name: name.map_or("_".into(), text) });
        }
        self.tuple(definitions.into_iter().map(|(_, value)| value).collect())
    }

    fn constants(
        &mut self,
        names: &[Symbol],
        ty: ExprId,
        definition: Option<ExprId>,
    ) -> Vec<(Option<Symbol>, Arg)> {
        let checked_type = self.type_value(ty);
        let body = definition.map(|body| self.checked(body, checked_type));
        self.origin = Some(definition.unwrap_or(ty));
        let declare = |&symbol: &Symbol| {
            let name = self.constant(Constant::Name(Some(text(symbol))));
            let constant = match body {
                Some(body) => self.primitive(Primitive::Define, [name, checked_type, body]),
                None => self.primitive(Primitive::Declare, [name, checked_type]),
            };
            (Some(symbol), constant)
        };
        names.iter().map(declare).collect()
    }

    fn rebind_for_good(&mut self, dynamic: Arg, value: ExprId) {
        let value = self.value(value);
        self.statement(Op::Rebind, [dynamic, value]);
        self.statement(Op::KeepBindings, []);
    }

    fn constant(&mut self, constant: Constant) -> Arg {
        let constants = &mut self.unit.constants;
        Arg::Constant(*self.constants.entry(constant).or_insert_with_key(|constant| {
            constants.push(constant.clone());
            constants.len() as u32 - 1
        }))
    }

    /// `constant`, without the search for an equal one.
    fn new_constant(&mut self, constant: Constant) -> Arg {
        self.unit.constants.push(constant);
        Arg::Constant(self.unit.constants.len() as u32 - 1)
    }

    /// `⊢ Type : Type`, which is expected of every type.
    fn universe(&mut self) -> Arg {
        self.universe.unwrap_or_else(|| {
            let universe = self.new_constant(Constant::Universe);
            *self.universe.insert(universe)
        })
    }

    fn nothing(&mut self) -> Arg {
        self.nothing.unwrap_or_else(|| {
            let nothing = self.new_constant(Constant::Unit);
            *self.nothing.insert(nothing)
        })
    }

    fn import(&mut self, global: Global) -> Arg {
        let constants = &mut self.unit.constants;
        *self.imports.entry(global.def).or_insert_with(|| {
            constants.push(Constant::Import(named(global)));
            Arg::Constant(constants.len() as u32 - 1)
        })
    }

    fn constructor_named(&mut self, def: DefId, named: impl FnOnce() -> Named) -> ConstructorId {
        let constructors = &mut self.unit.constructors;
        *self.constructors.entry(def).or_insert_with(|| {
            constructors.push(named());
            ConstructorId(constructors.len() as u32 - 1)
        })
    }

    fn constructor(&mut self, global: Global) -> ConstructorId {
        self.constructor_named(global.def, || named(global))
    }

    fn builtin_constructor(&mut self, def: DefId) -> ConstructorId {
        self.constructor_named(def, || Named::builtin(def))
    }

    fn operation(&mut self, global: Global) -> OperationId {
        let operations = &mut self.unit.operations;
        *self.operations.entry(global.def).or_insert_with(|| {
            operations.push(named(global));
            OperationId(operations.len() as u32 - 1)
        })
    }

    fn construct(&mut self, constructor: ConstructorId, fields: Args) -> Arg {
        match fields.is_empty() {
            true => self.constant(Constant::Tag(constructor)),
            false => self.statement(Op::Construct(constructor), fields),
        }
    }

    fn tuple(&mut self, fields: Args) -> Arg {
        if fields.is_empty() {
            return self.nothing();
        }
        let constructor = self.tuple_constructor();
        self.construct(constructor, fields)
    }

    fn tuple_constructor(&mut self) -> ConstructorId {
        self.builtin_constructor(DefId::TUPLE)
    }

    fn variable(&mut self) -> Var {
        self.function.variables += 1;
        Var::new(self.function.variables as usize - 1)
    }

    fn continuation(&mut self, parameters: usize) -> Cont {
        let parameters = (0..parameters).map(|_| self.variable()).collect();
        self.function
            .continuations
            .push(crate::cps::Continuation { parameters, ..Default::default() })
    }

    /// Goes on in `cont`, and gives its parameters.
    fn switch_to(&mut self, cont: Cont) -> Args {
        self.cont = cont;
        self.function.continuations[cont].parameters.iter().copied().map(Arg::Var).collect()
    }

    fn statement(&mut self, op: Op, arguments: impl AsRef<[Arg]>) -> Arg {
        let (result, arguments) = (self.variable(), Args::from_slice(arguments.as_ref()));
        let statement = Statement { result, op, arguments, origin: self.origin };
        self.function.continuations[self.cont].statements.push(statement);
        Arg::Var(result)
    }

    fn primitive(&mut self, primitive: Primitive, arguments: impl AsRef<[Arg]>) -> Arg {
        self.statement(Op::Primitive(primitive), arguments)
    }

    fn end(&mut self, transfer: Transfer, arguments: impl IntoIterator<Item = Arg>) {
        let end = End { transfer, arguments: arguments.into_iter().collect(), origin: self.origin };
        self.function.continuations[self.cont].end = end;
    }

    /// Ends with a test. Goes on where it holds, and gives the continuation where it does not.
    fn branch(&mut self, test: Test, arguments: impl IntoIterator<Item = Arg>) -> Cont {
        let (yes, no) = (self.continuation(0), self.continuation(0));
        self.end(Transfer::Branch { test, yes, no }, arguments);
        self.cont = yes;
        no
    }

    fn invoke(&mut self, kind: Invocation, arguments: impl IntoIterator<Item = Arg>) -> Arg {
        let then = self.continuation(1);
        self.end(Transfer::Invoke { kind, then: Some(then) }, arguments);
        self.switch_to(then)[0]
    }

    /// Makes the statements of `lower` belong to `expr`.
    fn at<T>(&mut self, expr: ExprId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.origin;
        if self.source.command.id == self.id {
            self.origin = Some(expr);
        }
        let result = crate::deeper(|| lower(self));
        self.origin = outer;
        result
    }
}
