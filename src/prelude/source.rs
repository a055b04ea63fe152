//! The prelude as the front end sees it. The build script shares this file.

use std::ops::Range;

use andromeda_frontend::FileId;
use andromeda_stdlib::{PRELUDE, Source};
use andromeda_typeck::{Analysis, CheckedPart, Environment};

/// The files of the prelude have these ids in every process, and no other file has one as small.
pub const PRELUDE_IDS: Range<u64> = 1..1 + PRELUDE.len() as u64;

/// A file of the prelude, parsed, resolved and typed, with private names in scope too.
pub struct CheckedFile {
    pub id: FileId,
    pub source: &'static Source,
    pub part: CheckedPart,
}

pub fn check(analysis: &mut Analysis) -> Vec<CheckedFile> {
    let mut scope = Environment::builtin();
    let check_next = |(id, source): (FileId, &'static Source)| {
        analysis.set_source(id, source.text);
        let part = analysis.check_part(id, 0, &scope);
        scope = part.outgoing.clone();
        CheckedFile { id, source, part }
    };
    PRELUDE_IDS.map(FileId).zip(PRELUDE).map(check_next).collect()
}
