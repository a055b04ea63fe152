//! Standard output, standard error and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use andromeda_vm::Signals;

use crate::Output;

/// The exit status after Ctrl-C.
pub(super) const INTERRUPTED: u8 = 130;

pub(super) struct Terminal;

impl Output for Terminal {
    fn print(&mut self, text: &str) -> io::Result<()> {
        io::stdout().lock().write_all(text.as_bytes())
    }

    fn diagnostic(&mut self, text: &str) {
        // With standard error closed there is nobody to tell.
        _ = io::stderr().lock().write_all(text.as_bytes());
    }

    fn wants_colour(&self) -> bool {
        io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
    }
}

/// Has Ctrl-C stop the machines that heed `signals`, which then say where they were. If the
/// interruption is not taken up soon, because no machine is running, the process ends.
pub(super) fn interrupt_on_ctrl_c(signals: &Signals) {
    let signals = signals.clone();
    // Without a handler Ctrl-C still ends the process, only without the message.
    _ = ctrlc::set_handler(move || {
        signals.interrupt();
        std::thread::sleep(Duration::from_secs(1));
        if signals.is_interrupted() {
            Terminal.diagnostic("error: interrupted\n");
            std::process::exit(INTERRUPTED.into());
        }
    });
}
