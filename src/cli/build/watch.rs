//! `andromeda build --watch`.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecursiveMode, Watcher};
use rustc_hash::FxHashSet;

use super::Reporter;
use crate::build::{Build, Development, File, Overlay, is_source};
use crate::cli::terminal::Terminal;
use crate::{Output, Stop};

/// An editor saves a file in several steps. A build starts when none has come for this long.
const QUIET_TIME: Duration = Duration::from_millis(30);

/// The paths in the last build, whatever they are called.
type Known = Arc<Mutex<FxHashSet<PathBuf>>>;

pub(super) fn watch(
    mut build: Build,
    paths: &[PathBuf],
    reporter: &mut Reporter,
) -> Result<(), Stop> {
    build.settings.will_repeat = true;
    let (signals, known) = (build.settings.options.signals.clone(), Known::default());
    let (sender, changes) = mpsc::channel();
    let on_event = {
        let (signals, known) = (signals.clone(), known.clone());
        move |event: notify::Result<Event>| {
            // After an error, changes may have been missed.
            if event.ok().is_none_or(|event| matters(&event, &known)) {
                signals.interrupt();
                _ = sender.send(());
            }
        }
    };
    let mut watcher = notify::recommended_watcher(on_event).map_err(|it| cannot_watch(&it))?;
    let mut watched = Vec::new();
    loop {
        signals.reset();
        let started = Instant::now();
        // A folder that was removed and made again has lost its watch.
        watch_all(&mut watcher, &watched)?;
        let library = build.discover(paths, &Overlay::default());
        let development = &library.development;
        *known.lock().unwrap_or_else(PoisonError::into_inner) = paths_of(development);
        if development.folders != watched {
            let gone = watched.iter().filter(|it| development.folders.binary_search(it).is_err());
            gone.for_each(|folder| _ = watcher.unwatch(folder));
            // The files are read again, so that none can change between its reading and its watch.
            watched.clone_from(&development.folders);
            continue;
        }
        if super::run(&mut build, &library, reporter).is_ok() {
            reporter.summarise(started.elapsed());
        }
        if let Err(stop @ Stop::Output(_)) = reporter.verdict() {
            return Err(stop);
        }
        wait_for_change(&changes)?;
    }
}

fn watch_all(watcher: &mut impl Watcher, folders: &[PathBuf]) -> Result<(), Stop> {
    for folder in folders {
        match watcher.watch(folder, RecursiveMode::NonRecursive) {
            Err(error) if folder.exists() => return Err(cannot_watch(&error)),
            _ => {}
        }
    }
    Ok(())
}

fn cannot_watch(error: &notify::Error) -> Stop {
    Terminal.diagnostic(&format!("error: cannot watch for changes: {error}\n"));
    Stop::Refused
}

fn paths_of(development: &Development) -> FxHashSet<PathBuf> {
    let files = development.files.iter().filter_map(File::path).map(Path::to_owned);
    files.chain(development.folders.iter().cloned()).collect()
}

fn matters(event: &Event, known: &Known) -> bool {
    let known = known.lock().unwrap_or_else(PoisonError::into_inner);
    let is_visible =
        |path: &Path| path.file_name().is_some_and(|it| !it.as_encoded_bytes().starts_with(b"."));
    let is_relevant = |path: &PathBuf| {
        known.contains(path) || is_visible(path) && (is_source(path) || path.is_dir())
    };
    let is_change = match event.kind {
        EventKind::Access(kind) => kind == AccessKind::Close(AccessMode::Write),
        _ => true,
    };
    event.need_rescan() || is_change && event.paths.iter().any(is_relevant)
}

fn wait_for_change(changes: &Receiver<()>) -> Result<(), Stop> {
    changes.recv().map_err(|_| Stop::Interrupted)?;
    while changes.recv_timeout(QUIET_TIME).is_ok() {}
    Ok(())
}
