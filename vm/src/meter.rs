//! Counts reduction steps, for the step limit and for the profile.

use std::collections::VecDeque;

use andromeda_record::Judgment;
use rustc_hash::FxHashMap;

use crate::bytecode::{FunctionId, Site};
use crate::fault::{Fault, Outcome};

/// How many β-steps and uses of hints one command may take.
pub const DEFAULT_MAX_STEPS: u64 = 2_000_000;

/// The hints of this many last steps are named when a limit is reached.
const WATCHED_STEPS: usize = 256;

/// Where a session's time went. Both lists have the largest count first.
#[derive(Debug, Default)]
pub struct Profile {
    /// The name and the start of each function, with the samples taken while it ran.
    pub functions: Vec<(Option<String>, Site, u64)>,
    /// Each hint, with the number of times that it fired.
    pub hints: Vec<(String, u64)>,
    pub beta_steps: u64,
}

/// How often each hint fired.
#[derive(Default)]
pub(crate) struct Tally {
    positions: FxHashMap<u64, usize>,
    hints: Vec<(Judgment, u64)>,
    pub beta_steps: u64,
}

impl Tally {
    /// Hints with the same statement count as one.
    fn count(&mut self, hint: Option<&Judgment>) {
        let Some(hint) = hint else { return self.beta_steps += 1 };
        let position = *self.positions.entry(hint.ty().hash()).or_insert(self.hints.len());
        match self.hints.get_mut(position) {
            Some((_, count)) => *count += 1,
            None => self.hints.push((hint.clone(), 1)),
        }
    }

    pub fn most_frequent_first(&self) -> Vec<(Judgment, u64)> {
        let mut hints = self.hints.clone();
        hints.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        hints
    }
}

pub(crate) struct Meter {
    pub max_steps: u64,
    steps: u64,
    /// The hint of each of the last steps, or `None` for a β-step.
    recent: VecDeque<Option<Judgment>>,
    /// Every step, when profiling.
    pub all_steps: Option<Tally>,
    pub samples: FxHashMap<FunctionId, u64>,
}

impl Meter {
    pub fn new(max_steps: u64, profile: bool) -> Meter {
        let (recent, samples) = Default::default();
        Meter { max_steps, steps: 0, recent, all_steps: profile.then(Tally::default), samples }
    }

    pub fn is_profiling(&self) -> bool {
        self.all_steps.is_some()
    }

    /// The steps of the running command so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn start_command(&mut self) {
        self.steps = 0;
        self.recent.clear();
    }

    /// Counts a use of `hint`, or a β-step.
    #[inline]
    pub fn step(&mut self, hint: Option<&Judgment>) -> Outcome<()> {
        self.all_steps.iter_mut().for_each(|tally| tally.count(hint));
        self.watch(hint);
        self.charge(1)
    }

    #[inline]
    pub fn charge(&mut self, steps: u64) -> Outcome<()> {
        self.steps += steps;
        if self.steps > self.max_steps { Err(Box::new(Fault::TooManySteps)) } else { Ok(()) }
    }

    /// Notes a hint that is being used, though it may not have fired yet.
    #[inline]
    pub fn watch(&mut self, hint: Option<&Judgment>) {
        if self.recent.len() == WATCHED_STEPS {
            self.recent.pop_front();
        }
        self.recent.push_back(hint.cloned());
    }

    pub fn last_steps(&self) -> Tally {
        let mut tally = Tally::default();
        self.recent.iter().for_each(|hint| tally.count(hint.as_ref()));
        tally
    }

    pub fn sample(&mut self, function: FunctionId) {
        *self.samples.entry(function).or_default() += 1;
    }
}
