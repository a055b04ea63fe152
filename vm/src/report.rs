//! Errors and warnings, as the host gets them.

use andromeda_names::text;
use serde::{Deserialize, Serialize};

use crate::bytecode::{CommandId, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning,
}

/// A call in the user's code that was under way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Call {
    pub site: Site,
    /// The function that made the call.
    pub function: Option<String>,
    /// How many times this call was on the stack.
    pub times: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    /// Innermost first; the first is where the report points.
    pub trace: Vec<Call>,
    /// Other places that play a part, each with its role.
    pub related: Vec<(Site, String)>,
    pub notes: Vec<String>,
    pub remedy: Option<Remedy>,
}

/// A change of the machine's options that may help. Only the host knows how its user makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Remedy {
    MoreSteps,
}

impl Report {
    /// An error in a command as a whole.
    pub fn about_command(command: CommandId, message: String) -> Report {
        let call = Call { site: Site { command, expression: None }, function: None, times: 1 };
        let (related, notes, remedy) = Default::default();
        Report { severity: Severity::Error, message, trace: vec![call], related, notes, remedy }
            .bounded()
    }

    /// Reports are stored, and printed by `fail`, so they are cut to size as they are made.
    pub(crate) fn bounded(mut self) -> Report {
        text::thin_out(&mut self.notes);
        self.related.truncate(text::MAX_MESSAGE_PARTS);
        let roles = self.related.iter_mut().map(|(_, role)| role);
        let functions = self.trace.iter_mut().filter_map(|call| call.function.as_mut());
        text::fit(roles.chain(functions).chain(&mut self.notes).chain([&mut self.message]));
        self
    }
}

/// Why a command did not finish. In each case it has left no trace.
#[derive(Debug)]
pub enum Error {
    /// A runtime error or a refusal of the nucleus: what `fail` catches.
    Failed(Report),
    /// The stack or the step limit ran out.
    Limit(Report),
    Interrupted(Report),
    /// The program called `exit`.
    Exit(Report),
    /// The host could not take what the program printed.
    Output(std::io::Error),
}
