//! The prelude as the front end sees it.

use std::ops::Range;

use andromeda_frontend::FileId;
use andromeda_stdlib::{PRELUDE, Source};
use andromeda_typeck::PartId;

/// The files of the prelude have these ids in every process, and no other file has one as small.
pub const IDS: Range<u64> = 1..1 + PRELUDE.len() as u64;

/// Stands for the prelude's public names. It has stored exports and no text, so the files of the
/// prelude are checked only when a position in them is asked for.
pub const PUBLIC: PartId = PartId { file: FileId::BUILTIN, index: 0 };

pub fn contains(file: FileId) -> bool {
    IDS.contains(&file.0)
}

/// In order, each by its one part. They see the private names of those before them.
pub fn files() -> impl Iterator<Item = (PartId, &'static Source)> {
    IDS.map(|id| PartId { file: FileId(id), index: 0 }).zip(PRELUDE)
}
