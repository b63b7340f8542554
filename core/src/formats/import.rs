//! Reads any file that describes a sound.
//!
//! ```
//! use klattice_core::formats::import;
//! use klattice_core::grid::TierId;
//!
//! let mut sound = import::read_one(b"time,f1,f2\n0,700,1200\n0.3,300,2200\n")?;
//! sound.add(import::read_one(b"Time_s   F0_Hz\n0   140\n0.3   100\n")?)?;
//! assert_eq!(sound.into_grid().tier(TierId::Pitch).value_at(0.15), Some(120.0));
//! # Ok::<(), klattice_core::formats::Error>(())
//! ```

pub use super::limits::{MAX_BYTES, MAX_SOUNDS};
use super::sound::only;
pub use super::sound::{Import, names};
use super::{Error, audio, klatt, praat, praat_syntax, table, text};

/// How much of a file [`check_start`] needs: a table's titles and header, in any encoding.
pub const START_BYTES: usize = 1 << 19;

/// Reads every sound in a KlattGrid, another of Praat's objects, or a table. There is at least one.
pub fn read(bytes: &[u8]) -> Result<Vec<Import>, Error> {
    let Some(lines_above) = table_start(bytes)? else { return praat::read(bytes) };
    table::check_length(bytes, lines_above)?;
    table::import(&text::read(bytes)?)
}

/// Refuses a file by its first [`START_BYTES`], so that the rest of a wrong one need not be read.
pub fn check_start(start: &[u8]) -> Result<(), Error> {
    table_start(start).map(drop)
}

/// How many filled lines lie above the rows of a table, or `None` for a file of Praat's.
fn table_start(bytes: &[u8]) -> Result<Option<usize>, Error> {
    let kind = match bytes.first_chunk().unwrap_or(b"    ") {
        _ if audio::is_audio(bytes) => "an audio file",
        _ if praat_syntax::is_from_praat(bytes) => return Ok(None),
        b"MThd" => "a MIDI file",
        b"PK\x03\x04" | b"\xd0\xcf\x11\xe0" => "a workbook or an archive (save the sheet as CSV)",
        _ => {
            let text = text::read(text::start(bytes, START_BYTES))?;
            if !klatt::is_parameter_file(&text) {
                return table::lines_above_rows(&text).map(Some);
            }
            "a Klatt (klsyn) parameter file, which is for another synthesizer"
        }
    };
    Err(Error::new(format!("this is {kind}, not a KlattGrid or a table")))
}

/// Reads a file that must hold one sound.
pub fn read_one(bytes: &[u8]) -> Result<Import, Error> {
    only(read(bytes)?)
}
