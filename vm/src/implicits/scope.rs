//! Which terms may be the solution of a variable.

use andromeda_record::{Atom, Judgment, Part};
use rustc_hash::FxHashSet;

use super::{Entry, Implicits, atoms_in, atoms_of};
use crate::value::Value;

/// The hypotheses that a solution may mention.
struct Allowed<'a> {
    scope: Option<&'a Value>,
    arguments: &'a [Judgment],
}

impl Allowed<'_> {
    fn has(&self, atom: &Atom) -> bool {
        let arguments = self.arguments.iter().filter_map(|it| it.as_atom().ok());
        arguments.chain(self.scope.into_iter().flat_map(atoms_in)).any(|it| it.age() == atom.age())
    }

    /// Whether all that the variable of `entry` may mention is allowed.
    fn covers(&self, entry: &Entry) -> bool {
        let Some(scope) = &entry.scope else { return true };
        let mut outer = std::iter::successors(self.scope, |list| list.constructed()?.1.get(1));
        outer.any(|it| it.address() == scope.address()) || atoms_in(scope).all(|it| self.has(it))
    }
}

impl Entry {
    /// The atoms of the solution, with its equation.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = &Atom> {
        self.solution.iter().flat_map(|solution| atoms_of(&solution.value).chain(&solution.xi))
    }
}

impl Implicits {
    /// Why `variable`, applied to `arguments`, cannot be `body`: the variable itself, if `body`
    /// depends on it, or one of the `hypotheses` that is out of its reach.
    pub fn obstacle(
        &self,
        variable: &Atom,
        arguments: &[Judgment],
        hypotheses: &Value,
        body: &Judgment,
    ) -> Option<Atom> {
        if self.unsolved_in(body).iter().any(|it| it.age() == variable.age()) {
            return Some(variable.clone());
        }
        let allowed = Allowed { scope: self.entry(variable)?.scope.as_ref(), arguments };
        if allowed.scope.is_some_and(|scope| scope.address() == hypotheses.address()) {
            return None;
        }
        let (mut pending, mut seen) = (Vec::from_iter(atoms_of(body)), FxHashSet::default());
        while let Some(atom) = pending.pop() {
            match self.entry(atom) {
                _ if !seen.insert(atom.age()) => continue,
                Some(entry) if allowed.covers(entry) => continue,
                Some(entry) => pending.extend(entry.dependencies()),
                None if allowed.has(atom) => continue,
                None if atoms_in(hypotheses).any(|it| it.age() == atom.age()) => {
                    return Some(atom.clone());
                }
                None => {}
            }
            pending.extend(atom.ty().atoms().iter());
        }
        None
    }

    /// Shrinks the scopes of the local variables in `body`, which is to become part of a solution.
    pub(super) fn confine(
        &mut self,
        body: &Judgment,
        scope: Option<&Value>,
        arguments: &[Judgment],
    ) {
        let (allowed, mut seen) = (Allowed { scope, arguments }, FxHashSet::default());
        let mut pending: Vec<Atom> = atoms_of(body).cloned().collect();
        while let Some(atom) = pending.pop() {
            match self.entry(&atom) {
                _ if !seen.insert(atom.age()) => continue,
                Some(entry) if allowed.covers(entry) => continue,
                Some(entry) => {
                    pending.extend(entry.dependencies().cloned());
                    let hypotheses = entry.scope.iter().flat_map(atoms_in);
                    let kept: Vec<_> = hypotheses.filter(|it| allowed.has(it)).collect();
                    let scope = Some(Value::list(kept.into_iter().map(Judgment::atom)));
                    self.entries.insert_mut(atom.age(), Entry { scope, ..entry.clone() });
                }
                None if allowed.has(&atom) => continue,
                None => {}
            }
            pending.extend(atom.ty().atoms().iter().cloned());
        }
    }

    /// A value for `variable` under which its application to the atoms `arguments` is `body`.
    pub fn abstraction(
        &mut self,
        variable: &Atom,
        arguments: &[Judgment],
        body: &Judgment,
    ) -> Option<Judgment> {
        if arguments.is_empty() {
            return Some(body.clone());
        }
        self.confine(body, self.scope(variable).as_ref(), arguments);
        let function = arguments.iter().rev().try_fold(body.clone(), |body, x| {
            let x = x.as_atom().ok()?;
            let body = self.release(x, &body).unwrap_or(body);
            let function = Judgment::lambda(x, &body).ok()?;
            Some(
                contracted(x, &body)
                    .filter(|it| it.ty().alpha_equal(function.ty()))
                    .unwrap_or(function),
            )
        })?;
        // A hypothesis that stays free must keep the type that it has everywhere else.
        let retyped = |it: &Judgment| atoms_of(it).any(Atom::is_retyped);
        (retyped(body) || !retyped(&function)).then_some(function)
    }
}

/// `f`, if `body` is `f x` and `f` does not depend on `x`.
fn contracted(x: &Atom, body: &Judgment) -> Option<Judgment> {
    let is_x = body.part(Part::Argument)?.as_atom().ok()?.age() == x.age();
    body.part(Part::Head).filter(|head| is_x && head.hypothesis(x).is_none())
}
