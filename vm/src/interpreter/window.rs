//! Reading and writing the registers of the running function.

use std::mem;

use crate::bytecode::{Operand, Operands, Register};
use crate::fields::Fields;
use crate::primitives::MAX_ARITY;
use crate::program::Program;
use crate::value::Value;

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

/// The arguments of a primitive, padded with `()`.
#[inline(always)]
pub(super) fn peek_all<'a>(
    registers: &'a [Value],
    program: &'a Program,
    operands: Operands,
) -> [&'a Value; MAX_ARITY] {
    let mut values = [&Value::Unit; MAX_ARITY];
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
            false => self.peek(operand).copy(),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        self.registers[register.index()].set(value);
    }

    #[inline(always)]
    pub fn gather<Head: Copy>(&mut self, head: Head, operands: Operands) -> Fields<Head> {
        let values = match *operands.of(&self.program.operands) {
            [a] => [self.take(a), Value::Unit, Value::Unit],
            [a, b] => [self.take(a), self.take(b), Value::Unit],
            [a, b, c] => [self.take(a), self.take(b), self.take(c)],
            ref more => return Fields::new(head, more.iter().map(|&operand| self.take(operand))),
        };
        Fields::small(head, values, operands.len as usize)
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

    #[inline(always)]
    pub fn clear(&mut self, from: u32, live: u32) {
        for register in self.registers.get_mut(from as usize..live as usize).unwrap_or_default() {
            if !register.is_plain() {
                register.set(Value::Unit);
            }
        }
    }
}
