//! The inner loop: the instructions, and the kinds of call, that stay within one stack segment.

use super::Interpreter;
use super::window::{Window, peek_all};
use crate::bytecode::{Function, Instruction, Label, Operand, Operands, Register};
use crate::fault::{Fault, Outcome};
use crate::primitives::{self, inversion, questions};
use crate::program::Program;
use crate::value::{Fields, Frame, Object, Segment, Value};
use crate::world::World;

const LONGER_TUPLE: &str = "a tuple with more parts";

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
    /// from `first` on.
    #[inline(always)]
    fn saturated(
        &self,
        callee: Operand,
        arguments: Operands,
        first: Register,
    ) -> Option<&'a Function> {
        let function = &self.program.functions[self.peek(callee).function()?.index()];
        let fits = first.index() + function.registers as usize <= self.registers.len();
        (function.arity == arguments.len && fits).then_some(function)
    }

    /// Sets up the callee's registers from `first` on, and says how many they are.
    #[inline(always)]
    fn pass_call(
        &mut self,
        callee: Operand,
        function: &Function,
        arguments: Operands,
        first: Register,
    ) -> u32 {
        if !function.reads_closure {
            self.pass(arguments, first);
            return arguments.len;
        }
        let closure = self.take(callee);
        self.pass(arguments, first);
        self.set(Register(first.0 + arguments.len), closure);
        arguments.len + 1
    }
}

/// It is kept out of the loop, whose state then stays in the processor's registers.
#[inline(never)]
fn run_primitive(
    instruction: &Instruction,
    registers: &mut [Value],
    program: &Program,
    world: &mut World,
) -> Outcome<()> {
    if let Instruction::Primitive { to, primitive, arguments } = *instruction {
        let value =
            primitives::compute(primitive, &peek_all(registers, program, arguments), world)?;
        let mut window = Window { registers, program };
        window.release(arguments);
        window.set(to, value);
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn fail(outcome: &mut Outcome<()>, fault: Box<Fault>) {
    *outcome = Err(fault);
}

impl Interpreter<'_> {
    /// Runs until it has fetched an instruction that needs more, or one fails. A returned result
    /// would be prepared before every instruction.
    #[inline(never)]
    pub(super) fn run_within_segment(&mut self, outcome: &mut Outcome<()>) {
        let Interpreter { program, signals, ref mut world, ref mut bindings, pc, mut base, .. } =
            *self;
        let Segment { registers, frames, .. } = &mut self.stack.top;
        let (code, registers) = (&program.code[..], &mut registers[..]);
        let mut window = Window { registers: &mut registers[base..], program };
        let mut cursor = Cursor { code, rest: code[pc.index()..].iter() };
        loop {
            let instruction = cursor.fetch();
            match *instruction {
                Instruction::Move { to, from } => {
                    let value = window.take(from);
                    window.set(to, value);
                }
                Instruction::Construct { to, constructor, fields } => {
                    let fields = window.gather(constructor, fields);
                    window.set(to, Object::Data(fields).into());
                }
                Instruction::Project { to, from, index } => {
                    let whole = window.get(from);
                    match whole.data().and_then(|fields| fields.field(index)) {
                        Some(field) => window.set(to, field),
                        None => break fail(outcome, whole.is_not(LONGER_TUPLE)),
                    }
                }
                Instruction::Close { to, function, captures } => {
                    let captures = window.gather(function, captures);
                    window.set(to, Object::Closure(captures).into());
                }
                Instruction::Sibling { to, function, closure } => {
                    match window.get(closure).closure() {
                        Some(captures) => {
                            let captures = Fields::new(function, captures.iter().cloned());
                            window.set(to, Object::Closure(captures).into());
                        }
                        None => break fail(outcome, window.get(closure).is_not("a closure")),
                    }
                }
                Instruction::MakeHandler { to, handler, captures } => {
                    let captures = window.gather(handler, captures);
                    window.set(to, Object::Handler(captures).into());
                }
                Instruction::Captured { to, closure, index } => {
                    let captured = match window.get(closure).object() {
                        Some(Object::Closure(captures)) => captures.field(index),
                        Some(Object::Handler(captures)) => captures.field(index),
                        _ => None,
                    };
                    match captured {
                        Some(value) => window.set(to, value),
                        None => break fail(outcome, window.get(closure).is_not("a closure")),
                    }
                }
                Instruction::Invert { to, from, piece } => {
                    match inversion::piece(window.get(from), piece) {
                        Ok(judgment) => window.registers[to.index()].set_judgment(judgment),
                        Err(fault) => break fail(outcome, fault),
                    }
                }
                Instruction::Primitive { .. } => {
                    if let Err(fault) = run_primitive(instruction, window.registers, program, world)
                    {
                        break fail(outcome, fault);
                    }
                }
                Instruction::Current { to, dynamic } => match window.peek(dynamic).dynamic() {
                    Ok(dynamic) => window.set(to, world.state.current(bindings, dynamic)),
                    Err(fault) => break fail(outcome, fault),
                },
                Instruction::PushHypothesis { atom } => {
                    world.state.push_hypothesis(bindings, window.take(atom));
                }
                Instruction::Ask { to, question, subjects, .. } => {
                    let [first, second] = peek_all(window.registers, program, subjects);
                    match questions::answer_at_once(question, first, second) {
                        Ok(Some(value)) => window.set(to, value),
                        Ok(None) => break,
                        Err(fault) => break fail(outcome, fault),
                    }
                }
                Instruction::Discard { value } if window.peek(value).is_unit() => {}
                Instruction::Jump { target } => cursor.jump(target),
                Instruction::UnlessTag { value, constructor, target } => {
                    match window.get(value).data() {
                        Some(fields) if fields.head() == constructor => {}
                        Some(_) => cursor.branch(target),
                        None => break fail(outcome, window.get(value).is_not("a constructor")),
                    }
                }
                Instruction::Unpack { value, constructor, to, index, target } => {
                    let whole = window.get(value);
                    match whole.data() {
                        Some(fields) if fields.head() == constructor => match fields.field(index) {
                            Some(field) => window.set(to, field),
                            None => break fail(outcome, whole.is_not(LONGER_TUPLE)),
                        },
                        Some(_) => cursor.branch(target),
                        None => break fail(outcome, whole.is_not("a constructor")),
                    }
                }
                Instruction::UnlessFormer { value, former, target } => {
                    match window.get(value).judgment() {
                        Ok(found) if inversion::has_former(found, former) => {}
                        Ok(_) => cursor.branch(target),
                        Err(fault) => break fail(outcome, fault),
                    }
                }
                Instruction::UnlessSame { left, right, target } => {
                    if !window.peek(left).same(window.peek(right)) {
                        cursor.branch(target);
                    }
                }
                Instruction::UnlessJudgment { value, target } => {
                    if !window.get(value).is_judgment() {
                        cursor.branch(target);
                    }
                }
                Instruction::Loop { arguments, target } if !signals.is_raised() => {
                    cursor.jump(target);
                    if arguments.len > 0 {
                        window.pass(arguments, Register(0));
                    }
                }
                Instruction::Call { to, window: first, callee, arguments }
                    if !signals.is_raised()
                        && let Some(function) = window.saturated(callee, arguments, first) =>
                {
                    window.pass_call(callee, function, arguments, first);
                    frames.push(Frame::new(cursor.position(), base, to));
                    cursor.jump(function.entry);
                    base += first.index();
                    window = Window { registers: &mut registers[base..], program };
                }
                Instruction::TailCall { live, callee, arguments }
                    if !signals.is_raised()
                        && let Some(function) =
                            window.saturated(callee, arguments, Register(0)) =>
                {
                    let passed = window.pass_call(callee, function, arguments, Register(0));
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
                // A wildcard here would cost every instruction a range check.
                Instruction::Action { .. }
                | Instruction::Discard { .. }
                | Instruction::NoMatch { .. }
                | Instruction::Call { .. }
                | Instruction::TailCall { .. }
                | Instruction::Loop { .. }
                | Instruction::Return { .. }
                | Instruction::Perform { .. }
                | Instruction::TailPerform { .. }
                | Instruction::Handle { .. }
                | Instruction::TailHandle { .. }
                | Instruction::Finally { .. }
                | Instruction::Capture { .. }
                | Instruction::Resume { .. }
                | Instruction::TailResume { .. }
                | Instruction::Rebind { .. }
                | Instruction::SaveBindings { .. }
                | Instruction::RestoreBindings { .. }
                | Instruction::RestoreOnReturn { .. }
                | Instruction::KeepBindings { .. }
                | Instruction::SetDefault { .. } => break,
            }
        }
        (self.pc, self.base) = (cursor.position(), base);
    }
}
