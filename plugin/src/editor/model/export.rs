//! A grid as a file of the kind that its name asks for.

use std::error::Error;
use std::path::Path;

use klattice_core::copy;
use klattice_core::formats::export;
use klattice_core::formats::wav::{self, Encoding};
use klattice_core::grid::Grid;
use klattice_core::player::SCALED_PEAK;

use super::take::picture::{MAX_SOUND_S, Rendering, peak};
use crate::disk::write_atomically;

/// What the user has asked to export.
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
        let title = match self {
            Self::Wav => "Save as a WAV file",
            Self::KlattGrid => "Save as a KlattGrid",
            Self::Table => "Save as a table",
            Self::MidiLanes => "Save as MIDI lanes",
        };
        (title, self.of_file().extensions())
    }

    fn of_file(self) -> export::Format {
        match self {
            Self::Wav => export::Format::Wav,
            Self::KlattGrid => export::Format::KlattGrid(Default::default()),
            Self::Table => export::Format::Csv,
            Self::MidiLanes => export::Format::MidiLanes,
        }
    }
}

/// Writes the format that the extension names, or with none `usual`. Returns what to tell the user.
pub fn write(
    grid: &Grid,
    path: &Path,
    usual: Format,
    rendering: Rendering,
) -> Result<String, Box<dyn Error>> {
    let extension = path.extension().map(|extension| extension.to_string_lossy());
    let among = |formats: &[export::Format]| export::Format::choose(extension.as_deref(), formats);
    let all = [&[export::Format::Wav][..], &export::Format::OF_GRIDS].concat();
    let format = among(&[usual.of_file()]).or_else(|_| among(&all))?;
    let (grid, mut remark) = (copy::follow_edits(grid)?, String::new());
    let bytes = match format {
        export::Format::Wav if grid.duration_s() > MAX_SOUND_S => {
            let minutes = MAX_SOUND_S / 60.0;
            return Err(format!(
                "it is longer than {minutes} minutes; export a KlattGrid for klattice render"
            )
            .into());
        }
        export::Format::Wav => {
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
        other => export::write(&grid, other)?,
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
