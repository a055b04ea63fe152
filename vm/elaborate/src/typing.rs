//! The rules that form terms, with the lifts and the constraints on levels that they need.

use andromeda_record::Part;

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule, Support};
use crate::equation::Equation;
use crate::failure::{Outcome, fault};
use crate::inversion::Binder;
use crate::level::Level;
use crate::term::{Shape, Term, Variable};

/// How many conversions of a term a further one looks at, to see whether it only undoes them.
const CONVERSIONS_TO_CANCEL: usize = 6;

impl Elaborator {
    /// `i`, if the term has the type `Π xs, Typeᵢ`.
    pub(crate) fn end(&mut self, d: D) -> Option<Level> {
        let ty = self.ty(d);
        self.terms[ty].end()
    }

    /// The universe of a type.
    pub(crate) fn level(&mut self, ty: D) -> Outcome<Level> {
        self.end(ty).map_or_else(|| fault("expected a type"), Ok)
    }

    pub(crate) fn unify(&mut self, one: Term, other: Term) -> Outcome<()> {
        self.terms.unify(&mut self.levels, one, other)
    }

    /// Requires that `from` can be lifted to `to`. The answer is the level to lift it to, unless
    /// the two are the same already.
    pub(crate) fn cumulate(&mut self, from: Term, to: Term) -> Outcome<Option<Level>> {
        let ends = self.terms[from].end().zip(self.terms[to].end());
        let Some((lower, upper)) =
            ends.filter(|&(i, j)| self.levels.find(i) != self.levels.find(j))
        else {
            return self.unify(from, to).map(|()| None);
        };
        self.levels.require(lower, 0, upper);
        let lifted = self.terms.with_end(from, upper);
        self.unify(lifted, to).map(|()| Some(upper))
    }

    /// The term at `ty`, which the nucleus takes for the type that it has.
    pub(crate) fn fit(&mut self, d: D, ty: Term) -> Outcome<D> {
        let own = self.ty(d);
        Ok(self.cumulate(own, ty)?.map_or(d, |level| self.node(Rule::Lift(d, level))))
    }

    /// `fit`, for a type with its derivation, which the result keeps.
    pub(crate) fn at(&mut self, d: D, ty: D) -> Outcome<D> {
        let term = self.term(ty);
        let d = self.fit(self.bare(d), term)?;
        let is_known = self.nodes[d].type_derivation == ty.into() || self.is_closed(d);
        let is_universe = matches!(self.terms[term].shape, Shape::Universe(_));
        Ok(if is_known || is_universe { d } else { self.node(Rule::At(d, ty)) })
    }

    /// `d`, at the type of `other`, which is the same.
    pub(crate) fn like(&mut self, d: D, other: D) -> D {
        if d == other || self.is_closed(d) {
            return d;
        }
        let other = if let Rule::Like(_, original) = self.rule(other) { original } else { other };
        self.node(Rule::Like(self.bare(d), other))
    }

    /// Then no derivation of its type needs a hypothesis, so any will do.
    pub(crate) fn is_closed(&self, d: D) -> bool {
        self.nodes[d].support == Support::EMPTY
    }

    /// Without the choice of a derivation for its type.
    pub(crate) fn bare(&self, d: D) -> D {
        match self.rule(d) {
            Rule::At(inner, _) | Rule::Like(inner, _) | Rule::Argument(inner, _) => inner,
            _ => d,
        }
    }

    /// Lifts a type or a family to a new level. That loses no solution, and it lets the level be
    /// unified with another once the type stands in an annotation.
    pub(crate) fn slacken(&mut self, d: D) -> D {
        match self.end(d) {
            Some(level) if !self.levels.type_in_type => {
                let above = self.levels.above(&[level], 0);
                self.node(Rule::Lift(d, above))
            }
            _ => d,
        }
    }

    /// `Type` at this level.
    pub(crate) fn universe(&mut self, level: Level) -> D {
        if let Some(&known) = self.scope.universes.get(&level) {
            return known;
        }
        let above = self.levels.above(&[level], 1);
        let universe = self.node(Rule::Universe(level, above));
        self.scope.universes.insert(level, universe);
        universe
    }

    /// A binder that is not used has no variable, so that more derivations are the same.
    fn used(&self, binder: Binder) -> Variable {
        if self.may_use(binder.body, binder.x) { binder.x } else { Variable::UNUSED }
    }

    pub(crate) fn product(&mut self, binder: Binder) -> Outcome<D> {
        let parts = [self.level(binder.domain)?, self.level(binder.body)?];
        let level = self.levels.above(&parts, 0);
        Ok(self.product_in(level, binder))
    }

    pub(crate) fn product_in(&mut self, level: Level, binder: Binder) -> D {
        self.node(Rule::Product(self.used(binder), binder.domain, binder.body, level))
    }

    pub(crate) fn lambda(&mut self, binder: Binder) -> D {
        self.node(Rule::Lambda(self.used(binder), binder.domain, binder.body))
    }

    pub(crate) fn domain(&mut self, function: D) -> Outcome<Term> {
        let ty = self.ty(function);
        let Shape::Product(domain, _) = self.terms[ty].shape else {
            return fault("expected a function");
        };
        Ok(domain)
    }

    pub(crate) fn apply(&mut self, function: D, argument: D) -> Outcome<D> {
        let domain = self.domain(function)?;
        let argument = self.fit(self.bare(argument), domain)?;
        Ok(self.node(Rule::Apply(function, argument)))
    }

    /// `apply`, where nothing has fixed the annotation yet.
    pub(crate) fn apply_anew(&mut self, function: D, argument: D) -> Outcome<D> {
        let is_rigid = self.end(function).is_some_and(|level| self.levels.is_rigid(level));
        let function = if is_rigid { self.slacken(function) } else { function };
        self.apply(function, argument)
    }

    /// Both sides must have the type.
    pub(crate) fn equality(&mut self, ty: D, lhs: D, rhs: D) -> D {
        let level = self.levels.fresh();
        self.node(Rule::Equality(ty, self.bare(lhs), self.bare(rhs), level))
    }

    /// `t : A` and `A ≡ B` give `t : B`.
    pub(crate) fn convert(&mut self, d: D, types: Equation) -> Outcome<D> {
        let target = self.term(types.right);
        let mut earlier = d;
        for _ in 0..CONVERSIONS_TO_CANCEL {
            let ty = self.ty(earlier);
            if self.terms.are_alike(ty, target) {
                return self.at(earlier, types.right);
            }
            earlier = self.last_conversion(earlier);
            let Rule::Convert { term, .. } = self.rule(earlier) else { break };
            earlier = term;
        }
        let source = self.term(types.left);
        let (term, level) = (self.fit(self.bare(d), source)?, self.level(types.right)?);
        Ok(self.node(Rule::Convert { term, proof: types.proof, level, target: types.right }))
    }

    pub(crate) fn part(&mut self, d: D, part: Part) -> Outcome<D> {
        match (self.former(d), part) {
            (Rule::Apply(f, _), Part::Head) => Ok(f),
            (Rule::Apply(_, a), Part::Argument) if self.is_closed(a) => Ok(a),
            (Rule::Apply(f, a), Part::Argument) => Ok(self.node(Rule::Argument(self.bare(a), f))),
            (Rule::Refl(t), Part::Argument) => Ok(t),
            (Rule::Product(_, a, ..) | Rule::Lambda(_, a, _), Part::Domain) => Ok(a),
            (Rule::Equality(a, t, _, _), Part::Lhs) | (Rule::Equality(a, _, t, _), Part::Rhs) => {
                self.at(t, a)
            }
            _ => fault("a term lacks a part that the nucleus found"),
        }
    }

    /// The body of a Π or a λ, at an argument.
    pub(crate) fn open(&mut self, d: D, argument: D) -> Outcome<D> {
        let binder = self.binder(d)?;
        let domain = self.term(binder.domain);
        let argument = self.fit(self.bare(argument), domain)?;
        Ok(self.body_at(binder, argument))
    }

    /// Opens a Π or a λ at a new variable, which is also given.
    pub(crate) fn open_anew(&mut self, d: D) -> Outcome<(Binder, D)> {
        let binder = self.binder(d)?;
        let (x, variable) = self.fresh_variable(binder.domain);
        Ok((Binder { x, body: self.body_at(binder, variable), ..binder }, variable))
    }
}
