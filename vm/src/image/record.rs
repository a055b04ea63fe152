//! Follows the commands of a file as they run, and notes what loading it must do.

use std::rc::Rc;

use andromeda_record::Shape;
use rustc_hash::FxHashMap;

use super::flatten::Flattener;
use super::{Claim, Command, Effect, Image, Linker, StoredFact, ValueIndex};
use crate::bytecode::{FileId, Unit};
use crate::facts::Fact;
use crate::implicits::Implicits;
use crate::machine::{Machine, Snapshot};
use crate::state::{Journal, Write};
use crate::value::{Cell, Value};

/// What becomes of the value of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binds {
    Nothing,
    /// It is shown, and has no name.
    Result,
    Variables,
    Constants,
    Dynamic,
}

/// A command that has run with success.
pub struct Ran {
    pub unit: Unit,
    pub part: usize,
    pub binds: Binds,
    /// What it gave, unless it was to fail.
    pub result: Option<Value>,
    /// Whether loading the file is to run it again.
    pub is_replayed: bool,
}

/// Which references a command has assigned to, the prelude's aside.
#[derive(Clone, Copy, Debug)]
pub struct Writes {
    pub to_other_files: bool,
    /// Those of other files, and those that a replayed command made.
    pub to_any_not_in_image: bool,
}

/// A write that loading must repeat, if the reference turns out to be exported.
struct Written {
    /// The position of the command.
    by: usize,
    value: Value,
}

pub struct Recorder {
    file: FileId,
    commands: Vec<Ran>,
    claims: Vec<Claim>,
    /// For each command, the first value of the dynamic variable that it declares.
    initials: Vec<Option<Value>>,
    /// For each command, what it has noted about constants.
    facts: Vec<Vec<Fact>>,
    /// The position of each command, by the number that its references bear.
    positions: FxHashMap<u64, usize>,
    last_replayed: Option<usize>,
    writes: FxHashMap<*const Cell, Vec<Written>>,
    /// The commands that made or solved a variable, with what was known before and after.
    solving: Vec<(usize, Implicits, Implicits)>,
    /// The journal keeps every written reference alive, so their addresses stay theirs.
    start: Journal,
}

impl Recorder {
    /// `machine` is about to run the first command of `file`.
    pub fn new(file: FileId, machine: &Machine) -> Recorder {
        let (commands, claims, initials, facts, positions, last_replayed, writes, solving) =
            Default::default();
        let start = machine.world.state.journal.clone();
        Recorder {
            file,
            commands,
            claims,
            initials,
            facts,
            positions,
            last_replayed,
            writes,
            solving,
            start,
        }
    }

    /// What the command that `machine` has just run, from the state `before`, has written.
    pub fn writes(&self, (machine, linker): (&Machine, &Linker), before: &Snapshot) -> Writes {
        let mut writes = machine.world.state.journal.since(&before.state.journal);
        // Spending a continuation is a write too, but each file may do that once.
        writes.retain(|write| write.new.place().is_none() && !linker.is_preludes(&write.cell));
        Writes {
            to_other_files: writes.iter().any(|write| self.maker(&write.cell).is_none()),
            to_any_not_in_image: writes.iter().any(|write| !self.is_loaded(&write.cell)),
        }
    }

    /// Notes the command that `machine` has just run, from the state `before`.
    pub fn record(
        &mut self,
        (machine, linker): (&Machine, &Linker),
        before: &Snapshot,
        mut ran: Ran,
    ) {
        if let Some((recording, result)) = machine.recording.as_ref().zip(ran.result.take()) {
            self.claims.extend(Claim::of_command(
                (recording, &machine.world.state.facts),
                &ran,
                &result,
            ));
        }
        let (state, position) = (&machine.world.state, self.commands.len());
        if ran.is_replayed {
            self.last_replayed = Some(position);
        }
        for write in state.journal.since(&before.state.journal) {
            let is_linked = linker.cell_origins.contains_key(&Rc::as_ptr(&write.cell));
            if !(is_linked || ran.is_replayed && self.is_loaded(&write.cell)) {
                self.note_write(write, position, ran.part);
            }
        }
        if state.implicits.version() != before.state.implicits.version() {
            self.solving.push((position, before.state.implicits.clone(), state.implicits.clone()));
        }
        let declared = ran.unit.defines.first().filter(|_| ran.binds == Binds::Dynamic);
        let dynamic = declared.and_then(|named| machine.definition(named.key)?.dynamic().ok());
        self.initials.push(dynamic.and_then(|dynamic| state.bindings.get(dynamic)).cloned());
        let mut facts = state.facts.since(&before.state.facts);
        facts.retain(|it| {
            !ran.is_replayed && matches!(it.subject.term().shape(), Shape::Constant(_))
        });
        self.facts.push(facts);
        self.positions.insert(machine.world.trail.command, position);
        self.commands.push(ran);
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
        for ((ran, initial), facts) in self.commands.iter().zip(&self.initials).zip(&self.facts) {
            let initial = initial.as_ref().map(|value| flattener.value(value));
            let definitions = (ran.unit.defines.iter())
                .filter_map(|named| Some((named.clone(), machine.definition(named.key)?)))
                .map(|(named, value)| (named, flattener.value(value)))
                .collect();
            let declares_constants = ran.binds == Binds::Constants;
            let store = |Fact { subject, aspect, value }: &Fact| StoredFact {
                subject: flattener.temporary(subject.clone()),
                aspect: *aspect,
                value: flattener.value(value),
            };
            let facts = facts.iter().map(store).collect();
            let rows = flattener.tables.terms.len() as u32;
            commands.push(Command {
                id: ran.unit.command,
                unit: None,
                definitions,
                declares_constants,
                initial,
                facts,
                rows,
            });
        }
        let (references, mut writes) = self.references(machine, &mut flattener);
        let claims = self.claims.iter().map(|claim| flattener.claim(claim)).collect();
        let exported = flattener.atoms.iter().chain(&linker.implicit_variables);
        let variables = machine.world.state.implicits.reached_from(exported);
        for (position, before, after) in &self.solving {
            let rows = after.export(before, &variables);
            writes[*position].extend(rows.map(|it| Effect::Implicits(flattener.temporary(it))));
        }
        let mut parts: Vec<Vec<Effect>> = std::iter::repeat_with(Vec::new).take(parts).collect();
        for ((ran, command), writes) in self.commands.into_iter().zip(&mut commands).zip(writes) {
            let (effects, key) = (&mut parts[ran.part], ran.unit.command);
            for (named, _) in &command.definitions {
                let name = command.declares_constants.then(|| named.name.clone());
                effects.extend(name.map(Effect::DeclareConstant));
                effects.extend(command.initial.map(|it| Effect::DeclareDynamic(named.key, it)));
            }
            effects.extend(command.facts.iter().copied().map(Effect::Fact));
            effects.extend(ran.is_replayed.then_some(Effect::Replay(key)));
            effects.extend(writes);
            command.unit =
                (ran.is_replayed || flattener.commands.contains(&key)).then_some(ran.unit);
        }
        commands.retain(|command| {
            command.unit.is_some() || !command.definitions.is_empty() || !command.facts.is_empty()
        });
        Image { file: self.file, tables: flattener.finish(), commands, references, parts, claims }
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
