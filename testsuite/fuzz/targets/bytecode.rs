//! Any text is resolved and typed after the prelude, and what has no errors compiles, with and
//! without optimisation.

#![no_main]

use andromeda_compiler::{Options, compile};
use andromeda_frontend::{FileId, SourceFile, decode};
use andromeda_stdlib::PRELUDE;
use andromeda_typeck::{Analysis, Charset, Environment};

const FILE: FileId = FileId(u64::MAX);

thread_local! {
    static AFTER_PRELUDE: Environment = check_prelude();
}

fn check_prelude() -> Environment {
    let mut analysis = Analysis::new();
    (1..).map(FileId).zip(PRELUDE).fold(Environment::builtin(), |incoming, (file, source)| {
        analysis.set_source(file, source.text);
        analysis.check_part(file, 0, &incoming).outgoing
    })
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    let source = SourceFile::new("fuzz.m31", text.as_str());
    let mut analysis = Analysis::new();
    let parses = analysis.set_source(FILE, text).diagnostics().next().is_none();
    let part = AFTER_PRELUDE.with(|incoming| analysis.check_part(FILE, 0, incoming));
    for diagnostic in part.diagnostics.iter().take(4) {
        let shown = diagnostic.render(|file| (file == FILE).then_some(&source), false);
        assert!(shown.contains("fuzz.m31:"), "{shown}");
    }
    for command in part.commands.iter().take_while(|command| parses && !command.has_errors()) {
        command.transcript(Charset::Unicode);
        for optimise in [true, false] {
            let options = Options { optimise, ..Options::default() };
            assert!(!compile(command.hir(), command.decisions(), options).to_string().is_empty());
        }
    }
});
