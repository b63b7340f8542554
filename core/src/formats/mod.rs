//! File formats, read from and written to bytes.

pub mod audio;
mod error;
pub mod klattgrid;
mod limits;
pub mod midi;
pub mod preset;
pub mod scala;
pub mod table;
mod text;

pub use error::Error;
pub use limits::MAX_POINTS;

use crate::grid::Grid;

/// Reads a grid from a KlattGrid file or a table, whichever the content is.
pub fn read_grid(bytes: &[u8]) -> Result<Grid, Error> {
    if klattgrid::is_from_praat(bytes) {
        return klattgrid::read(bytes);
    }
    let kind = match bytes.first_chunk().unwrap_or(b"    ") {
        b"RIFF" | b"FORM" | b"fLaC" | b"OggS" | [b'I', b'D', b'3', 2..=4] => "an audio file",
        b"MThd" => "a MIDI file",
        b"PK\x03\x04" | b"\xd0\xcf\x11\xe0" => "a workbook or an archive (save the sheet as CSV)",
        _ => return table::read(bytes),
    };
    Err(Error::new(format!("this is {kind}, not a KlattGrid or a table")))
}
