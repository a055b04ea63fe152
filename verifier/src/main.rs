use std::io::{self, BufReader, Write};
use std::{fs::File, path::Path, process::ExitCode};

const USAGE: &str = "Usage: andromeda-verifier [--type-in-type] FILE

Checks a certificate, and prints its statements, the definitions that they mention, and its axioms.
With --type-in-type it also takes one that ignores the universes.";

fn main() -> ExitCode {
    let print = |text| writeln!(io::stdout(), "{text}").map_err(|it| (1, format!("error: {it}")));
    let Err((status, message)) = run().and_then(print) else { return ExitCode::SUCCESS };
    // The status tells even if standard error is closed.
    let _ = writeln!(io::stderr(), "{message}");
    ExitCode::from(status)
}

/// The text for standard output, or an exit status and the text for standard error.
fn run() -> Result<String, (u8, String)> {
    let (flags, files): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|it| it.as_encoded_bytes().starts_with(b"-"));
    let flags: Vec<&str> = flags.iter().map(|flag| flag.to_str().unwrap_or_default()).collect();
    let (path, name) = match (&flags[..], &files[..]) {
        (["-h" | "--help"], _) => return Ok(USAGE.to_owned()),
        ([] | ["--type-in-type"], [file]) => (file, Path::new(file).display()),
        _ => return Err((2, USAGE.to_owned())),
    };
    let file = File::open(path).map_err(|it| (2, format!("error: cannot read {name}: {it}")))?;
    andromeda_verifier::verify(BufReader::new(file), !flags.is_empty())
        .and_then(|mut verifier| Ok(verifier.report()?.join("\n")))
        .map_err(|refusal| (1, format!("{name}:{}: refused: {}", refusal.line, refusal.reason)))
}
