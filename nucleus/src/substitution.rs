//! Replacing a hypothesis with a term of its type.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::context::join;
use crate::refusal::same;
use crate::rewrite::{Edit, Traversal};
use crate::term::Assumed;
use crate::{Atom, Atoms, Context, Judgment, Refusal, Shape, Term, deeper};

impl Judgment {
    /// `Γ, x : A, Δ ⊢ t : B` and `Ξ ⊢ a : A` give `Γ ⋈ Ξ, Δ[a] ⊢ t[a] : B[a]`. The hypotheses
    /// of `Δ` keep their identity. Without `x` in its context, the judgment stays as it is.
    pub fn substitute(&self, x: &Atom, value: &Judgment) -> Result<Judgment, Refusal> {
        self.substitute_and_reduce(x, value, 0)
    }

    /// `substitute`, followed by a β-step wherever `x` had been applied to at most `arity`
    /// arguments and the annotations agree. A reduct keeps all the hypotheses of its redex, so
    /// congruence and conversion carry every subterm over to the result.
    pub fn substitute_and_reduce(
        &self,
        x: &Atom,
        value: &Judgment,
        arity: usize,
    ) -> Result<Judgment, Refusal> {
        let Some(x) = self.hypothesis(x) else { return Ok(self.clone()) };
        same(&value.ty, x.ty())?;
        let edit = Substitute { x: &x, value: &value.term, arity, retyped: RefCell::default() };
        let mut traversal = Traversal::new(&edit);
        let result =
            Judgment { term: traversal.visit(&self.term, 0), ty: traversal.visit(&self.ty, 0) };
        let retyped = edit.retyped.take();
        // A refusal must not hand out a new version, whose context is the very thing in doubt.
        let mut dependents = retyped.values().flatten().peekable();
        if let Some(needed) = dependents.peek().map(|oldest| Context::around(&value.uses(), oldest))
            && let Some(through) = dependents.find_map(|dependent| needed.get(dependent))
        {
            return Err(Refusal::CircularReplacement { atom: x, through: through.clone() });
        }
        join([&result.uses(), &value.uses(), x.ty().atoms()]).map_err(|refusal| match refusal {
            Refusal::Cycle(atom) => Refusal::Cycle(self.hypothesis(&atom).unwrap_or(atom)),
            other => other,
        })?;
        Ok(result)
    }
}

struct Substitute<'a> {
    x: &'a Atom,
    value: &'a Term,
    arity: usize,
    /// The new version of each atom looked at, if its type depends on `x`.
    retyped: RefCell<BTreeMap<(u64, u64), Option<Atom>>>,
}

impl Substitute<'_> {
    fn is_target(&self, atom: &Atom) -> bool {
        atom.age() == self.x.age()
    }

    fn retyped(&self, atom: &Atom) -> Option<Atom> {
        if atom.ty().atoms().is_empty() || atom.age() < self.x.age() && atom.is_pristine() {
            return None;
        }
        if let Some(known) = self.retyped.borrow().get(&atom.key()) {
            return known.clone();
        }
        let changed = deeper(|| self.affects(atom.ty(), 0).then(|| self.apply(atom.ty())));
        let version = changed.map(|ty| atom.retyped(ty));
        self.retyped.borrow_mut().insert(atom.key(), version.clone());
        version
    }

    fn changes(&self, atom: &Atom) -> bool {
        self.is_target(atom) || self.retyped(atom).is_some()
    }

    /// Whether `term` is `x` applied to at most `arity` arguments.
    fn is_call(&self, mut term: &Term) -> bool {
        for _ in 0..self.arity {
            let Shape::Apply { head, .. } = term.shape() else { break };
            term = head;
        }
        matches!(term.shape(), Shape::Atom(atom) if self.is_target(atom))
    }
}

impl Edit for Substitute<'_> {
    const COUNTS_BINDERS: bool = false;

    fn affects(&self, term: &Term, _depth: u32) -> bool {
        let atoms = term.atoms();
        atoms.contains(self.x) || atoms.as_slice().iter().any(|atom| self.retyped(atom).is_some())
    }

    fn replace(&self, shape: &Shape, _depth: u32) -> Option<Term> {
        match shape {
            Shape::Atom(atom) if self.is_target(atom) => Some(self.value.clone()),
            Shape::Atom(atom) => self.retyped(atom).map(|version| Term::new(Shape::Atom(version))),
            _ => None,
        }
    }

    fn reassume(&self, assumed: &Assumed, _depth: u32) -> Assumed {
        let mut atoms = assumed.atoms.filter(|atom| !self.changes(atom));
        for atom in assumed.atoms.as_slice() {
            if self.is_target(atom) {
                atoms.extend(self.value.atoms());
            } else if let Some(version) = self.retyped(atom) {
                atoms.extend(&Atoms::single(&version));
            }
        }
        Assumed { atoms, bound: assumed.bound.clone() }
    }

    fn finish(&self, original: &Term, changed: Term) -> Term {
        if let Shape::Apply { head, ty, argument } = changed.shape()
            && let Shape::Lambda { ty: annotation, body } = head.shape()
            && self.is_call(original)
            && annotation.alpha_equal(ty)
        {
            let reduct = body.instantiate(&[argument]);
            return reduct.assuming_with_bound(changed.atoms(), &changed.loose_indices());
        }
        changed
    }
}
