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
    let start = super::text::decode(super::text::start(bytes, 4096));
    bytes.starts_with(BINARY_MARK) || start.contains(TEXT_MARK) || start.starts_with("File type =")
}
