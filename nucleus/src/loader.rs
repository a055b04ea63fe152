//! The one door for judgments that were derived earlier, by another thread or another process.

use serde::{Deserialize, Serialize};

use crate::{Atom, Atoms, Constant, FIRST_SERIAL, Judgment, Name, Shape, Term};

/// One term of a flat table. A `u32` is the position of an earlier row, unless it says otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Row {
    Universe,
    /// With its de Bruijn index.
    Bound(u32),
    /// With a position in the list of known terms.
    Known(u32),
    Constant {
        name: String,
        ty: u32,
        definition: Option<u32>,
    },
    /// `age` is a position in the list of ages.
    Atom {
        age: u32,
        name: Option<String>,
        ty: u32,
        retyped: bool,
    },
    Product {
        name: Option<String>,
        domain: u32,
        codomain: u32,
    },
    Lambda {
        ty: u32,
        body: u32,
    },
    Apply {
        head: u32,
        ty: u32,
        argument: u32,
    },
    Equality {
        ty: u32,
        lhs: u32,
        rhs: u32,
    },
    Refl {
        ty: u32,
        term: u32,
    },
    /// `term`, assuming some rows that are atoms and some de Bruijn indices.
    Assuming {
        term: u32,
        atoms: Vec<u32>,
        bound: Vec<u32>,
    },
}

/// Makes a judgment of each `(term, type)` in `judgments`, **without deriving it**, and gives the
/// term of each row too.
///
/// The caller vouches that the rules once derived these judgments from the `known` terms, and
/// that `ages`, which must be below 2⁶², gives each atom the same number in every table. Each load
/// of a `Row::Constant` makes a new constant, so a second table with the same atom must refer to
/// the constants in its type as `Row::Known`. Only the form of the table is checked: the answer is
/// `None` if it is malformed.
pub fn load_trusted(
    rows: &[Row],
    known: &[Term],
    ages: &[u64],
    judgments: &[(u32, u32)],
) -> Option<(Vec<Judgment>, Vec<Term>)> {
    let mut table = Table(Vec::with_capacity(rows.len()));
    for row in rows {
        table.0.push(table.term(row, known, ages)?);
    }
    let judgment =
        |&(term, ty)| Some(Judgment { term: table.closed(term)?, ty: table.closed(ty)? });
    Some((judgments.iter().map(judgment).collect::<Option<_>>()?, table.0))
}

struct Table(Vec<Term>);

impl Table {
    fn get(&self, row: u32) -> Option<Term> {
        self.0.get(row as usize).cloned()
    }

    fn closed(&self, row: u32) -> Option<Term> {
        self.get(row).filter(|term| term.loose() == 0)
    }

    fn product(&self, row: u32) -> Option<Term> {
        self.get(row).filter(|term| term.as_product().is_some())
    }

    fn term(&self, row: &Row, known: &[Term], ages: &[u64]) -> Option<Term> {
        let name = |text: &Option<String>| text.as_deref().map(Name::new).unwrap_or_default();
        let index = |index: u32| (index < u32::MAX).then_some(index);
        Some(Term::new(match *row {
            Row::Universe => return Some(Term::universe()),
            Row::Bound(bound) => Shape::Bound(index(bound)?),
            Row::Known(position) => return known.get(position as usize).cloned(),
            Row::Constant { ref name, ty, definition } => {
                let body = match definition {
                    Some(row) => Some(self.closed(row)?),
                    None => None,
                };
                Shape::Constant(
                    Constant::new(Name::new(name), &self.closed(ty)?, body.as_ref()).ok()?,
                )
            }
            Row::Atom { age, name: ref text, ty, retyped } => {
                let age = ages.get(age as usize).copied().filter(|&age| age < FIRST_SERIAL)?;
                let atom = Atom::original(age, name(text), self.closed(ty)?);
                // Only an atom that is newer than all that its type mentions may pass as pristine.
                let in_order = atom.ty().atoms().iter().all(|other| other.age() < age);
                Shape::Atom(if retyped || !in_order {
                    atom.retyped(atom.ty().clone())
                } else {
                    atom
                })
            }
            Row::Product { name: ref text, domain, codomain } => Shape::Product {
                name: name(text),
                domain: self.get(domain)?,
                codomain: self.get(codomain)?,
            },
            Row::Lambda { ty, body } => {
                Shape::Lambda { ty: self.product(ty)?, body: self.get(body)? }
            }
            Row::Apply { head, ty, argument } => Shape::Apply {
                head: self.get(head)?,
                ty: self.product(ty)?,
                argument: self.get(argument)?,
            },
            Row::Equality { ty, lhs, rhs } => {
                Shape::Equality { ty: self.get(ty)?, lhs: self.get(lhs)?, rhs: self.get(rhs)? }
            }
            Row::Refl { ty, term } => Shape::Refl { ty: self.get(ty)?, term: self.get(term)? },
            Row::Assuming { term, ref atoms, ref bound } => {
                let mut assumed = Atoms::default();
                for &atom in atoms {
                    assumed.extend(self.get(atom)?.atoms());
                }
                let bound: Vec<u32> = bound.iter().copied().map(index).collect::<Option<_>>()?;
                return Some(self.get(term)?.assuming_with_bound(&assumed, &bound));
            }
        }))
    }
}
