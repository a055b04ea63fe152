//! The inner loop: the instructions, and the kinds of call, that stay within one stack segment.

use super::Interpreter;
use super::window::{Window, peek_all};
use crate::bytecode::{Function, Instruction, Label, Operand, Operands, Register};
use crate::fault::Outcome;
use crate::fields::Fields;
use crate::primitives::{self, inversion};
use crate::stack::{Frame, Segment};
use crate::value::Value;

struct Cursor<'a> {
    code: &'a [Instruction],
    rest: std::slice::Iter<'a, Instruction>,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn fetch(&mut self) -> &'a Instruction {
        self.rest.next().expect("every function ends in a transfer")
    }

    #[inline(always)]
    fn position(&self) -> Label {
        Label((self.code.len() - self.rest.len()) as u32)
    }

    #[inline(always)]
    fn jump(&mut self, target: Label) {
        self.rest = self.code[target.index()..].iter();
    }

    /// The hint keeps this a branch. As a conditional move it would make every later instruction
    /// wait for the value that was tested.
    #[inline(always)]
    fn branch(&mut self, target: Label) {
        std::hint::cold_path();
        self.jump(target);
    }
}

impl<'a> Window<'a> {
    /// The function to enter, if `callee` takes exactly these arguments and its registers fit
    /// from `first` on, and whether it is a closure.
    #[inline(always)]
    fn saturated(
        &self,
        callee: Operand,
        arguments: Operands,
        first: Register,
    ) -> Option<(&'a Function, bool)> {
        let (function, is_closure) = match self.peek(callee) {
            Value::Function(function) => (*function, false),
            Value::Closure(captures) => (captures.head(), true),
            _ => return None,
        };
        let function = &self.program.functions[function.index()];
        let fits = first.index() + function.registers as usize <= self.registers.len();
        (function.arity == arguments.len && fits).then_some((function, is_closure))
    }

    /// Sets up the callee's registers from `first` on, and says how many they are.
    #[inline(always)]
    fn pass_call(
        &mut self,
        callee: Operand,
        is_closure: bool,
        arguments: Operands,
        first: Register,
    ) -> u32 {
        let closure = if is_closure { self.take(callee) } else { Value::Unit };
        self.pass(arguments, first);
        self.set(Register(first.0 + arguments.len), closure);
        arguments.len + 1
    }
}

impl<'a> Interpreter<'a> {
    /// Runs until it fetches an instruction that needs more, and gives that one.
    #[inline(never)]
    pub(super) fn run_within_segment(&mut self) -> Outcome<&'a Instruction> {
        let Interpreter { program, ref mut world, ref bindings, pc, mut base, .. } = *self;
        let Segment { registers, frames, .. } = &mut self.stack.top;
        let (code, registers) = (&program.code[..], &mut registers[..]);
        let mut window = Window { registers: &mut registers[base..], program };
        let mut cursor = Cursor { code, rest: code[pc.index()..].iter() };
        let stop = loop {
            let instruction = cursor.fetch();
            match *instruction {
                Instruction::Move { to, from } => {
                    let value = window.take(from);
                    window.set(to, value);
                }
                Instruction::Construct { to, constructor, fields } => {
                    let fields = window.gather(constructor, fields);
                    window.set(to, Value::Data(fields));
                }
                Instruction::Project { to, from, index } => match window.get(from) {
                    Value::Data(fields) if let Some(field) = fields.get(index as usize) => {
                        window.set(to, field.copy());
                    }
                    other => break Err(other.is_not("a tuple with more parts")),
                },
                Instruction::Close { to, function, captures } => {
                    let captures = window.gather(function, captures);
                    window.set(to, Value::Closure(captures));
                }
                Instruction::Sibling { to, function, closure } => match window.get(closure) {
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
                Instruction::Captured { to, closure, index } => match window.get(closure) {
                    Value::Closure(captures) => window.set(to, captures[index as usize].copy()),
                    Value::Handler(captures) => window.set(to, captures[index as usize].copy()),
                    other => break Err(other.is_not("a closure")),
                },
                Instruction::Invert { to, from, piece } => {
                    match inversion::piece(window.get(from), piece) {
                        Ok(judgment) => window.registers[to.index()].set_judgment(judgment),
                        Err(fault) => break Err(fault),
                    }
                }
                Instruction::Primitive { to, primitive, arguments } => {
                    let arguments = peek_all(window.registers, program, arguments);
                    match primitives::compute(primitive, &arguments, world) {
                        Ok(value) => window.set(to, value),
                        Err(fault) => break Err(fault),
                    }
                }
                Instruction::Current { to, dynamic } => match *window.peek(dynamic) {
                    Value::Dynamic(dynamic) => {
                        window.set(to, world.state.current(bindings, dynamic))
                    }
                    ref other => break Err(other.is_not("a dynamic variable")),
                },
                Instruction::Jump { target } => cursor.jump(target),
                Instruction::UnlessTag { value, constructor, target } => match window.get(value) {
                    Value::Data(fields) if fields.head() == constructor => {}
                    Value::Data(_) => cursor.branch(target),
                    Value::Tag(found) if *found == constructor => {}
                    Value::Tag(_) => cursor.branch(target),
                    other => break Err(other.is_not("a constructor")),
                },
                Instruction::UnlessFormer { value, former, target } => match window.get(value) {
                    Value::Judgment(found) if inversion::has_former(found, former) => {}
                    Value::Judgment(_) => cursor.branch(target),
                    other => break Err(other.is_not("a judgment")),
                },
                Instruction::UnlessSame { left, right, target } => {
                    if !window.peek(left).same(window.peek(right)) {
                        cursor.branch(target);
                    }
                }
                Instruction::UnlessJudgment { value, target } => {
                    if !matches!(window.get(value), Value::Judgment(_)) {
                        cursor.branch(target);
                    }
                }
                Instruction::Loop { arguments, target } if !world.signals.is_raised() => {
                    window.pass(arguments, Register(0));
                    cursor.jump(target);
                }
                Instruction::Call { to, window: first, callee, arguments }
                    if !world.signals.is_raised()
                        && let Some((function, is_closure)) =
                            window.saturated(callee, arguments, first) =>
                {
                    window.pass_call(callee, is_closure, arguments, first);
                    frames.push(Frame::new(cursor.position(), base, to));
                    cursor.jump(function.entry);
                    base += first.index();
                    window = Window { registers: &mut registers[base..], program };
                }
                Instruction::TailCall { live, callee, arguments }
                    if !world.signals.is_raised()
                        && let Some((function, is_closure)) =
                            window.saturated(callee, arguments, Register(0)) =>
                {
                    let passed = window.pass_call(callee, is_closure, arguments, Register(0));
                    window.clear(passed, live);
                    cursor.jump(function.entry);
                }
                Instruction::NoteCall {} => {
                    if let Some(frame) = frames.last_mut() {
                        frame.tail_call = Label(cursor.position().0 + 1);
                    }
                }
                Instruction::Return { live, value }
                    if let Some(frame) = frames.pop_if(|frame| !frame.restores) =>
                {
                    let value = window.take(value);
                    window.clear(0, live);
                    registers[frame.result as usize].set(value);
                    cursor.jump(frame.resume_at);
                    base = frame.base as usize;
                    window = Window { registers: &mut registers[base..], program };
                }
                _ => break Ok(instruction),
            }
        };
        (self.pc, self.base) = (cursor.position(), base);
        stop
    }
}
