//! From CPS to bytecode: continuations become labels, and variables become registers.

mod liveness;
mod registers;
mod statements;
mod transfers;

use andromeda_bytecode::{
    self as bytecode, FunctionId, Instruction, Label, Operand, Operands, Register, Unit,
};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::cps::{Arg, Cont, Function, Program, Transfer, Var};
use crate::sized;
use liveness::Liveness;
use registers::Registers;

pub(crate) fn unit(Program { mut unit, functions }: Program) -> Unit {
    let continuations = functions.iter().flat_map(|function| function.continuations.values());
    let length = continuations.map(|continuation| continuation.statements.len() + 1).sum::<usize>();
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
            let mut statements = continuation.statements.iter();
            if position > 0 && self.holds_in(order[position - 1]) == Some(cont) {
                statements
                    .next()
                    .into_iter()
                    .for_each(|statement| self.first_step_of_branch(statement));
            }
            statements.for_each(|statement| self.statement(statement));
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

    /// Also frees the register of a variable that dies here.
    #[inline(always)]
    fn operand(&mut self, argument: Arg) -> Operand {
        match (argument, self.liveness.dies.pop()) {
            (Arg::Constant(index), _) => Operand::constant(index),
            (Arg::Var(var), dies) => {
                let home = self.homes[var].expect("a variable is defined before it is used");
                if dies != Some(true) {
                    return Operand::copy(home);
                }
                self.registers.release(home);
                Operand::last_use(home)
            }
        }
    }

    /// Adds the operands to the unit's table.
    #[inline(always)]
    fn listed(&mut self, arguments: &[Arg]) -> Operands {
        let start = self.unit.operands.len() as u32;
        for &argument in arguments {
            let operand = self.operand(argument);
            self.unit.operands.push(operand);
        }
        Operands { start, len: arguments.len() as u32 }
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

    #[inline(always)]
    fn define(&mut self, var: Var) -> Register {
        let register = *self.homes[var].get_or_insert_with(|| self.registers.take_lowest());
        if !self.liveness.is_used[var] {
            self.registers.release(register);
        }
        register
    }

    /// Where the test that `cont` ends in goes on if it holds.
    fn holds_in(&self, cont: Cont) -> Option<Cont> {
        match self.function.continuations[cont].end.transfer {
            Transfer::Branch { yes, .. } => Some(yes),
            _ => None,
        }
    }
}

fn register_of(operand: Operand) -> Register {
    Register(operand.index() as u32)
}
