//! The instructions that end a continuation: jumps, tests, calls and returns.

use andromeda_bytecode::{Constant, Instruction, Label, Operand, Operands, Register};

use super::registers::Registers;
use super::{Emitter, OperandList, register_of};
use crate::cps::{Arg, Cont, End, Invocation, Test, Transfer};

impl Emitter<'_> {
    pub(super) fn end(&mut self, end: &End, next: Option<Cont>) {
        self.origin = end.origin.map(|expr| expr.as_u32());
        let window = self.registers.top();
        let mut operands = OperandList::new();
        end.arguments.iter().for_each(|&argument| operands.push(self.operand(argument)));
        match end.transfer {
            Transfer::Return => {
                self.push(Instruction::Return { live: self.registers.written, value: operands[0] })
            }
            Transfer::NoMatch => self.push(Instruction::NoMatch { value: operands[0] }),
            Transfer::Jump(target) => {
                self.pass_parameters(target, &mut operands);
                self.go_to(target, next);
            }
            Transfer::Branch { test, yes, no } => {
                let target = Label(0);
                let instruction = match test {
                    Test::Tag(constructor) => Instruction::UnlessTag {
                        value: self.in_register(operands[0], window),
                        constructor,
                        target,
                    },
                    Test::Former(former) => Instruction::UnlessFormer {
                        value: self.in_register(operands[0], window),
                        former,
                        target,
                    },
                    Test::Same => {
                        Instruction::UnlessSame { left: operands[0], right: operands[1], target }
                    }
                    Test::IsJudgment => Instruction::UnlessJudgment {
                        value: self.in_register(operands[0], window),
                        target,
                    },
                };
                self.push_jump(instruction, no);
                self.leads_to(no);
                self.go_to(yes, next);
            }
            Transfer::Invoke { kind, then: Some(then) } => {
                let to = self.define(self.function.continuations[then].parameters[0]);
                self.call(kind, to, window, &operands);
            }
            Transfer::Invoke { kind: Invocation::Call { .. }, then: None }
                if self.is_self_call(&end.arguments) =>
            {
                self.loop_back(&mut operands);
            }
            Transfer::Invoke { kind, then: None } => self.tail_call(kind, &mut operands),
        }
    }

    fn leads_to(&mut self, target: Cont) {
        self.written_on_entry[target] = self.written_on_entry[target].max(self.registers.written);
    }

    fn go_to(&mut self, target: Cont, next: Option<Cont>) {
        self.leads_to(target);
        if next != Some(target) {
            self.push_jump(Instruction::Jump { target: Label(0) }, target);
        }
    }

    fn pass_parameters(&mut self, target: Cont, operands: &mut [Operand]) {
        let parameters = &self.function.continuations[target].parameters;
        if parameters.iter().any(|&var| self.homes[var].is_none()) {
            let live = self.liveness.on_entry[target].iter().filter_map(|&var| self.homes[var]);
            let mut registers = Registers::with(live, self.floor, 0);
            match operands {
                [only] if !only.is_constant() && registers.is_free(register_of(*only)) => {
                    self.homes[parameters[0]] = Some(register_of(*only));
                }
                _ => parameters.iter().for_each(|&var| {
                    _ = self.homes[var].get_or_insert_with(|| registers.take_lowest())
                }),
            }
        }
        let homes: Vec<Register> = parameters.iter().filter_map(|&var| self.homes[var]).collect();
        self.avoid_clobbering(operands, &homes);
        for (&to, &from) in homes.iter().zip(&*operands) {
            if from.is_constant() || register_of(from) != to {
                self.push(Instruction::Move { to, from });
            }
        }
    }

    /// Prepares for `operands` to be written to `targets` in order, by moving aside each one that
    /// an earlier write would overwrite.
    fn avoid_clobbering(&mut self, operands: &mut [Operand], targets: &[Register]) {
        let above_targets = targets.iter().map(|target| target.0 + 1).max().unwrap_or(0);
        self.registers.written = self.registers.written.max(above_targets);
        let original = OperandList::from_slice(operands);
        let reads =
            |operand: Operand, register| !operand.is_constant() && register_of(operand) == register;
        for (position, operand) in
            operands.iter_mut().enumerate().filter(|(_, one)| !one.is_constant())
        {
            let source = register_of(*operand);
            let Some(earlier) = targets[..position].iter().position(|&target| target == source)
            else {
                continue;
            };
            if reads(original[earlier], source) {
                // The register keeps its value, and must not be emptied.
                *operand = Operand::copy(source);
                continue;
            }
            let aside = Register(self.registers.written);
            self.registers.written += 1;
            let is_read_again = original.iter().filter(|&&one| reads(one, source)).count() > 1;
            let from = if is_read_again { Operand::copy(source) } else { *operand };
            self.push(Instruction::Move { to: aside, from });
            *operand = Operand::last_use(aside);
        }
    }

    fn call(&mut self, kind: Invocation, to: Register, window: Register, operands: &[Operand]) {
        let instruction = match kind {
            Invocation::Call { .. } => Instruction::Call {
                to,
                window,
                callee: operands[0],
                arguments: self.table(&operands[1..]),
            },
            Invocation::Perform { operation, .. } => {
                Instruction::Perform { to, window, operation, arguments: self.table(operands) }
            }
            Invocation::Handle => {
                Instruction::Handle { to, window, handler: operands[0], body: operands[1] }
            }
            Invocation::Finally => {
                Instruction::Finally { to, window, handler: operands[0], value: operands[1] }
            }
            Invocation::Resume => {
                Instruction::Resume { to, window, continuation: operands[0], value: operands[1] }
            }
        };
        self.push(instruction);
    }

    /// The table of a tail transfer's arguments, which go to the first registers.
    fn tail_arguments(&mut self, operands: &mut [Operand], noted: bool) -> Operands {
        let targets: Vec<Register> = (0..operands.len() as u32).map(Register).collect();
        self.avoid_clobbering(operands, &targets);
        self.size = self.size.max(operands.len() as u32 + 1);
        if noted {
            self.push(Instruction::NoteCall {});
        }
        self.table(operands)
    }

    /// Whether this is a call of the function being emitted, with all its arguments, none of which
    /// is the function again.
    fn is_self_call(&self, operands: &[Arg]) -> bool {
        let (callee, arguments) = (operands[0], &operands[1..]);
        arguments.len() == self.function.arity
            && !arguments.contains(&callee)
            && match callee {
                Arg::Constant(index) => {
                    self.unit.constants[index as usize] == Constant::Function(self.id)
                }
                Arg::Var(var) => var == self.function.environment(),
            }
    }

    /// `operands` are the function itself and its arguments.
    fn loop_back(&mut self, operands: &mut OperandList) {
        let callee = operands.remove(0);
        if !callee.is_constant() {
            operands.push(callee);
        }
        while let Some(last) = (operands.len() as u32).checked_sub(1)
            && operands[last as usize] == Operand::last_use(Register(last))
        {
            operands.pop();
        }
        let arguments = self.tail_arguments(operands, false);
        self.push_jump(Instruction::Loop { arguments, target: Label(0) }, Cont::ENTRY);
    }

    fn tail_call(&mut self, kind: Invocation, operands: &mut [Operand]) {
        let live = self.registers.written;
        let instruction = match kind {
            Invocation::Call { noted } => {
                // An argument that is moved aside must not take the callee with it.
                let (callee, arguments) = operands.split_at_mut(1);
                for argument in arguments.iter_mut().filter(|one| one.is_last_use()) {
                    if callee[0] == Operand::copy(register_of(*argument)) {
                        *argument = callee[0];
                    }
                }
                let arguments = self.tail_arguments(arguments, noted);
                Instruction::TailCall { live, callee: callee[0], arguments }
            }
            Invocation::Perform { operation, noted } => Instruction::TailPerform {
                live,
                operation,
                arguments: self.tail_arguments(operands, noted),
            },
            Invocation::Handle => {
                Instruction::TailHandle { live, handler: operands[0], body: operands[1] }
            }
            Invocation::Resume => {
                Instruction::TailResume { live, continuation: operands[0], value: operands[1] }
            }
            Invocation::Finally => unreachable!("`finally` is never invoked in tail position"),
        };
        self.push(instruction);
    }
}
