//! Text that is safe to show: nothing in it is hidden, and a message has a bounded size.

use std::borrow::Cow;

/// The most bytes in all the parts of one message.
pub const MAX_MESSAGE_BYTES: usize = 12_000;

/// The most notes, and the most places besides the first, in one message.
pub const MAX_MESSAGE_PARTS: usize = 32;

const MAX_LINE_BYTES: usize = 2_000;

const ELLIPSIS: &str = " … ";

/// Whether the character reorders the text around it.
pub fn changes_direction(character: char) -> bool {
    matches!(
        character,
        '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
    )
}

/// Unicode's default ignorable code points, which include those that change the direction, and the
/// controls and separators that a terminal acts on or drops.
pub fn is_invisible(character: char) -> bool {
    character.is_control() && !matches!(character, '\t' | '\n')
        || matches!(
            character,
            '\u{AD}'
                | '\u{34F}'
                | '\u{61C}'
                | '\u{115F}'..='\u{1160}'
                | '\u{17B4}'..='\u{17B5}'
                | '\u{180B}'..='\u{180F}'
                | '\u{200B}'..='\u{200F}'
                | '\u{2028}'..='\u{202E}'
                | '\u{2060}'..='\u{206F}'
                | '\u{3164}'
                | '\u{FE00}'..='\u{FE0F}'
                | '\u{FEFF}'
                | '\u{FFA0}'
                | '\u{FFF0}'..='\u{FFFB}'
                | '\u{1BCA0}'..='\u{1BCA3}'
                | '\u{1D173}'..='\u{1D17A}'
                | '\u{E0000}'..='\u{E0FFF}'
        )
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A string or a comment. Emoji and some scripts are spelt with joiners and selectors.
    Prose,
}

/// The invisible characters of `text`, with their offsets.
pub fn invisible(text: &str, kind: Kind) -> impl Iterator<Item = (usize, char)> {
    text.char_indices().filter(move |&(offset, character)| {
        is_invisible(character) && !(kind == Kind::Prose && is_spelling(text, offset))
    })
}

/// Whether the joiner or selector at `offset` changes the look of its neighbours.
fn is_spelling(text: &str, offset: usize) -> bool {
    let is_emoji = |it: Option<char>| {
        matches!(it, Some('©' | '®' | '‼' | '⁉' | '™' | 'ℹ' | '↔'..='↪' | '\u{2300}'..='\u{2BFF}'))
            || matches!(it, Some('\u{1F000}'..='\u{1FAFF}'))
    };
    let (before, mut rest) = (&text[..offset], text[offset..].chars());
    let previous = before.chars().next_back();
    let is_arabic_or_indic = matches!(previous, Some('\u{620}'..='\u{DFF}'));
    match (rest.next(), rest.next()) {
        (Some('\u{FE0E}' | '\u{FE0F}'), next) => is_emoji(previous) || next == Some('\u{20E3}'),
        (Some('\u{200C}' | '\u{200D}'), _) if is_arabic_or_indic => true,
        (Some('\u{200D}'), next) => {
            let joined = before.strip_suffix('\u{FE0F}').unwrap_or(before).chars().next_back();
            is_emoji(joined) && is_emoji(next)
        }
        _ => false,
    }
}

/// With each invisible character in the form `\u{200b}`.
pub fn escaped(text: &str, kind: Kind) -> Cow<'_, str> {
    let (mut out, mut copied) = (String::new(), 0);
    for (offset, character) in invisible(text, kind) {
        out += &text[copied..offset];
        out.extend(character.escape_unicode());
        copied = offset + character.len_utf8();
    }
    if copied == 0 { text.into() } else { (out + &text[copied..]).into() }
}

/// The two ends of `text`, if it has more than `max_bytes`.
pub fn shortened(text: &str, max_bytes: usize) -> Cow<'_, str> {
    if text.len() <= max_bytes {
        return text.into();
    }
    let kept = max_bytes.saturating_sub(ELLIPSIS.len()) / 2;
    let (head, tail) = (text.floor_char_boundary(kept), text.ceil_char_boundary(text.len() - kept));
    [&text[..head], ELLIPSIS, &text[tail..]].concat().into()
}

/// Keeps the first notes of a message and its last, which says where the command is.
pub fn thin_out(notes: &mut Vec<String>) {
    if notes.len() > MAX_MESSAGE_PARTS {
        let omitted = MAX_MESSAGE_PARTS - 2..notes.len() - 1;
        let summary = format!("… and {} more", omitted.len());
        notes.splice(omitted, [summary]);
    }
}

/// Escapes the parts of one message, and shortens the longest until all fit together.
pub fn fit<'a>(parts: impl IntoIterator<Item = &'a mut String>) {
    let mut parts = Vec::from_iter(parts);
    for part in &mut parts {
        let visible = escaped(part, Kind::Prose);
        let lines = visible.split_inclusive('\n');
        **part = lines.map(|line| shortened(line, MAX_LINE_BYTES)).collect();
    }
    parts.sort_by_key(|part| part.len());
    let (mut room, count) = (MAX_MESSAGE_BYTES, parts.len());
    for (done, part) in parts.into_iter().enumerate() {
        *part = shortened(part, room / (count - done)).into_owned();
        room = room.saturating_sub(part.len());
    }
}
