//! Any text is typed after the prelude. What has no errors is compiled and run, under a limit on
//! steps and time, and says the same with and without optimisation.

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use andromeda_driver::{Runner, Source, Sources, prelude};
use andromeda_frontend::FileId;
use andromeda_typeck::{PartId, Preamble, Stability};
use andromeda_vm::{Error, Host, Machine, Options, Report, Signals};

const INPUT: PartId = PartId { file: FileId(u64::MAX), index: 0 };
const MAX_STEPS: u64 = 10_000;

/// A loop in AML itself takes no steps.
const MAX_TIME: Duration = Duration::from_millis(200);

#[derive(Default)]
struct Said(Vec<String>);

impl Host for Said {
    fn print(&mut self, line: &str) -> io::Result<()> {
        self.0.push(line.to_owned());
        Ok(())
    }

    fn report(&mut self, report: Report) {
        self.0.push(report.message);
    }
}

struct AfterPrelude {
    sources: Sources,
    runner: Runner,
    signals: Signals,
}

impl AfterPrelude {
    fn new() -> AfterPrelude {
        let (mut sources, signals) = (Sources::default(), Signals::default());
        let options = Options { max_steps: MAX_STEPS, signals: signals.clone(), ..<_>::default() };
        let mut runner = Runner::new(Machine::new(options));
        for (part, _) in prelude::files() {
            for command in sources.check_part(part).commands {
                let source = sources.get(part.file).unwrap();
                assert!(runner.run(source, &command, &mut Said::default()).is_ok());
            }
        }
        let after = prelude::files().last().map(|(part, _)| part);
        sources.set(INPUT.file, Source::decode("fuzz.m31", b""), Stability::Volatile);
        sources.analysis.set_preamble(INPUT, &Preamble { after, imports: Vec::new() });
        AfterPrelude { sources, runner, signals }
    }

    /// `None` if the input meets a limit.
    fn run(&mut self, optimise: bool) -> Option<Vec<String>> {
        let AfterPrelude { sources, runner, signals } = self;
        let (start, mut said) = (runner.machine.snapshot(), Said::default());
        let (source, commands) = (sources.get(INPUT.file)?, sources.check_part(INPUT).commands);
        runner.optimise = optimise;
        runner.machine.restart_numbering();
        signals.reset();
        let has_ended = thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                if ended.recv_timeout(MAX_TIME) == Err(RecvTimeoutError::Timeout) {
                    signals.interrupt();
                }
            });
            commands.iter().take_while(|it| !it.has_errors()).all(|command| {
                match runner.run(source, command, &mut said) {
                    Ok(done) => said.0.extend(runner.transcript(command, &done)),
                    Err(Error::Failed(report) | Error::Exit(report)) => said.0.push(report.message),
                    Err(_) => return false,
                }
                true
            })
        });
        runner.machine.rewind(&start);
        has_ended.then_some(said.0)
    }

    fn check(&mut self, bytes: &[u8]) -> bool {
        let sources = &mut self.sources;
        sources.set(INPUT.file, Source::decode("fuzz.m31", bytes), Stability::Volatile);
        for diagnostic in sources.check_part(INPUT).diagnostics.iter().take(4) {
            let shown = sources.render(diagnostic, false);
            assert!(shown.contains("fuzz.m31:"), "{shown}");
        }
        let text = String::from_utf8_lossy(bytes);
        if !sources.syntax_diagnostics(INPUT.file).is_empty() || text.contains("\"time\"") {
            return false;
        }
        let Some((optimised, plain)) = self.run(true).zip(self.run(false)) else { return false };
        assert_eq!(optimised, plain, "{text}");
        !plain.is_empty()
    }
}

/// Whether the input ran to its end and said something.
pub fn check(bytes: &[u8]) -> bool {
    thread_local!(static STATE: RefCell<AfterPrelude> = AfterPrelude::new().into());
    STATE.with_borrow_mut(|state| state.check(bytes))
}
