//! The dispatch loop.

mod calls;
mod handlers;

use std::mem;
use std::rc::Rc;

use crate::bytecode::{
    ConstructorId, FunctionId, Instruction, Label, Operand, Operands, Primitive, Register,
};
use crate::fault::{Fault, Outcome};
use crate::fields::Fields;
use crate::machine::{Host, World};
use crate::primitives::{self, Caller, inversion, questions};
use crate::program::Program;
use crate::stack::Stack;
use crate::state::Bindings;
use crate::value::{DynamicId, Value};

/// One run of a command.
pub(crate) struct Interpreter<'a> {
    program: &'a Program,
    world: &'a mut World,
    host: &'a mut dyn Host,
    stack: Stack,
    bindings: Bindings,
    /// The next instruction.
    pc: Label,
    /// Where the running function's registers start in the top segment.
    base: usize,
}

/// The registers of the running function, and the tables that its operands refer to.
struct Window<'a> {
    registers: &'a mut [Value],
    constants: &'a [Value],
    operands: &'a [Operand],
}

#[inline(always)]
fn peek<'a>(registers: &'a [Value], constants: &'a [Value], operand: Operand) -> &'a Value {
    &(if operand.is_constant() { constants } else { registers })[operand.index()]
}

impl Window<'_> {
    #[inline(always)]
    fn peek(&self, operand: Operand) -> &Value {
        peek(self.registers, self.constants, operand)
    }

    #[inline(always)]
    fn take(&mut self, operand: Operand) -> Value {
        match operand.is_last_use() {
            true => mem::take(&mut self.registers[operand.index()]),
            false => self.peek(operand).copy(),
        }
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: Value) {
        self.registers[register.index()].set(value);
    }

    #[inline(always)]
    fn gather<Head: Copy>(&mut self, head: Head, operands: Operands) -> Fields<Head> {
        let values = match *operands.of(self.operands) {
            [a] => [self.take(a), Value::Unit, Value::Unit],
            [a, b] => [self.take(a), self.take(b), Value::Unit],
            [a, b, c] => [self.take(a), self.take(b), self.take(c)],
            ref more => return Fields::new(head, more.iter().map(|&operand| self.take(operand))),
        };
        Fields::small(head, values, operands.len as usize)
    }

    /// Puts the operands in the registers from `first` on.
    #[inline(always)]
    fn pass(&mut self, operands: Operands, first: usize) {
        for (offset, &operand) in operands.of(self.operands).iter().enumerate() {
            if operand != Operand::last_use(Register((first + offset) as u32)) {
                let value = self.take(operand);
                self.registers[first + offset].set(value);
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self, from: usize, live: u32) {
        let registers = self.registers.get_mut(from..live as usize).unwrap_or_default();
        for register in registers {
            if !register.is_plain() {
                register.set(Value::Unit);
            }
        }
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program, world: &'a mut World, host: &'a mut dyn Host) -> Self {
        let (stack, bindings) = (Stack::default(), world.state.bindings.clone());
        Interpreter { program, world, host, stack, bindings, pc: Label(0), base: 0 }
    }

    /// What a primitive, or the description of a fault, may see and change.
    pub fn caller(&mut self) -> Caller<'_> {
        Caller {
            program: self.program,
            world: self.world,
            host: self.host,
            stack: &self.stack,
            bindings: &self.bindings,
            next: self.pc,
        }
    }

    #[inline(always)]
    fn window(&mut self) -> Window<'_> {
        Window {
            registers: &mut self.stack.top.registers[self.base..],
            constants: &self.program.constants,
            operands: &self.program.operands,
        }
    }

    pub fn run(&mut self, main: FunctionId) -> Outcome<Value> {
        self.enter(main, 0)?;
        loop {
            let transfer = self.run_straight()?;
            if let Some(result) = self.transfer(transfer)? {
                return Ok(result);
            }
        }
    }

    /// Runs the instructions that need only the registers, and stops after fetching another.
    #[inline(always)]
    fn run_straight(&mut self) -> Outcome<&'a Instruction> {
        let program = self.program;
        let mut pc = self.pc;
        let mut window = self.window();
        let stop = loop {
            let instruction = &program.code[pc.index()];
            pc.0 += 1;
            match *instruction {
                Instruction::Move { to, from } => {
                    let value = window.take(from);
                    window.set(to, value);
                }
                Instruction::Construct { to, constructor, fields } => {
                    let fields = window.gather(constructor, fields);
                    window.set(to, Value::Data(fields));
                }
                Instruction::Project { to, from, index } => match window.peek(from) {
                    Value::Data(fields) if (index as usize) < fields.len() => {
                        window.set(to, fields[index as usize].copy());
                    }
                    other => break Err(other.is_not("a tuple with more parts")),
                },
                Instruction::Close { to, function, captures } => {
                    let captures = window.gather(function, captures);
                    window.set(to, Value::Closure(captures));
                }
                Instruction::Sibling { to, function, closure } => match window.peek(closure) {
                    Value::Closure(captures) => {
                        window.set(
                            to,
                            Value::Closure(Fields::new(function, captures.iter().cloned())),
                        );
                    }
                    other => break Err(other.is_not("a closure")),
                },
                Instruction::MakeHandler { to, handler, captures } => {
                    let captures = window.gather(handler, captures);
                    window.set(to, Value::Handler(captures));
                }
                Instruction::Captured { to, closure, index } => match window.peek(closure) {
                    Value::Closure(captures) => window.set(to, captures[index as usize].copy()),
                    Value::Handler(captures) => window.set(to, captures[index as usize].copy()),
                    other => break Err(other.is_not("a closure")),
                },
                Instruction::Invert { to, from, piece } => {
                    match inversion::piece(window.peek(from), piece) {
                        Ok(judgment) => window.set(to, judgment.into()),
                        Err(fault) => break Err(fault),
                    }
                }
                Instruction::Jump { target } => pc = target,
                Instruction::UnlessTag { value, constructor, target } => match window.peek(value) {
                    Value::Tag(found) if *found == constructor => {}
                    Value::Data(fields) if fields.head() == constructor => {}
                    Value::Tag(_) | Value::Data(..) => pc = target,
                    other => break Err(other.is_not("a constructor")),
                },
                Instruction::UnlessFormer { value, former, target } => match window.peek(value) {
                    Value::Judgment(found) if inversion::has_former(found, former) => {}
                    Value::Judgment(_) => pc = target,
                    other => break Err(other.is_not("a judgment")),
                },
                Instruction::UnlessSame { left, right, target } => {
                    if !window.peek(left).same(window.peek(right)) {
                        pc = target;
                    }
                }
                Instruction::UnlessJudgment { value, target } => {
                    if !matches!(window.peek(value), Value::Judgment(_)) {
                        pc = target;
                    }
                }
                _ => break Ok(instruction),
            }
        };
        self.pc = pc;
        stop
    }

    /// Runs any other instruction. Gives the command's value when it has one.
    #[inline(always)]
    fn transfer(&mut self, instruction: &Instruction) -> Outcome<Option<Value>> {
        match *instruction {
            Instruction::Primitive { to, primitive, arguments } => {
                let value = self.primitive(primitive, arguments)?;
                self.window().set(to, value);
            }
            Instruction::Call { to, window, callee, arguments } => {
                self.call(to, window, callee, arguments)?;
            }
            Instruction::TailCall { live, callee, arguments } => {
                return self.tail_call(live, callee, arguments);
            }
            Instruction::NoteCall {} => {
                if let Some(frame) = self.stack.top.frames.last_mut() {
                    frame.tail_call = Label(self.pc.0 + 1);
                }
            }
            Instruction::Return { live, value } => {
                let mut window = self.window();
                let value = window.take(value);
                window.clear(0, live);
                return self.finish(value);
            }
            _ => return self.effect(instruction),
        }
        Ok(None)
    }

    #[inline(never)]
    fn effect(&mut self, instruction: &Instruction) -> Outcome<Option<Value>> {
        match *instruction {
            Instruction::NoMatch { value } => {
                return Err(Box::new(Fault::NoMatch(self.window().take(value))));
            }
            Instruction::Perform { to, window, operation, arguments } => {
                self.stack.top.reserve(self.base + window.index() + arguments.len as usize)?;
                self.window().pass(arguments, window.index());
                self.push_restoring_frame(to, window);
                self.dispatch(operation, arguments.len as usize)?;
            }
            Instruction::TailPerform { live, operation, arguments } => {
                let mut window = self.window();
                window.pass(arguments, 0);
                window.clear(arguments.len as usize, live);
                self.restore_on_return();
                self.dispatch(operation, arguments.len as usize)?;
            }
            Instruction::Handle { to, window, handler, body } => {
                let (handler, body) = (self.window().take(handler), self.window().take(body));
                self.push_restoring_frame(to, window);
                self.install(handler, body)?;
            }
            Instruction::TailHandle { live, handler, body } => {
                let (handler, body) = (self.window().take(handler), self.window().take(body));
                self.window().clear(0, live);
                self.restore_on_return();
                self.install(handler, body)?;
            }
            Instruction::Finally { to, window, handler, value } => {
                let (handler, value) = (self.window().take(handler), self.window().take(value));
                self.finally(to, window, handler, value)?;
            }
            Instruction::Capture { to, live, function } => self.capture(to, live, function)?,
            Instruction::Resume { to, window, continuation, value } => {
                let segments = self.claim(continuation)?;
                let value = self.window().take(value);
                self.push_restoring_frame(to, window);
                return self.resume(segments, value);
            }
            Instruction::TailResume { live, continuation, value } => {
                let segments = self.claim(continuation)?;
                let value = self.window().take(value);
                self.window().clear(0, live);
                self.restore_on_return();
                return self.resume(segments, value);
            }
            Instruction::Ask { to, window, question, subjects } => {
                self.ask(to, window, question, subjects)?;
            }
            Instruction::Verify { to, answer, question, subjects } => {
                let mut window = self.window();
                let answer = window.take(Operand::last_use(answer));
                let subjects = subjects.of(window.operands).iter().map(|&one| window.peek(one));
                let value = questions::verify(question, subjects, &answer)?;
                window.set(to, value);
            }
            Instruction::Current { to, dynamic } => {
                let dynamic = self.window().take(dynamic);
                let value = self.current(dynamic.dynamic()?);
                self.window().set(to, value);
            }
            Instruction::Rebind { dynamic, value } => {
                let (dynamic, value) = (self.window().take(dynamic), self.window().take(value));
                self.bindings.insert_mut(dynamic.dynamic()?, value);
            }
            Instruction::PushHypothesis { atom } => {
                let list =
                    Value::cons(self.window().take(atom), self.current(DynamicId::HYPOTHESES));
                self.bindings.insert_mut(DynamicId::HYPOTHESES, list);
            }
            Instruction::SaveBindings { to } => {
                let saved = Value::Bindings(Rc::new(self.bindings.clone()));
                self.window().set(to, saved);
            }
            Instruction::RestoreBindings { from } => match self.window().take(from) {
                Value::Bindings(saved) => self.bindings = Rc::unwrap_or_clone(saved),
                other => return Err(other.is_not("the values of the dynamic variables")),
            },
            Instruction::RestoreOnReturn {} => self.restore_on_return(),
            Instruction::KeepBindings {} => self.world.state.bindings = self.bindings.clone(),
            Instruction::SetDefault { operation, case } => {
                self.world.state.defaults.insert_mut(operation, case);
            }
            _ => unreachable!("{} is run by the dispatch loop", instruction.name()),
        }
        Ok(None)
    }

    /// A continuation may predate a dynamic variable, which then has its top-level value.
    fn current(&self, dynamic: DynamicId) -> Value {
        let value = self.bindings.get(&dynamic).or_else(|| self.world.state.bindings.get(&dynamic));
        value.map_or(Value::Tag(ConstructorId::NIL), Value::copy)
    }

    #[inline(always)]
    fn primitive(&mut self, primitive: Primitive, operands: Operands) -> Outcome<Value> {
        let Interpreter { program, world, host, stack, bindings, pc, base } = self;
        let registers = &stack.top.registers[*base..];
        let mut arguments = [&Value::Unit; primitives::MAX_ARITY];
        for (argument, &operand) in arguments.iter_mut().zip(operands.of(&program.operands)) {
            *argument = peek(registers, &program.constants, operand);
        }
        let mut caller = Caller { program, world, host: *host, stack, bindings, next: *pc };
        primitives::call(primitive, &arguments, &mut caller)
    }
}
