//! `andromeda build --watch`.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::Reporter;
use crate::Stop;
use crate::build::{Build, Results};
use crate::development::Disk;

/// An editor saves a file in several steps. A build starts this long after the first.
const SETTLING_TIME: Duration = Duration::from_millis(30);

pub(super) fn watch(
    mut build: Build,
    paths: &[PathBuf],
    reporter: &mut Reporter,
) -> Result<(), Stop> {
    build.settings.will_repeat = true;
    let signals = &build.settings.options.signals.clone();
    loop {
        signals.reset();
        let (started, mut disk) = (Instant::now(), Disk::watched());
        let results = Results::new(build.discover(paths, &mut disk));
        thread::scope(|scope| {
            let (_keep_watching, stop) = mpsc::channel::<()>();
            let watcher = scope.spawn(move || {
                while stop.recv_timeout(disk.pause()) == Err(RecvTimeoutError::Timeout) {
                    if disk.has_changed() {
                        return signals.interrupt();
                    }
                }
            });
            if super::run(&mut build, &results, reporter).is_ok() {
                reporter.summarise(started.elapsed());
            }
            if let Err(stop @ Stop::Output(_)) = reporter.verdict() {
                return Err(stop);
            }
            watcher.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Ok(())
        })?;
        thread::sleep(SETTLING_TIME);
    }
}
