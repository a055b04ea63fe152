//! What is known of the implicit variables: the one value that a failed attempt has to restore.
//!
//! `?` makes an atom `imp`, and a solution is an assumed equation `xi : imp ≡ value`. Both are
//! ordinary hypotheses to the nucleus, so nothing here is trusted.
//!
//! A variable is either *applied* to the hypotheses that it may depend on, or *local*: a bare atom
//! with those hypotheses as its scope. A local one costs the same under any number of binders, and
//! has to be [released](Implicits::release) before one of them closes. The type and the solution
//! of a local variable mention only hypotheses in its scope, and variables with no larger one.

mod elimination;
mod scope;
mod transfer;

use std::rc::Rc;

use andromeda_record::{Atom, Equation, Judgment, Name, Refusal, Shape, Type};
use rpds::RedBlackTreeMap;
use rustc_hash::FxHashSet;

use crate::bytecode::Site;
use crate::value::Value;

/// The name of an assumed equation.
const EQUATION: &str = "xi";

#[derive(Clone, Default)]
pub(crate) struct Implicits {
    /// By the ages of their atoms.
    entries: RedBlackTreeMap<u64, Entry>,
    /// The age of the newest entry.
    newest: u64,
    newest_local: u64,
    /// What the library wants restored together with the solutions.
    pub notes: Value,
}

/// A variable, or an equation that was assumed about one.
#[derive(Clone)]
struct Entry {
    site: Option<Site>,
    /// For a local variable, a list of atoms, innermost first.
    scope: Option<Value>,
    /// The number of hypotheses that the variable is applied to.
    arity: usize,
    solution: Option<Rc<Solution>>,
}

struct Solution {
    value: Judgment,
    /// `None` if the entry is itself an assumed equation.
    xi: Option<Atom>,
    /// The variables that were unsolved in `value`, so that no one need look through it again.
    unsolved: Vec<Atom>,
}

/// What a message says of an atom that stands for a `?`.
pub(crate) struct Description<'a> {
    pub site: Site,
    pub solution: Option<&'a Judgment>,
    /// Whether it is rather the proof of an equation that waits.
    pub is_equation: bool,
}

/// The atoms that a judgment's term and type mention or assume.
fn atoms_of(judgment: &Judgment) -> impl Iterator<Item = &Atom> {
    judgment.term().atoms().iter().chain(judgment.ty().atoms().iter())
}

fn atoms_in(list: &Value) -> impl Iterator<Item = &Atom> {
    list.items().filter_map(|item| item.judgment().ok()?.as_atom().ok())
}

/// The atom that `judgment` is an application of, to any number of arguments.
pub(crate) fn head_atom(judgment: &Judgment) -> Option<&Atom> {
    let mut term = judgment.term();
    loop {
        match term.shape() {
            Shape::Apply { head, .. } => term = head,
            Shape::Atom(atom) => return Some(atom),
            _ => return None,
        }
    }
}

impl Implicits {
    /// Changes whenever a variable is made or solved, and no two histories share a value.
    pub fn version(&self) -> u64 {
        self.newest
    }

    pub fn describe(&self, atom: &Atom) -> Option<Description<'_>> {
        let entry = self.entry(atom)?;
        let solution = entry.solution.as_ref().map(|it| &it.value);
        let is_equation = atom.name().text() == Some(EQUATION);
        Some(Description { site: entry.site?, solution, is_equation })
    }

    #[inline]
    fn entry(&self, atom: &Atom) -> Option<&Entry> {
        if atom.age() > self.newest { None } else { self.entries.get(&atom.age()) }
    }

    fn add(&mut self, atom: &Atom, entry: Entry) {
        self.newest = self.newest.max(atom.age());
        if entry.scope.is_some() {
            self.newest_local = self.newest_local.max(atom.age());
        }
        self.entries.insert_mut(atom.age(), entry);
    }

    /// `None` for an atom that is no implicit variable, and else its defining equation, if any.
    #[inline]
    pub fn status(&self, atom: &Atom) -> Option<Option<Equation>> {
        let Some(solution) = &self.entry(atom)?.solution else { return Some(None) };
        Equation::reflect(&Judgment::atom(solution.xi.as_ref()?)).ok().map(Some)
    }

    pub fn scope(&self, atom: &Atom) -> Option<Value> {
        self.entry(atom)?.scope.clone()
    }

    /// A new variable, applied to those of `atoms`, innermost first, that can be bound in `ty`.
    pub fn create(
        &mut self,
        (name, site): (&str, Option<Site>),
        scope: Option<Value>,
        atoms: &Value,
        mut ty: Type,
    ) -> Result<Judgment, Refusal> {
        let mut arguments = Vec::new();
        for atom in atoms_in(atoms) {
            if let Ok(product) = Type::product(atom, &ty) {
                ty = product;
                arguments.push(Judgment::atom(atom));
            }
        }
        let variable = ty.fresh(Name::new(name));
        self.add(&variable, Entry { site, scope, arity: arguments.len(), solution: None });
        arguments.iter().rev().try_fold(Judgment::atom(&variable), |head, x| head.apply(x))
    }

    /// Assumes that `variable` is `value`, which must have no [obstacle](Implicits::obstacle).
    pub fn solve(&mut self, variable: &Atom, value: &Judgment) -> Result<(), Refusal> {
        let Some(entry) = self.entry(variable).filter(|it| it.solution.is_none()).cloned() else {
            return Ok(());
        };
        self.confine(value, entry.scope.as_ref(), &[]);
        let unsolved = self.unsolved_in(value);
        let statement = Type::equality(&Judgment::atom(variable), value)?;
        let xi = self.assume(&statement, value.refl(), entry.scope.clone(), unsolved.clone());
        let solution = Some(Rc::new(Solution { value: value.clone(), xi: Some(xi), unsolved }));
        self.entries.insert_mut(variable.age(), Entry { solution, ..entry });
        Ok(())
    }

    /// Assumes an equation that `proof` will prove once the solutions are put into both.
    fn assume(
        &mut self,
        statement: &Type,
        proof: Judgment,
        scope: Option<Value>,
        unsolved: Vec<Atom>,
    ) -> Atom {
        let xi = statement.fresh(Name::new(EQUATION));
        let solution = Some(Rc::new(Solution { value: proof, xi: None, unsolved }));
        self.add(&xi, Entry { site: None, scope, arity: 0, solution });
        xi
    }

    /// The unsolved variables that `judgment` depends on, also through solutions. Oldest first.
    pub fn unsolved_in(&self, judgment: &Judgment) -> Vec<Atom> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<&Atom> = atoms_of(judgment).collect();
        while let Some(atom) = pending.pop() {
            if !seen.insert(atom.age()) {
                continue;
            }
            match self.entry(atom).map(|entry| &entry.solution) {
                Some(Some(solution)) => pending.extend(&solution.unsolved),
                entry => {
                    found.extend(entry.map(|_| atom.clone()));
                    pending.extend(atom.ty().atoms().iter());
                }
            }
        }
        found.sort_unstable_by_key(Atom::age);
        found
    }

    /// Whether `judgment` itself mentions or assumes a variable, solved or not.
    pub fn occur_in(&self, judgment: &Judgment) -> bool {
        !self.entries.is_empty()
            && judgment.term().atoms().iter().any(|it| self.entry(it).is_some())
    }
}
