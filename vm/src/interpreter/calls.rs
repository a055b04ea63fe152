//! Calls and returns in full generality: partial applications, externals, growth of the stack.

use super::Interpreter;
use crate::bytecode::{FunctionId, Operand, Operands, Register};
use crate::fault::{Fault, Outcome};
use crate::host::Signals;
use crate::primitives;
use crate::value::{Fields, Frame, Object, Saved, Value};

impl Interpreter<'_> {
    /// Starts `function` on the registers from `base` on.
    #[inline(always)]
    pub(super) fn enter(&mut self, function: FunctionId, base: usize) -> Outcome<()> {
        if self.signals.is_raised() {
            self.heed_signals()?;
        }
        let function = &self.program.functions[function.index()];
        self.stack.reserve(base + function.registers as usize)?;
        (self.pc, self.base) = (function.entry, base);
        Ok(())
    }

    /// As `enter`, with `values` for the first registers.
    pub(super) fn enter_with(
        &mut self,
        function: FunctionId,
        values: impl IntoIterator<Item = Value>,
    ) -> Outcome<()> {
        self.enter(function, self.base)?;
        let registers = self.stack.top.registers[self.base..].iter_mut();
        registers.zip(values).for_each(|(register, value)| register.set(value));
        Ok(())
    }

    #[cold]
    pub(super) fn heed_signals(&mut self) -> Outcome<()> {
        let raised = self.signals.take();
        if raised & Signals::INTERRUPT != 0 {
            return Err(Box::new(Fault::Interrupted));
        }
        if let Some(place) = self.stack.places(self.pc).next() {
            self.world.meter.sample(self.program.function_at(place));
        }
        Ok(())
    }

    /// Records a call, and moves to the callee's registers.
    #[inline(always)]
    pub(super) fn push_frame(&mut self, to: Register, window: Register) {
        self.stack.top.frames.push(Frame::new(self.pc, self.base, to));
        self.base += window.index();
    }

    pub(super) fn push_restoring_frame(&mut self, to: Register, window: Register) {
        self.push_frame(to, window);
        self.restore_on_return();
    }

    /// A segment's first function needs nothing saved: its return leaves the segment.
    pub(super) fn restore_on_return(&mut self) {
        let segment = &mut self.stack.top;
        if let Some(frame) = segment.frames.last_mut().filter(|frame| !frame.restores) {
            frame.restores = true;
            segment.saved.push(Saved { bindings: self.bindings.clone(), hidden: segment.hidden });
        }
    }

    pub(super) fn call(
        &mut self,
        to: Register,
        window: Register,
        callee: Operand,
        arguments: Operands,
    ) -> Outcome<()> {
        match self.apply(callee, arguments)? {
            Applied::Value(value) => self.window().set(to, value),
            Applied::Call(function, registers) => {
                self.push_frame(to, window);
                self.enter_with(function, registers)?;
            }
        }
        Ok(())
    }

    pub(super) fn tail_call(
        &mut self,
        live: u32,
        callee: Operand,
        arguments: Operands,
    ) -> Outcome<Option<Value>> {
        let applied = self.apply(callee, arguments)?;
        self.window().clear(0, live);
        match applied {
            Applied::Value(value) => self.finish(value),
            Applied::Call(function, registers) => {
                self.enter_with(function, registers).map(|()| None)
            }
        }
    }

    fn apply(&mut self, callee: Operand, arguments: Operands) -> Outcome<Applied> {
        let mut window = self.window();
        let callee = window.take(callee);
        let mut all: Arguments = match callee.object() {
            Some(Object::Partial(earlier)) => earlier.iter().cloned().collect(),
            _ => std::iter::once(callee).collect(),
        };
        all.extend(
            arguments.of(&window.program.operands).iter().map(|&operand| window.take(operand)),
        );
        let given = all.len() - 1;
        let arity = match all[0].object() {
            Some(Object::Closure(captures)) => {
                let function = captures.head();
                let arity = self.program.functions[function.index()].arity as usize;
                if given == arity {
                    all.rotate_left(1);
                    return Ok(Applied::Call(function, all));
                }
                arity
            }
            Some(&Object::External(primitive)) if given == primitive.arity() => {
                let arguments =
                    std::array::from_fn(|at| all.get(at + 1).unwrap_or(const { &Value::UNIT }));
                return primitives::call(primitive, &arguments, &mut self.caller())
                    .map(Applied::Value);
            }
            Some(Object::External(primitive)) => primitive.arity(),
            _ => return Err(all[0].is_not("a function")),
        };
        if given > arity {
            return Err(all[0].is_not("a function of more arguments"));
        }
        Ok(Applied::Value(Object::Partial(Fields::new((), all.into_iter())).into()))
    }

    /// Returns from the running function. Gives the value back if that ends the command.
    #[inline(always)]
    pub(super) fn finish(&mut self, value: Value) -> Outcome<Option<Value>> {
        let segment = &mut self.stack.top;
        let Some(frame) = segment.frames.pop() else { return self.leave_segment(value) };
        if frame.restores
            && let Some(saved) = segment.saved.pop()
        {
            (self.bindings, segment.hidden) = (saved.bindings, saved.hidden);
        }
        (self.pc, self.base) = (frame.resume_at, frame.base as usize);
        let value = self.verified(value)?;
        self.stack.top.registers[frame.result as usize].set(value);
        Ok(None)
    }
}

type Arguments = smallvec::SmallVec<[Value; 6]>;

enum Applied {
    Value(Value),
    /// A function to enter, with its first registers.
    Call(FunctionId, Arguments),
}
