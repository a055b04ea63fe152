//! What the user sees if we ever panic.

use std::cell::RefCell;
use std::sync::Arc;

use andromeda_frontend::{SourceFile, TextSize};

thread_local! {
    /// The file that this thread is working on, and the start of the command if there is one.
    static CURRENT: RefCell<Option<(Arc<SourceFile>, Option<TextSize>)>> = const { RefCell::new(None) };
}

pub(crate) fn working_on(file: Option<&Arc<SourceFile>>, command: Option<TextSize>) {
    CURRENT.set(file.map(|file| (file.clone(), command)));
}

fn current_work() -> Option<String> {
    let (file, command) = CURRENT.try_with(|current| current.try_borrow().ok()?.clone()).ok()??;
    Some(match command.map(|start| file.position(start)) {
        Some(at) => format!("the command at {}:{}:{}", file.name(), at.line, at.column),
        None => file.name().to_owned(),
    })
}

fn apology(panic: &dyn std::fmt::Display) -> String {
    let work = current_work().map(|work| format!(" while checking {work}")).unwrap_or_default();
    format!(
        "error: Andromeda has crashed{work}\n  = this is a bug in Andromeda, not in your input; \
         please report it\n  = {panic}"
    )
}

pub(crate) fn install_panic_hook() {
    std::panic::set_hook(Box::new(|panic| eprintln!("{}", apology(panic))));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_called_our_bug_and_names_the_command() {
        let file = Arc::new(SourceFile::new("proof.m31", "do Type\ndo Type"));
        working_on(Some(&file), Some(TextSize::new(8)));
        let text = apology(&"index out of bounds");
        assert!(text.contains("while checking the command at proof.m31:2:1"), "{text}");
        assert!(text.contains("a bug in Andromeda") && text.ends_with("index out of bounds"));
    }
}
