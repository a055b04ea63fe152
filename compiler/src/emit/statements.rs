//! The instruction for each statement.

use andromeda_bytecode::Instruction;

use super::Emitter;
use crate::cps::{Op, Statement};

impl Emitter<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        self.origin = statement.origin.map(|expr| expr.as_u32());
        let window = self.registers.top();
        let operands = self.operands(&statement.arguments);
        let whole = match statement.op {
            Op::Project(_) | Op::Invert(_) | Op::Sibling(_) | Op::Captured(_) => {
                self.in_register(operands[0], window)
            }
            _ => window,
        };
        let instruction = match statement.op {
            Op::Discard => Instruction::Discard { value: operands[0] },
            Op::Rebind => Instruction::Rebind { dynamic: operands[0], value: operands[1] },
            Op::PushHypothesis => Instruction::PushHypothesis { atom: operands[0] },
            Op::RestoreBindings => Instruction::RestoreBindings { from: operands[0] },
            Op::RestoreOnReturn => Instruction::RestoreOnReturn {},
            Op::KeepBindings => Instruction::KeepBindings {},
            Op::SetDefault(operation, case) => Instruction::SetDefault { operation, case },
            Op::Capture => {
                let live = self.registers.written;
                Instruction::Capture { to: self.define(statement.result), live, function: self.id }
            }
            Op::Ask(question) => Instruction::Ask {
                to: self.define(statement.result),
                window,
                question,
                subjects: self.table(&operands),
            },
            Op::Construct(constructor) => Instruction::Construct {
                to: self.define(statement.result),
                constructor,
                fields: self.table(&operands),
            },
            Op::Close(function) => Instruction::Close {
                to: self.define(statement.result),
                function,
                captures: self.table(&operands),
            },
            Op::MakeHandler(handler) => Instruction::MakeHandler {
                to: self.define(statement.result),
                handler,
                captures: self.table(&operands),
            },
            Op::Primitive(primitive) if primitive.is_action() => Instruction::Action {
                to: self.define(statement.result),
                primitive,
                arguments: self.table(&operands),
            },
            Op::Primitive(primitive) => Instruction::Primitive {
                to: self.define(statement.result),
                primitive,
                arguments: self.table(&operands),
            },
            Op::Project(index) => {
                Instruction::Project { to: self.define(statement.result), from: whole, index }
            }
            Op::Invert(piece) => {
                Instruction::Invert { to: self.define(statement.result), from: whole, piece }
            }
            Op::Sibling(function) => {
                Instruction::Sibling { to: self.define(statement.result), function, closure: whole }
            }
            Op::Captured(index) => {
                Instruction::Captured { to: self.define(statement.result), closure: whole, index }
            }
            Op::Current => {
                Instruction::Current { to: self.define(statement.result), dynamic: operands[0] }
            }
            Op::SaveBindings => Instruction::SaveBindings { to: self.define(statement.result) },
        };
        self.push(instruction);
    }

    /// Fetching a field of the constructor just found becomes part of the test.
    pub(super) fn first_step_of_branch(&mut self, statement: &Statement) {
        self.statement(statement);
        if let [.., test, Instruction::Project { to, from, index }] = &mut self.unit.code[..]
            && let Instruction::UnlessTag { value, constructor, target } = *test
            && value == *from
        {
            *test = Instruction::Unpack { value, constructor, to: *to, index: *index, target };
            self.unit.code.pop();
            self.unit.expressions.pop();
        }
    }
}
