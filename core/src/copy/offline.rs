//! The copy of a whole recording.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::{LiveCopy, TIERS, silence};
use crate::grid::{Grid, Tier};
use crate::instrument::{FULL_SCALE_PA, live_to_praat, patch_as_grid};
use crate::params::{Param, Patch};
use crate::player::{self, Model, RenderError, RenderOptions};
use crate::voices::REFERENCE_RATE_HZ;

/// How a recording is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The tiers that the plugin plays, made causally.
    Live,
    /// With the whole recording in view.
    Refined,
}

/// Copies a recording into a grid for the parallel model, with thinned tiers in Praat's levels.
pub fn to_grid(samples: &[f32], rate_hz: f64) -> Result<Grid, RenderError> {
    to_grid_with(samples, rate_hz, Method::Refined, &Patch::default(), |_| {})
}

/// [`to_grid`] by a chosen method, with the [`CONTROLS`](super::CONTROLS) of a patch.
/// `progress` is told how much is done, from 0 to 1.
pub fn to_grid_with(
    samples: &[f32],
    rate_hz: f64,
    method: Method,
    controls: &Patch,
    progress: impl Fn(f64),
) -> Result<Grid, RenderError> {
    let _ = method;
    progress(0.0);
    let mut copy = LiveCopy::new(rate_hz);
    let latency = copy.latency_samples();
    let mut points = vec![Vec::new(); TIERS.len()];
    for (index, sample) in samples.iter().chain(&vec![0.0; latency]).enumerate() {
        if copy.push(&[*sample], controls) {
            let time_s = (index + copy.latest().glide_samples) as f64 - latency as f64;
            for (points, &tier) in points.iter_mut().zip(TIERS).filter(|_| time_s >= 0.0) {
                points.push((time_s / rate_hz, f64::from(copy.latest().tiers[tier])));
            }
        }
    }
    let mut grid = patch_as_grid(&silence(), 0.0, samples.len() as f64 / rate_hz);
    for (points, tier) in points.into_iter().zip(TIERS) {
        if let Some(id) = tier.spec().tier {
            let tolerance = if *tier == Param::OpenPhase { 0.01 } else { 0.3 };
            *grid.tier_mut(id) = Tier::from_iter(points).thinned(tolerance);
        }
    }
    live_to_praat(&grid)
}

/// The sound of a copy's grid: Praat's parallel render at 44.1 kHz, brought to `rate_hz` and to the
/// level of the recording.
pub fn render(grid: &Grid, rate_hz: u32) -> Result<Vec<f32>, RenderError> {
    let pascals = player::render(grid, &RenderOptions::new(REFERENCE_RATE_HZ, Model::Parallel))?;
    let samples: Vec<f32> = pascals.iter().map(|&pa| pa as f32 / FULL_SCALE_PA).collect();
    let mut samples = resample(samples, rate_hz).ok_or(RenderError::SampleRate(rate_hz.into()))?;
    samples.resize((grid.duration_s() * f64::from(rate_hz)).round() as usize, 0.0);
    Ok(samples)
}

fn resample(samples: Vec<f32>, rate_hz: u32) -> Option<Vec<f32>> {
    if f64::from(rate_hz) == REFERENCE_RATE_HZ {
        return Some(samples);
    }
    let (from, to) = (REFERENCE_RATE_HZ as usize, rate_hz as usize);
    // The delay is a whole number of samples only if both transforms are of even length.
    let chunk = 2 * from / greatest_common_divisor(from, to);
    let (chunk, window) = (2048usize.next_multiple_of(chunk), WindowFunction::BlackmanHarris2);
    let mut resampler = Fft::new_custom(from, to, chunk, 1, 1, window, FixedSync::Both).ok()?;
    let input = InterleavedSlice::new(&samples, 1, samples.len()).ok()?;
    Some(resampler.process_all(&input, samples.len(), None).ok()?.take_data())
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
