//! Taking judgments apart. Each part has the type that its place demands.

use crate::refusal::{product, same};
use crate::{Atom, Context, Judgment, Refusal, Shape, Term};

/// A subterm that is not under a binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// `f` in `f a`.
    Head,
    /// `a` in `f a` and in `refl a`.
    Argument,
    /// `A` in `Π (x : A), B` and in `λ (x : A), t`.
    Domain,
    /// `s` in `s ≡ t`.
    Lhs,
    /// `t` in `s ≡ t`.
    Rhs,
}

impl Judgment {
    /// The judgment for `part`, if the term has such a part.
    #[inline]
    pub fn part(&self, part: Part) -> Option<Judgment> {
        let (term, ty) = match (self.term.shape(), part) {
            (Shape::Apply { head, ty, .. }, Part::Head) => (head, ty.clone()),
            (Shape::Apply { ty, argument, .. }, Part::Argument) => {
                (argument, ty.as_product()?.0.clone())
            }
            (Shape::Refl { ty, term }, Part::Argument)
            | (Shape::Equality { ty, lhs: term, .. }, Part::Lhs)
            | (Shape::Equality { ty, rhs: term, .. }, Part::Rhs) => (term, ty.clone()),
            (Shape::Product { domain, .. }, Part::Domain) => (domain, Term::universe()),
            (Shape::Lambda { ty, .. }, Part::Domain) => (ty.as_product()?.0, Term::universe()),
            _ => return None,
        };
        Some(Judgment { term: term.clone(), ty })
    }

    /// Given `a : A`, takes `Π (x : A), B` to `B[a] : Type`, and `λ (x : A), t` to `t[a] : B[a]`.
    /// With a fresh atom for `a`, this opens the binder.
    pub fn body_at(&self, argument: &Judgment) -> Result<Judgment, Refusal> {
        let (binder, body) = match self.term.shape() {
            Shape::Lambda { ty, body } => (ty, Some(body)),
            _ => (&self.term, None),
        };
        let (domain, codomain) = product(binder)?;
        same(&argument.ty, domain)?;
        self.joins_with(argument)?;
        let codomain = codomain.instantiate(&[&argument.term]);
        Ok(match body {
            Some(body) => Judgment { term: body.instantiate(&[&argument.term]), ty: codomain },
            None => Judgment { term: codomain, ty: Term::universe() },
        })
    }

    /// The same term at its natural type, the one that its annotations give it.
    pub fn at_natural_type(&self) -> Judgment {
        let ty = match self.term.shape() {
            Shape::Atom(atom) => atom.ty().clone(),
            Shape::Constant(constant) => constant.ty().clone(),
            Shape::Universe | Shape::Product { .. } | Shape::Equality { .. } => Term::universe(),
            Shape::Lambda { ty, .. } => ty.clone(),
            Shape::Refl { ty, term } => crate::judgment::equality(ty, term, term),
            Shape::Apply { ty, argument, .. } => match ty.as_product() {
                Some((_, codomain)) => codomain.instantiate(&[argument]),
                None => unreachable!("an application is annotated with a product"),
            },
            Shape::Bound(_) => unreachable!("a judgment has no loose bound variable"),
        };
        Judgment { term: self.term.clone(), ty }
    }

    pub fn as_atom(&self) -> Result<&Atom, Refusal> {
        match self.term.shape() {
            Shape::Atom(atom) => Ok(atom),
            _ => Err(Refusal::NotAtom(self.term.clone())),
        }
    }

    /// `atom`, at the type that the context of this judgment gives it.
    pub fn hypothesis(&self, atom: &Atom) -> Option<Atom> {
        let mut direct = [&self.term, &self.ty].into_iter().flat_map(|t| t.atoms().iter());
        let found = direct.find(|other| other.age() == atom.age()).cloned();
        found.or_else(|| Context::around(&self.uses(), atom).get(atom).cloned())
    }
}
