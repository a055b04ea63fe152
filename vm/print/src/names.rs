//! What atoms, references and bound variables are called in print.

use std::any::Any;
use std::hash::Hash;
use std::rc::{Rc, Weak};

use andromeda_names::DynamicId;
use andromeda_nucleus::{Atom, Name};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) fn text(name: &Name) -> &str {
    name.text().unwrap_or("anon")
}

fn next_number<K: Hash + Eq>(numbers: &mut FxHashMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}

/// Numbers in order of first printing, which therefore do not depend on what else has run.
#[derive(Default)]
pub struct Numbering {
    atoms: FxHashMap<u64, usize>,
    json_atoms: FxHashMap<u64, usize>,
    dynamics: FxHashMap<DynamicId, usize>,
    /// The weak pointer keeps the address from being used again.
    references: FxHashMap<usize, (usize, Weak<dyn Any>)>,
}

impl Numbering {
    pub(crate) fn json_atom(&mut self, atom: &Atom) -> usize {
        next_number(&mut self.json_atoms, atom.age())
    }

    pub(crate) fn dynamic(&mut self, dynamic: DynamicId) -> usize {
        next_number(&mut self.dynamics, dynamic)
    }

    pub(crate) fn reference(&mut self, cell: &Rc<dyn Any>) -> usize {
        let entry = (self.references.len(), Rc::downgrade(cell));
        self.references.entry(Rc::as_ptr(cell).addr()).or_insert(entry).0
    }
}

#[derive(Default)]
pub(crate) struct PlainNames {
    pub shown: Vec<Atom>,
    names: FxHashMap<u64, String>,
    /// How many things have been called by each name.
    bearers: FxHashMap<String, usize>,
    others: Numbering,
}

pub(crate) enum AtomNames<'a> {
    Numbered(&'a mut Numbering),
    Plain(Box<PlainNames>),
}

impl AtomNames<'_> {
    pub fn numbering(&mut self) -> &mut Numbering {
        match self {
            AtomNames::Numbered(numbering) => numbering,
            AtomNames::Plain(names) => &mut names.others,
        }
    }

    pub fn atom(&mut self, atom: &Atom, is_reserved: impl Fn(&str) -> bool, ascii: bool) -> String {
        let plain = match self {
            AtomNames::Plain(plain) => plain,
            AtomNames::Numbered(numbering) => {
                return subscripted(
                    text(atom.name()),
                    next_number(&mut numbering.atoms, atom.age()),
                    ascii,
                );
            }
        };
        let shown = plain.names.entry(atom.age()).or_insert_with(|| {
            plain.shown.push(atom.clone());
            let name = atom.name().text().unwrap_or("x");
            let earlier = usize::from(is_reserved(name));
            let bearers = plain.bearers.entry(name.to_owned()).or_insert(earlier);
            *bearers += 1;
            if *bearers == 1 { name.to_owned() } else { subscripted(name, *bearers - 1, ascii) }
        });
        shown.clone()
    }

    /// Whether a bound variable called `name` could be taken for an atom.
    pub fn uses(&self, name: &str) -> bool {
        matches!(self, AtomNames::Plain(plain) if plain.bearers.contains_key(name))
    }
}

fn subscripted(name: &str, number: usize, ascii: bool) -> String {
    if ascii {
        return format!("{name}_{number}");
    }
    let subscript = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    name.chars().chain(number.to_string().bytes().filter_map(subscript)).collect()
}

/// The binders that the printer is under.
#[derive(Default)]
pub(crate) struct Binders {
    /// Outermost first; `None` for a variable that does not show.
    entries: Vec<Option<Binder>>,
    taken: FxHashSet<String>,
    /// For each wanted name, the suffixes that enclosing binders got for it.
    suffixes: FxHashMap<String, Vec<u64>>,
}

struct Binder {
    shown: String,
    /// The name that it wanted, if that was taken.
    renamed_from: Option<String>,
}

impl Binders {
    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn push_unused(&mut self) {
        self.entries.push(None);
    }

    /// Binds `wanted`, or if that is taken, the same with the first free numeric suffix.
    pub fn push(&mut self, wanted: &str, is_reserved: impl Fn(&str) -> bool) -> String {
        let is_taken = |name: &str| self.taken.contains(name) || is_reserved(name);
        let mut binder = Binder { shown: wanted.to_owned(), renamed_from: None };
        if is_taken(wanted) {
            let digits = wanted.bytes().rev().take(18).take_while(u8::is_ascii_digit).count();
            let (stem, own_suffix) = wanted.split_at(wanted.len() - digits);
            let enclosing = self.suffixes.get(wanted).and_then(|suffixes| suffixes.last().copied());
            let mut suffix = enclosing.unwrap_or_else(|| own_suffix.parse().unwrap_or(0));
            while is_taken(&format!("{stem}{suffix}")) {
                suffix += 1;
            }
            self.suffixes.entry(wanted.to_owned()).or_default().push(suffix);
            binder = Binder { shown: format!("{stem}{suffix}"), renamed_from: Some(binder.shown) };
        }
        let shown = binder.shown.clone();
        self.taken.insert(shown.clone());
        self.entries.push(Some(binder));
        shown
    }

    pub fn pop(&mut self, count: usize) {
        for binder in self.entries.drain(self.entries.len() - count..).flatten() {
            self.taken.remove(&binder.shown);
            let suffixes = binder.renamed_from.and_then(|wanted| self.suffixes.get_mut(&wanted));
            suffixes.and_then(Vec::pop);
        }
    }

    pub fn get(&self, index: u32) -> &str {
        let entry = self.entries.iter().nth_back(index as usize).and_then(Option::as_ref);
        entry.map_or("_", |binder| &binder.shown)
    }
}
