//! Where a session's text goes, and why a session stops.

use std::{fmt, io};

/// Takes what a [`Session`](crate::Session) prints.
pub trait Output {
    /// Takes part of the transcript, with its line ends.
    fn print(&mut self, text: &str) -> io::Result<()>;

    /// Takes a rendered error or warning.
    fn diagnostic(&mut self, text: &str);

    /// Whether diagnostics should be in colour.
    fn wants_colour(&self) -> bool {
        false
    }
}

/// An [`Output`] that keeps everything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transcript {
    pub printed: String,
    pub diagnostics: String,
}

impl Output for Transcript {
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.printed += text;
        Ok(())
    }

    fn diagnostic(&mut self, text: &str) {
        self.diagnostics += text;
    }
}

/// Why not all of an input ran. Any diagnostic has gone to the [`Output`] already.
#[derive(Debug)]
#[non_exhaustive]
pub enum Stop {
    /// The input has an error.
    Refused,
    /// The program called `exit`.
    Exit,
    Interrupted,
    /// The output could not take the transcript.
    Output(io::Error),
    /// The command line names something that the input does not have.
    WrongCall,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Refused => f.write_str("the input was refused"),
            Stop::Exit => f.write_str("the program called `exit`"),
            Stop::WrongCall => f.write_str("the program was called wrongly"),
            Stop::Interrupted => f.write_str("interrupted"),
            Stop::Output(error) => write!(f, "cannot write the output: {error}"),
        }
    }
}

impl std::error::Error for Stop {}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Output(error)
    }
}
