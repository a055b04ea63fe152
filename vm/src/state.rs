//! What lasts from one command to the next, and how it is rolled back.

use std::rc::Rc;

use andromeda_print::{Layout, Style};
use rpds::{HashTrieSet, RedBlackTreeMap};

use crate::bytecode::{DynamicId, FunctionId, OperationId};
use crate::deeper;
use crate::facts::Facts;
use crate::implicits::Implicits;
use crate::value::{Bindings, Cell, Value};

/// The old values of the cells that the running command has written.
#[derive(Default)]
pub(crate) struct Trail {
    /// Counts the commands run so far.
    pub command: u64,
    entries: Vec<(Rc<Cell>, Value)>,
}

impl Trail {
    pub fn new_cell(&self, value: Value) -> Rc<Cell> {
        Rc::new(Cell::new(value, self.command))
    }

    pub fn write(&mut self, cell: &Rc<Cell>, value: Value) {
        let old = cell.replace(value);
        if cell.saved.replace(self.command) != self.command {
            self.entries.push((cell.clone(), old));
        }
    }

    pub fn roll_back(&mut self) {
        for (cell, old) in self.entries.drain(..) {
            cell.replace(old);
        }
    }

    pub fn commit(&mut self, journal: &mut Journal) {
        for (cell, old) in self.entries.drain(..) {
            let (new, length, earlier) = (cell.get(), journal.len() + 1, journal.clone());
            journal.0 = Some(Rc::new(Write { cell, old, new, length, earlier }));
        }
    }
}

/// The writes of the commands that succeeded, newest first. Journals share their past, so the
/// cells can be taken from the state of one to that of any other.
#[derive(Clone, Default)]
pub(crate) struct Journal(Option<Rc<Write>>);

pub(crate) struct Write {
    pub cell: Rc<Cell>,
    pub old: Value,
    pub new: Value,
    length: usize,
    earlier: Journal,
}

impl Drop for Write {
    fn drop(&mut self) {
        deeper(|| drop(self.earlier.0.take()));
    }
}

impl Journal {
    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |write| write.length)
    }

    /// The writes since the journal was `earlier`, newest first.
    pub fn since(&self, earlier: &Journal) -> Vec<&Write> {
        let writes = std::iter::successors(self.0.as_deref(), |write| write.earlier.0.as_deref());
        writes.take(self.len().saturating_sub(earlier.len())).collect()
    }

    /// Undoes the writes that only `self` has, and redoes those that only `target` has.
    pub fn travel_to(&self, target: &Journal) {
        let (mut from, mut to, mut redo) = (self, target, Vec::new());
        loop {
            match (&from.0, &to.0) {
                (Some(a), Some(b)) if Rc::ptr_eq(a, b) => break,
                (Some(write), _) if from.len() >= to.len() => {
                    write.cell.replace(write.old.clone());
                    from = &write.earlier;
                }
                (_, Some(write)) => {
                    redo.push(write);
                    to = &write.earlier;
                }
                _ => break,
            }
        }
        for write in redo.into_iter().rev() {
            write.cell.replace(write.new.clone());
        }
    }
}

/// What `config` and `verbosity` change.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub ascii: bool,
    pub json_location: bool,
    pub verbosity: u32,
}

/// The top-level state. It is persistent, so a copy is a checkpoint.
#[derive(Clone)]
pub(crate) struct State {
    pub bindings: Bindings,
    pub defaults: RedBlackTreeMap<OperationId, FunctionId>,
    /// The names that a bound variable must not print as.
    pub constants: HashTrieSet<Rc<str>>,
    pub settings: Settings,
    pub journal: Journal,
    pub implicits: Implicits,
    pub facts: Facts,
}

impl State {
    /// A continuation's `bindings` may predate a variable, which then has its top-level value.
    #[inline]
    pub fn current(&self, bindings: &Bindings, dynamic: DynamicId) -> Value {
        let value = bindings.get(dynamic).or_else(|| self.bindings.get(dynamic));
        value.map_or(Value::UNIT, Value::clone)
    }

    #[inline(never)]
    pub fn push_hypothesis(&self, bindings: &mut Bindings, atom: Value) {
        let outer = self.current(bindings, DynamicId::HYPOTHESES);
        bindings.bind(DynamicId::HYPOTHESES, Value::cons(atom, outer));
    }

    pub fn style(&self, layout: Layout) -> Style<'_> {
        Style { constants: &self.constants, layout, ascii: self.settings.ascii, notation: None }
    }

    pub fn new(settings: Settings) -> State {
        let mut bindings = Bindings::default();
        bindings.bind(DynamicId::HYPOTHESES, Value::nil());
        State {
            bindings,
            defaults: RedBlackTreeMap::new(),
            constants: HashTrieSet::new(),
            settings,
            journal: Journal::default(),
            implicits: Implicits::default(),
            facts: Facts::default(),
        }
    }
}
