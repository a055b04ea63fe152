//! What a thread remembers while it records.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::{Atom, Constant, Rule, Step, Term, nucleus};

/// `None` if nothing is recorded, or if a premise was made without a recording.
pub(crate) type Trace = Option<Rc<Step>>;

#[derive(Default)]
struct Log {
    steps: u64,
    command: u32,
    /// By the key of the version.
    atoms: FxHashMap<(u64, u64), Rc<Step>>,
    /// The step of a constant's definition, or of its type if it has none. By its id.
    constants: FxHashMap<u64, Rc<Step>>,
    declared: Vec<Constant>,
}

thread_local! {
    static IS_RECORDING: Cell<bool> = const { Cell::new(false) };
    static LOG: RefCell<Log> = RefCell::default();
}

/// While this lasts, the steps that its thread takes are recorded. A thread has one at a time.
pub struct Recording(PhantomData<Rc<()>>);

impl Recording {
    pub fn start() -> Recording {
        assert!(!IS_RECORDING.replace(true), "this thread is recording already");
        Recording(PhantomData)
    }

    /// The steps from here on belong to another command.
    pub fn next_command(&self) {
        LOG.with_borrow_mut(|log| log.command += 1);
    }

    /// The constants that were declared since the last call, in order.
    pub fn take_constants(&self) -> Vec<Constant> {
        LOG.with_borrow_mut(|log| std::mem::take(&mut log.declared))
    }

    /// The step of the constant's definition, or of its type if it has none.
    pub fn step_of_constant(&self, constant: &Constant) -> Option<Rc<Step>> {
        LOG.with_borrow(|log| log.constants.get(&constant.id()).cloned())
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        IS_RECORDING.set(false);
        drop(LOG.take());
    }
}

/// A step from these premises. Without a recording, this is one comparison.
#[inline(always)]
pub(crate) fn step<const N: usize>(rule: impl FnOnce() -> Rule, premises: [&Trace; N]) -> Trace {
    let is_recording = premises.first().map_or_else(|| IS_RECORDING.get(), |first| first.is_some());
    if is_recording { record(rule(), &premises) } else { None }
}

#[cold]
#[inline(never)]
pub(crate) fn record(rule: Rule, premises: &[&Trace]) -> Trace {
    let premises = premises.iter().map(|&premise| premise.clone()).collect::<Option<_>>()?;
    LOG.with_borrow_mut(|log| {
        log.steps += 1;
        Some(Rc::new(Step { serial: log.steps, command: log.command, rule, premises }))
    })
}

#[inline(always)]
pub(crate) fn step_of_atom(atom: &Atom) -> Trace {
    #[cold]
    fn look_up(atom: &Atom) -> Trace {
        LOG.with_borrow(|log| log.atoms.get(&atom.key()).cloned())
    }
    if IS_RECORDING.get() { look_up(atom) } else { None }
}

#[cold]
pub(crate) fn remember_atom(atom: &Atom, rule: Rule, premise: &Trace) {
    let step = record(rule, &[premise]);
    LOG.with_borrow_mut(|log| log.atoms.extend(step.map(|step| (atom.key(), step))));
}

pub(crate) fn remember_constant(constant: &Constant, premise: &Trace) {
    if IS_RECORDING.get() {
        LOG.with_borrow_mut(|log| {
            log.constants.extend(premise.clone().map(|step| (constant.id(), step)));
            log.declared.push(constant.clone());
        });
    }
}

/// The step of a substitution, and those of the versions of atoms that it has made.
#[cold]
pub(crate) fn record_substitution(
    before: &crate::Judgment,
    replacements: &[crate::Replacement],
    after: &nucleus::Judgment,
) -> Trace {
    let new = versions([after.term(), after.ty()], |atom| step_of_atom(atom).is_none());
    let mut old: FxHashMap<u64, Vec<&Atom>> = FxHashMap::default();
    if !new.is_empty() {
        let judgments = replacements.iter().map(|it| &it.value).chain([before]);
        for version in versions(judgments.flat_map(|it| [it.term(), it.ty()]), |_| true) {
            old.entry(version.age()).or_default().push(version);
        }
    }
    let mut premises = vec![before.trace.clone()];
    for replacement in replacements {
        premises.extend([step_of_atom(&replacement.atom), replacement.value.trace.clone()]);
    }
    for version in &new {
        // The versions of an atom differ in what their types assume, and a substitution keeps that.
        let is_lost = |atom: &&Atom| !version.ty().atoms().contains(atom);
        let distance = |old: &&&Atom| old.ty().atoms().iter().filter(is_lost).count();
        premises.push(step_of_atom(old.get(&version.age())?.iter().min_by_key(distance)?));
    }
    let arities = replacements.iter().map(|it| it.arity).collect();
    let step = record(Rule::Substitute(arities), &premises.iter().collect::<Vec<_>>());
    for (index, version) in new.into_iter().enumerate() {
        remember_atom(version, Rule::Retyped(index), &step);
    }
    step
}

/// The wanted versions of atoms that the terms depend on, directly or through other wanted ones.
fn versions<'a>(
    terms: impl IntoIterator<Item = &'a Term>,
    is_wanted: impl Fn(&Atom) -> bool,
) -> Vec<&'a Atom> {
    let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut pending: Vec<&Term> = terms.into_iter().collect();
    while let Some(term) = pending.pop() {
        for atom in term.atoms().iter().filter(|atom| seen.insert(atom.key()) && is_wanted(atom)) {
            found.push(atom);
            pending.push(atom.ty());
        }
    }
    found
}
