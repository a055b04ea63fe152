//! The two overloaded forms, which wait until enough is known about their types.

use andromeda_frontend::hir::ExprId;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;

use super::{Age, Clash, Shape, Solver, Ty};
use crate::Application;
use crate::scheme::Head;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ConstraintId(u32);
entity_impl!(ConstraintId);

#[derive(Clone, Copy)]
pub(crate) enum Constraint {
    /// `expr` is `None` for an application in an earlier command.
    Application { head: Ty, argument: Ty, result: Ty, expr: Option<ExprId> },
    /// The name of a variable of type `dynamic content`, where a `wanted` is needed.
    Read { variable: Ty, content: Ty, wanted: Ty, expr: ExprId },
}

impl Constraint {
    /// The types whose heads can decide it.
    fn deciders(self) -> impl Iterator<Item = Ty> {
        match self {
            Constraint::Application { head, argument, result, .. } => {
                [Some(head), Some(argument), Some(result)]
            }
            Constraint::Read { wanted, .. } => [Some(wanted), None, None],
        }
        .into_iter()
        .flatten()
    }
}

pub(crate) enum Problem {
    Mismatch { found: Ty, expected: Ty, clash: Clash },
    NotApplicable(Ty),
    TooLarge,
}

/// A constraint that cannot hold.
pub(crate) struct Failure {
    pub(crate) constraint: Constraint,
    pub(crate) problem: Problem,
}

#[derive(Default)]
pub(super) struct Constraints {
    /// `None` once decided.
    all: PrimaryMap<ConstraintId, Option<Constraint>>,
    /// In order of creation. It may still list some that are decided.
    waiting: Vec<ConstraintId>,
    woken: Vec<ConstraintId>,
}

impl Constraints {
    pub(super) fn wake(&mut self, watchers: Vec<ConstraintId>) {
        self.woken.extend(watchers.into_iter().rev());
    }

    pub(super) fn get(&self, id: ConstraintId) -> Option<Constraint> {
        self.all[id]
    }
}

impl Solver<'_> {
    /// It is first tried by the next [`propagate`](Self::propagate).
    pub(crate) fn require(&mut self, constraint: Constraint) {
        let id = self.constraints.all.push(Some(constraint));
        self.constraints.waiting.push(id);
        self.constraints.woken.push(id);
    }

    /// Decides what can be decided. After a failure, call it again for the rest.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Result<(), Failure> {
        while let Some(id) = self.constraints.woken.pop() {
            let Some(constraint) = self.constraints.all[id].take() else { continue };
            match self.attempt(constraint) {
                Ok(true) => {}
                Ok(false) => self.suspend(id, constraint),
                Err(problem) => return Err(Failure { constraint, problem }),
            }
        }
        Ok(())
    }

    fn suspend(&mut self, id: ConstraintId, constraint: Constraint) {
        self.constraints.all[id] = Some(constraint);
        for ty in constraint.deciders() {
            if let Ok(ty) = self.expose(ty)
                && let Shape::Unknown(watchers) = self.store.shape_mut(ty)
                && watchers.last() != Some(&id)
            {
                watchers.push(id);
            }
        }
    }

    fn exposed(&mut self, ty: Ty) -> Result<Ty, Problem> {
        self.expose(ty).map_err(|_| Problem::TooLarge)
    }

    fn may_be_judgment(&mut self, ty: Ty) -> Result<bool, Problem> {
        let ty = self.exposed(ty)?;
        let shape = self.store.shape(ty);
        Ok(matches!(shape, Shape::Unknown(_) | Shape::Apply(Head::Judgment | Head::Error, _)))
    }

    fn equate(&mut self, found: Ty, expected: Ty) -> Result<(), Problem> {
        self.unify(found, expected).map_err(|clash| Problem::Mismatch { found, expected, clash })
    }

    /// Whether the constraint is now decided.
    fn attempt(&mut self, constraint: Constraint) -> Result<bool, Problem> {
        match constraint {
            Constraint::Application { head, argument, result, expr } => {
                let Some(decision) = self.attempt_application(head, argument, result)? else {
                    return Ok(false);
                };
                if let Some(expr) = expr {
                    self.decisions.applications[expr] = decision;
                }
            }
            Constraint::Read { variable, content, wanted, expr } => {
                let exposed = self.exposed(wanted)?;
                match self.store.shape(exposed) {
                    Shape::Unknown(_) => return Ok(false),
                    Shape::Apply(Head::Dynamic, _) => self.equate(variable, wanted)?,
                    _ => self.read(expr, content, wanted)?,
                }
            }
        }
        Ok(true)
    }

    fn read(&mut self, expr: ExprId, content: Ty, wanted: Ty) -> Result<(), Problem> {
        self.decisions.reads[expr] = true;
        self.equate(content, wanted)
    }

    fn attempt_application(
        &mut self,
        head: Ty,
        argument: Ty,
        result: Ty,
    ) -> Result<Option<Application>, Problem> {
        let head = self.exposed(head)?;
        let (from, to, decision) = match self.store.shape(head) {
            Shape::Apply(Head::Judgment | Head::Error, _) => (head, head, Application::Judgment),
            Shape::Apply(Head::Function, parts) if parts.len() == 2 => {
                (parts[0], parts[1], Application::Call)
            }
            Shape::Unknown(_) => {
                if self.may_be_judgment(argument)? && self.may_be_judgment(result)? {
                    return Ok(None);
                }
                let function = self.store.apply(Head::Function, &[argument, result]);
                self.equate(head, function)?;
                return Ok(Some(Application::Call));
            }
            _ => return Err(Problem::NotApplicable(head)),
        };
        self.equate(argument, from)?;
        self.equate(to, result)?;
        Ok(Some(decision))
    }

    /// Marks the constraints so far, for [`hold_back`](Self::hold_back).
    pub(crate) fn constraint_mark(&self) -> usize {
        self.constraints.waiting.len()
    }

    /// Keeps the variables of the constraints that wait since `mark` from being generalised.
    pub(crate) fn hold_back(&mut self, mark: usize, boundary: Age) -> Result<(), Clash> {
        for id in self.constraints.waiting.split_off(mark) {
            let Some(constraint) = self.constraints.all[id] else { continue };
            self.constraints.waiting.push(id);
            self.store.spend(1)?;
            constraint.deciders().try_for_each(|ty| self.store.restrict(ty, boundary, None))?;
        }
        Ok(())
    }

    /// Ends the wait of the names of dynamic variables, and returns what fails as a result.
    pub(crate) fn decide_reads(&mut self) -> Vec<Failure> {
        let waiting =
            self.constraints.waiting.iter().filter_map(|&id| Some((id, self.constraints.all[id]?)));
        let (mut reads, applications): (Vec<_>, Vec<_>) =
            waiting.partition(|(_, constraint)| matches!(constraint, Constraint::Read { .. }));
        let mut failures = Vec::new();
        if reads.is_empty() {
            return failures;
        }
        // What is applied cannot be a `dynamic`, so it is read. That may decide the others.
        let mut first_decider = |it: Constraint| it.deciders().next().map(|ty| self.store.find(ty));
        let heads: FxHashSet<_> = applications.iter().map(|&(_, it)| first_decider(it)).collect();
        let applied: FxHashSet<_> =
            reads.iter().filter(|it| heads.contains(&first_decider(it.1))).map(|it| it.0).collect();
        reads.sort_by_key(|(id, _)| !applied.contains(id));
        for (id, _) in reads {
            let Some(constraint @ Constraint::Read { variable, content, wanted, expr }) =
                self.constraints.all[id].take()
            else {
                continue;
            };
            let outcome = if applied.contains(&id) {
                self.read(expr, content, wanted)
            } else {
                self.equate(variable, wanted)
            };
            failures.extend(outcome.err().map(|problem| Failure { constraint, problem }));
            failures.extend(std::iter::from_fn(|| self.propagate().err()));
        }
        failures
    }
}
