//! A conjunction of linear constraints, and the steps that keep its integer solutions.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::{Abs, UnsignedAbs};

use super::certificate::Reason;
use super::form::{Form, Terms};

/// A form that is at least zero.
#[derive(Clone)]
pub(super) struct Row {
    pub form: Form,
    pub reason: Rc<Reason>,
}

/// The reason for a negative constant.
pub(super) type Absurd = Rc<Reason>;

impl Row {
    pub fn combine((a, first): (&IBig, &Row), (b, second): (&IBig, &Row)) -> Row {
        let parts = [(a.clone(), first.reason.clone()), (b.clone(), second.reason.clone())];
        let form = Form::combine((a, &first.form), (b, &second.form));
        Row { form, reason: Rc::new(Reason::Sum(parts)) }
    }

    fn plus(&self, other: &Row) -> Row {
        Row::combine((&IBig::ONE, self), (&IBig::ONE, other))
    }

    fn tightened(self) -> Row {
        let Some(divisor) = self.form.content() else { return self };
        let form = self.form.divided(&divisor);
        Row { form, reason: Rc::new(Reason::Divided(self.reason, divisor)) }
    }
}

/// A variable, and its value in terms of the variables that are left. It may be among those.
pub(super) type Substitution = (usize, Form);

#[derive(Clone, Default)]
pub(super) struct System {
    /// The strongest row in each direction.
    rows: BTreeMap<Terms, Row>,
    /// Each is a row and its opposite.
    equations: Vec<[Row; 2]>,
}

impl System {
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.values()
    }

    pub fn size(&self) -> usize {
        self.rows.len() + self.equations.len()
    }

    pub fn add_equation(&mut self, both_ways: [Row; 2]) {
        self.equations.push(both_ways);
    }

    pub fn add(&mut self, row: Row) -> Result<(), Absurd> {
        let row = row.tightened();
        if row.form.terms.is_empty() {
            return if row.form.constant < IBig::ZERO { Err(row.reason) } else { Ok(()) };
        }
        let known = self.rows.get(&row.form.terms);
        if known.is_some_and(|known| known.form.constant <= row.form.constant) {
            return Ok(());
        }
        match self.opposite(&row) {
            Some((other, gap)) if gap < IBig::ZERO => return Err(row.plus(other).reason),
            Some((other, gap)) if gap.is_zero() => {
                self.equations.push([row.clone(), other.clone()])
            }
            _ => {}
        }
        self.rows.insert(row.form.terms.clone(), row);
        Ok(())
    }

    /// The row that bounds the form of `row` from above, and that bound.
    pub fn opposite(&self, row: &Row) -> Option<(&Row, IBig)> {
        let other = self.rows.get(&row.form.opposite().terms)?;
        Some((other, &row.form.constant + &other.form.constant))
    }

    /// Removes the rows that mention `variable`.
    pub fn take(&mut self, variable: usize) -> Vec<Row> {
        let taken = self.rows.extract_if(.., |_, row| row.form.coefficient(variable).is_some());
        taken.map(|(_, row)| row).collect()
    }

    /// Takes a step in solving an equation, if there is one. With a coefficient of 1 or -1 it
    /// removes a variable. Otherwise a change of variable makes the coefficients smaller, as a
    /// step of Euclid's algorithm does.
    pub fn reduce_equation(&mut self) -> Result<Option<Substitution>, Absurd> {
        while let Some(equation) = self.equations.pop() {
            let [mut up, mut down] = equation.map(Row::tightened);
            if &up.form.constant + &down.form.constant < IBig::ZERO {
                return Err(up.plus(&down).reason);
            }
            let least = up.form.terms.iter().rev().min_by_key(|(_, c)| c.unsigned_abs());
            let Some((variable, coefficient)) = least.cloned() else {
                [up, down].into_iter().try_for_each(|constant| self.add(constant))?;
                continue;
            };
            if coefficient < IBig::ZERO {
                std::mem::swap(&mut up, &mut down);
            }
            let (own, coefficient) = (Form::variable(variable), coefficient.abs());
            if coefficient.is_one() {
                self.rewrite(variable, |row, c| {
                    let cancelling = if *c > IBig::ZERO { &down } else { &up };
                    Row::combine((&IBig::ONE, row), (&c.abs(), cancelling))
                })?;
                let value = Form::combine((&IBig::ONE, &own), (&IBig::ONE, &down.form));
                return Ok(Some((variable, value)));
            }
            let quotient = Form { constant: IBig::ZERO, ..up.form.divided(&coefficient) };
            let change = Form::combine((&IBig::ONE, &own), (&IBig::NEG_ONE, &quotient));
            let changed = |row: &Row, c: &IBig| {
                let form = Form::combine((&IBig::ONE, &row.form), (c, &change));
                Row { form, reason: row.reason.clone() }
            };
            self.rewrite(variable, changed)?;
            self.equations.push([changed(&up, &coefficient), changed(&down, &-coefficient)]);
            return Ok(Some((variable, Form::combine((&IBig::ONE, &own), (&IBig::ONE, &change)))));
        }
        Ok(None)
    }

    /// Replaces each row that mentions `variable`, given its coefficient there.
    fn rewrite(&mut self, variable: usize, new: impl Fn(&Row, &IBig) -> Row) -> Result<(), Absurd> {
        let rewritten = |row: &Row| Some(new(row, row.form.coefficient(variable)?));
        for row in self.equations.iter_mut().flatten() {
            rewritten(row).into_iter().for_each(|new| *row = new);
        }
        self.take(variable).iter().filter_map(rewritten).try_for_each(|row| self.add(row))
    }
}
