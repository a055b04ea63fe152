//! What each kind of command is to a driver. A new kind does not compile until it has a row here.

use andromeda_frontend::hir::CommandKind;
use andromeda_typeck::CheckedCommand;
use andromeda_vm::image::{Binds, Writes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub binds: Binds,
    pub replay: Replay,
    pub on_failure: OnFailure,
}

/// Whether a file that loads the command's file from a build runs the command again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replay {
    Never,
    /// If it writes a reference that loading its file would not restore.
    IfItsWritesNeedIt,
    Always,
}

impl Replay {
    pub fn is_due(self, writes: Writes) -> bool {
        match self {
            Replay::Never => false,
            Replay::IfItsWritesNeedIt => writes.to_any_not_in_image,
            Replay::Always => true,
        }
    }
}

/// What a runtime error in the command does, where checking goes on after one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnFailure {
    /// The commands that use what it would have bound are skipped.
    SkipUsers,
    /// Any later command may rely on it, without naming it.
    EndFile,
    /// The command succeeds. It fails if there is no error.
    Succeed,
}

impl Meaning {
    pub fn of(command: &CheckedCommand) -> Meaning {
        use OnFailure::{EndFile, SkipUsers, Succeed};
        use Replay::{Always, IfItsWritesNeedIt, Never};
        let (binds, replay, on_failure) = match command.hir().kind {
            CommandKind::Let { .. } | CommandKind::LetRec(_) | CommandKind::External { .. } => {
                (Binds::Variables, Never, SkipUsers)
            }
            CommandKind::Constant { .. } | CommandKind::Declaration(_) => {
                (Binds::Constants, Never, SkipUsers)
            }
            CommandKind::Dynamic { .. } => (Binds::Dynamic, Never, SkipUsers),
            CommandKind::Do(_) => (Binds::Result, IfItsWritesNeedIt, SkipUsers),
            CommandKind::Now { .. } | CommandKind::Handle(_) => (Binds::Nothing, Always, EndFile),
            CommandKind::Fail(_) => (Binds::Nothing, Never, Succeed),
            CommandKind::Operation { .. } | CommandKind::MlTypes(_) | CommandKind::Verbosity(_) => {
                (Binds::Nothing, Never, SkipUsers)
            }
        };
        Meaning { binds, replay, on_failure }
    }
}
