//! Operations, handlers and continuations.
//!
//! A case starts as an ordinary call at the place of its operation, with the handlers up to its
//! own hidden. If it ends in `yield` it simply returns; otherwise it captures the continuation.

use std::mem;

use super::Interpreter;
use super::window::peek_all;
use crate::bytecode::{
    FunctionId, Instruction, Label, Operand, Operands, OperationId, Question, Register,
};
use crate::fault::{Fault, Outcome};
use crate::primitives::questions;
use crate::value::{Continuation, Object, Segment, Value};

impl Interpreter<'_> {
    /// Enters the next case for `operation`, whose `count` arguments are in the first registers.
    pub(super) fn dispatch(&mut self, operation: OperationId, count: usize) -> Outcome<()> {
        let mut depth = 0_usize;
        while let Some(segment) = self.stack.at(depth) {
            if segment.hidden > 0 {
                depth = depth.saturating_add(segment.hidden as usize);
                continue;
            }
            depth += 1;
            let Some(handler) = segment.handler.handler() else { continue };
            let cases = &self.program.handlers[handler.head().index()].operations;
            if let Some(&(_, case)) = cases.iter().find(|(handled, _)| *handled == operation) {
                let handler = segment.handler.clone();
                self.stack.top.hidden = depth as u32;
                self.enter(case, self.base)?;
                self.window().set(Register(count as u32), handler);
                return Ok(());
            }
        }
        let Some(&default) = self.world.state.defaults.get(&operation) else {
            let arguments = self.window().registers[..count - 1].to_vec();
            return Err(Box::new(Fault::Unhandled { operation, arguments }));
        };
        self.stack.top.hidden = u32::MAX;
        self.enter(default, self.base)
    }

    /// Performs the operation for a question that α-equality has not answered.
    pub(super) fn ask(
        &mut self,
        to: Register,
        window: Register,
        question: Question,
        subjects: Operands,
    ) -> Outcome<()> {
        let registers = self.window();
        let [first, second] = peek_all(registers.registers, registers.program, subjects);
        let mut arguments = questions::arguments(question, first, second)?;
        arguments.push(None::<Value>.into());
        let count = arguments.len();
        self.world.explanation = Value::UNIT;
        self.push_restoring_frame(to, window);
        self.stack.reserve(self.base + count)?;
        self.window()
            .registers
            .iter_mut()
            .zip(arguments)
            .for_each(|(register, it)| register.set(it));
        self.dispatch(question.operation(), count)
    }

    /// What the instruction just returned to makes of `answer`: an `Ask` verifies it.
    pub(super) fn verified(&mut self, answer: Value) -> Outcome<Value> {
        let Instruction::Ask { question, subjects, .. } = self.program.code[self.pc.index() - 1]
        else {
            return Ok(answer);
        };
        let registers = self.window();
        let [first, second, goal] = peek_all(registers.registers, registers.program, subjects);
        questions::verify(question, first, second, &answer).map_err(|mut fault| {
            if let Fault::Denied { subjects, .. } = &mut *fault {
                subjects.extend(goal.judgment().ok().cloned());
            }
            fault
        })
    }

    /// Lays `segment` on the one whose next call would start at the current registers.
    fn suspend_under(&mut self, segment: Segment) {
        self.stack.top.window = self.base as u32;
        self.stack.push(segment);
    }

    pub(super) fn install(&mut self, handler: Value, body: Value) -> Outcome<()> {
        if handler.handler().is_none() {
            return Err(handler.is_not("a handler"));
        }
        let function = body.function().ok_or_else(|| body.is_not("a function"))?;
        let installed_with = self.bindings.clone();
        self.suspend_under(Segment { handler, installed_with, ..Segment::default() });
        self.base = 0;
        self.enter_with(function, [body])
    }

    /// Takes the value of a segment's first function through the `val` cases of its handler.
    #[inline(never)]
    pub(super) fn leave_segment(&mut self, value: Value) -> Outcome<Option<Value>> {
        while self.stack.top.frames.is_empty() {
            let Some(finished) = self.stack.pop() else { return Ok(Some(value)) };
            self.bindings = finished.installed_with;
            self.base = self.stack.top.window as usize;
            if let Some(handler) = finished.handler.handler()
                && let Some(case) = self.program.handlers[handler.head().index()].value
            {
                self.enter_with(case, [value, finished.handler])?;
                return Ok(None);
            }
        }
        self.finish(value)
    }

    pub(super) fn finally(
        &mut self,
        to: Register,
        window: Register,
        handler: Value,
        value: Value,
    ) -> Outcome<()> {
        let cases = handler.handler().ok_or_else(|| handler.is_not("a handler"))?;
        let Some(case) = self.program.handlers[cases.head().index()].finally else {
            self.window().set(to, value);
            return Ok(());
        };
        self.push_frame(to, window);
        self.enter_with(case, [value, handler])
    }

    pub(super) fn capture(&mut self, to: Register, live: u32, case: FunctionId) -> Outcome<()> {
        let mut segments = self.stack.split_off(self.stack.top.hidden as usize);
        let (old_base, new_base) = (self.base, self.stack.top.window as usize);
        self.base = new_base;
        let size = self.program.functions[case.index()].registers as usize;
        self.stack.reserve(new_base + size)?;
        if let Some(raiser) = segments.last_mut() {
            let own = &mut raiser.registers[old_base..old_base + live as usize];
            let registers = self.stack.top.registers[new_base..].iter_mut();
            registers.zip(own).for_each(|(register, value)| register.set(mem::take(value)));
        }
        let spent = self.world.trail.new_cell(Value::UNIT);
        let continuation = Continuation { segments: segments.into(), spent };
        self.window().set(to, Object::Continuation(continuation).into());
        Ok(())
    }

    /// Spends a continuation. One from an earlier command is copied, so a rollback finds it whole.
    pub(super) fn claim(&mut self, continuation: Operand) -> Outcome<Vec<Segment>> {
        let value = self.window().take(continuation);
        let Some(Object::Continuation(continuation)) = value.object() else {
            return Err(value.is_not("a continuation"));
        };
        if let Some(first) = continuation.spent.get().place() {
            return Err(Box::new(Fault::ResumedTwice { first }));
        }
        let here = Object::Place(Label(self.pc.0 - 1));
        self.world.trail.write(&continuation.spent, here.into());
        Ok(match continuation.spent.born == self.world.trail.command {
            true => continuation.segments.take(),
            false => continuation.segments.borrow().clone(),
        })
    }

    /// Puts the segments back, and returns `value` from the operation that left them.
    pub(super) fn resume(
        &mut self,
        segments: Vec<Segment>,
        value: Value,
    ) -> Outcome<Option<Value>> {
        self.stack.top.window = self.base as u32;
        self.stack.append(segments);
        self.finish(value)
    }
}
