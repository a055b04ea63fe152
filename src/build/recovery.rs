//! How a file goes on after a runtime error.

use andromeda_frontend::DefId;
use andromeda_frontend::hir::CommandKind;
use andromeda_typeck::CheckedCommand;
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub(crate) struct Recovery {
    unbound: FxHashSet<DefId>,
    has_ended: bool,
}

impl Recovery {
    /// Whether the next command is to run. One that is not counts as failed, without an error.
    pub fn admits(&mut self, command: &CheckedCommand) -> bool {
        let is_skipped = self.has_ended
            || command.has_errors()
            || !self.unbound.is_empty() && command.uses().any(|def| self.unbound.contains(&def));
        if is_skipped {
            self.failed(command);
        }
        !is_skipped
    }

    pub fn failed(&mut self, command: &CheckedCommand) {
        self.unbound.extend(command.defines());
        // Any later command may rely on the hint or the handler, without naming it.
        self.has_ended |=
            matches!(command.hir().kind, CommandKind::Now { .. } | CommandKind::Handle(_));
    }

    /// Whether nothing more of the file is to run, not even a `require`.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }
}
