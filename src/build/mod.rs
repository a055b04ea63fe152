//! Checks each file of a development once, in the state that its own `require`s give it.
//!
//! | module | its job |
//! |---|---|
//! | `schedule`, `worker` | give each file to a thread, which skips it, finds it cached or checks it |
//! | `loader`, `checkpoints` | take a machine to the state that a file's `require`s give |
//! | `evaluation`, `check` | run a file's commands, and make its artifact |
//! | `results`, `uses` | all the artifacts so far, and what each depends on |
//! | `verification`, `verdict`, `unchanged` | have the verifier check what a file claims, for `andromeda verify` |
//! | `outcome`, `axioms` | what a build has to say |
//!
//! A file is always loaded from its artifact, also by the thread that checked it, so no result
//! depends on the threads or on the cache.

mod axioms;
mod check;
mod checkpoints;
mod evaluation;
mod loader;
mod outcome;
mod results;
mod schedule;
mod unchanged;
mod uses;
mod verdict;
mod verification;
mod worker;

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;

use andromeda_driver::Sources;
use andromeda_vm::image::Proofs;

pub(crate) use axioms::{Axiom, axioms};
pub(crate) use evaluation::{Evaluation, Performed, Task};
pub(crate) use loader::{LoadError, Loader};
pub(crate) use outcome::{Message, Outcome, Rendered, Status};
pub(crate) use results::Results;
pub(crate) use unchanged::Unchanged;
pub(crate) use verdict::{Trusted, Verdict};
pub(crate) use verification::{Theory, Unverified, Verification};

use crate::Options;
use crate::cache::{Artifact, Cache};
use crate::development::{Development, Discovery, Disk, File, FileIndex, Overlay};
use schedule::Round;
pub(crate) use schedule::STACK_SIZE;

#[derive(Clone)]
pub(crate) struct Settings {
    /// Of these only `max_steps`, `records` and `signals` may differ from the default, as the cache
    /// is keyed by no other.
    pub options: Options,
    /// The theory in which files are verified too, if they are. That needs `options.records`.
    pub verify: Option<Theory>,
    pub threads: NonZero<usize>,
    pub cache: Option<Arc<Cache>>,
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
    pub fn discover(&self, paths: &[PathBuf], disk: &mut Disk) -> Arc<Development> {
        let overlay = Overlay::default();
        let mut discovery = Discovery::new(disk, &overlay);
        discovery.search(paths);
        Arc::new(discovery.finish(self.settings.threads, self.settings.cache.as_deref()))
    }

    /// Gives each of `files` its outcome, and its artifact if it has one. They must be in order, and
    /// have their prerequisites among them.
    pub fn run(
        &mut self,
        results: &Arc<Results>,
        files: &[FileIndex],
        observer: &mut dyn Observer,
    ) -> Result<(), Interrupted> {
        Round { settings: &self.settings, results, files }.run(&mut self.idle, observer)?;
        self.settings.cache.as_deref().into_iter().for_each(Cache::evict);
        Ok(())
    }
}

/// Decodes `payload` as each kind of record in the cache, as if its seal had been found intact.
/// Says whether it is an artifact that links after the prelude. None of its code is run.
#[doc(hidden)]
pub fn link_cache_entry_for_fuzzing(payload: &[u8]) -> bool {
    _ = postcard::from_bytes::<crate::development::Outline>(payload);
    _ = postcard::from_bytes::<uses::Inputs>(payload);
    _ = postcard::from_bytes::<Verdict>(payload);
    let link = || {
        let image = Artifact::decode(payload.to_vec(), Default::default())?.image()?;
        let mut loader = Loader::new(Results::new(Arc::default()), &Options::default()).ok()?;
        loader.linker.link(&mut loader.runner.machine, &image, 0, Proofs::Restored).ok()
    };
    link().is_some()
}
