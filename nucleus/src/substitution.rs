//! Replacing hypotheses with terms of their types.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use crate::context::join;
use crate::refusal::same;
use crate::rewrite::{Edit, Traversal};
use crate::term::Assumed;
use crate::{Atom, Atoms, Context, Judgment, Refusal, Shape, Term, deeper};

/// `value` for `atom`, with β-steps wherever the atom has at most `arity` arguments.
#[derive(Clone)]
pub struct Replacement {
    pub atom: Atom,
    pub value: Judgment,
    pub arity: usize,
}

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
        let edit = Substitute { oldest: x.age(), ..Substitute::default() };
        edit.targets.borrow_mut().insert(x.age(), (value.clone(), arity));
        let mut traversal = Traversal::new(&edit);
        let result =
            Judgment { term: traversal.visit(&self.term, 0), ty: traversal.visit(&self.ty, 0) };
        let seen = edit.seen.take();
        // A refusal must not hand out a new version, whose context is the very thing in doubt.
        let mut dependents = seen.values().flatten().peekable();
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

    /// `substitute_and_reduce` for each replacement in turn, also in those after it, in one pass.
    /// It is refused unless each comes after those that its value and its atom's type depend on.
    pub fn substitute_all(&self, replacements: &[Replacement]) -> Option<Judgment> {
        let oldest = replacements.iter().map(|it| it.atom.age()).min().unwrap_or(u64::MAX);
        let edit = Substitute { oldest, checks_versions: true, ..Substitute::default() };
        let (mut traversal, mut uses) = (Traversal::new(&edit), Atoms::default());
        for Replacement { atom, value, arity } in replacements {
            let [term, ty, needed] =
                [&value.term, &value.ty, atom.ty()].map(|term| traversal.visit(term, 0));
            let versions = (atom.age(), 0)..=(atom.age(), u64::MAX);
            if !ty.alpha_equal(&needed) || edit.seen.borrow().range(versions).next().is_some() {
                return None;
            }
            [&term, &ty, &needed].iter().for_each(|part| _ = uses.extend(part.atoms()));
            edit.seen.borrow_mut().insert(atom.key(), None);
            edit.targets.borrow_mut().insert(atom.age(), (Judgment { term, ty }, *arity));
        }
        let [term, ty] = [&self.term, &self.ty].map(|term| traversal.visit(term, 0));
        let is_sound =
            !edit.met_other_type.get() && join([term.atoms(), ty.atoms(), &uses]).is_ok();
        is_sound.then_some(Judgment { term, ty })
    }
}

#[derive(Default)]
struct Substitute {
    /// The value and the arity for each atom that is replaced, by its age.
    targets: RefCell<BTreeMap<u64, (Judgment, usize)>>,
    /// No target, now or later, is older than this.
    oldest: u64,
    /// Each atom looked at, with its new version if its type depends on a target.
    seen: RefCell<BTreeMap<(u64, u64), Option<Atom>>>,
    /// Whether the terms come from several contexts, which may give a target different types.
    checks_versions: bool,
    met_other_type: Cell<bool>,
}

impl Substitute {
    /// What stands for `atom`, unless it stays as it is.
    fn image(&self, atom: &Atom) -> Option<Term> {
        if atom.age() < self.oldest && atom.is_pristine() {
            return None;
        }
        let value = self.targets.borrow().get(&atom.age()).map(|(value, _)| value.clone());
        let known = self.seen.borrow().get(&atom.key()).cloned();
        let version = known.unwrap_or_else(|| {
            let is_needed = value.is_none() || self.checks_versions;
            let ty = deeper(|| if is_needed { self.apply(atom.ty()) } else { atom.ty().clone() });
            let differs = is_needed && value.as_ref().is_some_and(|it| !it.ty.alpha_equal(&ty));
            self.met_other_type.set(self.met_other_type.get() || differs);
            let version = (ty.address() != atom.ty().address()).then(|| atom.retyped(ty));
            self.seen.borrow_mut().insert(atom.key(), version.clone());
            version
        });
        value.map(|value| value.term).or_else(|| Some(Term::new(Shape::Atom(version?))))
    }

    /// Whether `term` is a target applied to no more arguments than its arity.
    fn is_call(&self, mut term: &Term) -> bool {
        let mut count = 0;
        while let Shape::Apply { head, .. } = term.shape() {
            (term, count) = (head, count + 1);
        }
        let Shape::Atom(atom) = term.shape() else { return false };
        self.targets.borrow().get(&atom.age()).is_some_and(|&(_, arity)| count <= arity)
    }
}

impl Edit for Substitute {
    const COUNTS_BINDERS: bool = false;

    fn affects(&self, term: &Term, _depth: u32) -> bool {
        let may_change = |atom: &&Atom| atom.age() >= self.oldest || !term.atoms().is_pristine();
        term.atoms().iter().take_while(may_change).any(|atom| self.image(atom).is_some())
    }

    fn replace(&self, shape: &Shape, _depth: u32) -> Option<Term> {
        if let Shape::Atom(atom) = shape { self.image(atom) } else { None }
    }

    fn reassume(&self, assumed: &Assumed, _depth: u32) -> Assumed {
        let mut atoms = Atoms::default();
        for atom in assumed.atoms.iter() {
            atoms.extend(
                &self.image(atom).map_or_else(|| Atoms::single(atom), |it| it.atoms().clone()),
            );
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
