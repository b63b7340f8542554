//! Any file that describes a sound, and the way to one grid from several.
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

use super::error::quoted;
use super::limits::check_span;
use super::{Error, audio, klatt, praat, table, text};
use crate::copy::is_anchored;
use crate::grid::{Grid, Tier, TierId};

/// The most sounds that one file may hold.
pub const MAX_SOUNDS: usize = 10_000;
/// The largest file that is to be read.
pub const MAX_BYTES: usize = 1 << 30;
/// How much of a file [`check_start`] needs: a table's titles and header, in any encoding.
pub const START_BYTES: usize = 1 << 19;

/// A sound as a file has it, before what it lacks is filled in.
#[derive(Clone, Debug)]
pub struct Import {
    /// Its name in a file that holds several.
    pub name: Option<String>,
    /// Choices that were made for the user.
    pub notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// In tracks, a pitch of 0 is unvoiced.
    grid: Grid,
    /// The level of the output, in dB re full scale.
    levels: Tier,
    is_klattgrid: bool,
    /// The first and last time of a table that states no span.
    pub(super) rows_s: Option<(f64, f64)>,
}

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
        _ if praat::is_from_praat(bytes) => return Ok(None),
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

pub(super) fn only(sounds: Vec<Import>) -> Result<Import, Error> {
    <[_; 1]>::try_from(sounds).map(|[sound]| sound).map_err(|sounds| {
        let (count, names) = (sounds.len(), names(&sounds));
        Error::new(format!("this holds {count} sounds ({names}); klattice convert splits them"))
    })
}

/// The first few names, for a message.
pub fn names(sounds: &[Import]) -> String {
    const SHOWN: usize = 5;
    let name = |sound: &Import| quoted(sound.name.as_deref().unwrap_or_default());
    let names: Vec<String> = sounds.iter().take(SHOWN).map(name).collect();
    names.join(", ") + if sounds.len() > SHOWN { ", …" } else { "" }
}

impl From<Grid> for Import {
    fn from(grid: Grid) -> Self {
        Self { is_klattgrid: true, ..Self::of_tracks(grid, Tier::new()) }
    }
}

impl Import {
    pub(super) fn of_tracks(grid: Grid, levels: Tier) -> Self {
        let (notes, warnings) = Default::default();
        Self { name: None, notes, warnings, grid, levels, is_klattgrid: false, rows_s: None }
    }

    pub(super) fn is_klattgrid(&self) -> bool {
        self.is_klattgrid
    }

    /// Whether both have some tier.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        !self.levels.is_empty() && !other.levels.is_empty()
            || self
                .grid
                .tiers()
                .any(|(id, tier)| !tier.is_empty() && !other.grid.tier(id).is_empty())
    }

    /// Why the sound is probably not what was meant, and what to do.
    pub fn warnings(&self) -> Vec<String> {
        let is_late = |&(first_s, last_s): &(f64, f64)| {
            let lead_s = first_s - self.grid.start_s;
            lead_s >= 2.0 || lead_s >= 0.5 && lead_s > last_s - first_s
        };
        let late =
            self.rows_s.filter(|rows| rows.1 > rows.0).filter(is_late).map(|(first_s, last_s)| {
                format!(
                    "the rows cover only the last {:.3} s of a sound that starts at {} s; for just \
                 those, put \"# span: {first_s} {last_s}\" above the header, or give --trim",
                    last_s - first_s,
                    self.grid.start_s
                )
            });
        self.warnings.iter().cloned().chain(late).collect()
    }

    /// Makes a table start at its first row, and not at 0 s.
    pub fn trim(&mut self) {
        if let Some((first_s, _)) = self.rows_s.filter(|rows| rows.0 < self.grid.end_s) {
            self.grid.start_s = first_s;
        }
    }

    /// Puts the tiers that `other` has in the place of this one's. The span grows to hold both.
    pub fn add(&mut self, other: Self) -> Result<(), Error> {
        if !other.levels.is_empty() && is_anchored(&self.grid) {
            return Err(Error::new(
                "a copy has its own levels, so no intensity can be added to it",
            ));
        }
        let (own, new) = (&mut self.grid, &other.grid);
        let (start_s, end_s) = (own.start_s.min(new.start_s), own.end_s.max(new.end_s));
        check_span(start_s, end_s).map_err(Error::new)?;
        if new.start_s >= own.end_s || new.end_s <= own.start_s {
            self.warnings.push("the files that were combined have no time in common".into());
        }
        own.start_s = start_s;
        own.end_s = end_s;
        for (id, tier) in new.tiers().filter(|(_, tier)| !tier.is_empty()) {
            *own.tier_mut(id) = tier.clone();
        }
        if !other.levels.is_empty() || !new.tier(TierId::VoicingAmplitude).is_empty() {
            self.levels = other.levels;
        }
        self.rows_s = self.rows_s.zip(other.rows_s).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1)));
        self.is_klattgrid = false;
        self.notes.extend(other.notes);
        self.warnings.extend(other.warnings);
        Ok(())
    }

    /// A KlattGrid is as it was. Anything else gets [what it lacks](super::table) for a sound.
    pub fn into_grid(self) -> Grid {
        if self.is_klattgrid { self.grid } else { table::complete(self.grid, &self.levels) }
    }
}
