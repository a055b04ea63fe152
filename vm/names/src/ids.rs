//! Files, commands and definitions have the same ids in every process, so that the build cache can
//! store them. The small numbers of constructors, operations and dynamic variables are a linker's.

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

macro_rules! numbers {
    ($($name:ident $prefix:literal,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, concat!($prefix, "{}"), self.0)
            }
        }
    )*};
}

numbers! {
    ConstructorId "c",
    OperationId "op",
    DynamicId "d",
}
