//! Text as editors and spreadsheets save it.

use std::borrow::Cow;
use std::fmt;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use super::Error;
use super::error::NO_MEMORY;

/// The detector is slow, and has long made up its mind after this much beyond ASCII.
const DETECTED_BYTES: usize = 1 << 16;

/// The encoding of text that has no byte-order mark. Decoding heeds a mark by itself.
pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(start(bytes, Encoding::ascii_valid_up_to(bytes) + DETECTED_BYTES), true);
    detector.guess(None, Utf8Detection::Allow)
}

/// The text of a file, as it is.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_of(bytes).decode(bytes).0
}

/// The text of a file that must be plain text, with every line ending turned into `\n`.
pub(super) fn read(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let text = decode(bytes);
    if text.trim_end_matches('\0').contains('\0') {
        let cause = "not plain text, or UTF-16 without its byte-order mark; save it as UTF-8";
        return Err(Error::new(cause));
    }
    if !text.contains('\r') {
        return Ok(text);
    }
    let (mut plain, mut rest) = (String::new(), &*text);
    plain.try_reserve_exact(text.len()).map_err(|_| Error::new(NO_MEMORY))?;
    while let Some((line, after)) = rest.split_once('\r') {
        plain.extend([line, "\n"]);
        // "\r\r\n" is what a second conversion to Windows line endings leaves.
        rest = after.strip_prefix('\n').or(after.strip_prefix("\r\n")).unwrap_or(after);
    }
    Ok((plain + rest).into())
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
