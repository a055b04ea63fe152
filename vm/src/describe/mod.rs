//! Puts faults into words.

mod calls;
mod draft;
mod faults;
mod hints;

use andromeda_record::{Judgment, Term};

use crate::bytecode::CommandId;
use crate::caller::Caller;
use crate::fault::Fault;
use crate::report::{Call, Error, Report, Severity};
use crate::value::Value;
pub(crate) use hints::hints;

/// The most hypotheses, hints or calls that an error lists.
const MAX_LISTED: usize = 12;

/// The most hypotheses that a hole lists.
const MAX_HYPOTHESES: usize = 100;

pub(crate) fn error(fault: Fault, caller: &Caller<'_>) -> Error {
    let kind = match fault {
        Fault::Output(error) => return Error::Output(error),
        Fault::StackOverflow | Fault::TooManySteps | Fault::Cycle(_) => Error::Limit,
        Fault::Interrupted => Error::Interrupted,
        Fault::Exit => Error::Exit,
        _ => Error::Failed,
    };
    let mut report = draft::report(Severity::Error, caller, |draft| draft.fault(&fault));
    if let Fault::FailureAt(Some(site), _) = fault {
        report.trace = vec![Call { site, function: None, times: 1 }];
    }
    kind(report)
}

/// A command that uses a definition which was never made, because its own command failed.
pub(crate) fn unlinked(fault: &Fault, command: CommandId) -> Error {
    let name = if let Fault::Undefined(name) = fault { name } else { "a name" };
    Error::Failed(Report::about_command(command, faults::undefined(name)))
}

/// Each of the `hypotheses`, outermost first, comes with the type to show for it.
pub(crate) fn hole(goal: &Judgment, hypotheses: &[(&Term, &Term)], caller: &Caller<'_>) -> Report {
    draft::report(Severity::Error, caller, |draft| {
        draft.list_hypotheses(hypotheses, MAX_HYPOTHESES);
        draft.show("needed", goal.term());
        "this hole is still to be filled".to_owned()
    })
}

pub(crate) fn discarded(value: &Value, caller: &Caller<'_>) -> Report {
    draft::report(Severity::Warning, caller, |draft| {
        draft.show_value("value ", value);
        draft.notes.push("write `let _ = … in …` to ignore it".to_owned());
        "the value before `;` is not `()`, and is ignored".to_owned()
    })
}

pub(crate) fn warning(message: &Value, caller: &Caller<'_>) -> Report {
    draft::report(Severity::Warning, caller, |draft| draft.sentence(message))
}
