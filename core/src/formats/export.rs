//! The format that a file's extension names, and a grid as the bytes of that format.
//!
//! ```
//! use klattice_core::formats::export::{self, Format};
//! use klattice_core::grid::{Grid, Tier, TierId};
//!
//! let grid = Grid::new(0.0, 0.5).with(TierId::Pitch, Tier::constant(120.0));
//! let format = Format::choose(Some("TSV"), &Format::OF_GRIDS)?;
//! assert!(export::write(&grid, format)?.starts_with(b"time\tpitch"));
//! assert!(Format::choose(Some("wav"), &Format::OF_GRIDS).is_err());
//! # Ok::<(), klattice_core::formats::Error>(())
//! ```

use super::error::quoted;
use super::klattgrid::{self, Form};
use super::{Error, midi, table};
use crate::exchange::praat_to_live;
use crate::grid::Grid;

/// A kind of file that Klattice writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Praat's KlattGrid.
    KlattGrid(Form),
    /// A table with commas.
    Csv,
    /// A table with tabs.
    Tsv,
    /// 14-bit controller lanes for the plugin's parameters.
    MidiLanes,
    /// The notes of a melody.
    MidiNotes,
    /// Sound.
    Wav,
    /// Praat's Formant, of a track.
    Formant,
    /// Praat's PitchTier, of a track.
    PitchTier,
}

impl Format {
    /// Those that [`write()`] takes, with the usual one first.
    pub const OF_GRIDS: [Self; 4] =
        [Self::KlattGrid(Form::LongText), Self::Csv, Self::Tsv, Self::MidiLanes];

    /// The extensions that name it, with the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::KlattGrid(_) => &["KlattGrid"],
            Self::Csv => &["csv"],
            Self::Tsv => &["tsv"],
            Self::MidiLanes | Self::MidiNotes => &["mid", "midi"],
            Self::Wav => &["wav"],
            Self::Formant => &["Formant"],
            Self::PitchTier => &["PitchTier"],
        }
    }

    /// The first of the `offered` formats that a file with this extension may hold. With no
    /// extension that is any, and with `txt` any that is text.
    pub fn choose(extension: Option<&str>, offered: &[Self]) -> Result<Self, Error> {
        let fits = |format: &&Self| {
            extension.is_none_or(|extension| {
                let mut names =
                    format.extensions().iter().chain(format.is_text().then_some(&"txt"));
                names.any(|name| name.eq_ignore_ascii_case(extension))
            })
        };
        offered.iter().find(fits).copied().ok_or_else(|| {
            let mut names: Vec<_> = offered.iter().map(|it| it.extensions()[0]).collect();
            names.dedup();
            let given = quoted(&format!(".{}", extension.unwrap_or_default()));
            Error::new(format!("this is written as .{}, not as {given}", names.join(" or .")))
        })
    }

    fn is_text(self) -> bool {
        !matches!(
            self,
            Self::KlattGrid(Form::Binary) | Self::MidiLanes | Self::MidiNotes | Self::Wav
        )
    }
}

/// A grid in Praat's levels, as a KlattGrid, a table or MIDI lanes.
pub fn write(grid: &Grid, format: Format) -> Result<Vec<u8>, Error> {
    match format {
        Format::KlattGrid(form) => Ok(klattgrid::write(grid, form)),
        Format::Csv => Ok(table::write(grid).into()),
        Format::Tsv => Ok(table::write_delimited(grid, '\t').into()),
        // The lanes move the plugin's parameters, whose levels are the live ones.
        Format::MidiLanes => Ok(midi::write_lanes(&praat_to_live(grid).map_err(Error::new)?)),
        other => Err(Error::new(format!("a .{} file holds no grid", other.extensions()[0]))),
    }
}
