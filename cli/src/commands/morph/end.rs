//! An end of a continuum: a recording or a grid.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use klattice_core::copy;
use klattice_core::formats::audio::{self, Audio};
use klattice_core::formats::import;
use klattice_core::grid::Grid;
use klattice_core::morph::{self, MAX_DURATION_S, Stop};

use crate::files::input::Started;
use crate::grids;

pub const GRID_RATE_HZ: u32 = 44_100;

pub struct End<'a> {
    path: &'a Path,
    sound: Sound,
}

/// What a continuum or an edit starts from.
pub enum Sound {
    /// It is copied first.
    Recording(Audio),
    /// It is taken as it is.
    Grid(Grid),
}

impl<'a> End<'a> {
    pub fn new(path: &'a Path, sound: Sound) -> Self {
        Self { path, sound }
    }

    pub fn read(path: &'a Path, longest_s: f64) -> Result<Self> {
        let file = Started::open(path)?;
        let sound = match is_meant_as_audio(path, &file.start) {
            true => Sound::Recording(file.read_audio(longest_s)?),
            false => Sound::Grid(grids::read_one(file, &path)?),
        };
        let end = Self { path, sound };
        end.check_length(longest_s).map(|()| end)
    }

    fn check_length(&self, longest_s: f64) -> Result<()> {
        let duration_s = match &self.sound {
            Sound::Recording(audio) => audio.samples.len() as f64 / f64::from(audio.rate_hz),
            Sound::Grid(grid) => grid.duration_s(),
        };
        ensure!(duration_s > 0.0, "the file has no samples");
        ensure!(duration_s <= longest_s, "it is too long: it can last at most {longest_s} s");
        Ok(())
    }

    /// That of a recording.
    pub fn rate_hz(&self) -> Option<u32> {
        match &self.sound {
            Sound::Recording(audio) => Some(audio.rate_hz),
            Sound::Grid(_) => None,
        }
    }

    pub fn to_grid(&self) -> Result<Grid> {
        Ok(match &self.sound {
            Sound::Recording(audio) => copy::to_grid(&audio.samples, audio.rate_hz.into())?,
            Sound::Grid(grid) => grid.clone(),
        })
    }

    /// Its grid, and the stop that it starts with. A recording shows that more exactly than its copy.
    pub fn analyse(&self) -> Result<(Grid, Option<Stop>)> {
        let analysed = || -> Result<_> {
            self.check_length(MAX_DURATION_S)?;
            let grid = self.to_grid()?;
            morph::check(&grid)?;
            let stop = match &self.sound {
                Sound::Recording(audio) => Stop::of(&audio.samples, audio.rate_hz),
                Sound::Grid(_) => Stop::of(&morph::render(&grid, GRID_RATE_HZ)?, GRID_RATE_HZ),
            };
            Ok((grid, stop))
        };
        analysed().with_context(|| self.path.display().to_string())
    }
}

/// Of a file that is neither, this chooses the error that helps more.
fn is_meant_as_audio(path: &Path, start: &[u8]) -> bool {
    let extension = path.extension().unwrap_or_default();
    let is_named_grid =
        ["klattgrid", "csv", "tsv", "txt"].iter().any(|it| extension.eq_ignore_ascii_case(it));
    audio::is_audio(start)
        || !is_named_grid && !start.is_ascii() && import::check_start(start).is_err()
}
