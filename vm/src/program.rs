//! All the code of a session, linked into one array.

use andromeda_record::{Name, Type};
use rustc_hash::FxHashMap;

use crate::bytecode::builtins::{self, Builtin};
use crate::bytecode::{
    CommandId, Constant, ConstructorId, DefId, DynamicId, Field, Function, FunctionId, Handler,
    HandlerId, Instruction, Label, Named, Operand, OperationId, Site, Unit,
};
use crate::fault::{Fault, Outcome};
use crate::value::{Object, Value};

/// Gives each key a small number, and remembers its latest name.
#[derive(Default)]
pub(crate) struct Registry {
    numbers: FxHashMap<DefId, u32>,
    pub entries: Vec<Named>,
}

impl Registry {
    fn of(builtins: &[Builtin]) -> Registry {
        let mut registry = Registry::default();
        builtins.iter().for_each(|builtin| _ = registry.number(&Named::builtin(builtin.def)));
        registry
    }

    pub fn number(&mut self, named: &Named) -> u32 {
        let number = *self.numbers.entry(named.key).or_insert(self.entries.len() as u32);
        match self.entries.get_mut(number as usize) {
            Some(entry) => entry.name = named.name.clone(),
            None => self.entries.push(named.clone()),
        }
        number
    }
}

/// The lengths of a program's tables: where a unit starts, or how far to cut back.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub units: usize,
    pub code: u32,
    pub operands: u32,
    pub constants: u32,
    pub functions: u32,
    pub handlers: u32,
    pub definitions: usize,
}

pub(crate) struct LinkedUnit {
    pub command: CommandId,
    pub is_library: bool,
    pub start: Extent,
}

pub(crate) struct Program {
    pub code: Vec<Instruction>,
    expressions: Vec<Option<u32>>,
    pub operands: Vec<Operand>,
    pub constants: Vec<Value>,
    pub functions: Vec<Function>,
    pub handlers: Vec<Handler>,
    pub units: Vec<LinkedUnit>,
    pub constructors: Registry,
    pub operations: Registry,
    pub dynamics: Registry,
    /// In the order in which they were made.
    pub definitions: Vec<(Named, Value)>,
    latest_definition: FxHashMap<DefId, usize>,
}

impl Program {
    pub fn new() -> Program {
        let mut program = Program {
            code: Vec::new(),
            expressions: Vec::new(),
            operands: Vec::new(),
            constants: Vec::new(),
            functions: Vec::new(),
            handlers: Vec::new(),
            units: Vec::new(),
            constructors: Registry::of(builtins::CONSTRUCTORS),
            operations: Registry::of(builtins::OPERATIONS),
            dynamics: Registry::of(builtins::DYNAMICS),
            definitions: Vec::new(),
            latest_definition: FxHashMap::default(),
        };
        for (number, dynamic) in (0..).zip(builtins::DYNAMICS) {
            program.define(Named::builtin(dynamic.def), Object::Dynamic(DynamicId(number)).into());
        }
        program
    }

    pub fn define(&mut self, named: Named, value: Value) {
        self.latest_definition.insert(named.key, self.definitions.len());
        self.definitions.push((named, value));
    }

    pub fn definition(&self, key: DefId) -> Option<&Value> {
        Some(&self.definitions[*self.latest_definition.get(&key)?].1)
    }

    pub fn extent(&self) -> Extent {
        Extent {
            units: self.units.len(),
            code: self.code.len() as u32,
            operands: self.operands.len() as u32,
            constants: self.constants.len() as u32,
            functions: self.functions.len() as u32,
            handlers: self.handlers.len() as u32,
            definitions: self.definitions.len(),
        }
    }

    /// Forgets the units and the definitions that came after `extent` was taken.
    pub fn truncate(&mut self, extent: Extent) {
        self.units.truncate(extent.units);
        self.code.truncate(extent.code as usize);
        self.expressions.truncate(extent.code as usize);
        self.operands.truncate(extent.operands as usize);
        self.constants.truncate(extent.constants as usize);
        self.functions.truncate(extent.functions as usize);
        self.handlers.truncate(extent.handlers as usize);
        for (named, _) in self.definitions.drain(extent.definitions.min(self.definitions.len())..) {
            self.latest_definition.remove(&named.key);
        }
    }

    /// Forgets the last unit, which has been run, if no value can refer to it: one can name a
    /// handler, or any function but the command itself.
    pub fn discard_if_spent(&mut self) {
        if let Some(&LinkedUnit { start, .. }) = self.units.last()
            && self.functions.len() == start.functions as usize + 1
            && self.handlers.len() == start.handlers as usize
        {
            self.truncate(Extent { definitions: self.definitions.len(), ..start });
        }
    }

    /// Appends a unit, with the values of its imports in place, and gives its first function.
    pub fn link(&mut self, unit: &Unit) -> Outcome<FunctionId> {
        let start = self.extent();
        let constructors: Vec<u32> =
            unit.constructors.iter().map(|named| self.constructors.number(named)).collect();
        let operations: Vec<u32> =
            unit.operations.iter().map(|named| self.operations.number(named)).collect();
        let function = |id: FunctionId| FunctionId(start.functions + id.0);
        let constructor = |id: ConstructorId| ConstructorId(constructors[id.index()]);
        let operation = |id: OperationId| OperationId(operations[id.index()]);
        let operand = |operand: Operand| match operand.is_constant() {
            true => Operand::constant(start.constants + operand.index() as u32),
            false => operand,
        };
        self.constants.reserve(unit.constants.len());
        for constant in &unit.constants {
            let value = match constant {
                Constant::Unit => Value::UNIT,
                Constant::Universe => Type::universe().into_judgment().into(),
                Constant::String(text) => Object::String(text.clone()).into(),
                Constant::Integer(digits) => {
                    digits.parse().map_or(Value::UNIT, |number| Object::Integer(number).into())
                }
                Constant::Name(name) => {
                    Object::Name(name.as_deref().map(Name::new).unwrap_or_default()).into()
                }
                Constant::Tag(id) => Value::tag(constructor(*id)),
                Constant::Function(id) => Value::closed(function(*id)),
                Constant::Dynamic(key) => Object::Dynamic(self.dynamic(*key)).into(),
                Constant::Import(import) => match self.definition(import.key) {
                    Some(value) => value.clone(),
                    None => {
                        self.truncate(start);
                        return Err(Box::new(Fault::Undefined(import.name.to_string())));
                    }
                },
            };
            self.constants.push(value);
        }
        self.code.extend(unit.code.iter().copied().map(|mut instruction| {
            instruction.for_each_field(|field| match field {
                Field::Operand(field) => *field = operand(*field),
                Field::Operands(field) => field.start += start.operands,
                Field::Label(field) => field.0 += start.code,
                Field::FunctionId(field) => *field = function(*field),
                Field::HandlerId(field) => *field = HandlerId(start.handlers + field.0),
                Field::ConstructorId(field) => *field = constructor(*field),
                Field::OperationId(field) => *field = operation(*field),
                _ => {}
            });
            instruction
        }));
        self.expressions.extend(&unit.expressions);
        self.operands.extend(unit.operands.iter().copied().map(operand));
        self.functions.extend(unit.functions.iter().map(|function| Function {
            entry: Label(start.code + function.entry.0),
            ..function.clone()
        }));
        self.handlers.extend(unit.handlers.iter().map(|handler| {
            Handler {
                operations: (handler.operations.iter())
                    .map(|&(id, case)| (operation(id), function(case)))
                    .collect(),
                value: handler.value.map(function),
                finally: handler.finally.map(function),
            }
        }));
        self.units.push(LinkedUnit { command: unit.command, is_library: unit.is_library, start });
        Ok(function(FunctionId(0)))
    }

    pub fn dynamic(&mut self, key: DefId) -> DynamicId {
        DynamicId(self.dynamics.number(&Named { key, name: "".into() }))
    }

    pub fn unit_at(&self, place: Label) -> &LinkedUnit {
        &self.units[self.units.partition_point(|unit| unit.start.code <= place.0) - 1]
    }

    pub fn function_at(&self, place: Label) -> FunctionId {
        FunctionId(self.functions.partition_point(|function| function.entry <= place) as u32 - 1)
    }

    pub fn site(&self, place: Label) -> Site {
        Site { command: self.unit_at(place).command, expression: self.expressions[place.index()] }
    }
}
