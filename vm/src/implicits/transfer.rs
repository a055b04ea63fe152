//! What is known of some variables, as ordinary values that an image can hold.

use std::rc::Rc;

use andromeda_record::{Atom, Judgment};
use rustc_hash::FxHashSet;

use super::{Entry, Implicits, Solution, atoms_in};
use crate::value::Value;

fn atom_value(atom: &Atom) -> Value {
    Judgment::atom(atom).into()
}

fn as_atom(value: &Value) -> Option<&Atom> {
    value.judgment().ok()?.as_atom().ok()
}

impl Implicits {
    /// Those of `atoms`, and of all that they depend on, that have an entry. Oldest first.
    pub fn reached_from<'a>(&'a self, atoms: impl Iterator<Item = &'a Atom>) -> Vec<Atom> {
        let (mut pending, mut seen) = (Vec::from_iter(atoms), FxHashSet::default());
        let mut found = Vec::new();
        while let Some(atom) = pending.pop() {
            if seen.insert(atom.age()) {
                pending.extend(atom.ty().atoms().iter());
                found.extend(self.entry(atom).map(|_| atom.clone()));
                pending.extend(self.entry(atom).into_iter().flat_map(Entry::dependencies));
            }
        }
        found.sort_unstable_by_key(Atom::age);
        found
    }

    /// The entries for those of `atoms` that have been made or solved since `earlier`, if any. The
    /// places of the `?`s, and the notes, are left behind.
    pub fn export(&self, earlier: &Implicits, atoms: &[Atom]) -> Option<Value> {
        let is_solved = |entry: &Entry| entry.solution.is_some();
        let entries = atoms.iter().filter_map(|atom| Some((atom, self.entry(atom)?)));
        let is_news = |&(atom, entry): &(&Atom, &Entry)| {
            earlier.entry(atom).map(is_solved) != Some(is_solved(entry))
        };
        let found = Vec::from_iter(entries.filter(is_news));
        let row = |&(atom, entry): &(&Atom, &Entry)| {
            let solution = entry.solution.as_deref();
            let fields = [
                atom_value(atom),
                entry.scope.clone().into(),
                Value::list(std::iter::repeat_n(Value::UNIT, entry.arity)),
                solution.map(|it| it.value.clone()).into(),
                solution.and_then(|it| it.xi.as_ref()).map(atom_value).into(),
                Value::list(solution.map_or(&[][..], |it| &it.unsolved).iter().map(atom_value)),
            ];
            Value::list(fields.into_iter())
        };
        (!found.is_empty()).then(|| Value::list(found.iter().map(row)))
    }

    /// The atoms that `export` gave entries for.
    pub fn atoms_in_export(rows: &Value) -> impl Iterator<Item = &Atom> {
        rows.items().filter_map(|row| as_atom(row.items().next()?))
    }

    /// Adds what `export` gave, in the place of what was known of the same atoms.
    pub fn import(&mut self, rows: &Value) -> Option<()> {
        for row in rows.items() {
            let [atom, scope, arity, value, xi, unsolved] = row.items().collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let xi = xi.option().ok()?.and_then(as_atom).cloned();
            let unsolved = atoms_in(unsolved).cloned().collect();
            let value = value.option().ok()?.map(Value::judgment).transpose().ok()?.cloned();
            let solution = value.map(|value| Rc::new(Solution { value, xi, unsolved }));
            let (scope, arity) = (scope.option().ok()?.cloned(), arity.items().count());
            self.add(as_atom(atom)?, Entry { site: None, scope, arity, solution });
        }
        Some(())
    }
}
