//! The signature. It only grows, so each constant carries its own entry.

use std::rc::Rc;

use crate::{Judgment, Name, Refusal, Term, Type, next_serial};

/// A constant with its closed type, distinct from every other whatever its name.
#[derive(Clone)]
pub struct Constant(Rc<Entry>);

struct Entry {
    id: u64,
    name: Name,
    ty: Term,
    definition: Option<Term>,
}

impl Constant {
    /// Postulates a constant of type `⊢ A type`.
    pub fn declare(name: Name, ty: &Type) -> Result<Constant, Refusal> {
        Constant::new(name, ty.term(), None)
    }

    /// Given `⊢ t : A`, adds a constant `c : A` for which `c ≡ t` holds.
    pub fn define(name: Name, definition: &Judgment) -> Result<Constant, Refusal> {
        Constant::new(name, definition.ty(), Some(definition.term()))
    }

    pub(crate) fn new(name: Name, ty: &Term, body: Option<&Term>) -> Result<Constant, Refusal> {
        let mut atoms = body.into_iter().chain([ty]).flat_map(|term| term.atoms().as_slice());
        if let Some(atom) = atoms.next() {
            return Err(Refusal::NotClosed(atom.clone()));
        }
        let entry = Entry { id: next_serial(), name, ty: ty.clone(), definition: body.cloned() };
        Ok(Constant(Rc::new(entry)))
    }

    /// Differs from that of every other constant, and from the age of every atom.
    pub fn id(&self) -> u64 {
        self.0.id
    }

    pub fn name(&self) -> &Name {
        &self.0.name
    }

    pub fn ty(&self) -> &Term {
        &self.0.ty
    }

    /// `None` for an axiom.
    pub fn definition(&self) -> Option<&Term> {
        self.0.definition.as_ref()
    }
}
