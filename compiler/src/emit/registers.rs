//! Which registers are taken, along one path through a function.

use std::collections::VecDeque;

use andromeda_bytecode::Register;

#[derive(Default)]
pub(super) struct Registers {
    /// Those below this are taken for good.
    floor: u32,
    /// One more than the last that is taken.
    top: u32,
    /// Those below `top` that are free, highest first.
    gaps: VecDeque<u32>,
    /// One more than the last that may hold a value, dead or alive.
    pub written: u32,
}

impl Registers {
    pub fn with(taken: impl Iterator<Item = Register>, floor: u32, written: u32) -> Registers {
        let mut taken: Vec<u32> = taken.map(|register| register.0).collect();
        taken.sort_unstable();
        let top = taken.last().map_or(0, |last| last + 1).max(floor);
        let gaps =
            (floor..top).rev().filter(|register| taken.binary_search(register).is_err()).collect();
        Registers { floor, top, gaps, written: written.max(top) }
    }

    /// The first register above all that are taken, but never the very first: the machine notices
    /// a runaway recursion by its growing registers, so each call must start above its caller.
    pub fn top(&self) -> Register {
        Register(self.top.max(1))
    }

    pub fn is_free(&self, register: Register) -> bool {
        register.0 >= self.top || self.gaps.contains(&register.0)
    }

    pub fn take_lowest(&mut self) -> Register {
        let register = self.gaps.pop_back().unwrap_or(self.top);
        self.top = self.top.max(register + 1);
        self.written = self.written.max(self.top);
        Register(register)
    }

    #[inline(always)]
    pub fn release(&mut self, Register(register): Register) {
        if register < self.floor {
            return;
        }
        if register + 1 == self.top && self.gaps.is_empty() {
            self.top = register;
        } else {
            self.release_among_gaps(register);
        }
    }

    fn release_among_gaps(&mut self, register: u32) {
        if register + 1 == self.top {
            self.top = register;
            while let Some(gap) = self.gaps.pop_front_if(|gap| *gap + 1 == self.top) {
                self.top = gap;
            }
        } else if self.gaps.front().is_none_or(|&highest| highest < register) {
            self.gaps.push_front(register);
        } else {
            self.gaps.insert(self.gaps.partition_point(|&gap| gap > register), register);
        }
    }
}
