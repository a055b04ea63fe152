//! The parts that loading a file runs, in the order in which `run` would run them.
//!
//! Written out for each file, these would take time and memory in the square of a development's
//! size. But an order mostly starts with the whole order of a file that it requires, its *base*,
//! and so it shares that and keeps only the rest.

use andromeda_driver::{Walker, walk};
use rpds::VectorSync;
use rustc_hash::FxHashMap;

use super::{File, FileIndex};

/// A part of a file of a development.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PartIndex {
    pub file: FileIndex,
    pub index: usize,
}

/// Stands for a sequence of parts. Two orders that start alike have the same prefixes so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Prefix {
    id: u32,
    length: u32,
}

/// Neighbouring files tend to be loaded together, so they share a node of the table.
const CHUNK: usize = 32;

/// For each part of the development, the prefix that ends with it, or the empty one.
#[derive(Clone)]
struct PrefixTable {
    chunks: VectorSync<[Prefix; CHUNK]>,
    /// For each file, and for the end, the number of the parts of the files before.
    parts_before: std::sync::Arc<[usize]>,
}

impl PrefixTable {
    fn get(&self, part: PartIndex) -> Option<Prefix> {
        let number = self.parts_before[part.file] + part.index;
        Some(self.chunks[number / CHUNK][number % CHUNK]).filter(|prefix| prefix.length > 0)
    }

    fn set(&mut self, part: PartIndex, prefix: Prefix) {
        let number = self.parts_before[part.file] + part.index;
        self.chunks[number / CHUNK][number % CHUNK] = prefix;
    }
}

pub(crate) struct LoadOrder {
    /// The file whose whole order this one starts with.
    pub base: Option<FileIndex>,
    /// What follows that: the file's own parts, each after the parts that its `require`s load.
    pub rest: Vec<PartIndex>,
    table: PrefixTable,
}

impl LoadOrder {
    /// Each file must come after its prerequisites.
    pub(super) fn of_all(files: &[File]) -> Vec<LoadOrder> {
        let counts = files.iter().scan(0, |count, file| {
            *count += file.part_count();
            Some(*count)
        });
        let parts_before: std::sync::Arc<[usize]> = std::iter::once(0).chain(counts).collect();
        let chunks = (0..parts_before[files.len()].div_ceil(CHUNK)).map(|_| <_>::default());
        let table = PrefixTable { chunks: chunks.collect(), parts_before };
        let (mut orders, mut extensions) = (Vec::with_capacity(files.len()), FxHashMap::default());
        for file in 0..files.len() {
            let order = LoadOrder { base: None, rest: Vec::new(), table: table.clone() };
            let extensions = &mut extensions;
            let mut loading = Loading { files, orders: &orders, extensions, order, last: None };
            walk(file, &mut loading);
            orders.push(loading.order);
        }
        orders
    }

    /// The sequence up to and including `part`, if that is loaded.
    pub fn through(&self, part: PartIndex) -> Option<Prefix> {
        self.table.get(part)
    }

    /// How many parts are loaded before `part`, if that is loaded.
    pub fn position(&self, part: PartIndex) -> Option<usize> {
        self.through(part).map(|prefix| prefix.length as usize - 1)
    }

    /// Whether it is the order of `file`, or of one that requires it, directly or not.
    pub fn loads(&self, file: FileIndex) -> bool {
        self.through(PartIndex { file, index: 0 }).is_some()
    }

    /// The last part of its own file.
    pub fn last(&self) -> PartIndex {
        self.rest[self.rest.len() - 1]
    }

    /// Each part of its own file, with the parts that are loaded just before, the base's aside.
    pub fn stages(&self) -> impl Iterator<Item = (PartIndex, &[PartIndex])> {
        let own = self.last().file;
        let stages = self.rest.split_inclusive(move |part| part.file == own);
        stages.filter_map(|stage| stage.split_last().map(|(&part, before)| (part, before)))
    }

    /// The `rest` before the first part of its own file, and from there on.
    pub fn split_at_start(&self) -> (&[PartIndex], &[PartIndex]) {
        self.rest.split_at(self.stages().next().map_or(0, |(_, before)| before.len()))
    }

    /// The parts that are loaded before `part`, which is in the `rest`, the last first.
    pub fn backwards_from<'a>(
        &'a self,
        part: PartIndex,
        orders: &'a [LoadOrder],
    ) -> impl Iterator<Item = PartIndex> {
        let in_base = self.position(self.rest[0]).unwrap_or_default();
        let before = &self.rest[..self.position(part).map_or(0, |position| position - in_base)];
        let base = |order: &LoadOrder| order.base.map(|base| &orders[base]);
        let bases = std::iter::successors(base(self), move |order| base(order));
        before.iter().rev().chain(bases.flat_map(|order| order.rest.iter().rev())).copied()
    }
}

/// Makes the order of one file, from those of the files before it.
struct Loading<'a> {
    files: &'a [File],
    orders: &'a [LoadOrder],
    /// The id of each prefix, by that of the one before and the number of its last part.
    extensions: &'a mut FxHashMap<(u32, u32), u32>,
    order: LoadOrder,
    last: Option<PartIndex>,
}

impl Walker for Loading<'_> {
    type File = FileIndex;

    fn requires_before(&self, file: FileIndex, part: usize) -> Option<usize> {
        self.files[file].outline.requires.before_part.get(part).copied()
    }

    fn require(&mut self, file: FileIndex, index: usize) -> Option<FileIndex> {
        let file = Some(&self.files[file]).filter(|file| file.cycle.is_empty())?;
        let required = file.required_at(index).filter(|&it| !self.order.loads(it))?;
        let other = &self.orders[required];
        if self.last.is_some_and(|last| other.through(last) != self.order.through(last)) {
            return Some(required);
        }
        // The required file itself starts by loading just what has been loaded so far.
        self.order =
            LoadOrder { base: Some(required), rest: Vec::new(), table: other.table.clone() };
        self.last = Some(other.last());
        None
    }

    fn part(&mut self, file: FileIndex, index: usize) {
        let (part, table) = (PartIndex { file, index }, &mut self.order.table);
        let before = self.last.replace(part).and_then(|last| table.get(last)).unwrap_or_default();
        let (number, unused) = (table.parts_before[file] + index, self.extensions.len() + 1);
        let id = *self.extensions.entry((before.id, number as u32)).or_insert(unused as u32);
        table.set(part, Prefix { id, length: before.length + 1 });
        self.order.rest.push(part);
    }
}
