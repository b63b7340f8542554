//! Normalised cross-correlation of the newest samples with the past, over several spans.

use crate::analysis::HOP;
use crate::analysis::bands::HISTORY;
use crate::analysis::kernels::{Kernels, make_room};
use crate::simd::vectorized;

/// Lags from 0 up to a period of 56 Hz.
pub(super) const LAGS: usize = 288;
/// The spans, in hops: prompt, centred on the instant described, and steady.
const SPANS: [usize; 3] = [2, 4, 7];
const BLOCKS: usize = SPANS[2];

/// Correlation by lag.
pub(super) type Curve = [f32; LAGS];

pub(super) struct Correlation {
    /// A ring of each hop's products with the past, longest lag first. Spans are sums of these,
    /// so each product is computed once.
    blocks: [Curve; BLOCKS],
    newest: usize,
    /// The sum of squares before each sample of the history. Doubles, because a quiet span is the
    /// small difference of two large sums.
    energy_before: [f64; HISTORY + 1],
    /// One for each of [`SPANS`].
    pub curves: [Curve; 3],
}

impl Correlation {
    pub fn new() -> Self {
        Self {
            blocks: [[0.0; LAGS]; BLOCKS],
            newest: 0,
            energy_before: [0.0; HISTORY + 1],
            curves: [[0.0; LAGS]; 3],
        }
    }

    /// Takes in a history that has moved on by one hop.
    pub fn update(&mut self, kernels: Kernels, history: &[f32; HISTORY]) {
        self.newest = (self.newest + 1) % BLOCKS;
        let start = HISTORY - HOP;
        let past = &history[start + 1 - LAGS..];
        kernels.correlate(&history[start..], past, &mut self.blocks[self.newest]);

        let mut sum = self.energy_before[HISTORY];
        let room = make_room(&mut self.energy_before, HOP);
        for (out, &sample) in room.iter_mut().zip(&history[start..]) {
            sum += f64::from(sample * sample);
            *out = sum;
        }
        vectorized(
            #[inline(always)]
            || self.normalise(),
        );
    }

    #[inline(always)]
    fn normalise(&mut self) {
        let oldest = self.energy_before[0];
        self.energy_before.iter_mut().for_each(|energy| *energy -= oldest);
        let energy_before = &self.energy_before;
        let mut products = [0.0; LAGS];
        let mut summed = 0;
        for (curve, span) in self.curves.iter_mut().zip(SPANS) {
            for age in summed..span {
                let block = &self.blocks[(self.newest + BLOCKS - age) % BLOCKS];
                products.iter_mut().zip(block).for_each(|(sum, product)| *sum += product);
            }
            summed = span;
            let ends = &energy_before[HISTORY + 1 - LAGS..];
            let starts = &energy_before[HISTORY + 1 - LAGS - span * HOP..][..LAGS];
            let recent = (ends[LAGS - 1] - starts[LAGS - 1]) as f32 + 1e-15;
            for i in 0..LAGS {
                // The small share of `recent` stops near silence from matching an onset.
                let earlier = (ends[i] - starts[i]) as f32 + 1e-3 * recent;
                curve[i] = products[i] / (recent * earlier).sqrt();
            }
            curve.reverse();
        }
    }
}
