//! The sound of a copy.

use super::follow_edits;
use crate::exchange::FULL_SCALE_PA;
use crate::grid::Grid;
use crate::player::{self, Model, RenderError, RenderOptions, Resampler};
use crate::voices::REFERENCE_RATE_HZ;

/// The sound of a copy's grid: Praat's parallel render at 44.1 kHz, brought to `rate_hz` and to the
/// level of the recording. Edits of F1 to F3 are [followed](follow_edits).
pub fn render(grid: &Grid, rate_hz: u32) -> Result<Vec<f32>, RenderError> {
    let options = RenderOptions::new(REFERENCE_RATE_HZ, Model::Parallel);
    render_with(&*follow_edits(grid)?, &options, rate_hz)
}

/// A render at 44.1 kHz, brought to `rate_hz`, in units of full scale.
pub(crate) fn render_with(
    grid: &Grid,
    options: &RenderOptions,
    rate_hz: u32,
) -> Result<Vec<f32>, RenderError> {
    let pascals = player::render(grid, options)?;
    let samples: Vec<f32> = pascals.iter().map(|&pa| pa as f32 / FULL_SCALE_PA).collect();
    let sample_count = (grid.duration_s() * f64::from(rate_hz)).round() as usize;
    let mut resampler = Resampler::new(REFERENCE_RATE_HZ as u32, rate_hz, sample_count)?;
    let mut sound = resampler.process(&samples);
    sound.extend(resampler.finish());
    Ok(sound)
}
