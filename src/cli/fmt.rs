//! `andromeda fmt`.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use andromeda_frontend::{Diagnostic, FileId, SourceFile, decode, parse};
use clap::Args;

use super::rewrite::rewrite;
use super::terminal::Terminal;
use crate::development::{Found, sources_under};
use crate::{Output, Stop, requires};

#[derive(Args)]
pub(super) struct Arguments {
    /// Files, and folders of `.m31` files; `-` is standard input, which goes to standard output
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Write nothing, list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

const STANDARD_INPUT: &str = "-";

/// A file that is refused does not stop the others.
pub(super) fn main(Arguments { paths, check }: Arguments) -> Result<(), Stop> {
    let mut verdict = Ok(());
    let (piped, paths): (Vec<_>, _) =
        paths.into_iter().partition(|it| it == Path::new(STANDARD_INPUT));
    let piped = piped.into_iter().map(|path| Found { path, name: "<stdin>".to_owned() });
    for file in piped.chain(sources_under(&paths)) {
        match format_file(&file, check) {
            Err(Stop::Refused) => verdict = Err(Stop::Refused),
            other => other?,
        }
    }
    verdict
}

fn format_file(Found { path, name }: &Found, check: bool) -> Result<(), Stop> {
    let is_piped = path == Path::new(STANDARD_INPUT);
    let old =
        if is_piped { read_standard_input() } else { requires::read_as(path, Path::new(name)) };
    let old = old.map_err(refuse)?;
    let new = formatted(name, &old)?;
    match (check, new == old) {
        (false, _) if is_piped => Ok(io::stdout().write_all(&new)?),
        (_, true) => Ok(()),
        (true, false) => {
            Terminal.print(&format!("{name}\n"))?;
            Err(Stop::Refused)
        }
        (false, false) => rewrite(path, &old, &new)
            .map_err(|error| refuse(format!("cannot write `{name}`: {error}"))),
    }
}

fn read_standard_input() -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let outcome = io::stdin().read_to_end(&mut bytes);
    outcome.map(|_| bytes).map_err(|error| format!("cannot read standard input: {error}"))
}

fn formatted(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Stop> {
    let file = FileId(0);
    let (source, diagnostics, text) = match decode(bytes) {
        Ok(text) => {
            let tree = parse(file, text);
            let source = SourceFile::new(name, tree.text().clone());
            (source, tree.diagnostics().collect(), andromeda_format::format(&tree))
        }
        Err(error) => {
            (SourceFile::new(name, error.text.as_str()), vec![error.diagnostic(file)], None)
        }
    };
    for diagnostic in diagnostics {
        Terminal.diagnostic(&diagnostic.render(|_| Some(&source), Terminal.wants_colour()));
    }
    text.map(|text| andromeda_format::encode_like(bytes, &text)).ok_or(Stop::Refused)
}

fn refuse(message: String) -> Stop {
    Terminal.diagnostic(&Diagnostic::error(message).render(|_| None, Terminal.wants_colour()));
    Stop::Refused
}
