//! Entries from a pipe or a file.

use std::io::{self, BufRead, BufReader, Read};

use andromeda_typeck::Environment;

use super::{Reader, entry};

/// Large, because only what is buffered can continue a command that looks complete.
const BUFFER_SIZE: usize = 16 << 20;

/// The words that cannot start an entry, and that usually start an unindented later line of one.
const CONTINUATIONS: [&[u8]; 5] = [b"and", b"in", b"with", b"end", b"|"];

pub(super) struct Pipe<R>(BufReader<R>);

impl<R: Read> Pipe<R> {
    pub fn new(input: R) -> Pipe<R> {
        Pipe(BufReader::with_capacity(BUFFER_SIZE, input))
    }

    /// Whether the next line belongs to the entry so far. A program at the other end may be waiting
    /// for the answer, so this waits for a line only if the entry cannot do without.
    fn continues(&mut self, so_far: &str) -> io::Result<bool> {
        let waiting = self.0.buffer();
        let first_word = waiting.split(u8::is_ascii_whitespace).find(|word| !word.is_empty());
        let is_continuation = matches!(waiting, [b' ' | b'\t', ..])
            || first_word.is_some_and(|word| CONTINUATIONS.contains(&word));
        let may_go_on = is_continuation && entry::directive(so_far).is_none();
        if !may_go_on && !entry::is_unfinished(so_far) {
            return Ok(false);
        }
        let next = self.0.fill_buf()?;
        let line = next.split(|&byte| byte == b'\n').next().unwrap_or_default();
        Ok(!next.is_empty() && entry::directive(&String::from_utf8_lossy(line)).is_none())
    }
}

impl<R: Read> Reader for Pipe<R> {
    fn read(&mut self, _: &Environment) -> io::Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        while self.0.read_until(b'\n', &mut bytes)? > 0
            && self.continues(&String::from_utf8_lossy(&bytes))?
        {}
        Ok((!bytes.is_empty()).then_some(bytes))
    }
}
