//! From values and terms to tables that keep their sharing.

use std::rc::Rc;

use andromeda_record::nucleus::loader::Row;
use andromeda_record::{
    Atom, Constant, Judgment, Name, Shape, Term, step_of_atom, step_of_constant,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derivations::StepRows;
use super::landmarks::address_of;
use super::{
    Code, FrameShape, Kind, Known, Linker, Node, Origin, SegmentShape, Tables, ValueIndex,
};
use crate::bytecode::{
    CommandId, ConstructorId, DefId, DynamicId, FileId, FunctionId, HandlerId, Label,
};
use crate::deeper;
use crate::program::{LinkedUnit, Program};
use crate::value::{Bindings, Cell, Continuation, Frame, Insertion, Object, Value};

/// It knows things by their addresses, so all that it is given must outlive it.
pub(super) struct Flattener<'a> {
    program: &'a Program,
    pub linker: &'a Linker,
    file: FileId,
    pub tables: Tables,
    pub steps: StepRows,
    /// The commands whose code the values refer to.
    pub commands: FxHashSet<CommandId>,
    /// The references met so far that belong to no linked file.
    pub own_cells: Vec<Rc<Cell>>,
    cell_indices: FxHashMap<*const Cell, u32>,
    value_indices: FxHashMap<usize, ValueIndex>,
    constructor_indices: FxHashMap<ConstructorId, u32>,
    term_rows: FxHashMap<usize, u32>,
    equal_rows: FxHashMap<Row, u32>,
    constant_rows: FxHashMap<u64, u32>,
    atom_rows: FxHashMap<(u64, u64), u32>,
    /// The atoms met so far, other than those of linked files.
    pub atoms: Vec<Atom>,
    /// Values made on the way, whose addresses must not be used again.
    temporaries: Vec<Value>,
}

pub(super) fn push<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}

pub(super) fn text(name: &Name) -> Option<String> {
    name.text().map(str::to_owned)
}

/// What tells a value from all others, unless it is made anew whenever it is looked at.
fn address(value: &Value) -> Option<usize> {
    match value.object()? {
        Object::Table(table) => table.last.as_ref().map(address_of),
        Object::Data(fields) if fields.is_empty() => None,
        Object::Closure(captures) if captures.is_empty() => None,
        Object::Bindings(_) | Object::Reference(_) | Object::Dynamic(_) => None,
        _ => Some(value.address()),
    }
}

impl<'a> Flattener<'a> {
    pub fn new(file: FileId, program: &'a Program, linker: &'a Linker) -> Self {
        Flattener {
            program,
            linker,
            file,
            tables: Tables::default(),
            steps: StepRows::default(),
            commands: FxHashSet::default(),
            own_cells: Vec::new(),
            cell_indices: FxHashMap::default(),
            value_indices: FxHashMap::default(),
            constructor_indices: FxHashMap::default(),
            term_rows: FxHashMap::default(),
            equal_rows: FxHashMap::default(),
            constant_rows: FxHashMap::default(),
            atom_rows: FxHashMap::default(),
            atoms: Vec::new(),
            temporaries: Vec::new(),
        }
    }

    pub fn finish(mut self) -> Tables {
        let (linker, file) = (self.linker, self.file);
        let ages = Vec::from_iter(self.atoms.iter().map(Atom::age));
        let mut own = ages.clone();
        own.retain(|age| !linker.atom_origins.contains_key(age));
        own.sort_unstable();
        own.dedup();
        let origin = |age: &u64| match linker.atom_origins.get(age) {
            Some(&origin) => origin,
            None => Origin { file, index: own.partition_point(|older| older < age) as u32 },
        };
        self.tables.derivations.name_atoms(&self.steps, |age| {
            let is_exported =
                linker.atom_origins.contains_key(age) || own.binary_search(age).is_ok();
            is_exported.then(|| origin(age))
        });
        self.tables.atoms = ages.iter().map(origin).collect();
        self.tables
    }

    pub fn value(&mut self, value: &Value) -> ValueIndex {
        self.node(address(value), |this| this.take_apart(value))
    }

    /// For a value that would not outlive this.
    pub fn temporary(&mut self, value: impl Into<Value>) -> ValueIndex {
        let value = value.into();
        self.temporaries.push(value.clone());
        self.value(&value)
    }

    pub fn temporary_judgment(&mut self, judgment: Judgment) -> u32 {
        self.temporaries.push(judgment.clone().into());
        self.judgment(&judgment)
    }

    fn node(
        &mut self,
        address: Option<usize>,
        take_apart: impl FnOnce(&mut Self) -> (Kind, Vec<ValueIndex>),
    ) -> ValueIndex {
        if let Some(&index) = address.and_then(|address| self.value_indices.get(&address)) {
            return index;
        }
        let (kind, children) = match address.and_then(|it| self.linker.landmarks.of_value_at(it)) {
            Some(digest) => (Kind::Landmark(Box::new(digest)), Vec::new()),
            None => deeper(|| take_apart(self)),
        };
        let index = push(&mut self.tables.values, Node { kind, children });
        self.value_indices.extend(address.map(|address| (address, index)));
        index
    }

    fn take_apart(&mut self, value: &Value) -> (Kind, Vec<ValueIndex>) {
        let leaf = |kind| (kind, Vec::new());
        let Some(object) = value.object() else { return leaf(Kind::Unit) };
        match object {
            Object::External(primitive) => leaf(Kind::External(*primitive)),
            Object::Dynamic(dynamic) => leaf(Kind::Dynamic(self.dynamic(*dynamic))),
            Object::Place(place) => leaf(Kind::Place(self.place(*place))),
            Object::Scratch(_) => leaf(Kind::Unit),
            Object::Time(time) => leaf(Kind::Time(*time)),
            Object::Judgment(judgment) => leaf(Kind::Judgment(self.judgment(judgment))),
            Object::String(text) => leaf(Kind::String(text.to_string())),
            Object::Integer(number) => leaf(Kind::Integer(number.to_le_bytes())),
            Object::Name(name) => leaf(Kind::Name(text(name))),
            Object::Reference(cell) => leaf(Kind::Reference(self.cell(cell))),
            Object::Data(fields) => {
                (Kind::Data(self.constructor(fields.head())), self.fields(fields))
            }
            Object::Closure(fields) => {
                (Kind::Closure(self.function(fields.head())), self.fields(fields))
            }
            Object::Handler(fields) => {
                (Kind::Handler(self.handler(fields.head())), self.fields(fields))
            }
            Object::Partial(fields) => (Kind::Partial, self.fields(fields)),
            Object::Equation(equation) => {
                (Kind::Equation, vec![self.temporary(equation.witness_by_lhs())])
            }
            Object::Continuation(continuation) => self.continuation(continuation),
            Object::Table(table) => self.table(table.last.as_ref()),
            Object::Bindings(bindings) => (Kind::Bindings, self.bindings(bindings)),
        }
    }

    fn fields(&mut self, fields: &[Value]) -> Vec<ValueIndex> {
        fields.iter().map(|field| self.value(field)).collect()
    }

    fn table(&mut self, last: Option<&Rc<Insertion>>) -> (Kind, Vec<ValueIndex>) {
        let Some(Insertion { key, value, earlier }) = last.map(|last| &**last) else {
            return (Kind::Table, Vec::new());
        };
        let earlier = self.node(earlier.as_ref().map(address_of), |it| it.table(earlier.as_ref()));
        (Kind::Table, vec![earlier, self.temporary(key.clone()), self.value(value)])
    }

    fn bindings(&mut self, bindings: &Bindings) -> Vec<ValueIndex> {
        let mut entries: Vec<_> = bindings.iter().collect();
        entries.sort_by_key(|&(dynamic, _)| self.dynamic(dynamic));
        let pair =
            |(dynamic, value)| [self.value(&Object::Dynamic(dynamic).into()), self.value(value)];
        entries.into_iter().flat_map(pair).collect()
    }

    fn continuation(&mut self, continuation: &Continuation) -> (Kind, Vec<ValueIndex>) {
        let mut children = vec![self.value(&Object::Reference(continuation.spent.clone()).into())];
        let mut shapes = Vec::new();
        for segment in continuation.segments.borrow().iter() {
            children.push(self.value(&segment.handler));
            children.push(self.value(&Object::Bindings(segment.installed_with.clone()).into()));
            children.extend(segment.registers.iter().map(|register| self.value(register)));
            for saved in &segment.saved {
                children.push(self.value(&Object::Bindings(saved.bindings.clone()).into()));
            }
            shapes.push(SegmentShape {
                registers: segment.registers.len() as u32,
                frames: segment.frames.iter().map(|frame| self.frame(frame)).collect(),
                saved_hidden: segment.saved.iter().map(|saved| saved.hidden).collect(),
                hidden: segment.hidden,
                window: segment.window,
            });
        }
        (Kind::Continuation(shapes), children)
    }

    fn frame(&mut self, frame: &Frame) -> FrameShape {
        let Frame { resume_at, tail_call, base, result, restores } = *frame;
        let mut before = |label: Label| Some(self.place(Label(label.0.checked_sub(1)?)));
        FrameShape { call: before(resume_at), tail_call: before(tail_call), base, result, restores }
    }

    fn cell(&mut self, cell: &Rc<Cell>) -> Origin {
        let address = Rc::as_ptr(cell);
        self.linker.cell_origins.get(&address).copied().unwrap_or_else(|| {
            let own = self.cell_indices.entry(address);
            let index = *own.or_insert_with(|| push(&mut self.own_cells, cell.clone()));
            Origin { file: self.file, index }
        })
    }

    fn constructor(&mut self, id: ConstructorId) -> u32 {
        let named = &self.program.constructors.entries[id.index()];
        let index = self.constructor_indices.entry(id);
        *index.or_insert_with(|| push(&mut self.tables.constructors, named.clone()))
    }

    fn dynamic(&self, id: DynamicId) -> DefId {
        self.program.dynamics.entries[id.0 as usize].key
    }

    fn code(&mut self, unit: &LinkedUnit, index: u32) -> Code {
        self.commands.insert(unit.command);
        Code { command: unit.command, index }
    }

    fn function(&mut self, id: FunctionId) -> Code {
        let unit = self.program.unit_at(self.program.functions[id.index()].entry);
        self.code(unit, id.0 - unit.start.functions)
    }

    fn handler(&mut self, id: HandlerId) -> Code {
        let units = &self.program.units;
        let unit = &units[units.partition_point(|unit| unit.start.handlers <= id.0) - 1];
        self.code(unit, id.0 - unit.start.handlers)
    }

    fn place(&mut self, place: Label) -> Code {
        let unit = self.program.unit_at(place);
        self.code(unit, place.0 - unit.start.code)
    }

    pub fn judgment(&mut self, judgment: &Judgment) -> u32 {
        let rows = (self.term(judgment.term()), self.term(judgment.ty()));
        let step = judgment.step().map(|step| self.step(step));
        let position = push(&mut self.tables.judgments, rows);
        self.tables.derivations.of_judgments.extend(step.map(|step| (position, step)));
        position
    }

    fn term(&mut self, term: &Term) -> u32 {
        if let Some(&row) = self.term_rows.get(&term.address()) {
            return row;
        }
        if let Some(digest) = self.linker.landmarks.of_term(term) {
            let row = self.known(Known::Landmark(digest));
            self.term_rows.insert(term.address(), row);
            return row;
        }
        let mut row = deeper(|| self.shape(term.shape()));
        let (atoms, bound) = term.assumptions();
        if !atoms.is_empty() || !bound.is_empty() {
            let atoms = deeper(|| atoms.iter().map(|atom| self.atom(atom)).collect());
            row = self.shared(Row::Assuming { term: row, atoms, bound: bound.to_vec() });
        }
        self.term_rows.insert(term.address(), row);
        row
    }

    fn shape(&mut self, shape: &Shape) -> u32 {
        let row = match shape {
            Shape::Atom(atom) => return self.atom(atom),
            Shape::Constant(constant) => return self.constant(constant),
            Shape::Universe => Row::Universe,
            Shape::Bound(index) => Row::Bound(*index),
            Shape::Product { name, domain, codomain } => Row::Product {
                name: text(name),
                domain: self.term(domain),
                codomain: self.term(codomain),
            },
            Shape::Lambda { ty, body } => Row::Lambda { ty: self.term(ty), body: self.term(body) },
            Shape::Apply { head, ty, argument } => Row::Apply {
                head: self.term(head),
                ty: self.term(ty),
                argument: self.term(argument),
            },
            Shape::Equality { ty, lhs, rhs } => {
                Row::Equality { ty: self.term(ty), lhs: self.term(lhs), rhs: self.term(rhs) }
            }
            Shape::Refl { ty, term } => Row::Refl { ty: self.term(ty), term: self.term(term) },
        };
        self.shared(row)
    }

    /// Checking builds the same terms again and again, and one copy of each is enough.
    fn shared(&mut self, row: Row) -> u32 {
        let known = self.equal_rows.entry(row);
        *known.or_insert_with_key(|row| push(&mut self.tables.terms, row.clone()))
    }

    fn known(&mut self, known: Known) -> u32 {
        let position = push(&mut self.tables.known, known);
        push(&mut self.tables.terms, Row::Known(position))
    }

    fn atom(&mut self, atom: &Atom) -> u32 {
        if let Some(&row) = self.atom_rows.get(&atom.key()) {
            return row;
        }
        let row = match self.linker.landmarks.of_atom(atom.key()) {
            Some(digest) => self.known(Known::Landmark(digest)),
            None => {
                let (ty, name) = (self.term(atom.ty()), text(atom.name()));
                let step = step_of_atom(atom).map(|step| self.step(&step));
                let age = push(&mut self.atoms, atom.clone());
                self.derived_row(Row::Atom { age, name, ty, retyped: atom.is_retyped() }, step)
            }
        };
        self.atom_rows.insert(atom.key(), row);
        row
    }

    fn derived_row(&mut self, row: Row, step: Option<u32>) -> u32 {
        let row = push(&mut self.tables.terms, row);
        self.tables.derivations.of_rows.extend(step.map(|step| (row, step)));
        row
    }

    pub fn constant(&mut self, constant: &Constant) -> u32 {
        if let Some(&row) = self.constant_rows.get(&constant.id()) {
            return row;
        }
        let landmark = self.linker.landmarks.of_constant(constant.id()).map(Known::Landmark);
        let named = || self.linker.constant_keys.get(&constant.id()).copied().map(Known::Constant);
        let row = match landmark.or_else(named) {
            Some(known) => self.known(known),
            None => {
                let row = Row::Constant {
                    name: text(constant.name()).unwrap_or_default(),
                    ty: self.term(constant.ty()),
                    definition: constant.definition().map(|body| self.term(body)),
                };
                let step = step_of_constant(constant).map(|step| self.step(&step));
                self.derived_row(row, step)
            }
        };
        self.constant_rows.insert(constant.id(), row);
        row
    }
}
