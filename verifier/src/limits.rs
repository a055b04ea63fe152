//! The limits. A few lines can describe a term of any size, so everything is paid for.

use crate::{Checked, ensure};

pub(crate) const LINE_BYTES: usize = 1 << 24;
pub(crate) const LEVEL_PARAMETERS: u32 = 1 << 10;
pub(crate) const LEVEL_NUMERAL: u32 = 1 << 20;

/// What has been spent on the lines so far.
#[derive(Default)]
pub(crate) struct Budget {
    pub lines: usize,
    work: u64,
    memory: u64,
}

impl Budget {
    /// A unit of work is a visit to a node, a hypothesis or a part of a level.
    pub fn work(&mut self, units: usize) -> Checked<()> {
        self.work += units as u64;
        ensure(self.work <= (1 << 22) + (1 << 12) * self.lines as u64, "past the limit on work")
    }

    /// Memory is never given back, so this also keeps the number of any stored thing below 2³².
    pub fn memory(&mut self, bytes: usize) -> Checked<()> {
        self.memory += bytes as u64;
        ensure(self.memory <= 1 << 32, "past the limit on memory")
    }
}
