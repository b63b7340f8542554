//! How Praat writes an object of any class, as text or binary.

pub(super) mod reader;
pub(super) mod source;

pub(super) const BINARY_MARK: &[u8] = b"ooBinaryFile";
pub(super) const TEXT_MARK: &str = "ooTextFile";

/// Whether the bytes start like a file in which Praat has saved an object of any class.
pub(super) fn is_from_praat(bytes: &[u8]) -> bool {
    let start = super::text::decode(super::text::start(bytes, 4096));
    bytes.starts_with(BINARY_MARK) || start.contains(TEXT_MARK) || start.starts_with("File type =")
}
