//! The rules of equality, congruence aside.

use crate::context::join;
use crate::judgment::{equality, is_universe, refl};
use crate::refusal::same;
use crate::{Atoms, Judgment, Part, Refusal, Shape, Term, deeper};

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
        let head = redex.part(Part::Head).ok_or_else(|| Refusal::NotRedex(redex.term.clone()))?;
        Equation::beta_through(&Equation::reflexivity(&head), redex, 1)
    }

    /// `Γ ⊢ f ≡ λ x₁ … xₙ, t` and `Δ ⊢ f a₁ … aₙ : A` give `Γ ⋈ Δ ⊢ f a₁ … aₙ ≡ t[a₁ … aₙ]`, at the
    /// natural type of the call, when each λ has the annotation of its application.
    pub fn beta_through(head: &Equation, call: &Judgment, n: usize) -> Result<Equation, Refusal> {
        let mut values = Vec::new();
        let body = head.entered(&call.term, n, &mut values).filter(|_| n > 0);
        let rhs = body.ok_or_else(|| Refusal::NotRedex(call.term.clone()))?.instantiate(&values);
        let Judgment { term: lhs, ty } = call.at_natural_type();
        Ok(Equation { uses: join([lhs.atoms(), &head.uses])?, ty, lhs, rhs })
    }

    /// What is under `n` λs of the right side, if `call` is the left side with `n` arguments.
    fn entered<'a>(
        &'a self,
        call: &'a Term,
        n: usize,
        values: &mut Vec<&'a Term>,
    ) -> Option<&'a Term> {
        let Some(n) = n.checked_sub(1) else {
            return call.alpha_equal(&self.lhs).then_some(&self.rhs);
        };
        let Shape::Apply { head, ty, argument } = call.shape() else { return None };
        let function = deeper(|| self.entered(head, n, values))?;
        let Shape::Lambda { ty: annotation, body } = function.shape() else { return None };
        let agrees = annotation.instantiate(values).alpha_equal(ty);
        values.push(argument);
        agrees.then_some(body)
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
