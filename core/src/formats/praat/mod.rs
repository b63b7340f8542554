//! Praat's analysis objects. [`import`](super::import) reads them, and this writes tracks as them.

mod analyses;
mod objects;
pub(super) mod reader;
mod source;
mod writer;

pub(super) use objects::read;
pub use writer::{write_formant, write_pitch_tier};

pub(super) const BINARY_MARK: &[u8] = b"ooBinaryFile";
pub(super) const TEXT_MARK: &str = "ooTextFile";

/// Whether the bytes start like a file in which Praat has saved an object of any class.
pub(super) fn is_from_praat(bytes: &[u8]) -> bool {
    // Without its zero bytes, ASCII in UTF-16 is plain ASCII.
    let start: Vec<u8> = bytes.iter().take(4096).copied().filter(|&byte| byte != 0).collect();
    let holds = |mark: &[u8]| start.windows(mark.len()).any(|window| window == mark);
    bytes.starts_with(BINARY_MARK)
        || holds(TEXT_MARK.as_bytes())
        || start.starts_with(b"File type =")
}
