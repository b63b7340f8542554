//! Text as editors and spreadsheets save it.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file in UTF-8 or UTF-16, with every line ending turned into `\n`.
///
/// Anything else is taken as Windows-1252. Numbers and names of tiers are the same in every code
/// page, so a wrong guess can only garble a title or a comment.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = decode_unicode(bytes).unwrap_or_else(|| WINDOWS_1252.decode(bytes).0);
    if !text.contains('\r') {
        return text;
    }
    // "\r\r\n" is what a second conversion to Windows line endings leaves.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}

/// The text of a file in UTF-8 or UTF-16, as it is.
pub(super) fn decode_unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let (encoding, mark_len) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark_len..]);
    (!malformed || encoding != UTF_8).then_some(text)
}

/// Up to `len` bytes from the start, without half of a character of UTF-8 at the end.
pub(super) fn start(bytes: &[u8], len: usize) -> &[u8] {
    let Some(start) = bytes.get(..len) else { return bytes };
    &start[..start.iter().rposition(u8::is_ascii).map_or(0, |last| last + 1)]
}

/// The number of the line that holds this byte offset, from 1.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Shows the shortest digits that read back exactly, with an exponent where they would be many.
pub(super) struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-5..1e15).contains(&self.0.abs()) {
            write!(out, "{}", self.0)
        } else {
            write!(out, "{:e}", self.0)
        }
    }
}
