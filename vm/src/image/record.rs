//! Follows the commands of a file as they run, and decides what loading it must do.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::flatten::Flattener;
use super::{Command, Effect, Image, Linker, PRELUDE, ValueIndex};
use crate::bytecode::Unit;
use crate::machine::Machine;
use crate::report::{Report, Severity};
use crate::state::{Journal, Write};
use crate::value::{Cell, Value};

/// What a command is to the files that require its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Constant,
    Dynamic,
    /// `now` or `handle`, which is always replayed.
    Setting,
    /// `do`, which is replayed if it writes a reference that loading would not restore.
    Action,
    Other,
}

struct Ran {
    unit: Unit,
    part: usize,
    role: Role,
    is_replayed: bool,
    initial: Option<Value>,
}

/// A write that loading must repeat, if the reference turns out to be exported.
struct Written {
    /// The position of the command.
    by: usize,
    value: Value,
}

pub struct Recorder {
    file: u64,
    commands: Vec<Ran>,
    /// The position of each command, by the number that its references bear.
    positions: FxHashMap<u64, usize>,
    last_replayed: Option<usize>,
    writes: FxHashMap<*const Cell, Vec<Written>>,
    /// The journal keeps every written reference alive, so their addresses stay theirs.
    start: Journal,
}

impl Recorder {
    /// `machine` is about to run the first command of `file`.
    pub fn new(file: u64, machine: &Machine) -> Recorder {
        let (commands, positions, last_replayed, writes) = Default::default();
        let start = machine.world.state.journal.clone();
        Recorder { file, commands, positions, last_replayed, writes, start }
    }

    /// Notes the command that `machine` has just run with success, from the state `before`. Gives a
    /// warning if the files that require this one will miss one of its writes.
    pub fn record(
        &mut self,
        (machine, linker): (&Machine, &Linker),
        before: &crate::Snapshot,
        unit: Unit,
        part: usize,
        role: Role,
    ) -> Option<Report> {
        let (state, position) = (&machine.world.state, self.commands.len());
        let mut writes = state.journal.since(&before.state.journal);
        let origin = |write: &Write| linker.cell_origins.get(&Rc::as_ptr(&write.cell));
        writes.retain(|write| origin(write).is_none_or(|origin| origin.file != PRELUDE));
        // Spending a continuation is a write too, but each file may do that once.
        let mut assignments = writes.iter().filter(|write| write.new.place().is_none());
        let is_foreign = assignments.clone().any(|write| self.maker(&write.cell).is_none());
        let is_replayed = role == Role::Setting
            || role == Role::Action && assignments.any(|write| !self.is_loaded(&write.cell));
        if is_replayed {
            self.last_replayed = Some(position);
        }
        for write in writes.into_iter().filter(|write| origin(write).is_none()) {
            if !is_replayed || !self.is_loaded(&write.cell) {
                self.note_write(write, position, part);
            }
        }
        let definition = unit.defines.first().and_then(|named| machine.definition(named.key));
        let dynamic = definition.filter(|_| role == Role::Dynamic).and_then(|it| it.dynamic().ok());
        let initial = dynamic.and_then(|dynamic| state.bindings.get(&dynamic)).cloned();
        let is_lost = is_foreign && !is_replayed && state.settings.verbosity >= 2;
        let warning = is_lost.then(|| lost_write(&unit));
        self.positions.insert(machine.world.trail.command, position);
        self.commands.push(Ran { unit, part, role, is_replayed, initial });
        warning
    }

    fn maker(&self, cell: &Cell) -> Option<&Ran> {
        self.commands.get(*self.positions.get(&cell.born)?)
    }

    /// Whether the files that require this one get this very reference from its image.
    fn is_loaded(&self, cell: &Cell) -> bool {
        self.maker(cell).is_some_and(|command| !command.is_replayed)
    }

    fn note_write(&mut self, write: &Write, by: usize, part: usize) {
        let history = self.writes.entry(Rc::as_ptr(&write.cell)).or_default();
        // Only a replayed command, of this file or of one that it requires, could see the old value.
        history.pop_if(|last| {
            self.commands[last.by].part == part && self.last_replayed <= Some(last.by)
        });
        history.push(Written { by, value: write.new.clone() });
    }

    /// The image of a file with this many parts, all of whose commands have been recorded.
    pub fn finish(self, machine: &Machine, linker: &Linker, parts: usize) -> Image {
        let mut flattener = Flattener::new(self.file, &machine.program, linker);
        let mut commands = Vec::with_capacity(self.commands.len());
        for ran in &self.commands {
            let initial = ran.initial.as_ref().map(|value| flattener.value(value));
            let definitions = (ran.unit.defines.iter())
                .filter_map(|named| Some((named.clone(), machine.definition(named.key)?)))
                .map(|(named, value)| (named, flattener.value(value)))
                .collect();
            let declares_constants = ran.role == Role::Constant;
            commands.push(Command { unit: None, definitions, declares_constants, initial });
        }
        let (references, writes) = self.references(machine, &mut flattener);
        let mut parts: Vec<Vec<Effect>> = std::iter::repeat_with(Vec::new).take(parts).collect();
        for ((ran, command), writes) in self.commands.into_iter().zip(&mut commands).zip(writes) {
            let (effects, key) = (&mut parts[ran.part], ran.unit.command);
            for (named, _) in &command.definitions {
                let name = command.declares_constants.then(|| named.name.clone());
                effects.extend(name.map(Effect::DeclareConstant));
                effects.extend(command.initial.map(|it| Effect::DeclareDynamic(named.key, it)));
            }
            effects.extend(ran.is_replayed.then_some(Effect::Replay(key)));
            effects.extend(writes);
            command.unit =
                (ran.is_replayed || flattener.commands.contains(&key)).then_some(ran.unit);
        }
        commands.retain(|command| command.unit.is_some() || !command.definitions.is_empty());
        Image { tables: flattener.finish(), commands, references, parts }
    }

    /// The first contents of each exported reference, and each command's writes to them.
    fn references(
        &self,
        machine: &Machine,
        flattener: &mut Flattener<'_>,
    ) -> (Vec<ValueIndex>, Vec<Vec<Effect>>) {
        let newest_first = machine.world.state.journal.since(&self.start).into_iter();
        let first_contents: FxHashMap<_, _> =
            newest_first.map(|write| (Rc::as_ptr(&write.cell), &write.old)).collect();
        let mut writes: Vec<_> = self.commands.iter().map(|_| Vec::new()).collect();
        let mut references = Vec::new();
        while let Some(cell) = flattener.own_cells.get(references.len()).cloned() {
            let (index, address) = (references.len() as u32, Rc::as_ptr(&cell));
            let contents =
                first_contents.get(&address).map_or_else(|| cell.get(), |&it| it.clone());
            references.push(flattener.value(&contents));
            for Written { by, value } in self.writes.get(&address).into_iter().flatten() {
                writes[*by].push(Effect::Write(index, flattener.value(value)));
            }
        }
        (references, writes)
    }
}

fn lost_write(unit: &Unit) -> Report {
    let message = "this write to a reference of another file stays in this file".to_owned();
    let note = "only `do`, `now` and `handle` are replayed for the files that require this one";
    let report = Report::about_command(unit.command, message);
    Report { severity: Severity::Warning, notes: vec![note.to_owned()], ..report }
}
