//! The congruence rules. The verifier's give only the equation, so each also derives both sides.
//!
//! Throughout, `p : A ≡ A'` and `x : A ⊢ q : B ≡ B'`.

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule};
use crate::equation::Equation;
use crate::failure::Outcome;
use crate::inversion::Binder;
use crate::term::Variable;

/// `x`, `p` and `q`.
#[derive(Clone, Copy)]
pub(crate) struct Families {
    pub x: Variable,
    pub p: Equation,
    pub q: Equation,
}

impl Elaborator {
    /// From `x : A ⊢ body`, a binder over `A'`.
    fn rebind(&mut self, Families { x, p, .. }: Families, body: D) -> Outcome<Binder> {
        if !self.may_use(body, x) || self.term(p.left) == self.term(p.right) {
            return Ok(Binder { x, domain: p.right, body });
        }
        let ((y, variable), back) = (self.fresh_variable(p.right), self.symmetry(p));
        let converted = self.convert(variable, back)?;
        Ok(Binder { x: y, domain: p.right, body: self.substitute(body, &[(x, converted)]) })
    }

    pub(crate) fn congr_product(&mut self, families: Families) -> Outcome<Equation> {
        let Families { x, p, q } = families;
        let left = self.product(Binder { x, domain: p.left, body: q.left })?;
        let (level, right) = (self.level(left)?, self.rebind(families, q.right)?);
        let proof = self.node(Rule::CongProduct(x, p.proof, q.proof));
        Ok(Equation {
            proof: self.node(Rule::Lift(proof, level)),
            left,
            right: self.product_in(level, right),
        })
    }

    pub(crate) fn congr_lambda(
        &mut self,
        families: Families,
        bodies: Equation,
    ) -> Outcome<Equation> {
        let Families { x, p, q } = families;
        let codomain = self.term(q.left);
        let bodies = self.fit_equation(bodies, codomain)?;
        let (left, right) = (self.at(bodies.left, q.left)?, self.convert(bodies.right, q)?);
        let left = self.lambda(Binder { x, domain: p.left, body: left });
        let right = self.rebind(families, right).map(|binder| self.lambda(binder))?;
        let back = self.congr_product(families).map(|it| self.symmetry(it))?;
        let proof = self.node(Rule::CongLambda(x, p.proof, q.proof, bodies.proof));
        Ok(Equation { proof, left, right: self.convert(right, back)? })
    }

    pub(crate) fn congr_apply(
        &mut self,
        families: Families,
        h: Equation,
        s: Equation,
    ) -> Outcome<Equation> {
        let Families { x, p, q } = families;
        let products = self.congr_product(families)?;
        let (product, domain) = (self.term(products.left), self.term(p.left));
        let (h, s) = (self.fit_equation(h, product)?, self.fit_equation(s, domain)?);
        let left = self.at(h.left, products.left).and_then(|head| self.apply(head, s.left))?;
        let (head, argument) = (self.convert(h.right, products)?, self.convert(s.right, p)?);
        let right = self.apply(head, argument)?;
        let codomains = self.substitute_equation(q, x, s.right);
        let back = self.symmetry(codomains);
        let right = self.convert(right, back)?;
        let right = self.at_left_argument(right, Binder { x, domain: p.left, body: q.left }, s)?;
        let proof = self.node(Rule::CongApply(x, p.proof, q.proof, h.proof, s.proof));
        Ok(Equation { proof, left, right })
    }

    /// `congr_apply` where the annotation stays the same.
    pub(crate) fn congr_call(&mut self, h: Equation, s: Equation) -> Outcome<Equation> {
        let domain = self.domain(h.left)?;
        let (s, head) = (self.fit_equation(s, domain)?, self.right(h));
        let (left, right) = (self.apply(h.left, s.left)?, self.apply(head, s.right)?);
        if self.is_reflexivity(h) && self.is_reflexivity(s) {
            return Ok(Equation { right, ..self.reflexivity(left) });
        }
        let family = self.annotation(h.left)?;
        let (p, q) = (self.reflexivity(family.domain), self.reflexivity(family.body));
        let proof = self.node(Rule::CongApply(family.x, p.proof, q.proof, h.proof, s.proof));
        let (wanted, own) = (self.ty(left), self.ty(right));
        let right = if wanted == own { right } else { self.at_left_argument(right, family, s)? };
        Ok(Equation { proof, left, right })
    }

    /// Takes a term from `B[a']` to `B[a]`, given `s : a ≡ a'`. Both are reducts of `λ x, B`.
    fn at_left_argument(&mut self, d: D, family: Binder, s: Equation) -> Outcome<D> {
        let (function, universe) = (self.lambda(family), self.type_of(family.body)?);
        let [p, q, h] = [family.domain, universe, function].map(|it| self.reflexivity(it).proof);
        let calls = self.node(Rule::CongApply(Variable::UNUSED, p, q, h, s.proof));
        let [to, from] =
            [s.left, s.right].map(|it| self.node(Rule::Beta(family.x, family.body, it)));
        let forwards = self.node(Rule::Transitivity(calls, from));
        let backwards = self.node(Rule::Symmetry(forwards));
        let proof = self.node(Rule::Transitivity(backwards, to));
        let [left, right] = [s.right, s.left].map(|argument| self.body_at(family, argument));
        self.convert(d, Equation { proof, left, right })
    }

    pub(crate) fn congr_equality(
        &mut self,
        p: Equation,
        s: Equation,
        t: Equation,
    ) -> Outcome<Equation> {
        let ty = self.term(p.left);
        let (s, t) = (self.fit_equation(s, ty)?, self.fit_equation(t, ty)?);
        let left = self.equality(p.left, s.left, t.left);
        let (lhs, rhs, level) =
            (self.convert(s.right, p)?, self.convert(t.right, p)?, self.level(left)?);
        let right = self.node(Rule::Equality(p.right, lhs, rhs, level));
        let proof = self.node(Rule::CongEquality(p.proof, s.proof, t.proof));
        Ok(Equation { proof: self.node(Rule::Lift(proof, level)), left, right })
    }

    pub(crate) fn congr_refl(&mut self, p: Equation, s: Equation) -> Outcome<Equation> {
        let ty = self.term(p.left);
        let s = self.fit_equation(s, ty)?;
        let subjects = [self.at(s.left, p.left)?, self.convert(s.right, p)?];
        let [left, right] = subjects.map(|subject| self.node(Rule::Refl(subject)));
        let back = self.congr_equality(p, s, s).map(|it| self.symmetry(it))?;
        let proof = self.node(Rule::CongRefl(p.proof, s.proof));
        Ok(Equation { proof, left, right: self.convert(right, back)? })
    }

    /// `x : A ⊢ body : B` and `argument : A'` give a β-step whose application is annotated with
    /// `A'` and `B'`. cong-app leads from there to a redex whose annotations agree.
    pub(crate) fn beta_step(
        &mut self,
        families: Families,
        body: D,
        argument: D,
    ) -> Outcome<Equation> {
        let Families { x, p, q } = families;
        let (body, back) = (self.at(body, q.left)?, self.symmetry(p));
        let (lambda, argument) =
            (self.lambda(Binder { x, domain: p.left, body }), self.convert(argument, back)?);
        let (h, s) = (self.reflexivity(lambda), self.reflexivity(argument));
        let calls = self.congr_apply(families, h, s)?;
        let (to_redex, step) = (self.symmetry(calls), self.beta(calls.left)?);
        let (whole, codomains) =
            (self.transitivity(to_redex, step)?, self.substitute_equation(q, x, argument));
        let whole = self.convert_equation(whole, codomains)?;
        let (redex, ty) = (self.core(calls.right), self.ty(whole.left));
        Ok(Equation { left: self.fit(redex, ty)?, ..whole })
    }
}
