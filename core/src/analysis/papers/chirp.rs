//! The chirp z-transform, as Schafer and Rabiner use it: the log spectrum of a short cepstrum over
//! a narrow band, on an arc inside the unit circle, where close formants stand apart.

use std::f32::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

/// Cepstral values taken in.
pub(super) const INPUTS: usize = 40;
/// Points given out. They span 900 Hz at the paper's rate of 10 kHz.
pub(super) const POINTS: usize = SIZE - INPUTS + 1;
/// From one point to the next, in cycles a sample.
pub(super) const STEP: f32 = 0.09 / (POINTS - 1) as f32;
const SIZE: usize = 128;
/// The arc's radius is `exp(-DAMPING)`, which takes 100 Hz off every bandwidth.
const DAMPING: f32 = 0.0314;

pub(super) struct Chirp {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    response: [Complex32; SIZE],
    scratch: Vec<Complex32>,
}

fn chirp(index: usize) -> Complex32 {
    Complex32::cis(-TAU * STEP * (index * index) as f32 / 2.0)
}

impl Chirp {
    pub fn new() -> Self {
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(SIZE), planner.plan_fft_inverse(SIZE));
        let distance = |index| if index < POINTS { index } else { SIZE - index };
        let mut response = std::array::from_fn(|index| chirp(distance(index)).conj() / SIZE as f32);
        forward.process(&mut response);
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self { forward, inverse, response, scratch: vec![Complex32::ZERO; scratch] }
    }

    /// Log magnitudes from `start`, in cycles a sample, for the first values of an even cepstrum.
    pub fn zoom(&mut self, cepstrum: &[f32], start: f32) -> [f32; POINTS] {
        let mut work = [Complex32::ZERO; SIZE];
        for index in 1..INPUTS {
            let arc = Complex32::new(DAMPING, -TAU * start) * index as f32;
            work[index] = 2.0 * cepstrum[index] * arc.exp() * chirp(index);
        }
        self.forward.process_with_scratch(&mut work, &mut self.scratch);
        work.iter_mut().zip(&self.response).for_each(|(bin, response)| *bin *= response);
        self.inverse.process_with_scratch(&mut work, &mut self.scratch);
        std::array::from_fn(|point| cepstrum[0] + (work[point] * chirp(point)).re)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_direct_sum() {
        let cepstrum: Vec<f32> = (0..INPUTS).map(|n| (n as f32).cos() / (n + 1) as f32).collect();
        for (point, got) in Chirp::new().zoom(&cepstrum, 0.12).iter().enumerate() {
            let angle = TAU * (0.12 + STEP * point as f32);
            let term =
                |n: usize| cepstrum[n] * (DAMPING * n as f32).exp() * (angle * n as f32).cos();
            assert!((got - cepstrum[0] - 2.0 * (1..INPUTS).map(term).sum::<f32>()).abs() < 1e-4);
        }
    }
}
