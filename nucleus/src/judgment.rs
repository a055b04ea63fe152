//! The rules that form types and terms.

use crate::context::{join_under, joinable};
use crate::refusal::{product, same};
use crate::rewrite::{Abstract, Traversal};
use crate::{Atom, Atoms, Constant, Context, Equation, Refusal, Shape, Term};

/// `Γ ⊢ A type`.
#[derive(Clone)]
pub struct Type(Term);

/// `Γ ⊢ t : A`.
#[derive(Clone)]
pub struct Judgment {
    pub(crate) term: Term,
    pub(crate) ty: Term,
}

/// `Π (x : domain), codomain`, in which each use of `x` takes on `conversion`.
pub(crate) fn bind(x: &Atom, domain: &Term, codomain: &Term, conversion: &Atoms) -> Term {
    binder(x, domain, codomain.abstracted(x, conversion))
}

fn binder(x: &Atom, domain: &Term, codomain: Term) -> Term {
    Term::new(Shape::Product { name: x.name().clone(), domain: domain.clone(), codomain })
}

pub(crate) fn equality(ty: &Term, lhs: &Term, rhs: &Term) -> Term {
    Term::new(Shape::Equality { ty: ty.clone(), lhs: lhs.clone(), rhs: rhs.clone() })
}

pub(crate) fn application(head: &Term, ty: &Term, argument: &Term) -> Term {
    Term::new(Shape::Apply { head: head.clone(), ty: ty.clone(), argument: argument.clone() })
}

pub(crate) fn refl(ty: &Term, term: &Term) -> Term {
    Term::new(Shape::Refl { ty: ty.clone(), term: term.clone() })
}

impl Type {
    /// `⊢ Type type`. A type is also a term of `Type`, so this is the rule `Type : Type`.
    pub fn universe() -> Type {
        Type(Term::universe())
    }

    /// `Γ, x : A ⊢ B type` gives `Γ ⊢ Π (x : A), B type`.
    pub fn product(x: &Atom, codomain: &Type) -> Result<Type, Refusal> {
        join_under(x, x.ty(), x.ty().atoms(), &[codomain.0.atoms()])?;
        Ok(Type(bind(x, x.ty(), &codomain.0, &Atoms::default())))
    }

    /// `product` for each of the codomains, whose common parts stay shared.
    pub fn products(x: &Atom, codomains: &[&Type]) -> Result<Vec<Type>, Refusal> {
        for codomain in codomains {
            join_under(x, x.ty(), x.ty().atoms(), &[codomain.0.atoms()])?;
        }
        let edit = Abstract { atom: x, conversion: &Atoms::default() };
        let mut shared = Traversal::new(&edit);
        Ok(codomains.iter().map(|it| Type(binder(x, x.ty(), shared.visit(&it.0, 0)))).collect())
    }

    /// `Γ ⊢ s : A` and `Δ ⊢ t : A` give `Γ ⋈ Δ ⊢ s ≡ t type`.
    pub fn equality(lhs: &Judgment, rhs: &Judgment) -> Result<Type, Refusal> {
        same(&rhs.ty, &lhs.ty)?;
        lhs.joins_with(rhs)?;
        Ok(Type(equality(&lhs.ty, &lhs.term, &rhs.term)))
    }

    /// `Γ ⊢ A type` gives `Γ ⊢ A : Type`.
    pub fn into_judgment(self) -> Judgment {
        Judgment { term: self.0, ty: Term::universe() }
    }

    pub fn term(&self) -> &Term {
        &self.0
    }
}

impl Judgment {
    /// `Γ, x : A ⊢ x : A`.
    pub fn atom(x: &Atom) -> Judgment {
        Judgment { term: Term::new(Shape::Atom(x.clone())), ty: x.ty().clone() }
    }

    /// `⊢ c : A`, for `c : A` in the signature.
    pub fn constant(c: &Constant) -> Judgment {
        Judgment { term: Term::new(Shape::Constant(c.clone())), ty: c.ty().clone() }
    }

    /// `Γ, x : A ⊢ t : B` gives `Γ ⊢ λ (x : A), t : Π (x : A), B`.
    pub fn lambda(x: &Atom, body: &Judgment) -> Result<Judgment, Refusal> {
        join_under(x, x.ty(), x.ty().atoms(), &[body.term.atoms(), body.ty.atoms()])?;
        let edit = Abstract { atom: x, conversion: &Atoms::default() };
        let mut shared = Traversal::new(&edit);
        let ty = binder(x, x.ty(), shared.visit(&body.ty, 0));
        let body = shared.visit(&body.term, 0);
        Ok(Judgment { term: Term::new(Shape::Lambda { ty: ty.clone(), body }), ty })
    }

    /// `Γ ⊢ f : Π (x : A), B` and `Δ ⊢ a : A` give `Γ ⋈ Δ ⊢ f a : B[a]`.
    pub fn apply(&self, argument: &Judgment) -> Result<Judgment, Refusal> {
        let (domain, codomain) = product(&self.ty)?;
        same(&argument.ty, domain)?;
        self.joins_with(argument)?;
        let term = application(&self.term, &self.ty, &argument.term);
        Ok(Judgment { term, ty: codomain.instantiate(&[&argument.term]) })
    }

    /// `Γ ⊢ t : A` gives `Γ ⊢ refl t : t ≡ t`.
    pub fn refl(&self) -> Judgment {
        let ty = equality(&self.ty, &self.term, &self.term);
        Judgment { term: refl(&self.ty, &self.term), ty }
    }

    /// `Γ ⊢ t : A` and `Δ ⊢ A ≡ B : Type` give `Γ ⋈ Δ ⊢ t : B`, where `t` now depends on `Δ`.
    pub fn convert(&self, types: &Equation) -> Result<Judgment, Refusal> {
        types.between_types()?;
        same(&types.lhs, &self.ty)?;
        joinable([self.term.atoms(), self.ty.atoms(), &types.uses])?;
        Ok(Judgment { term: self.term.assuming(&types.uses), ty: types.rhs.clone() })
    }

    /// `Γ ⊢ A : Type` gives `Γ ⊢ A type`.
    pub fn as_type(&self) -> Result<Type, Refusal> {
        is_universe(&self.ty)?;
        Ok(Type(self.term.clone()))
    }

    /// `Γ ⊢ t : A` gives `Γ ⊢ A type`.
    pub fn type_of(&self) -> Type {
        Type(self.ty.clone())
    }

    pub fn term(&self) -> &Term {
        &self.term
    }

    pub fn ty(&self) -> &Term {
        &self.ty
    }

    pub fn context(&self) -> Context {
        Context::of(&self.uses())
    }

    pub(crate) fn uses(&self) -> Atoms {
        let mut uses = self.term.atoms().clone();
        uses.extend(self.ty.atoms());
        uses
    }

    pub(crate) fn joins_with(&self, other: &Judgment) -> Result<(), Refusal> {
        joinable([&self.term, &self.ty, &other.term, &other.ty].map(Term::atoms))
    }
}

pub(crate) fn is_universe(ty: &Term) -> Result<(), Refusal> {
    match ty.shape() {
        Shape::Universe => Ok(()),
        _ => Err(Refusal::Differ { found: ty.clone(), needed: Term::universe() }),
    }
}
