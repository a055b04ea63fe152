//! Linear arithmetic over the natural numbers, by Pugh's Omega test.
//!
//! Complete for any finite set of linear equations, inequalities and disjunctions of two
//! inequalities: within its steps it gives a solution or a refutation. A refutation needs only two
//! rules, a sum that is absurd and a split into cases.

mod certificate;
mod form;
mod system;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::{Abs, DivEuclid};

pub use certificate::{Alternative, Premise, Refutation};
pub use form::Form;

use crate::{Budget, Exhausted, deeper};
use certificate::{Flattener, Reason, Refuted};
use system::{Absurd, Row, Substitution, System};

#[derive(Clone, Debug)]
pub enum Constraint {
    Zero(Form),
    AtLeastZero(Form),
    /// One of the two is at least zero.
    Either([Form; 2]),
}

#[derive(Debug)]
pub enum Verdict {
    Solution(Vec<IBig>),
    Refuted(Refutation),
}

pub fn solve(
    variables: usize,
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<Verdict, Exhausted> {
    let mut solver = Solver { variables, constraints, budget, next_case: 0 };
    match solver.initial_system().and_then(|system| solver.with_alternatives(&system)) {
        Ok(values) => Ok(Verdict::Solution(values)),
        Err(Stop::Refuted(refuted)) => Ok(Verdict::Refuted(refuted.refutation)),
        Err(Stop::Exhausted) => Err(Exhausted),
    }
}

enum Stop {
    Refuted(Refuted),
    Exhausted,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Exhausted
    }
}

type Solved = Result<Vec<IBig>, Stop>;

/// The rows that bound a variable from below and from above, each with the size of its coefficient.
struct Bounds {
    variable: usize,
    sides: [Vec<(IBig, Row)>; 2],
}

/// How to find a variable's value from those of the variables that outlasted it.
enum Eliminated {
    Solved(Substitution),
    Bounded(Bounds),
}

struct Solver<'a> {
    variables: usize,
    constraints: &'a [Constraint],
    budget: &'a Budget,
    next_case: usize,
}

fn premise(premise: Premise, factor: IBig, form: Form) -> Row {
    Row { form: form.clone(), reason: Rc::new(Reason::Premise(premise, factor, form)) }
}

impl Solver<'_> {
    fn initial_system(&mut self) -> Result<System, Stop> {
        let mut system = System::default();
        for variable in 0..self.variables {
            let reason = Rc::new(Reason::Natural(variable));
            self.add(&mut system, Row { form: Form::variable(variable), reason })?;
        }
        for (position, constraint) in self.constraints.iter().enumerate() {
            let given = |factor, form| premise(Premise::Given(position), factor, form);
            match constraint {
                Constraint::Zero(form) => system.add_equation([
                    given(IBig::ONE, form.clone()),
                    given(IBig::NEG_ONE, form.opposite()),
                ]),
                Constraint::AtLeastZero(form) => {
                    self.add(&mut system, given(IBig::ONE, form.clone()))?;
                }
                Constraint::Either(_) => {}
            }
        }
        Ok(system)
    }

    fn refuted(&mut self, absurd: &Absurd) -> Stop {
        Stop::Refuted(Flattener::new(&mut self.next_case).refute(absurd))
    }

    fn add(&mut self, system: &mut System, row: Row) -> Result<(), Stop> {
        let words = row.form.terms.iter().map(|(_, c)| c.as_sign_words().1.len());
        self.budget.spend(8 + 2 * words.sum::<usize>())?;
        system.add(row).map_err(|absurd| self.refuted(&absurd))
    }

    fn copy(&self, system: &System) -> Result<System, Stop> {
        self.budget.spend(4 * system.size())?;
        Ok(system.clone())
    }

    fn new_case(&mut self) -> usize {
        self.next_case += 1;
        self.next_case
    }

    /// Searches the two branches of a split, the second only if the first needs its case.
    fn split(
        &mut self,
        case: usize,
        on: Alternative,
        mut branch: impl FnMut(&mut Self, usize) -> Solved,
    ) -> Solved {
        let first = match deeper(|| branch(self, 0)) {
            Err(Stop::Refuted(first)) if first.cases.contains(&case) => first,
            other => return other,
        };
        match deeper(|| branch(self, 1)) {
            Err(Stop::Refuted(second)) => {
                Err(Stop::Refuted(Refuted::split(case, on, first, second)))
            }
            other => other,
        }
    }

    /// Splits on a disjunction only when a solution of the rest breaks it.
    fn with_alternatives(&mut self, system: &System) -> Solved {
        let values = self.conjunction(self.copy(system)?)?;
        let broken = self.constraints.iter().enumerate().filter_map(|(position, it)| match it {
            Constraint::Either(forms) if forms.iter().all(|form| form.at(&values) < IBig::ZERO) => {
                Some((position, forms))
            }
            _ => None,
        });
        // One with a constant side is no real choice.
        let choices = |forms: &[Form; 2]| forms.iter().filter(|it| !it.terms.is_empty()).count();
        let Some((position, forms)) = broken.min_by_key(|(_, forms)| choices(forms)) else {
            return Ok(values);
        };
        let case = self.new_case();
        self.split(case, Alternative::Given(position), |solver, side| {
            let mut system = solver.copy(system)?;
            solver
                .add(&mut system, premise(Premise::Case(case), IBig::ONE, forms[side].clone()))?;
            solver.with_alternatives(&system)
        })
    }

    fn conjunction(&mut self, mut system: System) -> Solved {
        let mut eliminated = Vec::new();
        let mut values = loop {
            self.budget.spend(4 + system.size())?;
            if let Some(solved) = system.reduce_equation().map_err(|it| self.refuted(&it))? {
                eliminated.push(Eliminated::Solved(solved));
                continue;
            }
            match easiest_variable(&system) {
                None => break vec![IBig::ZERO; self.variables],
                Some((variable, false)) => break deeper(|| self.inexactly(&system, variable))?,
                Some((variable, true)) => {
                    let bounds = Bounds::take(&mut system, variable);
                    self.add_shadow(&mut system, &bounds)?;
                    eliminated.push(Eliminated::Bounded(bounds));
                }
            }
        };
        for step in eliminated.iter().rev() {
            match step {
                Eliminated::Solved((variable, form)) => values[*variable] = form.at(&values),
                Eliminated::Bounded(bounds) => _ = bounds.extend(&mut values),
            }
        }
        Ok(values)
    }

    /// Adds that each lower bound is at most each upper one.
    fn add_shadow(&mut self, system: &mut System, bounds: &Bounds) -> Result<(), Stop> {
        for (a, lower) in &bounds.sides[0] {
            for (b, upper) in &bounds.sides[1] {
                self.add(system, Row::combine((b, lower), (a, upper)))?;
            }
        }
        Ok(())
    }

    fn shadow(&mut self, rest: &System, bounds: &Bounds) -> Solved {
        let mut system = self.copy(rest)?;
        self.add_shadow(&mut system, bounds)?;
        self.conjunction(system)
    }

    /// Eliminates a variable whose bounds may have room between them, yet no whole number.
    fn inexactly(&mut self, system: &System, variable: usize) -> Solved {
        let mut rest = self.copy(system)?;
        let bounds = Bounds::take(&mut rest, variable);
        let mut values = self.shadow(&rest, &bounds)?;
        if bounds.extend(&mut values) {
            return Ok(values);
        }
        let total = |side: usize| bounds.margins(side).iter().sum::<IBig>();
        let side = if total(0) <= total(1) { 0 } else { 1 };
        let ranges = system.rows().filter_map(|row| Some((row, system.opposite(row)?.1)));
        if let Some((row, width)) = ranges.min_by(|a, b| a.1.cmp(&b.1))
            && width <= total(side)
        {
            return self.bisect(system, row, &width);
        }

        // With these margins, room between the bounds means a whole number between the real ones.
        let mut narrowed = Bounds { variable, sides: bounds.sides.clone() };
        let mut splits = Vec::new();
        for ((_, row), margin) in narrowed.sides[side].iter_mut().zip(bounds.margins(side)) {
            if !margin.is_zero() {
                let (case, on, [beyond, within]) = self.cut(row, &margin);
                splits.push((case, on, std::mem::replace(row, beyond), within, margin));
            }
        }
        let mut refuted = match self.shadow(&rest, &narrowed) {
            Err(Stop::Refuted(refuted)) => refuted,
            other => return other.map(|mut values| (bounds.extend(&mut values), values).1),
        };
        for (case, on, row, within, margin) in splits {
            if refuted.cases.contains(&case) {
                let mut system = self.copy(system)?;
                let added = self.add(&mut system, within);
                match added.and_then(|()| self.bisect(&system, &row, &(margin - IBig::ONE))) {
                    Err(Stop::Refuted(near)) => refuted = Refuted::split(case, on, refuted, near),
                    other => return other,
                }
            }
        }
        Err(Stop::Refuted(refuted))
    }

    /// The split on whether the form of `row` is at least `bound`, with the row of each case.
    fn cut(&mut self, row: &Row, bound: &IBig) -> (usize, Alternative, [Row; 2]) {
        let original = Flattener::new(&mut self.next_case).form(&row.reason).minus(bound);
        let (case, form) = (self.new_case(), row.form.minus(bound));
        let assumed =
            |form, original| Row { form, ..premise(Premise::Case(case), IBig::ONE, original) };
        let below = assumed(form.negated(), original.negated());
        (case, Alternative::Sign(original.clone()), [assumed(form, original), below])
    }

    /// Goes through the values of the form of `row`, which `system` keeps from 0 to `width`.
    fn bisect(&mut self, system: &System, row: &Row, width: &IBig) -> Solved {
        if width.is_zero() {
            return self.conjunction(self.copy(system)?);
        }
        if *width > IBig::ONE {
            self.relax(self.copy(system)?)?;
        }
        let middle = (width + IBig::ONE) / 2;
        let (case, on, rows) = self.cut(row, &middle);
        self.split(case, on, |solver, side| {
            let mut system = solver.copy(system)?;
            solver.add(&mut system, rows[side].clone())?;
            match side {
                0 => solver.bisect(&system, &rows[0], &(width - &middle)),
                _ => solver.bisect(&system, row, &(&middle - IBig::ONE)),
            }
        })
    }

    /// Refutes a system, if that takes no split.
    fn relax(&mut self, mut system: System) -> Result<(), Stop> {
        loop {
            self.budget.spend(4 + system.size())?;
            if system.reduce_equation().map_err(|it| self.refuted(&it))?.is_none() {
                let Some((variable, _)) = easiest_variable(&system) else { return Ok(()) };
                let bounds = Bounds::take(&mut system, variable);
                self.add_shadow(&mut system, &bounds)?;
            }
        }
    }
}

/// The variable whose elimination adds the fewest rows, and whether its shadow is exact.
fn easiest_variable(system: &System) -> Option<(usize, bool)> {
    // For each side, the number of rows and whether one has a coefficient above 1.
    let mut uses: BTreeMap<usize, [(isize, bool); 2]> = BTreeMap::new();
    for (variable, coefficient) in system.rows().flat_map(|row| &row.form.terms) {
        let side = &mut uses.entry(*variable).or_default()[usize::from(*coefficient < IBig::ZERO)];
        *side = (side.0 + 1, side.1 || !coefficient.abs().is_one());
    }
    let costs = uses.into_iter().map(|(variable, [(lower, a), (upper, b)])| {
        (a && b, lower * upper - lower - upper, variable)
    });
    costs.min().map(|(is_inexact, _, variable)| (variable, !is_inexact))
}

impl Bounds {
    fn take(system: &mut System, variable: usize) -> Bounds {
        let mut sides = [Vec::new(), Vec::new()];
        for row in system.take(variable) {
            let coefficient = row.form.coefficient(variable).cloned().unwrap_or_default();
            sides[usize::from(coefficient < IBig::ZERO)].push((coefficient.abs(), row));
        }
        Bounds { variable, sides }
    }

    /// How far each row of one side must be from zero for the shadow to be Pugh's dark one.
    fn margins(&self, side: usize) -> Vec<IBig> {
        let largest = &self.sides[1 - side].iter().fold(IBig::ONE, |a, (b, _)| a.max(b.clone()));
        let margin = |size: &IBig| (largest - IBig::ONE) * size / largest;
        self.sides[side].iter().map(|(size, _)| margin(size)).collect()
    }

    /// Gives the variable the least value that its bounds allow, and says whether there is one.
    fn extend(&self, values: &mut [IBig]) -> bool {
        values[self.variable] = IBig::ZERO;
        let room = |side: usize| {
            self.sides[side].iter().map(|(size, row)| row.form.at(values).div_euclid(size)).min()
        };
        let (least, greatest) = (room(0).map(|room| -room), room(1));
        let fits = least.as_ref().zip(greatest.as_ref()).is_none_or(|(a, b)| a <= b);
        values[self.variable] = least.or(greatest).unwrap_or_default();
        fits
    }
}
