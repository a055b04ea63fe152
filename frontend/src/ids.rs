//! Identities that are the same in every process, so that the build cache can store them.

use serde::{Deserialize, Serialize};

/// A source file. The driver chooses the number, and keeps it unique among the files it checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FileId(pub u64);

impl FileId {
    /// The home of the definitions that exist without a prelude.
    pub const BUILTIN: FileId = FileId(0);
}

/// A top-level command. The key is unique in its file and survives edits around the command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CommandId {
    pub file: FileId,
    pub key: u64,
}

/// One of the things that a command declares or binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct DefId {
    pub command: CommandId,
    pub index: u32,
}

impl DefId {
    pub const NONE: DefId = DefId::builtin(0);
    pub const SOME: DefId = DefId::builtin(1);
    pub const NIL: DefId = DefId::builtin(2);
    pub const CONS: DefId = DefId::builtin(3);
    pub const NOT_COERCIBLE: DefId = DefId::builtin(4);
    pub const CONVERTIBLE: DefId = DefId::builtin(5);
    pub const COERCIBLE: DefId = DefId::builtin(6);
    pub const EQUAL: DefId = DefId::builtin(7);
    pub const AS_PROD: DefId = DefId::builtin(8);
    pub const AS_EQ: DefId = DefId::builtin(9);
    pub const COERCE: DefId = DefId::builtin(10);
    pub const COERCE_FUN: DefId = DefId::builtin(11);
    pub const HYPOTHESES: DefId = DefId::builtin(12);
    pub const OPTION_TYPE: DefId = DefId::builtin(13);
    pub const LIST_TYPE: DefId = DefId::builtin(14);
    pub const COERCIBLE_TYPE: DefId = DefId::builtin(15);

    const fn builtin(index: u32) -> DefId {
        DefId { command: CommandId { file: FileId::BUILTIN, key: 0 }, index }
    }
}
