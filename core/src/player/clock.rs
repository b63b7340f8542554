//! The sample times of a render.

use crate::grid::Grid;
use crate::simd::Vector;

/// Samples in a block of the grid player.
pub(super) const BLOCK: usize = 128;
/// A value for each sample of a block.
pub(super) type Values = [f64; BLOCK];

/// One block of a render whose samples are centred in the grid's span, as Praat's are.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub rate_hz: f64,
    pub step_s: f64,
    /// Samples in the whole render.
    pub total: usize,
    /// The index of this block's first sample.
    pub first: usize,
    origin_s: f64,
}

impl Clock {
    pub fn new(grid: &Grid, rate_hz: f64) -> Self {
        let total = (grid.duration_s() * rate_hz).ceil();
        let origin_s = (grid.start_s + grid.end_s) / 2.0 - (total - 1.0) / 2.0 / rate_hz;
        Self { rate_hz, step_s: rate_hz.recip(), total: total as usize, first: 0, origin_s }
    }

    /// The samples of this block that belong to the render; 0 after the end.
    pub fn len(&self) -> usize {
        self.total.saturating_sub(self.first).min(BLOCK)
    }

    pub fn advance(&mut self) {
        self.first += BLOCK;
    }

    pub fn one_block_earlier(&self) -> Self {
        Self { origin_s: self.origin_s - BLOCK as f64 * self.step_s, ..*self }
    }

    /// The time of a sample of this block.
    #[inline(always)]
    pub fn time_s(&self, index: usize) -> f64 {
        self.origin_s + (self.first + index) as f64 * self.step_s
    }

    /// The times from sample `index` on, measured from `since_s`.
    #[inline(always)]
    pub fn times_s<T: Vector>(&self, zero: T, index: usize, since_s: f64) -> T {
        zero.counting().mul_add(zero.splat(self.step_s), zero.splat(self.time_s(index) - since_s))
    }

    /// How many samples of this block lie at or before `time_s`.
    #[inline(always)]
    pub fn count_until(&self, time_s: f64) -> usize {
        (((time_s - self.time_s(0)) * self.rate_hz + 1.0) as usize).min(BLOCK)
    }
}
