//! Equations about variables, which are derived once and then used by substitution.
//!
//! A computation applies a few hints and a few λs to many arguments. Taking those one at a time
//! would derive the type of each partial application, at each use.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule, Substitution};
use crate::equation::Equation;
use crate::failure::Outcome;
use crate::term::{Shape, Variable};

struct Schema {
    /// Each with its derivation, and after those that its type mentions.
    variables: Vec<(Variable, D)>,
    equation: Equation,
}

/// What is applied, and to how many arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Hint(D, usize),
    Functions(Equation, usize),
}

/// An equation, and values for its variables.
type Instance = (Equation, Vec<(Variable, D)>);

/// Those of a scope.
#[derive(Default)]
pub(crate) struct Schemas {
    made: FxHashMap<Key, Rc<Schema>>,
    /// The latest use of a hint, and what it was made from. A β-step often follows at once.
    latest: Option<(Equation, Instance)>,
}

impl Elaborator {
    /// Reflects `hint a₁ … aₙ`.
    pub(crate) fn reflect_applied(&mut self, hint: D, arguments: &[D]) -> Outcome<Equation> {
        let ty = self.ty(hint);
        if self.terms.left_side(ty, arguments.len()).is_none() {
            let proof = arguments.iter().try_fold(hint, |f, &a| self.apply(f, a))?;
            return self.reflect(proof);
        }
        let schema = self.schema(Key::Hint(hint, arguments.len()), |this| {
            this.open_hint(hint, arguments.len())
        })?;
        let (mut values, mut terms) = (Vec::new(), Vec::new());
        for (&(x, variable), &argument) in schema.variables.iter().zip(arguments) {
            let (domain, argument) = (self.ty(variable), self.bare(argument));
            let own = self.ty(argument);
            // Without levels there is nothing to unify.
            let argument = if self.terms[own].erased == own {
                argument
            } else {
                let domain = self.terms.substitute(domain, &terms, &mut Default::default());
                self.fit(argument, domain)?
            };
            values.push((x, argument));
            terms.push((x, self.term(argument)));
        }
        let equation = schema.equation.map(|d| self.substitute(d, &values));
        self.scope.schemas.latest = Some((equation, (schema.equation, values)));
        Ok(equation)
    }

    fn schema(
        &mut self,
        key: Key,
        make: impl FnOnce(&mut Self) -> Outcome<Schema>,
    ) -> Outcome<Rc<Schema>> {
        if let Some(known) = self.scope.schemas.made.get(&key) {
            return Ok(known.clone());
        }
        let schema = Rc::new(make(self)?);
        self.scope.schemas.made.insert(key, schema.clone());
        Ok(schema)
    }

    fn open_hint(&mut self, mut proof: D, count: usize) -> Outcome<Schema> {
        let mut variables = Vec::new();
        for _ in 0..count {
            let domain = self.annotation(proof)?.domain;
            let (x, variable) = self.fresh_variable(domain);
            proof = self.node(Rule::Apply(proof, variable));
            variables.push((x, variable));
        }
        Ok(Schema { variables, equation: self.reflect(proof)? })
    }

    /// `f ≡ λ x₁ … xₙ, t` gives `f a₁ … aₙ ≡ t[a₁ … aₙ]`, at the natural type of `call`.
    pub(crate) fn beta_through(
        &mut self,
        head: Equation,
        call: D,
        count: usize,
    ) -> Outcome<Equation> {
        let (general, mut values) = match self.before_substitution(head) {
            Some((general, values)) if self.has_lambdas(general.right, count) => (general, values),
            _ => (head, Vec::new()),
        };
        let schema =
            self.schema(Key::Functions(general, count), |this| this.open_lambdas(general, count))?;
        let mut function = call;
        for &(x, _) in schema.variables.iter().rev() {
            let (inner, argument) = self.call(function)?;
            values.push((x, self.bare(argument)));
            function = inner;
        }
        let (equation, left) =
            (schema.equation.map(|d| self.substitute(d, &values)), self.core(call));
        let (own, wanted) = (self.term(equation.left), self.term(left));
        self.unify(own, wanted)?;
        Ok(Equation { left, ..equation })
    }

    /// An equation and a substitution that give this one, where they are at hand.
    fn before_substitution(&mut self, equation: Equation) -> Option<Instance> {
        if !self.is_reflexivity(equation) {
            let (latest, instance) = self.scope.schemas.latest.take()?;
            return (latest == equation).then_some(instance);
        }
        let (lambda, substitution) = self.as_closure(equation.right)?;
        Some((self.reflexivity(lambda), self.substitutions[substitution].to_vec()))
    }

    /// The same term by a substitution into a λ, if its derivation has that form.
    fn as_closure(&mut self, mut d: D) -> Option<(D, Substitution)> {
        loop {
            d = self.without_instance(d);
            d = match self.rule(d) {
                Rule::Substitute(inner, substitution) => {
                    let term = self.term(inner);
                    let inner = self.without_instance(inner);
                    if matches!(self.terms[term].shape, Shape::Lambda(..))
                        && !matches!(self.rule(inner), Rule::Substitute(..))
                    {
                        return Some((inner, substitution));
                    }
                    self.push_substitution(inner, substitution)
                }
                Rule::At(inner, _)
                | Rule::Like(inner, _)
                | Rule::Argument(inner, _)
                | Rule::Lift(inner, _)
                | Rule::Convert { term: inner, .. } => inner,
                _ => return None,
            };
        }
    }

    fn has_lambdas(&mut self, d: D, count: usize) -> bool {
        let term = self.term(d);
        let body = |term, _| match self.terms[term].shape {
            Shape::Lambda(_, body) => Some(body),
            _ => None,
        };
        (0..count).try_fold(term, body).is_some()
    }

    fn open_lambdas(&mut self, mut equation: Equation, count: usize) -> Outcome<Schema> {
        let mut variables = Vec::new();
        for _ in 0..count {
            let lambda = self.core(equation.right);
            let heads = self.follow(equation, equation.right, lambda)?;
            let domain = self.binder(lambda)?.domain;
            let (x, variable) = self.fresh_variable(domain);
            let arguments = self.reflexivity(variable);
            let calls = self.congr_call(heads, arguments)?;
            let step = self.beta(calls.right)?;
            equation = self.transitivity(calls, step)?;
            variables.push((x, variable));
        }
        let natural = self.core(equation.left);
        let (own, natural) = (self.ty(equation.left), self.ty(natural));
        self.unify(own, natural)?;
        Ok(Schema { variables, equation })
    }
}
