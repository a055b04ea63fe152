//! Free variables, and the sets of them that terms depend on.

use std::cell::Cell;
use std::cmp::Ordering;
use std::rc::Rc;

use crate::{Name, Term, Type, next_serial};

/// A hypothesis `x : A`.
///
/// Substitution changes the types of hypotheses and keeps their identity, so one atom can have
/// several *versions*. Its age is its identity.
#[derive(Clone)]
pub struct Atom(Rc<Hypothesis>);

struct Hypothesis {
    age: u64,
    /// 0 at the type that the atom was made with.
    version: u64,
    name: Name,
    ty: Term,
}

impl Atom {
    /// `Γ ⊢ A type` gives the context `Γ, x : A`, for a new `x`.
    pub fn fresh(name: Name, ty: &Type) -> Atom {
        Atom::original(next_serial(), name, ty.term().clone())
    }

    pub(crate) fn original(age: u64, name: Name, ty: Term) -> Atom {
        Atom(Rc::new(Hypothesis { age, version: 0, name, ty }))
    }

    pub(crate) fn retyped(&self, ty: Term) -> Atom {
        let (age, name) = (self.age(), self.name().clone());
        Atom(Rc::new(Hypothesis { age, version: next_serial(), name, ty }))
    }

    /// Identifies the atom; a newer one has a larger number.
    pub fn age(&self) -> u64 {
        self.0.age
    }

    pub fn name(&self) -> &Name {
        &self.0.name
    }

    pub fn ty(&self) -> &Term {
        &self.0.ty
    }

    /// Tells this version from every other version of every atom.
    pub fn key(&self) -> (u64, u64) {
        (self.0.age, self.0.version)
    }

    pub fn is_retyped(&self) -> bool {
        self.0.version != 0
    }

    /// Neither this atom nor any that it depends on was retyped, so it depends on older ones only.
    pub(crate) fn is_pristine(&self) -> bool {
        !self.is_retyped() && self.ty().atoms().is_pristine()
    }
}

/// A shared set of versions of atoms, oldest first.
#[derive(Clone, Default)]
pub struct Atoms(Option<Rc<Members>>);

struct Members {
    sorted: Vec<Atom>,
    pristine: bool,
    /// Whether the closure of the set is known to be a context.
    coherent: Cell<bool>,
}

impl Atoms {
    fn from_sorted(sorted: Vec<Atom>) -> Atoms {
        let pristine = sorted.iter().all(Atom::is_pristine);
        let members = Members { sorted, pristine, coherent: Cell::new(pristine) };
        Atoms((!members.sorted.is_empty()).then(|| Rc::new(members)))
    }

    pub(crate) fn single(atom: &Atom) -> Atoms {
        Atoms::from_sorted(vec![atom.clone()])
    }

    pub fn as_slice(&self) -> &[Atom] {
        self.0.as_ref().map_or(&[], |members| &members.sorted)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether some version of `atom` is a member.
    pub fn contains(&self, atom: &Atom) -> bool {
        self.as_slice().binary_search_by_key(&atom.age(), Atom::age).is_ok()
    }

    pub(crate) fn is_pristine(&self) -> bool {
        self.0.as_ref().is_none_or(|members| members.pristine)
    }

    pub(crate) fn is_known_coherent(&self) -> bool {
        self.0.as_ref().is_none_or(|members| members.coherent.get())
    }

    pub(crate) fn remember_coherent(&self) {
        self.0.iter().for_each(|members| members.coherent.set(true));
    }

    pub(crate) fn filter(&self, keep: impl Fn(&Atom) -> bool) -> Atoms {
        if self.as_slice().iter().all(&keep) {
            return self.clone();
        }
        Atoms::from_sorted(self.as_slice().iter().filter(|atom| keep(atom)).cloned().collect())
    }

    pub(crate) fn without(&self, atom: &Atom) -> Atoms {
        self.filter(|member| member.age() != atom.age())
    }

    #[inline]
    pub(crate) fn includes(&self, other: &Atoms) -> bool {
        match (&self.0, &other.0) {
            (_, None) => true,
            (None, _) => false,
            (Some(all), Some(some)) => {
                let mut rest = all.sorted.iter();
                Rc::ptr_eq(all, some)
                    || all.sorted.len() >= some.sorted.len()
                        && some.sorted.iter().all(|x| rest.any(|y| x.key() == y.key()))
            }
        }
    }

    /// The larger of the two. A union that starts from its largest set seldom has to make another.
    #[inline(always)]
    pub(crate) fn larger<'a>(&'a self, other: &'a Atoms) -> &'a Atoms {
        if other.as_slice().len() > self.as_slice().len() { other } else { self }
    }

    /// Adds the members of `other`, without asking whether the result is a context.
    #[inline(always)]
    pub(crate) fn extend(&mut self, other: &Atoms) {
        match (&self.0, &other.0) {
            (_, None) => {}
            (None, _) => *self = other.clone(),
            (Some(own), Some(more)) if Rc::ptr_eq(own, more) => {}
            _ => self.extend_with_different(other),
        }
    }

    fn extend_with_different(&mut self, other: &Atoms) {
        if !self.includes(other) {
            *self = if other.includes(self) { other.clone() } else { self.merge(other) };
        }
    }

    fn merge(&self, other: &Atoms) -> Atoms {
        let (mut left, mut right) = (self.as_slice(), other.as_slice());
        let mut sorted = Vec::with_capacity(left.len() + right.len());
        while let ([x, left_rest @ ..], [y, right_rest @ ..]) = (left, right) {
            let oldest;
            (oldest, left, right) = match x.key().cmp(&y.key()) {
                Ordering::Less => (x, left_rest, right),
                Ordering::Equal => (x, left_rest, right_rest),
                Ordering::Greater => (y, left, right_rest),
            };
            sorted.push(oldest.clone());
        }
        sorted.extend(left.iter().chain(right).cloned());
        Atoms::from_sorted(sorted)
    }
}
