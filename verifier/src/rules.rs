//! The rules. Nothing else makes a `Judgment`.
//!
//! A judgment holds if its claim is true in the model for all values of the level parameters, and
//! all values of the variables that satisfy its hypotheses. Each rule keeps that, and also this:
//! every free variable of a claim is a hypothesis, or occurs in the type of one.

use crate::hash::Map;
use crate::rewrite::{Change, Done};
use crate::term::{Typed, bit};
use crate::{Checked, Declaration, Hypothesis, Kind, Level, Node, Term, Terms, Variable};
use crate::{context::Context, ensure};

/// `context ⊢ left : ty`, or `context ⊢ left ≡ right : ty`.
#[derive(Clone)]
pub struct Judgment {
    context: Context,
    left: Term,
    right: Option<Term>,
    ty: Term,
}

type Premise<'a> = &'a Judgment;
type Conclusion = Checked<Judgment>;
pub(crate) type Values = Map<Variable, Judgment>;

fn has(context: Context, (left, ty): Typed) -> Conclusion {
    Ok(Judgment { context, left, right: None, ty })
}

fn equal(context: Context, left: Term, right: Term, ty: Term) -> Conclusion {
    Ok(Judgment { context, left, right: Some(right), ty })
}

impl Judgment {
    /// `context`, `left`, `right` and `ty`.
    pub fn parts(&self) -> (&[Hypothesis], Term, Option<Term>, Term) {
        (&self.context, self.left, self.right, self.ty)
    }

    /// `t : A`
    pub(crate) fn typing(&self) -> Checked<Typed> {
        ensure(self.right.is_none(), "expected a term, and found an equation")?;
        Ok((self.left, self.ty))
    }

    /// `s ≡ t : A`
    fn equation(&self) -> Checked<(Term, Term, Term)> {
        Ok((self.left, self.right.ok_or("expected an equation, and found a term")?, self.ty))
    }

    /// `u : (s ≡ t at A)`
    fn witness(&self, terms: &Terms) -> Checked<(Term, Term, Term)> {
        let node = terms.node(self.typing()?.1);
        if let Node::Equality(a, s, t) = node { Ok((s, t, a)) } else { Err("expected an equality") }
    }

    /// `A : Typeᵢ`
    pub(crate) fn as_type(&self, terms: &Terms) -> Checked<(Term, Level)> {
        Ok((self.typing()?.0, terms.as_universe(self.ty)?))
    }

    /// `A ≡ B : Typeᵢ`
    fn types(&self, terms: &Terms) -> Checked<(Term, Term, Level)> {
        let (a, b, universe) = self.equation()?;
        Ok((a, b, terms.as_universe(universe)?))
    }

    /// `s ≡ t : a`
    fn sides_at(&self, a: Term) -> Checked<(Term, Term)> {
        let (s, t, ty) = self.equation()?;
        ensure(ty == a, "the equation is at another type")?;
        Ok((s, t))
    }

    /// `t : a`
    fn term_at(&self, a: Term) -> Checked<Term> {
        ensure(self.typing()?.1 == a, "the term has another type")?;
        Ok(self.left)
    }
}

/// Terms and types.
impl Terms {
    /// `x : a ⊢ x : a`. That `a` is a type is checked where `x` is bound or listed.
    pub(crate) fn term_var(&mut self, x: Variable, a: Term) -> Conclusion {
        has(self.context(vec![(x, a)])?, (self.make(Node::Free(x))?, a))
    }

    /// `⊢ Typeᵢ : Typeᵢ₊₁`, and with `type_in_type`, `⊢ Typeᵢ : Typeᵢ`.
    pub(crate) fn ty_type(&mut self, i: Level, type_in_type: bool) -> Conclusion {
        let above = self.universe(i.plus(if type_in_type { 0 } else { 1 })?)?;
        has(Context::default(), (self.universe(i)?, above))
    }

    /// `A : Typeᵢ` and `x : A ⊢ B : Typeⱼ` give `Π (x : A), B` in the larger universe.
    pub(crate) fn ty_prod(&mut self, x: Variable, domain: Premise, body: Premise) -> Conclusion {
        let ((a, i), (b, j)) = (domain.as_type(self)?, body.as_type(self)?);
        let outside = self.discharge(&body.context, (x, a))?;
        let product = (self.product((x, a), b)?, self.universe(i.max(&j))?);
        has(self.join(&[&domain.context, &outside])?, product)
    }

    /// `A : Typeᵢ` and `x : A ⊢ t : B` give `λ (x : A).B, t : Π (x : A), B`.
    pub(crate) fn term_abs(&mut self, x: Variable, domain: Premise, body: Premise) -> Conclusion {
        let (a, _) = domain.as_type(self)?;
        let outside = self.discharge(&body.context, (x, a))?;
        has(self.join(&[&domain.context, &outside])?, self.lambda((x, a), body.typing()?)?)
    }

    /// `s : Π (x : A), B` and `t : A` give `s t : B[t]`.
    pub(crate) fn term_app(&mut self, s: Premise, t: Premise) -> Conclusion {
        has(self.join(&[&s.context, &t.context])?, self.apply(s.typing()?, t.typing()?)?)
    }

    /// `A : Typeᵢ`, `s : A` and `t : A` give `(s ≡ t) : Type₀`.
    pub(crate) fn ty_eq(&mut self, ty: Premise, s: Premise, t: Premise) -> Conclusion {
        let (a, _) = ty.as_type(self)?;
        let equality = self.make(Node::Equality(a, s.term_at(a)?, t.term_at(a)?))?;
        let context = self.join(&[&ty.context, &s.context, &t.context])?;
        has(context, (equality, self.universe(Level::default())?))
    }

    /// `t : A` gives `refl t : t ≡ t`.
    pub(crate) fn term_refl(&mut self, premise: Premise) -> Conclusion {
        let (t, a) = premise.typing()?;
        let refl = (self.make(Node::Refl(a, t))?, self.make(Node::Equality(a, t, t))?);
        has(premise.context.clone(), refl)
    }
}

/// Rules for both terms and equations.
impl Terms {
    /// term-ty-conv and eq-ty-conv: what holds at `A` holds at `B`, given `A ≡ B : Typeᵢ`.
    pub(crate) fn convert(&mut self, premise: Premise, types: Premise) -> Conclusion {
        let (a, b, _) = types.types(self)?;
        ensure(premise.ty == a, "the conversion starts from another type")?;
        Ok(Judgment { context: self.join(&[&premise.context, &types.context])?, ty: b, ..*premise })
    }

    /// Cumulativity: what holds at `Π xs, Typeᵢ` holds at `Π xs, Typeⱼ`, if `i ≤ j`.
    pub(crate) fn lift(&mut self, premise: Premise, j: Level) -> Conclusion {
        let (domains, end) = self.domains(premise.ty);
        ensure(self.as_universe(end)?.is_at_most(&j), "a lift goes down")?;
        let ty = self.universe(j).and_then(|end| self.over(&domains, end))?;
        Ok(Judgment { ty, ..premise.clone() })
    }

    /// Puts terms for variables, all at once. A hypothesis `x : A` gives way to the derivation of
    /// the term for `x`, which must be at `A` after the substitution. If it has none, it stays.
    pub(crate) fn substitute(&mut self, premise: Premise, values: &Values) -> Conclusion {
        let terms = values.iter().map(|(&x, value)| Ok((x, value.typing()?.0)));
        let bits = values.keys().fold(0, |bits, &x| bits | bit(x));
        let (terms, done) = (terms.collect::<Checked<_>>()?, &mut Done::default());
        self.change(premise, values, |this, it| {
            this.rewrite(Change::Substitute(&terms, bits), done, it)
        })
    }

    /// Puts levels for the level parameters. So any judgment serves as a lemma.
    pub(crate) fn instance(&mut self, premise: Premise, levels: &[Level]) -> Conclusion {
        let list = self.list(levels.to_vec())?;
        self.change(premise, &Values::default(), |this, it| this.at_levels(list, it))
    }

    fn change(
        &mut self,
        premise: Premise,
        values: &Values,
        mut f: impl FnMut(&mut Terms, Term) -> Checked<Term>,
    ) -> Conclusion {
        let mut hypotheses = Vec::new();
        for &(x, a) in premise.context.iter() {
            let hypothesis = [(x, f(self, a)?)];
            let value = values.get(&x).map(|it| it.term_at(hypothesis[0].1).map(|_| it.parts().0));
            let used = value.unwrap_or(Ok(&hypothesis))?;
            self.budget.work(1 + used.len())?;
            hypotheses.extend(used);
        }
        let right = premise.right.map(|it| f(self, it)).transpose()?;
        let [left, ty] = [premise.left, premise.ty].map(|it| f(self, it));
        Ok(Judgment { context: self.context(hypotheses)?, left: left?, right, ty: ty? })
    }
}

/// Constants.
impl Terms {
    /// `⊢ c : A`, at any levels.
    pub(crate) fn constant(&mut self, c: &Declaration, levels: &[Level]) -> Conclusion {
        ensure(levels.len() == c.parameters as usize, "the constant takes other levels")?;
        let list = self.list(levels.to_vec())?;
        let ty = self.at_levels(list, c.ty)?;
        has(Context::default(), (self.make(Node::Constant(c.position, list))?, ty))
    }

    /// `⊢ c ≡ t : A`, if `t` is the definition of `c`.
    pub(crate) fn unfold(&mut self, c: &Declaration, levels: &[Level]) -> Conclusion {
        let Kind::Definition(t) = c.kind else { return Err("the constant has no definition") };
        let t = self.list(levels.to_vec()).and_then(|list| self.at_levels(list, t))?;
        Ok(Judgment { right: Some(t), ..self.constant(c, levels)? })
    }
}

/// Equality.
impl Terms {
    pub(crate) fn eq_refl(&mut self, premise: Premise) -> Conclusion {
        let (t, a) = premise.typing()?;
        equal(premise.context.clone(), t, t, a)
    }

    pub(crate) fn eq_sym(&mut self, premise: Premise) -> Conclusion {
        let (s, t, a) = premise.equation()?;
        equal(premise.context.clone(), t, s, a)
    }

    pub(crate) fn eq_trans(&mut self, first: Premise, second: Premise) -> Conclusion {
        let (s, t, a) = first.equation()?;
        let (middle, u) = second.sides_at(a)?;
        ensure(t == middle, "the equations do not meet")?;
        equal(self.join(&[&first.context, &second.context])?, s, u, a)
    }

    /// `u : (s ≡ t)` gives `s ≡ t`.
    pub(crate) fn eq_reflection(&mut self, u: Premise) -> Conclusion {
        let (s, t, a) = u.witness(self)?;
        equal(u.context.clone(), s, t, a)
    }

    /// `x : A ⊢ s : B` and `t : A` give `(λ (x : A).B, s) t ≡ s[t] : B[t]`.
    pub(crate) fn prod_beta(&mut self, x: Variable, body: Premise, t: Premise) -> Conclusion {
        let (argument, a) = t.typing()?;
        let outside = self.discharge(&body.context, (x, a))?;
        let lambda = self.lambda((x, a), body.typing()?)?;
        let (redex, ty) = self.apply(lambda, (argument, a))?;
        let s = self.bind(x, body.left)?;
        equal(self.join(&[&outside, &t.context])?, redex, self.open(s, argument)?, ty)
    }

    /// Two terms of one equality type are equal.
    pub(crate) fn eq_eta(&mut self, t: Premise, v: Premise) -> Conclusion {
        t.witness(self)?;
        equal(self.join(&[&t.context, &v.context])?, t.left, v.term_at(t.ty)?, t.ty)
    }

    /// Two terms of `Π (x : A), B` are equal if `x : A ⊢ s x ≡ t x : B`.
    pub(crate) fn prod_eta(&mut self, x: Variable, premises: &[Judgment; 3]) -> Conclusion {
        let [s, t, pointwise] = premises;
        let (left, product) = s.typing()?;
        let (right, (a, _)) = (t.term_at(product)?, self.as_product(product)?);
        let variable = (self.make(Node::Free(x))?, a);
        let (left_x, b) = self.apply((left, product), variable)?;
        let (right_x, _) = self.apply((right, product), variable)?;
        ensure(pointwise.sides_at(b)? == (left_x, right_x), "the equation is not `s x ≡ t x`")?;
        for function in [left, right, product] {
            self.lacks(function, x, "the functions mention the bound variable")?;
        }
        let outside = self.discharge(&pointwise.context, (x, a))?;
        equal(self.join(&[&s.context, &t.context, &outside])?, left, right, product)
    }
}

/// Congruences. In each, `p` is `A ≡ C : Typeᵢ` and `q` is `x : A ⊢ B ≡ D : Typeⱼ`.
impl Terms {
    /// `(Π (x : A), B) ≡ (Π (x : C), D)`, in the larger universe.
    pub(crate) fn cong_prod(&mut self, x: Variable, p: Premise, q: Premise) -> Conclusion {
        let ((a, c, i), (b, d, j)) = (p.types(self)?, q.types(self)?);
        let outside = self.discharge(&q.context, (x, a))?;
        let (left, right) = (self.product((x, a), b)?, self.product((x, c), d)?);
        equal(self.join(&[&p.context, &outside])?, left, right, self.universe(i.max(&j))?)
    }

    /// `x : A ⊢ s ≡ t : B` gives `(λ (x : A).B, s) ≡ (λ (x : C).D, t)`.
    pub(crate) fn cong_abs(&mut self, x: Variable, [p, q, bodies]: &[Judgment; 3]) -> Conclusion {
        let products = self.cong_prod(x, p, q)?;
        let ((a, c, _), (b, d, _)) = (p.equation()?, q.equation()?);
        let (s, t) = bodies.sides_at(b)?;
        let outside = self.discharge(&bodies.context, (x, a))?;
        let ((left, ty), (right, _)) = (self.lambda((x, a), (s, b))?, self.lambda((x, c), (t, d))?);
        equal(self.join(&[&products.context, &outside])?, left, right, ty)
    }

    /// `s ≡ u : Π (x : A), B` and `t ≡ v : A` give `s @(A, B) t ≡ u @(C, D) v : B[t]`.
    pub(crate) fn cong_app(&mut self, x: Variable, premises: &[Judgment; 4]) -> Conclusion {
        let [p, q, heads, arguments] = premises;
        let products = self.cong_prod(x, p, q)?;
        let (from, to, _) = products.equation()?;
        let ((s, u), (t, v, a)) = (heads.sides_at(from)?, arguments.equation()?);
        let (left, ty) = self.apply((s, from), (t, a))?;
        let context = self.join(&[&products.context, &heads.context, &arguments.context])?;
        equal(context, left, self.make(Node::Apply(to, u, v))?, ty)
    }

    /// `s ≡ u : A` and `t ≡ v : A` give `(s ≡ t at A) ≡ (u ≡ v at C) : Type₀`.
    pub(crate) fn cong_eq(&mut self, [p, lefts, rights]: &[Judgment; 3]) -> Conclusion {
        let (a, c, _) = p.types(self)?;
        let ((s, u), (t, v)) = (lefts.sides_at(a)?, rights.sides_at(a)?);
        let left = self.make(Node::Equality(a, s, t))?;
        let right = self.make(Node::Equality(c, u, v))?;
        let context = self.join(&[&p.context, &lefts.context, &rights.context])?;
        equal(context, left, right, self.universe(Level::default())?)
    }

    /// `s ≡ t : A` gives `(refl s at A) ≡ (refl t at C) : (s ≡ s)`.
    pub(crate) fn cong_refl(&mut self, p: Premise, subjects: Premise) -> Conclusion {
        let (a, c, _) = p.types(self)?;
        let (s, t) = subjects.sides_at(a)?;
        let (left, right) = (self.make(Node::Refl(a, s))?, self.make(Node::Refl(c, t))?);
        let ty = self.make(Node::Equality(a, s, s))?;
        equal(self.join(&[&p.context, &subjects.context])?, left, right, ty)
    }
}
