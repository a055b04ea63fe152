//! The instruction for each statement.

use andromeda_bytecode::Instruction;

use super::Emitter;
use crate::cps::{Op, Statement};

impl Emitter<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        self.origin = statement.origin.map(|expr| expr.as_u32());
        let window = self.registers.top();
        let (arguments, result) = (&statement.arguments[..], statement.result);
        let whole = |this: &mut Self| {
            let operand = this.operand(arguments[0]);
            this.in_register(operand, window)
        };
        // The operands come first, since the result may take the register of one that dies.
        let instruction = match statement.op {
            Op::Discard => Instruction::Discard { value: self.operand(arguments[0]) },
            Op::Rebind => Instruction::Rebind {
                dynamic: self.operand(arguments[0]),
                value: self.operand(arguments[1]),
            },
            Op::PushHypothesis => Instruction::PushHypothesis { atom: self.operand(arguments[0]) },
            Op::RestoreBindings => {
                Instruction::RestoreBindings { from: self.operand(arguments[0]) }
            }
            Op::RestoreOnReturn => Instruction::RestoreOnReturn {},
            Op::KeepBindings => Instruction::KeepBindings {},
            Op::SetDefault(operation, case) => Instruction::SetDefault { operation, case },
            Op::Capture => {
                let live = self.registers.written;
                Instruction::Capture { to: self.define(result), live, function: self.id }
            }
            Op::Ask(question) => Instruction::Ask {
                subjects: self.listed(arguments),
                to: self.define(result),
                window,
                question,
            },
            Op::Construct(constructor) => Instruction::Construct {
                fields: self.listed(arguments),
                to: self.define(result),
                constructor,
            },
            Op::Close(function) => Instruction::Close {
                captures: self.listed(arguments),
                to: self.define(result),
                function,
            },
            Op::MakeHandler(handler) => Instruction::MakeHandler {
                captures: self.listed(arguments),
                to: self.define(result),
                handler,
            },
            Op::Primitive(primitive) => {
                let (arguments, to) = (self.listed(arguments), self.define(result));
                match primitive.is_action() {
                    true => Instruction::Action { to, primitive, arguments },
                    false => Instruction::Primitive { to, primitive, arguments },
                }
            }
            Op::Project(index) => {
                Instruction::Project { from: whole(self), to: self.define(result), index }
            }
            Op::Invert(piece) => {
                Instruction::Invert { from: whole(self), to: self.define(result), piece }
            }
            Op::Sibling(function) => {
                Instruction::Sibling { closure: whole(self), to: self.define(result), function }
            }
            Op::Captured(index) => {
                Instruction::Captured { closure: whole(self), to: self.define(result), index }
            }
            Op::Current => Instruction::Current {
                dynamic: self.operand(arguments[0]),
                to: self.define(result),
            },
            Op::SaveBindings => Instruction::SaveBindings { to: self.define(result) },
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
