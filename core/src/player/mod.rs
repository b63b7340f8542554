//! Renders a stored grid as Praat does, sample for sample.
//!
//! What only a whole file allows lives here: pulses planned with look-ahead, the two gains that
//! depend on the whole sound, and Praat's quirks.
//!
//! ```
//! use klattice_core::grid::{Bank, Grid, Tier, TierId};
//! use klattice_core::player::{RenderOptions, render};
//!
//! let glide = Tier::from_iter([(0.1, 800.0), (0.3, 300.0)]);
//! let grid = Grid::new(0.0, 0.4)
//!     .with(TierId::Pitch, Tier::constant(120.0))
//!     .with(TierId::VoicingAmplitude, Tier::constant(90.0))
//!     .with(TierId::frequency(Bank::Oral, 1), glide)
//!     .with(TierId::bandwidth(Bank::Oral, 1), Tier::constant(50.0));
//! let pascals = render(&grid, &RenderOptions::default())?;
//! assert_eq!(pascals.len(), 17_640);
//! # Ok::<(), klattice_core::player::RenderError>(())
//! ```

mod check;
mod clock;
mod closures;
mod delta;
mod flow;
mod gains;
mod line;
mod options;
mod performance;
mod pulses;
mod resampler;
mod sampler;
mod tuner;
pub(crate) mod wiring;

pub(crate) use check::check;
pub use check::{RenderError, SAMPLE_RATES_HZ};
pub use options::{FlowFunction, Model, RenderOptions};
pub use resampler::Resampler;

use crate::grid::Grid;
use crate::simd::{widest_level, with_f64s};
use clock::{BLOCK, Values};
use performance::Perform;

/// The peak that Praat's "To Sound" scales a sound to.
pub const SCALED_PEAK: f64 = 0.99;

/// Renders a whole grid, in pascals and unscaled.
pub fn render(grid: &Grid, options: &RenderOptions) -> Result<Vec<f64>, RenderError> {
    let mut player = Player::new(grid, options)?;
    let mut sound = Vec::with_capacity(player.sample_count());
    while let Some(block) = player.next_block()? {
        sound.extend_from_slice(block);
    }
    Ok(sound)
}

/// Renders a grid in short blocks. Its memory does not grow with the duration.
pub struct Player<'a> {
    performance: Box<dyn Perform + 'a>,
    derivative_gain: f64,
    slope_gain: f64,
    block: Values,
}

impl<'a> Player<'a> {
    /// Checks the grid, and runs through its source to find the whole-sound gains.
    pub fn new(grid: &'a Grid, options: &RenderOptions) -> Result<Self, RenderError> {
        check::check(grid, options)?;
        let level = widest_level();
        let (performance, [derivative_gain, slope_gain]) = with_f64s!(level, vector, single => performance::prepare((vector, single), grid, options));
        Ok(Self { performance, derivative_gain, slope_gain, block: [0.0; BLOCK] })
    }

    /// The length of the whole sound.
    pub fn sample_count(&self) -> usize {
        self.performance.clock().total
    }

    /// The factor on the flow's sample-to-sample steps, which gives the steepest the flow's peak.
    pub fn derivative_gain(&self) -> f64 {
        self.derivative_gain
    }

    /// The factor on the source's steps that feeds F2 and up in the parallel model.
    pub fn slope_gain(&self) -> f64 {
        self.slope_gain
    }

    /// The next samples, in pascals and unscaled; `None` after the end.
    pub fn next_block(&mut self) -> Result<Option<&[f64]>, RenderError> {
        let Self { performance, block, .. } = self;
        let clock = performance.clock();
        if clock.len() == 0 {
            return Ok(None);
        }
        performance.render(block);
        let samples = &block[..clock.len()];
        // Whatever passes this also fits in a 32-bit float file.
        if !samples.iter().fold(true, |fine, sample| fine & (sample.abs() < f64::from(f32::MAX))) {
            return Err(RenderError::Unstable(clock.time_s(0)));
        }
        Ok(Some(samples))
    }
}
