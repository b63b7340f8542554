//! File formats, read from and written to bytes.

pub mod audio;
mod error;
pub mod export;
pub mod import;
mod klatt;
pub mod klattgrid;
mod limits;
pub mod lyrics;
pub mod midi;
pub mod praat;
pub mod preset;
pub mod scala;
pub mod table;
mod text;
#[doc(hidden)]
pub mod wav;

pub use error::Error;
pub use limits::MAX_POINTS;

use crate::grid::Grid;

/// Reads the one sound of a KlattGrid, another of Praat's objects or a table, whichever the content
/// is. [`import`] also gives warnings, and takes files with several sounds.
pub fn read_grid(bytes: &[u8]) -> Result<Grid, Error> {
    Ok(import::read_one(bytes)?.into_grid())
}
