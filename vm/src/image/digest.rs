//! Digests of what an image defines and does, each covering all that the thing can reach.
//!
//! They are Merkle digests, so they depend neither on sharing nor on the rest of the image. They
//! cover the names by which other images refer to things, so while a digest stays the same, those
//! names keep their meaning. References can form cycles, so there the tree stops: whatever reaches
//! one covers the history of all the references of the file that owns it.

use andromeda_record::nucleus::loader::Row;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::derivations::{StepRow, StoredSubject, step_at};
use super::landmarks::HEAVY;
use super::{Code, Effect, Image, Kind, Known, Node, ValueIndex};
use crate::bytecode::{CommandId, Constant, DefId, FileId, Unit};

pub type Digest = [u8; 32];

/// The BLAKE3 hash of the serialised form of `value`.
pub fn digest_of(value: &impl Serialize) -> Digest {
    let mut summary = Summary::default();
    summary.add(value);
    summary.finish().digest
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Digests {
    /// Sorted, as the units are.
    definitions: Vec<(DefId, Digest)>,
    units: Vec<(CommandId, Digest)>,
    implicits: Vec<(ValueIndex, Digest)>,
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

    /// The digests of the commands that a part of `image` replays and of the solutions that it
    /// brings, in order.
    pub fn replays(&self, image: &Image, part: usize) -> Vec<Digest> {
        let replayed = |effect: &Effect| match *effect {
            Effect::Replay(command) => find(&self.units, command),
            Effect::Implicits(rows) => find(&self.implicits, rows),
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
            terms,
            steps: Vec::new(),
            values,
            definitions,
            units,
            term_landmarks,
            value_landmarks,
        };
        digester.terms();
        let step_landmarks = digester.step_landmarks();
        digester.commands();
        let (references, implicits) = (digester.references(), digester.implicits());
        let Digester { definitions, units, term_landmarks, value_landmarks, .. } = digester;
        image.tables.derivations.landmarks = step_landmarks;
        image.tables.term_landmarks = completed(term_landmarks, references);
        image.tables.value_landmarks = completed(value_landmarks, references);
        Digests {
            definitions: completed(definitions, references),
            units: completed(units, references),
            implicits: completed(implicits, references),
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

/// A digest that does not yet cover the contents of the image's own references.
#[derive(Clone, Copy)]
struct Partial {
    digest: Digest,
    reaches_own_reference: bool,
    /// How many nodes a copy would take, as a tree that ends at landmarks.
    weight: u32,
}

impl From<Digest> for Partial {
    fn from(digest: Digest) -> Partial {
        Partial { digest, reaches_own_reference: false, weight: 0 }
    }
}

/// What goes into one digest.
#[derive(Default)]
struct Summary {
    bytes: smallvec::SmallVec<[u8; 128]>,
    weight: u32,
    reaches_own_reference: bool,
}

impl Extend<u8> for &mut Summary {
    fn extend<I: IntoIterator<Item = u8>>(&mut self, bytes: I) {
        self.bytes.extend(bytes);
    }
}

impl Summary {
    fn add(&mut self, value: &impl Serialize) -> &mut Summary {
        postcard::to_extend(value, self).expect("plain data serialises into memory")
    }

    fn include(&mut self, part: Option<Partial>) -> &mut Summary {
        self.bytes.push(part.is_some().into());
        if let Some(part) = part {
            self.bytes.extend_from_slice(&part.digest);
            self.weight = self.weight.saturating_add(part.weight);
            self.reaches_own_reference |= part.reaches_own_reference;
        }
        self
    }

    fn finish(&self) -> Partial {
        let digest = blake3::hash(&self.bytes).into();
        let weight = self.weight.saturating_add(1);
        Partial { digest, reaches_own_reference: self.reaches_own_reference, weight }
    }
}

impl Partial {
    /// For what other images refer to by a name, and so never copy.
    fn named(self) -> Partial {
        Partial { weight: 0, ..self }
    }
}

struct Digester<'a, 'i> {
    image: &'i Image,
    of_file: &'a dyn Fn(FileId) -> Option<&'a Digests>,
    terms: Vec<Partial>,
    steps: Vec<Digest>,
    values: Vec<Partial>,
    definitions: FxHashMap<DefId, Partial>,
    units: FxHashMap<CommandId, Partial>,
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

    /// The key under which each row that is a constant of this file was declared.
    fn declared_rows(&self) -> FxHashMap<u32, DefId> {
        let tables = &self.image.tables;
        let commands = self.image.commands.iter().filter(|command| command.declares_constants);
        let definitions = commands.flat_map(|command| &command.definitions);
        definitions
            .filter_map(|(named, value)| match tables.values[*value as usize].kind {
                Kind::Judgment(index) => Some((tables.judgments[index as usize].0, named.key)),
                _ => None,
            })
            .collect()
    }

    fn terms(&mut self) {
        let (tables, declared) = (&self.image.tables, self.declared_rows());
        for (row, position) in tables.terms.iter().zip(0..) {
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
                    summary.include(definition.and_then(|body| self.term(body)));
                    summary.add(&(name, self.image.file, declared.get(&position)));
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
            if let Some(step) = step_at(&tables.derivations.of_rows, position) {
                summary.add(&self.step(step));
            }
            let partial = summary.finish();
            let is_constant = matches!(row, Row::Constant { .. });
            let is_landmark =
                matches!(row, Row::Atom { .. }) || partial.weight > HEAVY && !is_constant;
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

    fn commands(&mut self) {
        for command in &self.image.commands {
            if let Some(unit) = &command.unit {
                self.units.insert(unit.command, self.code(unit).named());
            }
            for (named, value) in &command.definitions {
                let mut summary = Summary::default();
                summary.include(command.initial.map(|initial| self.value(initial)));
                summary.include(Some(self.value(*value)));
                self.definitions.insert(named.key, summary.finish().named());
            }
        }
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

    fn node(&self, Node { kind, children }: &Node) -> Partial {
        let (tables, mut summary) = (&self.image.tables, Summary::default());
        // A position in a table depends on the rest of the image, so what it refers to goes in.
        match *kind {
            Kind::Data(index) => {
                summary.add(&(Kind::Data(0), &tables.constructors[index as usize]))
            }
            Kind::Judgment(index) => {
                let (term, ty) = tables.judgments[index as usize];
                if let Some(step) = step_at(&tables.derivations.of_judgments, index) {
                    summary.add(&self.steps[step as usize]);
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

    fn implicits(&mut self) -> Vec<(ValueIndex, Partial)> {
        let image = self.image;
        let digest = |effect: &Effect| match *effect {
            Effect::Implicits(rows) => Some((rows, self.value(rows))),
            _ => None,
        };
        image.parts.iter().flatten().filter_map(digest).collect()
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
                    | Effect::Implicits(_) => {}
                }
            }
        }
        summary.finish().digest
    }
}
