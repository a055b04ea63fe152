//! The levels of a theorem's statement, in the form in which one elaborator hands them to another.

use std::rc::Rc;

use andromeda_record::Constant;
use andromeda_verifier::Level as NormalForm;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::constant::Entry;
use crate::failure::{Outcome, fault};
use crate::level::{Level, Scheme, Value};
use crate::term::{Shape, Term};
use crate::{Elaborator, Fingerprint, deeper};

/// A theorem that a verifier has accepted. Only the fingerprint is trusted: the rest helps another
/// elaborator to find the same levels.
#[derive(Serialize, Deserialize)]
pub struct Proved {
    pub(crate) fingerprint: Fingerprint,
    parameters: Vec<StoredLevel>,
    pub(crate) hidden: usize,
    /// The subterms of the statement that have levels, each after its children.
    rows: Vec<Row>,
}

/// The parts of a `NormalForm`.
type StoredLevel = (u32, Vec<(u32, u32)>);

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Row {
    Levels(Vec<StoredLevel>),
    Children([Option<u32>; 3]),
}

/// The rows so far, and the position of each row and of each term.
#[derive(Default)]
struct Rows {
    all: Vec<Row>,
    positions: FxHashMap<Row, u32>,
    of_terms: FxHashMap<Term, u32>,
}

fn stored(level: &NormalForm) -> StoredLevel {
    (level.least, level.offsets.iter().map(|(&index, &offset)| (index, offset)).collect())
}

impl Elaborator {
    /// For another elaborator, if the constant is sealed and verified.
    pub fn proved(&mut self, constant: &Constant) -> Option<Proved> {
        let symbol = *self.constants.get(&constant.id()).filter(|&&it| self.is_sealed(it))?;
        let (fingerprint, mut rows) = (self.fingerprint(constant)?, Rows::default());
        let Entry { scheme, ty, .. } = &self.symbols[symbol];
        self.row(*ty, &mut rows);
        let parameters =
            scheme.parameters.iter().map(|&it| stored(&self.levels.values[it])).collect();
        Some(Proved { fingerprint, parameters, hidden: scheme.hidden, rows: rows.all })
    }

    fn row(&self, term: Term, rows: &mut Rows) -> Option<u32> {
        if self.terms[term].erased == term || rows.of_terms.contains_key(&term) {
            return rows.of_terms.get(&term).copied();
        }
        let row = match self.levels_at(term) {
            Some(levels) => {
                Row::Levels(levels.iter().map(|&it| stored(self.levels.value(it))).collect())
            }
            None => {
                let mut children = self.terms[term].shape.children();
                Row::Children(
                    [(); 3].map(|()| children.next().and_then(|it| deeper(|| self.row(it, rows)))),
                )
            }
        };
        let position = *rows.positions.entry(row).or_insert_with_key(|row| {
            rows.all.push(row.clone());
            rows.all.len() as u32 - 1
        });
        rows.of_terms.insert(term, position);
        Some(position)
    }

    /// Of a `Type` or a constant.
    fn levels_at(&self, term: Term) -> Option<Rc<[Level]>> {
        match self.terms[term].shape {
            Shape::Universe(level) => Some(Rc::new([level])),
            Shape::Constant(_, frame) => Some(self.levels.frames[frame].clone()),
            _ => None,
        }
    }

    fn restored(&mut self, (least, offsets): &StoredLevel, proved: &Proved) -> Outcome<Value> {
        if offsets.iter().any(|&(index, _)| index as usize >= proved.parameters.len()) {
            return fault("a stored level has an unknown parameter");
        }
        Ok(self
            .levels
            .values
            .intern(NormalForm { least: *least, offsets: offsets.iter().copied().collect() }))
    }

    /// Gives a statement the levels that it was proved at. The answer has its parameters.
    pub(crate) fn impose(&mut self, statement: Term, proved: &Proved) -> Outcome<Vec<Level>> {
        let parameters = proved.parameters.iter().map(|it| self.restored(it, proved));
        let scheme =
            Scheme { parameters: parameters.collect::<Outcome<_>>()?, ..Scheme::default() };
        let frame = self.levels.instantiate(&scheme);
        let mut pending =
            Vec::from_iter(proved.rows.len().checked_sub(1).map(|last| (last, statement)));
        let mut seen = FxHashSet::default();
        while let Some((row, term)) = pending.pop() {
            match proved.rows.get(row).filter(|_| seen.insert((row, term))) {
                Some(Row::Levels(levels)) => {
                    for (stored, &own) in
                        levels.iter().zip(self.levels_at(term).iter().flat_map(|it| it.iter()))
                    {
                        let value = self.restored(stored, proved)?;
                        let parameter = scheme.parameters.iter().position(|&it| it == value);
                        let solved = self.levels.solved(value, parameter.map(|it| it as u32));
                        let wanted = self.levels.through(frame, solved);
                        self.levels.unify(own, wanted);
                    }
                }
                Some(Row::Children(rows)) => {
                    let pairs = rows.iter().zip(self.terms[term].shape.children());
                    pending.extend(pairs.filter_map(|(&row, child)| Some((row? as usize, child))));
                }
                None => {}
            }
        }
        let parameters = self.levels.frames[frame].to_vec();
        // A level that follows from a parameter may have had just its value, and been merged with it.
        parameters.iter().for_each(|&level| self.levels.loosen(level));
        Ok(parameters)
    }
}
