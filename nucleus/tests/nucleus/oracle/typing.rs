//! The type checker: each subterm must have the type of its place under its own hypotheses alone.

use std::collections::BTreeSet;
use std::rc::Rc;

use andromeda_nucleus::{Atom, Shape, Term};

use super::hypotheses::Uses;
use super::value::{Binder, Theory, Value};
use super::{Conversions, Tree};

pub struct Checker<'a> {
    /// The enclosing binders, outermost first: their variables, and their domains.
    scope: Vec<Value>,
    domains: Vec<Term>,
    conversions: &'a mut Conversions,
    /// If there is one, a subterm may use all its hypotheses, and all enclosing binders.
    pub context: Option<Vec<Atom>>,
}

impl Checker<'_> {
    pub fn new(conversions: &mut Conversions) -> Checker<'_> {
        Checker { scope: Vec::new(), domains: Vec::new(), conversions, context: None }
    }

    pub fn check_type(&mut self, ty: &Term) -> Result<(), String> {
        self.check(ty, &Value::Universe)
    }

    pub fn check_term(&mut self, term: &Term, ty: &Term) -> Result<(), String> {
        self.check(term, &self.value(ty))
    }

    fn check(&mut self, term: &Term, demanded: &Value) -> Result<(), String> {
        let natural = self.infer(term)?;
        if Theory::default().equates(&natural, demanded) {
            return Ok(());
        }
        match self.theory_of(term) {
            None => self.conversions.excused += 1,
            Some(theory) if theory.equates(&natural, demanded) => self.conversions.verified += 1,
            Some(_) => return Err(format!("{:?} lacks the type of its place", Tree::of(term))),
        }
        Ok(())
    }

    fn infer(&mut self, term: &Term) -> Result<Value, String> {
        Ok(match term.shape() {
            Shape::Universe => Value::Universe,
            Shape::Atom(atom) => Value::of(atom.ty(), &[]),
            Shape::Constant(constant) => Value::of(constant.ty(), &[]),
            Shape::Bound(index) => self.domain(self.scope.len() - 1 - *index as usize),
            Shape::Product { domain, codomain, .. } => {
                self.check_type(domain)?;
                self.check_under(domain, codomain, |_| Value::Universe)?;
                Value::Universe
            }
            Shape::Lambda { ty, body } => {
                let (domain, binder) = self.annotation(ty)?;
                self.check_under(domain, body, |x| binder.at(x))?;
                Value::Product(binder)
            }
            Shape::Apply { head, ty, argument } => {
                let (_, binder) = self.annotation(ty)?;
                self.check_term(head, ty)?;
                self.check(argument, &binder.domain)?;
                binder.at(&self.value(argument))
            }
            Shape::Equality { ty, lhs, rhs } => {
                self.check_type(ty)?;
                self.check_term(lhs, ty)?;
                self.check_term(rhs, ty)?;
                Value::Universe
            }
            Shape::Refl { ty, term } => {
                self.check_type(ty)?;
                self.check_term(term, ty)?;
                Value::Equality(Rc::new([ty, term, term].map(|part| self.value(part))))
            }
        })
    }

    fn annotation<'t>(&mut self, ty: &'t Term) -> Result<(&'t Term, Rc<Binder>), String> {
        self.check_type(ty)?;
        match (ty.shape(), self.value(ty)) {
            (Shape::Product { domain, .. }, Value::Product(binder)) => Ok((domain, binder)),
            _ => Err(format!("the annotation {:?} is not a product", Tree::of(ty))),
        }
    }

    fn check_under(
        &mut self,
        domain: &Term,
        body: &Term,
        demanded: impl Fn(&Value) -> Value,
    ) -> Result<(), String> {
        let x = Value::fresh();
        let demanded = demanded(&x);
        self.scope.push(x);
        self.domains.push(domain.clone());
        let verdict = self.check(body, &demanded);
        self.scope.pop();
        self.domains.pop();
        verdict
    }

    fn value(&self, term: &Term) -> Value {
        Value::of(term, &self.scope)
    }

    fn domain(&self, level: usize) -> Value {
        Value::of(&self.domains[level], &self.scope[..level])
    }

    /// What the hypotheses of `term` prove, or `None` if that is more than the oracle can decide.
    fn theory_of(&self, term: &Term) -> Option<Theory> {
        let (mut seen_atoms, mut seen_levels) = (BTreeSet::new(), BTreeSet::new());
        let mut types = Vec::new();
        let mut own = Uses::of(term);
        if let Some(context) = &self.context {
            own.atoms.extend(context.iter().map(|atom| (atom.key(), atom.clone())));
            own.bound.extend(0..self.scope.len() as u32);
        }
        let mut pending = vec![(own, self.scope.len())];
        while let Some((uses, depth)) = pending.pop() {
            for atom in uses.atoms.values().filter(|atom| seen_atoms.insert(atom.key())) {
                types.push(Value::of(atom.ty(), &[]));
                pending.push((Uses::of(atom.ty()), 0));
            }
            let levels = uses.bound.iter().map(|&index| depth - 1 - index as usize);
            for level in levels.filter(|&level| seen_levels.insert(level)) {
                types.push(self.domain(level));
                pending.push((Uses::of(&self.domains[level]), level));
            }
        }
        let mut theory = Theory::trusting_binders();
        for ty in types.iter().filter(|ty| ty.can_yield_equation()) {
            theory.identify(ty.as_equation_of_constants()?);
        }
        Some(theory)
    }
}
