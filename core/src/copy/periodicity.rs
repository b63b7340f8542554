//! How well each band of the voice repeats after one period, and the exact length of that period.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::history::Excerpt;
use super::ramp;
use super::spectrum::Transform;

/// The edges of the bands in which noise is measured.
const EDGES_HZ: [f32; 4] = [0.0, 1500.0, 3500.0, 8000.0];
/// Each band is compared in pieces of this width, so that jitter does not count as noise.
const PIECE_HZ: f32 = 1000.0;

#[derive(Clone, Copy)]
pub(super) struct Periodicity {
    pub pitch_hz: f32,
    /// The part of the power that is noise, in the low, middle and high band.
    pub noise_shares: [f32; 3],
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
        let reach_s = (1.0 * period_s).max(0.005);
        let lead_s = 0.0;
        let later = excerpt.shifted((period_s / 2.0 + lead_s).min(excerpt.ahead_s() - reach_s));
        let apart = transform.apply(later, reach_s, &mut self.later) as f32
            - transform.apply(later.shifted(-period_s), reach_s, &mut self.earlier) as f32;
        // The windows start on whole samples, and this turns the rest of the period away.
        let turn = TAU * transform.bin_hz * (period_s - apart / excerpt.rate_hz);
        let (step, mut phase) = (Complex32::cis(turn), Complex32::ONE);

        let bin_of = |hz: f32| ((hz / transform.bin_hz) as usize).min(self.later.len());
        let (mut lateness, mut certainty) = (0.0, 1e-30);
        let mut noise_shares = [1.0; 3];
        for (share, edges_hz) in noise_shares.iter_mut().zip(EDGES_HZ.windows(2)) {
            let (first, end) = (bin_of(edges_hz[0]), bin_of(edges_hz[1]));
            let piece = (end - first)
                .div_ceil(((edges_hz[1] - edges_hz[0]) / PIECE_HZ).ceil() as usize)
                .max(1);
            let (mut repeated, mut total) = (0.0, 1e-30);
            for start in (first..end).step_by(piece) {
                let (mut cross, mut powers) = (Complex32::ZERO, [0.0; 2]);
                for bin in start..end.min(start + piece) {
                    let (earlier, later) = (self.earlier[bin], self.later[bin]);
                    let product = later * earlier.conj() * phase;
                    phase *= step;
                    cross += product;
                    powers = [powers[0] + earlier.norm_sqr(), powers[1] + later.norm_sqr()];
                    if first == 0 {
                        let omega = TAU * transform.bin_hz * bin as f32;
                        let size = product.norm_sqr().sqrt() + 1e-20;
                        let weight = size.powf(0.5) / size;
                        lateness += omega * product.im * weight;
                        certainty += omega * omega * size * weight;
                    }
                }
                repeated += cross.norm_sqr().sqrt();
                total += powers[0].sqrt() * powers[1].sqrt();
            }
            *share = 1.0 - ramp(repeated / total, 0.3, 0.9);
        }
        let change = (1.0 * lateness / certainty * pitch_hz).clamp(-0.05, 0.05);
        Periodicity { pitch_hz: pitch_hz * (1.0 + change), noise_shares }
    }
}
