//! How well each band of the voice repeats after one period, and the exact length of that period.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::history::Excerpt;
use super::ramp;
use super::spectrum::Transform;

/// The pitch is refined below the first edge, and noise is measured between the others.
const EDGES_HZ: [f32; 3] = [1500.0, 3500.0, 8000.0];
/// A band is compared in pieces of about this width, so that jitter does not count as noise.
const PIECE_HZ: f32 = 1000.0;
/// The likeness of two periods of pure noise, and of a voice that is heard as clean.
const LIKENESS: (f32, f32) = (0.3, 0.93);
const SHORTEST_REACH_S: f32 = 0.005;
/// The most that the tracker's pitch is changed by.
const MOST_CHANGE: f32 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Periodicity {
    pub pitch_hz: f32,
    /// The part of the power that is noise, in the middle and the high band.
    pub noise_shares: [f32; 2],
}

pub(super) struct Comparer {
    earlier: Vec<Complex32>,
    later: Vec<Complex32>,
}

impl Comparer {
    pub fn new(transform: &Transform) -> Self {
        Self { earlier: transform.make_bins(), later: transform.make_bins() }
    }

    /// Compares the spectra half a period before and after the instant.
    pub fn measure(
        &mut self,
        transform: &mut Transform,
        excerpt: Excerpt,
        pitch_hz: f32,
    ) -> Periodicity {
        let period_s = pitch_hz.recip();
        let reach_s = period_s.max(SHORTEST_REACH_S);
        let later = excerpt.shifted((period_s / 2.0).min(excerpt.ahead_s() - reach_s));
        let apart = transform.apply(later, reach_s, &mut self.later) as f32
            - transform.apply(later.shifted(-period_s), reach_s, &mut self.earlier) as f32;
        let [low, middle, high] =
            EDGES_HZ.map(|hz| ((hz / transform.bin_hz) as usize).min(self.later.len()));

        // The windows start on whole samples, and this turns the rest of the period away.
        let step = Complex32::cis(TAU * transform.bin_hz * (period_s - apart / excerpt.rate_hz));
        let mut turn = Complex32::ONE;
        for bin in &mut self.later[..high] {
            (*bin, turn) = (*bin * turn, turn * step);
        }
        let change = self.earliness_s(low, transform.bin_hz) * pitch_hz;
        Periodicity {
            pitch_hz: pitch_hz * (1.0 + change.clamp(-MOST_CHANGE, MOST_CHANGE)),
            noise_shares: [low..middle, middle..high]
                .map(|bins| self.noise_share(bins, transform.bin_hz)),
        }
    }

    /// How much sooner than expected the later period comes: the slope of the phase between them.
    fn earliness_s(&self, bins: usize, bin_hz: f32) -> f32 {
        // Leakage between harmonics flattens the slope, by about this factor.
        const FLATTENING: f32 = 0.8;
        let (mut moment, mut inertia) = (0.0, 1e-30);
        for (bin, (earlier, later)) in self.earlier[..bins].iter().zip(&self.later).enumerate() {
            let (product, omega) = (later * earlier.conj(), TAU * bin_hz * bin as f32);
            let magnitude = (product.re.abs() + product.im.abs()).sqrt() + 1e-15;
            moment += omega * product.im / magnitude;
            inertia += omega * omega * magnitude;
        }
        moment / inertia / FLATTENING
    }

    fn noise_share(&self, bins: Range<usize>, bin_hz: f32) -> f32 {
        let pieces = (bins.len() as f32 * bin_hz / PIECE_HZ).round().max(1.0) as usize;
        let length = bins.len().div_ceil(pieces).max(1);
        let (mut repeated, mut total) = (0.0, 1e-30);
        let (earlier, later) = (&self.earlier[bins.clone()], &self.later[bins]);
        for (earlier, later) in earlier.chunks(length).zip(later.chunks(length)) {
            let size =
                |bins: &[Complex32]| bins.iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
            repeated +=
                earlier.iter().zip(later).map(|(a, b)| b * a.conj()).sum::<Complex32>().norm();
            total += size(earlier) * size(later);
        }
        1.0 - ramp(repeated / total, LIKENESS.0, LIKENESS.1)
    }
}
