//! Digests of what an image defines and does, each covering all that the thing can reach.
//!
//! They are Merkle digests, so they depend neither on sharing nor on the rest of the image. They
//! cover the names by which other images refer to things, so while a digest stays the same, those
//! names keep their meaning. References can form cycles, so there the tree stops: whatever reaches
//! one covers the history of all the references of the file that owns it.
//!
//! A constant covers the facts that its own command notes, and those mention it. So such a command
//! is digested twice, the first time without them.

use andromeda_record::nucleus::loader::Row;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::derivations::{StepRow, StoredSubject, step_at};
use super::landmarks::HEAVY;
use super::summary::{Digest, Partial, Summary, digest_of};
use super::{Code, Command, Effect, Image, Kind, Known, Node, StoredFact, ValueIndex};
use crate::bytecode::{CommandId, Constant, DefId, FileId, Unit};
use crate::facts::Aspect;

#[derive(Debug, Serialize, Deserialize)]
pub struct Digests {
    /// Sorted, as the units are.
    definitions: Vec<(DefId, Digest)>,
    units: Vec<(CommandId, Digest)>,
    /// For the solutions, and for the facts about older constants, by their first values.
    effects: Vec<(ValueIndex, Digest)>,
    references: Digest,
}

fn find<K: Ord + Copy>(sorted: &[(K, Digest)], key: K) -> Option<Digest> {
    sorted.binary_search_by_key(&key, |&(key, _)| key).ok().map(|position| sorted[position].1)
}

impl Digests {
    /// `None` for a constructor or an operation, which has no value.
    pub fn definition(&self, key: DefId) -> Option<Digest> {
        find(&self.definitions, key)
    }

    /// The digests of the commands that a part of `image` replays, and of its other effects that
    /// no name covers, in order.
    pub fn replays(&self, image: &Image, part: usize) -> Vec<Digest> {
        let replayed = |effect: &Effect| match *effect {
            Effect::Replay(command) => find(&self.units, command),
            Effect::Implicits(first) | Effect::Fact(StoredFact { subject: first, .. }) => {
                find(&self.effects, first)
            }
            _ => None,
        };
        image.parts.get(part).into_iter().flatten().filter_map(replayed).collect()
    }

    /// `image` comes from a [`Recorder`](super::Recorder). `of_file` gives the digests of the files
    /// that it requires, and none for the prelude, which is the same for all. The image gets its
    /// landmarks.
    pub fn of<'a>(
        image: &mut Image,
        of_file: &'a dyn Fn(FileId) -> Option<&'a Digests>,
    ) -> Digests {
        let (terms, values, definitions, units, term_landmarks, value_landmarks) = <_>::default();
        let mut digester = Digester {
            image,
            of_file,
            declared: declared_rows(image),
            terms,
            steps: Vec::new(),
            values,
            definitions,
            units,
            effects: Vec::new(),
            term_landmarks,
            value_landmarks,
        };
        image.commands.iter().for_each(|command| digester.command(command));
        digester.terms(image.tables.terms.len() as u32, &Noted::default());
        let (step_landmarks, references) = (digester.step_landmarks(), digester.references());
        digester.implicits();
        let Digester { definitions, units, effects, term_landmarks, value_landmarks, .. } =
            digester;
        image.tables.derivations.landmarks = step_landmarks;
        image.tables.term_landmarks = completed(term_landmarks, references);
        image.tables.value_landmarks = completed(value_landmarks, references);
        Digests {
            definitions: completed(definitions, references),
            units: completed(units, references),
            effects: completed(effects, references),
            references,
        }
    }
}

fn completed<K: Ord>(
    partial: impl IntoIterator<Item = (K, Partial)>,
    references: Digest,
) -> Vec<(K, Digest)> {
    let complete = |Partial { digest, reaches_own_reference, .. }| match reaches_own_reference {
        true => digest_of(&(digest, references)),
        false => digest,
    };
    let mut sorted: Vec<_> = partial.into_iter().map(|(key, it)| (key, complete(it))).collect();
    sorted.sort_unstable();
    sorted
}

/// The row of the term of a value that is a judgment.
fn row_of(image: &Image, value: ValueIndex) -> Option<u32> {
    match image.tables.values[value as usize].kind {
        Kind::Judgment(index) => Some(image.tables.judgments[index as usize].0),
        _ => None,
    }
}

/// The key under which each row that is a constant of this file was declared.
fn declared_rows(image: &Image) -> FxHashMap<u32, DefId> {
    let commands = image.commands.iter().filter(|command| command.declares_constants);
    let definitions = commands.flat_map(|command| &command.definitions);
    definitions.filter_map(|(named, value)| Some((row_of(image, *value)?, named.key))).collect()
}

/// What a command has noted about its own constants.
#[derive(Default)]
struct Noted {
    command: Option<CommandId>,
    all: Option<Partial>,
    /// No one sees the definition of a sealed constant, so it covers only the facts about itself.
    sealed: FxHashMap<u32, Partial>,
}

struct Digester<'a, 'i> {
    image: &'i Image,
    of_file: &'a dyn Fn(FileId) -> Option<&'a Digests>,
    declared: FxHashMap<u32, DefId>,
    terms: Vec<Partial>,
    steps: Vec<Digest>,
    values: Vec<Partial>,
    definitions: FxHashMap<DefId, Partial>,
    units: FxHashMap<CommandId, Partial>,
    effects: Vec<(ValueIndex, Partial)>,
    term_landmarks: Vec<(u32, Partial)>,
    value_landmarks: Vec<(ValueIndex, Partial)>,
}

impl Digester<'_, '_> {
    fn definition(&self, key: DefId) -> Option<Partial> {
        let foreign = || Some((self.of_file)(key.command.file)?.definition(key)?.into());
        self.definitions.get(&key).copied().or_else(foreign)
    }

    fn unit(&self, Code { command, .. }: Code) -> Option<Partial> {
        let foreign = || Some(find(&(self.of_file)(command.file)?.units, command)?.into());
        self.units.get(&command).copied().or_else(foreign)
    }

    fn term(&self, row: u32) -> Option<Partial> {
        self.terms.get(row as usize).copied()
    }

    /// Goes on to the row `end`.
    fn terms(&mut self, end: u32, noted: &Noted) {
        let (tables, mut unnamed) = (&self.image.tables, 0_u32);
        for position in self.terms.len() as u32..end {
            let (row, declared) =
                (&tables.terms[position as usize], self.declared.get(&position).copied());
            let mut summary = Summary::default();
            let former = |summary: &mut Summary, former: u8, children: &[u32]| {
                summary.add(&(former, children.len()));
                children.iter().for_each(|&child| _ = summary.include(self.term(child)));
            };
            match *row {
                Row::Universe => former(&mut summary, 0, &[]),
                Row::Bound(index) => _ = summary.add(&(1_u8, index)),
                Row::Known(index) => match tables.known[index as usize] {
                    Known::Constant(key) => {
                        _ = summary.add(&(2_u8, key)).include(self.definition(key))
                    }
                    Known::Landmark(digest) => _ = summary.add(&(11_u8, digest)),
                },
                Row::Constant { ref name, ty, definition } => {
                    former(&mut summary, 3, &[ty]);
                    match noted.sealed.get(&position) {
                        Some(&own_facts) => summary.include(Some(own_facts)),
                        None => summary
                            .include(definition.and_then(|it| self.term(it)))
                            .include(noted.all),
                    };
                    unnamed += u32::from(declared.is_none());
                    let identity = declared.ok_or((noted.command, unnamed));
                    summary.add(&(name, self.image.file, identity));
                }
                Row::Atom { age, ref name, ty, retyped } => {
                    former(&mut summary, 4, &[ty]);
                    summary.add(&(tables.atoms[age as usize], name, retyped));
                }
                Row::Product { ref name, domain, codomain } => {
                    former(&mut summary, 5, &[domain, codomain]);
                    summary.add(name);
                }
                Row::Lambda { ty, body } => former(&mut summary, 6, &[ty, body]),
                Row::Apply { head, ty, argument } => former(&mut summary, 7, &[head, ty, argument]),
                Row::Equality { ty, lhs, rhs } => former(&mut summary, 8, &[ty, lhs, rhs]),
                Row::Refl { ty, term } => former(&mut summary, 9, &[ty, term]),
                Row::Assuming { term, ref atoms, ref bound } => {
                    former(&mut summary, 10, atoms);
                    summary.add(bound).include(self.term(term));
                }
            }
            let step = step_at(&tables.derivations.of_rows, position);
            if let Some(step) = step.filter(|_| !noted.sealed.contains_key(&position)) {
                summary.add(&self.step(step));
            }
            let partial = summary.finish();
            let is_constant = matches!(row, Row::Constant { .. });
            let is_landmark = match row {
                Row::Atom { .. } => true,
                Row::Constant { .. } => declared.is_none(),
                _ => partial.weight > HEAVY,
            };
            self.term_landmarks.extend(is_landmark.then_some((position, partial)));
            self.terms.push(if is_landmark || is_constant { partial.named() } else { partial });
        }
    }

    /// Goes through the steps no further than it must, since later ones name later rows. It leaves
    /// out the number of a bound atom, which depends on the rest of the image.
    fn step(&mut self, index: u32) -> Digest {
        let derivations = &self.image.tables.derivations;
        while let Some(row) = derivations.steps[..=index as usize].get(self.steps.len()) {
            let digest = match row {
                StepRow::Landmark(digest) => **digest,
                StepRow::Own { rule, subject, premises, .. } => {
                    let mut summary = Summary::default();
                    summary.add(rule);
                    match *subject {
                        StoredSubject::None => {}
                        StoredSubject::Constant(row) => _ = summary.include(self.term(row)),
                        StoredSubject::Atom(at) => _ = summary.add(&derivations.atoms[at as usize]),
                    }
                    for &back in premises {
                        summary
                            .bytes
                            .extend_from_slice(&self.steps[self.steps.len() - back as usize]);
                    }
                    summary.finish().digest
                }
            };
            self.steps.push(digest);
        }
        self.steps[index as usize]
    }

    /// A step goes by its conclusion too, which tells apart the atoms that it binds. Those of atoms
    /// come first: a step keeps its first name, and that must last as long as the atom.
    fn step_landmarks(&mut self) -> Vec<(u32, Digest)> {
        let tables = &self.image.tables;
        let is_atom = |row: u32| matches!(tables.terms[row as usize], Row::Atom { .. });
        let atoms = tables.derivations.of_rows.iter().filter(|it| is_atom(it.0));
        let atoms = atoms.map(|&(row, step)| ((row, row), step));
        let judgments = tables.derivations.of_judgments.iter();
        let judgments = judgments.map(|&(index, step)| (tables.judgments[index as usize], step));
        let landmark = |((term, ty), step)| {
            let mut summary = Summary::default();
            summary.add(&self.step(step)).include(self.term(term)).include(self.term(ty));
            (step, summary.finish().digest)
        };
        atoms.chain(judgments).map(landmark).collect()
    }

    fn command(&mut self, command: &Command) {
        if let Some(unit) = &command.unit {
            self.units.insert(unit.command, self.code(unit).named());
        }
        let (image, rows) = (self.image, self.terms.len() as u32);
        let (own, older): (Vec<&StoredFact>, Vec<_>) = command.facts.iter().partition(|fact| {
            let is_new = |row| {
                row >= rows && matches!(image.tables.terms[row as usize], Row::Constant { .. })
            };
            row_of(image, fact.subject).is_some_and(is_new)
        });
        let mut noted = Noted { command: Some(command.id), ..Noted::default() };
        if !own.is_empty() {
            self.note(&own, command.rows, &mut noted);
        }
        self.terms(command.rows, &noted);
        for (named, value) in &command.definitions {
            let mut summary = Summary::default();
            summary.include(command.initial.map(|initial| self.value(initial)));
            summary.include(Some(self.value(*value)));
            self.definitions.insert(named.key, summary.finish().named());
        }
        for fact in older {
            let digest = self.facts([fact]);
            self.effects.push((fact.subject, digest));
        }
        // Other files reach the values of facts too, and need their landmarks.
        own.iter().for_each(|fact| _ = self.value(fact.subject.max(fact.value)));
    }

    /// The first pass over a command, which leaves nothing behind but `noted`.
    fn note(&mut self, facts: &[&StoredFact], end: u32, noted: &mut Noted) {
        let (terms, values, steps) = (self.terms.len(), self.values.len(), self.steps.len());
        let landmarks = (self.term_landmarks.len(), self.value_landmarks.len());
        let subject = |fact: &StoredFact| row_of(self.image, fact.subject);
        let sealed = facts.iter().filter(|it| it.aspect == Aspect::Sealed);
        let about =
            |row| Vec::from_iter(facts.iter().copied().filter(|it| subject(it) == Some(row)));
        let sealed =
            Vec::from_iter(sealed.filter_map(|it| subject(it)).map(|row| (row, about(row))));
        noted.sealed.extend(sealed.iter().map(|&(row, _)| (row, Digest::default().into())));
        self.terms(end, noted);
        noted.all = Some(self.facts(facts.iter().copied()));
        noted.sealed.extend(sealed.into_iter().map(|(row, facts)| (row, self.facts(facts))));
        self.terms.truncate(terms);
        self.values.truncate(values);
        self.steps.truncate(steps);
        self.term_landmarks.truncate(landmarks.0);
        self.value_landmarks.truncate(landmarks.1);
    }

    fn facts<'f>(&mut self, facts: impl IntoIterator<Item = &'f StoredFact>) -> Partial {
        let mut summary = Summary::default();
        for &StoredFact { subject, aspect, value } in facts {
            summary
                .add(&aspect)
                .include(Some(self.value(subject)))
                .include(Some(self.value(value)));
        }
        summary.finish().named()
    }

    fn code(&self, unit: &Unit) -> Partial {
        let mut summary = Summary::default();
        summary.add(unit);
        for constant in &unit.constants {
            if let Constant::Import(import) = constant {
                summary.include(self.definition(import.key));
            }
        }
        summary.finish()
    }

    /// Goes through the values no further than it must, as the linker does.
    fn value(&mut self, index: ValueIndex) -> Partial {
        while self.values.len() <= index as usize {
            let position = self.values.len();
            let partial = self.node(&self.image.tables.values[position]);
            let is_landmark = partial.weight > HEAVY;
            self.value_landmarks.extend(is_landmark.then_some((position as u32, partial)));
            self.values.push(if is_landmark { partial.named() } else { partial });
        }
        self.values[index as usize]
    }

    fn node(&mut self, Node { kind, children }: &Node) -> Partial {
        let (tables, mut summary) = (&self.image.tables, Summary::default());
        // A position in a table depends on the rest of the image, so what it refers to goes in.
        match *kind {
            Kind::Data(index) => {
                summary.add(&(Kind::Data(0), &tables.constructors[index as usize]))
            }
            Kind::Judgment(index) => {
                let (term, ty) = tables.judgments[index as usize];
                if let Some(step) = step_at(&tables.derivations.of_judgments, index) {
                    summary.add(&self.step(step));
                }
                summary.add(&Kind::Judgment(0)).include(self.term(term)).include(self.term(ty))
            }
            Kind::Closure(code) | Kind::Handler(code) | Kind::Place(code) => {
                summary.add(kind).include(self.unit(code))
            }
            Kind::Dynamic(key) => summary.add(kind).include(self.definition(key)),
            Kind::Reference(origin) if origin.file == self.image.file => {
                summary.reaches_own_reference = true;
                summary.add(kind)
            }
            Kind::Reference(origin) => {
                let owner = (self.of_file)(origin.file);
                summary.add(kind).include(owner.map(|owner| owner.references.into()))
            }
            Kind::Continuation(ref segments) => {
                let frames = segments.iter().flat_map(|segment| &segment.frames);
                let calls = frames.flat_map(|frame| [frame.call, frame.tail_call]).flatten();
                calls.fold(summary.add(kind), |summary, code| summary.include(self.unit(code)))
            }
            Kind::String(ref text) => {
                summary.weight = (text.len() / size_of::<Digest>()).min(HEAVY as usize) as u32;
                summary.add(kind)
            }
            Kind::Integer(ref bytes) => {
                summary.weight = (bytes.len() / size_of::<Digest>()).min(HEAVY as usize) as u32;
                summary.add(kind)
            }
            Kind::Unit
            | Kind::Landmark(_)
            | Kind::Partial
            | Kind::External(_)
            | Kind::Time(_)
            | Kind::Equation
            | Kind::Name(_)
            | Kind::Table
            | Kind::Bindings => summary.add(kind),
        };
        for &child in children {
            summary.include(Some(self.values[child as usize]));
        }
        summary.finish()
    }

    fn implicits(&mut self) {
        for effect in self.image.parts.iter().flatten() {
            if let Effect::Implicits(rows) = *effect {
                let digest = self.value(rows);
                self.effects.push((rows, digest));
            }
        }
    }

    /// Covers the first contents of the references, the writes, and where replays come between.
    fn references(&mut self) -> Digest {
        let mut summary = Summary::default();
        summary.add(&self.image.references.len());
        for &contents in &self.image.references {
            summary.include(Some(self.value(contents)));
        }
        for (part, effects) in self.image.parts.iter().enumerate() {
            let mut replays = 0_usize;
            for effect in effects {
                match *effect {
                    Effect::Write(reference, value) => {
                        summary.add(&(part, replays, reference)).include(Some(self.value(value)));
                    }
                    Effect::Replay(_) => replays += 1,
                    Effect::DeclareConstant(_)
                    | Effect::DeclareDynamic(..)
                    | Effect::Fact(_)
                    | Effect::Implicits(_) => {}
                }
            }
        }
        summary.finish().digest
    }
}
