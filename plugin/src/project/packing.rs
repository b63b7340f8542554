//! A grid as text for the saved state: deflated, in base64.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use klattice_core::formats::compact;
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::grid::Grid;
use miniz_oxide::inflate::stream::{InflateState, inflate};
use miniz_oxide::{DataFormat, MZFlush, MZStatus};

const MAX_GRID_MB: usize = 512;
/// A whole state can be loaded up to 256 MB.
const MAX_TEXT_MB: usize = 250;
/// A take inflates to less than this many times its size.
const LIKELY_RATIO: usize = 6;

#[derive(Clone, Copy)]
pub(super) enum Packing {
    /// A binary KlattGrid.
    Praat,
    Compact,
}

impl Packing {
    /// Both give about the same most points.
    fn max_bytes(self) -> usize {
        match self {
            Self::Praat => MAX_GRID_MB << 20,
            Self::Compact => MAX_GRID_MB << 17,
        }
    }
}

fn too_large() -> String {
    format!(
        "the grid is too large for a project: the limit is {MAX_GRID_MB} MB, or {MAX_TEXT_MB} MB packed"
    )
}

pub(super) fn check_total(text_bytes: usize) -> Result<(), String> {
    let is_full = text_bytes > MAX_TEXT_MB << 20;
    if is_full {
        Err(format!("a project holds {MAX_TEXT_MB} MB of takes; delete some"))
    } else {
        Ok(())
    }
}

/// Refuses a grid that could be saved, but not loaded again.
pub(super) fn pack(grid: &Grid, packing: Packing) -> Result<String, String> {
    let (bytes, level) = match packing {
        Packing::Praat => (klattgrid::write(grid, Form::Binary), 1),
        Packing::Compact => (compact::write(grid), 3),
    };
    let text = BASE64.encode(miniz_oxide::deflate::compress_to_vec_zlib(&bytes, level));
    let fits = bytes.len() <= packing.max_bytes() && text.len() <= MAX_TEXT_MB << 20;
    if fits { Ok(text) } else { Err(too_large()) }
}

pub(super) fn unpack(text: &str, packing: Packing) -> Result<Grid, String> {
    let deflated = BASE64.decode(text).map_err(|error| error.to_string())?;
    // A few bytes can inflate to gigabytes, so more than a take would give is measured before it is kept.
    let (mut bytes, likely) =
        (Vec::new(), (LIKELY_RATIO * deflated.len()).min(packing.max_bytes()));
    if inflate_with(&deflated, likely, |piece| bytes.extend_from_slice(piece)).is_err() {
        bytes = Vec::with_capacity(inflate_with(&deflated, packing.max_bytes(), |_| {})?);
        inflate_with(&deflated, usize::MAX, |piece| bytes.extend_from_slice(piece))?;
    }
    let grid = match packing {
        Packing::Praat => klattgrid::read(&bytes),
        Packing::Compact => compact::read(&bytes),
    };
    grid.map_err(|error| error.to_string())
}

/// Hands the inflated bytes over piece by piece, and returns how many there are.
fn inflate_with(
    mut rest: &[u8],
    most: usize,
    mut take: impl FnMut(&[u8]),
) -> Result<usize, String> {
    let (mut state, mut piece) = (InflateState::new_boxed(DataFormat::Zlib), vec![0; 1 << 16]);
    let mut total = 0;
    while total <= most {
        let step = inflate(&mut state, rest, &mut piece, MZFlush::None);
        let status = step.status.map_err(|_| "its data are damaged")?;
        take(&piece[..step.bytes_written]);
        rest = &rest[step.bytes_consumed..];
        total += step.bytes_written;
        if status == MZStatus::StreamEnd && total <= most {
            return Ok(total);
        }
    }
    Err(too_large())
}

#[cfg(test)]
mod tests {
    use klattice_core::grid::{Tier, TierId};

    use super::*;

    #[test]
    fn a_grid_survives_and_any_cut_is_refused() {
        let pitch: Tier = (0..9000).map(|step| (f64::from(step) / 7.0, 100.0)).collect();
        let grid = Grid::new(0.0, 1.0).with(TierId::Pitch, pitch);
        let text = pack(&grid, Packing::Praat).unwrap();
        assert_eq!(unpack(&text, Packing::Praat).unwrap(), grid);
        for length in (0..text.len() - 4).step_by(997) {
            assert!(unpack(&text[..length], Packing::Praat).is_err(), "{length}");
        }
    }

    #[test]
    fn inflating_stops_at_the_limit() {
        let deflated = miniz_oxide::deflate::compress_to_vec_zlib(&vec![0; 4 << 20], 1);
        let mut seen = 0;
        assert_eq!(inflate_with(&deflated, 1 << 20, |piece| seen += piece.len()), Err(too_large()));
        assert!(seen < 2 << 20);
        assert_eq!(inflate_with(&deflated, 4 << 20, |_| {}), Ok(4 << 20));
    }
}
