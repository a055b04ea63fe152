//! The order in which recorded steps are replayed, and which of them are used as lemmas.

use std::rc::Rc;

use andromeda_record::{Rule as Recorded, Step};
use rustc_hash::FxHashMap;

use crate::failure::Outcome;
use crate::scope::{Derived, Lemma};
use crate::term::{Shape, Term};
use crate::{Elaborator, deeper};

/// Conclusions by the serial numbers of their steps, which mostly come in a row.
#[derive(Default)]
pub(crate) struct BySerial(FxHashMap<u64, Box<[Option<Derived>; PAGE as usize]>>);

const PAGE: u64 = 64;

impl BySerial {
    pub fn get(&self, serial: u64) -> Option<Derived> {
        self.0.get(&(serial / PAGE))?[(serial % PAGE) as usize]
    }

    pub fn insert(&mut self, serial: u64, derived: Derived) {
        let page = self.0.entry(serial / PAGE).or_insert_with(|| Box::new([None; _]));
        page[(serial % PAGE) as usize] = Some(derived);
    }
}

/// A step that waits for its operands.
struct Task<'a> {
    step: &'a Step,
    /// How many of them are done.
    done: usize,
    /// If it concludes an equation, perhaps a term that the left side is about to be unified with.
    left: Option<Term>,
}

/// The steps whose conclusions `replay` takes, in an order that lets the earlier ones tell the
/// left sides of the later ones. A hint is none of them, since each use has its own levels.
fn operand(step: &Step, index: usize) -> Option<&Step> {
    let operand = match (&step.rule, &step.premises[..]) {
        (Recorded::ReflectApplied { .. }, [_, arguments @ ..]) => arguments.get(index),
        (Recorded::BetaThrough(_), premises) => premises.iter().nth_back(index),
        (Recorded::ConvertEquation, [equation, types])
            if matches!(types.rule, Recorded::UniqueTyping) =>
        {
            [equation].into_iter().chain(&types.premises).nth(index)
        }
        (Recorded::Reflect, [witness])
            if matches!(witness.rule, Recorded::WitnessByLhs | Recorded::WitnessByRhs) =>
        {
            witness.premises.get(index)
        }
        (_, premises) => premises.get(index),
    };
    operand.map(|it| &**it)
}

impl Elaborator {
    /// Derives the last step of a scope.
    pub(crate) fn derive_root(&mut self, step: &Step) -> Outcome<Derived> {
        self.scope.command = step.command;
        self.premise(step)
    }

    /// The step as a lemma, which is made once.
    pub(crate) fn lemma(&mut self, step: &Step, name: Option<&str>) -> Outcome<Rc<Lemma>> {
        if let Some(known) = self.lemmas.get(&step.serial) {
            return Ok(known.clone());
        }
        let lemma = Rc::new(deeper(|| self.generalise(name, |this, _| this.derive_root(step)))?);
        self.lemmas.insert(step.serial, lemma.clone());
        Ok(lemma)
    }

    /// Whether each use of the step is at new levels, and refers to a derivation in another scope.
    pub(crate) fn is_lemma(&self, step: &Step) -> bool {
        let is_earlier =
            step.command != self.scope.command || self.lemmas.contains_key(&step.serial);
        is_earlier && !self.levels.type_in_type && !step.premises.is_empty()
    }

    pub(crate) fn premise(&mut self, step: &Step) -> Outcome<Derived> {
        if !self.is_lemma(step) {
            return self.derive(step);
        }
        let lemma = self.lemma(step, None)?;
        self.use_lemma(&lemma)
    }

    /// Derives a step within this scope. One without premises is at new levels each time.
    pub(crate) fn derive(&mut self, step: &Step) -> Outcome<Derived> {
        if let Some(known) = self.scope.derived.get(step.serial) {
            return Ok(known);
        }
        if step.premises.is_empty() {
            return deeper(|| self.replay(step, None));
        }
        // A derivation may be millions of steps deep.
        let (mut task, mut waiting) = (Task { step, done: 0, left: None }, Vec::new());
        loop {
            if let Some(step) = operand(task.step, task.done) {
                let is_due = !step.premises.is_empty()
                    && self.scope.derived.get(step.serial).is_none()
                    && !self.is_lemma(step);
                let next =
                    is_due.then(|| Task { step, done: 0, left: self.left_of_operand(&task) });
                task.done += 1;
                waiting.extend(next.map(|next| std::mem::replace(&mut task, next)));
                continue;
            }
            self.check_limits()?;
            let derived = deeper(|| self.replay(task.step, task.left))?;
            self.scope.derived.insert(task.step.serial, derived);
            let Some(outer) = waiting.pop() else { return Ok(derived) };
            task = outer;
        }
    }

    /// For the next operand of the task.
    fn left_of_operand(&mut self, task: &Task) -> Option<Term> {
        let first = || self.scope.derived.get(operand(task.step, 0)?.serial);
        match (&task.step.rule, task.done) {
            (Recorded::Transitivity | Recorded::ConvertEquation | Recorded::Reflect, 0) => {
                task.left
            }
            (Recorded::Transitivity, _) => {
                let middle = first()?.equation().ok()?.right;
                Some(self.term(middle))
            }
            (Recorded::CongrCall, 0) => Some(self.parts_of_call(task.left?)?.0),
            (Recorded::CongrCall, _) => Some(self.parts_of_call(task.left?)?.1),
            (&Recorded::BetaThrough(count), 1) => {
                let call = first()?.term().ok().map(|call| self.term(call))?;
                (0..count).try_fold(call, |call, _| Some(self.parts_of_call(call)?.0))
            }
            _ => None,
        }
    }

    fn parts_of_call(&self, term: Term) -> Option<(Term, Term)> {
        if let Shape::Apply(_, head, argument) = self.terms[term].shape {
            Some((head, argument))
        } else {
            None
        }
    }
}
