//! The spectrum of a real signal, from a complex transform of half its length.
//!
//! `realfft` does the same, but its last step is scalar, and takes as long as the transform. That
//! shows in the slowest buffers. Here it is vector code, and stops at the last bin that is wanted.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use crate::simd::vectorized;

/// The editor and the tests use it too: each crate that makes a planner compiles all of `rustfft`.
pub struct Fourier {
    fft: Arc<dyn Fft<f32>>,
    /// The samples in pairs, and their transform with its first value again at the end.
    pairs: Vec<Complex32>,
    both: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// For each bin, what turns the odd samples' part into place.
    turns: Vec<Complex32>,
}

impl Fourier {
    /// For an even number of samples.
    pub fn new(length: usize) -> Self {
        let (half, zeros) = (length / 2, |count| vec![Complex32::ZERO; count]);
        let fft = FftPlanner::new().plan_fft_forward(half);
        let turn = |bin: usize| {
            let turn = Complex64::from_polar(0.5, -TAU * (bin as f64 / length as f64 + 0.25));
            Complex32::new(turn.re as f32, turn.im as f32)
        };
        Self {
            pairs: zeros(half),
            both: zeros(half + 1),
            scratch: zeros(fft.get_outofplace_scratch_len()),
            turns: (0..=half).map(turn).collect(),
            fft,
        }
    }

    /// Room for all bins, from 0 Hz to half the sample rate.
    pub fn make_bins(&self) -> Vec<Complex32> {
        vec![Complex32::ZERO; self.turns.len()]
    }

    /// Fills as many `bins` as there are, for an even number of `samples` that zeros follow.
    pub fn apply(&mut self, samples: &[f32], bins: &mut [Complex32]) {
        let (half, samples) = (self.pairs.len(), samples.as_chunks().0);
        let (used, rest) = self.pairs.split_at_mut(samples.len().min(half));
        for (pair, &[even, odd]) in used.iter_mut().zip(samples) {
            *pair = Complex32::new(even, odd);
        }
        rest.fill(Complex32::ZERO);
        let both = &mut self.both[..half];
        self.fft.process_outofplace_with_scratch(&mut self.pairs, both, &mut self.scratch);
        self.both[half] = self.both[0];
        vectorized(
            #[inline(always)]
            || separate(&self.both, &self.turns, bins),
        );
    }
}

#[inline(always)]
fn separate(both: &[Complex32], turns: &[Complex32], bins: &mut [Complex32]) {
    let mirrored = both.iter().zip(both.iter().rev());
    for ((bin, turn), (own, mirror)) in bins.iter_mut().zip(turns).zip(mirrored) {
        *bin = (own + mirror.conj()) * 0.5 + (own - mirror.conj()) * turn;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_plain_sum() {
        let samples: Vec<f32> = (0..512u16).map(|n| f32::from(n).powi(2).sin()).collect();
        for (length, given, wanted) in
            [(64, 64, 33), (512, 512, 257), (512, 22, 257), (512, 300, 9)]
        {
            let (mut fourier, mut bins) = (Fourier::new(length), vec![Complex32::ZERO; wanted]);
            // What came before leaves no trace.
            fourier.apply(&[1.0; 512], &mut bins);
            fourier.apply(&samples[..given], &mut bins);
            for (bin, got) in bins.iter().enumerate() {
                let term = |(n, &sample): (usize, &f32)| {
                    Complex64::from_polar(sample.into(), -TAU * (n * bin) as f64 / length as f64)
                };
                let sum: Complex64 = samples[..given].iter().enumerate().map(term).sum();
                let error = Complex64::new(got.re.into(), got.im.into()) - sum;
                assert!(error.norm() < 2e-5, "{error} in bin {bin} of {length}");
            }
        }
    }
}
