//! An end of a continuum: a recording or a grid.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use klattice_core::copy;
use klattice_core::formats::audio::{self, Audio};
use klattice_core::formats::import;
use klattice_core::grid::Grid;
use klattice_core::morph::{self, MAX_DURATION_S, MorphError};

use crate::files::input::Started;
use crate::grids;

/// Its errors name its file.
pub struct End<'a> {
    path: &'a Path,
    sound: Sound,
}

enum Sound {
    Recording(Audio),
    Grid(Grid),
}

impl<'a> End<'a> {
    pub fn read(path: &'a Path) -> Result<Self> {
        Ok(Self { path, sound: read(path).with_context(|| path.display().to_string())? })
    }

    /// That of a recording.
    pub fn rate_hz(&self) -> Option<u32> {
        match &self.sound {
            Sound::Recording(audio) => Some(audio.rate_hz),
            Sound::Grid(_) => None,
        }
    }

    /// A recording is copied.
    pub fn into_grid(self) -> Result<Grid> {
        let checked = || -> Result<Grid> {
            let grid = match self.sound {
                Sound::Recording(audio) => copy::to_grid(&audio.samples, audio.rate_hz.into())?,
                Sound::Grid(grid) => grid,
            };
            morph::check(&grid)?;
            Ok(grid)
        };
        checked().with_context(|| self.path.display().to_string())
    }
}

fn read(path: &Path) -> Result<Sound> {
    let file = Started::open(path)?;
    if !is_meant_as_audio(path, &file.start) {
        let grid = grids::read_one(path, file)?;
        ensure!(grid.duration_s() <= MAX_DURATION_S, MorphError::TooLong(grid.duration_s()));
        return Ok(Sound::Grid(grid));
    }
    let audio = file.read_audio(MAX_DURATION_S)?;
    ensure!(!audio.samples.is_empty(), "the file has no samples");
    ensure!(
        audio.samples.len() as f64 <= MAX_DURATION_S * f64::from(audio.rate_hz),
        "it is too long: an end of a continuum can last at most {MAX_DURATION_S} s"
    );
    Ok(Sound::Recording(audio))
}

/// Of a file that is neither, this chooses the error that helps more.
fn is_meant_as_audio(path: &Path, start: &[u8]) -> bool {
    let extension = path.extension().unwrap_or_default();
    let is_named_grid =
        ["klattgrid", "csv", "tsv", "txt"].iter().any(|it| extension.eq_ignore_ascii_case(it));
    audio::is_audio(start)
        || !is_named_grid && !start.is_ascii() && import::check_start(start).is_err()
}
