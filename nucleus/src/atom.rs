//! Free variables, and the sets of them that terms depend on.

use std::cell::{Cell, OnceCell};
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

/// A set of versions of atoms. It is a binary trie on their keys, so a set shares most of its nodes
/// with those that it was made from.
#[derive(Clone, Default)]
pub struct Atoms(Option<Rc<Members>>);

struct Members {
    /// The key of the newest member. The others differ from it only in the lowest `span` bits.
    key: (u64, u64),
    span: u32,
    len: u32,
    parts: Parts,
    pristine: bool,
    /// Whether the closure of the set is known to be a context.
    coherent: Cell<bool>,
    listed: OnceCell<Box<[Atom]>>,
}

enum Parts {
    One(Atom),
    /// The older members and the newer ones, which differ in the highest bit of the span.
    Two([Rc<Members>; 2]),
}

/// How many of the lowest bits it takes to cover those in which two keys differ.
fn spread(a: (u64, u64), b: (u64, u64)) -> u32 {
    128 - (u128::from(a.0 ^ b.0) << 64 | u128::from(a.1 ^ b.1)).leading_zeros()
}

impl Members {
    fn new(parts: Parts) -> Rc<Members> {
        let (key, span, len, pristine) = match &parts {
            Parts::One(atom) => (atom.key(), 0, 1, atom.is_pristine()),
            Parts::Two([a, b]) => {
                (b.key, spread(a.key, b.key), a.len + b.len, a.pristine && b.pristine)
            }
        };
        let (coherent, listed) = (Cell::new(pristine), OnceCell::new());
        Rc::new(Members { key, span, len, parts, pristine, coherent, listed })
    }

    /// `None` if `a` has all of `b` already.
    fn union(a: &Rc<Members>, b: &Rc<Members>) -> Option<Rc<Members>> {
        let union = |a, b| if Rc::ptr_eq(a, b) { None } else { Members::union(a, b) };
        let apart = spread(a.key, b.key);
        let halves = match (&a.parts, &b.parts) {
            _ if apart > a.span.max(b.span) => {
                if a.key < b.key { [a, b] } else { [b, a] }.map(Rc::clone)
            }
            _ if a.span < b.span => return Some(union(b, a).unwrap_or_else(|| b.clone())),
            (Parts::One(_), _) => return None,
            (Parts::Two([old, new]), Parts::Two([x, y])) if a.span == b.span => {
                match (union(old, x), union(new, y)) {
                    (None, None) => return None,
                    (x, y) => [x.unwrap_or_else(|| old.clone()), y.unwrap_or_else(|| new.clone())],
                }
            }
            (Parts::Two([old, new]), _) if apart == a.span => [union(old, b)?, new.clone()],
            (Parts::Two([old, new]), _) => [old.clone(), union(new, b)?],
        };
        Some(Members::new(Parts::Two(halves)))
    }
}

impl Atoms {
    pub(crate) fn single(atom: &Atom) -> Atoms {
        Atoms(Some(Members::new(Parts::One(atom.clone()))))
    }

    /// Oldest first. The list is made at the first call and then kept; `iter` makes none.
    pub fn as_slice(&self) -> &[Atom] {
        let list = || self.iter().collect::<Vec<_>>().into_iter().rev().cloned().collect();
        self.0.as_ref().map_or(&[], |members| members.listed.get_or_init(list))
    }

    /// Newest first.
    pub fn iter(&self) -> impl Iterator<Item = &Atom> {
        let (mut next, mut later) = (self.0.as_ref(), Vec::new());
        std::iter::from_fn(move || {
            loop {
                match &next.take().or_else(|| later.pop())?.parts {
                    Parts::One(atom) => return Some(atom),
                    Parts::Two([old, new]) => {
                        later.push(old);
                        next = Some(new);
                    }
                }
            }
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether some version of `atom` is a member.
    pub fn contains(&self, atom: &Atom) -> bool {
        let Some(mut members) = self.0.as_ref() else { return false };
        while let (true, Parts::Two([old, new])) = (members.key.0 > atom.age(), &members.parts) {
            members = if old.key.0 >= atom.age() { old } else { new };
        }
        members.key.0 == atom.age()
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

    pub(crate) fn without(&self, atom: &Atom) -> Atoms {
        match self.0.as_ref().map(|members| &members.parts) {
            _ if !self.contains(atom) => self.clone(),
            Some(Parts::Two(halves)) => {
                let [mut old, new] = halves.clone().map(|half| Atoms(Some(half)).without(atom));
                old.extend(&new);
                old
            }
            _ => Atoms::default(),
        }
    }

    /// The larger of the two. A union that starts from its largest set seldom has to make another.
    #[inline(always)]
    pub(crate) fn larger<'a>(&'a self, other: &'a Atoms) -> &'a Atoms {
        let len = |set: &Atoms| set.0.as_ref().map_or(0, |members| members.len);
        if len(other) > len(self) { other } else { self }
    }

    /// Adds the members of `other`, without asking whether the result is a context, and says
    /// whether any was new.
    #[inline(always)]
    pub(crate) fn extend(&mut self, other: &Atoms) -> bool {
        let all = match (&self.0, &other.0) {
            (Some(own), Some(more)) if Rc::ptr_eq(own, more) => None,
            (Some(own), Some(more)) => Members::union(own, more),
            (_, more) => more.clone(),
        };
        all.map(|all| self.0 = Some(all)).is_some()
    }
}
