//! Theorems, whose proofs no use can see. One verifier checks the proof. Another derives only the
//! statement, at the same levels, and is told that it holds.

use std::rc::Rc;
use std::sync::Arc;

use andromeda_record::{Constant, Judgment, Step};
use andromeda_verifier::Level as NormalForm;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::constant::{Entry, TypeDerivation};
use crate::failure::{Failure, Outcome, fault};
use crate::level::{Frame, Level, Scheme, Value};
use crate::term::{Shape, Symbol, Term};
use crate::{Elaborator, Fingerprint, deeper};

const OTHER_LEVELS: &str = "a statement has other levels than where it was proved";

#[derive(Clone)]
pub(crate) struct Sealed {
    /// Derives the type without the proof.
    statement: Rc<Step>,
    proved: Option<Arc<Proved>>,
}

/// A theorem that a verifier has accepted. Only the fingerprint is trusted: the rest helps another
/// elaborator to find the same levels.
#[derive(Serialize, Deserialize)]
pub struct Proved {
    fingerprint: Fingerprint,
    parameters: Vec<StoredLevel>,
    hidden: usize,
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
    /// Says that nothing unfolds this constant, so the levels in its body need no parameters. If it
    /// is `proved`, its body is not verified again.
    pub fn seal(&mut self, constant: &Constant, statement: &Judgment, proved: Option<Arc<Proved>>) {
        if let Some(step) = statement.step().filter(|_| statement.term().alpha_equal(constant.ty()))
        {
            self.sealed.insert(constant.id(), Sealed { statement: step.clone(), proved });
        }
    }

    pub(crate) fn is_sealed(&self, symbol: Symbol) -> bool {
        self.sealed.contains_key(&self.symbols[symbol].constant.id())
    }

    /// What the verifier means by a verified constant.
    pub fn fingerprint(&mut self, constant: &Constant) -> Option<Fingerprint> {
        let symbol = *self.constants.get(&constant.id())?;
        Some(self.fingerprint_at(self.symbols[symbol].position))
    }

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

    pub(crate) fn declare_sealed(
        &mut self,
        constant: &Constant,
        sealed: &Sealed,
    ) -> Outcome<Symbol> {
        let ((position, scheme, ty), is_imported) = match &sealed.proved {
            Some(proved) => (self.import_theorem(constant, &sealed.statement, proved)?, true),
            None => (self.verify_theorem(constant, &sealed.statement)?, false),
        };
        let (constant, type_derivation) =
            (constant.clone(), TypeDerivation::Recorded(sealed.statement.clone()));
        let symbol = self.enter(Entry {
            constant,
            position,
            scheme,
            ty,
            type_derivation,
            body: None,
            is_imported,
        });
        self.check_constant(symbol).map(|()| symbol)
    }

    /// Gives its position, its scheme and its type.
    fn verify_theorem(
        &mut self,
        constant: &Constant,
        stated: &Step,
    ) -> Outcome<(usize, Scheme, Term)> {
        let step = self.step_of(constant)?;
        let ((proof, ty), scheme) = self.in_scope(constant.name().text(), |this, statement| {
            let (proof, stated) = (this.derive_root(&step)?.term()?, this.term_of(stated)?);
            let (proof, ty) = (this.at(proof, stated)?, this.term(stated));
            this.state_type(statement, ty);
            Ok((proof, ty))
        })?;
        Ok((self.declaration_line("define", constant, &scheme, proof)?, scheme, ty))
    }

    fn import_theorem(
        &mut self,
        constant: &Constant,
        stated: &Step,
        proved: &Proved,
    ) -> Outcome<(usize, Scheme, Term)> {
        let parameters =
            proved.parameters.iter().map(|it| self.restored(it, proved)).collect::<Outcome<_>>()?;
        let wanted = Scheme { parameters, ..Scheme::default() };
        let ((derived, ty), scheme) = self
            .in_scope(constant.name().text(), |this, statement| {
                let (derived, frame) =
                    (this.derive_root(stated)?.term()?, this.levels.instantiate(&wanted));
                let ty = this.term(derived);
                this.impose(ty, proved, (&wanted, frame))?;
                for &level in this.levels.frames[frame].clone().iter() {
                    // A level that follows from a parameter may have had just its value.
                    let level = this.levels.find(level);
                    this.levels.variables[level].is_rigid = false;
                    statement.parameters.push(level);
                }
                Ok((derived, ty))
            })
            .map_err(|it| {
                if let Failure::Universes(_) = it {
                    Failure::Fault(OTHER_LEVELS.into())
                } else {
                    it
                }
            })?;
        let position = self.declaration_line("axiom", constant, &scheme, derived)?;
        if self.fingerprint_of_theorem(position) != proved.fingerprint {
            return fault(OTHER_LEVELS);
        }
        Ok((position, Scheme { hidden: proved.hidden, ..scheme }, ty))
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

    /// Gives a statement the levels that it was proved at, as a frame shows them.
    fn impose(
        &mut self,
        statement: Term,
        proved: &Proved,
        (scheme, frame): (&Scheme, Frame),
    ) -> Outcome<()> {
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
        Ok(())
    }
}
