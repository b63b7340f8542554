//! The exact length of the period at one instant.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::history::Excerpt;
use super::spectrum::Transform;
use crate::copy::tuned::TUNED;

/// The pitch is refined below this frequency.
const TOP_HZ: f32 = 1500.0;
const SHORTEST_REACH_S: f32 = 0.005;
/// The most that the tracker's pitch is changed by.
const MAX_CHANGE: f32 = 0.05;

pub(crate) struct Comparer {
    earlier: Vec<Complex32>,
    later: Vec<Complex32>,
}

impl Comparer {
    pub fn new(transform: &Transform) -> Self {
        let mut bins = transform.make_bins();
        bins.truncate((TOP_HZ / transform.bin_hz) as usize);
        Self { earlier: bins.clone(), later: bins }
    }

    /// The pitch, from the spectra half a period before and after the instant.
    pub fn refine(&mut self, transform: &mut Transform, excerpt: Excerpt, pitch_hz: f32) -> f32 {
        let period_s = pitch_hz.recip();
        let reach_s = period_s.max(SHORTEST_REACH_S);
        let later = excerpt.shifted((period_s / 2.0).min(excerpt.ahead_s() - reach_s));
        let apart = transform.apply(later, reach_s, &mut self.later) as f32
            - transform.apply(later.shifted(-period_s), reach_s, &mut self.earlier) as f32;

        // The windows start on whole samples, and this turns the rest of the period away.
        let step = Complex32::cis(TAU * transform.bin_hz * (period_s - apart / excerpt.rate_hz));
        let mut turn = Complex32::ONE;
        for bin in &mut self.later {
            *bin *= turn;
            turn *= step;
        }
        let change = self.earliness_s(transform.bin_hz) * pitch_hz;
        pitch_hz * (1.0 + change.clamp(-MAX_CHANGE, MAX_CHANGE))
    }

    /// How much sooner than expected the later period comes: the slope of the phase between them.
    fn earliness_s(&self, bin_hz: f32) -> f32 {
        let (mut numerator, mut denominator) = (0.0, 1e-30);
        for (bin, (earlier, later)) in self.earlier.iter().zip(&self.later).enumerate() {
            let (product, omega) = (later * earlier.conj(), TAU * bin_hz * bin as f32);
            let magnitude = (product.re.abs() + product.im.abs()).sqrt() + 1e-15;
            numerator += omega * product.im / magnitude;
            denominator += omega * omega * magnitude;
        }
        TUNED.pitch_correction * numerator / denominator
    }
}
