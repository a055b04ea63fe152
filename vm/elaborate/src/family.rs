//! Inductive families. The nucleus has none: the library postulates a type, its constructors, its
//! eliminator and its computation rules. The certificate declares the family that the constructors
//! describe, and the postulates stand for its members if the verifier derives the same types.

use std::mem;
use std::rc::Rc;

use andromeda_record::{Constant, Shape as Recorded, Term as RecordedTerm};
use andromeda_verifier as verifier;
use rustc_hash::FxHashMap;

use crate::constant::{Entry, TypeDerivation};
use crate::derivation::{Derivation as D, Rule};
use crate::failure::{Failure, Outcome, fault};
use crate::inversion::Binder;
use crate::level::{Level, Scheme, Value};
use crate::scope::Statement;
use crate::term::{Shape, Term};
use crate::{Elaborator, deeper};

/// Postulates that look like a family.
pub(crate) struct Family {
    /// The type, the constructors, the eliminator, and a rule for each constructor.
    pub members: Vec<Constant>,
    parameters: usize,
}

impl Family {
    /// The family that a list of postulates starts with, if any.
    pub fn at_start_of(postulates: &[Constant]) -> Option<Family> {
        let (former, rest) = postulates.split_first()?;
        let head = |constant: &Constant| result_head(constant.ty()).1.shape().clone();
        let is_constructor =
            |it: &&Constant| matches!(head(it), Recorded::Constant(c) if c.id() == former.id());
        let count = rest.iter().take_while(is_constructor).count();
        let members = postulates.get(..2 * count + 2)?;
        let (binders, motive) = result_head(members[count + 1].ty());
        let (Recorded::Universe, &Recorded::Bound(motive)) = (head(former), motive.shape()) else {
            return None;
        };
        let parameters = binders - 1 - motive as usize;
        let takes_parameters =
            members[..=count].iter().all(|it| result_head(it.ty()).0 >= parameters);
        let has_rules =
            members[count + 2..].iter().all(|it| matches!(head(it), Recorded::Equality { .. }));
        (takes_parameters && has_rules).then(|| Family { members: members.to_vec(), parameters })
    }

    fn constructors(&self) -> usize {
        self.members.len() / 2 - 1
    }
}

/// The length of `xs`, and `f`, in `Π xs, f ts`.
fn result_head(mut ty: &RecordedTerm) -> (usize, &RecordedTerm) {
    let mut binders = 0;
    while let Some((_, codomain)) = ty.as_product() {
        (binders, ty) = (binders + 1, codomain);
    }
    while let Recorded::Apply { head, .. } = ty.shape() {
        ty = head;
    }
    (binders, ty)
}

/// A part of the line that declares a family. Its derivations get labels once they are solved.
enum Part {
    Word(String),
    Entry(Binder),
    Step(D),
    List(Vec<Part>),
}

/// The family whose constructors are being read.
struct Reading<'a> {
    /// The variable that stands for it.
    former: D,
    parameters: Vec<D>,
    universe: Level,
    statement: &'a mut Statement,
}

impl Elaborator {
    /// If the verifier does not derive all the members as they were postulated, all stay axioms.
    pub(crate) fn declare_family(&mut self, family: &Family) -> Outcome<()> {
        family.members.iter().for_each(|member| _ = self.families.remove(&member.id()));
        match self.try_family(family) {
            Err(Failure::Fault(_) | Failure::Universes(_)) => Ok(()),
            outcome => outcome,
        }
    }

    fn try_family(&mut self, family: &Family) -> Outcome<()> {
        let members = &family.members;
        let names: Vec<_> =
            members.iter().map(|it| self.certificate.unique_name(it.name().text())).collect();
        let ((universe, parts), scheme) = self.in_scope(None, |this, statement| {
            // With `Type : Type` the scope lives on, and must not keep the stand-in.
            let outer = (this.scope.family.take(), mem::take(&mut this.scope.derived));
            let described = this.describe(family, &names, statement);
            (this.scope.family, this.scope.derived) = outer;
            described
        })?;
        if members.iter().any(|member| self.constants.contains_key(&member.id())) {
            return fault("a family is used before it exists");
        }
        let (count, eliminator) = (scheme.parameters.len(), &names[family.constructors() + 1]);
        let (parts, universe) = (self.text(&parts)?, self.levels.value(universe));
        let first = self.certificate.verifier.declarations().len();
        let line = format!("inductive {} {count} {eliminator} {universe}{parts}", names[0]);
        self.certificate.try_line(&line)?;
        let entered = self.enter_members(family, first, &scheme);
        match entered {
            Ok(()) => self.certificate.keep(&line),
            Err(_) => members.iter().for_each(|member| _ = self.constants.remove(&member.id())),
        }
        entered
    }

    /// The verifier has declared the members from position `first` on.
    fn enter_members(&mut self, family: &Family, first: usize, scheme: &Scheme) -> Outcome<()> {
        let motive = self.levels.parameter(scheme.parameters.len() as u32);
        let with_motive: Rc<[_]> = scheme.parameters.iter().copied().chain([motive]).collect();
        let mut imported = FxHashMap::default();
        for (index, member) in family.members.iter().enumerate() {
            let position = first + index;
            let declared = self.certificate.verifier.declarations()[position].ty;
            let parameters =
                if index > family.constructors() { &with_motive } else { &scheme.parameters };
            let entry = Entry {
                constant: member.clone(),
                position,
                scheme: Scheme {
                    name: member.name().text().map(Rc::from),
                    parameters: parameters.clone(),
                    ..Scheme::default()
                },
                ty: self.import(declared, &with_motive, &mut imported),
                type_derivation: TypeDerivation::Recorded(self.step_of(member)?),
                body: None,
                is_imported: false,
            };
            self.enter(entry);
        }
        let declared = self.certificate.verifier.declarations()[first..].iter().map(|it| it.ty);
        self.check_same(declared.zip(family.members.iter().map(Constant::ty)))
    }

    /// The universe of the family, and its telescopes.
    fn describe(
        &mut self,
        family: &Family,
        names: &[String],
        statement: &mut Statement,
    ) -> Outcome<(Level, Vec<Part>)> {
        let arity = self.recorded_type(&family.members[0])?;
        let (former, arity_term) = (self.fresh_variable(arity).1, self.term(arity));
        self.scope.family = Some((family.members[0].id(), former));
        let Some(universe) = self.terms[arity_term].end() else {
            return fault("expected a family");
        };
        let (binders, _) = self.open_products(arity)?;
        // If it is applied then its universe stands in annotations, where it has to be a parameter.
        statement.types.extend((!binders.is_empty()).then_some(arity_term));
        let (parameters, indices) = binders.split_at(family.parameters);
        let entries = |binders: &[(Binder, D)]| {
            Part::List(binders.iter().map(|it| Part::Entry(it.0)).collect())
        };
        let mut parts = vec![entries(parameters), entries(indices)];
        let parameters = parameters.iter().map(|it| it.1).collect();
        let mut reading = Reading { former, parameters, universe, statement };
        for index in 1..=family.constructors() {
            let rule = index + family.constructors() + 1;
            parts.extend([index, rule].map(|it| Part::Word(names[it].clone())));
            parts.extend(self.constructor(&family.members[index], &mut reading)?);
        }
        Ok((universe, parts))
    }

    fn recorded_type(&mut self, postulate: &Constant) -> Outcome<D> {
        let step = self.step_of(postulate)?;
        self.derive_root(&step)?.term()
    }

    /// Its arguments, and the indices of its result.
    fn constructor(&mut self, constructor: &Constant, family: &mut Reading) -> Outcome<[Part; 2]> {
        let ty = self.recorded_type(constructor)?;
        let ty = family.parameters.iter().try_fold(ty, |ty, &it| self.open(ty, it))?;
        let (binders, result) = self.open_products(ty)?;
        let mut arguments = Vec::new();
        for (argument, _) in binders {
            let (domains, end) = self.open_products(argument.domain)?;
            match self.indices(end, family)? {
                None => arguments.push(self.small_entry(argument, family)?),
                Some(indices) => {
                    let domains = domains.into_iter().map(|(it, _)| self.small_entry(it, family));
                    arguments.extend([Part::List(domains.collect::<Outcome<_>>()?), indices]);
                }
            }
        }
        let Some(indices) = self.indices(result, family)? else {
            return fault("expected a constructor");
        };
        Ok([Part::List(arguments), indices])
    }

    fn small_entry(&mut self, binder: Binder, family: &mut Reading) -> Outcome<Part> {
        let level = self.level(binder.domain)?;
        self.levels.require(level, 0, family.universe);
        family.statement.types.push(self.term(binder.domain));
        Ok(Part::Entry(binder))
    }

    /// The indices of a type, if it is one of the family's.
    fn indices(&mut self, mut ty: D, family: &mut Reading) -> Outcome<Option<Part>> {
        let mut arguments = Vec::new();
        while let Rule::Apply(head, argument) = self.former(ty) {
            arguments.push(argument);
            ty = head;
        }
        if self.term(ty) != self.term(family.former) {
            return Ok(None);
        }
        let indices: Vec<D> = arguments.into_iter().rev().skip(family.parameters.len()).collect();
        family.statement.types.extend(indices.iter().map(|&index| self.term(index)));
        Ok(Some(Part::List(indices.into_iter().map(Part::Step).collect())))
    }

    fn text(&mut self, parts: &[Part]) -> Outcome<String> {
        let text = |part: &Part| {
            Ok(match part {
                Part::Word(word) => format!(" {word}"),
                Part::Entry(binder) => {
                    format!(" {} {}", self.variable_name(binder.x), self.label(binder.domain)?)
                }
                &Part::Step(d) => format!(" {}", self.label(d)?),
                Part::List(parts) => format!(" [{} ]", self.text(parts)?),
            })
        };
        parts.iter().map(text).collect()
    }

    /// A type that the verifier has derived, as a term of the family's scope.
    fn import(
        &mut self,
        term: verifier::Term,
        parameters: &[Value],
        imported: &mut FxHashMap<verifier::Term, Term>,
    ) -> Term {
        use verifier::Node;
        if let Some(&known) = imported.get(&term) {
            return known;
        }
        let node = self.certificate.verifier.terms().node(term);
        let mut child = |it| deeper(|| self.import(it, parameters, imported));
        let shape = match node {
            Node::Product(a, b) => Shape::Product(child(a), child(b)),
            Node::Lambda(a, b) => Shape::Lambda(child(a), child(b)),
            Node::Apply(a, b, c) => Shape::Apply(child(a), child(b), child(c)),
            Node::Equality(a, b, c) => Shape::Equality(child(a), child(b), child(c)),
            Node::Refl(a, b) => Shape::Refl(child(a), child(b)),
            Node::Bound(index) => Shape::Bound(index),
            Node::Universe(list) => Shape::Universe(
                self.import_levels(list, parameters).first().copied().unwrap_or(Level::ONLY),
            ),
            Node::Constant(position, list) => {
                let levels = self.import_levels(list, parameters);
                Shape::Constant(
                    self.declared[&(position as usize)],
                    self.levels.frames.intern(levels),
                )
            }
            Node::Free(_) => unreachable!("the type of a constant is closed"),
        };
        *imported.entry(term).or_insert(self.terms.make(shape))
    }

    fn import_levels(&mut self, list: u32, parameters: &[Value]) -> Rc<[Level]> {
        let mut all = self.certificate.verifier.terms().levels(list).to_vec();
        all.retain(|_| !self.levels.type_in_type);
        let import = |level| {
            let value = self.levels.values.intern(level);
            let is_parameter = |&index: &u32| {
                [parameters[index as usize], self.levels.parameter(index)].contains(&value)
            };
            let parameter = (0..parameters.len() as u32).find(is_parameter);
            self.levels.solved(value, parameter)
        };
        all.into_iter().map(import).collect()
    }
}
