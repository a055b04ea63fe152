//! Taking derivations apart. The verifier has no inversion, so these functions are the proofs that
//! it is admissible.

use smallvec::SmallVec;

use crate::derivation::{Derivation as D, Rule, Substitution};
use crate::failure::{Outcome, fault};
use crate::level::{Frame, Level};
use crate::term::{Shape, Variable};
use crate::{Elaborator, deeper};

/// `x : domain ⊢ body`
#[derive(Clone, Copy)]
pub(crate) struct Binder {
    pub x: Variable,
    pub domain: D,
    pub body: D,
}

impl Elaborator {
    /// A derivation of a solved scope, as a frame shows it.
    pub(crate) fn instance(&mut self, d: D, frame: Frame) -> D {
        if self.levels.type_in_type { d } else { self.node(Rule::Instance(d, frame)) }
    }

    /// `d` with the values for those variables that it may use.
    pub(crate) fn substitute(&mut self, d: D, values: &[(Variable, D)]) -> D {
        let mut used: SmallVec<[_; 8]> =
            values.iter().copied().filter(|&(x, _)| self.may_use(d, x)).collect();
        if used.is_empty() {
            return d;
        }
        if let Some(value) = self.value_of(d, &used).filter(|&it| self.is_closed(it)) {
            return value;
        }
        used.sort();
        let substitution = self.substitutions.intern_slice(&used);
        self.node(Rule::Substitute(d, substitution))
    }

    /// If `d` is one of the variables. The value derives its type in its own way.
    fn value_of(&self, d: D, values: &[(Variable, D)]) -> Option<D> {
        let Rule::Variable(x, _) = self.rule(d) else { return None };
        values.iter().find(|it| it.0 == x).map(|it| it.1)
    }

    /// `substitute`, as one step with the substitution that `d` may end in.
    pub(crate) fn substitute_further(&mut self, d: D, values: &[(Variable, D)]) -> D {
        let Rule::Substitute(inner, first) = self.rule(d) else {
            return self.substitute(d, values);
        };
        let first = self.substitutions[first].clone();
        let is_new = |&&(x, _): &&(Variable, D)| first.binary_search_by_key(&x, |it| it.0).is_err();
        let mut both: Vec<_> = values.iter().filter(is_new).copied().collect();
        for &(x, value) in first.iter() {
            let replaced = self.value_of(value, values);
            both.push((x, replaced.unwrap_or_else(|| self.substitute(value, values))));
        }
        self.substitute(inner, &both)
    }

    /// The same judgment, by a last rule that is no `Instance`.
    pub(crate) fn without_instance(&mut self, mut d: D) -> D {
        while let Rule::Instance(inner, frame) = self.rule(d) {
            let rule = self.rule_through(self.rule(inner), frame);
            d = self.node(rule);
        }
        d
    }

    fn rule_through(&mut self, rule: Rule, frame: Frame) -> Rule {
        let mut level = |level| self.levels.through(frame, level);
        let rule = match rule {
            Rule::Instance(d, inner) => {
                return Rule::Instance(d, self.levels.frame_through(frame, inner));
            }
            Rule::Constant(c, inner) => Rule::Constant(c, self.levels.frame_through(frame, inner)),
            Rule::Universe(i, j) => Rule::Universe(level(i), level(j)),
            Rule::Product(x, a, b, k) => Rule::Product(x, a, b, level(k)),
            Rule::Equality(a, s, t, k) => Rule::Equality(a, s, t, level(k)),
            Rule::Lift(d, k) => Rule::Lift(d, level(k)),
            Rule::Convert { term, proof, level: k, target } => {
                Rule::Convert { term, proof, level: level(k), target }
            }
            Rule::Substitute(d, substitution) => {
                let values = self.substitutions[substitution].clone();
                let values =
                    values.iter().map(|&(x, value)| (x, self.instance(value, frame))).collect();
                Rule::Substitute(d, self.substitutions.intern(values))
            }
            other => other,
        };
        map_premises(rule, |premise| self.instance(premise, frame))
    }

    /// The same judgment, by a last rule that is no `Instance` and no `Substitute`.
    fn expose(&mut self, d: D) -> D {
        if !matches!(self.rule(d), Rule::Instance(..) | Rule::Substitute(..)) {
            return d;
        }
        if let Some(known) = self.nodes[d].exposed.expand() {
            return known;
        }
        let pushed = match self.rule(d) {
            Rule::Substitute(inner, substitution) => self.push_substitution(inner, substitution),
            _ => self.without_instance(d),
        };
        let exposed = deeper(|| self.expose(pushed));
        self.nodes[d].exposed = exposed.into();
        exposed
    }

    pub(crate) fn push_substitution(&mut self, d: D, substitution: Substitution) -> D {
        let (d, values) = (self.without_instance(d), self.substitutions[substitution].clone());
        let rule = match self.rule(d) {
            Rule::Substitute(..) => return self.substitute_further(d, &values),
            Rule::Variable(..) if let Some(value) = self.value_of(d, &values) => return value,
            Rule::Apply(f, a) if let Some(value) = self.value_of(a, &values) => {
                Rule::Apply(self.substitute(f, &values), self.bare(value))
            }
            Rule::Product(x, domain, body, level) => {
                let Binder { x, domain, body } =
                    self.substitute_under(Binder { x, domain, body }, &values);
                Rule::Product(x, domain, body, level)
            }
            Rule::Lambda(x, domain, body) => {
                let Binder { x, domain, body } =
                    self.substitute_under(Binder { x, domain, body }, &values);
                Rule::Lambda(x, domain, body)
            }
            rule => map_premises(rule, |premise| self.substitute(premise, &values)),
        };
        self.node(rule)
    }

    /// The binder gets a new variable, since its type changes and a value may have the old one.
    fn substitute_under(&mut self, binder: Binder, values: &[(Variable, D)]) -> Binder {
        let domain = self.substitute(binder.domain, values);
        if binder.x == Variable::UNUSED {
            return Binder { domain, body: self.substitute(binder.body, values), ..binder };
        }
        let (x, variable) = self.fresh_variable(domain);
        let others = values.iter().copied().filter(|it| it.0 != binder.x);
        let values: Vec<_> = others.chain([(binder.x, variable)]).collect();
        Binder { x, domain, body: self.substitute(binder.body, &values) }
    }

    pub(crate) fn fresh_variable(&mut self, ty: D) -> (Variable, D) {
        let x = self.variables.push(None);
        (x, self.node(Rule::Variable(x, ty)))
    }

    /// Skips to the last conversion, or else to the rule that forms the term.
    pub(crate) fn last_conversion(&mut self, mut d: D) -> D {
        loop {
            d = self.expose(d);
            match self.rule(d) {
                Rule::At(inner, _)
                | Rule::Like(inner, _)
                | Rule::Argument(inner, _)
                | Rule::Lift(inner, _) => d = inner,
                _ => return d,
            }
        }
    }

    /// The term at its natural type.
    pub(crate) fn core(&mut self, mut d: D) -> D {
        loop {
            d = self.last_conversion(d);
            let Rule::Convert { term, .. } = self.rule(d) else { return d };
            d = term;
        }
    }

    pub(crate) fn former(&mut self, d: D) -> Rule {
        let core = self.core(d);
        self.rule(core)
    }

    /// Of a Π or a λ.
    pub(crate) fn binder(&mut self, d: D) -> Outcome<Binder> {
        match self.former(d) {
            Rule::Product(x, domain, body, _) | Rule::Lambda(x, domain, body) => {
                Ok(Binder { x, domain, body })
            }
            _ => fault("expected a binder"),
        }
    }

    /// The binder of the product that is the type of `function`.
    pub(crate) fn annotation(&mut self, function: D) -> Outcome<Binder> {
        let product = self.type_of(function)?;
        self.binder(product)
    }

    /// The function and the argument of an application.
    pub(crate) fn call(&mut self, d: D) -> Outcome<(D, D)> {
        let Rule::Apply(f, a) = self.former(d) else { return fault("expected an application") };
        Ok((f, a))
    }

    /// The argument must have the type of the domain.
    pub(crate) fn body_at(&mut self, binder: Binder, argument: D) -> D {
        self.substitute_further(binder.body, &[(binder.x, argument)])
    }

    /// From `t : A`, that `A` is a type.
    pub(crate) fn type_of(&mut self, d: D) -> Outcome<D> {
        if let Some(known) = self.nodes[d].type_derivation.expand() {
            return Ok(known);
        }
        let ty = self.ty(d);
        let derived = match self.terms[ty].shape {
            Shape::Universe(level) => self.universe(level),
            _ => deeper(|| self.derive_type(d))?,
        };
        self.nodes[d].type_derivation = derived.into();
        Ok(derived)
    }

    fn derive_type(&mut self, d: D) -> Outcome<D> {
        match self.rule(d) {
            Rule::Variable(_, ty) | Rule::At(_, ty) | Rule::Convert { target: ty, .. } => Ok(ty),
            Rule::Like(_, other) => self.type_of(other),
            Rule::Argument(_, f) => self.annotation(f).map(|binder| binder.domain),
            Rule::Constant(symbol, frame) => self.type_of_constant(symbol, frame),
            Rule::Lambda(x, domain, body) => {
                let body = self.type_of(body)?;
                self.product(Binder { x, domain, body })
            }
            Rule::Apply(f, a) => self.annotation(f).map(|binder| self.body_at(binder, a)),
            Rule::Refl(t) => self.type_of(t).map(|ty| self.equality(ty, t, t)),
            Rule::Lift(inner, level) => self.type_of(inner).and_then(|it| self.with_end(it, level)),
            Rule::Substitute(inner, substitution) => {
                let (ty, values) = (self.type_of(inner)?, self.substitutions[substitution].clone());
                Ok(self.substitute_further(ty, &values))
            }
            Rule::Instance(..) => {
                let pushed = self.without_instance(d);
                self.type_of(pushed)
            }
            _ => fault("expected the derivation of a term"),
        }
    }

    /// From that `Π xs, Typeᵢ` is a type, the same with `level` for `i`.
    fn with_end(&mut self, arity: D, level: Level) -> Outcome<D> {
        let Rule::Product(x, domain, body, _) = self.former(arity) else {
            return Ok(self.universe(level));
        };
        let body = deeper(|| self.with_end(body, level))?;
        self.product(Binder { x, domain, body })
    }
}

/// For the rules that conclude `t : A`. It leaves the values of a substitution alone.
fn map_premises(rule: Rule, mut f: impl FnMut(D) -> D) -> Rule {
    match rule {
        Rule::Universe(..) | Rule::Constant(..) => rule,
        Rule::Variable(x, ty) => Rule::Variable(x, f(ty)),
        Rule::Product(x, a, b, level) => Rule::Product(x, f(a), f(b), level),
        Rule::Lambda(x, a, t) => Rule::Lambda(x, f(a), f(t)),
        Rule::Apply(s, t) => Rule::Apply(f(s), f(t)),
        Rule::Equality(a, s, t, level) => Rule::Equality(f(a), f(s), f(t), level),
        Rule::Refl(t) => Rule::Refl(f(t)),
        Rule::Convert { term, proof, level, target } => {
            Rule::Convert { term: f(term), proof: f(proof), level, target: f(target) }
        }
        Rule::At(t, ty) => Rule::At(f(t), f(ty)),
        Rule::Like(t, other) => Rule::Like(f(t), f(other)),
        Rule::Argument(t, s) => Rule::Argument(f(t), f(s)),
        Rule::Lift(t, level) => Rule::Lift(f(t), level),
        Rule::Substitute(t, substitution) => Rule::Substitute(f(t), substitution),
        _ => unreachable!("the derivation of an equation is never taken apart"),
    }
}
