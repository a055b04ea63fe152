//! Types and terms. The nucleus documents each function.

use std::rc::Rc;

use crate::recording::{self, Trace, step, step_about, step_of_atom};
use crate::{
    Atom, Constant, Context, Equation, Name, Part, Refusal, Rule, Step, Subject, Term, nucleus,
};

/// `Γ ⊢ A type`. It has the step of `Γ ⊢ A : Type`.
#[derive(Clone)]
pub struct Type {
    inner: nucleus::Type,
    trace: Trace,
}

/// `Γ ⊢ t : A`.
#[derive(Clone)]
pub struct Judgment {
    pub(crate) inner: nucleus::Judgment,
    pub(crate) trace: Trace,
}

#[derive(Clone)]
pub struct Replacement {
    pub atom: Atom,
    pub value: Judgment,
    pub arity: usize,
}

impl Type {
    #[inline]
    pub fn universe() -> Type {
        Type { inner: nucleus::Type::universe(), trace: step(|| Rule::Universe, []) }
    }

    #[inline]
    pub fn product(x: &Atom, codomain: &Type) -> Result<Type, Refusal> {
        let inner = nucleus::Type::product(x, &codomain.inner)?;
        Ok(Type { inner, trace: step(|| Rule::Product, [&step_of_atom(x), &codomain.trace]) })
    }

    pub fn products(x: &Atom, codomains: &[Type]) -> Result<Vec<Type>, Refusal> {
        let inners: Vec<_> = codomains.iter().map(|codomain| &codomain.inner).collect();
        let traced = |(inner, codomain): (_, &Type)| Type {
            inner,
            trace: step(|| Rule::Product, [&step_of_atom(x), &codomain.trace]),
        };
        Ok(nucleus::Type::products(x, &inners)?.into_iter().zip(codomains).map(traced).collect())
    }

    #[inline]
    pub fn equality(lhs: &Judgment, rhs: &Judgment) -> Result<Type, Refusal> {
        let inner = nucleus::Type::equality(&lhs.inner, &rhs.inner)?;
        Ok(Type { inner, trace: step(|| Rule::Equality, [&lhs.trace, &rhs.trace]) })
    }

    /// `Atom::fresh`
    #[inline]
    pub fn fresh(&self, name: Name) -> Atom {
        let atom = Atom::fresh(name, &self.inner);
        if self.trace.is_some() {
            let step = recording::record(Rule::Fresh, Subject::of(&atom), &[&self.trace]);
            recording::remember_atom(&atom, step);
        }
        atom
    }

    /// `Constant::declare`
    pub fn declare(&self, name: Name) -> Result<Constant, Refusal> {
        Constant::declare(name, &self.inner)
            .inspect(|it| recording::remember_constant(it, &self.trace))
    }

    #[inline(always)]
    pub fn into_judgment(self) -> Judgment {
        Judgment { inner: self.inner.into_judgment(), trace: self.trace }
    }

    #[inline]
    pub fn term(&self) -> &Term {
        self.inner.term()
    }
}

impl Judgment {
    /// A judgment from the loader, with the step that it was stored with.
    pub fn restored(inner: nucleus::Judgment, step: Option<Rc<Step>>) -> Judgment {
        Judgment { inner, trace: step }
    }

    #[inline]
    pub fn atom(x: &Atom) -> Judgment {
        Judgment { inner: nucleus::Judgment::atom(x), trace: step_of_atom(x) }
    }

    #[inline]
    pub fn constant(c: &Constant) -> Judgment {
        let inner = nucleus::Judgment::constant(c);
        Judgment { inner, trace: step_about(|| (Rule::Constant, Subject::Constant(c.clone())), []) }
    }

    /// `Constant::define`
    pub fn define(&self, name: Name) -> Result<Constant, Refusal> {
        Constant::define(name, &self.inner)
            .inspect(|it| recording::remember_constant(it, &self.trace))
    }

    #[inline]
    pub fn lambda(x: &Atom, body: &Judgment) -> Result<Judgment, Refusal> {
        let inner = nucleus::Judgment::lambda(x, &body.inner)?;
        Ok(Judgment { inner, trace: step(|| Rule::Lambda, [&step_of_atom(x), &body.trace]) })
    }

    #[inline]
    pub fn apply(&self, argument: &Judgment) -> Result<Judgment, Refusal> {
        let inner = self.inner.apply(&argument.inner)?;
        Ok(Judgment { inner, trace: step(|| Rule::Apply, [&self.trace, &argument.trace]) })
    }

    #[inline]
    pub fn refl(&self) -> Judgment {
        Judgment { inner: self.inner.refl(), trace: step(|| Rule::Refl, [&self.trace]) }
    }

    #[inline]
    pub fn convert(&self, types: &Equation) -> Result<Judgment, Refusal> {
        let inner = self.inner.convert(&types.inner)?;
        Ok(Judgment { inner, trace: step(|| Rule::Convert, [&self.trace, &types.trace]) })
    }

    #[inline]
    pub fn as_type(&self) -> Result<Type, Refusal> {
        Ok(Type { inner: self.inner.as_type()?, trace: self.trace.clone() })
    }

    #[inline(always)]
    pub fn type_of(&self) -> Type {
        Type { inner: self.inner.type_of(), trace: step(|| Rule::TypeOf, [&self.trace]) }
    }

    #[inline(always)]
    pub fn part(&self, part: Part) -> Option<Judgment> {
        let inner = self.inner.part(part)?;
        Some(Judgment { inner, trace: step(move || Rule::Part(part), [&self.trace]) })
    }

    #[inline]
    pub fn body_at(&self, argument: &Judgment) -> Result<Judgment, Refusal> {
        let inner = self.inner.body_at(&argument.inner)?;
        Ok(Judgment { inner, trace: step(|| Rule::BodyAt, [&self.trace, &argument.trace]) })
    }

    #[inline]
    pub fn at_natural_type(&self) -> Judgment {
        let inner = self.inner.at_natural_type();
        Judgment { inner, trace: step(|| Rule::AtNaturalType, [&self.trace]) }
    }

    pub fn substitute(&self, x: &Atom, value: &Judgment) -> Result<Judgment, Refusal> {
        self.substitute_and_reduce(x, value, 0)
    }

    pub fn substitute_and_reduce(
        &self,
        x: &Atom,
        value: &Judgment,
        arity: usize,
    ) -> Result<Judgment, Refusal> {
        let inner = self.inner.substitute_and_reduce(x, &value.inner, arity)?;
        let trace = self.trace.as_ref().and_then(|unchanged| {
            let Some(atom) = self.hypothesis(x) else { return Some(unchanged.clone()) };
            let replacement = Replacement { atom, value: value.clone(), arity };
            recording::record_substitution(self, &[replacement], &inner)
        });
        Ok(Judgment { inner, trace })
    }

    pub fn substitute_all(&self, replacements: &[Replacement]) -> Option<Judgment> {
        let plain = replacements.iter().map(|Replacement { atom, value, arity }| {
            nucleus::Replacement { atom: atom.clone(), value: value.inner.clone(), arity: *arity }
        });
        let inner = self.inner.substitute_all(&plain.collect::<Vec<_>>())?;
        let record = |_| recording::record_substitution(self, replacements, &inner);
        let trace = self.trace.as_ref().and_then(record);
        Some(Judgment { inner, trace })
    }

    #[inline]
    pub fn as_atom(&self) -> Result<&Atom, Refusal> {
        self.inner.as_atom()
    }

    #[inline]
    pub fn hypothesis(&self, atom: &Atom) -> Option<Atom> {
        self.inner.hypothesis(atom)
    }

    #[inline]
    pub fn term(&self) -> &Term {
        self.inner.term()
    }

    #[inline]
    pub fn ty(&self) -> &Term {
        self.inner.ty()
    }

    #[inline]
    pub fn context(&self) -> Context {
        self.inner.context()
    }

    /// The last step of its derivation, if all of that was recorded.
    pub fn step(&self) -> Option<&Rc<Step>> {
        self.trace.as_ref()
    }
}
