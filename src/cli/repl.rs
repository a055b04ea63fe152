//! `andromeda repl`.

use std::path::PathBuf;

use clap::Args;

use super::run::Setup;
use super::terminal::{self, Terminal};
use crate::repl::Repl;
use crate::{Session, Stop};

#[derive(Args)]
pub(super) struct Arguments {
    /// Files to run first
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub setup: Setup,
}

pub(super) fn main(Arguments { files, setup }: Arguments) -> Result<(), Stop> {
    let options = setup.options();
    let signals = options.signals.clone();
    terminal::abandon_command_on_ctrl_c(&signals);
    let mut session = Session::new(options);
    setup.start(&mut session)?;
    let mut terminal = Terminal;
    let mut repl = Repl::new(&mut session, signals, &mut terminal);
    files.iter().try_for_each(|path| repl.load(path))?;
    repl.run()
}
