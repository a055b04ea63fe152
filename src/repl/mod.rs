//! The read-eval-print loop.

mod editor;
mod entry;
mod open_ends;
mod pipe;

use std::io::{self, IsTerminal};
use std::path::Path;

use andromeda_frontend::Diagnostic;
use andromeda_frontend::hir::{CommandKind, Site};
use andromeda_typeck::Environment;
use andromeda_vm::{Signals, Snapshot};

use crate::session::Scope;
use crate::{Output, Session, Stop};
use entry::Entry;

const HELP: &str = "\
Enter a command, or a term to see its value. Unfinished input goes on in the next line.
`module Name` makes the rest of the session a module.

  :type TERM   show the ML type of a term, without running it
  :load FILE   run a file
  :undo        take back the last command or :load
  :help        show this text
  :quit        leave, as does Ctrl-D

Tab completes names, and symbols such as \\Pi, \\lambda, \\to, \\equiv and \\_1.
Ctrl-C abandons the command that is running.
";

/// What diagnostics call the text that was entered.
const INPUT_NAME: &str = "<input>";

/// Where entries come from.
trait Reader {
    /// The next entry, which may have several lines, or `None` at the end.
    fn read(&mut self, in_scope: &Environment) -> io::Result<Option<Vec<u8>>>;
}

pub(crate) struct Repl<'a> {
    session: &'a mut Session,
    signals: Signals,
    output: &'a mut dyn Output,
    /// The state before each command that has not been taken back.
    past: Vec<(Snapshot, Scope)>,
}

impl<'a> Repl<'a> {
    /// `signals` are those that the session's machine heeds.
    pub fn new(session: &'a mut Session, signals: Signals, output: &'a mut dyn Output) -> Self {
        Repl { session, signals, output, past: Vec::new() }
    }

    /// Answers standard input until it ends.
    pub fn run(&mut self) -> Result<(), Stop> {
        let is_interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
        let mut reader: Box<dyn Reader> = match is_interactive.then(editor::Editor::new) {
            Some(Ok(editor)) => {
                let version = env!("CARGO_PKG_VERSION");
                self.output.print(&format!("Andromeda {version}. Enter :help for help.\n"))?;
                Box::new(editor)
            }
            _ => Box::new(pipe::Pipe::new(io::stdin())),
        };
        loop {
            match reader.read(&self.session.environment()) {
                Ok(Some(bytes)) => self.answer(&bytes)?,
                Ok(None) => return Ok(()),
                Err(error) => {
                    self.complain(format!("cannot read standard input: {error}"));
                    return Err(Stop::Refused);
                }
            }
        }
    }

    /// Runs a file as one step.
    pub fn load(&mut self, path: &Path) -> Result<(), Stop> {
        self.step(|session, output| session.run_file(path, output))
    }

    fn answer(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let Ok(text) = andromeda_frontend::decode(bytes) else {
            // The session says what is wrong with the encoding.
            return self.step(|session, output| session.run_entry(INPUT_NAME, bytes, output));
        };
        match Entry::new(&text, self.session.scope.home().dialect()) {
            Entry::Commands(commands) => commands.iter().try_for_each(|command| {
                self.step(|session, output| {
                    session.run_entry(INPUT_NAME, command.as_bytes(), output)
                })
            })?,
            Entry::Type(term) => self.show_type(term)?,
            Entry::Load(path) => self.load(&path)?,
            Entry::Undo => self.undo(),
            Entry::Help => self.output.print(HELP)?,
            Entry::Quit => return Err(Stop::Exit),
            Entry::Mistake(message) => self.complain(message),
        }
        Ok(())
    }

    /// Does something that can be taken back. If it is refused or interrupted, the loop goes on.
    fn step(
        &mut self,
        run: impl FnOnce(&mut Session, &mut dyn Output) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let before = (self.session.runner.machine.snapshot(), self.session.scope.clone());
        self.signals.reset();
        match run(self.session, self.output) {
            Ok(()) => self.past.push(before),
            Err(Stop::Refused | Stop::Interrupted) => self.session.runner.machine.rewind(&before.0),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    fn undo(&mut self) {
        let Some((snapshot, scope)) = self.past.pop() else {
            return self.complain("there is nothing to undo".to_owned());
        };
        self.session.runner.machine.rewind(&snapshot);
        self.session.scope = scope;
    }

    fn show_type(&mut self, term: &str) -> io::Result<()> {
        let plan = self.session.plan_entry(INPUT_NAME, format!("do {term}").as_bytes());
        if self.session.accept(&plan, self.output).is_err() {
            return Ok(());
        }
        if let [(_, command)] = Vec::from_iter(plan.own_commands())[..]
            && let CommandKind::Do(term) = command.hir().kind
            && let Some(ty) = command.type_of(Site::Expr(term), self.session.runner.charset())
        {
            return self.output.print(&format!("{ty}\n\n"));
        }
        self.complain("`:type` takes one term".to_owned());
        Ok(())
    }

    fn complain(&mut self, message: String) {
        let error = Diagnostic::error(message);
        self.output.diagnostic(&self.session.sources.render(&error, self.output.wants_colour()));
    }
}
