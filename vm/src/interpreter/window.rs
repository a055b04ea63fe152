//! Reading and writing the registers of the running function.

use std::mem::{self, ManuallyDrop};

use crate::bytecode::{Operand, Operands, Register};
use crate::program::Program;
use crate::value::{Fields, Value};

pub(super) struct Window<'a> {
    pub registers: &'a mut [Value],
    pub program: &'a Program,
}

#[inline(always)]
fn peek<'a>(registers: &'a [Value], program: &'a Program, operand: Operand) -> &'a Value {
    match operand.is_constant() {
        true => &program.constants[operand.index()],
        false => &registers[operand.index()],
    }
}

/// The first `N` operands, padded with `()`.
#[inline(always)]
pub(super) fn peek_all<'a, const N: usize>(
    registers: &'a [Value],
    program: &'a Program,
    operands: Operands,
) -> [&'a Value; N] {
    let mut values = [const { &Value::UNIT }; N];
    for (value, &operand) in values.iter_mut().zip(operands.of(&program.operands)) {
        *value = peek(registers, program, operand);
    }
    values
}

impl Window<'_> {
    #[inline(always)]
    pub fn get(&self, register: Register) -> &Value {
        &self.registers[register.index()]
    }

    #[inline(always)]
    pub fn peek(&self, operand: Operand) -> &Value {
        peek(self.registers, self.program, operand)
    }

    #[inline(always)]
    pub fn take(&mut self, operand: Operand) -> Value {
        match operand.is_last_use() {
            true => mem::take(&mut self.registers[operand.index()]),
            false => self.peek(operand).clone(),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        // If a failed bounds check had to drop it, the value would be stored on every pass.
        let value = ManuallyDrop::new(value);
        let register = &mut self.registers[register.index()];
        register.set(ManuallyDrop::into_inner(value));
    }

    #[inline(always)]
    pub fn gather<Head: Copy>(&mut self, head: Head, operands: Operands) -> Fields<Head> {
        let values = match *operands.of(&self.program.operands) {
            [a] => [self.take(a), Value::UNIT, Value::UNIT],
            [a, b] => [self.take(a), self.take(b), Value::UNIT],
            [a, b, c] => [self.take(a), self.take(b), self.take(c)],
            ref more => return Fields::new(head, more.iter().map(|&operand| self.take(operand))),
        };
        Fields::small(head, values, operands.len)
    }

    /// Puts the operands in the registers from `first` on.
    #[inline(always)]
    pub fn pass(&mut self, operands: Operands, first: Register) {
        for (register, &operand) in
            (first.0..).map(Register).zip(operands.of(&self.program.operands))
        {
            if operand != Operand::last_use(register) {
                let value = self.take(operand);
                self.set(register, value);
            }
        }
    }

    /// Empties the registers that an instruction has looked at for the last time. Left alone, they
    /// would keep every stage of a term that is built in many steps.
    #[inline(always)]
    pub fn release(&mut self, operands: Operands) {
        for operand in operands.of(&self.program.operands).iter().filter(|it| it.is_last_use()) {
            self.registers[operand.index()].set(Value::UNIT);
        }
    }

    #[inline(always)]
    pub fn clear(&mut self, from: u32, live: u32) {
        let Some(registers) = self.registers.get_mut(from as usize..live as usize) else { return };
        for register in registers.iter_mut().filter(|register| !register.is_unit()) {
            register.set(Value::UNIT);
        }
    }
}
