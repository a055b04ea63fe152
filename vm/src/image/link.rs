//! From tables back to values, and the effects of loading a file.

use std::rc::Rc;

use andromeda_record::{
    Atom, Constant, Equation, Judgment, Name, Recording, Shape, nucleus::loader,
};
use rustc_hash::FxHashMap;

use super::derivations::step_at;
use super::flatten::Flattener;
use super::landmarks::Landmarks;
use super::{
    Claim, Code, Effect, FrameShape, Image, Kind, Known, Node, Origin, PRELUDE, Proofs,
    SegmentShape, StoredFact, Tables, ValueIndex,
};
use crate::bytecode::{
    CommandId, ConstructorId, DefId, DynamicId, FileId, FunctionId, HandlerId, Label,
};
use crate::facts::Fact;
use crate::host::Host;
use crate::implicits::Implicits;
use crate::machine::Machine;
use crate::primitives::table_key;
use crate::program::{Extent, Program};
use crate::report::Error;
use crate::value::{
    Bindings, Cell, Continuation, Fields, Frame, Object, Saved, Segment, Table, Value,
};

/// An image refers to something that neither it nor any linked image has.
#[derive(Debug)]
pub struct Malformed;

/// What the names in images stand for in one machine, which must not be rewound past a link.
#[derive(Default)]
pub struct Linker {
    units: FxHashMap<CommandId, Extent>,
    cells: FxHashMap<Origin, Rc<Cell>>,
    pub(super) ranks: FxHashMap<FileId, u32>,
    /// For each file, the effects of each part.
    effects: FxHashMap<FileId, Vec<Vec<LinkedEffect>>>,
    claims: FxHashMap<FileId, Vec<Claim>>,
    pub(super) proofs: FxHashMap<FileId, Vec<Constant>>,
    pub(super) landmarks: Landmarks,
    pub(super) cell_origins: FxHashMap<*const Cell, Origin>,
    pub(super) atom_origins: FxHashMap<u64, Origin>,
    pub(super) constant_keys: FxHashMap<u64, DefId>,
    /// A later file may solve one of these without exporting anything that mentions it.
    pub(super) implicit_variables: Vec<Atom>,
}

enum LinkedEffect {
    DeclareConstant(Rc<str>),
    DeclareDynamic(DynamicId, Value),
    Write(Rc<Cell>, Value),
    Replay(FunctionId),
    Fact(Fact),
    Implicits(Value),
}

fn as_constant(value: &Value) -> Option<&Constant> {
    match value.judgment().ok()?.term().shape() {
        Shape::Constant(constant) => Some(constant),
        _ => None,
    }
}

impl Linker {
    /// `machine` has run the prelude, as every machine does for itself.
    pub fn new(machine: &Machine, is_in_prelude: fn(FileId) -> bool) -> Linker {
        let (program, mut linker) = (&machine.program, Linker::default());
        linker.units.extend(program.units.iter().map(|unit| (unit.command, unit.start)));
        let keys = program.definitions.iter().map(|(named, _)| named.key);
        let keys = keys.filter(|key| is_in_prelude(key.command.file));
        let definitions = Vec::from_iter(keys.filter_map(|it| Some((it, program.definition(it)?))));
        definitions.iter().for_each(|&(key, value)| linker.note_constant(key, value));
        let mut flattener = Flattener::new(PRELUDE, program, &linker);
        for value in definitions.iter().map(|it| it.1).chain(machine.world.state.bindings.values())
        {
            flattener.value(value);
        }
        for (cell, index) in flattener.own_cells.into_iter().zip(0..) {
            linker.note_cell(Origin { file: PRELUDE, index }, cell);
        }
        linker
    }

    /// The first definition whose value is a constant is the one that declared it.
    fn note_constant(&mut self, key: DefId, value: &Value) {
        if let Some(constant) = as_constant(value) {
            self.constant_keys.entry(constant.id()).or_insert(key);
        }
    }

    fn note_cell(&mut self, origin: Origin, cell: Rc<Cell>) {
        self.cell_origins.insert(Rc::as_ptr(&cell), origin);
        self.cells.insert(origin, cell);
    }

    pub(crate) fn is_preludes(&self, cell: &Rc<Cell>) -> bool {
        self.cell_origins.get(&Rc::as_ptr(cell)).is_some_and(|origin| origin.file == PRELUDE)
    }

    pub fn is_linked(&self, file: FileId) -> bool {
        self.effects.contains_key(&file)
    }

    /// Those of a linked file, in order. It has none unless its image was recorded.
    pub fn claims(&self, file: FileId) -> &[Claim] {
        self.claims.get(&file).map_or(&[], Vec::as_slice)
    }

    /// What tells an atom of a linked file from all others, in every machine.
    pub fn origin(&self, atom: &Atom) -> Option<Origin> {
        self.atom_origins.get(&atom.age()).copied()
    }

    /// Adds the code and the definitions of `image`, and leaves the machine's state alone. The files
    /// that it requires must be linked already, with lower ranks. Its atoms take their ages from
    /// `rank`, which no other file may have.
    pub fn link(
        &mut self,
        machine: &mut Machine,
        image: &Image,
        rank: u32,
        proofs: Proofs,
    ) -> Result<(), Malformed> {
        self.ranks.insert(image.file, rank);
        let effects = self.link_image(machine, image, proofs).ok_or(Malformed)?;
        self.effects.insert(image.file, effects);
        Ok(())
    }

    fn link_image(
        &mut self,
        machine: &mut Machine,
        image: &Image,
        proofs: Proofs,
    ) -> Option<Vec<Vec<LinkedEffect>>> {
        let (Machine { program, world, recording, .. }, tables) = (machine, &image.tables);
        let cells: Vec<_> =
            image.references.iter().map(|_| world.trail.new_cell(Value::UNIT)).collect();
        for (cell, index) in cells.iter().zip(0..) {
            self.note_cell(Origin { file: image.file, index }, cell.clone());
        }
        let judgments = self.judgments(program, recording.as_ref(), image, proofs)?;
        let claims = image.claims.iter().map(|claim| claim.restore(&judgments));
        self.claims.insert(image.file, claims.collect::<Option<_>>()?);
        let mut values = Values { tables, judgments, built: Vec::new() };
        for command in &image.commands {
            if let Some(unit) = &command.unit {
                unit.is_within_bounds().then_some(())?;
                self.units.insert(unit.command, program.extent());
                program.link(unit).ok()?;
            }
            for (named, index) in &command.definitions {
                let value = values.get(*index, program, self)?;
                self.note_constant(named.key, &value);
                program.define(named.clone(), value);
            }
        }
        // No command has run since the cells were made, so these writes are not on the trail.
        for (cell, &contents) in cells.iter().zip(&image.references) {
            world.trail.write(cell, values.get(contents, program, self)?);
        }
        let mut link_effect = |effect: &Effect| {
            Some(match *effect {
                Effect::DeclareConstant(ref name) => {
                    LinkedEffect::DeclareConstant(Rc::from(&**name))
                }
                Effect::DeclareDynamic(key, value) => {
                    let value = values.get(value, program, self)?;
                    LinkedEffect::DeclareDynamic(program.dynamic(key), value)
                }
                Effect::Write(cell, value) => {
                    let value = values.get(value, program, self)?;
                    LinkedEffect::Write(cells.get(cell as usize)?.clone(), value)
                }
                Effect::Replay(command) => {
                    LinkedEffect::Replay(self.function(Code { command, index: 0 })?)
                }
                Effect::Fact(StoredFact { subject, aspect, value }) => {
                    let subject = values.get(subject, program, self)?.judgment().ok()?.clone();
                    let value = values.get(value, program, self)?;
                    LinkedEffect::Fact(Fact { subject, aspect, value })
                }
                Effect::Implicits(rows) => {
                    let rows = values.get(rows, program, self)?;
                    Implicits::default().import(&rows)?;
                    self.implicit_variables.extend(Implicits::atoms_in_export(&rows).cloned());
                    LinkedEffect::Implicits(rows)
                }
            })
        };
        let parts = image.parts.iter().map(|part| part.iter().map(&mut link_effect).collect());
        let effects = parts.collect();
        for &(index, digest) in &tables.value_landmarks {
            let value = values.get(index, program, self)?;
            self.landmarks.add_value(digest, value);
        }
        effects
    }

    /// The one place where judgments enter without being derived.
    fn judgments(
        &mut self,
        program: &Program,
        recording: Option<&Recording>,
        image: &Image,
        proofs: Proofs,
    ) -> Option<Vec<Judgment>> {
        let tables = &image.tables;
        let term = |known: &Known| match known {
            Known::Constant(key) => {
                Some(Judgment::constant(as_constant(program.definition(*key)?)?).term().clone())
            }
            Known::Landmark(digest) => self.landmarks.term(digest).cloned(),
        };
        let known: Vec<_> = tables.known.iter().map(term).collect::<Option<_>>()?;
        let mut ages = Vec::with_capacity(tables.atoms.len());
        for &origin in &tables.atoms {
            let age = self.age(origin)?;
            self.atom_origins.insert(age, origin);
            ages.push(age);
        }
        let (judgments, terms) =
            loader::load_trusted(&tables.terms, &known, &ages, &tables.judgments)?;
        for &(row, digest) in &tables.term_landmarks {
            self.landmarks.add_term(digest, terms.get(row as usize)?);
        }
        let steps = recording
            .map_or(Some(Vec::new()), |it| self.restore_steps(it, (image, proofs), &terms))?;
        let step = |at| steps.get(step_at(&tables.derivations.of_judgments, at)? as usize)?.clone();
        Some(
            judgments
                .into_iter()
                .zip(0..)
                .map(|(it, at)| Judgment::restored(it, step(at)))
                .collect(),
        )
    }

    pub(super) fn age(&self, atom: Origin) -> Option<u64> {
        Some(u64::from(*self.ranks.get(&atom.file)?) << 32 | u64::from(atom.index))
    }

    /// Brings about the effects of a part of a linked file. An error leaves some of them done.
    pub fn load(
        &self,
        machine: &mut Machine,
        file: FileId,
        part: usize,
        host: &mut dyn Host,
    ) -> Result<(), Error> {
        let effects = self.effects.get(&file).and_then(|parts| parts.get(part));
        for effect in effects.into_iter().flatten() {
            let world = &mut machine.world;
            match effect {
                LinkedEffect::DeclareConstant(name) => {
                    world.state.constants.insert_mut(name.clone())
                }
                LinkedEffect::DeclareDynamic(dynamic, value) => {
                    world.state.bindings.bind(*dynamic, value.clone());
                }
                LinkedEffect::Write(cell, value) => {
                    world.trail.command += 1;
                    world.trail.write(cell, value.clone());
                    world.trail.commit(&mut world.state.journal);
                }
                LinkedEffect::Fact(fact) => _ = world.state.facts.insert(fact.clone()),
                LinkedEffect::Implicits(rows) => _ = world.state.implicits.import(rows),
                LinkedEffect::Replay(main) => {
                    let settings = world.state.settings;
                    world.state.settings.verbosity = 0;
                    let outcome = machine.run(*main, host);
                    machine.world.state.settings = settings;
                    outcome?;
                }
            }
        }
        Ok(())
    }

    fn function(&self, code: Code) -> Option<FunctionId> {
        self.units.get(&code.command)?.functions.checked_add(code.index).map(FunctionId)
    }

    fn handler(&self, code: Code) -> Option<HandlerId> {
        self.units.get(&code.command)?.handlers.checked_add(code.index).map(HandlerId)
    }

    fn place(&self, code: Code) -> Option<Label> {
        self.units.get(&code.command)?.code.checked_add(code.index).map(Label)
    }

    fn frame(&self, shape: &FrameShape) -> Option<Frame> {
        let FrameShape { call, tail_call, base, result, restores } = *shape;
        let after = |code: Option<Code>| match code {
            Some(code) => self.place(code)?.0.checked_add(1).map(Label),
            None => Some(Label(0)),
        };
        Some(Frame {
            resume_at: after(call)?,
            tail_call: after(tail_call)?,
            base,
            result,
            restores,
        })
    }

    fn segment(
        &self,
        shape: &SegmentShape,
        values: &mut impl Iterator<Item = Value>,
    ) -> Option<Segment> {
        let (handler, installed_with) = (values.next()?, values.next()?.bindings().ok()?);
        let registers = (0..shape.registers).map(|_| values.next()).collect::<Option<_>>()?;
        let saved = |&hidden| Some(Saved { bindings: values.next()?.bindings().ok()?, hidden });
        Some(Segment {
            registers,
            frames: shape.frames.iter().map(|frame| self.frame(frame)).collect::<Option<_>>()?,
            saved: shape.saved_hidden.iter().map(saved).collect::<Option<_>>()?,
            handler,
            installed_with,
            hidden: shape.hidden,
            window: shape.window,
            bytes_below: 0,
        })
    }
}

/// The values of an image. They are built only as far as they are needed, because a value may refer
/// to the code of its command, and that code to earlier values.
struct Values<'a> {
    tables: &'a Tables,
    judgments: Vec<Judgment>,
    built: Vec<Value>,
}

impl Values<'_> {
    fn get(&mut self, index: ValueIndex, program: &mut Program, linker: &Linker) -> Option<Value> {
        while self.built.len() <= index as usize {
            let value = self.build(self.tables.values.get(self.built.len())?, program, linker)?;
            self.built.push(value);
        }
        Some(self.built[index as usize].clone())
    }

    fn build(&self, node: &Node, program: &mut Program, linker: &Linker) -> Option<Value> {
        let child = |&index: &ValueIndex| self.built.get(index as usize).cloned();
        let children: Vec<Value> = node.children.iter().map(child).collect::<Option<_>>()?;
        let mut children = children.into_iter();
        let mut constructor = |index: u32| {
            let named = self.tables.constructors.get(index as usize)?;
            Some(ConstructorId(program.constructors.number(named)))
        };
        Some(Value::from(match node.kind {
            Kind::Unit => return Some(Value::UNIT),
            Kind::Data(index) => Object::Data(Fields::new(constructor(index)?, children)),
            Kind::Closure(code) => Object::Closure(Fields::new(linker.function(code)?, children)),
            Kind::Handler(code) => Object::Handler(Fields::new(linker.handler(code)?, children)),
            Kind::Place(code) => Object::Place(linker.place(code)?),
            Kind::Partial => Object::Partial(Fields::new((), children)),
            Kind::External(primitive) => Object::External(primitive),
            Kind::Dynamic(key) => Object::Dynamic(program.dynamic(key)),
            Kind::Time(time) => Object::Time(time),
            Kind::Judgment(index) => Object::Judgment(self.judgments.get(index as usize)?.clone()),
            Kind::Equation => {
                Object::Equation(Equation::reflect(children.next()?.judgment().ok()?).ok()?)
            }
            Kind::String(ref text) => Object::String(text.as_str().into()),
            Kind::Integer(ref bytes) => Object::Integer(dashu_int::IBig::from_le_bytes(bytes)),
            Kind::Name(ref text) => {
                Object::Name(text.as_deref().map(Name::new).unwrap_or_default())
            }
            Kind::Reference(origin) => Object::Reference(linker.cells.get(&origin)?.clone()),
            Kind::Continuation(ref shapes) => {
                let spent = children.next()?.reference().ok()?.clone();
                let segments = shapes.iter().map(|shape| linker.segment(shape, &mut children));
                let segments = segments.collect::<Option<Vec<_>>>()?.into();
                Object::Continuation(Continuation { segments, spent })
            }
            Kind::Landmark(ref digest) => return linker.landmarks.value(digest).cloned(),
            Kind::Table => Object::Table(match children.next() {
                None => Table::default(),
                Some(earlier) => {
                    let key = children.next()?.judgment().ok()?.clone();
                    earlier.table().ok()?.insert(table_key(&key)?, key, children.next()?)
                }
            }),
            Kind::Bindings => {
                let mut bindings = Bindings::default();
                while let Some(dynamic) = children.next() {
                    bindings.bind(dynamic.dynamic().ok()?, children.next()?);
                }
                Object::Bindings(bindings)
            }
        }))
    }
}
