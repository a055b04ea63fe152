//! The rules of equality, congruence aside.

use crate::context::join;
use crate::judgment::{equality, is_universe, refl};
use crate::refusal::{product, same};
use crate::{Atoms, Judgment, Refusal, Shape, Term};

/// `Γ ⊢ lhs ≡ rhs : ty`.
#[derive(Clone)]
pub struct Equation {
    /// The atoms of the three terms, and those that the derivation used.
    pub(crate) uses: Atoms,
    pub(crate) ty: Term,
    pub(crate) lhs: Term,
    pub(crate) rhs: Term,
}

impl Equation {
    /// `Γ ⊢ t : A` gives `Γ ⊢ t ≡ t : A`.
    pub fn reflexivity(t: &Judgment) -> Equation {
        Equation { uses: t.uses(), ty: t.ty.clone(), lhs: t.term.clone(), rhs: t.term.clone() }
    }

    /// `Γ ⊢ a ≡ b : A` gives `Γ ⊢ b ≡ a : A`.
    pub fn symmetry(&self) -> Equation {
        let Equation { uses, ty, lhs, rhs } = self.clone();
        Equation { uses, ty, lhs: rhs, rhs: lhs }
    }

    /// `Γ ⊢ a ≡ b : A` and `Δ ⊢ b ≡ c : A` give `Γ ⋈ Δ ⊢ a ≡ c : A`.
    pub fn transitivity(&self, next: &Equation) -> Result<Equation, Refusal> {
        same(&next.ty, &self.ty)?;
        same(&next.lhs, &self.rhs)?;
        let uses = join([&self.uses, &next.uses])?;
        Ok(Equation { uses, ty: self.ty.clone(), lhs: self.lhs.clone(), rhs: next.rhs.clone() })
    }

    /// `Γ ⊢ a ≡ b : A` and `Δ ⊢ A ≡ B : Type` give `Γ ⋈ Δ ⊢ a ≡ b : B`, with both sides now
    /// depending on `Δ`.
    pub fn convert(&self, types: &Equation) -> Result<Equation, Refusal> {
        types.between_types()?;
        same(&types.lhs, &self.ty)?;
        Ok(Equation {
            uses: join([&self.uses, &types.uses])?,
            ty: types.rhs.clone(),
            lhs: self.lhs.assuming(&types.uses),
            rhs: self.rhs.assuming(&types.uses),
        })
    }

    /// `Γ ⊢ p : a ≡ b` gives `Γ ⊢ a ≡ b : A`.
    pub fn reflect(proof: &Judgment) -> Result<Equation, Refusal> {
        Equation::reflect_applied(proof, &[])
    }

    /// Reflects `p a₁ … aₙ`. The application would be discarded, so only its type is built.
    pub fn reflect_applied(proof: &Judgment, arguments: &[Judgment]) -> Result<Equation, Refusal> {
        let values: Vec<&Term> = arguments.iter().map(Judgment::term).collect();
        let mut rest = &proof.ty;
        for (position, argument) in arguments.iter().enumerate() {
            let (domain, codomain) =
                rest.as_product().ok_or_else(|| Refusal::NotProduct(proof.ty.clone()))?;
            same(&argument.ty, &domain.instantiate(&values[..position]))?;
            rest = codomain;
        }
        let premises = arguments.iter().chain([proof]);
        let uses = join(premises.flat_map(|premise| [premise.term.atoms(), premise.ty.atoms()]))?;
        match rest.instantiate(&values).shape() {
            Shape::Equality { ty, lhs, rhs } => {
                Ok(Equation { uses, ty: ty.clone(), lhs: lhs.clone(), rhs: rhs.clone() })
            }
            _ => Err(Refusal::NotEquality(rest.instantiate(&values))),
        }
    }

    /// Uniqueness of typing: `Γ ⊢ t : A` and `Δ ⊢ t : B` give `Γ ⋈ Δ ⊢ A ≡ B : Type`.
    pub fn unique_typing(first: &Judgment, second: &Judgment) -> Result<Equation, Refusal> {
        same(&second.term, &first.term)?;
        let (lhs, rhs) = (first.ty.clone(), second.ty.clone());
        Ok(Equation {
            uses: join([&first.uses(), &second.uses()])?,
            ty: Term::universe(),
            lhs,
            rhs,
        })
    }

    /// `Γ ⊢ t : A` gives `Γ ⊢ N ≡ A : Type`, where `N` is the natural type of `t`.
    pub fn natural(t: &Judgment) -> Result<Equation, Refusal> {
        Equation::unique_typing(&t.at_natural_type(), t)
    }

    /// `Γ ⊢ (λ (x : A).B, t) @(A, B) a ≡ t[a] : B[a]`, when the two annotations are the same.
    pub fn beta(redex: &Judgment) -> Result<Equation, Refusal> {
        if let Shape::Apply { head, ty, argument } = redex.term.shape()
            && let Shape::Lambda { ty: annotation, body } = head.shape()
            && annotation.alpha_equal(ty)
        {
            return Ok(Equation {
                uses: redex.term.atoms().clone(),
                ty: product(ty)?.1.instantiate(&[argument]),
                lhs: redex.term.clone(),
                rhs: body.instantiate(&[argument]),
            });
        }
        Err(Refusal::NotRedex(redex.term.clone()))
    }

    /// `⊢ c ≡ t : A`, for a constant `c : A` defined as `t`.
    pub fn unfold(constant: &Judgment) -> Result<Equation, Refusal> {
        if let Shape::Constant(c) = constant.term.shape()
            && let Some(definition) = c.definition()
        {
            let Judgment { term: lhs, ty } = Judgment::constant(c);
            return Ok(Equation { uses: Atoms::default(), ty, lhs, rhs: definition.clone() });
        }
        Err(Refusal::NotDefined(constant.term.clone()))
    }

    /// `Γ ⊢ a ≡ b : A` gives `Γ ⊢ refl a : a ≡ b`.
    pub fn witness_by_lhs(&self) -> Judgment {
        self.witness(&self.lhs)
    }

    /// `Γ ⊢ a ≡ b : A` gives `Γ ⊢ refl b : a ≡ b`.
    pub fn witness_by_rhs(&self) -> Judgment {
        self.witness(&self.rhs)
    }

    fn witness(&self, side: &Term) -> Judgment {
        let term = refl(&self.ty, side).assuming(&self.uses);
        Judgment { term, ty: equality(&self.ty, &self.lhs, &self.rhs) }
    }

    /// `Γ ⊢ a ≡ b : A` gives `a : A`.
    pub fn left(&self) -> Judgment {
        Judgment { term: self.lhs.clone(), ty: self.ty.clone() }
    }

    /// `Γ ⊢ a ≡ b : A` gives `b : A`.
    pub fn right(&self) -> Judgment {
        Judgment { term: self.rhs.clone(), ty: self.ty.clone() }
    }

    pub fn ty(&self) -> &Term {
        &self.ty
    }

    pub fn lhs(&self) -> &Term {
        &self.lhs
    }

    pub fn rhs(&self) -> &Term {
        &self.rhs
    }

    pub(crate) fn between_types(&self) -> Result<(), Refusal> {
        is_universe(&self.ty)
    }
}
