//! The step that writes a judgment as a flat table and loads it again.

use std::collections::BTreeMap;

use andromeda_nucleus::loader::{Row, load_trusted};
use andromeda_nucleus::{Atom, Judgment, Shape, Term};

use super::world::World;
use crate::oracle::Graph;

/// The loader takes ages below this, and the rules give ages from it on.
const LOADED_AGES: u64 = 1 << 62;

/// The copy has new atoms, which it shares with the other copies made in this case.
pub fn reload(world: &mut World) -> Option<()> {
    let is_original = |j: &Judgment| j.context().hypotheses().all(|x| x.age() >= LOADED_AGES);
    let original = world.such_that(is_original).filter(is_original)?;
    let mut table = Table::default();
    let root = (table.term(original.term()), table.term(original.ty()));
    let loaded = load_trusted(&table.rows, &table.known, &table.ages, &[root]);
    let copy = world.keep("load", Ok(loaded.expect("the table is well formed").0.remove(0)))?;
    let ages = Graph::of([&copy]).ages().into_iter().map(|age| age + LOADED_AGES);
    assert!(ages.eq(Graph::of([&original]).ages()), "the copy has another context");
    Some(())
}

#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    known: Vec<Term>,
    ages: Vec<u64>,
    written_terms: BTreeMap<usize, u32>,
    written_atoms: BTreeMap<(u64, u64), u32>,
}

fn append<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

impl Table {
    fn term(&mut self, term: &Term) -> u32 {
        if let Some(&row) = self.written_terms.get(&term.address()) {
            return row;
        }
        let mut row = self.shape(term);
        let (atoms, bound) = term.assumptions();
        if !atoms.is_empty() || !bound.is_empty() {
            let atoms = atoms.iter().map(|atom| self.atom(atom)).collect();
            row = append(&mut self.rows, Row::Assuming { term: row, atoms, bound: bound.to_vec() });
        }
        self.written_terms.insert(term.address(), row);
        row
    }

    fn shape(&mut self, term: &Term) -> u32 {
        let row = match term.shape() {
            Shape::Atom(atom) => return self.atom(atom),
            Shape::Universe => Row::Universe,
            Shape::Bound(index) => Row::Bound(*index),
            Shape::Constant(c) => {
                Row::Known(append(&mut self.known, Judgment::constant(c).term().clone()))
            }
            Shape::Product { domain, codomain, .. } => Row::Product {
                name: None,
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
        append(&mut self.rows, row)
    }

    fn atom(&mut self, atom: &Atom) -> u32 {
        if let Some(&row) = self.written_atoms.get(&atom.key()) {
            return row;
        }
        let (ty, age) = (self.term(atom.ty()), append(&mut self.ages, atom.age() - LOADED_AGES));
        let row = Row::Atom { age, name: None, ty, retyped: atom.is_retyped() };
        let row = append(&mut self.rows, row);
        self.written_atoms.insert(atom.key(), row);
        row
    }
}
