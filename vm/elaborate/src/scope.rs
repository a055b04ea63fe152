//! Scopes and lemmas.
//!
//! A scope is the elaboration of one declaration, with its own level variables. Once they are
//! solved its conclusion is a lemma, of which each use is an instance at new variables.

use std::collections::BTreeSet;
use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::Elaborator;
use crate::derivation::{Derivation as D, Rule, Substitution};
use crate::equation::Equation;
use crate::failure::{Cycle, Failure, Outcome, fault};
use crate::level::{Frame, Level, Scheme};
use crate::schema::Schemas;
use crate::solve::Occurrences;
use crate::term::{Memo, Shape, Term, Variable};
use crate::traversal::BySerial;

/// The conclusion of a step.
#[derive(Clone, Copy)]
pub(crate) enum Derived {
    Term(D),
    Equation(Equation),
}

/// What must not outlast a scope, since it holds the scope's level variables.
#[derive(Default)]
pub(crate) struct Scope {
    /// Steps of other commands are used as lemmas.
    pub command: u32,
    /// How many nodes it has made, and those that are not found beside a premise.
    pub size: usize,
    pub nodes: FxHashMap<Rule, D>,
    pub universes: FxHashMap<Level, D>,
    pub substituted: FxHashMap<Substitution, Memo>,
    pub renamed: Memo,
    /// By the serial number of a step: its conclusion, and the atoms that it has retyped.
    pub derived: BySerial,
    pub retyped: FxHashMap<u64, Vec<D>>,
    pub schemas: Schemas,
    /// The types that each atom has had. They differ in more than their levels.
    pub hypotheses: FxHashMap<Variable, Vec<Term>>,
    /// The variable that stands for an inductive family, by the id of its constant, while its
    /// constructors are read.
    pub family: Option<(u64, D)>,
}

/// What the parameters of a scope are chosen from.
#[derive(Default)]
pub(crate) struct Statement {
    /// Levels that are to be parameters in any case.
    pub parameters: Vec<Level>,
    pub types: Vec<Term>,
    /// The terms whose `Type`s count as those of the types do.
    pub shown: Vec<Term>,
    pub terms: Vec<Term>,
}

pub(crate) struct Lemma {
    pub derived: Derived,
    pub scheme: Scheme,
    pub hypotheses: Vec<(Variable, Term)>,
}

impl Elaborator {
    /// Runs `build` in a new scope, and solves that. With `Type : Type` one scope serves for all.
    ///
    /// Most levels matter to nobody, like that of the motive in the body of `+`. With one variable
    /// for all of them, terms and derivations are shared. If that variable can then be 0 whatever the
    /// others are, nothing is lost. Otherwise the scope is built again, with one for each.
    pub(crate) fn in_scope<T>(
        &mut self,
        name: Option<&str>,
        build: impl Fn(&mut Self, &mut Statement) -> Outcome<T>,
    ) -> Outcome<(T, Scheme)> {
        if self.levels.type_in_type {
            let (before, built) = (self.scope.size, build(self, &mut Statement::default())?);
            return Ok((built, Scheme { size: self.scope.size - before, ..Scheme::default() }));
        }
        let ((built, common), scheme) = self.attempt(|this, statement| {
            let common = this.levels.fresh();
            this.levels.problem.common = Some(common);
            Ok((build(this, statement)?, common))
        })?;
        let (built, scheme) = match scheme {
            Ok(scheme) if self.levels.is_unconstrained(common, &scheme) => (built, Ok(scheme)),
            _ => self.attempt(build)?,
        };
        Ok((built, Scheme { name: name.map(Rc::from), ..scheme.map_err(Failure::Universes)? }))
    }

    fn attempt<T>(
        &mut self,
        build: impl Fn(&mut Self, &mut Statement) -> Outcome<T>,
    ) -> Outcome<(T, Result<Scheme, Cycle>)> {
        let mut statement = Statement::default();
        let outer = (mem::take(&mut self.scope), mem::take(&mut self.levels.problem));
        let outer_terms = mem::take(&mut self.terms.with_levels);
        let built = build(self, &mut statement);
        self.terms.with_levels = outer_terms;
        let Scope { hypotheses, size, .. } = mem::replace(&mut self.scope, outer.0);
        let problem = mem::replace(&mut self.levels.problem, outer.1);
        let (built, occurrences) = (built?, self.occurrences(&statement));
        let scheme = self.levels.solve(&problem, &occurrences).map_err(|strict| {
            self.name_levels(&hypotheses);
            self.levels.cycle(&problem, strict)
        });
        Ok((built, scheme.map(|it| Scheme { size, ..it })))
    }

    /// The levels of a statement.
    pub(crate) fn occurrences(&self, statement: &Statement) -> Occurrences {
        let Statement { parameters, types, shown, terms } = statement;
        let frames = &self.levels.frames;
        let mut found = Occurrences {
            required: parameters.len(),
            universes: parameters.clone(),
            ..Occurrences::default()
        };
        self.terms.visit_leaves(types, false, |leaf| match leaf {
            Shape::Universe(level) => found.universes.push(level),
            Shape::Constant(symbol, frame) => {
                let shown = frames[frame].iter().rev().skip(self.symbols[symbol].scheme.hidden);
                found.of_constants.extend(shown.rev());
            }
            _ => {}
        });
        self.terms.visit_leaves(shown, false, |leaf| {
            found.universes.extend(if let Shape::Universe(it) = leaf { Some(it) } else { None });
        });
        self.terms.visit_leaves(&[&types[..], terms].concat(), true, |leaf| match leaf {
            Shape::Universe(level) => found.all.push(level),
            Shape::Constant(_, frame) => found.all.extend(frames[frame].iter()),
            _ => {}
        });
        found
    }

    /// Lets a message call a `Type` after the outermost hypothesis whose type shows it.
    fn name_levels(&mut self, hypotheses: &FxHashMap<Variable, Vec<Term>>) {
        for x in BTreeSet::from_iter(hypotheses.keys()).into_iter().rev() {
            let statement = Statement { types: hypotheses[x].clone(), ..Statement::default() };
            for level in self.occurrences(&statement).universes {
                let origin = &mut self.levels.variables[level].origin;
                *origin = origin.take().or_else(|| self.variables[*x].clone());
            }
        }
    }

    /// Adds a type to a statement. The universe in which it ends is left out, so that it is as low
    /// as it can be: a use lifts it.
    pub(crate) fn state_type(&mut self, statement: &mut Statement, ty: Term) {
        match self.terms[ty].end() {
            Some(_) => statement.types.extend(self.terms.telescope(ty).0),
            None => statement.types.push(ty),
        }
    }

    /// Adds `t : A` to a statement. If `t` is a type or a family, each use chooses its `Type`s.
    pub(crate) fn state(&mut self, statement: &mut Statement, d: D) {
        let ty = self.ty(d);
        self.state_type(statement, ty);
        let term = self.term(d);
        statement.terms.push(term);
        statement.shown.extend(self.terms[ty].end().map(|_| term));
    }

    /// Makes a lemma of what `build` derives.
    pub(crate) fn generalise(
        &mut self,
        name: Option<&str>,
        build: impl Fn(&mut Self, &mut Statement) -> Outcome<Derived>,
    ) -> Outcome<Lemma> {
        let ((derived, hypotheses), scheme) = self.in_scope(name, |this, statement| {
            let derived = build(this, statement)?;
            let (sides, proof) = match derived {
                Derived::Term(d) => (vec![d], None),
                Derived::Equation(it) => (vec![it.left, it.right], Some(it.proof)),
            };
            let atoms: BTreeSet<_> =
                sides.iter().chain(&proof).flat_map(|&d| this.support(d).to_vec()).collect();
            let types =
                |x| this.scope.hypotheses.get(&x).into_iter().flatten().map(move |&ty| (x, ty));
            let hypotheses: Vec<_> = atoms.into_iter().flat_map(types).collect();
            statement.types.extend(hypotheses.iter().map(|it| it.1));
            sides.into_iter().for_each(|side| this.state(statement, side));
            Ok((derived, hypotheses))
        })?;
        Ok(Lemma { derived, scheme, hypotheses })
    }

    /// Its term may go into a statement, and show there what its own type hides.
    pub(crate) fn use_lemma(&mut self, lemma: &Lemma) -> Outcome<Derived> {
        let frame = self.levels.instantiate(&Scheme { hidden: 0, ..lemma.scheme.clone() });
        self.use_lemma_at(lemma, frame)
    }

    pub(crate) fn use_lemma_at(&mut self, lemma: &Lemma, frame: Frame) -> Outcome<Derived> {
        for &(x, ty) in &lemma.hypotheses {
            let ty = self.through(frame, ty);
            self.note_hypothesis(x, ty)?;
        }
        Ok(match lemma.derived {
            Derived::Term(d) => Derived::Term(self.instance(d, frame)),
            Derived::Equation(equation) => {
                Derived::Equation(equation.map(|d| self.instance(d, frame)))
            }
        })
    }

    /// An atom has one level within a scope, wherever the nucleus sees it at one type.
    pub(crate) fn note_hypothesis(&mut self, x: Variable, ty: Term) -> Outcome<()> {
        let known = self.scope.hypotheses.entry(x).or_default();
        match known.iter().find(|&&it| self.terms.are_alike(it, ty)) {
            Some(&same) => return self.unify(same, ty),
            None => known.push(ty),
        }
        Ok(())
    }

    /// `x : A ⊢ x : A`, for an atom.
    pub(crate) fn assume(&mut self, x: Variable, ty: D) -> Outcome<D> {
        let term = self.term(ty);
        self.note_hypothesis(x, term)?;
        Ok(self.node(Rule::Variable(x, ty)))
    }

    /// The variable of `x : A ⊢ x : A`, and the derivation of `A`.
    pub(crate) fn hypothesis(&mut self, atom: D) -> Outcome<(Variable, D)> {
        let Rule::Variable(x, ty) = self.former(atom) else { return fault("expected an atom") };
        Ok((x, ty))
    }
}
