//! The searches behind the tactic `by`. Each finds a certificate, from which the standard library
//! builds a proof. This crate knows neither terms nor judgments, and nothing in it is trusted.
//!
//! | module | finds |
//! |---|---|
//! | [`graph`] | a chain of equations, by congruence closure |
//! | [`matching`] | the values at which patterns are terms of the graph |
//! | [`arithmetic`] | the linear problem that a graph poses, and the equalities that it forces |
//! | [`logic`] | a proof in intuitionistic propositional logic |
//! | [`omega`] | a solution of a linear problem in natural numbers, or its refutation |

pub mod arithmetic;
pub mod graph;
pub mod logic;
pub mod matching;
pub mod omega;
mod polynomial;

use std::cell::Cell;

/// The steps that a search may still take. A count, unlike a time, is the same on every machine.
pub struct Budget(Cell<u64>);

/// The search has used up its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl Budget {
    pub fn new(steps: u64) -> Budget {
        Budget(Cell::new(steps))
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    pub fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        self.0.set(self.left().saturating_sub(steps as u64));
        if self.left() == 0 { Err(Exhausted) } else { Ok(()) }
    }

    /// Runs a search that may take only one of so many equal parts of what is left.
    pub fn with_part<T>(&self, parts: u64, search: impl FnOnce(&Budget) -> T) -> T {
        let granted = self.left() / parts;
        let part = Budget::new(granted);
        let found = search(&part);
        self.0.set(self.left() - (granted - part.left()));
        found
    }
}

/// Runs one level of a recursion, on a new stack segment when this one is nearly full.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
