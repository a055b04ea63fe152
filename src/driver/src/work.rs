//! What each thread is working on, for the message of a crash.

use std::cell::RefCell;
use std::sync::Arc;

use andromeda_frontend::TextSize;

use crate::Source;

thread_local! {
    /// The file, and the start of the command if there is one.
    static CURRENT: RefCell<Option<(Arc<Source>, Option<TextSize>)>> = const { RefCell::new(None) };
}

pub(crate) fn working_on(source: Option<&Arc<Source>>, command: Option<TextSize>) {
    CURRENT.set(source.map(|source| (source.clone(), command)));
}

/// The file or the command that this thread took up last.
pub fn current_work() -> Option<String> {
    let (source, command) = CURRENT.try_with(|it| it.try_borrow().ok()?.clone()).ok()??;
    let file = &source.file;
    Some(match command.map(|start| file.position(start)) {
        Some(at) => format!("the command at {}:{}:{}", file.name(), at.line, at.column),
        None => file.name().to_owned(),
    })
}
