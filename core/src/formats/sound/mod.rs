//! A sound as a file describes it, and the way to one grid from several.

mod complete;
mod level;

pub(super) use level::FULL_SCALE_DB;

use super::Error;
use super::error::quoted;
use super::limits::check_span;
use crate::copy::is_anchored;
use crate::grid::{Grid, Tier, TierId};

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
        if self.is_klattgrid { self.grid } else { complete::complete(self.grid, &self.levels) }
    }
}
