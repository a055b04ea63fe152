//! Many commands with one set of tables, which is quicker to decode and to link than one for each.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Extent, LinkedUnit, Program};
use crate::bytecode::{CommandId, Constant, FileId, FunctionId, Named, Unit};
use crate::{Error, Host, Machine, describe};

/// Commands of the library, in order.
#[derive(Serialize, Deserialize)]
pub struct Batch {
    #[serde(with = "crate::bytecode::packed")]
    tables: Unit,
    commands: Vec<Command>,
}

#[derive(Serialize, Deserialize)]
struct Command {
    id: CommandId,
    main: FunctionId,
    first_handler: u32,
    /// How many constants it is the first to use. They may need the definitions before it.
    new_constants: usize,
    defines: Vec<Named>,
}

impl Batch {
    pub fn new(units: Vec<Unit>) -> Batch {
        let (mut program, mut commands) = (Program::new(), Vec::new());
        let (mut constants, mut shared) = (Vec::new(), FxHashMap::default());
        for unit in units {
            let (numbers, earlier_constants) = (program.renumber(&unit), constants.len());
            let position = |constant: &Constant| {
                let constant = match *constant {
                    Constant::Tag(id) => Constant::Tag(numbers.constructor(id)),
                    Constant::Function(id) => Constant::Function(numbers.function(id)),
                    _ => constant.clone(),
                };
                // Each command has its own step for `Type`, and with that its own levels.
                let (is_shared, next) = (constant != Constant::Universe, constants.len() as u32);
                let found =
                    if is_shared { *shared.entry(constant.clone()).or_insert(next) } else { next };
                constants.extend((found == next).then_some(constant));
                found
            };
            let positions = Vec::from_iter(unit.constants.iter().map(position));
            program.append_code(&unit, &numbers, |index| positions[index]);
            commands.push(Command {
                id: unit.command,
                main: numbers.function(FunctionId(0)),
                first_handler: numbers.start.handlers,
                new_constants: constants.len() - earlier_constants,
                defines: unit.defines,
            });
        }
        let Program { code, expressions, operands, functions, handlers, .. } = program;
        let tables = Unit {
            code,
            expressions,
            operands,
            constants,
            functions,
            handlers,
            constructors: program.constructors.entries,
            operations: program.operations.entries,
            ..Unit::empty(CommandId { file: FileId::BUILTIN, key: 0 }, true)
        };
        Batch { tables, commands }
    }
}

impl Program {
    /// For `unit` and as much again, so that the next command does not have it all moved.
    fn make_room(&mut self, unit: &Unit) {
        self.code.reserve(2 * unit.code.len());
        self.expressions.reserve(2 * unit.code.len());
        self.operands.reserve(2 * unit.operands.len());
        self.constants.reserve(2 * unit.constants.len());
        self.functions.reserve(2 * unit.functions.len());
    }
}

impl Machine {
    /// As [`execute`](Self::execute) for each command, up to the first that fails.
    pub fn execute_all(&mut self, batch: &Batch, host: &mut dyn Host) -> Result<(), Error> {
        let (numbers, mut constants) =
            (self.program.renumber(&batch.tables), &batch.tables.constants[..]);
        let first = numbers.start;
        self.program.make_room(&batch.tables);
        self.program.append_code(&batch.tables, &numbers, |index| first.constants + index as u32);
        for command in &batch.commands {
            let (program, main) = (&mut self.program, numbers.function(command.main));
            let start = Extent {
                code: program.functions[main.index()].entry.0,
                functions: main.0,
                handlers: first.handlers + command.first_handler,
                ..program.extent()
            };
            let own = constants.split_off(..command.new_constants).unwrap_or_default();
            let appended = program.append_constants(own, &numbers);
            appended.map_err(|fault| describe::unlinked(&fault, command.id))?;
            program.units.push(LinkedUnit { command: command.id, is_library: true, start });
            let value = self.run(main, host)?;
            self.program.define_all(command.defines.iter().cloned(), &value);
        }
        Ok(())
    }
}
