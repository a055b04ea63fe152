//! What can go wrong while a command runs.

use andromeda_record::{Judgment, Refusal};

use crate::bytecode::{Label, OperationId, Question, Site};
use crate::value::Value;

pub(crate) type Outcome<T> = Result<T, Box<Fault>>;

pub(crate) enum Fault {
    Refused(Refusal),
    /// A handler answered no.
    Denied {
        question: Question,
        subjects: Vec<Judgment>,
    },
    /// A handler's answer is evidence for something else.
    WrongAnswer {
        question: Question,
        subjects: Vec<Judgment>,
        answer: Judgment,
    },
    Unhandled {
        operation: OperationId,
        arguments: Vec<Value>,
    },
    NoMatch(Value),
    /// ML typing was defeated, by `magic` or by a wrongly declared external.
    WrongKind {
        expected: &'static str,
        found: Value,
    },
    ResumedTwice {
        first: Label,
    },
    Failure(Value),
    /// A failure that is about another place than the running code.
    FailureAt(Option<Site>, Value),
    UnknownExternal(String),
    UnknownSetting(String),
    Undefined(String),
    LambdaNeedsAnnotation,
    HoleNeedsType,
    StackOverflow,
    TooManySteps,
    /// The reduction of this term has come back to it.
    Cycle(Judgment),
    Interrupted,
    Exit,
    Output(std::io::Error),
}

impl From<Refusal> for Box<Fault> {
    #[cold]
    fn from(refusal: Refusal) -> Box<Fault> {
        Box::new(Fault::Refused(refusal))
    }
}
