//! From text back to bytes.

/// Encodes `text`, whose lines end in `\n`, with the byte-order mark, the encoding and the first
/// line end of `original`. This undoes [`decode`](andromeda_frontend::decode).
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    match original {
        [0xFF, 0xFE, ..] => utf16(original, text, u16::from_le_bytes, u16::to_le_bytes),
        [0xFE, 0xFF, ..] => utf16(original, text, u16::from_be_bytes, u16::to_be_bytes),
        _ => {
            let mark = if original.starts_with(MARK.as_bytes()) { MARK } else { "" };
            let line_end = first_line_end(original.iter().copied().map(u16::from));
            [mark, &text.replace('\n', line_end)].concat().into_bytes()
        }
    }
}

const MARK: &str = "\u{FEFF}";

fn utf16(
    original: &[u8],
    text: &str,
    read: fn([u8; 2]) -> u16,
    write: fn(u16) -> [u8; 2],
) -> Vec<u8> {
    let line_end = first_line_end(original.as_chunks().0.iter().copied().map(read));
    [MARK, &text.replace('\n', line_end)].concat().encode_utf16().flat_map(write).collect()
}

fn first_line_end(mut units: impl Iterator<Item = u16>) -> &'static str {
    const CR: u16 = b'\r' as u16;
    const LF: u16 = b'\n' as u16;
    match (units.find(|&unit| unit == CR || unit == LF), units.next()) {
        (Some(CR), Some(LF)) => "\r\n",
        (Some(CR), _) => "\r",
        _ => "\n",
    }
}
