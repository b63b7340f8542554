//! Lyrics as a text file.

use super::{Error, text};

/// The largest file that is read.
pub const MAX_BYTES: usize = 1 << 20;

/// The text of a file, in whichever encoding it was saved.
pub fn read(bytes: &[u8]) -> Result<String, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::new("not lyrics: it is past the size limit of 1 MiB"));
    }
    let text = text::read(bytes)?;
    if text.starts_with("{\\rtf") || text.starts_with("%PDF") {
        return Err(Error::new("not plain text; save the lyrics as a .txt file"));
    }
    Ok(text.into_owned())
}
