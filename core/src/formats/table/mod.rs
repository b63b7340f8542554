//! A grid as a table: CSV or TSV with a time column and a column for each tier.
//!
//! A blank cell is no point. What a table needs for a sound and lacks is filled in: a pitch of
//! 120 Hz, voicing at 90 dB, and bandwidths of 50 Hz plus a twentieth of the frequency.
//!
//! ```
//! use klattice_core::formats::table;
//! use klattice_core::grid::TierId;
//!
//! let grid = table::read(b"Time (ms);F0;F1;F2\n0;130,5;800;1200\n300;100;300;600\n")?;
//! assert_eq!(grid.duration_s(), 0.3);
//! assert_eq!(grid.tier(TierId::Pitch).value_at(0.0), Some(130.5));
//! # Ok::<(), klattice_core::formats::Error>(())
//! ```

mod column;
mod header;
mod number;
mod sheet;
mod times;
mod tools;
mod tracks;
mod writer;

pub use writer::write;
pub(super) use writer::write_delimited;

use super::sound::{Import, only};
use super::{Error, MAX_POINTS, text};
use crate::grid::Grid;

/// Starts the line above the header that states a span which the rows do not imply.
const SPAN_MARK: &str = "# span:";

/// Reads a table as spreadsheets, scripts, phoneticians' tools and `klattice track` save it.
pub fn read(bytes: &[u8]) -> Result<Grid, Error> {
    Ok(only(import(&text::read(bytes)?)?)?.into_grid())
}

pub(super) fn import(text: &str) -> Result<Vec<Import>, Error> {
    let header = header::find(text)?;
    sheet::read(&header)?.into_iter().map(|sheet| tracks::import(&header, sheet)).collect()
}

/// How many filled lines the titles and the header take.
pub(super) fn lines_above_rows(start: &str) -> Result<usize, Error> {
    let lines = start.lines().take(header::find(start)?.line);
    Ok(lines.filter(|line| is_filled(line.as_bytes())).count())
}

/// Refuses too many rows by the bytes alone: as text and as numbers they take several times the room.
pub(super) fn check_length(bytes: &[u8], lines_above: usize) -> Result<(), Error> {
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r'));
    let mut rows = lines.filter(|line| is_filled(line)).skip(lines_above);
    if bytes.len() > MAX_POINTS && rows.nth(MAX_POINTS).is_some() {
        return Err(Error::new(format!("the table is past the limit of {MAX_POINTS} rows")));
    }
    Ok(())
}

/// Whether a line is neither blank nor a comment.
fn is_filled(line: &[u8]) -> bool {
    line.iter()
        .find(|byte| byte.is_ascii_alphanumeric() || **byte == b'#')
        .is_some_and(|it| *it != b'#')
}
