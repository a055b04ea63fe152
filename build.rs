//! Compiles the prelude and checks `std/basics.m31`, so that the program need not do so each time it starts.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::{env, fs, io};

use andromeda_driver::{Runner, Sources, basics, prelude};
use andromeda_frontend::syntax::tokens;
use andromeda_frontend::{Namespace, Symbol};
use andromeda_stdlib::{INTERNAL, MODULES, PUBLIC_NAMES, PUBLIC_TYPES};
use andromeda_typeck::{CheckedCommand, Exports};
use andromeda_vm::bytecode::Unit;
use andromeda_vm::{Batch, Host, Machine, Report};
use anyhow::{Context, Result, anyhow, ensure};

fn main() -> Result<()> {
    // Cargo also reruns this when one of our crates changes, the library's sources included.
    println!("cargo::rerun-if-changed=build.rs");
    let (mut sources, mut exports, mut commands) =
        (Sources::default(), Exports::default(), Vec::new());
    for (id, _) in prelude::files() {
        let part = sources.check_part(id);
        let diagnostics = sources.syntax_diagnostics(id.file).into_iter().chain(part.diagnostics);
        let text: String = diagnostics.map(|it| sources.render(&it, false)).collect();
        ensure!(text.is_empty(), "the prelude has errors\n{text}");
        exports.append(&part.exports);
        commands.extend(part.commands);
    }
    let mut runner = Runner::new(Machine::new(andromeda_vm::Options::default()));
    let (mut exports, units) =
        (exports.only(is_public), compile(&sources, &commands, &mut runner)?);
    // Every run decodes these, and only bundled files can name the hidden ones.
    let words = bundled_words();
    exports.drop_hidden_unless(|name| words.contains(name.as_str()));
    write("prelude", postcard::to_stdvec(&(&exports, Batch::new(units)))?)?;

    sources.analysis.set_stored_exports(prelude::PUBLIC, Some(Arc::new(exports)));
    let (parts, image) = match basics::check(&mut sources, &mut runner, &mut BuildLog) {
        Ok((parts, image)) => (postcard::to_stdvec(&parts)?, postcard::to_stdvec(&image)?),
        // The program then checks the sources, and shows the error in full.
        Err(error) => {
            let start = error.lines().take(2).collect::<String>();
            println!("cargo::warning=`std/basics.m31` is not embedded: {start}");
            Default::default()
        }
    };
    write("basics-parts", parts)?;
    write("basics-image", image)
}

fn write(name: &str, bytes: Vec<u8>) -> Result<()> {
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join(format!("{name}.postcard")), bytes)?)
}

fn is_public(namespace: Namespace, name: Symbol) -> bool {
    match namespace {
        Namespace::Value => PUBLIC_NAMES.contains(&name.as_str()),
        Namespace::Type => PUBLIC_TYPES.contains(&name.as_str()),
    }
}

fn bundled_words() -> HashSet<&'static str> {
    let tokens = MODULES.iter().chain(INTERNAL).flat_map(|source| tokens(source.text));
    tokens.map(|(_, text)| text).collect()
}

/// Each command is run too, since the compiler asks what the earlier ones came to.
fn compile(
    sources: &Sources,
    commands: &[CheckedCommand],
    runner: &mut Runner,
) -> Result<Vec<Unit>> {
    runner.inlinable = Some(commands.iter().map(|it| (it.id(), it.clone())).collect());
    let run = |command: &CheckedCommand| {
        let source = sources.get(command.id().file).context("a command has no file")?;
        let place = sources.place(command.span()).unwrap_or_default();
        let outcome = runner.run_and_keep(source, command, &mut BuildLog);
        outcome.map(|(_, unit)| unit).map_err(|error| anyhow!("{place} fails: {error:?}"))
    };
    commands.iter().map(run).collect()
}

struct BuildLog;

impl Host for BuildLog {
    fn print(&mut self, line: &str) -> io::Result<()> {
        println!("cargo::warning=the library prints {line:?}");
        Ok(())
    }

    fn report(&mut self, report: Report) {
        println!("cargo::warning=the library reports {:?}", report.message);
    }
}
