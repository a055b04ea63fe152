//! Theorems, whose proofs no use can see. One verifier checks the proof. Another derives only the
//! statement, at the same levels, and is told that it holds.

use std::rc::Rc;
use std::sync::Arc;

use andromeda_record::{Constant, Judgment, Step};

use crate::constant::{Entry, TypeDerivation};
use crate::failure::{Failure, Outcome, fault};
use crate::level::Scheme;
use crate::term::{Symbol, Term};
use crate::{Elaborator, Fingerprint, Proved};

const OTHER_LEVELS: &str = "a statement has other levels than where it was proved";

#[derive(Clone)]
pub(crate) struct Sealed {
    /// Derives the type without the proof.
    statement: Rc<Step>,
    proved: Option<Arc<Proved>>,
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
        let solved = self.in_scope(constant.name().text(), |this, statement| {
            let derived = this.derive_root(stated)?.term()?;
            let ty = this.term(derived);
            statement.parameters = this.impose(ty, proved)?;
            Ok((derived, ty))
        });
        let ((derived, ty), scheme) = match solved {
            Err(Failure::Universes(_)) => return fault(OTHER_LEVELS),
            solved => solved?,
        };
        let position = self.declaration_line("axiom", constant, &scheme, derived)?;
        if self.fingerprint_of_theorem(position) != proved.fingerprint {
            return fault(OTHER_LEVELS);
        }
        Ok((position, Scheme { hidden: proved.hidden, ..scheme }, ty))
    }
}
