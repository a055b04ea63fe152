//! The recorded steps of an image. A later file takes judgments apart, so it needs their
//! derivations and not only that they were verified.

use std::rc::Rc;

use andromeda_record::{Name, Recording, Rule, Shape, Step, Subject, Term};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::flatten::{Flattener, push, text};
use super::{Digest, Linker, Origin};
use crate::deeper;

/// All empty unless the machine records.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Derivations {
    /// Each after its premises, and after the rows of the constants that it names.
    pub steps: Vec<StepRow>,
    /// An atom has no origin if the steps bind it and no term of the image holds it.
    pub atoms: Vec<(Option<Origin>, Option<String>)>,
    /// The last step for a position among the judgments, and for the row of an atom or a constant.
    /// Both are sorted.
    pub of_judgments: Vec<(u32, u32)>,
    pub of_rows: Vec<(u32, u32)>,
    /// The steps that other images refer to by digest.
    pub landmarks: Vec<(u32, Digest)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum StepRow {
    /// Commands are numbered from 0, and a premise is given by how many rows earlier it is.
    Own {
        command: u32,
        rule: Rule,
        subject: StoredSubject,
        premises: SmallVec<[u32; 4]>,
    },
    Landmark(Box<Digest>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum StoredSubject {
    None,
    /// With its row among the terms.
    Constant(u32),
    /// With a position among the atoms.
    Atom(u32),
}

/// The positions that a flattener has given so far: by serial number, by age, and by command.
#[derive(Default)]
pub(super) struct StepRows {
    steps: FxHashMap<u64, u32>,
    atoms: FxHashMap<u64, u32>,
    commands: FxHashMap<u32, u32>,
}

/// The age of an atom without an origin starts with this bit, which the nucleus gives to none.
const BOUND_ATOM: u64 = 1 << 63;

pub(super) fn step_at(sorted: &[(u32, u32)], position: u32) -> Option<u32> {
    sorted.binary_search_by_key(&position, |it| it.0).ok().map(|index| sorted[index].1)
}

impl Derivations {
    pub fn name_atoms(&mut self, rows: &StepRows, origin: impl Fn(&u64) -> Option<Origin>) {
        for (age, &position) in &rows.atoms {
            self.atoms[position as usize].0 = origin(age);
        }
    }
}

impl Flattener<'_> {
    pub fn step(&mut self, step: &Rc<Step>) -> u32 {
        if let Some(&position) = self.steps.steps.get(&step.serial) {
            return position;
        }
        let row = match self.linker.landmarks.of_step(step) {
            Some(digest) => StepRow::Landmark(Box::new(digest)),
            None => deeper(|| self.own_step(step)),
        };
        let position = push(&mut self.tables.derivations.steps, row);
        self.steps.steps.insert(step.serial, position);
        position
    }

    fn own_step(&mut self, step: &Step) -> StepRow {
        let mut premises: SmallVec<_> = step.premises.iter().map(|it| self.step(it)).collect();
        let subject = match &step.subject {
            Subject::None => StoredSubject::None,
            Subject::Constant(constant) => StoredSubject::Constant(self.constant(constant)),
            Subject::Atom(age, name) => {
                let new = || push(&mut self.tables.derivations.atoms, (None, text(name)));
                StoredSubject::Atom(*self.steps.atoms.entry(*age).or_insert_with(new))
            }
        };
        let position = self.tables.derivations.steps.len() as u32;
        premises.iter_mut().for_each(|premise| *premise = position - *premise);
        let next = self.steps.commands.len() as u32;
        let command = *self.steps.commands.entry(step.command).or_insert(next);
        StepRow::Own { command, rule: step.rule.clone(), subject, premises }
    }
}

impl Linker {
    /// The steps of an image of this rank, whose rows are these terms.
    pub(super) fn restore_steps(
        &mut self,
        recording: &Recording,
        (stored, rank): (&Derivations, u32),
        terms: &[Term],
    ) -> Option<Vec<Rc<Step>>> {
        let atom = |((origin, name), index): (&(Option<Origin>, Option<String>), u64)| {
            let bound = BOUND_ATOM | u64::from(rank) << 32 | index;
            let age = origin.map_or(Some(bound), |origin| self.age(origin))?;
            Some(Subject::Atom(age, name.as_deref().map(Name::new).unwrap_or_default()))
        };
        let atoms: Vec<_> = stored.atoms.iter().zip(0..).map(atom).collect::<Option<_>>()?;
        let mut steps: Vec<Rc<Step>> = Vec::with_capacity(stored.steps.len());
        let mut commands = FxHashMap::default();
        for row in &stored.steps {
            steps.push(match row {
                StepRow::Landmark(digest) => self.landmarks.step(digest)?.clone(),
                StepRow::Own { command, rule, subject, premises } => {
                    let subject = match *subject {
                        StoredSubject::None => Subject::None,
                        StoredSubject::Atom(index) => atoms.get(index as usize)?.clone(),
                        StoredSubject::Constant(row) => match terms.get(row as usize)?.shape() {
                            Shape::Constant(constant) => Subject::Constant(constant.clone()),
                            _ => return None,
                        },
                    };
                    let premise = |&back: &u32| {
                        steps.iter().nth_back((back as usize).checked_sub(1)?).cloned()
                    };
                    let premises = premises.iter().map(premise).collect::<Option<_>>()?;
                    let command =
                        commands.entry(command).or_insert_with(|| recording.new_command());
                    recording.restore(*command, (rule.clone(), subject), premises)
                }
            });
        }
        for &(row, step) in &stored.of_rows {
            let step = steps.get(step as usize)?.clone();
            match terms.get(row as usize)?.shape() {
                Shape::Atom(atom) => recording.restore_atom(atom, step),
                Shape::Constant(constant) => recording.restore_constant(constant, step),
                _ => return None,
            }
        }
        for &(step, digest) in &stored.landmarks {
            self.landmarks.add_step(digest, steps.get(step as usize)?);
        }
        Some(steps)
    }
}
