//! All the code of a session, linked into one array.

mod batch;
mod link;

use rustc_hash::FxHashMap;

pub use batch::Batch;

use crate::bytecode::builtins::{self, Builtin};
use crate::bytecode::{
    CommandId, DefId, DynamicId, Function, FunctionId, Handler, Instruction, Label, Named, Operand,
    Site,
};
use crate::value::{Object, Value};

/// Gives each key a small number, and remembers its latest name.
#[derive(Default)]
pub(crate) struct Registry {
    numbers: FxHashMap<DefId, u32>,
    pub entries: Vec<Named>,
}

impl Registry {
    fn of(builtins: &[Builtin]) -> Registry {
        let mut registry = Registry::default();
        builtins.iter().for_each(|builtin| _ = registry.number(&Named::builtin(builtin.def)));
        registry
    }

    pub fn number(&mut self, named: &Named) -> u32 {
        let number = *self.numbers.entry(named.key).or_insert(self.entries.len() as u32);
        match self.entries.get_mut(number as usize) {
            Some(entry) => entry.name = named.name.clone(),
            None => self.entries.push(named.clone()),
        }
        number
    }
}

/// The lengths of a program's tables: where a unit starts, or how far to cut back.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub units: usize,
    pub code: u32,
    pub operands: u32,
    pub constants: u32,
    pub functions: u32,
    pub handlers: u32,
    pub definitions: usize,
}

pub(crate) struct LinkedUnit {
    pub command: CommandId,
    pub is_library: bool,
    pub start: Extent,
}

pub(crate) struct Program {
    pub code: Vec<Instruction>,
    expressions: Vec<Option<u32>>,
    pub operands: Vec<Operand>,
    pub constants: Vec<Value>,
    pub functions: Vec<Function>,
    pub handlers: Vec<Handler>,
    pub units: Vec<LinkedUnit>,
    pub constructors: Registry,
    pub operations: Registry,
    pub dynamics: Registry,
    /// In the order in which they were made.
    pub definitions: Vec<(Named, Value)>,
    latest_definition: FxHashMap<DefId, usize>,
}

impl Program {
    pub fn new() -> Program {
        let mut program = Program {
            code: Vec::new(),
            expressions: Vec::new(),
            operands: Vec::new(),
            constants: Vec::new(),
            functions: Vec::new(),
            handlers: Vec::new(),
            units: Vec::new(),
            constructors: Registry::of(builtins::CONSTRUCTORS),
            operations: Registry::of(builtins::OPERATIONS),
            dynamics: Registry::of(builtins::DYNAMICS),
            definitions: Vec::new(),
            latest_definition: FxHashMap::default(),
        };
        for (number, dynamic) in (0..).zip(builtins::DYNAMICS) {
            program.define(Named::builtin(dynamic.def), Object::Dynamic(DynamicId(number)).into());
        }
        program
    }

    pub fn define(&mut self, named: Named, value: Value) {
        self.latest_definition.insert(named.key, self.definitions.len());
        self.definitions.push((named, value));
    }

    /// Makes the definitions of a command, whose value is the tuple of theirs.
    pub fn define_all(&mut self, names: impl IntoIterator<Item = Named>, tuple: &Value) {
        let values = tuple.data().map_or(&[][..], |fields| fields);
        names.into_iter().zip(values).for_each(|(named, value)| self.define(named, value.clone()));
    }

    pub fn definition(&self, key: DefId) -> Option<&Value> {
        Some(&self.definitions[*self.latest_definition.get(&key)?].1)
    }

    pub fn extent(&self) -> Extent {
        Extent {
            units: self.units.len(),
            code: self.code.len() as u32,
            operands: self.operands.len() as u32,
            constants: self.constants.len() as u32,
            functions: self.functions.len() as u32,
            handlers: self.handlers.len() as u32,
            definitions: self.definitions.len(),
        }
    }

    /// Forgets the units and the definitions that came after `extent` was taken.
    pub fn truncate(&mut self, extent: Extent) {
        self.units.truncate(extent.units);
        self.code.truncate(extent.code as usize);
        self.expressions.truncate(extent.code as usize);
        self.operands.truncate(extent.operands as usize);
        self.constants.truncate(extent.constants as usize);
        self.functions.truncate(extent.functions as usize);
        self.handlers.truncate(extent.handlers as usize);
        for (named, _) in self.definitions.drain(extent.definitions.min(self.definitions.len())..) {
            self.latest_definition.remove(&named.key);
        }
    }

    /// Forgets the last unit, which has been run, if no value can refer to it: one can name a
    /// handler, or any function but the command itself.
    pub fn discard_if_spent(&mut self) {
        if let Some(&LinkedUnit { start, .. }) = self.units.last()
            && self.functions.len() == start.functions as usize + 1
            && self.handlers.len() == start.handlers as usize
        {
            self.truncate(Extent { definitions: self.definitions.len(), ..start });
        }
    }

    pub fn dynamic(&mut self, key: DefId) -> DynamicId {
        DynamicId(self.dynamics.number(&Named { key, name: "".into() }))
    }

    pub fn unit_at(&self, place: Label) -> &LinkedUnit {
        &self.units[self.units.partition_point(|unit| unit.start.code <= place.0) - 1]
    }

    pub fn function_at(&self, place: Label) -> FunctionId {
        FunctionId(self.functions.partition_point(|function| function.entry <= place) as u32 - 1)
    }

    pub fn site(&self, place: Label) -> Site {
        Site { command: self.unit_at(place).command, expression: self.expressions[place.index()] }
    }
}
