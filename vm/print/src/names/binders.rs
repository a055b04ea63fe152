//! The names of bound variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::stem;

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

    /// Binds `wanted`, or if that is taken, its stem with the first free numeric suffix.
    pub fn push(&mut self, wanted: &str, is_reserved: impl Fn(&str) -> bool) -> String {
        let is_taken = |name: &str| self.taken.contains(name) || is_reserved(name);
        let mut binder = Binder { shown: wanted.to_owned(), renamed_from: None };
        if is_taken(wanted) {
            let word = stem(wanted);
            let digits = word.bytes().rev().take(18).take_while(u8::is_ascii_digit).count();
            let (stem, own_suffix) = word.split_at(word.len() - digits);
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
