//! Short-time spectra under windows of any length.

use rustfft::num_complex::Complex32;

use super::history::Excerpt;
use crate::analysis::Fourier;
use crate::simd::{larger, vectorized};

/// No window is longer than this.
const LONGEST_WINDOW_S: f32 = 0.042;

pub(crate) struct Transform {
    fourier: Fourier,
    windowed: Vec<f32>,
    pub bin_hz: f32,
}

impl Transform {
    pub fn new(rate_hz: f32) -> Self {
        let size = ((LONGEST_WINDOW_S * rate_hz) as usize).next_power_of_two();
        Self {
            fourier: Fourier::new(size),
            windowed: vec![0.0; size],
            bin_hz: rate_hz / size as f32,
        }
    }

    pub fn make_bins(&self) -> Vec<Complex32> {
        self.fourier.make_bins()
    }

    /// The spectrum under a Hann window that reaches `reach_s` to each side, or as far ahead as
    /// there is signal, in as many `bins` as there are. The squares of all would add up to the mean
    /// square. Returns the sample that their phases refer to.
    pub fn apply(&mut self, excerpt: Excerpt, reach_s: f32, bins: &mut [Complex32]) -> usize {
        let reach_s = reach_s.min(LONGEST_WINDOW_S / 2.0);
        let before = reach_s * excerpt.rate_hz;
        let after = (reach_s.min(excerpt.ahead_s()) * excerpt.rate_hz).max(1.0);
        let first = (excerpt.centre - before).ceil().max(0.0) as usize;
        let samples = excerpt.samples.get(first..).unwrap_or_default();
        let count = ((before + after) as usize).min(samples.len()).min(self.windowed.len());
        let scale = (2.0 / (0.375 * (before + after) * self.windowed.len() as f32)).sqrt();
        let (start, paces) = (first as f32 - excerpt.centre, [before.recip(), after.recip()]);
        let (used, rest) = self.windowed[..count.next_multiple_of(2)].split_at_mut(count);
        vectorized(
            #[inline(always)]
            move || {
                for (index, (out, sample)) in used.iter_mut().zip(samples).enumerate() {
                    let offset = start + index as i32 as f32;
                    let distance = larger(-offset * paces[0], offset * paces[1]);
                    *out = sample * scale * hann(distance);
                }
            },
        );
        rest.fill(0.0);
        self.fourier.apply(&self.windowed[..count.next_multiple_of(2)], bins);
        first
    }
}

/// `cos²(πx/2)` for `x` from -1 to 1, by the cosine's series, to within 2e-4.
#[inline(always)]
fn hann(x: f32) -> f32 {
    let square = x * x;
    (1.0 + square * (-1.233_7 + square * (0.253_67 + square * (-0.020_86 + square * 0.000_89))))
        .powi(2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_window_holds_over_its_whole_range() {
        for x in (-10_000..=10_000i16).map(|step| f32::from(step) / 10_000.0) {
            let exact = (std::f32::consts::FRAC_PI_2 * x).cos().powi(2);
            assert!((super::hann(x) - exact).abs() < 2e-4, "{x}");
        }
    }
}
