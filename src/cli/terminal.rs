//! Standard output, standard error and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use andromeda_vm::Signals;

use crate::Output;

/// Whether Ctrl-C has asked for the process to end.
static IS_ENDING: AtomicBool = AtomicBool::new(false);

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
        IS_ENDING.store(true, Ordering::Relaxed);
        signals.interrupt();
        std::thread::sleep(Duration::from_secs(1));
        give_up();
    });
}

/// Has Ctrl-C stop only the running command, however long that takes, while there is somebody to
/// enter another. A script that is all there ends as it would under `run`.
pub(super) fn abandon_command_on_ctrl_c(signals: &Signals) {
    let signals = signals.clone();
    _ = ctrlc::set_handler(
        move || if input_is_complete() { give_up() } else { signals.interrupt() },
    );
}

/// Whether standard input is a file, or a pipe that nothing can write to any more.
#[cfg(unix)]
fn input_is_complete() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::{FileType, fstat};

    let input = io::stdin();
    let mut polled = [PollFd::new(&input, PollFlags::IN)];
    fstat(&input).is_ok_and(|it| FileType::from_raw_mode(it.st_mode) == FileType::RegularFile)
        || poll(&mut polled, Some(&Timespec::default())).is_ok()
            && polled[0].revents().contains(PollFlags::HUP)
}

#[cfg(not(unix))]
fn input_is_complete() -> bool {
    false
}

fn give_up() -> ! {
    Terminal.diagnostic("error: interrupted\n");
    end_as_interrupted()
}

/// A command may have got to its end without looking at its signals.
pub(super) fn has_had_ctrl_c() -> bool {
    IS_ENDING.load(Ordering::Relaxed)
}

/// A shell leaves its loop or script only if the program dies of the signal. It then reports 130.
pub(super) fn end_as_interrupted() -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    std::process::exit(130)
}
