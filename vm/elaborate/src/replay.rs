//! From a recorded step to its derivation.

use std::rc::Rc;

use andromeda_record::{Constant, Rule as Recorded, Step, Subject};

use crate::Elaborator;
use crate::congruence::Families;
use crate::derivation::{Derivation as D, Rule};
use crate::equation::Equation;
use crate::failure::{Outcome, fault};
use crate::inversion::Binder;
use crate::replacement::{Replacement, Replacer};
use crate::scope::Derived;
use crate::term::{Term, Variable};

impl Derived {
    pub fn term(self) -> Outcome<D> {
        if let Derived::Term(d) = self { Ok(d) } else { fault("expected a judgment") }
    }

    pub fn equation(self) -> Outcome<Equation> {
        if let Derived::Equation(it) = self { Ok(it) } else { fault("expected an equation") }
    }
}

impl Elaborator {
    pub(crate) fn term_of(&mut self, step: &Step) -> Outcome<D> {
        self.premise(step)?.term()
    }

    fn equation_of(&mut self, step: &Step) -> Outcome<Equation> {
        self.premise(step)?.equation()
    }

    /// The variable for the atom that a step makes or binds.
    fn variable(&mut self, step: &Step) -> Outcome<Variable> {
        let Subject::Atom(age, name) = &step.subject else { return fault("a step lacks its atom") };
        let new = || self.variables.push(name.text().map(Rc::from));
        Ok(*self.atoms.entry(*age).or_insert_with(new))
    }

    fn families(&mut self, step: &Step, p: &Step, q: &Step) -> Outcome<Families> {
        let (x, p, q) = (self.variable(step)?, self.equation_of(p)?, self.equation_of(q)?);
        let domain = self.term(p.left);
        self.note_hypothesis(x, domain)?;
        Ok(Families { x, p, q })
    }

    fn binder_of(&mut self, atom: &Step, body: &Step) -> Outcome<Binder> {
        let (x, domain) = self.term_of(atom).and_then(|atom| self.hypothesis(atom))?;
        Ok(Binder { x, domain, body: self.term_of(body)? })
    }

    /// `left` is as in `Task`.
    pub(crate) fn replay(&mut self, step: &Step, left: Option<Term>) -> Outcome<Derived> {
        let term = match (&step.rule, &step.premises[..]) {
            (Recorded::Universe, []) => {
                let level = self.levels.fresh();
                self.universe(level)
            }
            (Recorded::Constant, []) => self.use_constant(constant_of(step)?)?,
            (Recorded::Fresh, [ty]) => {
                let (x, ty) = (self.variable(step)?, self.term_of(ty)?);
                self.assume(x, ty)?
            }
            (&Recorded::Retyped(index), [substitution]) => {
                self.derive(substitution)?;
                self.scope.retyped[&substitution.serial][index]
            }
            (Recorded::Product, [x, body]) => {
                self.binder_of(x, body).and_then(|it| self.product(it))?
            }
            (Recorded::Lambda, [x, body]) => {
                let binder = self.binder_of(x, body)?;
                let is_slack = matches!(self.rule(binder.body), Rule::Lambda(..));
                let body = if is_slack { binder.body } else { self.slacken(binder.body) };
                self.lambda(Binder { body, ..binder })
            }
            (Recorded::Apply, [f, a]) => {
                let (f, a) = (self.term_of(f)?, self.term_of(a)?);
                self.apply_anew(f, a)?
            }
            (Recorded::Equality, [lhs, rhs]) => {
                let lhs = self.term_of(lhs).map(|it| self.slacken(it))?;
                let (ty, rhs) = (self.type_of(lhs)?, self.term_of(rhs)?);
                self.at(rhs, ty).map(|rhs| self.equality(ty, lhs, rhs))?
            }
            (Recorded::Refl, [t]) => {
                let subject = self.term_of(t).map(|it| self.slacken(it))?;
                self.node(Rule::Refl(subject))
            }
            (Recorded::Convert, [t, types]) => {
                let (t, types) = (self.term_of(t)?, self.equation_of(types)?);
                self.convert(t, types)?
            }
            (Recorded::TypeOf, [t]) => {
                let t = self.term_of(t).map(|it| self.slacken(it))?;
                self.type_of(t)?
            }
            (&Recorded::Part(part), [t]) => self.term_of(t).and_then(|it| self.part(it, part))?,
            (Recorded::BodyAt, [binder, a]) => {
                let (binder, a) = (self.term_of(binder)?, self.term_of(a)?);
                self.open(binder, a)?
            }
            (Recorded::AtNaturalType, [t]) => self.term_of(t).map(|it| self.core(it))?,
            (Recorded::Substitute(arities), _) => self.replay_substitution(step, arities)?,
            (Recorded::WitnessByLhs, [e]) => {
                self.equation_of(e).and_then(|it| self.witness(it, true))?
            }
            (Recorded::WitnessByRhs, [e]) => {
                self.equation_of(e).and_then(|it| self.witness(it, false))?
            }
            (Recorded::Left, [e]) => self.equation_of(e)?.left,
            (Recorded::Right, [e]) => self.equation_of(e).map(|it| self.right(it))?,
            (&Recorded::ReflectApplied { is_closed }, [hint, arguments @ ..]) => {
                return self.replay_hint((hint, is_closed), arguments, left).map(Derived::Equation);
            }
            _ => return self.replay_equation(step).map(Derived::Equation),
        };
        Ok(Derived::Term(term))
    }

    fn replay_substitution(&mut self, step: &Step, arities: &[usize]) -> Outcome<D> {
        let premises =
            step.premises.iter().map(|it| self.term_of(it)).collect::<Outcome<Vec<_>>>()?;
        let (pairs, retyped) = premises[1..].split_at(2 * arities.len());
        let replacement =
            |(pair, &arity): (&[D], _)| Replacement { atom: pair[0], value: pair[1], arity };
        let replacements: Vec<_> = pairs.chunks(2).zip(arities).map(replacement).collect();
        let mut replacer = Replacer::new(self, &replacements, retyped)?;
        let versions =
            retyped.iter().map(|&atom| replacer.retyped(atom)).collect::<Outcome<_>>()?;
        let result = replacer.judgment(premises[0])?;
        self.scope.retyped.insert(step.serial, versions);
        Ok(result)
    }

    fn replay_equation(&mut self, step: &Step) -> Outcome<Equation> {
        match (&step.rule, &step.premises[..]) {
            (Recorded::Reflexivity, [t]) => self.term_of(t).map(|it| self.reflexivity(it)),
            (Recorded::Symmetry, [e]) => self.equation_of(e).map(|it| self.symmetry(it)),
            (Recorded::Transitivity, [first, second]) => {
                let (first, second) = (self.equation_of(first)?, self.equation_of(second)?);
                self.transitivity(first, second)
            }
            (Recorded::ConvertEquation, [e, types]) => self.replay_conversion(e, types),
            (Recorded::Reflect, [witness]) => match (&witness.rule, &witness.premises[..]) {
                (Recorded::WitnessByLhs | Recorded::WitnessByRhs, [e]) => self.equation_of(e),
                _ => self.term_of(witness).and_then(|it| self.reflect(it)),
            },
            (Recorded::UniqueTyping, [first, second]) => {
                let (first, second) = (self.term_of(first)?, self.term_of(second)?);
                self.unique_typing(first, second)
            }
            (Recorded::Natural, [t]) => {
                let t = self.term_of(t)?;
                let core = self.core(t);
                self.unique_typing(core, t)
            }
            (Recorded::Beta, [redex]) => self.term_of(redex).and_then(|it| self.beta(it)),
            (&Recorded::BetaThrough(count), [head, call]) => {
                let (head, call) = (self.equation_of(head)?, self.term_of(call)?);
                self.beta_through(head, call, count)
            }
            (Recorded::BetaStep, [p, q, body, a]) => {
                let (families, body, a) =
                    (self.families(step, p, q)?, self.term_of(body)?, self.term_of(a)?);
                self.beta_step(families, body, a)
            }
            (Recorded::Unfold, []) => self.unfold(constant_of(step)?),
            (Recorded::CongrProduct, [p, q]) => {
                self.families(step, p, q).and_then(|it| self.congr_product(it))
            }
            (Recorded::CongrLambda, [p, q, s]) => {
                let (families, s) = (self.families(step, p, q)?, self.equation_of(s)?);
                self.congr_lambda(families, s)
            }
            (Recorded::CongrApply, [h, s, p, q]) => {
                let (families, h, s) =
                    (self.families(step, p, q)?, self.equation_of(h)?, self.equation_of(s)?);
                self.congr_apply(families, h, s)
            }
            (Recorded::CongrCall, [h, s]) => {
                let (h, s) = (self.equation_of(h)?, self.equation_of(s)?);
                let is_rigid = self.end(h.left).is_some_and(|level| self.levels.is_rigid(level));
                let h = if is_rigid { self.slacken_equation(h) } else { h };
                self.congr_call(h, s)
            }
            (Recorded::CongrEquality, [p, s, t]) => {
                let (p, s, t) = (self.equation_of(p)?, self.equation_of(s)?, self.equation_of(t)?);
                self.congr_equality(p, s, t)
            }
            (Recorded::CongrRefl, [p, s]) => {
                let (p, s) = (self.equation_of(p)?, self.equation_of(s)?);
                self.congr_refl(p, s)
            }
            _ => fault("a step has other premises than its rule"),
        }
    }

    /// A conversion by uniqueness of typing is replayed whole, which asks less of the levels.
    fn replay_conversion(&mut self, equation: &Step, types: &Step) -> Outcome<Equation> {
        let equation = self.equation_of(equation)?;
        if let (Recorded::UniqueTyping, [from, to]) = (&types.rule, &types.premises[..]) {
            let (from, to) = (self.term_of(from)?, self.term_of(to)?);
            return self.retype(equation, from, to);
        }
        self.equation_of(types).and_then(|types| self.convert_equation(equation, types))
    }
}

pub(crate) fn constant_of(step: &Step) -> Outcome<&Constant> {
    if let Subject::Constant(it) = &step.subject {
        Ok(it)
    } else {
        fault("a step lacks its constant")
    }
}
