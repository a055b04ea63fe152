//! From bytes, as editors save them, to text.
//!
//! Only the encoding and the line ends change here. Odd spaces are left to the lexer and
//! decomposed accents to the interning of names, so that lines and columns stay the editor's.

use rowan::{TextRange, TextSize};

use crate::limits::MAX_FILE_SIZE;
use crate::{Diagnostic, FileId, Span};

/// Bytes that are not text in an encoding that we read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// What could be read, with `�` for the rest. The diagnostic points into this.
    pub text: String,
    message: String,
    offset: usize,
}

impl DecodeError {
    pub fn diagnostic(&self, file: FileId) -> Diagnostic {
        let width = self.text[self.offset..].chars().next().map_or(0, char::len_utf8);
        let range = TextRange::at(TextSize::new(self.offset as u32), TextSize::new(width as u32));
        Diagnostic::error(&self.message).at(Span { file, range })
    }

    fn whole_file(message: impl Into<String>) -> DecodeError {
        DecodeError { text: String::new(), message: message.into(), offset: 0 }
    }

    fn after(readable: &str, rest: &str, message: String) -> DecodeError {
        let readable = unify_line_ends(readable);
        let offset = readable.len();
        DecodeError { text: readable + &unify_line_ends(rest), message, offset }
    }
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. The text has no mark, and its lines end in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_FILE_SIZE {
        let limit = MAX_FILE_SIZE >> 20;
        return Err(DecodeError::whole_file(format!("the file is larger than {limit} MiB")));
    }
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(DecodeError::whole_file("the file's encoding is UTF-32; save it as UTF-8"))
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => {
            Err(DecodeError::whole_file(
                "the file's encoding seems to be UTF-16 without a byte-order mark; save it as UTF-8",
            ))
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => utf8(rest),
    }
}

/// Whether [`decode`] is sure to give `text` back as it is. That is much quicker to tell.
pub fn is_decoded(text: &str) -> bool {
    let has_mark = text.starts_with('\u{FEFF}') || text.bytes().take(4).any(|byte| byte == 0);
    text.len() <= MAX_FILE_SIZE && !has_mark && !has_carriage_return(text)
}

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    std::str::from_utf8(bytes).map(unify_line_ends).map_err(|error| {
        let (readable, rest) = bytes.split_at(error.valid_up_to());
        let message = format!(
            "the file's encoding is not UTF-8: byte 0x{:02X} may be from a legacy code page such \
             as Windows-1252 or Latin-1; save the file as UTF-8",
            rest[0]
        );
        let lossy = String::from_utf8_lossy;
        DecodeError::after(&lossy(readable), &lossy(rest), message)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut first_flaw = None;
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    for character in characters.chain(odd_byte.iter().map(|_| None)) {
        if character.is_none() {
            first_flaw.get_or_insert(text.len());
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    match first_flaw {
        None => Ok(unify_line_ends(&text)),
        Some(offset) => {
            let message = "the file's encoding is marked as UTF-16, but this is not valid UTF-16";
            Err(DecodeError::after(&text[..offset], &text[offset..], message.to_owned()))
        }
    }
}

fn unify_line_ends(text: &str) -> String {
    match has_carriage_return(text) {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into(),
    }
}

fn has_carriage_return(text: &str) -> bool {
    memchr::memchr(b'\r', text.as_bytes()).is_some()
}
