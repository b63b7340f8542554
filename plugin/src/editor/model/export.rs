//! A grid as a file of the kind that its name asks for.

use std::error::Error;
use std::path::Path;

use klattice_core::copy;
use klattice_core::formats::wav::{self, Encoding};
use klattice_core::formats::{klattgrid, midi, table};
use klattice_core::grid::Grid;
use klattice_core::player::SCALED_PEAK;

use super::picture::{MAX_SOUND_S, Rendering, peak};
use crate::disk::write_atomically;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Wav,
    KlattGrid,
    Table,
    MidiLanes,
}

impl Format {
    /// A dialog's title, and the extensions of such files.
    pub fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Wav => ("Save as a WAV file", &["wav"]),
            Self::KlattGrid => ("Save as a KlattGrid", &["KlattGrid"]),
            Self::Table => ("Save as a table", &["csv"]),
            Self::MidiLanes => ("Save as MIDI lanes", &["mid", "midi"]),
        }
    }
}

/// Writes the format that the extension names, or else `usual`. Returns what to tell the user.
pub fn write(
    grid: &Grid,
    path: &Path,
    usual: Format,
    rendering: Rendering,
) -> Result<String, Box<dyn Error>> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    if wav::is_other_audio(&extension) {
        return Err("sound is written as .wav".into());
    }
    let is_named =
        |format: &Format| format.describe().1.iter().any(|it| it.eq_ignore_ascii_case(&extension));
    let formats = [Format::Wav, Format::KlattGrid, Format::Table, Format::MidiLanes];
    let (grid, mut remark) = (copy::follow_edits(grid)?, String::new());
    let bytes = match formats.into_iter().find(is_named).unwrap_or(usual) {
        Format::Wav if grid.duration_s() > MAX_SOUND_S => {
            let minutes = MAX_SOUND_S / 60.0;
            return Err(format!(
                "it is longer than {minutes} minutes; export a KlattGrid for klattice render"
            )
            .into());
        }
        Format::Wav => {
            let mut samples = rendering.sound(&grid)?;
            let gain = SCALED_PEAK as f32 / peak(&samples);
            if gain < 1.0 {
                samples.iter_mut().for_each(|sample| *sample *= gain);
                remark = format!(
                    ", turned down {:.1} dB so that it does not clip",
                    -20.0 * gain.log10()
                );
            }
            as_wav(&samples, rendering.rate_hz)?
        }
        Format::KlattGrid => klattgrid::write(&grid, klattgrid::Form::default()),
        Format::Table => table::write(&grid).into_bytes(),
        Format::MidiLanes => midi::write_lanes(&grid),
    };
    write_atomically(path, &bytes)?;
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
