//! `andromeda build`.

mod reporter;
mod watch;

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use clap::{Args, ValueEnum};

pub(super) use reporter::Reporter;

use super::terminal::{self, Terminal};
use crate::build::{Build, Interrupted, Results, Settings};
use crate::cache::Cache;
use crate::development::Disk;
use crate::{Options, Output, Stop};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// Stay, and check again at each change
    #[arg(long)]
    watch: bool,
    /// Say why each file is checked again
    #[arg(long)]
    explain: bool,
    /// How to report
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Human,
    /// One object to a line on standard output
    Json,
}

/// What to build, and how.
#[derive(Args)]
pub(super) struct Selection {
    /// Files, and folders to search for `.m31` files
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// The number of worker threads [default: one for each core]
    #[arg(short = 'j', long = "jobs", value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[command(flatten)]
    cache: CacheFolder,
    /// Derive everything again; read and write no cache
    #[arg(long)]
    no_cache: bool,
    /// How many β-steps and uses of hints one command may take
    #[arg(long, value_name = "N", default_value_t = Options::default().max_steps)]
    max_steps: u64,
}

#[derive(Args)]
pub(super) struct CacheFolder {
    /// Where results are kept [default: $ANDROMEDA_CACHE, or `andromeda` in the user's cache folder]
    #[arg(long, value_name = "DIR")]
    cache_dir: Option<PathBuf>,
}

impl CacheFolder {
    pub fn path(&self) -> Result<PathBuf, String> {
        let folder = self.cache_dir.clone().or_else(Cache::default_folder);
        folder.ok_or_else(|| "there is no cache folder; name one with `--cache-dir`".to_owned())
    }

    fn open(&self) -> Result<Arc<Cache>, String> {
        Cache::open(&self.path()?)
            .map(Arc::new)
            .map_err(|error| format!("no cache is used, as this program cannot be read: {error}"))
    }
}

impl Selection {
    pub fn start(&self, may_use_cache: bool, reporter: &mut Reporter) -> Build {
        let cache = (may_use_cache && !self.no_cache).then(|| self.cache.open());
        let cores = || std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        Build::new(Settings {
            options: Options { max_steps: self.max_steps, ..Options::default() },
            verify: None,
            threads: self.threads.unwrap_or_else(cores),
            cache: cache.and_then(|it| it.inspect_err(|why| reporter.warn_of_cache(why)).ok()),
            colour: reporter.wants_colour(),
            will_repeat: false,
        })
    }

    /// Builds once, until Ctrl-C at the most.
    pub fn build(&self, reporter: &mut Reporter) -> Result<(Build, Arc<Results>), Stop> {
        let mut build = self.start(true, reporter);
        let results = self.discover(&build);
        run_once(&mut build, &results, reporter).map(|()| (build, results))
    }

    /// Reads the files, for a build that `start` has given. From here on Ctrl-C stops it.
    pub fn discover(&self, build: &Build) -> Arc<Results> {
        terminal::interrupt_on_ctrl_c(&build.settings.options.signals);
        Results::new(build.discover(&self.paths, &mut Disk::unwatched()))
    }
}

pub(super) fn run_once(
    build: &mut Build,
    results: &Arc<Results>,
    reporter: &mut Reporter,
) -> Result<(), Stop> {
    run(build, results, reporter).map_err(|Interrupted(messages)| {
        if messages.is_empty() {
            Terminal.diagnostic("error: interrupted\n");
        }
        messages.into_iter().for_each(|message| reporter.show(message, ""));
        Stop::Interrupted
    })
}

fn run(
    build: &mut Build,
    results: &Arc<Results>,
    reporter: &mut Reporter,
) -> Result<(), Interrupted> {
    reporter.start(&results.development);
    let outcome = build.run(results, &Vec::from_iter(0..results.development.files.len()), reporter);
    reporter.stop();
    if let Some(trouble) = build.settings.cache.as_deref().and_then(Cache::trouble) {
        reporter.warn_of_cache(&trouble);
    }
    outcome
}

pub(super) fn main(arguments: Arguments) -> Result<(), Stop> {
    let (started, selection) = (Instant::now(), &arguments.selection);
    let mut reporter = Reporter::new(arguments.message_format, arguments.explain);
    if arguments.watch {
        return watch::watch(selection.start(true, &mut reporter), &selection.paths, &mut reporter);
    }
    // The process is about to end, and freeing everything first would only take time.
    std::mem::forget(selection.build(&mut reporter)?);
    reporter.summarise(started.elapsed());
    reporter.verdict()
}
