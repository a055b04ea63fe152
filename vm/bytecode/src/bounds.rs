//! Whether the ids in a unit stay within its tables.

use crate::{Constant, Field, FunctionId, Operand, Unit};

impl Unit {
    /// Linking relies on this. It holds for all that the compiler makes.
    pub fn is_within_bounds(&self) -> bool {
        let function = |id: FunctionId| id.index() < self.functions.len();
        let operand = |it: Operand| !it.is_constant() || it.index() < self.constants.len();
        let field = |field: Field<'_>| match field {
            Field::Operand(it) => operand(*it),
            Field::Operands(it) => it.start as usize + it.len as usize <= self.operands.len(),
            Field::Label(it) => it.index() < self.code.len(),
            Field::FunctionId(it) => function(*it),
            Field::HandlerId(it) => it.index() < self.handlers.len(),
            Field::ConstructorId(it) => it.index() < self.constructors.len(),
            Field::OperationId(it) => it.index() < self.operations.len(),
            _ => true,
        };
        let mut holds = function(FunctionId(0)) && self.expressions.len() == self.code.len();
        for mut instruction in self.code.iter().copied() {
            instruction.for_each_field(|it| holds &= field(it));
        }
        holds
            && self.operands.iter().copied().all(operand)
            && self.functions.iter().all(|it| it.entry.index() < self.code.len())
            && self.constants.iter().all(|constant| match *constant {
                Constant::Tag(it) => it.index() < self.constructors.len(),
                Constant::Function(it) => function(it),
                _ => true,
            })
            && self.handlers.iter().all(|handler| {
                let mut cases = handler.operations.iter();
                cases.all(|&(id, case)| id.index() < self.operations.len() && function(case))
                    && handler.value.into_iter().chain(handler.finally).all(function)
            })
    }
}
