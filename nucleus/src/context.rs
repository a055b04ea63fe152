//! Contexts: the closures of sets of atoms, their joins, and the discharge of a hypothesis.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use crate::{Atom, Atoms, Refusal, Term, deeper};

/// A set of atoms with all that they depend on. The versions of an atom make one hypothesis.
pub struct Context(BTreeMap<(u64, u64), Atom>);

impl Context {
    pub(crate) fn of(atoms: &Atoms) -> Context {
        Context::reachable(atoms, |_| true)
    }

    /// The part of the context that holds `atom`, if it is there, and all that depend on it.
    pub(crate) fn around(atoms: &Atoms, atom: &Atom) -> Context {
        Context::reachable(atoms, |other| other.age() >= atom.age() || !other.is_pristine())
    }

    fn reachable(atoms: &Atoms, wanted: impl Fn(&Atom) -> bool) -> Context {
        let mut found = BTreeMap::new();
        let mut pending: Vec<&Atom> = atoms.iter().filter(|x| wanted(x)).collect();
        while let Some(atom) = pending.pop() {
            if let Entry::Vacant(entry) = found.entry(atom.key()) {
                entry.insert(atom.clone());
                pending.extend(atom.ty().atoms().iter().filter(|x| wanted(x)));
            }
        }
        Context(found)
    }

    /// One version of each atom, oldest first.
    pub fn hypotheses(&self) -> impl DoubleEndedIterator<Item = &Atom> {
        self.0.values().filter(|atom| self.get(atom).is_some_and(|first| first.key() == atom.key()))
    }

    /// The hypothesis that this context has for `atom`.
    pub fn get(&self, atom: &Atom) -> Option<&Atom> {
        self.versions(atom).next()
    }

    /// The atoms that the type of `atom` mentions or assumes in this context.
    pub fn dependencies(&self, atom: &Atom) -> impl Iterator<Item = &Atom> {
        self.versions(atom).flat_map(|version| version.ty().atoms().as_slice())
    }

    pub(crate) fn all_versions(&self) -> impl Iterator<Item = &Atom> {
        self.0.values()
    }

    fn versions(&self, atom: &Atom) -> impl Iterator<Item = &Atom> + use<'_> {
        self.0.range((atom.age(), 0)..=(atom.age(), u64::MAX)).map(|(_, version)| version)
    }

    /// Checks that each atom has one type and that none depends on itself.
    fn check(&self) -> Result<(), Refusal> {
        let (mut started, mut finished) = (BTreeSet::new(), BTreeSet::new());
        self.0.values().try_for_each(|atom| self.check_atom(atom, &mut started, &mut finished))
    }

    fn check_atom(
        &self,
        atom: &Atom,
        started: &mut BTreeSet<u64>,
        finished: &mut BTreeSet<u64>,
    ) -> Result<(), Refusal> {
        if finished.contains(&atom.age()) {
            return Ok(());
        }
        if !started.insert(atom.age()) {
            return Err(Refusal::Cycle(atom.clone()));
        }
        self.versions(atom).try_for_each(|version| has_type(version, atom.ty()))?;
        for dependency in self.dependencies(atom) {
            deeper(|| self.check_atom(dependency, started, finished))?;
        }
        finished.insert(atom.age());
        Ok(())
    }
}

fn has_type(atom: &Atom, ty: &Term) -> Result<(), Refusal> {
    if atom.ty().alpha_equal(ty) {
        return Ok(());
    }
    Err(Refusal::TwoTypes { atom: atom.clone(), other: ty.clone() })
}

/// `Γ ⋈ Δ ⋈ …`. Atoms that were never retyped always agree, so they need no check.
#[inline]
pub(crate) fn join<'a>(sets: impl IntoIterator<Item = &'a Atoms>) -> Result<Atoms, Refusal> {
    let mut all = Atoms::default();
    sets.into_iter().for_each(|set| _ = all.extend(set));
    if !all.is_known_coherent() {
        Context::of(&all).check()?;
        all.remember_coherent();
    }
    Ok(all)
}

/// `join`, for a rule whose conclusion records the atoms in its terms, and so needs no set of them.
#[inline]
pub(crate) fn joinable<const N: usize>(sets: [&Atoms; N]) -> Result<(), Refusal> {
    if sets.iter().all(|set| set.is_pristine()) { Ok(()) } else { join(sets).map(drop) }
}

/// Checks that `outside` and `inside` make a context `Γ, x : domain` with `outside` within `Γ`,
/// and gives `Γ`.
pub(crate) fn discharge(
    x: &Atom,
    domain: &Term,
    outside: &Atoms,
    inside: &[&Atoms],
) -> Result<Atoms, Refusal> {
    Ok(join_under(x, domain, outside, inside)?.without(x))
}

/// The same check, which gives `Γ, x : domain`.
pub(crate) fn join_under(
    x: &Atom,
    domain: &Term,
    outside: &Atoms,
    inside: &[&Atoms],
) -> Result<Atoms, Refusal> {
    if outside.contains(x) {
        return Err(Refusal::DomainNeedsVariable(x.clone()));
    }
    let all = join(inside.iter().copied().chain([outside, domain.atoms()]))?;
    let is_newest = all.is_pristine() && all.iter().next().is_none_or(|y| y.age() <= x.age());
    if !is_newest {
        let context = Context::around(&all, x);
        if let Some(dependent) = context.all_versions().find(|y| y.ty().atoms().contains(x)) {
            return Err(Refusal::StillNeeded { atom: x.clone(), by: dependent.clone() });
        }
    }
    let recent = all.iter().take_while(|y| y.age() >= x.age());
    recent.filter(|y| y.age() == x.age()).try_for_each(|version| has_type(version, domain))?;
    Ok(all)
}
