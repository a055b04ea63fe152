//! Hands the files of a development to threads, each once those that it requires are done.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use andromeda_driver::Sources;

use super::outcome::Outcome;
use super::results::Results;
use super::worker::Worker;
use super::{Interrupted, Observer, Settings};
use crate::development::{Development, FileIndex};

/// As much as the main thread has, so that `build` and `run` have the same limits.
pub(crate) const STACK_SIZE: usize = 8 << 20;

type Finished = (FileIndex, Result<Outcome, Interrupted>);

struct Queue {
    ready: BinaryHeap<Reverse<FileIndex>>,
    /// For each file, how many of its prerequisites are not done.
    waiting: Vec<usize>,
    /// How many files have not been handed out. At 0 the threads stop.
    left: usize,
}

struct Schedule {
    queue: Mutex<Queue>,
    changed: Condvar,
    dependents: Vec<Vec<FileIndex>>,
}

impl Schedule {
    fn new(development: &Development, files: &[FileIndex]) -> Schedule {
        let mut waiting = vec![0; development.files.len()];
        let mut dependents = vec![Vec::new(); development.files.len()];
        for &file in files {
            for required in development.files[file].prerequisites() {
                waiting[file] += 1;
                dependents[required].push(file);
            }
        }
        let ready =
            files.iter().filter(|&&file| waiting[file] == 0).copied().map(Reverse).collect();
        let queue = Mutex::new(Queue { ready, waiting, left: files.len() });
        Schedule { queue, changed: Condvar::new(), dependents }
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next(&self) -> Option<FileIndex> {
        let is_stalled = |queue: &mut Queue| queue.left > 0 && queue.ready.is_empty();
        let mut queue = self
            .changed
            .wait_while(self.lock(), is_stalled)
            .unwrap_or_else(PoisonError::into_inner);
        queue.left = queue.left.checked_sub(1)?;
        queue.ready.pop().map(|Reverse(file)| file)
    }

    fn finish(&self, file: FileIndex) {
        let queue = &mut *self.lock();
        for &dependent in &self.dependents[file] {
            queue.waiting[dependent] -= 1;
            queue.ready.extend((queue.waiting[dependent] == 0).then_some(Reverse(dependent)));
        }
        self.changed.notify_all();
    }
}

/// Stops the other threads when one stops, for whatever reason, so that none waits for it.
struct StopAll<'a>(&'a Schedule);

impl Drop for StopAll<'_> {
    fn drop(&mut self) {
        self.0.lock().left = 0;
        self.0.changed.notify_all();
    }
}

/// One build of a development.
pub(super) struct Round<'a> {
    pub settings: &'a Settings,
    pub results: &'a Arc<Results>,
    pub files: &'a [FileIndex],
}

impl Round<'_> {
    /// `idle` has the front ends of earlier builds, and gets those of this one.
    pub fn run(
        &self,
        idle: &mut Vec<Sources>,
        observer: &mut dyn Observer,
    ) -> Result<(), Interrupted> {
        let (schedule, (sender, receiver)) =
            (&Schedule::new(&self.results.development, self.files), mpsc::channel());
        let count = self.settings.threads.get().min(self.files.len());
        thread::scope(|scope| {
            let spawn = |sender| {
                let sources = idle.pop();
                let work = move || self.work(schedule, sources, &sender);
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok()
            };
            // The system may allow fewer threads than were asked for, or none.
            let threads: Vec<_> =
                vec![sender.clone(); count].into_iter().map_while(spawn).collect();
            if threads.is_empty() {
                idle.extend(self.work(schedule, None, &sender));
            }
            drop(sender);
            let outcome = self.report(receiver.into_iter(), observer);
            for thread in threads.into_iter().rev() {
                idle.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            outcome
        })
    }

    fn work(
        &self,
        schedule: &Schedule,
        sources: Option<Sources>,
        done: &Sender<Finished>,
    ) -> Option<Sources> {
        let mut worker = Worker::new(self.settings, self.results, sources);
        let stop_all = StopAll(schedule);
        while let Some(file) = schedule.next() {
            let outcome = match self.settings.options.signals.is_interrupted() {
                true => Err(Interrupted::default()),
                false => worker.build(file),
            };
            let is_interrupted = outcome.is_err();
            if done.send((file, outcome)).is_err() || is_interrupted {
                break;
            }
            schedule.finish(file);
        }
        drop(stop_all);
        worker.into_sources()
    }

    /// Passes the outcomes on in the order of the files, which does not depend on the threads.
    fn report(
        &self,
        done: impl Iterator<Item = Finished>,
        observer: &mut dyn Observer,
    ) -> Result<(), Interrupted> {
        let files = &self.results.development.files;
        let mut outcomes: Vec<Option<Outcome>> = files.iter().map(|_| None).collect();
        let mut order = self.files.iter().copied().peekable();
        let mut interruption: Option<Interrupted> = None;
        for (file, outcome) in done {
            match outcome {
                Ok(outcome) => outcomes[file] = Some(outcome),
                Err(Interrupted(places)) => interruption.get_or_insert_default().0.extend(places),
            }
            observer.progress(&files[file]);
            while let Some(&next) = order.peek()
                && let Some(outcome) = outcomes[next].take()
            {
                observer.outcome(&files[next], outcome);
                order.next();
            }
        }
        interruption.map_or(Ok(()), Err)
    }
}
