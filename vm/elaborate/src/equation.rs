//! Equations, congruence aside.

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule};
use crate::failure::{Outcome, fault};
use crate::level::Level;
use crate::term::{Term, Variable};

/// `left ≡ right : A`. The sides are derived at `A`, and `left` has the derivation of `A` that
/// goes with the nucleus's equation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Equation {
    pub proof: D,
    pub left: D,
    pub right: D,
}

/// A conversion around a term: `proof` takes `term` to the type `target`.
#[derive(Clone, Copy)]
struct Conversion {
    term: D,
    proof: D,
    level: Level,
    target: D,
}

impl Equation {
    pub fn map(self, mut f: impl FnMut(D) -> D) -> Equation {
        Equation { proof: f(self.proof), left: f(self.left), right: f(self.right) }
    }
}

impl Elaborator {
    pub(crate) fn reflexivity(&mut self, d: D) -> Equation {
        Equation { proof: self.node(Rule::Reflexivity(d)), left: d, right: d }
    }

    pub(crate) fn is_reflexivity(&self, equation: Equation) -> bool {
        matches!(self.rule(equation.proof), Rule::Reflexivity(_))
    }

    pub(crate) fn right(&mut self, equation: Equation) -> D {
        self.like(equation.right, equation.left)
    }

    fn reversed(&mut self, proof: D) -> D {
        match self.rule(proof) {
            Rule::Reflexivity(_) => proof,
            Rule::Symmetry(inner) => inner,
            _ => self.node(Rule::Symmetry(proof)),
        }
    }

    pub(crate) fn symmetry(&mut self, equation: Equation) -> Equation {
        Equation {
            proof: self.reversed(equation.proof),
            left: self.right(equation),
            right: equation.left,
        }
    }

    pub(crate) fn lift(&mut self, equation: Equation, level: Level) -> Equation {
        let lifted = equation.map(|d| self.node(Rule::Lift(d, level)));
        if self.is_reflexivity(equation) {
            return Equation { right: lifted.right, ..self.reflexivity(lifted.left) };
        }
        lifted
    }

    /// `fit`, for an equation.
    pub(crate) fn fit_equation(&mut self, equation: Equation, ty: Term) -> Outcome<Equation> {
        let own = self.ty(equation.left);
        Ok(self.cumulate(own, ty)?.map_or(equation, |level| self.lift(equation, level)))
    }

    /// `slacken`, for an equation.
    pub(crate) fn slacken_equation(&mut self, equation: Equation) -> Equation {
        match self.end(equation.left) {
            Some(level) if !self.levels.type_in_type => {
                let above = self.levels.above(&[level], 0);
                self.lift(equation, above)
            }
            _ => equation,
        }
    }

    pub(crate) fn substitute_equation(
        &mut self,
        equation: Equation,
        x: Variable,
        value: D,
    ) -> Equation {
        equation.map(|d| self.substitute_further(d, &[(x, value)]))
    }

    pub(crate) fn transitivity(&mut self, first: Equation, second: Equation) -> Outcome<Equation> {
        let ends = [first, second].map(|it| self.end(it.left).map(|level| self.levels.find(level)));
        let first = if ends[0] == ends[1] { first } else { self.slacken_equation(first) };
        let ty = self.ty(first.left);
        let second = self.fit_equation(second, ty)?;
        let (end, start) = (self.term(first.right), self.term(second.left));
        self.unify(end, start)?;
        let proof = match (self.is_reflexivity(first), self.is_reflexivity(second)) {
            (true, _) => second.proof,
            (_, true) => first.proof,
            _ => self.node(Rule::Transitivity(first.proof, second.proof)),
        };
        Ok(Equation { proof, left: first.left, right: second.right })
    }

    /// `a ≡ b : A` and `A ≡ B` give `a ≡ b : B`.
    pub(crate) fn convert_equation(
        &mut self,
        equation: Equation,
        types: Equation,
    ) -> Outcome<Equation> {
        let (source, target) = (self.term(types.left), self.term(types.right));
        if self.terms.are_alike(source, target) {
            let equation = self.fit_equation(equation, target)?;
            return Ok(Equation { left: self.at(equation.left, types.right)?, ..equation });
        }
        let equation = self.fit_equation(equation, source)?;
        let (left, right) =
            (self.convert(equation.left, types)?, self.convert(equation.right, types)?);
        if self.is_reflexivity(equation) {
            return Ok(Equation { right, ..self.reflexivity(left) });
        }
        Ok(Equation {
            proof: self.node(Rule::ConvertEquation(equation.proof, types.proof)),
            left,
            right,
        })
    }

    pub(crate) fn reflect(&mut self, witness: D) -> Outcome<Equation> {
        let equality = self.type_of(witness)?;
        let Rule::Equality(ty, lhs, right, _) = self.former(equality) else {
            return fault("expected the proof of an equation");
        };
        Ok(Equation { proof: self.node(Rule::Reflect(witness)), left: self.at(lhs, ty)?, right })
    }

    /// `refl a : a ≡ b`, or `refl b : a ≡ b`.
    pub(crate) fn witness(&mut self, equation: Equation, by_left: bool) -> Outcome<D> {
        let equation = self.slacken_equation(equation);
        let side = if by_left { equation.left } else { self.right(equation) };
        let (ty, same) = (self.type_of(equation.left)?, self.reflexivity(side));
        let (lhs, rhs) = if by_left { (same, equation) } else { (self.symmetry(equation), same) };
        let (types, refl) = (self.reflexivity(ty), self.node(Rule::Refl(side)));
        let equalities = self.congr_equality(types, lhs, rhs)?;
        self.convert(refl, equalities)
    }

    /// The conversions at the root of a term, the last first.
    fn conversions(&mut self, mut d: D) -> Vec<Conversion> {
        let mut found = Vec::new();
        loop {
            d = self.last_conversion(d);
            let Rule::Convert { term, proof, level, target } = self.rule(d) else { return found };
            found.push(Conversion { term, proof, level, target });
            d = term;
        }
    }

    fn as_equation(&mut self, conversion: Conversion) -> Outcome<Equation> {
        let Conversion { term, proof, level, target } = conversion;
        let left = self.type_of(term)?;
        let parts = [level, self.level(left)?, self.level(target)?];
        let above = self.levels.above(&parts, 0);
        let equation = Equation { proof, left, right: target };
        Ok(if self.levels.type_in_type { equation } else { self.lift(equation, above) })
    }

    /// From two derivations of one term, the equations that lead from the type of the first to that
    /// of the second.
    fn path(&mut self, from: D, to: D) -> Outcome<Vec<Equation>> {
        let (undone, redone) = (self.conversions(from), self.conversions(to));
        let mut types = |d, chain: &[Conversion]| {
            let stations = [d].into_iter().chain(chain.iter().map(|it| it.term));
            let types: Vec<Term> = stations.map(|it| self.ty(it)).collect();
            types.into_iter().map(|ty| self.terms[ty].erased).collect::<Vec<_>>()
        };
        let (down, up) = (types(from, &undone), types(to, &redone));
        let meeting = down
            .iter()
            .enumerate()
            .find_map(|(i, ty)| Some((i, up.iter().position(|it| it == ty)?)));
        let Some((i, j)) = meeting else { return fault("a term has two natural types") };
        if i + j > 0 {
            let (one, other) = (self.term(from), self.term(to));
            self.unify(one, other)?;
        }
        let mut path = Vec::new();
        for &conversion in &undone[..i] {
            path.push(self.as_equation(conversion).map(|it| self.symmetry(it))?);
        }
        for &conversion in redone[..j].iter().rev() {
            path.push(self.as_equation(conversion)?);
        }
        Ok(path)
    }

    /// Takes an equation from the type of `from` to that of `to`, which derive one term. This does
    /// not go by way of an equation between the types, since a lift may be all that relates them.
    pub(crate) fn retype(&mut self, equation: Equation, from: D, to: D) -> Outcome<Equation> {
        let to = self.slacken(to);
        let equation = self.follow(equation, from, to)?;
        Ok(Equation { left: self.like(equation.left, to), ..equation })
    }

    /// The equation with `left` for its left side, at the very type of `left`.
    pub(crate) fn restate(&mut self, equation: Equation, left: D) -> Outcome<Equation> {
        let (own, wanted) = (self.term(equation.left), self.term(left));
        self.unify(own, wanted)?;
        Ok(Equation { left, ..self.follow(equation, equation.left, left)? })
    }

    pub(crate) fn follow(&mut self, mut equation: Equation, from: D, to: D) -> Outcome<Equation> {
        for types in self.path(from, to)? {
            equation = self.convert_equation(equation, types)?;
        }
        let ty = self.ty(to);
        self.fit_equation(equation, ty)
    }

    /// `t : A` and `t : B` give `A ≡ B`, provided that the lifts on the way change nothing.
    pub(crate) fn unique_typing(&mut self, first: D, second: D) -> Outcome<Equation> {
        let path = self.path(first, second)?;
        let (first, second) = (self.slacken(first), self.slacken(second));
        let (first, second) = (self.type_of(first)?, self.type_of(second)?);
        let (start, end) = (self.reflexivity(first), self.reflexivity(second));
        let mut rest = path.into_iter().chain([end]);
        rest.try_fold(start, |so_far, next| self.transitivity(so_far, next))
    }

    /// A β-step, at the natural type of the redex.
    pub(crate) fn beta(&mut self, redex: D) -> Outcome<Equation> {
        let (left, (function, argument)) = (self.core(redex), self.call(redex)?);
        let lambda = self.core(function);
        let (own, annotation) = (self.ty(lambda), self.ty(function));
        self.unify(own, annotation)?;
        let binder = self.binder(lambda)?;
        let proof = self.node(Rule::Beta(binder.x, binder.body, argument));
        Ok(Equation { proof, left, right: self.body_at(binder, argument) })
    }
}
