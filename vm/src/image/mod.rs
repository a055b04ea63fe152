//! A checked file as flat tables, which another machine can load.
//!
//! A [`Recorder`] follows the commands of a file and makes its [`Image`]. A [`Linker`] puts an
//! image's code and values into a machine, once, and can then bring about the effects of its parts
//! in any state. An image holds no position and no address: it names what belongs to other files
//! by [`DefId`], by `Code`, by `Origin` or, for large values and terms, by digest.
//!
//! If the machine records, the image also has the derivation of each judgment, and the file's
//! [`Claim`]s.

mod claims;
mod derivations;
mod digest;
mod flatten;
mod landmarks;
mod link;
mod record;
mod summary;

use std::sync::Arc;

use andromeda_record::nucleus::loader::Row;
use serde::{Deserialize, Serialize};

pub use claims::{Claim, Claimed};
pub use derivations::Proofs;
pub use digest::Digests;
pub use link::{Linker, Malformed};
pub use record::{Binds, Ran, Recorder, Writes};
pub use summary::{Digest, digest_of};

use crate::bytecode::{CommandId, DefId, FileId, Named, Primitive, Unit};
use crate::facts::Aspect;

#[derive(Debug, Serialize, Deserialize)]
pub struct Image {
    file: FileId,
    tables: Tables,
    commands: Vec<Command>,
    /// What each of the file's own references holds before any write.
    references: Vec<ValueIndex>,
    /// What happens between each two of the file's `require`s.
    parts: Vec<Vec<Effect>>,
    claims: Vec<claims::StoredClaim>,
}

impl Image {
    /// Whether it exports an atom of its own.
    pub fn has_atoms(&self) -> bool {
        self.tables.atoms.iter().any(|atom| atom.file == self.file)
    }

    /// Whether loading the part writes one of the file's own references.
    pub fn writes_in(&self, part: usize) -> bool {
        self.parts.get(part).into_iter().flatten().any(|it| matches!(it, Effect::Write(..)))
    }

    /// Whether it holds a continuation, and so the value of every dynamic variable, named or not.
    pub fn has_continuations(&self) -> bool {
        self.tables.values.iter().any(|node| matches!(node.kind, Kind::Bindings))
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
struct Tables {
    terms: Vec<Row>,
    /// What a `Row::Known` refers to.
    known: Vec<Known>,
    /// What the age of a `Row::Atom` refers to.
    atoms: Vec<Origin>,
    /// The rows of a term and of its type.
    judgments: Vec<(u32, u32)>,
    derivations: derivations::Derivations,
    constructors: Vec<Named>,
    /// Children come before their parents, and a command's values before those of the next.
    values: Vec<Node>,
    /// The rows and the values that other images refer to by their digests.
    term_landmarks: Vec<(u32, Digest)>,
    value_landmarks: Vec<(ValueIndex, Digest)>,
}

/// A term of another file.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Known {
    Constant(DefId),
    Landmark(Digest),
}

type ValueIndex = u32;

/// An atom or a reference, by its number among those that a file exports. Atoms go by age.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Origin {
    file: FileId,
    index: u32,
}

/// The file of the prelude's references.
const PRELUDE: FileId = FileId::BUILTIN;

/// A function, a handler or an instruction, by its number in the unit of a command.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Code {
    command: CommandId,
    index: u32,
}

#[derive(Debug, Serialize, Deserialize)]
struct Node {
    kind: Kind,
    children: Vec<ValueIndex>,
}

/// A [`Value`](crate::Value) without the values in it.
#[derive(Debug, Serialize, Deserialize)]
enum Kind {
    Unit,
    /// With a position among the constructors.
    Data(u32),
    Closure(Code),
    Handler(Code),
    Place(Code),
    Partial,
    External(Primitive),
    Dynamic(DefId),
    Time(u64),
    /// With a position among the judgments.
    Judgment(u32),
    /// Its child is its witness.
    Equation,
    String(String),
    /// In two's complement, with the least byte first.
    Integer(Box<[u8]>),
    Name(Option<String>),
    Reference(Origin),
    /// Its children are the reference that says whether it is spent, and then for each segment its
    /// handler, its dynamic variables, its registers and its saved dynamic variables.
    Continuation(Vec<SegmentShape>),
    /// Unless it is empty, its children are an earlier table, and a key and a value to insert.
    Table,
    /// Its children are dynamic variables and values by turns.
    Bindings,
    /// A value of another file.
    Landmark(Box<Digest>),
}

#[derive(Debug, Serialize, Deserialize)]
struct SegmentShape {
    registers: u32,
    frames: Vec<FrameShape>,
    saved_hidden: Vec<u32>,
    hidden: u32,
    window: u32,
}

/// A frame, with each label given by the instruction before it.
#[derive(Debug, Serialize, Deserialize)]
struct FrameShape {
    call: Option<Code>,
    tail_call: Option<Code>,
    base: u32,
    result: u32,
    restores: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct Command {
    id: CommandId,
    /// Left out unless it is replayed or a value refers to it.
    unit: Option<Unit>,
    definitions: Vec<(Named, ValueIndex)>,
    declares_constants: bool,
    /// The first value of the dynamic variable that it declares.
    initial: Option<ValueIndex>,
    /// What it notes about constants, unless it is replayed.
    facts: Vec<StoredFact>,
    /// How many rows of terms it and the commands before it need.
    rows: u32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct StoredFact {
    subject: ValueIndex,
    aspect: Aspect,
    value: ValueIndex,
}

#[derive(Debug, Serialize, Deserialize)]
enum Effect {
    /// Bound variables no longer print under this name.
    DeclareConstant(Arc<str>),
    DeclareDynamic(DefId, ValueIndex),
    /// To one of the file's own references.
    Write(u32, ValueIndex),
    Replay(CommandId),
    Fact(StoredFact),
    /// What a command found out about implicit variables that other files can reach.
    Implicits(ValueIndex),
}
