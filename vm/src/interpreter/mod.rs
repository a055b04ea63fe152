//! Runs a command. This is the outer loop, for the instructions that the inner one leaves.

mod calls;
mod dispatch;
mod handlers;
mod window;

use crate::bytecode::{FunctionId, Instruction, Label, Register};
use crate::caller::Caller;
use crate::fault::{Fault, Outcome};
use crate::host::{Host, Signals};
use crate::primitives;
use crate::program::Program;
use crate::stack::Stack;
use crate::value::{Bindings, Object, Value};
use crate::world::World;
use window::{Window, peek_all};

/// One run of a command.
pub(crate) struct Interpreter<'a> {
    program: &'a Program,
    signals: &'a Signals,
    world: &'a mut World,
    host: &'a mut dyn Host,
    stack: Stack,
    bindings: Bindings,
    /// The next instruction.
    pc: Label,
    /// Where the running function's registers start in the top segment.
    base: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(
        program: &'a Program,
        signals: &'a Signals,
        world: &'a mut World,
        host: &'a mut dyn Host,
    ) -> Self {
        let (stack, bindings) = (Stack::default(), world.state.bindings.clone());
        Interpreter { program, signals, world, host, stack, bindings, pc: Label(0), base: 0 }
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
        Window { registers: &mut self.stack.top.registers[self.base..], program: self.program }
    }

    pub fn run(&mut self, main: FunctionId) -> Outcome<Value> {
        self.enter(main, 0)?;
        loop {
            let mut outcome = Ok(());
            self.run_within_segment(&mut outcome);
            outcome?;
            if let Some(result) = self.execute(&self.program.code[self.pc.index() - 1])? {
                return Ok(result);
            }
        }
    }

    /// Gives the command's value when it has one.
    fn execute(&mut self, instruction: &Instruction) -> Outcome<Option<Value>> {
        match *instruction {
            Instruction::Action { to, primitive, arguments } => {
                let Interpreter { program, world, host, stack, bindings, pc, base, .. } = self;
                let arguments = peek_all(&stack.top.registers[*base..], program, arguments);
                let mut caller = Caller { program, world, host: *host, stack, bindings, next: *pc };
                let value = primitives::call(primitive, &arguments, &mut caller)?;
                self.window().set(to, value);
            }
            Instruction::Discard { value } => {
                let value = self.window().take(value);
                primitives::warn_of_discarded(&value, &mut self.caller());
            }
            Instruction::Loop { .. } => {
                self.heed_signals()?;
                self.pc.0 -= 1;
            }
            Instruction::Call { to, window, callee, arguments } => {
                self.call(to, window, callee, arguments)?;
            }
            Instruction::TailCall { live, callee, arguments } => {
                return self.tail_call(live, callee, arguments);
            }
            Instruction::Return { live, value } => {
                let mut window = self.window();
                let value = window.take(value);
                window.clear(0, live);
                return self.finish(value);
            }
            Instruction::NoMatch { value } => {
                return Err(Box::new(Fault::NoMatch(self.window().take(value))));
            }
            Instruction::Perform { to, window, operation, arguments } => {
                self.stack.reserve(self.base + window.index() + arguments.len as usize)?;
                self.window().pass(arguments, window);
                self.push_restoring_frame(to, window);
                self.dispatch(operation, arguments.len as usize)?;
            }
            Instruction::TailPerform { live, operation, arguments } => {
                let mut window = self.window();
                window.pass(arguments, Register(0));
                window.clear(arguments.len, live);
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
            Instruction::Rebind { dynamic, value } => {
                let (dynamic, value) = (self.window().take(dynamic), self.window().take(value));
                self.bindings.bind(dynamic.dynamic()?, value);
            }
            Instruction::SaveBindings { to } => {
                let saved = Object::Bindings(self.bindings.clone()).into();
                self.window().set(to, saved);
            }
            Instruction::RestoreBindings { from } => {
                self.bindings = self.window().take(from).bindings()?
            }
            Instruction::RestoreOnReturn {} => self.restore_on_return(),
            Instruction::KeepBindings {} => self.world.state.bindings = self.bindings.clone(),
            Instruction::SetDefault { operation, case } => {
                self.world.state.defaults.insert_mut(operation, case);
            }
            _ => unreachable!("{} is run by the inner loop", instruction.name()),
        }
        Ok(None)
    }
}
