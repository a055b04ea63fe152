//! Checks each file of a development once, in the state that its own `require`s give it.
//!
//! | module | its job |
//! |---|---|
//! | `search`, `outline`, `development` | find the files and the graph of their `require`s |
//! | `schedule`, `job` | give each file to a thread, which skips it, finds it cached or checks it |
//! | `worker`, `checkpoints`, `check`, `recovery` | load what a file requires, and run it |
//! | `module`, `library` | the result of a file, and all the results so far |
//! | `inputs`, `cache` | what a result depends on, and where it is kept |
//!
//! A file is always loaded from its module, also by the thread that checked it, so no result
//! depends on the threads or on the cache.
//!
//! # Checking one file command by command
//!
//! An editor makes a `Build` once, and then for a file:
//!
//! 1. `Build::open` builds all that the file requires, with an `Overlay` of unsaved buffers, and
//!    gives a `Worker` and the file's index. Interrupting `Options::signals` cancels it. The worker
//!    serves for as long as the file's `require`s and all other files stay as they are; then
//!    `Build::close` keeps its front end for the next one.
//! 2. `Worker::check_types` takes the file's present text, and gives a `TypedFile`: its parts and
//!    all its static errors. It is incremental.
//! 3. If that `has_its_requires`, then for each part in turn `Worker::enter_part` loads what comes
//!    before it, and `worker.runner` compiles and executes the commands that a `Recovery` admits.
//!    `report_of` turns an error into a report, and `Worker::locate` that into a diagnostic.
//!    Snapshots of the machine may be taken at any time after part 0 has been entered, and
//!    rewinding to one of them frees the file's code.
//!
//! `Worker::resolve` makes the positions in another file known to `worker.sources`.

mod axioms;
mod cache;
mod check;
mod checkpoints;
mod development;
mod inputs;
mod job;
mod library;
mod missing;
mod module;
mod outcome;
mod outline;
mod recovery;
mod schedule;
mod search;
mod worker;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use axioms::Axiom;
pub(crate) use cache::{Cache, clean};
pub(crate) use check::report_of;
pub(crate) use development::{Development, File, FileIndex, Overlay};
pub(crate) use library::Library;
pub(crate) use outcome::{Message, Outcome, Rendered, Status};
pub(crate) use recovery::Recovery;
pub(crate) use search::{Found, is_source, sources_under};
pub(crate) use worker::{LoadError, TypedFile, Worker};

use crate::engine::{Options, Sources};
use schedule::Round;

pub(crate) struct Settings {
    /// Of these only `max_steps` and `signals` may differ from the default, as the cache is keyed
    /// by no other.
    pub options: Options,
    pub threads: NonZero<usize>,
    pub cache: Option<Cache>,
    /// Whether diagnostics are rendered in colour.
    pub colour: bool,
    /// Whether more builds will follow in this process, so that syntax and types are worth keeping.
    pub will_repeat: bool,
}

/// The build was stopped through its signals. With what the files under way had to say.
#[derive(Default)]
pub(crate) struct Interrupted(pub Vec<Message>);

/// Hears how a build goes.
pub(crate) trait Observer {
    /// A file is done. These calls come as the threads finish.
    fn progress(&mut self, _file: &File) {}

    /// These calls come in the order of the development's files.
    fn outcome(&mut self, _file: &File, _outcome: Outcome) {}
}

/// Hears nothing.
impl Observer for () {}

/// What lasts from one build to the next in a process.
pub(crate) struct Build {
    pub settings: Settings,
    /// The threads' front ends, with their salsa databases.
    idle: Vec<Sources>,
}

impl Build {
    pub fn new(settings: Settings) -> Build {
        Build { settings, idle: Vec::new() }
    }

    /// Reads the files under `paths`, and all that they require.
    pub fn discover(&self, paths: &[PathBuf], overlay: &Overlay) -> Arc<Library> {
        Arc::new(Library::new(Development::discover(paths, overlay, &self.settings)))
    }

    /// Gives every file of `library` its outcome, and its module if it has one.
    pub fn run(
        &mut self,
        library: &Arc<Library>,
        observer: &mut dyn Observer,
    ) -> Result<(), Interrupted> {
        Round { settings: &self.settings, library, left_out: None }
            .run(&mut self.idle, observer)?;
        self.settings.cache.iter().for_each(Cache::evict);
        Ok(())
    }

    /// A worker on this thread, in the state after the prelude.
    pub fn worker(&mut self, library: Arc<Library>) -> Result<Worker, Interrupted> {
        Worker::new(self.idle.pop().unwrap_or_default(), library, &self.settings.options)
    }

    /// Builds all that the file at `path` requires, and gives a worker in which to check it.
    pub fn open(
        &mut self,
        path: &Path,
        overlay: &Overlay,
    ) -> Result<(Worker, FileIndex), Interrupted> {
        let library = self.discover(&[path.to_owned()], overlay);
        let real = crate::requires::real_path(path);
        let file = library.development.files.iter().position(|file| file.path() == Some(&real));
        let file = file.ok_or_else(Interrupted::default)?;
        let round = Round { settings: &self.settings, library: &library, left_out: Some(file) };
        round.run(&mut self.idle, &mut ())?;
        Ok((self.worker(library)?, file))
    }

    pub fn close(&mut self, worker: Worker) {
        self.idle.push(worker.sources);
    }
}

/// Decodes `payload` as each kind of record in the cache, as if its seal had been found intact.
#[doc(hidden)]
pub fn read_cache_entry_for_fuzzing(payload: &[u8]) {
    _ = postcard::from_bytes::<outline::Outline>(payload);
    _ = postcard::from_bytes::<inputs::Inputs>(payload);
    if let Some(module) = module::Module::decode(payload.to_vec(), Default::default()) {
        module.image();
    }
}
