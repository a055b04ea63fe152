//! Appends a unit to the program, with the program's numbers in place of its own.

use andromeda_record::{Name, Type};

use super::{Extent, LinkedUnit, Program};
use crate::bytecode::{
    Constant, ConstructorId, Field, Function, FunctionId, Handler, HandlerId, Label, Operand,
    OperationId, Unit,
};
use crate::fault::{Fault, Outcome};
use crate::value::{Object, Value};

/// What the ids of a unit come to in the program.
pub(super) struct Renumbering {
    pub start: Extent,
    constructors: Vec<u32>,
    operations: Vec<u32>,
}

impl Renumbering {
    pub fn function(&self, id: FunctionId) -> FunctionId {
        FunctionId(self.start.functions + id.0)
    }

    pub fn constructor(&self, id: ConstructorId) -> ConstructorId {
        ConstructorId(self.constructors[id.index()])
    }

    fn operation(&self, id: OperationId) -> OperationId {
        OperationId(self.operations[id.index()])
    }
}

impl Program {
    /// Appends a unit, with the values of its imports in place, and gives its first function.
    pub fn link(&mut self, unit: &Unit) -> Outcome<FunctionId> {
        let numbers = self.renumber(unit);
        let start = numbers.start;
        self.append_constants(&unit.constants, &numbers).inspect_err(|_| self.truncate(start))?;
        self.append_code(unit, &numbers, |index| start.constants + index as u32);
        self.units.push(LinkedUnit { command: unit.command, is_library: unit.is_library, start });
        Ok(numbers.function(FunctionId(0)))
    }

    pub(super) fn renumber(&mut self, unit: &Unit) -> Renumbering {
        Renumbering {
            start: self.extent(),
            constructors: unit.constructors.iter().map(|it| self.constructors.number(it)).collect(),
            operations: unit.operations.iter().map(|it| self.operations.number(it)).collect(),
        }
    }

    pub(super) fn append_constants(
        &mut self,
        constants: &[Constant],
        numbers: &Renumbering,
    ) -> Outcome<()> {
        self.constants.reserve(constants.len());
        for constant in constants {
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
                Constant::Tag(id) => Value::tag(numbers.constructor(*id)),
                Constant::Function(id) => Value::closed(numbers.function(*id)),
                Constant::Dynamic(key) => Object::Dynamic(self.dynamic(*key)).into(),
                Constant::Import(import) => match self.definition(import.key) {
                    Some(value) => value.clone(),
                    None => return Err(Box::new(Fault::Undefined(import.name.to_string()))),
                },
            };
            self.constants.push(value);
        }
        Ok(())
    }

    /// `constant` gives the position of each of the unit's constants.
    pub(super) fn append_code(
        &mut self,
        unit: &Unit,
        numbers: &Renumbering,
        constant: impl Fn(usize) -> u32,
    ) {
        let start = numbers.start;
        let operand = |operand: Operand| match operand.is_constant() {
            true => Operand::constant(constant(operand.index())),
            false => operand,
        };
        self.code.extend(unit.code.iter().copied().map(|mut instruction| {
            instruction.for_each_field(|field| match field {
                Field::Operand(field) => *field = operand(*field),
                Field::Operands(field) => field.start += start.operands,
                Field::Label(field) => field.0 += start.code,
                Field::FunctionId(field) => *field = numbers.function(*field),
                Field::HandlerId(field) => *field = HandlerId(start.handlers + field.0),
                Field::ConstructorId(field) => *field = numbers.constructor(*field),
                Field::OperationId(field) => *field = numbers.operation(*field),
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
                    .map(|&(id, case)| (numbers.operation(id), numbers.function(case)))
                    .collect(),
                value: handler.value.map(|it| numbers.function(it)),
                finally: handler.finally.map(|it| numbers.function(it)),
            }
        }));
    }
}
