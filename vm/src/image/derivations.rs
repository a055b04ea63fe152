//! The recorded steps of an image. A later file takes judgments apart, so it needs their
//! derivations and not only that they were verified.

use std::rc::Rc;

use andromeda_record::nucleus::loader::Row;
use andromeda_record::{Constant, Name, Recording, Rule, Shape, Step, Subject, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::claims::StoredClaim;
use super::flatten::{Flattener, push, text};
use super::{Digest, Image, Linker, Origin};
use crate::bytecode::FileId;
use crate::{Machine, deeper};

/// Whether a linker restores the steps that only the proofs of theorems use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proofs {
    Restored,
    LeftOut,
}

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

impl Image {
    /// For each step, whether another file can use it. The others serve only the proofs of theorems.
    fn visible_steps(&self) -> Option<Vec<bool>> {
        let (stored, judgments) = (&self.tables.derivations, &self.tables.judgments);
        let row_of = |judgment| Some(judgments.get(judgment as usize)?.0);
        let theorems: FxHashSet<_> =
            self.claims.iter().filter_map(|it| row_of(it.theorem()?)).collect();
        let term = |row: u32| self.tables.terms.get(row as usize);
        let is_defined = |&judgment: &u32| {
            matches!(
                row_of(judgment).and_then(term),
                Some(Row::Constant { definition: Some(_), .. })
            )
        };
        let helpers: FxHashSet<_> =
            self.claims.iter().filter_map(StoredClaim::helper).filter(is_defined).collect();
        let atoms = stored.of_rows.iter().filter(|it| matches!(term(it.0), Some(Row::Atom { .. })));
        let mut is_visible = vec![false; stored.steps.len()];
        for &(_, step) in
            stored.of_judgments.iter().filter(|it| !helpers.contains(&it.0)).chain(atoms)
        {
            *is_visible.get_mut(step as usize)? = true;
        }
        for (index, row) in stored.steps.iter().enumerate().rev() {
            let (true, StepRow::Own { subject, premises, .. }) = (is_visible[index], row) else {
                continue;
            };
            for &back in premises {
                is_visible[index.checked_sub(back as usize)?] = true;
            }
            if let StoredSubject::Constant(row) = *subject
                && let Some(step) =
                    step_at(&stored.of_rows, row).filter(|_| !theorems.contains(&row))
            {
                *is_visible.get_mut(step as usize)? = true;
            }
        }
        Some(is_visible)
    }
}

impl Linker {
    /// The constants of a linked file that are theorems, or that only their proofs use.
    pub fn proofs(&self, file: FileId) -> &[Constant] {
        self.proofs.get(&file).map_or(&[], Vec::as_slice)
    }

    /// Frees the derivations of those, as if the file had been linked without them.
    pub fn forget_proofs(&self, machine: &Machine, file: FileId) {
        if let Some(recording) = &machine.recording {
            self.proofs(file).iter().for_each(|constant| recording.forget(constant));
        }
    }

    /// The steps of an image, whose rows are these terms.
    pub(super) fn restore_steps(
        &mut self,
        recording: &Recording,
        (image, proofs): (&Image, Proofs),
        terms: &[Term],
    ) -> Option<Vec<Option<Rc<Step>>>> {
        let (stored, rank) = (&image.tables.derivations, *self.ranks.get(&image.file)?);
        let is_visible = image.visible_steps()?;
        let atom = |((origin, name), index): (&(Option<Origin>, Option<String>), u64)| {
            let bound = BOUND_ATOM | u64::from(rank) << 32 | index;
            let age = origin.map_or(Some(bound), |origin| self.age(origin))?;
            Some(Subject::Atom(age, name.as_deref().map(Name::new).unwrap_or_default()))
        };
        let atoms: Vec<_> = stored.atoms.iter().zip(0..).map(atom).collect::<Option<_>>()?;
        let mut steps: Vec<Option<Rc<Step>>> = Vec::with_capacity(stored.steps.len());
        let mut commands = FxHashMap::default();
        for (row, &is_visible) in stored.steps.iter().zip(&is_visible) {
            steps.push(match row {
                _ if !is_visible && proofs == Proofs::LeftOut => None,
                StepRow::Landmark(digest) => Some(self.landmarks.step(digest)?.clone()),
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
                        steps.iter().nth_back((back as usize).checked_sub(1)?)?.clone()
                    };
                    let premises = premises.iter().map(premise).collect::<Option<_>>()?;
                    let command =
                        commands.entry(command).or_insert_with(|| recording.new_command());
                    Some(recording.restore(*command, (rule.clone(), subject), premises))
                }
            });
        }
        for &(row, position) in &stored.of_rows {
            let Some(step) = steps.get(position as usize)?.clone() else { continue };
            match terms.get(row as usize)?.shape() {
                Shape::Atom(atom) => recording.restore_atom(atom, step),
                Shape::Constant(constant) => {
                    recording.restore_constant(constant, step);
                    if !is_visible[position as usize] {
                        self.proofs.entry(image.file).or_default().push(constant.clone());
                    }
                }
                _ => return None,
            }
        }
        for &(step, digest) in &stored.landmarks {
            steps.get(step as usize)?.iter().for_each(|step| self.landmarks.add_step(digest, step));
        }
        Some(steps)
    }
}
