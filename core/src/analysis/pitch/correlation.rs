//! Normalised cross-correlation of the newest samples with the past, over several spans.

use crate::analysis::HOP;
use crate::analysis::bands::HISTORY;
use crate::analysis::kernels::Kernels;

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
    /// One for each of [`SPANS`].
    pub curves: [Curve; 3],
}

impl Correlation {
    pub fn new() -> Self {
        Self { blocks: [[0.0; LAGS]; BLOCKS], newest: 0, curves: [[0.0; LAGS]; 3] }
    }

    /// Takes in a history that has moved on by one hop.
    pub fn update(&mut self, kernels: Kernels, history: &[f32; HISTORY]) {
        self.newest = (self.newest + 1) % BLOCKS;
        let start = HISTORY - HOP;
        let past = &history[start + 1 - LAGS..];
        kernels.mix(&history[start..], past, 1, &mut self.blocks[self.newest]);

        // Doubles, because a quiet span is the small difference of two large sums.
        let mut energy_before = [0.0; HISTORY + 1];
        let mut sum = 0.0;
        for (out, &sample) in energy_before[1..].iter_mut().zip(history) {
            sum += f64::from(sample * sample);
            *out = sum;
        }
        kernels.vectorized(
            #[inline(always)]
            || self.normalise(&energy_before),
        );
    }

    #[inline(always)]
    fn normalise(&mut self, energy_before: &[f64; HISTORY + 1]) {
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
