//! No input crashes the program: random programs, defeated ML types, limits, and real files.

mod encodings;
mod limits;
mod messages;
mod random_families;
mod random_programs;
#[cfg(unix)]
mod system;
mod wrong_tags;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

/// What a run of the program left.
#[derive(Debug, PartialEq)]
struct Answer {
    /// `None` after a signal.
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Answer {
    fn of(command: &mut Command) -> Answer {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Answer {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// The transcript, without the empty lines at its end.
    #[track_caller]
    fn accepted(&self) -> &str {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout.trim_end()
    }

    #[track_caller]
    fn assert_refused(&self, fragments: &[&str]) {
        assert_eq!(self.status, Some(1), "{}", self.stderr);
        for fragment in fragments {
            assert!(self.stderr.contains(fragment), "no `{fragment}` in:\n{}", self.stderr);
        }
    }
}

fn andromeda(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(crate::PROGRAM);
    command.args(arguments).current_dir(folder).stdin(Stdio::null());
    command
}

/// A new folder with `source` in `input.m31`.
fn folder_with(source: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("input.m31"), source).unwrap();
    folder
}

fn run(flags: &[&str], source: impl AsRef<[u8]>) -> Answer {
    Answer::of(andromeda(folder_with(source).path(), &["run"]).args(flags).arg("input.m31"))
}
