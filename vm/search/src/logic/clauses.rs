//! Conflict-driven clause learning, in which every learnt clause keeps its derivation.

use super::{Derivation, Literal, Reason};
use crate::{Budget, Exhausted};

pub(super) struct Clause {
    /// The first two are watched.
    pub literals: Vec<Literal>,
    pub reason: Reason,
}

/// What a search under assumptions comes to.
pub(super) enum Outcome {
    /// Which variables are true.
    Model(Vec<bool>),
    /// A clause of negated assumptions.
    Conflict(Vec<Literal>, Derivation),
}

pub(super) struct Solver {
    pub clauses: Vec<Clause>,
    watchers: Vec<Vec<usize>>,
    values: Vec<Option<bool>>,
    /// For each variable with a value: its level, and the clause that forced it.
    causes: Vec<(usize, Option<usize>)>,
    activity: Vec<u64>,
    bump: u64,
    trail: Vec<Literal>,
    /// Where each level starts on the trail.
    levels: Vec<usize>,
    propagated: usize,
    /// A clause that fails with no assumption at all.
    broken: Option<usize>,
}

fn index(literal: Literal) -> usize {
    2 * literal.formula + usize::from(literal.holds)
}

impl Solver {
    pub fn new(variables: usize) -> Solver {
        Solver {
            clauses: Vec::new(),
            watchers: vec![Vec::new(); 2 * variables],
            values: vec![None; variables],
            causes: vec![(0, None); variables],
            activity: vec![0; variables],
            bump: 1 << 10,
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            broken: None,
        }
    }

    fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.formula].map(|value| value == literal.holds)
    }

    /// Adds a clause between two searches.
    pub fn add(&mut self, mut literals: Vec<Literal>, reason: Reason) {
        self.undo_to(0);
        literals.sort_by_key(|&literal| (self.value(literal) == Some(false), index(literal)));
        literals.dedup();
        let open = literals.iter().filter(|&&it| self.value(it) != Some(false)).count();
        let clause = self.watch(literals, reason);
        match open {
            0 => self.broken = Some(clause),
            1 => self.force(clause),
            _ => {}
        }
    }

    fn watch(&mut self, literals: Vec<Literal>, reason: Reason) -> usize {
        if let [first, second, ..] = literals[..] {
            self.watchers[index(first)].push(self.clauses.len());
            self.watchers[index(second)].push(self.clauses.len());
        }
        self.clauses.push(Clause { literals, reason });
        self.clauses.len() - 1
    }

    fn assign(&mut self, literal: Literal, cause: Option<usize>) {
        self.values[literal.formula] = Some(literal.holds);
        self.causes[literal.formula] = (self.levels.len(), cause);
        self.trail.push(literal);
    }

    /// Makes the first literal of a clause true. If that rests on no decision it becomes a clause
    /// itself, so that it is derived only once.
    fn force(&mut self, mut clause: usize) {
        let literal = self.clauses[clause].literals[0];
        if self.value(literal).is_some() {
            return;
        }
        if self.levels.is_empty() && self.clauses[clause].literals.len() > 1 {
            let (literals, derivation) = self.derive(clause, Some(literal), |_, _| false);
            clause = self.watch(literals, Reason::Derived(derivation));
        }
        self.assign(literal, Some(clause));
    }

    fn undo_to(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        self.trail.drain(start..).for_each(|literal| self.values[literal.formula] = None);
        self.levels.truncate(level);
        self.propagated = self.propagated.min(start);
    }

    /// Gives a clause whose literals are all false, if it comes to one.
    fn propagate(&mut self, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let failed = literal.opposite();
            let mut watchers = std::mem::take(&mut self.watchers[index(failed)]);
            let mut conflict = None;
            watchers.retain(|&clause| {
                conflict.is_some() || self.keeps_watch(clause, failed, &mut conflict)
            });
            budget.spend(watchers.len() / 8)?;
            self.watchers[index(failed)] = watchers;
            if conflict.is_some() {
                return Ok(conflict);
            }
        }
        Ok(None)
    }

    fn keeps_watch(
        &mut self,
        clause: usize,
        failed: Literal,
        conflict: &mut Option<usize>,
    ) -> bool {
        if self.clauses[clause].literals[0] == failed {
            self.clauses[clause].literals.swap(0, 1);
        }
        let literals = &self.clauses[clause].literals;
        let other = self.value(literals[0]);
        if other == Some(true) {
            return true;
        }
        match (2..literals.len()).find(|&at| self.value(literals[at]) != Some(false)) {
            Some(at) => {
                self.watchers[index(literals[at])].push(clause);
                self.clauses[clause].literals.swap(1, at);
                return false;
            }
            None if other.is_none() => self.force(clause),
            None => *conflict = Some(clause),
        }
        true
    }

    /// Resolves `last`, whose literals but `spared` are false, back along the trail. It stops at
    /// decisions and at what `keeps` accepts, given a level and how many of its literals are left.
    fn derive(
        &mut self,
        last: usize,
        spared: Option<Literal>,
        keeps: impl Fn(usize, usize) -> bool,
    ) -> (Vec<Literal>, Derivation) {
        let mut is_needed = vec![false; self.values.len()];
        let mut left = vec![0; self.levels.len() + 1];
        let (mut literals, mut steps) = (Vec::from_iter(spared), Vec::new());
        let mut unresolved = Some((last, spared));
        for &literal in self.trail.iter().rev() {
            if let Some((clause, own)) = unresolved.take() {
                for other in self.clauses[clause].literals.iter().filter(|&&it| Some(it) != own) {
                    let is_new = !std::mem::replace(&mut is_needed[other.formula], true);
                    left[self.causes[other.formula].0] += usize::from(is_new);
                }
            }
            if !is_needed[literal.formula] {
                continue;
            }
            let (level, cause) = self.causes[literal.formula];
            self.activity[literal.formula] += self.bump;
            match cause.filter(|_| !keeps(level, left[level])) {
                Some(clause) => {
                    steps.push((clause, literal));
                    unresolved = Some((clause, Some(literal)));
                }
                None => literals.push(literal.opposite()),
            }
            left[level] -= 1;
        }
        steps.reverse();
        (literals, Derivation { steps, last })
    }

    fn learn(&mut self, conflict: usize) {
        let top = self.levels.len();
        let keeps = |level, left| level > 0 && (level < top || left == 1);
        let (literals, derivation) = self.derive(conflict, None, keeps);
        self.undo_to(literals.get(1).map_or(0, |second| self.causes[second.formula].0));
        let clause = self.watch(literals, Reason::Derived(derivation));
        self.force(clause);
        self.bump += self.bump / 16;
        if self.bump > 1 << 40 {
            self.activity.iter_mut().chain([&mut self.bump]).for_each(|score| *score >>= 30);
        }
    }

    /// No two of the assumptions are about one variable.
    pub fn solve(&mut self, assumed: &[Literal], budget: &Budget) -> Result<Outcome, Exhausted> {
        self.undo_to(0);
        let mut order = Vec::new();
        let (last, spared) = loop {
            budget.spend(1)?;
            if let Some(conflict) =
                self.broken.map_or_else(|| self.propagate(budget), |it| Ok(Some(it)))?
            {
                if self.levels.is_empty() {
                    self.broken = Some(conflict);
                    break (conflict, None);
                }
                budget.spend(100 + self.values.len() / 4)?;
                self.learn(conflict);
                order.clear();
                continue;
            }
            let next = match assumed.get(self.levels.len()) {
                Some(&literal) => literal,
                None => match self.next_decision(&mut order) {
                    Some(formula) => Literal { formula, holds: false },
                    None => {
                        return Ok(Outcome::Model(self.values.iter().flatten().copied().collect()));
                    }
                },
            };
            if let (Some(false), Some(cause)) = (self.value(next), self.causes[next.formula].1) {
                break (cause, Some(next.opposite()));
            }
            self.levels.push(self.trail.len());
            if self.value(next).is_none() {
                self.assign(next, None);
            }
        };
        let (literals, derivation) = self.derive(last, spared, |_, _| false);
        Ok(Outcome::Conflict(literals, derivation))
    }

    /// The most active variable without a value. `order` keeps the others until the next conflict.
    fn next_decision(&self, order: &mut Vec<usize>) -> Option<usize> {
        if order.is_empty() {
            order.extend((0..self.values.len()).filter(|&it| self.values[it].is_none()));
            order.sort_by_key(|&variable| self.activity[variable]);
        }
        std::iter::from_fn(|| order.pop()).find(|&variable| self.values[variable].is_none())
    }
}
