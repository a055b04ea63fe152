//! What a thread remembers while it records.

use std::cell::{Cell, RefCell};
use std::collections::hash_map::Entry;
use std::marker::PhantomData;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::{Atom, Constant, Premises, Rule, Step, Subject, Term, nucleus};

/// `None` if nothing is recorded, or if a premise was made without a recording.
pub(crate) type Trace = Option<Rc<Step>>;

#[derive(Default)]
struct Log {
    steps: u64,
    commands: u32,
    running_command: u32,
    /// The step of each version of an atom and of each constant, and their keys, oldest first.
    origins: FxHashMap<Key, Rc<Step>>,
    keys: Vec<Key>,
    declared: Vec<Constant>,
}

/// The key of a version of an atom, or the id of a constant and 0. No age is such an id.
type Key = (u64, u64);

thread_local! {
    static IS_RECORDING: Cell<bool> = const { Cell::new(false) };
    static LOG: RefCell<Log> = RefCell::default();
}

/// While this lasts, the steps that its thread takes are recorded. A thread has one at a time.
pub struct Recording(PhantomData<Rc<()>>);

/// A moment in a recording.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize);

impl Recording {
    pub fn start() -> Recording {
        IS_RECORDING.set(true);
        drop(LOG.take());
        Recording(PhantomData)
    }

    /// A number that no other command has.
    pub fn new_command(&self) -> u32 {
        LOG.with_borrow_mut(|log| {
            log.commands += 1;
            log.commands
        })
    }

    /// The steps from here on belong to another command.
    pub fn start_command(&self) {
        let command = self.new_command();
        LOG.with_borrow_mut(|log| (log.running_command, log.declared) = (command, Vec::new()));
    }

    /// The constants that the latest command has declared, in order.
    pub fn declared(&self) -> Vec<Constant> {
        LOG.with_borrow(|log| log.declared.clone())
    }

    pub fn mark(&self) -> Mark {
        Mark(LOG.with_borrow(|log| log.keys.len()))
    }

    /// Frees the steps of the atoms and constants that were made since `mark`.
    pub fn forget_since(&self, mark: Mark) {
        LOG.with_borrow_mut(|log| {
            for key in log.keys.split_off(mark.0.min(log.keys.len())) {
                log.origins.remove(&key);
            }
        });
    }

    /// Frees the derivation of a constant.
    pub fn forget(&self, constant: &Constant) {
        drop(LOG.with_borrow_mut(|log| log.origins.remove(&(constant.id(), 0))));
    }

    /// A step that another recording has stored.
    pub fn restore(
        &self,
        command: u32,
        (rule, subject): (Rule, Subject),
        premises: Premises,
    ) -> Rc<Step> {
        LOG.with_borrow_mut(|log| log.step(command, rule, subject, premises))
    }

    /// Gives an atom from the loader the step that it was stored with.
    pub fn restore_atom(&self, atom: &Atom, step: Rc<Step>) {
        remember(atom.key(), Some(step));
    }

    /// Gives a constant from the loader the step that it was stored with.
    pub fn restore_constant(&self, constant: &Constant, step: Rc<Step>) {
        remember((constant.id(), 0), Some(step));
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        IS_RECORDING.set(false);
        drop(LOG.take());
    }
}

impl Log {
    fn step(&mut self, command: u32, rule: Rule, subject: Subject, premises: Premises) -> Rc<Step> {
        self.steps += 1;
        Rc::new(Step { serial: self.steps, command, rule, subject, premises })
    }
}

/// A step from these premises. Without a recording, this is one comparison.
#[inline(always)]
pub(crate) fn step<const N: usize>(rule: impl FnOnce() -> Rule, premises: [&Trace; N]) -> Trace {
    step_about(move || (rule(), Subject::None), premises)
}

#[inline(always)]
pub(crate) fn step_about<const N: usize>(
    what: impl FnOnce() -> (Rule, Subject),
    premises: [&Trace; N],
) -> Trace {
    if !premises.first().map_or_else(|| IS_RECORDING.get(), |first| first.is_some()) {
        return None;
    }
    record_described(what, premises)
}

/// Its arguments fit in registers, so a caller needs no room for a step that it does not record.
#[cold]
#[inline(never)]
fn record_described<const N: usize>(
    what: impl FnOnce() -> (Rule, Subject),
    premises: [&Trace; N],
) -> Trace {
    let (rule, subject) = what();
    record(rule, subject, &premises)
}

#[cold]
#[inline(never)]
pub(crate) fn record(rule: Rule, subject: Subject, premises: &[&Trace]) -> Trace {
    let premises = premises.iter().map(|&premise| premise.clone()).collect::<Option<_>>()?;
    Some(LOG.with_borrow_mut(|log| log.step(log.running_command, rule, subject, premises)))
}

/// The step `Fresh` or `Retyped` that made this version of the atom.
#[inline(always)]
pub fn step_of_atom(atom: &Atom) -> Option<Rc<Step>> {
    if IS_RECORDING.get() { recall(atom.key()) } else { None }
}

/// The step of the constant's definition, or of its type if it has none.
pub fn step_of_constant(constant: &Constant) -> Option<Rc<Step>> {
    if IS_RECORDING.get() { recall((constant.id(), 0)) } else { None }
}

#[cold]
fn recall(key: Key) -> Trace {
    LOG.with_borrow(|log| log.origins.get(&key).cloned())
}

#[cold]
fn remember(key: Key, step: Trace) {
    LOG.with_borrow_mut(|log| {
        if let (Entry::Vacant(entry), Some(step)) = (log.origins.entry(key), step) {
            entry.insert(step);
            log.keys.push(key);
        }
    });
}

pub(crate) fn remember_atom(atom: &Atom, step: Trace) {
    remember(atom.key(), step);
}

pub(crate) fn remember_constant(constant: &Constant, premise: &Trace) {
    if IS_RECORDING.get() {
        remember((constant.id(), 0), premise.clone());
        LOG.with_borrow_mut(|log| log.declared.push(constant.clone()));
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
    let step =
        record(Rule::Substitute(arities), Subject::None, &premises.iter().collect::<Vec<_>>());
    for (index, version) in new.into_iter().enumerate() {
        remember_atom(version, record(Rule::Retyped(index), Subject::None, &[&step]));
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
