//! Formants, pitch, intensity and tables, as Praat saves them.

use crate::formats::Error;
use crate::formats::limits::{MAX_POINTS, check_time, check_value};
use crate::formats::praat_syntax::reader::{Reader, span, within};
use crate::formats::praat_syntax::source::Source;
use crate::formats::sound::{FULL_SCALE_DB, Import};
use crate::formats::table;
use crate::grid::{Aspect, Bank, MAX_FORMANTS, Tier, TierId};

const MAX_COLUMNS: usize = 4096;

/// The times of an object's frames.
struct Frames {
    count: usize,
    step_s: f64,
    first_s: f64,
}

impl Frames {
    fn read(reader: &mut Reader) -> Result<Self, Error> {
        reader.step("frames", |source| {
            let count = within(source.count()?, MAX_POINTS, "frames")?;
            Ok(Self { count, step_s: source.real()?, first_s: source.real()? })
        })
    }

    /// Reads each frame, given its time.
    fn each(
        &self,
        reader: &mut Reader,
        mut read: impl FnMut(&mut dyn Source, f64) -> Result<(), String>,
    ) -> Result<(), Error> {
        (0..self.count).try_for_each(|index| {
            reader.step(format_args!("frame {} of {}", index + 1, self.count), |source| {
                read(source, check_time(self.first_s + index as f64 * self.step_s)?)
            })
        })
    }
}

pub fn formant(reader: &mut Reader) -> Result<Import, Error> {
    let (mut grid, frames) = (reader.empty_grid()?, Frames::read(reader)?);
    reader.step("frames", |source| source.short_count())?;
    let mut tracks: Vec<[Vec<(f64, f64)>; 2]> = Vec::new();
    frames.each(reader, |source, time_s| {
        let _intensity = source.measurement()?;
        let count = within(source.short_count()?, MAX_FORMANTS, "formants")?;
        tracks.resize_with(tracks.len().max(count), Default::default);
        for track in &mut tracks[..count] {
            let values = [source.measurement()?, source.measurement()?];
            // A formant that was not found is undefined, or 0.
            let found = values.map(|value| value.filter(|&hz| hz > 0.0));
            for (points, hz) in track.iter_mut().zip(found).filter(|_| found[0].is_some()) {
                let hz = hz.map(|hz| check_value(TierId::frequency(Bank::Oral, 1), hz));
                points.extend(hz.transpose()?.map(|hz| (time_s, hz)));
            }
        }
        Ok(())
    })?;
    for (number, [frequencies, bandwidths]) in (1..).zip(tracks) {
        *grid.tier_mut(TierId::frequency(Bank::Oral, number)) = Tier::from_iter(frequencies);
        *grid.tier_mut(TierId::bandwidth(Bank::Oral, number)) = Tier::from_iter(bandwidths);
    }
    Ok(Import::of_tracks(grid, Tier::new()))
}

pub fn formant_grid(reader: &mut Reader) -> Result<Import, Error> {
    let mut grid = reader.empty_grid()?;
    reader.list(Bank::Oral, Aspect::Frequency, &mut grid)?;
    reader.list(Bank::Oral, Aspect::Bandwidth, &mut grid)?;
    Ok(Import::of_tracks(grid, Tier::new()))
}

/// A frame's first candidate is the chosen one. It is unvoiced at 0, or above the ceiling.
pub fn pitch(reader: &mut Reader) -> Result<Import, Error> {
    let (grid, frames) = (reader.empty_grid()?, Frames::read(reader)?);
    let (ceiling_hz, _) =
        reader.step("ceiling", |source| Ok((source.real()?, source.short_count()?)))?;
    let mut points = Vec::new();
    frames.each(reader, |source, time_s| {
        let (_intensity, mut chosen) = (source.measurement()?, None);
        for _ in 0..within(source.count()?, MAX_POINTS, "candidates")? {
            let (hz, _strength) = (source.measurement()?, source.measurement()?);
            chosen.get_or_insert(hz);
        }
        let hz = chosen.flatten().filter(|&hz| hz > 0.0 && hz < ceiling_hz).unwrap_or(0.0);
        points.push((time_s, check_value(TierId::Pitch, hz)?));
        Ok(())
    })?;
    Ok(Import::of_tracks(grid.with(TierId::Pitch, Tier::from_iter(points)), Tier::new()))
}

pub fn pitch_tier(reader: &mut Reader) -> Result<Import, Error> {
    let grid = reader.empty_grid()?;
    Ok(Import::of_tracks(grid.with(TierId::Pitch, reader.points(TierId::Pitch)?), Tier::new()))
}

pub fn intensity(reader: &mut Reader) -> Result<Import, Error> {
    let (grid, frames) = (reader.empty_grid()?, Frames::read(reader)?);
    // It is a matrix with one row.
    reader.step("rows", |source| Ok((span(source)?, source.count()?, span(source)?)))?;
    let mut levels = Vec::new();
    frames.each(reader, |source, time_s| {
        let level = source.measurement()?.map(|db| check_value(TierId::VoicingAmplitude, db));
        levels.extend(level.transpose()?.map(|db| (time_s, db - FULL_SCALE_DB)));
        Ok(())
    })?;
    Ok(Import::of_tracks(grid, Tier::from_iter(levels)))
}

pub fn intensity_tier(reader: &mut Reader) -> Result<Import, Error> {
    let (grid, levels) = (reader.empty_grid()?, reader.points(TierId::VoicingAmplitude)?);
    let levels = levels.points().iter().map(|point| (point.time_s, point.value - FULL_SCALE_DB));
    Ok(Import::of_tracks(grid, levels.collect()))
}

/// Its cells are text, so it is read as the file that Praat would make of it.
pub fn table(reader: &mut Reader) -> Result<Vec<Import>, Error> {
    let mut text = String::new();
    let mut read_row = |source: &mut dyn Source| {
        for index in 0..within(source.count()?, MAX_COLUMNS, "columns")? {
            let cell = source.text()?.replace(['\t', '\n', '"'], " ");
            text.extend([if index > 0 { "\t" } else { "" }, &cell]);
        }
        text.push('\n');
        Ok(())
    };
    reader.step("headings", &mut read_row)?;
    for row in 1..=reader.step("rows", |source| within(source.count()?, MAX_POINTS, "rows"))? {
        reader.step(format_args!("row {row}"), &mut read_row)?;
    }
    table::import(&text).map_err(|error| Error::at("the Table, with its headings as line 1", error))
}
