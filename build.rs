//! Compiles the prelude, so that the program need not do so each time it starts.

#[path = "src/prelude/source.rs"]
mod source;

use std::path::Path;
use std::{env, fs, io};

use andromeda_frontend::{Diagnostic, Namespace, SourceFile, Symbol};
use andromeda_stdlib::{PUBLIC_NAMES, PUBLIC_TYPES};
use andromeda_typeck::{Analysis, CheckedCommand, Exports};
use andromeda_vm::bytecode::Unit;
use andromeda_vm::{Host, Machine, Report};
use anyhow::{Result, anyhow, ensure};
use source::CheckedFile;

fn main() -> Result<()> {
    // Cargo also reruns this when one of our crates changes, the library's sources included.
    println!("cargo::rerun-if-changed=src/prelude/source.rs");
    let mut analysis = Analysis::new();
    let files = source::check(&mut analysis);
    files.iter().try_for_each(|file| refuse_errors(file, &analysis))?;
    let exports: Vec<Exports> = files.iter().map(|it| it.part.exports.only(is_public)).collect();
    let commands: Vec<_> = files.iter().flat_map(|file| &file.part.commands).collect();
    let bytes = postcard::to_stdvec(&(exports, compile(&commands)?))?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("prelude.postcard"), bytes)?)
}

fn is_public(namespace: Namespace, name: Symbol) -> bool {
    match namespace {
        Namespace::Value => PUBLIC_NAMES.contains(&name.as_str()),
        Namespace::Type => PUBLIC_TYPES.contains(&name.as_str()),
    }
}

fn refuse_errors(file: &CheckedFile, analysis: &Analysis) -> Result<()> {
    let source = SourceFile::new(file.source.path, file.source.text);
    let render = |it: Diagnostic| it.render(|id| (id == file.id).then_some(&source), false);
    let syntax_errors = analysis.syntax(file.id).into_iter().flat_map(|tree| tree.diagnostics());
    let text: String = syntax_errors.chain(file.part.diagnostics.clone()).map(render).collect();
    ensure!(text.is_empty(), "the prelude has errors\n{text}");
    Ok(())
}

/// Each command is run too, since the compiler asks what the earlier ones came to.
fn compile(commands: &[&CheckedCommand]) -> Result<Vec<Unit>> {
    let inlinable = commands.iter().map(|&command| (command.id(), command.clone())).collect();
    let mut machine = Machine::new(andromeda_vm::Options::default());
    let compile_and_run = |command: &&CheckedCommand| {
        let options = andromeda_compiler::Options {
            callee: &|key| machine.callee(key),
            inlinable: Some(&inlinable),
            is_library: true,
            ..Default::default()
        };
        let unit = andromeda_compiler::compile(command.hir(), command.decisions(), options);
        let outcome = machine.execute(&unit, &mut BuildLog);
        outcome.map(|_| unit).map_err(|error| anyhow!("{:?} fails: {error:?}", command.span()))
    };
    commands.iter().map(compile_and_run).collect()
}

struct BuildLog;

impl Host for BuildLog {
    fn print(&mut self, line: &str) -> io::Result<()> {
        println!("cargo::warning=the prelude prints {line:?}");
        Ok(())
    }

    fn report(&mut self, report: Report) {
        println!("cargo::warning=the prelude reports {:?}", report.message);
    }
}
