//! Intuitionistic propositional logic, by Claessen and Rosén's reduction to satisfiability, with
//! Fiorentini's restarts.
//!
//! Complete: within its steps it gives a proof, or has built a Kripke model against the goal. Every
//! subformula is a variable. A clause says that the formulas which it denies imply one of those
//! which it states, and on such clauses classical resolution is intuitionistically valid.

mod clauses;

use crate::{Budget, Exhausted};
use clauses::{Clause, Outcome, Solver};

/// Its parts are positions in a list of formulas.
#[derive(Clone, Copy, Debug)]
pub enum Formula {
    Atom,
    True,
    False,
    And(usize, usize),
    Or(usize, usize),
    Implies(usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub formula: usize,
    pub holds: bool,
}

impl Literal {
    fn opposite(self) -> Literal {
        Literal { holds: !self.holds, ..self }
    }
}

/// With the literals of a clause false, each step's clause forces its literal, and `last` fails.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub steps: Vec<(usize, Literal)>,
    pub last: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Law {
    Hypothesis,
    /// The rules of a connective. Where there are two, the second is about its right part.
    FirstIntroduction,
    SecondIntroduction,
    FirstElimination,
    SecondElimination,
}

#[derive(Clone, Debug)]
pub enum Reason {
    Law(usize, Law),
    Derived(Derivation),
    /// The clause states this implication. The derivation may also use that its premise holds and
    /// that its conclusion does not.
    Implication(usize, Derivation),
}

/// A clause that a proof uses, with its number.
pub type Lemma = (usize, Vec<Literal>, Reason);

/// The lemmas, each after those that it uses. The last has no literal but the goal.
pub fn prove(
    formulas: &[Formula],
    hypotheses: &[usize],
    goal: usize,
    budget: &Budget,
) -> Result<Option<Vec<Lemma>>, Exhausted> {
    let mut solver = Solver::new(formulas.len());
    let sought = add_laws(&mut solver, formulas, hypotheses, goal);
    loop {
        match solver.solve(&[fails(goal)], budget)? {
            Outcome::Conflict(literals, derivation) => {
                solver.clauses.push(Clause { literals, reason: Reason::Derived(derivation) });
                return Ok(Some(used_lemmas(solver)));
            }
            Outcome::Model(root) => {
                if grows_into_model(&mut solver, &sought, root, budget)? {
                    return Ok(None);
                }
            }
        }
    }
}

fn holds(formula: usize) -> Literal {
    Literal { formula, holds: true }
}

fn fails(formula: usize) -> Literal {
    Literal { formula, holds: false }
}

/// Adds the rules that take apart what may be assumed, and those that build what may be sought.
/// Gives the implications that may be sought, each with its parts.
fn add_laws(
    solver: &mut Solver,
    formulas: &[Formula],
    hypotheses: &[usize],
    goal: usize,
) -> Vec<[usize; 3]> {
    use Law::{FirstElimination, FirstIntroduction, SecondElimination, SecondIntroduction};
    let mut pending: Vec<_> = hypotheses.iter().map(|&it| holds(it)).chain([fails(goal)]).collect();
    let (mut is_done, mut sought) = (vec![[false; 2]; formulas.len()], Vec::new());
    while let Some(role @ Literal { formula, holds: is_assumed }) = pending.pop() {
        if std::mem::replace(&mut is_done[formula][usize::from(is_assumed)], true) {
            continue;
        }
        let mut add = |law, parts: &[Literal]| {
            pending.extend(parts);
            solver.add([parts, &[role.opposite()]].concat(), Reason::Law(formula, law));
        };
        match (formulas[formula], is_assumed) {
            (Formula::Atom, _) | (Formula::True, true) | (Formula::False, false) => {}
            (Formula::True, false) => add(FirstIntroduction, &[]),
            (Formula::False, true) => add(FirstElimination, &[]),
            (Formula::And(a, b), false) => add(FirstIntroduction, &[fails(a), fails(b)]),
            (Formula::And(a, b), true) => {
                add(FirstElimination, &[holds(a)]);
                add(SecondElimination, &[holds(b)]);
            }
            (Formula::Or(a, b), false) => {
                add(FirstIntroduction, &[fails(a)]);
                add(SecondIntroduction, &[fails(b)]);
            }
            (Formula::Or(a, b), true) => add(FirstElimination, &[holds(a), holds(b)]),
            (Formula::Implies(a, b), true) => add(FirstElimination, &[fails(a), holds(b)]),
            (Formula::Implies(a, b), false) if a == b => add(FirstIntroduction, &[]),
            (Formula::Implies(a, b), false) => {
                add(SecondIntroduction, &[fails(b)]);
                pending.push(holds(a));
                sought.push([formula, a, b]);
            }
        }
    }
    for &formula in hypotheses {
        solver.add(vec![holds(formula)], Reason::Law(formula, Law::Hypothesis));
    }
    sought
}

/// Gives each implication that fails in a world a later world that shows why. If there can be none,
/// it learns that the implication holds, and gives up on this model.
fn grows_into_model(
    solver: &mut Solver,
    sought: &[[usize; 3]],
    root: Vec<bool>,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut pending = vec![(0, 0)];
    let mut worlds = vec![root];
    while let Some((at, next)) = pending.pop() {
        let Some(&[implication, a, b]) = sought.get(next) else { continue };
        pending.push((at, next + 1));
        let world = &worlds[at];
        let is_later = |other: &[bool]| world.iter().zip(other).all(|(here, there)| here <= there);
        budget.spend(worlds.len() / 8)?;
        if world[implication] || worlds.iter().any(|it| it[a] && !it[b] && is_later(it)) {
            continue;
        }
        let kept = (0..world.len()).filter(|&formula| world[formula]).map(holds);
        let assumed: Vec<_> = [holds(a), fails(b)].into_iter().chain(kept).collect();
        match solver.solve(&assumed, budget)? {
            Outcome::Model(later) => {
                pending.push((worlds.len(), 0));
                worlds.push(later);
            }
            Outcome::Conflict(mut literals, derivation) => {
                literals.retain(|&literal| literal != fails(a) && literal != holds(b));
                literals.push(holds(implication));
                solver.add(literals, Reason::Implication(implication, derivation));
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The last clause, and those that it rests on.
fn used_lemmas(solver: Solver) -> Vec<Lemma> {
    let mut is_used = vec![false; solver.clauses.len()];
    let mut lemmas = Vec::new();
    for (number, clause) in solver.clauses.into_iter().enumerate().rev() {
        if !lemmas.is_empty() && !is_used[number] {
            continue;
        }
        if let Reason::Derived(derivation) | Reason::Implication(_, derivation) = &clause.reason {
            derivation.steps.iter().for_each(|&(used, _)| is_used[used] = true);
            is_used[derivation.last] = true;
        }
        lemmas.push((number, clause.literals, clause.reason));
    }
    lemmas.reverse();
    lemmas
}
