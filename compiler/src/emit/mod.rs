//! From CPS to bytecode: continuations become labels, and variables become registers.

mod liveness;
mod registers;

use andromeda_vm::bytecode::{
    self, Constant, FunctionId, Instruction, Label, Operand, Operands, Register, Unit,
};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::cps::{Arg, Cont, End, Function, Invocation, Op, Program, Step, Test, Transfer, Var};
use crate::sized;
use liveness::Liveness;
use registers::Registers;

pub(crate) fn unit(Program { mut unit, functions }: Program) -> Unit {
    let continuations = functions.iter().flat_map(|function| function.continuations.values());
    let length = continuations.map(|continuation| continuation.steps.len() + 1).sum::<usize>();
    unit.code.reserve(length);
    unit.expressions.reserve(length);
    unit.operands.reserve(length * 3);
    for (id, function) in (0..).zip(functions) {
        let order = function.order();
        let entry = Label(unit.code.len() as u32);
        let mut emitter = Emitter {
            unit: &mut unit,
            id: FunctionId(id),
            function: &function,
            liveness: liveness::analyse(&function, &order),
            homes: sized(function.variables as usize),
            registers: Registers::default(),
            written_on_entry: sized(function.continuations.len()),
            floor: 0,
            size: 0,
            origin: None,
            jumps: Vec::new(),
        };
        emitter.function(&order);
        let (arity, registers) = (function.arity as u32, emitter.size);
        let reads_closure = emitter.liveness.is_used[function.environment()];
        let name = function.name;
        unit.functions.push(bytecode::Function { name, entry, arity, registers, reads_closure });
    }
    unit
}

type OperandList = SmallVec<[Operand; 6]>;

struct Emitter<'a> {
    unit: &'a mut Unit,
    id: FunctionId,
    function: &'a Function,
    liveness: Liveness,
    homes: SecondaryMap<Var, Option<Register>>,
    registers: Registers,
    written_on_entry: SecondaryMap<Cont, u32>,
    /// The pinned variables have registers below this.
    floor: u32,
    /// How many registers the function needs.
    size: u32,
    origin: Option<u32>,
    /// The instructions whose label is still to be filled in.
    jumps: Vec<(usize, Cont)>,
}

impl Emitter<'_> {
    fn function(&mut self, order: &[Cont]) {
        let mut labels: SecondaryMap<Cont, u32> = sized(self.function.continuations.len());
        for (position, &cont) in order.iter().enumerate() {
            labels[cont] = self.unit.code.len() as u32;
            let continuation = &self.function.continuations[cont];
            if position == 0 {
                self.receive_arguments();
            } else if !liveness::ends_in_call(self.function, order[position - 1]) {
                let live = self.liveness.on_entry[cont].iter().chain(&continuation.parameters);
                let taken = live.filter_map(|&var| self.homes[var]);
                self.registers = Registers::with(taken, self.floor, self.written_on_entry[cont]);
            }
            let mut steps = continuation.steps.iter();
            if position > 0 && self.holds_in(order[position - 1]) == Some(cont) {
                steps.next().into_iter().for_each(|step| self.first_step_of_branch(step));
            }
            steps.for_each(|step| self.step(step));
            self.end(&continuation.end, order.get(position + 1).copied());
            self.size = self.size.max(self.registers.written);
        }
        for &(position, cont) in &self.jumps {
            self.unit.code[position].for_each_field(|field| {
                if let bytecode::Field::Label(label) = field {
                    *label = Label(labels[cont]);
                }
            });
        }
    }

    fn receive_arguments(&mut self) {
        let parameters = &self.function.continuations[Cont::ENTRY].parameters;
        for (register, &var) in (parameters.len() as u32..).zip(&self.liveness.pinned) {
            self.homes[var] = Some(Register(register));
            self.floor = register + 1;
        }
        for (register, &parameter) in (0..).zip(parameters) {
            self.homes[parameter] = Some(Register(register));
        }
        let used = parameters.iter().filter(|&&parameter| self.liveness.is_used[parameter]);
        self.registers = Registers::with(
            used.filter_map(|&var| self.homes[var]),
            self.floor,
            parameters.len() as u32,
        );
    }

    fn push(&mut self, instruction: Instruction) {
        self.unit.code.push(instruction);
        self.unit.expressions.push(self.origin);
    }

    fn push_jump(&mut self, instruction: Instruction, target: Cont) {
        self.jumps.push((self.unit.code.len(), target));
        self.push(instruction);
    }

    fn table(&mut self, operands: &[Operand]) -> Operands {
        let start = self.unit.operands.len() as u32;
        self.unit.operands.extend_from_slice(operands);
        Operands { start, len: operands.len() as u32 }
    }

    /// Also frees the registers of the variables that die here.
    fn operands(&mut self, arguments: &[Arg]) -> OperandList {
        let operand = |argument: &Arg| match (*argument, self.liveness.dies.pop()) {
            (Arg::Constant(index), _) => Operand::constant(index),
            (Arg::Var(var), dies) => {
                let home = self.homes[var].expect("a variable is defined before it is used");
                if dies != Some(true) {
                    return Operand::copy(home);
                }
                self.registers.release(home);
                Operand::last_use(home)
            }
        };
        let mut operands = OperandList::new();
        arguments.iter().map(operand).for_each(|one| operands.push(one));
        operands
    }

    /// The register that has the operand, which for a constant is `spare`.
    fn in_register(&mut self, operand: Operand, spare: Register) -> Register {
        if !operand.is_constant() {
            return register_of(operand);
        }
        self.registers.written = self.registers.written.max(spare.0 + 1);
        self.push(Instruction::Move { to: spare, from: operand });
        spare
    }

    fn define(&mut self, var: Var) -> Register {
        let register = *self.homes[var].get_or_insert_with(|| self.registers.take_lowest());
        if !self.liveness.is_used[var] {
            self.registers.release(register);
        }
        register
    }

    fn step(&mut self, step: &Step) {
        self.origin = step.origin.map(|expr| expr.as_u32());
        let window = self.registers.top();
        let operands = self.operands(&step.arguments);
        let whole = match step.op {
            Op::Project(_) | Op::Invert(_) | Op::Sibling(_) | Op::Captured(_) => {
                self.in_register(operands[0], window)
            }
            _ => window,
        };
        let instruction = match step.op {
            Op::Discard => Instruction::Discard { value: operands[0] },
            Op::Rebind => Instruction::Rebind { dynamic: operands[0], value: operands[1] },
            Op::PushHypothesis => Instruction::PushHypothesis { atom: operands[0] },
            Op::RestoreBindings => Instruction::RestoreBindings { from: operands[0] },
            Op::RestoreOnReturn => Instruction::RestoreOnReturn {},
            Op::KeepBindings => Instruction::KeepBindings {},
            Op::SetDefault(operation, case) => Instruction::SetDefault { operation, case },
            Op::Capture => {
                let live = self.registers.written;
                Instruction::Capture { to: self.define(step.result), live, function: self.id }
            }
            Op::Ask(question) => Instruction::Ask {
                to: self.define(step.result),
                window,
                question,
                subjects: self.table(&operands),
            },
            Op::Construct(constructor) => Instruction::Construct {
                to: self.define(step.result),
                constructor,
                fields: self.table(&operands),
            },
            Op::Close(function) => Instruction::Close {
                to: self.define(step.result),
                function,
                captures: self.table(&operands),
            },
            Op::MakeHandler(handler) => Instruction::MakeHandler {
                to: self.define(step.result),
                handler,
                captures: self.table(&operands),
            },
            Op::Primitive(primitive) if primitive.is_action() => Instruction::Action {
                to: self.define(step.result),
                primitive,
                arguments: self.table(&operands),
            },
            Op::Primitive(primitive) => Instruction::Primitive {
                to: self.define(step.result),
                primitive,
                arguments: self.table(&operands),
            },
            Op::Project(index) => {
                Instruction::Project { to: self.define(step.result), from: whole, index }
            }
            Op::Invert(piece) => {
                Instruction::Invert { to: self.define(step.result), from: whole, piece }
            }
            Op::Sibling(function) => {
                Instruction::Sibling { to: self.define(step.result), function, closure: whole }
            }
            Op::Captured(index) => {
                Instruction::Captured { to: self.define(step.result), closure: whole, index }
            }
            Op::Current => {
                Instruction::Current { to: self.define(step.result), dynamic: operands[0] }
            }
            Op::SaveBindings => Instruction::SaveBindings { to: self.define(step.result) },
        };
        self.push(instruction);
    }

    /// Where the test that `cont` ends in goes on if it holds. Nothing else leads there.
    fn holds_in(&self, cont: Cont) -> Option<Cont> {
        match self.function.continuations[cont].end.transfer {
            Transfer::Branch { yes, .. } => Some(yes),
            _ => None,
        }
    }

    /// Fetching a field of the constructor just found becomes part of the test.
    fn first_step_of_branch(&mut self, step: &Step) {
        self.step(step);
        if let [.., test, Instruction::Project { to, from, index }] = &mut self.unit.code[..]
            && let Instruction::UnlessTag { value, constructor, target } = *test
            && value == *from
        {
            *test = Instruction::Unpack { value, constructor, to: *to, index: *index, target };
            self.unit.code.pop();
            self.unit.expressions.pop();
        }
    }

    fn end(&mut self, end: &End, next: Option<Cont>) {
        self.origin = end.origin.map(|expr| expr.as_u32());
        let window = self.registers.top();
        let mut operands = self.operands(&end.arguments);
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

fn register_of(operand: Operand) -> Register {
    Register(operand.index() as u32)
}
