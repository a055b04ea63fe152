//! The congruence rules, and the β-rule across equal annotations.
//!
//! Throughout, `p : A ≡ A'` and `x : A ⊢ q : B ≡ B'`. These rules put terms in places that demand
//! another type, so each such term takes on the hypotheses of the equations that convert it.

use crate::context::{discharge, join};
use crate::judgment::{application, bind, equality, refl};
use crate::refusal::{product, same};
use crate::{Atom, Atoms, Equation, Judgment, Refusal, Shape, Term};

impl Equation {
    /// `Π (x : A), B ≡ Π (x : A'), B'`.
    pub fn congr_product(x: &Atom, p: &Equation, q: &Equation) -> Result<Equation, Refusal> {
        p.between_types()?;
        q.between_types()?;
        Ok(Equation {
            uses: discharge(x, &p.lhs, &p.uses, &[&q.uses])?,
            ty: Term::universe(),
            lhs: bind(x, &p.lhs, &q.lhs, &Atoms::default()),
            rhs: bind(x, &p.rhs, &q.rhs, &p.uses),
        })
    }

    /// Given `x : A ⊢ s : e ≡ e'` at `B`: `λ (x : A).B, e ≡ λ (x : A').B', e'`.
    pub fn congr_lambda(
        x: &Atom,
        p: &Equation,
        q: &Equation,
        s: &Equation,
    ) -> Result<Equation, Refusal> {
        let products = Equation::congr_product(x, p, q)?;
        same(&s.ty, &q.lhs)?;
        let uses = discharge(x, &p.lhs, &p.uses, &[&q.uses, &s.uses])?;
        let lhs = lambda(&products.lhs, s.lhs.abstracted(x, &Atoms::default()));
        let rhs = lambda(&products.rhs, s.rhs.assuming(&q.uses).abstracted(x, &p.uses));
        Ok(Equation { uses, lhs, rhs: rhs.assuming(&products.uses), ty: products.lhs })
    }

    /// Given `h : f ≡ f'` at `Π (x : A), B` and `s : a ≡ a'` at `A`:
    /// `f @(A, B) a ≡ f' @(A', B') a'` at `B[a]`.
    pub fn congr_apply(
        x: &Atom,
        h: &Equation,
        s: &Equation,
        p: &Equation,
        q: &Equation,
    ) -> Result<Equation, Refusal> {
        let products = Equation::congr_product(x, p, q)?;
        same(&h.ty, &products.lhs)?;
        same(&s.ty, &p.lhs)?;
        let uses = join([&products.uses, &h.uses, &s.uses])?;
        let (head, argument) = (h.rhs.assuming(&products.uses), s.rhs.assuming(&p.uses));
        Ok(Equation {
            uses,
            ty: product(&products.lhs)?.1.instantiate(&[&s.lhs]),
            lhs: application(&h.lhs, &products.lhs, &s.lhs),
            rhs: application(&head, &products.rhs, &argument).assuming(&s.uses),
        })
    }

    /// `congr_apply` where the annotation stays the same: `f a ≡ f' a'` at `B[a]`.
    pub fn congr_call(h: &Equation, s: &Equation) -> Result<Equation, Refusal> {
        let (domain, codomain) = product(&h.ty)?;
        same(&s.ty, domain)?;
        Ok(Equation {
            uses: join([&h.uses, &s.uses])?,
            ty: codomain.instantiate(&[&s.lhs]),
            lhs: application(&h.lhs, &h.ty, &s.lhs),
            rhs: application(&h.rhs, &h.ty, &s.rhs).assuming(&s.uses),
        })
    }

    /// Given `s : a ≡ a'` and `t : b ≡ b'` at `A`: `(a ≡ b) ≡ (a' ≡ b')`, the right one at `A'`.
    pub fn congr_equality(p: &Equation, s: &Equation, t: &Equation) -> Result<Equation, Refusal> {
        p.between_types()?;
        same(&s.ty, &p.lhs)?;
        same(&t.ty, &p.lhs)?;
        Ok(Equation {
            uses: join([&p.uses, &s.uses, &t.uses])?,
            ty: Term::universe(),
            lhs: equality(&p.lhs, &s.lhs, &t.lhs),
            rhs: equality(&p.rhs, &s.rhs.assuming(&p.uses), &t.rhs.assuming(&p.uses)),
        })
    }

    /// Given `s : a ≡ a'` at `A`: `refl a ≡ refl a'` at `a ≡ a`, the right one annotated `A'`.
    pub fn congr_refl(p: &Equation, s: &Equation) -> Result<Equation, Refusal> {
        p.between_types()?;
        same(&s.ty, &p.lhs)?;
        let uses = join([&p.uses, &s.uses])?;
        Ok(Equation {
            ty: equality(&p.lhs, &s.lhs, &s.lhs),
            lhs: refl(&p.lhs, &s.lhs),
            rhs: refl(&p.rhs, &s.rhs.assuming(&p.uses)).assuming(&uses),
            uses,
        })
    }

    /// Given `x : A ⊢ e : B` and `a : A'`: `(λ (x : A).B, e) @(A', B') a ≡ e[a]` at `B'[a]`.
    pub fn beta_step(
        x: &Atom,
        p: &Equation,
        q: &Equation,
        e: &Judgment,
        a: &Judgment,
    ) -> Result<Equation, Refusal> {
        let products = Equation::congr_product(x, p, q)?;
        same(&e.ty, &q.lhs)?;
        same(&a.ty, &p.rhs)?;
        let outside = discharge(x, &p.lhs, &p.uses, &[&q.uses, &e.uses()])?;
        let uses = join([&outside, &a.uses()])?;
        let head = lambda(&products.lhs, e.term.abstracted(x, &Atoms::default()));
        let body = e.term.assuming(&q.uses).abstracted(x, &p.uses);
        Ok(Equation {
            uses,
            ty: product(&products.rhs)?.1.instantiate(&[&a.term]),
            lhs: application(&head.assuming(&products.uses), &products.rhs, &a.term),
            rhs: body.instantiate(&[&a.term]).assuming(&p.uses),
        })
    }
}

fn lambda(ty: &Term, body: Term) -> Term {
    Term::new(Shape::Lambda { ty: ty.clone(), body })
}
