//! How a running command and the program around it reach each other.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use crate::report::Report;

/// Where a running command's output goes.
pub trait Host {
    /// Takes a line that the program printed.
    fn print(&mut self, line: &str) -> io::Result<()>;

    /// Takes a warning or a hole. The command goes on.
    fn report(&mut self, report: Report);

    /// Takes the printed value of an expression that was compiled to be observed.
    fn observe(&mut self, _value: String) {}
}

/// Lets another thread get the attention of a running machine.
#[derive(Clone, Debug, Default)]
pub struct Signals(Arc<AtomicU8>);

impl Signals {
    pub(crate) const INTERRUPT: u8 = 1;
    const SAMPLE: u8 = 2;

    /// Stops every command that runs from now until `reset`.
    pub fn interrupt(&self) {
        self.0.fetch_or(Signals::INTERRUPT, Ordering::Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.0.load(Ordering::Relaxed) & Signals::INTERRUPT != 0
    }

    pub fn reset(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    /// Has the machine note which function is running, for its profile.
    pub fn sample(&self) {
        self.0.fetch_or(Signals::SAMPLE, Ordering::Relaxed);
    }

    #[inline(always)]
    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }

    pub(crate) fn take(&self) -> u8 {
        self.0.fetch_and(Signals::INTERRUPT, Ordering::Relaxed)
    }
}
