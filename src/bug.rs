//! What the user sees if we ever panic.

use andromeda_driver::current_work;

fn heading() -> String {
    let work = current_work().map(|work| format!(" while checking {work}")).unwrap_or_default();
    format!("Andromeda has crashed{work}")
}

pub(crate) const BLAME: &str = "this is a bug in Andromeda, not in your input; please report it";

/// For one who has caught a panic, on the same thread. The details have gone to standard error.
pub(crate) fn summary() -> String {
    format!("{}\n{BLAME}", heading())
}

fn apology(panic: &dyn std::fmt::Display) -> String {
    format!("error: {}\n  = {BLAME}\n  = {panic}", heading())
}

pub(crate) fn install_panic_hook() {
    std::panic::set_hook(Box::new(|panic| eprintln!("{}", apology(panic))));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Session, Transcript};

    #[test]
    fn a_panic_is_called_our_bug_and_names_the_command() {
        let (mut session, mut output) = (Session::new(Options::default()), Transcript::default());
        session.run_text("proof.m31", "do Type\ndo Type", &mut output).unwrap();
        let text = apology(&"index out of bounds");
        assert!(text.contains("while checking the command at proof.m31:2:1"), "{text}");
        assert!(text.contains("a bug in Andromeda") && text.ends_with("index out of bounds"));
    }
}
