//! The nucleus's substitution, which retypes hypotheses and may reduce the calls of an atom.
//!
//! It is the verifier's substitution, and then one pass of congruences that takes the β-steps. A
//! hypothesis whose type is reduced gives way to one at the new type, converted back.

use rustc_hash::FxHashMap;

use crate::congruence::Families;
use crate::derivation::{Derivation as D, Rule};
use crate::equation::Equation;
use crate::failure::{Outcome, fault};
use crate::term::{Shape, Term, Variable};
use crate::{Elaborator, deeper};

/// `atom` derives `x : A ⊢ x : A`.
#[derive(Clone, Copy)]
pub(crate) struct Replacement {
    pub atom: D,
    pub value: D,
    pub arity: usize,
}

/// What happens to a variable.
#[derive(Clone, Copy)]
enum Fate {
    /// The flag says whether other replacements are to be made in the value.
    Replaced(Replacement, bool),
    Retyped(D),
    /// It is being worked out. Only a variable that a support holds in vain is met in this state.
    Pending,
    Becomes(D),
}

pub(crate) struct Replacer<'a> {
    elaborator: &'a mut Elaborator,
    fates: FxHashMap<Variable, Fate>,
    /// Of the variables whose calls are reduced.
    arities: FxHashMap<Variable, usize>,
    has_call: FxHashMap<Term, bool>,
    reduced: FxHashMap<(D, Term), Equation>,
}

impl<'a> Replacer<'a> {
    pub fn new(
        elaborator: &'a mut Elaborator,
        replacements: &[Replacement],
        retyped: &[D],
    ) -> Outcome<Replacer<'a>> {
        let (mut fates, mut arities, has_call, reduced): (FxHashMap<_, _>, FxHashMap<_, _>, _, _) =
            Default::default();
        for &atom in retyped {
            fates.insert(elaborator.hypothesis(atom)?.0, Fate::Retyped(atom));
        }
        for (position, &replacement) in replacements.iter().enumerate() {
            let (x, _) = elaborator.hypothesis(replacement.atom)?;
            fates.insert(x, Fate::Replaced(replacement, position > 0));
            arities.extend((replacement.arity > 0).then_some((x, replacement.arity)));
        }
        Ok(Replacer { elaborator, fates, arities, has_call, reduced })
    }

    /// The judgment after the replacements.
    pub fn judgment(&mut self, d: D) -> Outcome<D> {
        let term = self.reduction(d)?.right;
        let ty = self.elaborator.ty(d);
        if !self.has_call(ty) {
            let substituted = self.substitute(d)?;
            return Ok(self.elaborator.like(term, substituted));
        }
        let types = self.elaborator.type_of(d).and_then(|ty| self.reduction(ty))?;
        self.elaborator.convert(term, types)
    }

    /// The new version of a retyped atom.
    pub fn retyped(&mut self, atom: D) -> Outcome<D> {
        let (x, ty) = self.elaborator.hypothesis(atom)?;
        let ty = self.reduction(ty)?.right;
        self.elaborator.assume(x, ty)
    }

    /// From `d` with the values put in, to what the nucleus has made of it.
    fn reduction(&mut self, d: D) -> Outcome<Equation> {
        let (substituted, before) = (self.substitute(d)?, self.elaborator.term(d));
        self.reduce(substituted, before)
    }

    fn substitute(&mut self, d: D) -> Outcome<D> {
        let mut values = Vec::new();
        for &x in self.elaborator.support(d).iter() {
            values.extend(self.value(x)?.map(|value| (x, value)));
        }
        Ok(self.elaborator.substitute(d, &values))
    }

    /// What stands for `x`, at the type of `x` with the values put in and nothing reduced.
    fn value(&mut self, x: Variable) -> Outcome<Option<D>> {
        let (atom, replacement) = match self.fates.get(&x).copied() {
            None | Some(Fate::Pending) => return Ok(None),
            Some(Fate::Becomes(value)) => return Ok(Some(value)),
            Some(Fate::Retyped(atom)) => (atom, None),
            Some(Fate::Replaced(replacement, is_later)) => {
                (replacement.atom, Some((replacement.value, is_later)))
            }
        };
        let (_, ty) = self.elaborator.hypothesis(atom)?;
        let before = self.elaborator.term(ty);
        if replacement.is_none() && !self.has_call(before) {
            return Ok(None);
        }
        self.fates.insert(x, Fate::Pending);
        let value = deeper(|| {
            let value = match replacement {
                Some((value, false)) => return self.elaborator.fit(value, before),
                Some((value, true)) => self.judgment(value)?,
                None => self.retyped(atom)?,
            };
            let back = self.reduction(ty).map(|it| self.elaborator.symmetry(it))?;
            self.elaborator.convert(value, back)
        })?;
        self.fates.insert(x, Fate::Becomes(value));
        Ok(Some(value))
    }

    /// Whether the term applies a replaced variable to no more arguments than its arity.
    fn is_call(&self, mut term: Term) -> bool {
        let mut count = 0;
        while let Shape::Apply(_, head, _) = self.elaborator.terms[term].shape {
            (term, count) = (head, count + 1);
        }
        let Shape::Free(x) = self.elaborator.terms[term].shape else { return false };
        self.arities.get(&x).is_some_and(|&arity| (1..=arity).contains(&count))
    }

    fn has_call(&mut self, term: Term) -> bool {
        let entry = self.elaborator.terms[term];
        if self.arities.is_empty() || entry.variables == 0 {
            return false;
        }
        if let Some(&known) = self.has_call.get(&term) {
            return known;
        }
        let found =
            self.is_call(term) || entry.shape.children().any(|it| deeper(|| self.has_call(it)));
        self.has_call.insert(term, found);
        found
    }

    /// `before` is what the term of `d` was before the substitution, and shows where the calls are.
    fn reduce(&mut self, d: D, before: Term) -> Outcome<Equation> {
        if !self.has_call(before) {
            return Ok(self.elaborator.reflexivity(d));
        }
        if let Some(&known) = self.reduced.get(&(d, before)) {
            return Ok(known);
        }
        let core = self.elaborator.core(d);
        let natural = match self.reduced.get(&(core, before)) {
            Some(&known) => known,
            None => deeper(|| self.reduce_former(core, before))?,
        };
        let equation = self.elaborator.restate(natural, d)?;
        self.reduced.extend([((core, before), natural), ((d, before), equation)]);
        Ok(equation)
    }

    fn reduce_former(&mut self, core: D, before: Term) -> Outcome<Equation> {
        match (self.elaborator.rule(core), self.elaborator.terms[before].shape) {
            (Rule::Product(..), Shape::Product(..)) => {
                self.families(core, before).and_then(|(it, _)| self.elaborator.congr_product(it))
            }
            (Rule::Lambda(..), Shape::Lambda(product, body)) => {
                let annotation = self.elaborator.type_of(core)?;
                let (families, variable) = self.families(annotation, product)?;
                let bodies =
                    self.elaborator.open(core, variable).and_then(|it| self.reduce(it, body))?;
                self.elaborator.congr_lambda(families, bodies)
            }
            (Rule::Apply(f, a), Shape::Apply(product, head, argument)) => {
                let (h, s) = (self.reduce(f, head)?, self.reduce(a, argument)?);
                let calls = if self.has_call(product) {
                    let annotation = self.elaborator.type_of(f)?;
                    let (families, _) = self.families(annotation, product)?;
                    self.elaborator.congr_apply(families, h, s)?
                } else {
                    self.elaborator.congr_call(h, s)?
                };
                if self.is_call(before) { self.beta_if_possible(calls) } else { Ok(calls) }
            }
            (Rule::Equality(a, s, t, _), Shape::Equality(ty, lhs, rhs)) => {
                let (p, s, t) = (self.reduce(a, ty)?, self.reduce(s, lhs)?, self.reduce(t, rhs)?);
                self.elaborator.congr_equality(p, s, t)
            }
            (Rule::Refl(t), Shape::Refl(ty, subject)) => {
                let annotation = self.elaborator.type_of(t)?;
                let (p, s) = (self.reduce(annotation, ty)?, self.reduce(t, subject)?);
                self.elaborator.congr_refl(p, s)
            }
            _ => fault("a substitution has changed the form of a term"),
        }
    }

    /// The reductions of the two parts of a product, and the variable that it was opened at.
    fn families(&mut self, product: D, before: Term) -> Outcome<(Families, D)> {
        let Shape::Product(domain, codomain) = self.elaborator.terms[before].shape else {
            return fault("an annotation is no product");
        };
        let (binder, variable) = self.elaborator.open_anew(product)?;
        let (p, q) = (self.reduce(binder.domain, domain)?, self.reduce(binder.body, codomain)?);
        Ok((Families { x: binder.x, p, q }, variable))
    }

    fn beta_if_possible(&mut self, calls: Equation) -> Outcome<Equation> {
        let elaborator = &mut *self.elaborator;
        let (redex, terms) = (elaborator.term(calls.right), &elaborator.terms);
        let Shape::Apply(annotation, head, _) = terms[redex].shape else { return Ok(calls) };
        if !matches!(terms[head].shape, Shape::Lambda(own, _) if terms.are_alike(own, annotation)) {
            return Ok(calls);
        }
        let step = elaborator.beta(calls.right)?;
        let step = elaborator.retype(step, step.left, calls.right)?;
        elaborator.transitivity(calls, step)
    }
}
