//! `andromeda run`, and the flags that it has from Andromeda 1.0.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{ArgAction, Args};

use super::terminal::{self, Terminal};
use super::{profile, repl};
use crate::{Options, Output, Session, Stop};

#[derive(Args)]
#[command(
    version,
    display_name = "andromeda",
    disable_version_flag = true,
    args_override_self = true
)]
pub(super) struct Arguments {
    /// The files to run; `-` is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    setup: Setup,
    /// List the slowest commands, the functions that took the time, and the hints that fired
    #[arg(long)]
    profile: bool,
    /// Start no REPL when there is no file
    #[arg(short = 'n')]
    no_repl: bool,
    /// Print the version
    #[arg(short = 'v', action = ArgAction::Version)]
    version: (),
}

/// How a session starts.
#[derive(Args)]
pub(super) struct Setup {
    /// Load no prelude
    #[arg(long, overrides_with = "prelude")]
    no_prelude: bool,
    /// Load this file in place of the prelude
    #[arg(long, value_name = "FILE")]
    prelude: Option<PathBuf>,
    /// Load a file first, without its transcript
    #[arg(short = 'l', value_name = "FILE")]
    load: Vec<PathBuf>,
    /// Print in ASCII
    #[arg(long)]
    ascii: bool,
    /// The width of a line
    #[arg(long, value_name = "N", default_value_t = Options::default().columns)]
    columns: usize,
    /// Print `...` for what is nested deeper than this
    #[arg(long, value_name = "N")]
    max_boxes: Option<usize>,
    /// Verbosity; below 2 there are no warnings
    #[arg(short = 'V', value_name = "N", default_value_t = Options::default().verbosity)]
    verbosity: u32,
    /// Give each term in JSON a third element, its location
    #[arg(long)]
    json_location: bool,
    /// How many β-steps and uses of hints one command may take
    #[arg(long, value_name = "N", default_value_t = Options::default().max_steps)]
    max_steps: u64,
    #[arg(long, hide = true, aliases = [
        "application-arrow", "application-judgement", "global-atom-printer", "no-wrapper",
    ], action = ArgAction::Count)]
    application_noguess: u8,
    #[arg(long, hide = true)]
    wrapper: Option<String>,
}

impl Setup {
    pub(super) fn options(&self) -> Options {
        Options {
            ascii: self.ascii,
            columns: self.columns,
            max_depth: self.max_boxes,
            json_location: self.json_location,
            verbosity: self.verbosity,
            max_steps: self.max_steps,
            ..Options::default()
        }
    }

    /// Loads the prelude and the files of `-l`.
    pub(super) fn start(&self, session: &mut Session) -> Result<(), Stop> {
        match &self.prelude {
            Some(path) => session.load_file(path, &mut Terminal)?,
            None if self.no_prelude => {}
            None => session.load_prelude(&mut Terminal)?,
        }
        self.load.iter().try_for_each(|path| session.load_file(path, &mut Terminal))
    }
}

pub(super) fn main(arguments: Arguments) -> Result<(), Stop> {
    if arguments.files.is_empty() && !arguments.no_repl {
        return repl::main(repl::Arguments { files: Vec::new(), setup: arguments.setup });
    }
    let options = Options { profile: arguments.profile, ..arguments.setup.options() };
    terminal::interrupt_on_ctrl_c(&options.signals);
    if arguments.profile {
        profile::start_sampling(&options.signals);
    }
    // The process is about to end, and freeing every term first would only take time.
    let session = Box::leak(Box::new(Session::new(options)));
    let mut outcome = arguments.setup.start(session);
    outcome = outcome.and_then(|()| arguments.files.iter().try_for_each(|path| run(session, path)));
    if arguments.profile {
        Terminal.diagnostic(&profile::report(session));
    }
    match outcome {
        Ok(()) | Err(Stop::Exit) if session.has_holes() => Err(Stop::Refused),
        _ => outcome,
    }
}

fn run(session: &mut Session, path: &Path) -> Result<(), Stop> {
    if path != Path::new("-") {
        return session.run_file(path, &mut Terminal);
    }
    let mut bytes = Vec::new();
    if let Err(error) = io::stdin().read_to_end(&mut bytes) {
        Terminal.diagnostic(&format!("error: cannot read standard input: {error}\n"));
        return Err(Stop::Refused);
    }
    session.run_text("<stdin>", bytes, &mut Terminal)
}
