//! The command line.

mod axioms;
mod build;
mod clean;
mod dump;
mod fmt;
mod lsp;
mod profile;
mod repl;
mod rewrite;
mod run;
mod terminal;
mod verify;

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};

use crate::{Stop, bug};

/// A proof assistant for dependent type theory with equality reflection.
#[derive(Parser)]
#[command(name = "andromeda", version, disable_version_flag = true)]
#[command(after_help = "`andromeda FILE…` means `andromeda run FILE…`.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the version
    #[arg(short = 'v', long, action = ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
enum Command {
    /// Run files in one session, and print the transcript
    Run(run::Arguments),
    /// Enter commands one at a time
    Repl(repl::Arguments),
    /// Lay out files in the standard style
    Fmt(fmt::Arguments),
    /// Check every file of a development, each in the state of its own requires
    Build(build::Arguments),
    /// Build a development, and have the verifier check it without `Type : Type`
    Verify(verify::Arguments),
    /// List what a development takes on trust
    Axioms(build::Selection),
    /// Empty the cache of `build`
    Clean(build::CacheFolder),
    /// Serve an editor, over standard input and output
    Lsp(lsp::Arguments),
    /// Print a stage of the compilation of a file
    Dump(dump::Arguments),
}

/// Runs the program on the arguments of this process.
pub fn main() -> ExitCode {
    bug::install_panic_hook();
    let outcome = match Arguments::parse_from(with_command(std::env::args_os().collect())).command {
        Command::Run(arguments) => run::main(arguments),
        Command::Repl(arguments) => repl::main(arguments),
        Command::Fmt(arguments) => fmt::main(arguments),
        Command::Build(arguments) => build::main(arguments),
        Command::Verify(arguments) => verify::main(&arguments),
        Command::Axioms(selection) => axioms::main(&selection),
        Command::Clean(folder) => clean::main(&folder),
        Command::Lsp(arguments) => lsp::main(arguments),
        Command::Dump(arguments) => dump::main(arguments),
    };
    exit_code(outcome)
}

/// Scripts written for Andromeda 1.0 name no command, and mean `run`.
fn with_command(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_own = |word: &OsString| {
        ["help", "-h", "--help", "-v", "--version"].iter().any(|own| word == own)
            || Arguments::command().find_subcommand(word).is_some()
    };
    if !words.get(1).is_some_and(is_own) {
        words.insert(words.len().min(1), "run".into());
    }
    words
}

fn exit_code(outcome: Result<(), Stop>) -> ExitCode {
    match outcome {
        Err(Stop::Interrupted) => terminal::end_as_interrupted(),
        _ if terminal::has_had_ctrl_c() => terminal::end_as_interrupted(),
        Ok(()) | Err(Stop::Exit) => ExitCode::SUCCESS,
        Err(Stop::Refused) => ExitCode::FAILURE,
        Err(Stop::WrongCall) => ExitCode::from(2),
        // Not everything was checked, so this is no success; shells use 141 for a closed pipe.
        Err(Stop::Output(error)) if error.kind() == ErrorKind::BrokenPipe => ExitCode::from(141),
        Err(stop @ Stop::Output(_)) => {
            _ = io::Write::write_fmt(&mut io::stderr(), format_args!("error: {stop}\n"));
            ExitCode::FAILURE
        }
    }
}
