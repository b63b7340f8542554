//! A grid as a file of the kind that its name asks for.

use std::error::Error;
use std::path::Path;

use klattice_core::copy;
use klattice_core::edit::{Contour, Span};
use klattice_core::formats::wav::{self, Encoding};
use klattice_core::formats::{export, midi};
use klattice_core::grid::Grid;
use klattice_core::player::{RenderOptions, SCALED_PEAK};

use super::bars::Bars;
use super::take::picture::{MAX_SOUND_S, Rendering, peak};
use crate::project::Takes;

const JOIN_S: f64 = 0.008;

/// What the user has asked to export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Wav,
    KlattGrid,
    Table,
    MidiLanes,
    MidiNotes,
}

impl Format {
    /// A dialog's title, and the extensions of such files.
    pub fn describe(self) -> (&'static str, &'static [&'static str]) {
        let title = match self {
            Self::Wav => "Save as a WAV file",
            Self::KlattGrid => "Save as a KlattGrid",
            Self::Table => "Save as a table",
            Self::MidiLanes => "Save as MIDI lanes",
            Self::MidiNotes => "Save as MIDI notes",
        };
        (title, self.of_file().extensions())
    }

    fn of_file(self) -> export::Format {
        match self {
            Self::Wav => export::Format::Wav,
            Self::KlattGrid => export::Format::KlattGrid(Default::default()),
            Self::Table => export::Format::Csv,
            Self::MidiLanes => export::Format::MidiLanes,
            Self::MidiNotes => export::Format::MidiNotes,
        }
    }
}

/// How a grid sounds, and where it lies.
pub struct Place {
    pub rendering: Rendering,
    pub is_in_song: bool,
    pub bars: Bars,
}

/// Writes the format that the extension names, or with none `usual`. The sound and the notes of a take
/// that `is_in_song` begin at the song's start. Returns what to tell the user.
pub fn write(
    grid: &Grid,
    path: &Path,
    usual: Format,
    Place { rendering, is_in_song, bars }: &Place,
) -> Result<String, Box<dyn Error>> {
    let extension = path.extension().map(|extension| extension.to_string_lossy());
    let among = |formats: &[export::Format]| export::Format::choose(extension.as_deref(), formats);
    let all = [&[export::Format::Wav][..], &export::Format::OF_GRIDS].concat();
    let format = among(&[usual.of_file()]).or_else(|_| among(&all))?;
    let grid = copy::follow_edits(grid)?;
    let start_s = if *is_in_song { 0.0 } else { grid.start_s };
    let bytes = match format {
        export::Format::Wav => {
            return write_sound(&[(&grid, *rendering, grid.start_s..grid.end_s)], start_s, path);
        }
        export::Format::MidiNotes => {
            if grid.duration_s() > MAX_SOUND_S {
                return Err(format!("it is longer than {} minutes", MAX_SOUND_S / 60.0).into());
            }
            let contour = Contour::of(&grid, &rendering.sound(&grid)?, rendering.rate_hz.into());
            let mut notes = contour.notes().to_vec();
            notes.first().ok_or("no note is sung in it")?;
            notes.iter_mut().for_each(|note| {
                note.span_s = note.span_s.start - start_s..note.span_s.end - start_s
            });
            midi::write_notes(&notes, &|time_s| bars.beats_at(time_s))
        }
        other => export::write(&grid, other)?,
    };
    klattice_disk::write(path, &bytes)?;
    Ok(format!("Saved {}.", path.display()))
}

/// Writes all that the timeline plays of the takes, from the song's start.
pub fn write_takes(takes: &Takes, path: &Path, rate_hz: u32) -> Result<String, Box<dyn Error>> {
    let extension = path.extension().map(|extension| extension.to_string_lossy());
    export::Format::choose(extension.as_deref(), &[export::Format::Wav])?;
    let grids = takes
        .all
        .iter()
        .map(|take| copy::follow_edits(&take.grid))
        .collect::<Result<Vec<_>, _>>()?;
    let piece = |(span_s, take): (Span, usize)| {
        let model = RenderOptions::suiting(&grids[take], rate_hz.into()).model;
        (&*grids[take], Rendering { model, rate_hz }, span_s)
    };
    write_sound(&Vec::from_iter(takes.heard().into_iter().map(piece)), 0.0, path)
}

/// Writes stretches of grids, which are in order, into a file that begins at `start_s`.
fn write_sound(
    pieces: &[(&Grid, Rendering, Span)],
    start_s: f64,
    path: &Path,
) -> Result<String, Box<dyn Error>> {
    let (_, Rendering { rate_hz, .. }, last) = pieces.last().ok_or("there is nothing to hear")?;
    if last.end - start_s > MAX_SOUND_S {
        let minutes = MAX_SOUND_S / 60.0;
        return Err(format!(
            "it is longer than {minutes} minutes; export a KlattGrid for klattice render"
        )
        .into());
    }
    let index_of = |time_s: f64| ((time_s - start_s) * f64::from(*rate_hz)).round() as i64;
    let mut samples = Vec::new();
    for (grid, rendering, span_s) in pieces {
        // Where another take joins it, the two cross over.
        let [start, end] = [(span_s.start, grid.start_s), (span_s.end, grid.end_s)]
            .map(|(cut_s, own_s)| (cut_s != own_s).then(|| index_of(cut_s)));
        let join = (JOIN_S * f64::from(*rate_hz)) as f32;
        for (index, sample) in
            (index_of(grid.start_s)..).zip(rendering.sound(grid)?).filter(|it| it.0 >= 0)
        {
            let rise = start.map_or(1.0, |start| 1.0 + (index - start) as f32 / join);
            let fall = end.map_or(1.0, |end| 1.0 + (end - index) as f32 / join);
            samples.resize(samples.len().max(index as usize + 1), 0.0);
            samples[index as usize] += sample * rise.min(fall).clamp(0.0, 1.0);
        }
    }
    let (gain, mut remark) = (SCALED_PEAK as f32 / peak(&samples), String::new());
    if gain < 1.0 {
        samples.iter_mut().for_each(|sample| *sample *= gain);
        remark = format!(", turned down {:.1} dB so that it does not clip", -20.0 * gain.log10());
    }
    klattice_disk::write(path, &as_wav(&samples, *rate_hz)?)?;
    Ok(format!("Saved {}{remark}.", path.display()))
}

pub(in crate::editor) fn as_wav(samples: &[f32], rate_hz: u32) -> Result<Vec<u8>, &'static str> {
    let mut data = Vec::new();
    Encoding::Pcm24.encode(samples, &mut data);
    if data.len() as u64 > wav::MAX_DATA_BYTES {
        return Err("a WAV file holds no more than 4 GiB");
    }
    let header = Encoding::Pcm24.header(rate_hz, 1, data.len() as u32);
    data.resize(data.len().next_multiple_of(2), 0);
    Ok([header, data].concat())
}
