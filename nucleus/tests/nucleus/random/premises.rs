//! Finding premises. They usually fit the rule, and now and then are anything at all.

use andromeda_nucleus::{Atom, Equation, Judgment, Shape, Term, Type};

use super::world::World;
use crate::makers;
use crate::oracle::Tree;
use crate::signature::{type_of, universe};

/// One premise in this many ignores what was asked for.
const MISFIT: usize = 20;

/// Compares as the nucleus does, and checks its answer.
pub fn same(left: &Term, right: &Term) -> bool {
    let verdict = left.alpha_equal(right);
    assert_eq!(verdict, Tree::same(left, right), "α-equality is wrong");
    verdict
}

impl World<'_> {
    pub fn any(&mut self) -> Option<Judgment> {
        self.such_that(|_| true)
    }

    pub fn such_that(&mut self, fits: impl Fn(&Judgment) -> bool) -> Option<Judgment> {
        let misfit = self.one_in(MISFIT);
        self.choose(self.judgments.iter().filter(|j| misfit || fits(j)).cloned().collect())
    }

    pub fn any_equation(&mut self) -> Option<Equation> {
        self.choose(self.equations.clone())
    }

    pub fn any_type(&mut self) -> Option<Judgment> {
        match self.below(3) {
            0 => Some(self.signature.ty_a.clone()),
            _ => self.such_that(|j| matches!(j.ty().shape(), Shape::Universe)),
        }
    }

    pub fn fresh(&mut self, ty: &Judgment) -> Option<Atom> {
        let x = makers::fresh(&self.accept("as_type", ty.as_type())?);
        self.keep("atom", Ok(Judgment::atom(&x)))?;
        Some(x)
    }

    /// An atom of the context of `judgment`, at this type or at one that it has elsewhere.
    pub fn atom_of(&mut self, judgment: &Judgment) -> Option<Atom> {
        let x = self.choose(judgment.context().hypotheses().cloned().collect())?;
        if self.one_in(4) {
            return self.choose(self.judgments.iter().filter_map(|j| j.hypothesis(&x)).collect());
        }
        Some(x)
    }

    pub fn term_of(&mut self, ty: &Judgment) -> Option<Judgment> {
        let found = match self.below(6) {
            0 => None,
            1 => self.converted_to(ty, None),
            _ => self.such_that(|j| same(j.ty(), ty.term())),
        };
        found.or_else(|| self.fresh(ty).map(|x| Judgment::atom(&x)))
    }

    /// A term that has type `ty` by an equation, which may depend on `x`.
    pub fn converted_to(&mut self, ty: &Judgment, x: Option<&Atom>) -> Option<Judgment> {
        let types = self.equation_from(ty, x)?.symmetry();
        let term = self.such_that(|j| same(j.ty(), types.lhs()))?;
        self.keep("convert", term.convert(&types))
    }

    /// A term that is likely to depend on `x`.
    pub fn term_using(&mut self, x: &Atom) -> Option<Judgment> {
        let variable = Judgment::atom(x);
        let takes_x = |j: &Judgment| j.ty().as_product().is_some_and(|(a, _)| same(a, x.ty()));
        match self.below(6) {
            0 => self.any(),
            1 => self.keep("refl", Ok(variable.refl())),
            2 => {
                let types = self.equation_from(&type_of(&variable), Some(x))?;
                self.keep("convert", variable.convert(&types))
            }
            3 | 4 if self.judgments.iter().any(takes_x) => {
                let head = self.such_that(takes_x)?;
                self.keep("apply", head.apply(&variable))
            }
            _ => self.such_that(|j| j.term().atoms().contains(x)),
        }
    }

    /// A type that is likely to depend on `x`.
    pub fn type_using(&mut self, x: &Atom) -> Option<Judgment> {
        let term = self.term_using(x)?;
        Some(if same(term.ty(), universe().term()) { term } else { type_of(&term) })
    }

    /// An equation with `lhs` on the left, which may depend on `x`.
    pub fn equation_from(&mut self, lhs: &Judgment, x: Option<&Atom>) -> Option<Equation> {
        if self.one_in(MISFIT) {
            return self.any_equation();
        }
        let found = match self.below(8) {
            0 | 1 => None,
            2 => self.assumed_equation(lhs, None),
            3 => self.assumed_equation(lhs, x),
            _ => {
                let both_ways = self.equations.iter().flat_map(|e| [e.clone(), e.symmetry()]);
                let fits = |e: &Equation| same(e.lhs(), lhs.term()) && same(e.ty(), lhs.ty());
                self.choose(both_ways.filter(fits).collect())
            }
        };
        found.or_else(|| self.keep_equation("reflexivity", Ok(Equation::reflexivity(lhs))))
    }

    /// Assumes `lhs ≡ rhs` for some `rhs`, or assumes that for all `x` and uses it at `x`.
    fn assumed_equation(&mut self, lhs: &Judgment, x: Option<&Atom>) -> Option<Equation> {
        let rhs = self.term_of(&type_of(lhs))?;
        let mut statement = self.accept("equality", Type::equality(lhs, &rhs))?;
        if let Some(x) = x {
            statement = self.accept("product", Type::product(x, &statement))?;
        }
        let proof = Judgment::atom(&self.fresh(&statement.into_judgment())?);
        let arguments = Vec::from_iter(x.map(Judgment::atom));
        self.keep_equation("reflect_applied", Equation::reflect_applied(&proof, &arguments))
    }
}
