//! Entries from a pipe or a file.

use std::io::{self, BufRead, BufReader, Read};

use andromeda_frontend::syntax::{Dialect, tokens_in};
use andromeda_typeck::Environment;

use super::open_ends::OpenEnds;
use super::{Reader, entry};

/// Large, because only what is buffered can continue a command that looks complete.
const BUFFER_SIZE: usize = 16 << 20;

/// The words that cannot start an entry, and that usually start an unindented later line of one.
const CONTINUATIONS: [&[u8]; 5] = [b"and", b"in", b"with", b"end", b"|"];

/// An entry of more lines than this is not parsed after each of them.
const SHORT_ENTRY: usize = 32;

pub(super) struct Pipe<R>(BufReader<R>);

/// An entry that is being read.
#[derive(Default)]
struct Draft {
    dialect: Dialect,
    text: String,
    lines: usize,
    open_ends: OpenEnds,
    /// How many lines it had when it was last parsed, and how many parses there have been.
    parsed_at: usize,
    parses: usize,
    /// While the lines are blank: whether the next word is one of the continuations.
    precedes_continuation: Option<bool>,
}

impl Draft {
    fn push(&mut self, line: &str) {
        self.text += line;
        self.lines += 1;
        self.open_ends.read_line(line, self.dialect);
        if !line.trim_ascii().is_empty() {
            self.precedes_continuation = None;
        }
    }

    /// Whether `waiting`, the input that has come, goes on with this entry even if it is complete.
    fn is_continued_by(&mut self, waiting: &[u8]) -> bool {
        let precedes_continuation = *self.precedes_continuation.get_or_insert_with(|| {
            let first_word = waiting.split(u8::is_ascii_whitespace).find(|word| !word.is_empty());
            first_word.is_some_and(|word| CONTINUATIONS.contains(&word))
        });
        (precedes_continuation || matches!(waiting, [b' ' | b'\t', ..]))
            && entry::directive(&self.text).is_none()
    }

    /// A long entry that cannot end here is parsed, to find an error in it, only when it has doubled,
    /// before a line that starts a command, and before waiting for input.
    fn is_unfinished(&mut self, waiting: &[u8]) -> bool {
        let starts_command = || {
            tokens_in(&first_line(waiting), self.dialect)
                .next()
                .is_none_or(|(kind, _)| kind.only_starts_command())
        };
        if (SHORT_ENTRY..2 * self.parsed_at).contains(&self.lines)
            && !self.open_ends.may_end()
            && (!starts_command() || !waiting.is_empty() && self.open_ends.is_quoting())
        {
            return true;
        }
        (self.parsed_at, self.parses) = (self.lines, self.parses + 1);
        self.open_ends.found_unfinished();
        entry::is_unfinished(&self.text, self.dialect)
    }
}

/// With its line end.
fn first_line(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default())
}

impl<R: Read> Pipe<R> {
    pub fn new(input: R) -> Pipe<R> {
        Pipe(BufReader::with_capacity(BUFFER_SIZE, input))
    }

    /// Whether the next line belongs to the entry so far. A program at the other end may be waiting
    /// for the answer, so this waits for a line only if the entry cannot do without.
    fn continues(&mut self, draft: &mut Draft) -> io::Result<bool> {
        let waiting = self.0.buffer();
        if !draft.is_continued_by(waiting) && !draft.is_unfinished(waiting) {
            return Ok(false);
        }
        let next = self.0.fill_buf()?;
        Ok(!next.is_empty() && entry::directive(&first_line(next)).is_none())
    }

    fn read_entry(&mut self, draft: &mut Draft) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let length @ 1.. = self.0.read_until(b'\n', &mut bytes)? {
            draft.push(&String::from_utf8_lossy(&bytes[bytes.len() - length..]));
            if !self.continues(draft)? {
                break;
            }
        }
        Ok(bytes)
    }
}

impl<R: Read> Reader for Pipe<R> {
    fn read(&mut self, in_scope: &Environment) -> io::Result<Option<Vec<u8>>> {
        let mut draft = Draft { dialect: in_scope.viewer().dialect(), ..Draft::default() };
        Ok(Some(self.read_entry(&mut draft)?).filter(|bytes| !bytes.is_empty()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_entry_is_parsed_a_few_times_and_ends_where_it_is_complete() {
        for (start, line, end) in [
            ("let l = [\n", "\"a\",\n", "\"a\"]\n"),
            ("let l = [f\n", "[x] (y)\n", "]\n"),
            ("do\n", "let x = x in\n", "x\n"),
            ("do\n", "r := x;\n", "x\n"),
            ("constant c :\n", "A →\n", "A\n"),
            ("do λ\n", "(x : A)\n", ", x\n"),
            ("do match f\n", "x\n", "with _ ⇒ x end\n"),
            ("do (*\n", "do (* x *) ] \"\n", "*) x\n"),
            ("do \"\n", "do (* x\n", "\"\n"),
            ("do [\n", "\n", "]\n"),
        ] {
            let entry = [start, &line.repeat(2_000), end].concat();
            let (input, mut draft) = (format!("{entry}next\n"), Draft::default());
            let read = Pipe::new(input.as_bytes()).read_entry(&mut draft).unwrap();
            assert!(read == entry.as_bytes(), "{line:?} gives {} bytes", read.len());
            assert!(draft.parses < SHORT_ENTRY + 10, "{line:?} is parsed {} times", draft.parses);
        }
    }

    #[test]
    fn an_error_in_a_long_entry_does_not_swallow_the_next_command() {
        let entry = format!("do [\n{}x end\n", "x,\n".repeat(100));
        let input = format!("{entry}do x\n");
        let read = Pipe::new(input.as_bytes()).read_entry(&mut Draft::default()).unwrap();
        assert_eq!(read, entry.as_bytes());
    }
}
